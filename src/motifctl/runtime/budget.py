"""The time and memory that an analysis may use."""

import atexit
import math
import os
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from numbers import Real
from time import monotonic
from typing import Self, TypeVar
from weakref import WeakSet

from motifctl.runtime import clock
from motifctl.runtime.errors import InputError, require_type
from motifctl.runtime.processes import resident_bytes
from motifctl.runtime.result import Stop

T = TypeVar("T")

_POLL_SECONDS = 0.05
_SECONDS_TO_WAIT_AT_EXIT = 10

_abandoned = WeakSet[threading.Thread]()


class OutOfBudget(Exception):
    """Work must stop, for the reason `stop`. Only `Stoppable` catches this."""

    def __init__(self, stop: Stop) -> None:
        super().__init__(stop)
        self.stop = stop


class Stoppable:
    """A `with` block that may be cut short: the one place where `OutOfBudget` is caught.

    What the block has gathered so far stays in its variables. Afterwards `stopped` says why it
    was cut short, or is None if it ran to its end. A result with that `stopped` is partial.

    >>> found = []
    >>> with Stoppable() as work:
    ...     found.append("first")
    ...     Budget(0).check()
    ...     found.append("second")
    >>> found, work.stopped
    (['first'], <Stop.TIME: 'time'>)
    """

    stopped: Stop | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        if isinstance(error, OutOfBudget):
            self.stopped = error.stop
            return True
        return False


class _TurnIsOver(Exception):
    """More work has been spent than a `Turn` allows. That says nothing of the time left."""


@dataclass(slots=True)
class _Meter:
    """The work done under a budget and all its shares, and where the present turn ends."""

    work: int = 0
    most: float = math.inf


class Turn:
    """A `with` block that is left, without an error, once so much `work` is spent on a budget.

    Afterwards `is_over` says whether that happened. Turns may be nested.

    >>> budget = Budget()
    >>> with Turn(budget, 100) as turn:
    ...     while True:
    ...         budget.spend(30)
    >>> turn.is_over, budget.work
    (True, 120)
    """

    is_over = False

    def __init__(self, budget: "Budget", work: float) -> None:
        self._meter, self._work = budget._meter, work

    def __enter__(self) -> Self:
        meter = self._meter
        self._outer, meter.most = meter.most, min(meter.most, meter.work + self._work)
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        self._meter.most = self._outer
        self.is_over = isinstance(error, _TurnIsOver) and self._meter.work <= self._outer
        return self.is_over


