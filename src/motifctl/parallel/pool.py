"""Running the tasks of one piece of work in parallel, on this machine or on a cluster."""

import pickle
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cached_property
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, Generic, Protocol, Self, TypeVar

from motifctl.parallel.tasks import Failure, Resources, Work
from motifctl.parallel.workers import WorkerPool, memory_share
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError
from motifctl.runtime.processes import usable_cores
from motifctl.runtime.result import Stop
from motifctl.runtime.supervisor import POLL_SECONDS

Task = TypeVar("Task")
Value = TypeVar("Value")


class Pool(Protocol):
    """Somewhere to run the tasks of one piece of work."""

    def capacity(self) -> int:
        """Return how many tasks should be under way."""

    def submit(self, task: object, on_done: Callable[[Any], None]) -> object:
        """Start a task, and return a ticket that `on_done` is called with, from any thread."""

    def collect(self, ticket: Any) -> Any:
        """Return the value or `Failure` of a finished task."""

    def close(self) -> None:
        """Cancel what is under way."""


def run_tasks(
    work: Work[Task, Value],
    tasks: Iterable[Task],
    record: Callable[[Task, Value | Failure], None],
    resources: Resources,
    progress: Callable[[], str],
    budget: Budget,
) -> Stop | None:
    """Call `record` with each task as it ends. Return why some were left undone, if any were.

    Tasks are drawn only as they can start, so there may be any number.
    """
    waiting = iter(tasks)
    with Stoppable() as campaign, Tasks(work, resources, budget) as under_way:
        drawn = list(islice(waiting, 1))  # without any, no pool is opened
        while drawn or under_way:
            for task in (*drawn, *islice(waiting, max(0, under_way.room() - len(drawn)))):
                under_way.start(task)
            record(*under_way.next_ended(progress))
            drawn = list(islice(waiting, 1)) if not under_way else []
    return campaign.stopped


class Tasks(Generic[Task, Value]):
    """The tasks of one piece of work that are under way. They end with the `with` block."""

    def __init__(self, work: Work[Task, Value], resources: Resources, budget: Budget) -> None:
        self._work = work
        self._resources = resources
        self._budget = budget
        self._running: dict[object, Task] = {}
        self._finished: SimpleQueue[object] = SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Cancel what is under way."""
        if "_pool" in vars(self):
            self._pool.close()

    def __len__(self) -> int:
        return len(self._running)

    def __iter__(self) -> Iterator[Task]:
        return iter(self._running.values())

    def room(self) -> int:
        """Return how many more tasks should be started."""
        return self._pool.capacity() - len(self._running)

    def start(self, task: Task) -> None:
        """Start a task, or queue it."""
        self._running[self._pool.submit(task, self._finished.put)] = task

    def has_ended(self) -> bool:
        """Whether some task has ended, so that `next_ended` would not wait."""
        return not self._finished.empty()

    def next_ended(self, progress: Callable[[], str]) -> tuple[Task, Value | Failure]:
        """Wait for a task to end, and return it with its value. May raise `OutOfBudget`."""
        while True:
            self._budget.report(progress())
            self._pool.capacity()  # a cluster may have lost all its workers
            with suppress(Empty):
                ticket = self._finished.get(timeout=POLL_SECONDS)
                return self._running.pop(ticket), self._pool.collect(ticket)

    @cached_property
    def _pool(self) -> Pool:
        return _open(_pickled(self._work), self._resources, self._budget)


def _pickled(work: object) -> bytes:
    import cloudpickle  # unlike pickle, it also takes a script's or notebook's own functions

    try:
        return bytes(cloudpickle.dumps(work))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"the analysis cannot be sent to another process: {error}") from error


def _open(work: bytes, resources: Resources, budget: Budget) -> Pool:
    if resources.scheduler is None:
        return _LocalPool(work, resources)
    try:
        from motifctl.parallel.cluster import ClusterPool
    except ImportError as error:
        raise InputError("a scheduler needs Dask: pip install 'motifctl[cluster]'") from error
    return ClusterPool(work, resources.scheduler, resources, budget)


class _LocalPool:
    """Worker processes on this machine. Each has a thread here that waits for its reply."""

    def __init__(self, work: bytes, resources: Resources) -> None:
        self._size = resources.workers or usable_cores()
        self._limits = resources.seconds, resources.memory or memory_share(self._size)
        self._threads = ThreadPoolExecutor(self._size)
        self._workers = WorkerPool(work)

    def capacity(self) -> int:
        return 2 * self._size

    def submit(self, task: object, on_done: Callable[[Any], None]) -> object:
        future = self._threads.submit(self._workers.run, task, *self._limits)
        future.add_done_callback(on_done)
        return future

    def collect(self, ticket: "Future[Any]") -> Any:
        return ticket.result()

    def close(self) -> None:
        self._workers.close()
        self._threads.shutdown(cancel_futures=True)
