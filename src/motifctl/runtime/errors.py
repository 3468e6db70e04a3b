"""The one error that bad input raises."""

import reprlib
from collections.abc import Iterable
from numbers import Real
from types import UnionType


class InputError(ValueError):
    """A file, name or option is wrong. The text says where and why.

    >>> print(InputError("a bracket is never closed", path="y.bnet", line=2, column=4))
    y.bnet:2:4: a bracket is never closed
    """

    def __init__(
        self,
        cause: str,
        *,
        path: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.path = path
        self.line = line
        self.column = column

    def __str__(self) -> str:
        place = [str(part) for part in (self.path, self.line, self.column) if part is not None]
        return f"{':'.join(place)}: {self.cause}" if place else self.cause


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a clause that suggests known words like `word`, or nothing.

    >>> did_you_mean("stat3", ["STAT3", "GATA3"])
    '; did you mean STAT3?'
    """
    from difflib import get_close_matches

    spellings: dict[str, list[str]] = {}
    for name in known:
        spellings.setdefault(name.casefold(), []).append(name)
    folded = word.casefold()
    close = [folded] if folded in spellings else get_close_matches(folded, spellings, n=3)
    names = [name for match in close for name in spellings[match]]
    return f"; did you mean {' or '.join(names)}?" if names else ""


def require_one_of(name: str, value: object, choices: tuple[str, ...]) -> None:
    """Raise `InputError` if an option has none of its possible values."""
    if value not in choices:
        listed = f"{', '.join(choices[:-1])} or {choices[-1]}"
        raise InputError(f"the {name} is {listed}, not {value!r}")


def require_type(name: str, value: object, kind: type | UnionType, words: str) -> None:
    """Raise `InputError` if an argument is not of the `kind` that the `words` describe."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be {words}, not {reprlib.repr(value)}")


def require_at_least(least: int, **values: int | None) -> None:
    """Raise `InputError` unless each argument that is given is a whole number from `least` up."""
    for key, value in values.items():
        name = key.replace("_", " ")
        if value is not None and (not isinstance(value, Real) or value % 1 > 0):
            raise InputError(f"{name} must be a whole number, not {reprlib.repr(value)}")
        if value is not None and value < least:
            raise InputError(f"{name} must be at least {least}, not {value}")
