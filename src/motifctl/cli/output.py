"""Where a command's result goes, and the exit status that it earns."""

import shutil
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice, takewhile
from time import monotonic
from typing import Any

from motifctl.cli.outlet import Ending, Outlet, advice, current_outlet
from motifctl.cli.streams import clear_progress
from motifctl.formats.json import encode, json_fields
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.processes import is_refused_memory
from motifctl.runtime.result import Result, Stop
from motifctl.views.text import text_lines

_QUIET_SECONDS = 1.0
_CHUNK_SECONDS = 0.1
_CHUNK_CHARACTERS = 2**16
_SHORT_LIST = 1000
_ITEMS_AT_ONCE = 20  # of a long list; each call of the encoder costs as much as a small item
_MOST_LINES_IF_SAVED = 100
_STATUS_KEYS = ("complete", "stopped", "notes")
_CUT = "The printing was cut short."


def exit_status(result: Result) -> int:
    """Return the exit status for a result."""
    if result.stopped is Stop.INTERRUPT:
        return 130
    if result.failed:
        return 1
    return 0 if result.stopped in (None, Stop.LIMIT) else 3


def lacking(fields: Mapping[str, Any], blank: Mapping[str, Any]) -> dict[str, Any]:
    """Return the `blank` JSON members that an answer was asked for, but is too partial to have."""
    return {} if fields["complete"] else {key: blank[key] for key in blank if key not in fields}


def result_of(compute: Callable[[], Result]) -> Result:
    """Return `compute()`, or an empty partial result if it is stopped before it has one."""
    try:
        with Stoppable() as work:
            return compute()
    except Exception as error:
        if not is_refused_memory(error):
            raise
        return Result(stopped=Stop.MEMORY)
    return Result(stopped=work.stopped)


