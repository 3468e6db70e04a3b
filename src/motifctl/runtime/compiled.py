"""How the inner loops are compiled and cached, and the random numbers that they draw."""

import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from hashlib import blake2b
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event, options
from numba.extending import register_jitable

from motifctl.runtime import clock

F = TypeVar("F", bound=Callable[..., Any])

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
# Without fast math, a result does not depend on how the compiler batches the arithmetic.
OPTIONS: dict[str, object] = {"error_model": "numpy"}
# No compiled function creates an array, so none needs reference counts, which are slow both to
# compile and to run. The option is private; a numba without it gives the same results.
if hasattr(getattr(options, "DefaultOptions", None), "_nrt"):
    OPTIONS["_nrt"] = False


def kernel(function: F) -> F:
    """Return `function` compiled, for Python to call, always with arguments of the same types.

    It runs outside the interpreter lock. The first call loads it from numba's cache, or else
    compiles it while the clock of all time limits stands still. A damaged cache is replaced,
    and one that cannot be written is done without. The function must not create arrays.

    The cache is keyed by this file and by those in the function's own folder. So the helpers,
    constants and named tuples that are compiled into the function must come from there.
    """
    lock, compiled, named = threading.Lock(), None, _named_after_sources(function)

    def call(*arguments: Any) -> Any:
        nonlocal compiled
        with lock:
            if compiled is None:
                with event.install_listener("numba:compile", _ClockStopper()):
                    compiled = _compile(named, tuple(map(numba.typeof, arguments)))
        return compiled(*arguments)

    return cast(F, call)


def helper(function: F) -> F:
    """Return `function` compiled as a part of the kernels that call it. Python must not call it."""
    return cast(F, numba.njit(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS))


def inlined(function: F) -> F:
    """Like `helper`, but always copied into its callers: for the innermost loops."""
    return cast(
        F,
        numba.njit(
            function, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, **OPTIONS
        ),
    )


def callable_from_kernels(*functions: Callable[..., Any]) -> None:
    """Let kernels call these plain functions, which Python can go on calling as they are."""
    for function in functions:
        register_jitable(**OPTIONS)(function)


def _named_after_sources(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return a copy of `function` with a digest of the source files in its name.

    numba notices changes to a function's own file only, but keeps one cache for each name.
    """
    files = [Path(__file__), *sorted(Path(function.__code__.co_filename).parent.glob("[!.]*.py"))]
    digest = blake2b(b"".join(map(Path.read_bytes, files)), digest_size=8).hexdigest()
    copy = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    copy.__qualname__ += f"_{digest}"
    return copy


def _compile(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    # A damaged cache can raise nearly anything, as it is unpickled. An error that is not due to
    # the cache is raised again by the last attempt, which uses none.
    for is_damaged in (False, True):
        cached = None
        with suppress(Exception):
            cached = numba.njit(function, nogil=True, no_cfunc_wrapper=True, cache=True, **OPTIONS)
            if is_damaged:
                cached.recompile()  # this empties the cache
            cached.compile(signature)
        if cached is not None and cached.signatures:  # even if it could not be saved
            return cached
    return numba.njit([signature], nogil=True, no_cfunc_wrapper=True, **OPTIONS)(function)


class _ClockStopper(event.Listener):  # type: ignore[misc]
    """Stops the clock while numba compiles in this thread. Loading from the cache is no event."""

    def __init__(self) -> None:
        self._thread = threading.current_thread()
        self._stops: list[ExitStack] = []

    def on_start(self, _: object) -> None:
        if threading.current_thread() is self._thread:
            self._stops.append(ExitStack())
            self._stops[-1].enter_context(clock.compiling())

    def on_end(self, _: object) -> None:
        if threading.current_thread() is self._thread:
            self._stops.pop().close()


@helper
def random_bits(key: np.uint64, position: int) -> np.uint64:
    """Return the number at `position` in the SplitMix64 stream `key`."""
    bits = key + np.uint64(position + 1) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@helper
def uniform(key: np.uint64, position: int) -> float:
    """Return the number at `position` in the stream `key`, strictly between 0 and 1."""
    return (np.int64(random_bits(key, position) >> np.uint64(13)) + 0.5) * 2.0**-51


def stream(seed: int, purpose: str) -> np.uint64:
    """Return the key of a stream. Streams of different seeds or purposes are independent."""
    digest = blake2b(f"{purpose} {seed}".encode(), digest_size=8).digest()
    return np.uint64(int.from_bytes(digest, "little"))
