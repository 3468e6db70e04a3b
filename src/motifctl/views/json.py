"""Results as JSON. A result's fields are its keys."""

import dataclasses
import json
from collections.abc import Iterable, Iterator, Mapping
from functools import singledispatch
from typing import Any

from motifctl.result import Result


def json_fields(record: Any) -> dict[str, Any]:
    """Return a dataclass's fields under their JSON keys.

    A field's metadata may give another key as `json`, or None to leave the field out;
    with `optional`, it is left out while its value is None.
    """
    fields: dict[str, Any] = {}
    for field in dataclasses.fields(record):
        key = field.metadata.get("json", field.name)
        value = getattr(record, field.name)
        if key is not None and not (value is None and field.metadata.get("optional")):
            fields[key] = value
    if isinstance(record, Result):
        status = {"complete": record.complete, "stopped": fields.pop("stopped")}
        status["notes"] = fields.pop("notes")
        fields |= status
    return fields


@singledispatch
def simplify(value: Any) -> Any:
    """Return `value` one step closer to what JSON holds. Other views may register types."""
    if dataclasses.is_dataclass(value):
        return json_fields(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Iterable):
        return list(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")


encode = json.JSONEncoder(default=simplify, allow_nan=False).encode


def json_chunks(result: Result, *, skip: str | None = None) -> Iterator[str]:
    """Yield the members of a result's object, a list item at a time, without the braces."""
    separator = ""
    for key, value in json_fields(result).items():
        if key == skip:
            continue
        yield f"{separator}{encode(key)}: "
        separator = ", "
        if isinstance(value, Iterable) and not isinstance(value, str | Mapping):
            yield "["
            for position, item in enumerate(value):
                yield f", {encode(item)}" if position else encode(item)
            yield "]"
        else:
            yield encode(value)


def to_json(result: Result) -> str:
    """Return a result as the command line's `--json` prints it."""
    return "{" + "".join(json_chunks(result)) + "}"