class Output:
    """Prints a result to standard output, and progress and remarks to standard error.

    Output leaves in chunks, each with the `Ending` that is due if it turns out to be the last.
    That has the `notes` until there is a result.
    """

    def __init__(
        self, *, json: bool, outlet: Outlet | None = None, notes: tuple[str, ...] = ()
    ) -> None:
        self.json = json
        self.is_saved = False  # whether the result's table is in a file too
        self._outlet = outlet or current_outlet.get(None) or Outlet()
        self._started = self._last_sent = monotonic()
        self._progress_shown = False
        self._free_inputs = 0
        self._notes = notes
        self._chunk: list[str] = []
        self._chunk_size = 0
        self._streamed_key: str | None = None
        # The state of the JSON object: what leads to its next member, and the members still due.
        self._opening = "{"
        self._due = dict(self._outlet.blank)
        self._listed = 0
        self._is_counted = False

    @property
    def free_inputs(self) -> int:
        """How many of the model's inputs are free, for advice if the analysis is stopped."""
        return self._free_inputs

    @free_inputs.setter
    def free_inputs(self, count: int) -> None:
        self._free_inputs = count
        self._send()

    def deliver(self, compute: Callable[[], Result], budget: Budget) -> int:
        """Compute a result, show it and return the exit status."""
        self._send()
        try:
            with self._interruptible(budget):
                self._outlet.begin(budget.remaining, budget.memory)
                result = result_of(compute)
        finally:
            self._clear_progress()
        if type(result) is Result and result.stopped is not None:
            self._chunk.append(self._ending().text(result.stopped, *result.notes))
        else:
            self._show(result)
        status = exit_status(result)
        self._outlet.finish(self._take_chunk(), status)
        return status

    def stream(self, key: str, item: object, line: Callable[[], str]) -> None:
        """Print one item of the list `key` ahead of its result, as JSON or as its `line`."""
        self._clear_progress()
        if self._streamed_key is None and self.json:
            self._open_list(key)
        self._streamed_key = key
        if self.json:
            self._add_items([item])
        else:
            self._add(line() + "\n")

    def keep(self, partial: Result) -> None:
        """Leave the answer so far with the outlet, which prints it if the command is cut off."""
        self._outlet.write("", self._ending()._replace(partial=partial))

    def note_question(self, **members: object) -> None:
        """Fill in the JSON key `question`, which even an answer that is cut off has."""
        self._due["question"] = self._due.get("question", {}) | members

    def remark(self, text: str) -> None:
        """Tell the user something that is no part of the result."""
        self._clear_progress()
        print(f"note: {text}", file=sys.stderr)

    def progress(self, activity: str) -> None:
        """Show what long work is doing, on a terminal only."""
        seconds = monotonic() - self._started
        if seconds >= _QUIET_SECONDS and sys.stderr.isatty() and self._streamed_key is None:
            line = f"{seconds:.0f} s: {activity}"[: shutil.get_terminal_size().columns - 1]
            print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)
            self._progress_shown = True

    def _clear_progress(self) -> None:
        if self._progress_shown:
            clear_progress()
            self._progress_shown = False

    @contextmanager
    def _interruptible(self, budget: Budget) -> Iterator[None]:
        def cancel(*_: object) -> None:
            budget.cancel()
            self._outlet.interrupt()

        if threading.current_thread() is not threading.main_thread():
            yield
            return
        previous = signal.signal(signal.SIGINT, cancel)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)

    def _show(self, result: Result) -> None:
        if notes := advice(result.stopped, self._free_inputs):
            result = replace(result, notes=(*result.notes, *notes))
        self._notes = (*(note for note in result.notes if note not in notes), _CUT)
        if self.json:
            fields = json_fields(result) | {"question": self._due.get("question")}
            self._show_json(fields | lacking(fields, self._outlet.blank))
            return
        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
        lines = text_lines(result, width)
        # The first line sums up the result, and must not wait until a long table is laid out.
        self._chunk += [line + "\n" for line in islice(lines, 1)]
        self._send()
        if self.is_saved:
            lines = _without_a_long_table(lines, result, width)
        for line in lines:
            self._add(line + "\n")

    def _show_json(self, fields: dict[str, Any]) -> None:
        status = {key: fields.pop(key) for key in _STATUS_KEYS}
        if self._streamed_key is not None:
            fields.pop(self._streamed_key, None)
            fields |= {"count": self._listed} if "count" in fields else {}
        # A short list leaves in one piece. How much of a long one gets out is known only after it.
        is_short = "count" in fields and fields["count"] <= _SHORT_LIST
        if "count" in fields and not is_short:
            fields["count"] = fields.pop("count")
        self._due = {
            key: value if key != "count" and type(value) in (int, float, bool) else self._due[key]
            for key, value in fields.items()
            if key in self._due
        }
        for key, value in (fields | status).items():
            if _is_list(value) and key not in status and not is_short:
                self._open_list(key)
                items = iter(value)
                while some := list(islice(items, _ITEMS_AT_ONCE)):
                    self._add_items(some)
            else:
                self._chunk.append(f"{self._opening}{encode(key)}: {encode(value)}")
                self._opening = ", "
                self._due.pop(key, None)
        self._chunk.append("}\n")

    def _open_list(self, key: str) -> None:
        self._chunk.append(f"{self._opening}{encode(key)}: [")
        self._opening, self._listed = "], ", 0
        self._due.pop(key, None)
        self._is_counted = key in self._outlet.blank and "count" in self._due

    def _add_items(self, items: list[object]) -> None:
        text = (", " if self._listed else "") + encode(items)[1:-1]
        self._listed += len(items)
        if self._is_counted:
            self._due["count"] = self._listed
        self._add(text)

    def _add(self, text: str) -> None:
        """Add text after which the output may be cut."""
        self._chunk.append(text)
        self._chunk_size += len(text)
        if self._chunk_size >= _CHUNK_CHARACTERS or monotonic() > self._last_sent + _CHUNK_SECONDS:
            self._send()

    def _send(self) -> None:
        self._outlet.write(self._take_chunk(), self._ending())
        self._last_sent = monotonic()

    def _take_chunk(self) -> str:
        text, self._chunk, self._chunk_size = "".join(self._chunk), [], 0
        return text

    def _ending(self) -> Ending:
        opening = self._opening if self.json else None
        return Ending(opening, dict(self._due), self._notes, self._free_inputs)


def _without_a_long_table(lines: Iterator[str], result: Result, width: int | None) -> Iterator[str]:
    """Return a page's lines or, if they are many, those before its table and its notes."""
    first = list(islice(lines, _MOST_LINES_IF_SAVED + 1))
    if len(first) <= _MOST_LINES_IF_SAVED:
        return iter(first)
    status = Result(stopped=result.stopped, notes=result.notes)
    return chain(takewhile(bool, first), text_lines(status, width))


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping)
