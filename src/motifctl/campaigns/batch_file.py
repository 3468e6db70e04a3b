"""The JSON Lines file of a batch. Its format is in docs/stored-files.md."""

import codecs
import json
import os
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from motifctl.campaigns.batch_row import Answer, BatchRow, FileAnalysis, Model
from motifctl.campaigns.journal import TOO_NEW, UNTOUCHED, Journal
from motifctl.campaigns.packed import Packed, parse_json
from motifctl.formats.files import blaming
from motifctl.parallel.tasks import Status
from motifctl.runtime.errors import InputError

VERSION = 1
_OPENING = '{"model": '


class _Entry(NamedTuple):
    row: BatchRow
    digest: str
    line: Packed  # as it was written, so that nothing in it is lost
    number: int | None = None


class BatchFile:
    """The rows in a journal, one for each model."""

    def __init__(self, journal: Journal, analysis: FileAnalysis) -> None:
        self._journal = journal
        name, options = analysis.identity()
        self._origin = {"format": VERSION, "analysis": name, "options": options}
        self._entries: dict[str, _Entry] = {}
        self._is_open = self._has_repeats = False
        if journal.exists:
            with blaming(journal.path):
                self._read()

    def stored(self, model: str, read: Callable[[str], Model]) -> BatchRow | None:
        """Return a model's row, refusing a final one that was made from other content."""
        entry = self._entries.get(_identity(model))
        if entry is None:
            return None
        if entry.row.status.is_final and entry.digest != read(model).digest:
            raise InputError(
                f"{model} has changed since this row was made; delete the line to have it"
                " computed again, or choose another file",
                path=os.fspath(self._journal.path),
                line=entry.number,
            )
        return entry.row

    def open(self) -> None:
        """Get ready for more rows: bring the file into its own form, without any torn line."""
        self._is_open = True
        self._journal.rewrite(self._lines())

    def add(self, model: Model, answer: Answer) -> None:
        """Write one more row."""
        members = {
            "model": json.dumps(model.path),
            "status": json.dumps(answer.status),
            "result": "null" if answer.result is None else answer.result.text,
            "message": json.dumps(answer.message),
            "motifctl": json.dumps(self._origin | {"digest": model.digest}),
        }
        line = "{" + ", ".join(f'"{key}": {text}' for key, text in members.items()) + "}"
        self._journal.append(f"{line}\n".encode())
        row = BatchRow(model=model.path, **answer._asdict())
        self._has_repeats |= _identity(model.path) in self._entries
        self._entries[_identity(model.path)] = _Entry(row, model.digest, Packed(line))

    def tidy(self, *, in_haste: bool) -> None:
        """Sort what was added, with one line for each model. In haste, only the latter matters."""
        if self._has_repeats or (self._is_open and not in_haste):
            self._journal.rewrite(self._lines())

    def _lines(self) -> Iterator[bytes]:
        for entry in sorted(self._entries.values(), key=lambda entry: entry.row.model):
            yield f"{entry.line.text}\n".encode()

    def _read(self) -> None:
        torn = None
        for number, line in enumerate(_text_lines(self._journal.path), 1):
            if not line:
                continue
            if torn is not None:
                raise InputError("this line is damaged; delete it to resume", line=torn)
            try:
                self._read_line(line, number)
            except InputError as error:
                raise InputError(error.cause, line=number) from None
            except (ValueError, LookupError, TypeError, RecursionError) as error:
                is_ours = line.startswith(_OPENING) or _OPENING.startswith(line)
                if not (is_ours and isinstance(error, json.JSONDecodeError)):
                    raise InputError(
                        f"this is not from a batch; {UNTOUCHED}", line=number
                    ) from None
                torn = number

    def _read_line(self, line: str, number: int) -> None:
        record = parse_json(line)
        origin = record["motifctl"]
        if origin["format"] > VERSION:
            raise InputError(TOO_NEW)
        if any(origin[key] != self._origin[key] for key in ("analysis", "options")):
            raise InputError(f"this file was made by {_described(origin)}; {UNTOUCHED}")
        if not isinstance(record["result"], dict | None):
            raise TypeError
        packed = Packed(line, "result")
        row = BatchRow(
            model=record["model"],
            status=Status(record["status"]),
            result=None if record["result"] is None else packed,
            message=str(record.get("message", "")),
        )
        earlier = self._entries.get(_identity(row.model))
        if earlier is None or not earlier.row.status.is_final:
            self._entries[_identity(row.model)] = _Entry(row, origin["digest"], packed, number)


def _identity(model: str) -> str:
    """Return what all spellings of a model's path have in common."""
    return os.path.abspath(model)


def _described(origin: dict[str, Any]) -> str:
    options = f"the options {json.dumps(origin['options'])}" if origin["options"] else "no options"
    return f"{origin['analysis']} with {options}"


def _text_lines(path: str | os.PathLike[str]) -> Iterator[str]:
    """Yield stripped lines one by one, as the file may be larger than memory."""
    with open(path, "rb") as file:
        is_wide = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    with open(path, encoding="utf-16" if is_wide else "utf-8-sig") as file:
        try:
            for line in file:
                yield line.strip().rstrip("\0")  # a power cut may leave zeros
        except UnicodeError:
            raise InputError(f"this is not the file of a batch; {UNTOUCHED}") from None
