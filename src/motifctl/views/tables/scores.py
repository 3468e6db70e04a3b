"""The words for a score, which fates, screens and simulations share."""

import textwrap

MEAN = "over each setting's fates and then over the settings"

_LONGEST = 300


def score_cell(score: float | None) -> str:
    """Write a score with as many digits as a reader wants."""
    return "" if score is None else f"{score:z.6g}"


def the_score(text: str) -> str:
    """Name a score by its sum."""
    return f"the score {textwrap.shorten(text, _LONGEST, placeholder=' ...')}"


def score_words(text: str) -> str:
    """Say what the score of a fate is."""
    return f"In {the_score(text)}, a Boolean node or a level that oscillates counts as one half."
