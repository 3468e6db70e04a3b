"""A pool of worker processes. Each task is held to its limits, and a crash costs only that task.

A worker is a supervised child process. It is sent the work once, prepares it, and then does one
task after another. Each reply is a value or a `Failure`, and whether the worker may be used again.
"""

import os
import pickle
import sys
import threading
from collections.abc import Callable
from typing import Any

from motifctl.parallel.tasks import Failure, Status, Work
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError
from motifctl.runtime.garbage import rare_collections
from motifctl.runtime.processes import ONE_CORE, is_refused_memory, resident_bytes, total_memory
from motifctl.runtime.result import Stop
from motifctl.runtime.supervisor import Child, ChildEnded, Parent

_IDLE_SECONDS = 3.0
_LEAST_SHARE = 2 * 2**30


def memory_share(workers: int) -> int:
    """Return a task's default memory limit: its share of half of all memory, but at least 2 GB.

    On a machine with under 4 GB, it is half of all memory.
    """
    half = total_memory() // 2
    return max(half // workers, min(half, _LEAST_SHARE))


class WorkerPool:
    """Runs the tasks of one pickled piece of `work`. Any number of threads may call `run`.

    A worker is started when none is idle, and ended after a few idle seconds.
    """

    def __init__(self, work: bytes) -> None:
        self._work = work
        self._idle: dict[_Worker, threading.Timer] = {}
        self._lock = threading.Lock()
        self._is_closed = False

    def run(
        self,
        task: object,
        seconds: float | None,
        memory: int,
        is_cancelled: Callable[[], bool] = lambda: False,
    ) -> Any:
        """Return the value of the work for one task, or a `Failure`."""
        worker = self._take()
        worker.is_cancelled = lambda: self._is_closed or is_cancelled()
        try:
            return worker.run(self._work, task, seconds, memory)
        finally:
            self._put_back(worker)

    def close(self) -> None:
        """End the idle workers, and make those with a task give it up."""
        with self._lock:
            self._is_closed = True
            idle = list(self._idle)
        for worker in idle:
            self._retire(worker)

    def _take(self) -> "_Worker":
        with self._lock:
            for worker in self._idle:
                if worker.child.is_alive:
                    self._idle.pop(worker).cancel()
                    return worker
        try:
            return _Worker()
        except OSError as error:
            raise InputError(f"cannot start a worker process: {error.strerror}") from error

    def _put_back(self, worker: "_Worker") -> None:
        with self._lock:
            if worker.is_reusable and not self._is_closed:
                self._idle[worker] = timer = threading.Timer(_IDLE_SECONDS, self._retire, [worker])
                timer.daemon = True
                timer.start()
            else:
                worker.child.close()

    def _retire(self, worker: "_Worker") -> None:
        with self._lock:
            if timer := self._idle.pop(worker, None):
                timer.cancel()
                worker.child.close()


class _Worker:
    """The parent's side of one worker. `_serve` is the other."""

    def __init__(self) -> None:
        self.is_reusable = False
        self.is_cancelled: Callable[[], bool] = lambda: False
        self.child = Child.spawn(_serve, lambda: self.is_cancelled())

    def run(self, work: bytes, task: object, seconds: float | None, memory: int) -> Any:
        if not self.is_reusable and (failure := self._ask(work, None, None)):
            return Failure(Status.CRASHED, f"the worker did not start: {failure.message}")
        return self._ask((task, seconds, memory), seconds, memory)

    def _ask(self, request: object, seconds: float | None, memory: int | None) -> Any:
        self.is_reusable = False
        self.child.watchdog.limit(seconds, memory)
        self.child.send(request)
        try:
            value, self.is_reusable = self.child.receive()
        except ChildEnded as end:
            if end.crash is not None:
                return Failure(Status.CRASHED, end.crash)
            if end.stop is Stop.INTERRUPT:
                return Failure(Status.PARTIAL, "cancelled")
            return Failure(Status.after(end.stop), f"ended by force at the {end.stop} limit")
        self.child.watchdog.limit(None, None)
        return value


@rare_collections()
def _serve(parent: Parent) -> None:
    sys.set_int_max_str_digits(0)
    os.environ[ONE_CORE] = "1"
    try:
        work = pickle.loads(parent.receive())
        work.prepare()
    except Exception as error:
        parent.send((_failure(error), False))
        return
    threads, idle = threading.active_count(), resident_bytes(os.getpid())
    parent.send((None, True))
    while True:
        task, seconds, memory = parent.receive()
        value = _attempt(work, task, Budget(seconds, memory=memory))
        # Neither an abandoned solver thread nor a swollen heap may burden the next task.
        is_lean = resident_bytes(os.getpid()) - idle < (memory - idle) / 4
        parent.send((value, is_lean and threading.active_count() <= threads))


def _attempt(work: Work[Any, Any], task: object, budget: Budget) -> object:
    try:
        with Stoppable() as attempt:
            return work(task, budget)
    except BaseException as error:  # a panic in native code is no Exception
        return _failure(error)
    return Failure(Status.after(attempt.stopped), "stopped before anything was known")


def _failure(error: BaseException) -> Failure:
    if isinstance(error, InputError):
        return Failure(Status.ERROR, str(error))
    if is_refused_memory(error):
        return Failure(Status.MEMORY, "the system refused more memory")
    return Failure(Status.CRASHED, f"{type(error).__name__}: {error}")
