"""Stable motifs: the smallest sets of node states that sustain themselves."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from motifctl.budget import Budget
from motifctl.landscape.engines import Engine
from motifctl.landscape.expansion import Expansion
from motifctl.landscape.listing import collect
from motifctl.landscape.succession import Succession, independent_groups, reduced_network
from motifctl.model.circuit import Atoms
from motifctl.model.network import Network
from motifctl.model.space import Space, space_order
from motifctl.result import Result


@dataclass(frozen=True, kw_only=True)
class Motifs(Result):
    """The motifs of the diagram's root, or with `all` those of the whole diagram."""

    motifs: list[Space]
    all: bool = field(default=False, metadata={"json": None})


def solve_motifs(
    network: Network, engine: type[Engine], *, all: bool, limit: int | None, budget: Budget
) -> Motifs:
    """Return the distinct motifs that `engine` finds, smallest first."""

    def distinct() -> Iterator[Space]:
        _, root = reduced_network(network, budget)
        succession = Succession(root.circuit, budget, engine)
        # Small components answer at once, which matters under a limit.
        components = sorted(succession.components(root), key=lambda one: len(one.signals))
        found: Iterable[Atoms] = succession.motifs(root, components)
        if all:
            found = (
                motif
                for group in independent_groups(root, components)
                for _, _, motif in Expansion(succession, root, group).unfold()
            )
        seen = set()
        for motif in found:
            if motif not in seen:
                seen.add(motif)
                budget.report(f"{len(seen):,} motifs")
                yield root.circuit.space(motif)

    listing = collect(distinct(), space_order, limit=limit)
    return Motifs(motifs=listing.items, all=all, stopped=listing.stopped)
