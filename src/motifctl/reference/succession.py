"""The paper's cycle method: stable motifs and the succession diagram (Texts S2 A and S3 A)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import networkx as nx

from motifctl.model.network import Network
from motifctl.reference.cycles import consistent_cycles
from motifctl.reference.expanded import closed_components, expanded_network
from motifctl.reference.reduction import PrimeNetwork, Primes
from motifctl.reference.terms import Term, contains_any, states_of
from motifctl.reference.unions import CyclePool
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import require_at_least


class Step(NamedTuple):
    """An edge of the succession diagram: in stage `source`, fixing `motif` leads to `target`."""

    source: Term
    motif: Term
    target: Term


class CycleMethod:
    """Finds the stable motifs of a network and of its reduced networks, and remembers them.

    `max_cycle` and `max_union` are the paper's cutoffs: the most vertices of the expanded
    network in a cycle, and in a union of cycles. With either, motifs may be missed.

    >>> from motifctl import loads
    >>> method = CycleMethod(loads("a, a & b\\nb, a", format="bnet"), Budget())
    >>> [method.network.states(motif) for motif in method.motifs(0)]
    [{'a': 0}, {'a': 1, 'b': 1}]
    """

    def __init__(
        self,
        network: Network,
        budget: Budget,
        *,
        max_cycle: int | None = None,
        max_union: int | None = None,
    ) -> None:
        require_at_least(1, max_cycle=max_cycle, max_union=max_union)
        self.network = PrimeNetwork(network, budget)
        self.has_cutoff = max_cycle is not None or max_union is not None
        self._max_cycle, self._max_union = max_cycle, max_union
        self._least_cutoff = min(filter(None, (max_cycle, max_union)), default=math.inf)
        self._expanded: set[Term] = set()
        self._of_space: dict[Term, list[Term]] = {}
        self._of_component: dict[frozenset[tuple[Term, Term]], list[Term]] = {}

    @property
    def budget(self) -> Budget:
        """The budget of all further work. What was found under an earlier one is kept."""
        return self.network.budget

    @budget.setter
    def budget(self, budget: Budget) -> None:
        self.network.budget = budget

    def motifs(self, space: Term) -> Iterator[Term]:
        """Yield the stable motifs of a percolated space, as they are found."""
        if space in self._of_space:
            yield from self._of_space[space]
            return
        primes = self.network.reduced(space)
        graph = expanded_network(primes, self.budget)
        # A motif holds the inputs of its composite nodes, so it lies in one of these.
        components = list(closed_components(graph, lambda vertex: vertex, self.budget))
        found = []
        for component in sorted(components, key=lambda part: (len(part), min(part))):
            for motif in self._motifs_of_component(component, primes):
                found.append(motif)
                yield motif
        self._of_space[space] = found
        if all(len(component) <= self._least_cutoff for component in components):
            self._expanded.add(space)

    def steps(self, space: Term) -> Iterator[Step]:
        """Yield the edges that leave a stage."""
        for motif in self.motifs(space):
            yield Step(space, motif, self.network.percolate(space, motif))

    def diagram(self) -> Iterator[Step]:
        """Yield every edge of the succession diagram, breadth first from the root, which is 0."""
        spaces, seen = [0], {0}
        for done, space in enumerate(spaces):
            self.budget.report(f"cycles at stage {done + 1:,} of {len(spaces):,}")
            for step in self.steps(space):
                self.budget.check()
                if step.target not in seen:
                    seen.add(step.target)
                    spaces.append(step.target)
                yield step

    def is_expanded(self, space: Term) -> bool:
        """Whether a space's motifs have all been found, with none lost to a cutoff."""
        return space in self._expanded

    def _motifs_of_component(self, component: nx.DiGraph, primes: Primes) -> Iterator[Term]:
        key = frozenset(component.edges)
        if key in self._of_component:
            yield from self._of_component[key]
            return
        cycles = consistent_cycles(
            component, self.budget, max_cycle=self._max_cycle, with_inputs=True
        )
        found = []
        for motif in CyclePool(cycles, self.budget).closed_unions(self._max_union):
            # A cutoff can hide a motif but not a union around it, which is then no motif.
            if not self.has_cutoff or self._is_smallest(motif, primes):
                found.append(motif)
                yield motif
        self._of_component[key] = found

    def _is_smallest(self, motif: Term, primes: Primes) -> bool:
        """Whether no part of a motif sustains itself. Each state is left out in turn."""
        for left_out in states_of(motif):
            rest, before = motif ^ left_out, 0
            while rest and rest != before:
                self.budget.check()
                before = rest
                rest = sum(one for one in states_of(rest) if contains_any(before, primes[one]))
            if rest:
                return False
        return True
