"""Spaces and lists of names in a table's cell."""

from collections.abc import Mapping, Sequence

from motifctl.model.space import Space

_MOST_NAMED = 150


def names(items: Sequence[str], most: int = _MOST_NAMED) -> str:
    """Join names, saying so if there are too many to show."""
    more = len(items) - most
    text = ", ".join(items[:most])
    return f"{text} and {more:,} more (see --json)" if more > 0 else text or "none"


def states(space: Mapping[str, int]) -> str:
    """Write a space, saying so if it is too large to show."""
    return names([f"{node}={value}" for node, value in space.items()])


def common_states(spaces: Sequence[Space]) -> Space:
    """Return the states that several spaces all have."""
    shared = dict(spaces[0]) if len(spaces) > 1 else {}
    for space in spaces:
        shared = {node: value for node, value in shared.items() if space.get(node) == value}
    return shared


def without(space: Space, nodes: Space) -> Space:
    """Return a space without some nodes."""
    return {node: value for node, value in space.items() if node not in nodes}
