"""Doing a campaign's tasks side by side, on this machine or on a cluster."""

import pickle
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, Protocol, TypeVar

from motifctl.campaigns.tasks import Failure, Resources, Work
from motifctl.campaigns.worker import Crew, memory_share
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.errors import InputError
from motifctl.runtime.processes import POLL_SECONDS, usable_cores
from motifctl.runtime.result import Stop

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
    pool = None
    try:
        drawn = list(islice(waiting, 1))
        if not drawn:
            return None
        pool = _open(_pickled(work), resources, budget)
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
    except OutOfBudget as error:
        return error.stop
    finally:
        if pool is not None:
            pool.close()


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
    """One thread for each worker process, which waits on it."""

    def __init__(self, work: bytes, resources: Resources) -> None:
        self._work = work
        self._size = resources.workers or usable_cores()
        self._limits = resources.seconds, resources.memory or memory_share(self._size)
        self._threads = ThreadPoolExecutor(self._size)
        self._crew = Crew()
        self._closing = threading.Event()

    def capacity(self) -> int:
        return 2 * self._size

    def submit(self, task: object, on_done: Callable[[Any], None]) -> object:
        future = self._threads.submit(
            self._crew.run, self._work, task, *self._limits, self._closing.is_set
        )
        future.add_done_callback(on_done)
        return future

    def collect(self, ticket: "Future[Any]") -> Any:
        return ticket.result()

    def close(self) -> None:
        self._closing.set()
        self._threads.shutdown(cancel_futures=True)
        self._crew.dismiss()
