"""Stable motifs: the smallest sets of node states that sustain themselves.

The solvers that find them are in `engines.py`, and the ASP program is `encodings/motifs.lp`.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from motifctl.circuit.literals import Atoms
from motifctl.formats.analysis import analysis
from motifctl.model.network import Network
from motifctl.model.space import Space, space_order
from motifctl.motifs.components import MotifFinder, independent_groups, reduced_network
from motifctl.motifs.diagram_builder import DiagramBuilder
from motifctl.motifs.engines import ENGINES, Engine, EngineName, check_engine
from motifctl.runtime.budget import Budget
from motifctl.runtime.listing import collect
from motifctl.runtime.result import NOT_IN_JSON, ListResult


@dataclass(frozen=True, kw_only=True)
class Motifs(ListResult[Space], items="motifs"):
    """The motifs of the diagram's root, or with `all` those of the whole diagram."""

    motifs: list[Space]
    all: bool = field(default=False, metadata=NOT_IN_JSON)


def solve_motifs(
    network: Network, engine: type[Engine], *, all: bool, limit: int | None, budget: Budget
) -> Motifs:
    """Return the distinct motifs that `engine` finds, smallest first."""

    def distinct() -> Iterator[Space]:
        _, root = reduced_network(network, budget)
        finder = MotifFinder(root.circuit, budget, engine)
        # Small components answer at once, which matters under a limit.
        components = sorted(finder.components(root), key=lambda one: len(one.signals))
        found: Iterable[Atoms] = finder.motifs(root, components)
        if all:
            found = (
                motif
                for group in independent_groups(root, components)
                for _, _, motif in DiagramBuilder(finder, root, group).unfold()
            )
        seen = set()
        for motif in found:
            if motif not in seen:
                seen.add(motif)
                budget.report(f"{len(seen):,} motifs")
                yield root.circuit.space(motif)

    kept = collect(distinct(), space_order, limit=limit)
    return Motifs(motifs=kept.items, all=all, stopped=kept.stopped)


@analysis
def stable_motifs(
    network: Network,
    *,
    all: bool = False,
    engine: EngineName = "auto",
    max_cycle: int | None = None,
    max_union: int | None = None,
    limit: int | None = None,
    budget: Budget | None = None,
) -> Motifs:
    """Return the smallest sets of node states that sustain themselves once constants percolate.

    With `all`, return every distinct motif of the succession diagram.

    Args:
        engine: What finds the stable motifs; all engines give the same answer. `asp` is clingo,
            `sat` is python-sat, and `auto` takes `sat` for small parts of a network and `asp` for
            large ones. `cycles` is the paper's own procedure: it lists the cycles of the
            expanded network, and joins them into unions.
        max_cycle: The cycle method leaves out cycles of more vertices than this, composite ones
            included. Motifs may then be missing, so the answer is partial.
        max_union: The same cutoff for the unions of several cycles.

    >>> from motifctl import load
    >>> stable_motifs(load("switch").hold("Signal=1")).motifs
    [{'Mature': 1}, {'Diff': 0, 'Stem': 1}, {'Diff': 1, 'Stem': 0}]
    """
    cutoffs = check_engine(engine, max_cycle, max_union, limit)
    budget = budget or Budget()
    if engine == "cycles":
        from motifctl.motifs.cycle_engine import cycle_motifs

        found, stop = cycle_motifs(network, all=all, **cutoffs, limit=limit or None, budget=budget)
        return Motifs(motifs=found, all=all, stopped=stop)
    return solve_motifs(network, ENGINES[engine], all=all, limit=limit or None, budget=budget)
