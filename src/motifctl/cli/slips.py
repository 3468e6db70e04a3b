"""Common slips on a command line: those that can be mended, and hints for the others."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from motifctl.runtime.errors import InputError

# Giving one of these twice suggests that both were meant to hold.
_CONDITIONS = ("--target", "--start")


def rejoined(arguments: Sequence[str]) -> list[str]:
    """Join the pieces of an option's value that the shell has split after its commas.

    So a set can be pasted as it is printed, without quotes.

    >>> rejoined(["check", "--hold", "A=1,", "B=0,", "C=1", "tlgl"])
    ['check', '--hold', 'A=1, B=0, C=1', 'tlgl']
    """
    words: list[str] = []
    for word in arguments:
        is_open = bool(words) and words[-1].endswith(",")
        if is_open and _is_a_value(words) and not word.startswith("-") and not _is_model(word):
            words[-1] += f" {word}"
        else:
            words.append(word)
    return words


def repeated_options(arguments: Sequence[str], options: Iterable[Any]) -> list[str]:
    """Return a note for each of the parser's `options` that takes one value but is given several.

    The parser keeps only the last. For a target or a start that is refused with `InputError`.
    """
    given = Counter(word.partition("=")[0] for word in arguments)
    notes = []
    for option in options:
        flag = option.opts[0]
        if not (option.multiple or option.is_flag) and sum(given[one] for one in option.opts) > 1:
            if flag in _CONDITIONS:
                raise InputError(f"give {flag} once, and join its states with commas: A=1,B=0")
            notes.append(f"{flag} is given more than once, and only the last counts.")
    return notes


def quoting_hint(arguments: Sequence[str]) -> str:
    """Return a clause for an error message, if the shell seems to have cut `A->B=0` at its `>`.

    >>> quoting_hint(["check", "--hold", "A-"])
    "; put an edge in quotes, as in 'A->B=0', or the shell takes > for a redirection"
    """
    if any(word.endswith("-") and word.strip("-") for word in arguments):
        return "; put an edge in quotes, as in 'A->B=0', or the shell takes > for a redirection"
    return ""


def _is_a_value(words: Sequence[str]) -> bool:
    """Whether the last word is a list given to an option, as in `--hold LIST` or `--hold=LIST`.

    A target may be a formula, of which the shell may have eaten more than spaces.
    """
    flags = [word.partition("=")[0] for word in words[-2:] if word.startswith("--")]
    return bool(flags) and flags[-1] != "--target"


def _is_model(word: str) -> bool:
    from motifctl.formats.loading import files_of

    # A file called B=0 is most likely what an unquoted A->B=0 has left behind.
    return not word.endswith((",", "=0", "=1")) and (os.path.isdir(word) or bool(files_of(word)))
