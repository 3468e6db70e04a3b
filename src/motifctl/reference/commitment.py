"""Step 2 of motif control without a solver: does a stage commit the network to one leaf?

It does if only that leaf lies below it, and no motif-avoidant attractor lies on the way.
"""

from collections.abc import Iterable

from motifctl.model.network import Network
from motifctl.reference.oscillations import oscillating_components
from motifctl.reference.state_graph import SMALL, StateGraph
from motifctl.reference.substitution import reduce_network
from motifctl.reference.succession import CycleMethod, Step
from motifctl.reference.terms import Term


class Commitment:
    """Tells whether every attractor of a stage lies in a given leaf. It needs the whole diagram."""

    def __init__(self, method: CycleMethod, steps: Iterable[Step]) -> None:
        self._method = method
        self._children: dict[Term, set[Term]] = {0: set()}
        for step in steps:
            method.budget.check()
            self._children.setdefault(step.source, set()).add(step.target)
            self._children.setdefault(step.target, set())
        self._sole_leaf: dict[Term, Term | None] = {}
        for space in sorted(self._children, key=int.bit_count, reverse=True):
            method.budget.check()
            below = {self._sole_leaf[child] for child in self._children[space]} or {space}
            self._sole_leaf[space] = below.pop() if len(below) == 1 else None
        self._avoidant: dict[Term, bool | None] = {}

    def commits(self, space: Term, leaf: Term) -> bool | None:
        """Whether every attractor of the stage `space` lies in `leaf`.

        None means that there may be a motif-avoidant attractor, in a part of the network that is
        too large for the state graph.
        """
        if self._sole_leaf[space] != leaf:
            return False
        verdict: bool | None = True
        below, seen = [space], {space}
        for stage in below:
            self._method.budget.check()
            if stage != leaf:
                if stage not in self._avoidant:
                    self._avoidant[stage] = self._holds_motif_avoidant_attractor(stage)
                if self._avoidant[stage]:
                    return False
                if self._avoidant[stage] is None:
                    verdict = None
            below.extend(self._children[stage] - seen)
            seen |= self._children[stage]
        return verdict

    def _holds_motif_avoidant_attractor(self, space: Term) -> bool | None:
        method, primes = self._method, self._method.network
        motifs = list(method.motifs(space))
        marked = [one.reach for one in oscillating_components(method, space) if one.marked]
        if not all(any(motif & reach for reach in marked) for motif in motifs):
            return False
        _, free = reduce_network(primes.free, primes.states(space), method.budget)
        if len(free.nodes) <= SMALL:
            return self._can_avoid_motifs(free)
        # Such an attractor would show in every part that nothing else influences.
        parts = (free.upstream(primes.states(motif)) for motif in motifs)
        if all(self._can_avoid_motifs(part) for part in parts if len(part.nodes) <= SMALL):
            return None
        return False

    def _can_avoid_motifs(self, network: Network) -> bool:
        graph = StateGraph(network, self._method.budget)
        return any(not graph.trap_space(one.fixed) for one in graph.attractors())
