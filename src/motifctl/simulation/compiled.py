"""How the inner loops are compiled, and the random numbers that they draw."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def kernel(function: F) -> F:
    """Compile `function` on first use, to run outside the interpreter lock.

    Without fast math, a result does not depend on how the compiler batches the arithmetic.
    """
    try:
        return cast(F, numba.njit(function, nogil=True, error_model="numpy", cache=True))
    except RuntimeError:  # no folder can be written, so each process compiles for itself
        return cast(F, numba.njit(function, nogil=True, error_model="numpy"))


def inlined(function: F) -> F:
    """Compile `function` into each kernel that calls it."""
    return cast(F, numba.njit(function, inline="always", error_model="numpy"))


@kernel
def random_bits(key: np.uint64, position: int) -> np.uint64:
    """Return the number at `position` in the SplitMix64 stream `key`."""
    bits = key + np.uint64(position + 1) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def uniform(key: np.uint64, position: int) -> float:
    """Return the number at `position` in the stream `key`, strictly between 0 and 1."""
    return (np.int64(random_bits(key, position) >> np.uint64(13)) + 0.5) * 2.0**-51


def stream(seed: int, purpose: str) -> np.uint64:
    """Return the key of a stream. Streams of different seeds or purposes are independent."""
    from hashlib import blake2b

    digest = blake2b(f"{purpose} {seed}".encode(), digest_size=8).digest()
    return np.uint64(int.from_bytes(digest, "little"))
