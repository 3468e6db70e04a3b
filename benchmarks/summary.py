"""From rows of measurements to solved counts and ratios."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import geometric_mean, median
from typing import NamedTuple

from benchmarks.harness import MB, Measurement, Status
from benchmarks.runner import CHECKOUT, OURS, Row

SLOW_SECONDS = 0.1
VERY_SLOW_SECONDS = 1
_WORST = 5


class Pair(NamedTuple):
    """Our seconds and a peer's, on a query that both solved."""

    id: str
    ours: float
    theirs: float

    @property
    def ratio(self) -> float:
        """How many times as fast we are."""
        return self.theirs / self.ours


def pairs(rows: Sequence[Row], peers: Sequence[str]) -> list[Pair]:
    """Pair our time with the least time of `peers`, wherever we and one of them finished."""
    found = []
    for row in rows:
        times = [row.found[peer].seconds for peer in peers if _solved(row, peer)]
        if times and _solved(row, OURS):
            found.append(Pair(row.query.id, row.found[OURS].seconds, min(times)))
    return found


def capped_pairs(rows: Sequence[Row], peers: Sequence[str]) -> list[Pair]:
    """Pair our time with the cap, wherever we finished and all `peers` ran out of time.

    The ratio of such a pair is a lower bound.
    """
    return [
        Pair(row.query.id, row.found[OURS].seconds, min(row.found[peer].seconds for peer in peers))
        for row in rows
        if _solved(row, OURS)
        and all(peer in row.found and row.found[peer].status == Status.TIME for peer in peers)
    ]


def describe_row(row: Row) -> str:
    """Return one line with each tool's measurement."""
    cells = (f"{name} {_describe(found)}" for name, found in row.found.items())
    return f"{row.query.id:<12} " + "  ".join(f"{cell:<42}" for cell in cells).rstrip()


def summarise(rows: Sequence[Row], peers: Sequence[str]) -> Iterator[str]:
    """Yield the lines of a suite's summary."""
    groups = {peer: [peer] for peer in peers}
    if len(others := [peer for peer in peers if peer != CHECKOUT]) > 1:
        groups["the faster peer"] = others
    for name, tools in ({OURS: [OURS]} | groups).items():
        asked = [row for row in rows if any(tool in row.found for tool in tools)]
        solved = sum(any(_solved(row, tool) for tool in tools) for row in asked)
        if asked:
            yield f"Solved by {name}: {solved} of {len(asked)}"
    for name, tools in groups.items():
        yield from _ratios(name, pairs(rows, tools), capped_pairs(rows, tools))
    yield from _own_results([row for row in rows if OURS in row.found])


def scaling(rows: Sequence[Row]) -> Iterator[str]:
    """Yield our time and memory by size, for rows whose id is `nodes/seed`."""
    sizes: dict[int, list[Measurement]] = defaultdict(list)
    for row in rows:
        if _solved(row, OURS):
            sizes[int(row.query.id.partition("/")[0])].append(row.found[OURS])
    before = None
    for nodes, found in sorted(sizes.items()):
        seconds = geometric_mean(one.seconds for one in found)
        grew = geometric_mean(max(one.grew, 1) for one in found)
        peak = max(one.peak for one in found)
        line = (
            f"{nodes:,} nodes: {seconds:.3f} s, grows by {grew / MB:.1f} MB, peak {peak // MB} MB"
        )
        if before:
            line += f"; {seconds / before[0]:.1f} times the time, {grew / before[1]:.1f} the memory"
        yield line
        before = seconds, grew


def _ratios(peer: str, both: list[Pair], capped: list[Pair]) -> Iterator[str]:
    if not both and not capped:
        return
    yield f"\nAgainst {peer}, by geometric mean:"
    groups = {"that both solve": both} | {
        f"that take it over {seconds} s": [pair for pair in both if pair.theirs > seconds]
        for seconds in (SLOW_SECONDS, VERY_SLOW_SECONDS)
    }
    for where, some in groups.items():
        if some:
            ratio = geometric_mean(pair.ratio for pair in some)
            yield f"  {ratio:.2f} times as fast on the {len(some)} {where}"
    very_slow = [pair for pair in both + capped if pair.theirs > VERY_SLOW_SECONDS]
    if capped and very_slow:
        ratio = geometric_mean(pair.ratio for pair in very_slow)
        yield (
            f"  at least {ratio:.2f} times as fast on the {len(very_slow)} over "
            f"{VERY_SLOW_SECONDS} s, with those where it ran out of time"
        )
    noticeable = [pair for pair in both if max(pair.ours, pair.theirs) > SLOW_SECONDS]
    for some, where in (
        (both, ""),
        (noticeable, f" where either takes over {SLOW_SECONDS} s"),
        (very_slow, f" where it takes over {VERY_SLOW_SECONDS} s"),
    ):
        if worst := sorted(some, key=lambda pair: pair.ratio)[:_WORST]:
            yield f"  worst{where}: " + ", ".join(f"{one.id} ({one.ratio:.2f})" for one in worst)


def _own_results(rows: list[Row]) -> Iterator[str]:
    times = {row.query.id: row.found[OURS].seconds for row in rows if _solved(row, OURS)}
    if times:
        slowest = sorted(times, key=times.get, reverse=True)[:_WORST]
        yield f"\nSlowest for {OURS}: " + ", ".join(f"{id} ({times[id]:.3f} s)" for id in slowest)
        peak = max(row.found[OURS].peak for row in rows if _solved(row, OURS))
        yield f"Median: {median(times.values()):.3f} s. Largest peak: {peak // MB} MB."
    if unsolved := [row for row in rows if not _solved(row, OURS)]:
        yield f"\nLeft unsolved by {OURS}:"
    for row in unsolved:
        found = row.found[OURS]
        solvers = [tool for tool in row.found if _solved(row, tool)]
        line = ": ".join(filter(None, [row.query.id, found.status, found.reason]))
        yield f"  {line}" + (f" (solved by {', '.join(solvers)})" if solvers else "")


def _solved(row: Row, tool: str) -> bool:
    return tool in row.found and row.found[tool].solved


def _describe(found: Measurement) -> str:
    if not found.solved:
        return f"{found.status} after {found.seconds:.1f} s"
    return f"{found.seconds:.4f} s, {found.peak // MB} MB, n={found.answer['count']}"
