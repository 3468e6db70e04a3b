"""Where a command's result goes, and the exit status that it earns."""

import shutil
import signal
import sys
from collections.abc import Callable
from dataclasses import replace
from time import monotonic

from motifctl.budget import Budget, OutOfBudget
from motifctl.result import Result, Stop
from motifctl.views.json import encode, json_chunks
from motifctl.views.text import text_lines

_QUIET_SECONDS = 1.0


def exit_status(result: Result) -> int:
    """Return the exit status for a result. A result whose check failed has `failed` true."""
    if result.stopped is Stop.INTERRUPT:
        return 130
    if getattr(result, "failed", False):
        return 1
    return 0 if result.stopped in (None, Stop.LIMIT) else 3


class Output:
    """Prints a result to standard output, and progress and remarks to standard error."""

    def __init__(self, *, json: bool) -> None:
        self.json = json
        self.free_inputs = 0
        self._started = monotonic()
        self._progress_shown = False
        self._streamed_key: str | None = None

    def deliver(self, compute: Callable[[], Result], budget: Budget) -> int:
        """Compute a result, show it and return the exit status."""
        previous = signal.signal(signal.SIGINT, lambda *_: budget.cancel())
        try:
            result = compute()
        except OutOfBudget as error:
            result = Result(stopped=error.stop)
        finally:
            signal.signal(signal.SIGINT, previous)
            self._clear_progress()
        if result.stopped in (Stop.TIME, Stop.MEMORY, Stop.SIZE) and self.free_inputs > 1:
            advice = f"{self.free_inputs} inputs are free: fix them with --set or --inputs."
            result = replace(result, notes=(*result.notes, advice))
        self.show(result)
        return exit_status(result)

    def show(self, result: Result) -> None:
        """Print a result, or the rest of one whose list was streamed."""
        if self.json:
            sys.stdout.write("{" if self._streamed_key is None else "], ")
            sys.stdout.writelines(json_chunks(result, skip=self._streamed_key))
            sys.stdout.write("}\n")
        else:
            width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
            sys.stdout.writelines(f"{line}\n" for line in text_lines(result, width))
        sys.stdout.flush()

    def stream(self, key: str, item: object, line: Callable[[], str]) -> None:
        """Print one item of the list `key` ahead of its result, as JSON or as its `line`."""
        self._clear_progress()
        if self.json:
            opening = f"{{{encode(key)}: [" if self._streamed_key is None else ", "
            sys.stdout.write(opening + encode(item))
        else:
            sys.stdout.write(line() + "\n")
        self._streamed_key = key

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
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            self._progress_shown = False
