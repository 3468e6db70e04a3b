"""The clock that time limits are measured on. It stands still while code is being compiled.

Compiling happens once after an installation, and can take longer than the analysis that needs
it. If it counted, the same command would time out on its first run and succeed on its second.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

COMPILING = "compiling, a one-time wait that does not count against any time limit"

# Each is called with True when the clock stops, and with False when it goes on.
listeners: list[Callable[[bool], None]] = []

_lock = threading.RLock()
_compilers = 0
# The seconds lost to earlier stops, and the reading at which the clock stands now, if it does.
_state: tuple[float, float | None] = 0.0, None


def now() -> float:
    """Return the seconds since some fixed moment, without those spent on compiling."""
    lost, stopped_at = _state
    return monotonic() - lost if stopped_at is None else stopped_at


def is_stopped() -> bool:
    """Whether something is being compiled right now."""
    return _state[1] is not None


@contextmanager
def compiling() -> Iterator[None]:
    """Stop the clock during a `with` block, for every budget of this process and its supervisor.

    Blocks may nest, or overlap in several threads. Ctrl-C still works meanwhile.

    >>> with compiling():
    ...     now() == now()
    True
    """
    _count_compilers(+1)
    try:
        yield
    finally:
        _count_compilers(-1)


def _count_compilers(change: int) -> None:
    global _compilers, _state
    with _lock:
        _compilers += change
        if bool(_compilers) != is_stopped():
            reading = now()
            _state = monotonic() - reading, reading if _compilers else None
            for listener in listeners:
                listener(is_stopped())
