"""A JSON object kept small. A batch holds hundreds, each of which may list many spaces."""

import json
import zlib
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Any


def parse_json(text: str) -> Any:
    """Return the value of JSON text, whose counts may be longer than `int` reads by default.

    >>> parse_json("1" + "0" * 5000) == 10**5000
    True
    """
    try:
        return json.loads(text)
    except json.JSONDecodeError:
        raise
    except ValueError:
        return json.loads(text, parse_int=lambda digits: int(Decimal(digits)))


class Packed(Mapping[str, Any]):
    """The JSON object in `text`, or its member `key`, compressed until it is read."""

    def __init__(self, text: str, key: str | None = None) -> None:
        self._data = zlib.compress(text.encode(errors="backslashreplace"), 1)
        self._key = key

    @property
    def text(self) -> str:
        """The whole text, as it was given."""
        return zlib.decompress(self._data).decode()

    def __getitem__(self, key: str) -> Any:
        return _unpacked(self._data, self._key)[key]

    def __iter__(self) -> Iterator[str]:
        return iter(_unpacked(self._data, self._key))

    def __len__(self) -> int:
        return len(_unpacked(self._data, self._key))

    def __repr__(self) -> str:
        return repr(dict(self))


@lru_cache(maxsize=1)
def _unpacked(data: bytes, key: str | None) -> dict[str, Any]:
    whole = parse_json(zlib.decompress(data).decode())
    return dict(whole if key is None else whole[key])
