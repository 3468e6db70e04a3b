"""Running the tasks of a screen or a batch in parallel, on this machine or on a cluster."""

import pickle
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, Protocol, TypeVar

from motifctl.campaigns.tasks import Failure, Resources, Work
from motifctl.campaigns.workers import WorkerPool, memory_share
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
    running: dict[object, Task] = {}
    finished: SimpleQueue[object] = SimpleQueue()
    with Stoppable() as campaign, ExitStack() as stack:
        drawn = list(islice(waiting, 1))
        if not drawn:
            return None
        pool = _open(_pickled(work), resources, budget)
        stack.callback(pool.close)
        while True:
            drawn += islice(waiting, max(0, pool.capacity() - len(running) - len(drawn)))
            running |= {pool.submit(task, finished.put): task for task in drawn}
            drawn.clear()
            if not running:
                return None
            budget.report(progress())
            try:
                ticket = finished.get(timeout=POLL_SECONDS)
            except Empty:
                continue
            record(running.pop(ticket), pool.collect(ticket))
    return campaign.stopped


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
        from motifctl.campaigns.cluster import ClusterPool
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
