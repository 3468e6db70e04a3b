"""Spaces: some nodes, each fixed to 0 or 1. The field also calls them subspaces."""

import re
from collections.abc import Iterable, Mapping
from typing import Literal, TypeAlias

from motifctl.runtime.errors import InputError

Space: TypeAlias = dict[str, int]
SpaceLike: TypeAlias = Mapping[str, int] | str
Duration: TypeAlias = Literal["permanent", "temporary", "instant"]  # how long a space is held

QUOTED = r'"(?:[^"]|"")++"'  # a name in double quotes, with its own quotation marks doubled
WORD = r'[^\s!~&|()=,"]++'  # a name that needs no quotes in a formula

_SETTING = re.compile(rf"\s*+{QUOTED}(?:\s*+->\s*+{QUOTED})?\s*+=[^,=]*+(?![^,])|[^,]++")
_VALUES = {"0": 0, "off": 0, "false": 0, "1": 1, "on": 1, "true": 1}


def is_value(text: str) -> bool:
    """Whether `text` is an accepted spelling of 0 or 1."""
    return text.strip().casefold() in _VALUES


def parse_value(node: str, value: object) -> int:
    """Return 0 or 1 for any accepted spelling of the value of `node`."""
    parsed = _VALUES.get(str(value).strip().casefold())
    if parsed is None:
        raise InputError(f"{node} can be 0 or 1 (OFF or ON), not {str(value).strip()!r}")
    return parsed


def quote(name: str) -> str:
    """Return a name as a target reads it anywhere: in double quotes unless it is a plain word.

    >>> quote("NF-kB"), quote("Ca(2+)")
    ('NF-kB', '"Ca(2+)"')
    """
    return name if re.fullmatch(WORD, name) else quoted(name)


def quoted(name: str) -> str:
    """Return a name in double quotes."""
    return '"' + name.replace('"', '""') + '"'


def unquote(text: str) -> str:
    """Return the name in double quotes that `text` is, or else `text` itself."""
    return text[1:-1].replace('""', '"') if re.fullmatch(QUOTED, text) else text


def unbraced(text: str) -> str:
    """Drop the braces of a set like `{A=1, B=0}`. Any other text is returned as it is."""
    bare = text.strip()
    return bare[1:-1] if bare.startswith("{") and bare.endswith("}") else text


def split_settings(text: str) -> list[tuple[str, str]]:
    """Split `A=1, B=0` or `{A=1, B=0}` into names and values, both as written.

    A name with a comma or an equals sign goes in double quotes.

    >>> split_settings("{A=1, B = off}")
    [('A', '1'), ('B', 'off')]
    """
    settings = []
    for item in filter(str.strip, _SETTING.findall(unbraced(text))):
        name, _, value = map(str.strip, item.rpartition("="))
        if not name or "=" in re.sub(QUOTED, "", name):
            raise InputError(f"cannot read {item.strip()!r}: write node states as A=1,B=0")
        settings.append((name, value))
    return settings


def split_items(text: str) -> list[str]:
    """Split a list at the commas that are not in double quotes.

    >>> split_items('{A=1, "B,C"}')
    ['A=1', '"B,C"']
    """
    return list(filter(None, map(str.strip, re.findall(rf"(?:{QUOTED}|[^,])++", unbraced(text)))))


def format_treatment(drugs: Iterable[str]) -> str:
    """Write the names of some drugs as the command line reads them.

    >>> format_treatment(["MEK inhibitor", "1,25-D3"])
    'MEK inhibitor, "1,25-D3"'
    """
    return ", ".join(quote(name) if re.search('[,="]', name) else name for name in drugs)


def format_space(space: Mapping[str, float]) -> str:
    """Write a space as the command line reads it.

    >>> format_space({"A": 1, "B": 0})
    'A=1, B=0'
    """
    return ", ".join(f"{node}={value}" for node, value in space.items())


class NamedHold(dict[str, int]):
    """The node states of a hold that was typed with the `names` of drugs or saved perturbations."""

    def __init__(self, states: Mapping[str, int], names: Iterable[str]) -> None:
        super().__init__(states)
        self.names = list(names)


def format_hold(hold: Mapping[str, float], drugs: Iterable[str] | None) -> str:
    """Write a hold as the `drugs` that make it up, or without any as its node states."""
    return format_treatment(drugs) if drugs else format_space(hold)


def lies_within(inner: Mapping[str, int], outer: Mapping[str, int]) -> bool:
    """Whether every state of `inner` is a state of `outer`."""
    return outer.items() <= inner.items()


def space_order(space: Mapping[str, int]) -> tuple[int, list[tuple[str, int]]]:
    """The key that sorts results: fewest fixed nodes first, then by name and value."""
    return len(space), sorted(space.items())
