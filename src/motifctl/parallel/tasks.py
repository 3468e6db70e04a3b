"""A campaign is one piece of work done for many tasks, each of which ends with a status."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, Protocol, TypeVar

from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import require_at_least
from motifctl.runtime.result import Stop, gravest

Task_contra = TypeVar("Task_contra", contravariant=True)
Value_co = TypeVar("Value_co", covariant=True)

# Stored files hold these words too.
VERDICTS = {True: "yes", False: "no", None: "unknown"}


class Status(StrEnum):
    """How a task ended. Stored files hold these words, so none may ever change."""

    OK = "ok"
    REFUTED = "refuted"  # the analysis is a check, and it failed
    PARTIAL = "partial"  # something is unproven, or too long to list
    TIMEOUT = "timeout"
    MEMORY = "memory"
    ERROR = "error"  # bad input
    CRASHED = "crashed"

    @staticmethod
    def after(stop: Stop | None) -> "Status":
        """Return the status of an analysis that stopped for this reason."""
        if stop in (None, Stop.LIMIT):
            return Status.OK
        return {Stop.TIME: Status.TIMEOUT, Stop.MEMORY: Status.MEMORY}.get(stop, Status.PARTIAL)

    @property
    def is_final(self) -> bool:
        """Whether another try could add nothing."""
        return self in (Status.OK, Status.REFUTED)


def overall_stop(statuses: Iterable[Status]) -> Stop | None:
    """Return why a campaign is partial whose tasks have all ended, in these ways."""
    reasons = {
        Status.TIMEOUT: Stop.TIME,
        Status.MEMORY: Stop.MEMORY,
        Status.PARTIAL: Stop.UNPROVEN,
        Status.CRASHED: Stop.UNPROVEN,
    }
    return gravest(map(reasons.get, set(statuses)))


class Failure(NamedTuple):
    """What a task leaves that has no value to return."""

    status: Status
    message: str


class Work(Protocol[Task_contra, Value_co]):
    """What is done for each task. It is pickled, and so are its tasks and values."""

    def prepare(self) -> None:
        """Import and compile, once in each process, before any task's clock starts."""

    def __call__(self, task: Task_contra, budget: Budget, /) -> Value_co:
        """Do one task."""


@dataclass(frozen=True, kw_only=True)
class Resources:
    """Where tasks run, and the `seconds` and bytes of `memory` that each may use."""

    workers: int | None = None
    scheduler: str | None = None
    seconds: float | None = None
    memory: int | None = None

    def __post_init__(self) -> None:
        require_at_least(1, workers=self.workers)
        Budget(self.seconds, memory=self.memory)  # it refuses limits that make no sense
