"""Watching and ending processes: the limits that hold when work does not heed its budget."""

import math
import os
import signal
import sys
import threading
from contextlib import suppress
from time import monotonic

from motifctl.runtime.result import Stop

POLL_SECONDS = 0.025

# What work may take beyond a limit, to stop by itself and hand over its partial result.
GRACE_SECONDS = 1.5
_GRACE_FACTOR = 1.2
_GRACE_BYTES = 32 * 2**20

_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class Watch:
    """Tells when a process has so far overrun `seconds` or `memory` that it must be killed."""

    def __init__(
        self, pid: int, seconds: float | None, memory: int | None, grace: float = GRACE_SECONDS
    ) -> None:
        self._pid = pid
        self._memory = memory
        self._deadline = math.inf if seconds is None else monotonic() + seconds + grace
        self._last_fitted = monotonic()

    def overrun(self) -> Stop | None:
        """Return the limit whose grace is used up, if any."""
        now = monotonic()
        if now >= self._deadline:
            return Stop.TIME
        if self._memory is None:
            return None
        used = resident_bytes(self._pid)
        if used <= self._memory:
            self._last_fitted = now
        too_long = now - self._last_fitted > GRACE_SECONDS
        too_much = used > self._memory * _GRACE_FACTOR + _GRACE_BYTES
        return Stop.MEMORY if too_long or too_much else None


def resident_bytes(pid: int) -> int:
    """Return the memory that a process holds, or 0 if it is gone."""
    if sys.platform == "linux":  # psutil takes longer to import than many an analysis
        with suppress(OSError), open(f"/proc/{pid}/statm", "rb") as pages:
            return int(pages.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
        return 0
    import psutil

    with suppress(psutil.Error):
        return int(psutil.Process(pid).memory_info().rss)
    return 0


def total_memory() -> int:
    """Return the memory of this machine, or that of its container if that is less."""
    if sys.platform != "linux":
        import psutil

        return int(psutil.virtual_memory().total)
    sizes = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for path in _CGROUP_LIMITS:
        with suppress(OSError, ValueError), open(path, "rb") as limit:
            sizes.append(int(limit.read()))
    return min(sizes)


def usable_cores() -> int:
    """Return the number of cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def die_with(lifeline: int) -> None:
    """End this process once the silent pipe that `lifeline` reads has lost its writer.

    On Linux the kernel sees to that, even during a call that holds the interpreter lock.
    """
    if sys.platform == "linux":
        import fcntl

        fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)

    def wait() -> None:
        os.read(lifeline, 1)
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def is_refused_memory(error: BaseException) -> bool:
    """Whether an error means that the system gives no more memory, as under `ulimit -v`."""
    signs = ("can't start new thread", "failed to map segment", "Cannot allocate memory")
    if isinstance(error, RuntimeError | ImportError | OSError):
        return any(sign in str(error) for sign in signs)
    return isinstance(error, MemoryError)


def cause_of_death(code: int) -> tuple[Stop, str]:
    """Return what to make of a process that ended unasked, with `code` or signal `-code`.

    >>> cause_of_death(-11)[1]
    'the analysis crashed (SIGSEGV)'
    """
    names = {-one.value: one.name for one in signal.Signals}
    name = names.get(code, f"exit status {code}")
    if name == "SIGKILL":
        return Stop.MEMORY, "the analysis was killed, most likely by the system for lack of memory"
    hint = ", as a solver does when it is refused memory" if name == "SIGABRT" else ""
    return Stop.UNPROVEN, f"the analysis crashed ({name}){hint}"
