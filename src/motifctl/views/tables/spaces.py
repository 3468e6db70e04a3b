"""Spaces and lists of names in a table's cell."""

from collections.abc import Mapping, Sequence

from motifctl.model.space import Space, format_space
from motifctl.model.target import Target
from motifctl.views.page import Illustrated, counted

HOW_LONG = {
    "temporary": "held until the network has settled, and then released",
    "instant": "flipped and let go at once",
}
_MOST_NAMED = 150
MOST_SPELLED = 12  # of more node states, only those that are ON are named
MOST_NAMED = 30
_LONGEST_TARGET = 60


def names(items: Sequence[str], most: int = _MOST_NAMED) -> str:
    """Join names, saying so if there are too many to show."""
    more = len(items) - most
    text = ", ".join(items[:most])
    if more > 0:
        return Illustrated(f"{text} and {more:,} more (see --json)", names=items, folded_at=most)
    return text or "none"


def states(space: Mapping[str, int]) -> str:
    """Write a space, saying so if it is too large to show."""
    return names([f"{node}={value}" for node, value in space.items()])


def hold_cell(
    hold: Mapping[str, float], motifs: Sequence[Space] = (), text: str | None = None
) -> Illustrated:
    """Write a hold for a table, so that a report can show it and its `motifs` in the network.

    It is written as its node states, unless some other `text` stands for it.
    """
    return Illustrated(text or format_space(hold) or "(nothing)", hold=hold, motifs=motifs)


def briefly(space: Space) -> str:
    """Write node states, giving only the number of those that are OFF if there are many."""
    if len(space) <= MOST_SPELLED:
        return states(space)
    on = [f"{node}=1" for node, value in space.items() if value]
    if not on:
        return f"{counted(len(space), 'node')} at 0"
    off = len(space) - len(on)
    return names(on, MOST_NAMED) + (f"; {counted(off, 'other')} at 0" if off else "")


def target_words(space: Space, conditions: str | None, asked: Target | str | None = None) -> str:
    """Spell a result's target out in node states or, if that is long, call it as it was `asked`."""
    spelled = conditions or (states(space) if space else "the target")
    typed = asked.text if isinstance(asked, Target) else asked
    return typed if typed and len(spelled) > max(_LONGEST_TARGET, len(typed)) else spelled


def common_states(spaces: Sequence[Space]) -> Space:
    """Return the states that several spaces all have."""
    shared = dict(spaces[0]) if len(spaces) > 1 else {}
    for space in spaces:
        shared = {node: value for node, value in shared.items() if space.get(node) == value}
    return shared


def without(space: Space, nodes: Space) -> Space:
    """Return a space without some nodes."""
    return {node: value for node, value in space.items() if node not in nodes}
