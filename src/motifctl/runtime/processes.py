"""What the operating system says about this process and this machine, and how a process ends."""

import math
import os
import signal
import sys
import threading
from contextlib import suppress
from typing import NoReturn

ONE_CORE = "MOTIFCTL_IS_WORKER"  # set in a worker process, as others use the other cores

_M_ARENA_MAX = -8
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def resident_bytes(pid: int) -> int:
    """Return the memory that a process holds, or 0 if it is gone."""
    if sys.platform == "linux":  # psutil takes longer to import than many an analysis
        return _statm_bytes(pid, 1)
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


def free_address_space() -> int | None:
    """Return the bytes that this process may still reserve under `ulimit -v` and `ulimit -d`.

    Return None if there is no such limit. Only Linux enforces them.
    """
    if sys.platform != "linux":
        return None
    import resource

    free = []
    for limit, column in (resource.RLIMIT_AS, 0), (resource.RLIMIT_DATA, 5):
        most = resource.getrlimit(limit)[0]
        if most != resource.RLIM_INFINITY:
            free.append(most - _statm_bytes(os.getpid(), column))
    return min(free, default=None)


def cpu_limit() -> float:
    """Return the seconds of CPU time that a process may use under `ulimit -t`."""
    if sys.platform == "win32":
        return math.inf
    import resource

    most = resource.getrlimit(resource.RLIMIT_CPU)[1]
    return math.inf if most == resource.RLIM_INFINITY else most


def memory_kills() -> int:
    """Return how many processes Linux has killed for lack of memory, or else 0."""
    with suppress(OSError, IndexError), open("/proc/vmstat", "rb") as counters:
        return int(counters.read().partition(b"oom_kill ")[2].split()[0])
    return 0


def spare_address_space() -> None:
    """Under such a limit, keep glibc from reserving 64 MB for each thread of this process."""
    if free_address_space() is not None:
        import ctypes

        with suppress(AttributeError):  # other C libraries have no such setting
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def _statm_bytes(pid: int, column: int) -> int:
    """Return one of the sizes that Linux lists for a process, or 0 if it is gone."""
    with suppress(OSError), open(f"/proc/{pid}/statm", "rb") as pages:
        return int(pages.read().split()[column]) * os.sysconf("SC_PAGE_SIZE")
    return 0


def usable_cores() -> int:
    """Return the number of cores that this process may keep busy."""
    if ONE_CORE in os.environ:
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def die_with(lifeline: int) -> None:
    """End this process as soon as its parent is gone.

    `lifeline` reads a pipe that only the parent can write to. Nothing is ever written, so a read
    returns exactly when the parent has ended. On Linux the kernel kills this process then, even
    during a call that holds the interpreter lock.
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
        # A library that fails to load may wrap the system's error in one of its own.
        cause = error.__cause__ or error.__context__
        is_wrapped = cause is not None and is_refused_memory(cause)
        return is_wrapped or any(sign in str(error) for sign in signs)
    return isinstance(error, MemoryError)


def exit_now(status: int) -> NoReturn:
    """Exit without the interpreter's shutdown, in which an abandoned solver thread may crash."""
    for stream in sys.stdout, sys.stderr:
        with suppress(BaseException):
            stream.flush()
    os._exit(status)