class Budget:
    """A limit of `seconds` from now, and of `memory` resident bytes for this process.

    One budget may be passed to several analyses, which then share it. `progress` is called
    now and then with a few words on what is going on. The one-time wait for compiled code
    does not count towards `seconds`.
    """

    def __init__(
        self,
        seconds: float | None = None,
        *,
        memory: int | None = None,
        progress: Callable[[str], None] | None = None,
    ) -> None:
        require_type("a time limit", seconds, Real | None, "a number of seconds")
        require_type("a memory limit", memory, Real | None, "a number of bytes")
        if seconds is not None and not seconds >= 0:
            raise InputError(f"a time limit must be zero or more seconds, not {seconds}")
        if memory is not None and memory <= 0:
            raise InputError(f"a memory limit must be above zero, not {memory}")
        self.memory = memory
        self._deadline = math.inf if seconds is None else clock.now() + seconds
        self._next_poll = monotonic() + min(_POLL_SECONDS, self._deadline - clock.now())
        self._progress = progress
        self._activity = "working"
        self._cancelled = False
        self._whole: Budget | None = None
        self._meter = _Meter()

    @property
    def remaining(self) -> float | None:
        """The seconds left, or None if time is not limited."""
        return None if self._deadline == math.inf else max(0.0, self._deadline - clock.now())

    @property
    def work(self) -> int:
        """All that has been given to `spend`, here or in any share of the same budget."""
        return self._meter.work

    def cancel(self) -> None:
        """Make the analysis stop soon. Safe from a signal handler or another thread."""
        self._cancelled = True
        self._next_poll = -math.inf

    def share(self, fraction: float, *, seconds: float | None = None) -> "Budget":
        """Return a budget for one step: `fraction` of the time left, and at most `seconds`."""
        remaining = self.remaining
        limits = [seconds, None if remaining is None else remaining * fraction]
        part = Budget(min((limit for limit in limits if limit is not None), default=None))
        part.memory = self.memory
        part._whole = self
        part._meter = self._meter
        return part

    def watched(self, progress: Callable[[str], None] | None) -> "Budget":
        """Return a budget with the same limits, which can be cancelled without cancelling this one.

        It calls `progress`, unless this budget already reports its progress elsewhere.
        """
        part = self.share(1.0)
        if all(budget._progress is None for budget in self._chain()):
            part._progress = progress
        return part

    def report(self, activity: str) -> None:
        """Say what is going on, and `check`."""
        for budget in self._chain():
            budget._activity = activity
        self.check()

    def spend(self, work: int) -> None:
        """Count some work, and `check`.

        A unit takes about a microsecond, but is reckoned from sizes and never from the clock. So
        methods that each get a `Turn` take the same course on any machine.
        """
        self._meter.work += work
        if self._meter.work > self._meter.most:
            raise _TurnIsOver
        self.check()

    def check(self) -> None:
        """Raise `OutOfBudget` if work must stop. Cheap enough for inner loops."""
        if self._whole is not None:
            self._whole.check()
        now = monotonic()
        if now < self._next_poll:
            return
        if self._cancelled or threading.current_thread() in _abandoned:
            raise OutOfBudget(Stop.INTERRUPT)
        left = self._deadline - clock.now()
        if left <= 0:
            raise OutOfBudget(Stop.TIME)
        if (
            self._whole is None
            and self.memory is not None
            and resident_bytes(os.getpid()) > self.memory
        ):
            raise OutOfBudget(Stop.MEMORY)
        self._next_poll = now + min(_POLL_SECONDS, left)
        if self._progress is not None:
            self._progress(clock.COMPILING if clock.is_stopped() else self._activity)

    def run(self, work: Callable[[], T], interrupt: Callable[[], None] | None = None) -> T:
        """Return `work()`, or raise `OutOfBudget` on time even if `work` cannot be stopped.

        This is for native calls that release the interpreter lock. They run on a thread of
        their own, which is told to `interrupt` and otherwise ends at its next `check`.
        """
        value: list[T] = []
        failure: list[BaseException] = []

        def attempt() -> None:
            try:
                value.append(work())
            except BaseException as error:
                failure.append(error)

        self.check()
        thread = threading.Thread(target=attempt, daemon=True)
        thread.start()
        try:
            thread.join(_POLL_SECONDS)
            while thread.is_alive():
                self.check()
                thread.join(_POLL_SECONDS)
        except BaseException:
            _abandoned.add(thread)
            if interrupt is not None:
                interrupt()
            thread.join(4 * _POLL_SECONDS)
            raise
        if failure:
            raise failure[0]
        return value[0]

    def _chain(self) -> Iterator["Budget"]:
        """Yield this budget, the one that it is a share of, and so on."""
        budget: Budget | None = self
        while budget is not None:
            yield budget
            budget = budget._whole


def polled(budget: Budget, poll: Callable[[], None]) -> Budget:
    """Return a budget with the same limits, whose `check` also calls `poll` now and then."""
    part = budget.share(1.0)
    part._progress = lambda _: poll()
    return part


class RenewedBudget(Budget):
    """The budget of solvers that outlive one task: it has the limits of whichever it `follow`s."""

    def follow(self, budget: Budget) -> None:
        """Take over the limits of the next task."""
        self.memory, self._deadline, self._whole = budget.memory, budget._deadline, budget


@atexit.register
def _wait_for_abandoned_work() -> None:
    """A native library that is unloaded under a running call crashes the process."""
    for thread in list(_abandoned):
        thread.join(_SECONDS_TO_WAIT_AT_EXIT)
