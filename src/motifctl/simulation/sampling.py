"""Many runs on several threads, within a budget, and what they say about a probability."""

import math
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing
from time import monotonic
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Protocol, TypeAlias, TypeVar

from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.processes import usable_cores
from motifctl.runtime.result import Stop

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Sums: TypeAlias = "NDArray[np.int64]"
S = TypeVar("S", covariant=True)  # `Sums`, or anything else that adds up with `+=`

_CHUNK_SECONDS = 0.05
_Z95 = 1.959963984540054


class Sampler(Protocol[S]):
    """Makes numbered runs. A run depends only on its number, never on its chunk."""

    smallest_chunk: int
    largest_chunk: int

    def __call__(self, runs: range) -> S:
        """Return sums over `runs`. They are whole numbers, so that they add up exactly."""

    def halt(self) -> None:
        """Make the calls in progress return soon, with sums that mean nothing."""


class Sample(NamedTuple, Generic[S]):
    """The sums over the first `runs` runs. They are None if no run was made."""

    runs: int
    sums: S | None
    stopped: Stop | None


def sample(
    prepare: Callable[[], Sampler[S]], runs: int, workers: int | None, budget: Budget, subject: str
) -> Sample[S]:
    """Make `runs` runs, or as many as the budget allows. Progress reports name the `subject`.

    Chunks count in order, so a partial sample does not favour the runs that end quickly.
    """
    done = 0
    total: Any = None
    with Stoppable() as work:
        budget.report("preparing the simulator")
        sampler = budget.run(lambda: _compiled(prepare()))
        with closing(_chunks(sampler, runs, workers, budget, subject)) as chunks:
            for made, sums in chunks:
                if total is None:
                    total = sums
                else:
                    total += sums
                done += made
    return Sample(done, total, work.stopped)


def _chunks(
    sampler: Sampler[S], runs: int, workers: int | None, budget: Budget, subject: str
) -> Generator[tuple[int, S], None, None]:
    """Yield the size and the sums of each chunk of runs, in order. Quick chunks grow."""
    threads = min(workers or usable_cores(), 4 * usable_cores())
    size, queued, done = sampler.smallest_chunk, 0, 0
    pending: deque[tuple[range, Future[tuple[S, float]]]] = deque()
    pool = ThreadPoolExecutor(threads)
    try:
        while done < runs:
            while queued < runs and len(pending) < 2 * threads:
                chunk = range(queued, min(queued + size, runs))
                pending.append((chunk, pool.submit(_timed, sampler, chunk)))
                queued = chunk.stop
            budget.report(f"{subject}: {done:,} of {runs:,} runs")
            if wait([pending[0][1]], _CHUNK_SECONDS).done:
                chunk, future = pending.popleft()
                sums, seconds = future.result()
                done = chunk.stop
                yield len(chunk), sums
                if seconds < _CHUNK_SECONDS / 2:
                    size = max(size, min(2 * len(chunk), sampler.largest_chunk))
    finally:
        sampler.halt()
        pool.shutdown(cancel_futures=True)


def _compiled(sampler: Sampler[S]) -> Sampler[S]:
    """Call a sampler on no runs: compiling cannot be halted, so it must not happen in the pool."""
    sampler(range(0))
    return sampler


def _timed(sampler: Sampler[S], runs: range) -> tuple[S, float]:
    started = monotonic()
    return sampler(runs), monotonic() - started


def wilson_interval(fraction: float, runs: float, z: float = _Z95) -> tuple[float, float]:
    """Return Wilson's score interval for a probability, by default at 95%.

    >>> [round(end, 4) for end in wilson_interval(0.5, 100)]
    [0.4038, 0.5962]
    """
    pull = z * z / runs
    centre = (fraction + pull / 2) / (1 + pull)
    half = math.sqrt(pull * fraction * (1 - fraction) + pull * pull / 4) / (1 + pull)
    return 0.0 if fraction == 0 else centre - half, 1.0 if fraction == 1 else centre + half


def effective_runs(groups: Sequence[tuple[int, int]]) -> float:
    """Return how many independent runs some groups of (runs, hits) are worth.

    Runs that share drawn parameters end alike, and so say less than their number suggests.
    This is Korn and Graubard's effective size, which also allows for the groups being few.

    >>> round(effective_runs([(100, 100), (100, 0)] * 20))
    37
    """
    runs, hits = map(sum, zip(*groups, strict=True))
    fraction = hits / runs
    scatter = sum((won - fraction * made) ** 2 for made, won in groups) / runs**2
    if len(groups) < 2 or scatter == 0:
        return float(runs)
    variance = scatter * len(groups) / (len(groups) - 1)
    caution = (_Z95 / _student95(len(groups) - 1)) ** 2
    return float(min(runs, caution * fraction * (1 - fraction) / variance))


def _student95(freedom: int) -> float:
    """Return the two-sided 95% point of Student's t, to within 2%."""
    return {1: 12.71, 2: 4.30, 3: 3.18}.get(freedom, _Z95 + 2.372 / freedom + 2.823 / freedom**2)
