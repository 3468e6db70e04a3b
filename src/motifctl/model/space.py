"""Spaces: some nodes, each fixed to 0 or 1."""

from collections.abc import Mapping
from typing import TypeAlias

from motifctl.runtime.errors import InputError

Space: TypeAlias = dict[str, int]
SpaceLike: TypeAlias = Mapping[str, int] | str

_VALUES = {"0": 0, "off": 0, "false": 0, "1": 1, "on": 1, "true": 1}


def parse_value(node: str, value: object) -> int:
    """Return 0 or 1 for any accepted spelling of the value of `node`."""
    parsed = _VALUES.get(str(value).strip().casefold())
    if parsed is None:
        raise InputError(f"{node} can be 0 or 1 (OFF or ON), not {str(value).strip()!r}")
    return parsed


def split_settings(text: str) -> list[tuple[str, str]]:
    """Split `A=1, B=0` into names and values, both as written.

    >>> split_settings("A=1, B = off")
    [('A', '1'), ('B', 'off')]
    """
    settings = []
    for item in filter(str.strip, text.split(",")):
        name, equals, value = item.partition("=")
        if not equals or not name.strip() or "=" in value:
            raise InputError(f"cannot read {item.strip()!r}: write node states as A=1,B=0")
        settings.append((name.strip(), value.strip()))
    return settings


def format_space(space: Mapping[str, float]) -> str:
    """Write a space as the command line reads it.

    >>> format_space({"A": 1, "B": 0})
    'A=1, B=0'
    """
    return ", ".join(f"{node}={value}" for node, value in space.items())


def lies_within(inner: Mapping[str, int], outer: Mapping[str, int]) -> bool:
    """Whether every state of `inner` is a state of `outer`."""
    return outer.items() <= inner.items()


def space_order(space: Mapping[str, int]) -> tuple[int, list[tuple[str, int]]]:
    """The key that sorts results: fewest fixed nodes first, then by name and value."""
    return len(space), sorted(space.items())
