"""Measurements on disk, one line each, so that a run can resume and peers need not run again."""

import json
from dataclasses import asdict
from hashlib import sha256
from pathlib import Path

from benchmarks.harness import Caps, Measurement, Status
from benchmarks.query import Query


class Store:
    """The measurements of one version of one tool on one question. The latest counts."""

    def __init__(self, path: Path) -> None:
        self._path = path
        lines = path.read_text().splitlines() if path.exists() else []
        self._lines = {line.split('"', 4)[3]: line for line in lines if line.endswith("}")}

    def find(self, query: Query, caps: Caps) -> Measurement | None:
        """Return what a run under `caps` would give, if a stored measurement tells."""
        line = self._lines.get(_key(query))
        if line is None:
            return None
        record = json.loads(line)
        found = Measurement(**record["found"] | {"status": Status(record["found"]["status"])})
        if found.status == Status.TIME:
            return found if caps.seconds <= record["caps"]["seconds"] else None
        if found.status == Status.MEMORY:
            return found if caps.memory <= record["caps"]["memory"] else None
        return found.under(caps)

    def add(self, query: Query, caps: Caps, found: Measurement) -> None:
        """Append a measurement."""
        record = {"key": _key(query), "id": query.id, "caps": asdict(caps), "found": asdict(found)}
        self._lines[record["key"]] = line = json.dumps(record)
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.open("a") as file:
            file.write(line + "\n")


def _key(query: Query) -> str:
    """Identify a query by what it asks, and its model by content."""
    asked = repr(
        (query.id, query.target, query.max_size, query.limit, query.forbid, query.start)
    ).encode()
    return sha256(asked + query.path.read_bytes()).hexdigest()[:16]
