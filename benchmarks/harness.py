"""One process model for every tool: a forked child on one core, with caps on CPU and memory.

Import the tool first, then call `measure`. Run no tool in the parent: threads do not survive a
fork, and what a tool remembers would reach every later child.
"""

import gc
import math
import os
import resource
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any

import psutil

MB = 2**20

_POLL_SECONDS = 0.1, 0.5  # in a job's first second, and later: each look costs milliseconds
_STALL_SECONDS = 60  # a child that uses no CPU for this long is stuck
_UNTIMED_SECONDS = 120  # the CPU cap of the warm-up, and that of the digest
_SHORT_SECONDS = 0.1  # a job below this is repeated


class Status(StrEnum):
    """How a job ended."""

    SOLVED = "solved"
    PARTIAL = "partial"
    TIME = "out of time"
    MEMORY = "out of memory"
    ERROR = "error"


class Unsolved(Exception):
    """Raised by a job or its digest when the tool itself says that its answer is partial."""


@dataclass(frozen=True)
class Caps:
    """The CPU seconds and resident bytes that a job and its subprocesses may use.

    At the CPU cap the job gets SIGXCPU, which it may handle to stop. If it ends within `grace`
    more seconds it is out of time all the same, but gets to say why.
    """

    seconds: float = 60
    memory: int = 4096 * MB
    grace: float = 0


@dataclass(frozen=True)
class Measurement:
    """CPU `seconds`, `peak` resident bytes, and by how many bytes the job `grew` the process."""

    status: Status
    seconds: float
    peak: int = 0
    grew: int = 0
    answer: Any = None
    reason: str = ""

    @property
    def solved(self) -> bool:
        """Whether the job gave its whole answer within its caps."""
        return self.status == Status.SOLVED

    def under(self, caps: Caps) -> "Measurement":
        """Return this measurement, without its answer if it passed a cap."""
        if self.seconds > caps.seconds:
            return replace(self, status=Status.TIME, answer=None)
        if self.peak > caps.memory:
            return replace(self, status=Status.MEMORY, answer=None)
        return self


def measure(
    job: Callable[[], Any],
    caps: Caps,
    *,
    warm_up: Callable[[], object] = lambda: None,
    digest: Callable[[Any], Any] = lambda value: value,
    repeats: int = 3,
) -> Measurement:
    """Time `job()` in a fresh child. A very short job gets the best of `repeats` children.

    `warm_up()` runs before the clock starts, and `digest(value)` after it stops. What the
    digest returns is the measurement's `answer`, and must pickle. The child's output is dropped.
    """
    best = _measure_once(job, caps, warm_up, digest)
    if best.solved and best.seconds < _SHORT_SECONDS:
        for _ in range(repeats - 1):
            again = _measure_once(job, caps, warm_up, lambda value: None)
            if again.solved and again.seconds < best.seconds:
                best = replace(best, seconds=again.seconds)
    return best


def _measure_once(
    job: Callable[[], Any],
    caps: Caps,
    warm_up: Callable[[], object],
    digest: Callable[[Any], Any],
) -> Measurement:
    receiver, sender = Pipe(duplex=False)
    pid = os.fork()
    if pid == 0:
        try:
            _isolate()
            sender.send(_run(job, warm_up, digest, sender))
        finally:
            os._exit(0)
    sender.close()
    # Only the parent enforces the caps, so it must not end without ending the child.
    on_termination = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        found = _watch(psutil.Process(pid), receiver, caps)
    finally:
        signal.signal(signal.SIGTERM, on_termination)
        receiver.close()
        for kill in (os.killpg, os.kill):  # the child may not have its own group yet
            with suppress(ProcessLookupError, PermissionError):
                kill(pid, signal.SIGKILL)
        _, exit_status = os.waitpid(pid, 0)
    if found.status == Status.ERROR:
        code = os.waitstatus_to_exitcode(exit_status)
        return replace(found, reason=found.reason or f"the process died with status {code}")
    return found.under(caps)


def _isolate() -> None:
    """Give this child its own process group, one core and no terminal."""
    os.setpgid(0, 0)
    gc.freeze()  # no tool should pay for collecting another's modules
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {psutil.Process().cpu_num()})
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
        os.dup2(nowhere, stream)


def _run(
    job: Callable[[], Any],
    warm_up: Callable[[], object],
    digest: Callable[[Any], Any],
    parent: Connection,
) -> Measurement:
    """Run the job in the child, and tell the parent when the clock starts and stops."""
    found = Measurement(Status.SOLVED, 0.0)
    start = None
    try:
        signal.signal(signal.SIGXCPU, signal.SIG_IGN)
        warm_up()
        resident = psutil.Process().memory_info().rss
        parent.send(_cpu_seconds())
        start = _cpu_seconds()
        try:
            value = job()
        finally:
            seconds, peak = _cpu_seconds() - start, _peak_bytes()
            found = Measurement(Status.SOLVED, seconds, peak, max(0, peak - resident))
        # Workers that the job left running have not been counted among its children yet.
        workers = psutil.Process().children(recursive=True)
        found = replace(found, seconds=seconds + _usage(workers)[0])
        parent.send(_cpu_seconds())
        return replace(found, answer=digest(value))
    except Unsolved as error:
        return replace(found, status=Status.PARTIAL, reason=str(error))
    except MemoryError:
        return replace(found, status=Status.MEMORY)
    except BaseException as error:  # a panic in a Rust library is no Exception
        reason = f"{'in the warm-up: ' if start is None else ''}{type(error).__name__}: {error}"
        return replace(found, status=Status.ERROR, reason=" ".join(reason.split())[:200])


def _watch(child: psutil.Process, receiver: Connection, caps: Caps) -> Measurement:
    """Wait for the child's measurement, or until it passes a cap or dies."""
    allowances = iter([_UNTIMED_SECONDS, caps.seconds, _UNTIMED_SECONDS])
    allowance, start, used = next(allowances), 0.0, 0.0
    last_progress = time.monotonic()
    while True:
        if receiver.poll(_POLL_SECONDS[used - start > 1]):
            try:
                message = receiver.recv()
            except EOFError:
                return Measurement(Status.ERROR, max(0.0, used - start))
            if isinstance(message, Measurement):
                return message
            allowance, start = next(allowances), message
            continue
        before = used
        used, resident = _usage([child, *child.children(recursive=True)])
        if used != before:
            last_progress = time.monotonic()
        if resident > caps.memory:
            return Measurement(Status.MEMORY, used - start, resident)
        if used - start > allowance + caps.grace:
            return Measurement(Status.TIME, used - start, resident)
        if used - start > allowance:
            child.send_signal(signal.SIGXCPU)
        if time.monotonic() - last_progress > _STALL_SECONDS:
            return Measurement(Status.ERROR, used - start, resident, reason="the process is stuck")


def _usage(processes: list[psutil.Process]) -> tuple[float, int]:
    """Return the CPU seconds of processes and their ended children, and their resident bytes."""
    seconds, resident = 0.0, 0
    for process in processes:
        with suppress(psutil.Error):
            seconds += math.fsum(process.cpu_times()[:4])
            resident += process.memory_info().rss
    return seconds, resident


def _cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _peak_bytes() -> int:
    whose = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    peak = max(resource.getrusage(who).ru_maxrss for who in whose)
    return peak if sys.platform == "darwin" else peak * 1024
