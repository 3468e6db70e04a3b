"""Handing over a partial answer now and then, so that it survives a process that is killed."""

from collections.abc import Callable
from time import monotonic
from typing import Generic, TypeVar

from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, polled

R = TypeVar("R")


class Checkpoints(Generic[R]):
    """Calls `keep` with the answer so far, whenever that has grown and a call is due.

    The work must run on `budget`, which has the limits of the one that is given.
    """

    def __init__(self, keep: Callable[[R], None] | None, budget: Budget | None) -> None:
        self._keep = keep
        self._answer: Callable[[], R] | None = None
        self._due = monotonic() + tuning.SECONDS_BEFORE_CHECKPOINTS
        self.budget = budget if keep is None else polled(budget or Budget(), self._poll)

    def offer(self, answer: Callable[[], R]) -> None:
        """Note how to make the answer so far, which has just grown."""
        if self._keep is not None:
            self._answer = answer
            self._poll()

    def _poll(self) -> None:
        if (began := monotonic()) >= self._due and self._answer and self._keep:
            answer, self._answer = self._answer, None
            self._keep(answer())
            self._due = began + (monotonic() - began) / tuning.CHECKPOINT_SHARE
