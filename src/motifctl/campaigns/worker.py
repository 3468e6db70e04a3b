"""Worker processes seen from outside: each task is held to its limits, and may crash alone."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from tempfile import TemporaryFile
from typing import Any

from motifctl.campaigns.tasks import Failure, Status
from motifctl.runtime.errors import InputError
from motifctl.runtime.processes import POLL_SECONDS, Watch, cause_of_death, total_memory
from motifctl.runtime.result import Stop

_BOOT = (
    "import sys; sys.path[:] = sys.argv[2:];"
    "from motifctl.campaigns.serving import serve; serve(int(sys.argv[1]))"
)
_IDLE_SECONDS = 3.0
_LEAST_SHARE = 2 * 2**30
_LAST_WORDS = 300


def memory_share(workers: int) -> int:
    """Return the default limit of a task: its part of half the memory, but 2 GB if there is."""
    half = total_memory() // 2
    return max(half // workers, min(half, _LEAST_SHARE))


class Crew:
    """Runs tasks in worker processes, from any number of threads.

    A worker is started when none is idle, and dismissed after a few idle seconds.
    """

    def __init__(self) -> None:
        self._idle: dict[_Worker, threading.Timer] = {}
        self._lock = threading.Lock()

    def run(
        self,
        work: bytes,
        task: object,
        seconds: float | None,
        memory: int,
        is_cancelled: Callable[[], bool],
    ) -> Any:
        """Return the value of the pickled `work` for a task, or a `Failure`."""
        worker = self._hire(work)
        try:
            return worker.run(task, seconds, memory, is_cancelled)
        finally:
            if worker.is_fit:
                self._rest(worker)
            else:
                worker.close()

    def dismiss(self, worker: "_Worker | None" = None) -> None:
        """End one idle worker, or all."""
        with self._lock:
            leaving = [one for one in self._idle if worker in (None, one)]
            for one in leaving:
                self._idle.pop(one).cancel()
                one.close()

    def _hire(self, work: bytes) -> "_Worker":
        with self._lock:
            for worker in self._idle:
                if worker.work == work and worker.is_alive():
                    self._idle.pop(worker).cancel()
                    return worker
        try:
            return _Worker(work)
        except OSError as error:
            raise InputError(f"cannot start a worker process: {error.strerror}") from error

    def _rest(self, worker: "_Worker") -> None:
        timer = threading.Timer(_IDLE_SECONDS, self.dismiss, [worker])
        timer.daemon = True
        with self._lock:
            self._idle[worker] = timer
            timer.start()


class _Worker:
    """One process that runs `serving.serve`. It does not outlive this one."""

    def __init__(self, work: bytes) -> None:
        self.work = work
        self.is_fit = False
        self._errors = TemporaryFile()  # noqa: SIM115
        lifeline, self._keeper = os.pipe()
        passed = [lifeline] if os.name == "posix" else []
        self._process = subprocess.Popen(
            [sys.executable, "-c", _BOOT, str(lifeline if passed else -1), *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            pass_fds=passed,
            start_new_session=True,  # Ctrl-C is for the parent to act on
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
        )
        os.close(lifeline)
        self._replies: SimpleQueue[tuple[Any, bool] | None] = SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def run(
        self, task: object, seconds: float | None, memory: int, is_cancelled: Callable[[], bool]
    ) -> Any:
        pid = self._process.pid
        if not self.is_fit:
            failure = self._ask(self.work, Watch(pid, None, None), is_cancelled)
            if failure is not None:
                return Failure(Status.CRASHED, f"the worker did not start: {failure.message}")
        return self._ask((task, seconds, memory), Watch(pid, seconds, memory), is_cancelled)

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        os.close(self._keeper)
        self._errors.close()
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.close()

    def _ask(self, message: object, watch: Watch, is_cancelled: Callable[[], bool]) -> Any:
        assert self._process.stdin is not None
        self.is_fit = False
        with suppress(OSError):  # if the process has died, the listener says so
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()
        while True:
            with suppress(Empty):
                reply = self._replies.get(timeout=POLL_SECONDS)
                break
            if is_cancelled():
                return Failure(Status.PARTIAL, "cancelled")
            if stop := watch.overrun():
                limit = "time" if stop is Stop.TIME else "memory"
                return Failure(Status.after(stop), f"ended by force at the {limit} limit")
        if reply is None:
            return self._post_mortem()
        value, self.is_fit = reply
        return value

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as replies, suppress(Exception):
            while True:
                self._replies.put(pickle.load(replies))
        self._replies.put(None)

    def _post_mortem(self) -> Failure:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        self._process.kill()
        _, cause = cause_of_death(self._process.wait())
        self._errors.seek(max(0, self._errors.seek(0, os.SEEK_END) - _LAST_WORDS))
        last_words = self._errors.read().decode(errors="replace").strip().splitlines()[-1:]
        return Failure(Status.CRASHED, ": ".join([cause, *last_words]))
