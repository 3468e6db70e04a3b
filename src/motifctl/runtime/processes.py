"""What the operating system says about this process and this machine, and how a process ends."""

import os
import signal
import sys
import threading
from contextlib import suppress
from typing import NoReturn

_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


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
        return any(sign in str(error) for sign in signs)
    return isinstance(error, MemoryError)


def exit_now(status: int) -> NoReturn:
    """Exit without the interpreter's shutdown, in which an abandoned solver thread may crash."""
    for stream in sys.stdout, sys.stderr:
        with suppress(BaseException):
            stream.flush()
    os._exit(status)
