"""A pool on a Dask cluster.

Dask only places the tasks. Each runs in a worker process of ours beside the Dask worker, as it
does locally, so the same limits hold and a crash takes no Dask worker down.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from time import monotonic
from typing import Any

import distributed

from motifctl.campaigns.tasks import Failure, Resources, Status
from motifctl.campaigns.worker import Crew, memory_share
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError

_CONNECT_SECONDS = 10
_VACANT_SECONDS = 120
_CENSUS_SECONDS = 1

_crew = Crew()


class ClusterPool:
    """Runs tasks on the workers of the scheduler at `address`."""

    def __init__(self, work: bytes, address: str, resources: Resources, budget: Budget) -> None:
        self._address = address
        self._resources = resources
        self._budget = budget
        budget.report(f"connecting to {address}")
        self._client = budget.run(self._connect)
        # As the result of a task, the work travels once to each Dask worker, and can be made again.
        self._work = self._client.submit(_accept, work, _release(), pure=False)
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
        limits = self._resources.seconds, self._resources.memory
        try:
            # Boxed, so that Dask does not look inside the task for keys and graphs.
            future = self._client.submit(_run, self._work, _Box(task), *limits, pure=False)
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
            self._client.close(timeout=0.25)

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
                    f" scheduler and each worker need motifctl {_release()}"
                ) from error

        return self._budget.run(attempt)

    def _lost(self) -> InputError:
        return InputError(f"the connection to the scheduler at {self._address} is lost")


class _Box:
    def __init__(self, content: object) -> None:
        self.content = content


@cache
def _release() -> str:
    return version("motifctl")


def _accept(work: bytes, release: str) -> tuple[bytes, str]:
    return work, release


def _run(work: tuple[bytes, str], task: _Box, seconds: float | None, memory: int | None) -> Any:
    """Do one task, on a Dask worker."""
    pickled, release = work
    if release != _release():
        raise InputError(f"a Dask worker has motifctl {_release()}, but this is {release}")
    host = distributed.get_worker()
    key = host.get_current_task()

    def is_cancelled() -> bool:
        state = host.state.tasks.get(key)
        return state is None or state.state == "cancelled"

    memory = memory or memory_share(host.state.nthreads)
    return _crew.run(pickled, task.content, seconds, memory, is_cancelled)
