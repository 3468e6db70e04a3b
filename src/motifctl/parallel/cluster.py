"""A pool on a Dask cluster.

Dask only places the tasks. Each runs in a worker process of ours beside the Dask worker, as it
does locally, so the same limits hold and a crash takes no Dask worker down.
"""

from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Any
from uuid import uuid4

import distributed

from motifctl.parallel.tasks import Failure, Resources, Status
from motifctl.parallel.workers import WorkerPool, memory_share
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError
from motifctl.runtime.version import VERSION

_CONNECT_SECONDS = 10
_VACANT_SECONDS = 120
_CENSUS_SECONDS = 1
_PARTING_SECONDS = 0.25


class ClusterPool:
    """Runs tasks on the workers of the scheduler at `address`."""

    def __init__(self, work: bytes, address: str, resources: Resources, budget: Budget) -> None:
        self._address = address
        self._resources = resources
        self._budget = budget
        budget.report(f"connecting to {address}")
        self._client = budget.run(self._connect)
        self._plugin = _Plugin(work)
        self._is_registered = False
        self._threads = 0
        self._next_census = self._last_staffed = monotonic()

    def capacity(self) -> int:
        """Return how many tasks should be under way. Workers may come and go."""
        if monotonic() >= self._next_census:
            self._threads = sum(self._call(self._client.nthreads).values())
            self._next_census = monotonic() + _CENSUS_SECONDS
            if self._threads:
                self._last_staffed = monotonic()
            elif monotonic() > self._last_staffed + _VACANT_SECONDS:
                raise InputError(
                    f"the scheduler has had no worker for {_VACANT_SECONDS} s;"
                    f" start one with: dask worker {self._address}"
                )
        # Dask workers fetch ahead, and one that is stuck should not hold all that is under way.
        return self._resources.workers or 4 * max(self._threads, 1)

    def submit(self, task: object, on_done: Callable[[Any], None]) -> object:
        """Start a task, and return its future."""
        if not self._is_registered:
            self._is_registered = True
            self._call(lambda: self._client.register_plugin(self._plugin))
        limits = self._resources.seconds, self._resources.memory
        try:
            # Boxed, so that Dask does not look inside the task for keys and graphs.
            future = self._client.submit(_run, self._plugin.name, _Box(task), *limits, pure=False)
        except Exception as error:
            raise self._lost() from error
        future.add_done_callback(on_done)
        return future

    def collect(self, ticket: Any) -> Any:
        """Return the value or `Failure` of a finished task."""

        def value() -> Any:
            try:
                return ticket.result()
            except distributed.KilledWorker:
                return Failure(Status.CRASHED, "several Dask workers died while they had this task")

        return self._call(value)

    def close(self) -> None:
        """Disconnect, which makes the scheduler cancel what is under way."""
        with suppress(Exception):
            name = self._plugin.name
            Budget(_PARTING_SECONDS).run(lambda: self._client.unregister_worker_plugin(name))
        with suppress(Exception):
            self._client.close(timeout=_PARTING_SECONDS)

    def _connect(self) -> Any:
        if not self._address.strip():  # Dask would start a cluster of its own
            raise InputError("the scheduler's address is empty; it looks like tcp://HOST:8786")
        try:
            return distributed.Client(self._address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise InputError(
                f"no Dask scheduler answers at {self._address}; its address looks like"
                " tcp://HOST:8786, and `dask scheduler` prints it"
            ) from error

    def _call(self, call: Callable[[], Any]) -> Any:
        def attempt() -> Any:
            try:
                return call()
            except InputError:
                raise
            except (OSError, distributed.CancelledError) as error:
                raise self._lost() from error
            except Exception as error:
                if self._client.status != "running":
                    raise self._lost() from error
                raise InputError(
                    f"the cluster cannot run motifctl ({type(error).__name__}: {error}); the"
                    f" scheduler and each worker need motifctl {VERSION}"
                ) from error

        return self._budget.run(attempt)

    def _lost(self) -> InputError:
        return InputError(f"the connection to the scheduler at {self._address} is lost")


class _Box:
    def __init__(self, content: object) -> None:
        self.content = content


class _Plugin(distributed.WorkerPlugin):  # type: ignore[misc]
    """One campaign's worker pool on one Dask worker.

    Dask sends a copy to each of its workers, also to those that join later, so the work travels
    only once. It then tells the plugin when a running task is cancelled, as when the client dies.
    """

    def __init__(self, work: bytes) -> None:
        self.name = f"motifctl-{uuid4().hex}"
        self._work = work
        self._release = VERSION
        self._cancelled: set[object] = set()

    def setup(self, worker: Any) -> None:
        self._workers = WorkerPool(self._work)
        self._memory_share = memory_share(worker.state.nthreads)

    def teardown(self, worker: Any) -> None:
        self._workers.close()

    def transition(self, key: object, start: str, finish: str, **_: object) -> None:
        if start == "executing" and finish in ("released", "cancelled"):
            self._cancelled.add(key)
        else:
            self._cancelled.discard(key)

    def run(self, key: object, task: object, seconds: float | None, memory: int | None) -> Any:
        if self._release != VERSION:
            raise InputError(f"a Dask worker has motifctl {VERSION}, but this is {self._release}")
        memory = memory or self._memory_share
        return self._workers.run(task, seconds, memory, lambda: key in self._cancelled)


def _run(plugin: str, task: _Box, seconds: float | None, memory: int | None) -> Any:
    """Do one task, on a Dask worker."""
    host = distributed.get_worker()
    if plugin not in host.plugins:  # the campaign has just ended
        return Failure(Status.PARTIAL, "cancelled")
    return host.plugins[plugin].run(host.get_current_task(), task.content, seconds, memory)
