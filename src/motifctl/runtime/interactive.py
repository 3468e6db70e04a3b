"""What a person who waits for an analysis in Python gets: progress, and a gentle Ctrl-C."""

import signal
import sys
import threading
from time import monotonic
from typing import Any, Self

from motifctl.runtime.budget import Budget, OutOfBudget

_QUIET_SECONDS = 2.0
_SECONDS_BETWEEN_UPDATES = 0.5


class NotebookProgress:
    """A line under a notebook's cell that says what an analysis is doing, and for how long.

    It appears only once the analysis has taken a while, and goes when the `with` block ends.
    """

    def __init__(self, title: str) -> None:
        self._title = title
        self._started = monotonic()
        self._next_update = self._started + _QUIET_SECONDS
        self._line: Any = None

    @staticmethod
    def is_possible() -> bool:
        """Whether this process is the kernel of a notebook."""
        ipython = sys.modules.get("IPython")
        return ipython is not None and hasattr(ipython.get_ipython(), "kernel")

    def show(self, activity: str) -> None:
        """Bring the line up to date, if that is due."""
        now = monotonic()
        if now < self._next_update:
            return
        self._next_update = now + _SECONDS_BETWEEN_UPDATES
        text = {"text/plain": f"{self._title}, {now - self._started:.0f} s: {activity}"}
        if self._line is None:
            self._line = sys.modules["IPython.display"].display(text, raw=True, display_id=True)
        else:
            self._line.update(text, raw=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._line is not None:
            self._line.update({"text/plain": ""}, raw=True)


class DeferredInterrupt:
    """A `with` block in which Ctrl-C first lets an analysis hand over what it has found.

    The interrupt cancels `budget`. When the block ends, `KeyboardInterrupt` is raised as usual,
    and carries in its attribute `partial` whatever the block has stored in `result`. A second
    Ctrl-C does not wait. A program with its own handler for the signal is left alone.
    """

    def __init__(self, budget: Budget) -> None:
        self.result: object = None
        self._budget = budget
        self._is_active = self.is_possible()
        self._is_interrupted = False

    @staticmethod
    def is_possible() -> bool:
        """Whether Ctrl-C would raise `KeyboardInterrupt` in this thread."""
        return (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )

    def __enter__(self) -> Self:
        if self._is_active:
            signal.signal(signal.SIGINT, self._cancel)
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if self._is_active:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if not self._is_interrupted:
            return
        interrupt: Any = error if isinstance(error, KeyboardInterrupt) else KeyboardInterrupt()
        interrupt.partial = self.result
        if self.result is not None:
            interrupt.add_note(
                "What was found so far is this exception's attribute `partial`. "
                "At a prompt or in a notebook: import sys; sys.last_value.partial"
            )
        if interrupt is not error:
            raise interrupt from (None if isinstance(error, OutOfBudget) else error)

    def _cancel(self, *_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        self._is_interrupted = True
        self._budget.cancel()
