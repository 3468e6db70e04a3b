"""Results as JSON. A result's fields are its keys.

The caveats of a model's reader are among a result's `notes`, so they are in its JSON too.
"""

import dataclasses
import json
import os
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

from motifctl.runtime.result import Result


def json_fields(record: Any) -> dict[str, Any]:
    """Return a dataclass's fields under their JSON keys.

    A field's key is its name, unless its metadata says otherwise: `{"json": "from"}` renames it,
    `{"json": None}` leaves it out, and `{"optional": True}` leaves it out while it is None.
    The properties that a class names in `_derived_keys` are optional keys too.
    """
    fields: dict[str, Any] = {}
    for field in dataclasses.fields(record):
        key = field.metadata.get("json", field.name)
        value = getattr(record, field.name)
        if key is not None and not (value is None and field.metadata.get("optional")):
            fields[key] = value
    for key in getattr(record, "_derived_keys", ()):
        if (value := getattr(record, key)) is not None:
            fields[key] = value
    if isinstance(record, Result):
        status = {"complete": record.complete, "stopped": fields.pop("stopped")}
        status["notes"] = fields.pop("notes")
        fields |= status
    return fields


def _simplify(value: Any) -> Any:
    """Return `value` one step closer to what JSON holds."""
    if dataclasses.is_dataclass(value):
        return json_fields(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Iterable):
        return list(value)
    if isinstance(value, Real):  # such as numpy's, which a caller gave as an option
        return int(value) if isinstance(value, Integral) else float(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")


encode = json.JSONEncoder(default=_simplify, allow_nan=False).encode


def to_json(result: Result) -> str:
    """Return a result as the command line's `--json` prints it, which adds the key `question`."""
    return encode(result)
