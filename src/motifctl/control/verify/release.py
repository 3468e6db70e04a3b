"""What happens when a hold is released: which held attractors can go on to miss the target?

A transition of a network with held nodes is also one of the untouched network. So after the
release the states of a held attractor can still reach each other, and one of them stands for
all. That is not so for a held edge, and there the whole attractor is the start.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain, filterfalse
from typing import TYPE_CHECKING

from motifctl.attractor_search.behaviours import AttractorFinder
from motifctl.attractor_search.blocks import is_input
from motifctl.attractor_search.enumeration import attractors_in
from motifctl.attractor_search.escapes import Escape, Escapes, StartStates, overwritten
from motifctl.attractor_search.patterns import Evidence
from motifctl.attractor_search.reachability import Reachability
from motifctl.attractor_search.trap_finder import OpenSettings
from motifctl.attractor_search.unwanted import Unwanted
from motifctl.circuit.lemma import (
    CoreLemma,
    Goal,
    Lemma,
    TrapLemma,
    derivation,
    justify,
    same_upstream,
)
from motifctl.circuit.literals import (
    NOTHING_HELD,
    Held,
    State,
    Subspace,
    literals_of,
    node_of,
    opposite,
    signal_of,
)
from motifctl.circuit.reduction import Reduction, enclosing_trap
from motifctl.model.graph import strong_components
from motifctl.runtime import tuning
from motifctl.runtime.workspace import Unproven

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction


class FailingAfterRelease:
    """The attractors of a held network from which, after release, one of `misses` can be reached.

    Below, such an attractor is said to be *at fault*. This is itself a kind of `Unwanted`.
    """

    def __init__(
        self,
        finder: AttractorFinder,
        misses: Unwanted,
        escapes: Escapes,
        switches_off: Subspace,
    ) -> None:
        self._finder = finder
        self._misses = misses
        self.nodes = range(finder.circuit.size)
        self._escapes = escapes
        self._switches_off = frozenset(switches_off)

    def find(
        self, held: Held, within: Subspace = (), among: OpenSettings | None = None
    ) -> Evidence | None:
        """See `Unwanted`. Walks head for a trap space that outlasts the release, and is safe."""
        finder, walker = self._finder, self._finder.walker
        space = finder.percolation([*held, *within])
        if isinstance(self._as_a_whole(space), Lemma):
            return None
        with finder.candidates_left(among) as (topics, doubtful):
            for state in finder.lemmas.candidates([self, *topics], held, space.atoms):
                walker.place(state, held)
                walker.walk(None, tuning.QUICK_ROUNDS)
                trap, path = finder.enter_enclosing_trap(), walker.path
                topic: object = self
                found = self._as_a_whole(trap)
                if found is None and (reason := self.rules_out(held, trap.atoms)) is not None:
                    found = finder.throughout(trap.sure, reason)
                if found is None:
                    found = same_upstream(trap, range(finder.circuit.size))
                    try:
                        found = self._one_by_one(trap, held) or found
                    except Unproven:
                        topic = doubtful
                if isinstance(found, Evidence):
                    return found
                walker.place(state, held)
                walker.follow(path)
                finder.lemmas.learn(topic, walker.lemma(found))
            if finder.lemmas.count(doubtful):
                raise Unproven
        return None

    def doomed(
        self, graph: Reachability, states: "BCDDFunction", most_nodes: int, still: Subspace
    ) -> "BCDDFunction":
        """See `Unwanted`: the states from which a release into a miss always stays possible."""
        off, resting = self._switches_off, graph.at_rest(states, still)
        # These have every attractor. The fewer they are, the less is reached after the release.
        late = resting | states & ~graph.backward(resting, states, most_nodes, still)
        after = graph.forward(graph.overwrite(late, off), most_nodes, off)
        lost = graph.backward(
            self._misses.doomed(graph, after, most_nodes, off), after, most_nodes, off
        )
        safe = late & ~graph.backward(graph.whatever(lost, off), late, most_nodes, still)
        return late & ~graph.backward(safe, late, most_nodes, still)

    def rules_out(self, held: Held, within: Subspace) -> CoreLemma | None:
        """Try to prove by walks that every attractor in the held trap space `within` is at fault.

        Return what the proof needs of the trap space and of the hold, or None if a walk fails.
        """
        lemmas, off = self._finder.lemmas, self._switches_off
        for state in lemmas.candidates([self._misses], held, within):
            escape = self._escapes.find(
                StartStates(state), self._misses, overwrite=off, only_walks=True
            )
            if escape is None:
                return None
            lemmas.learn(self._misses, Goal(escape.lemma.cube - off))
        return lemmas.reason(held, within)

    def escape(self, state: State, fixed: Sequence[int], held: Held) -> Escape | None:
        """Return a path after release from the held attractor with `state` and `fixed` atoms."""
        has_edge = not self._switches_off.isdisjoint(map(opposite, held))
        starts = StartStates(tuple(fixed), state, held) if has_edge else StartStates(state)
        return self._escapes.find(starts, self._misses, overwrite=self._switches_off)

    def _as_a_whole(self, trap: Reduction) -> TrapLemma | Evidence | None:
        """Judge all attractors of a held trap space at once, by what outlasts the release.

        Return a trap space around it in which none is at fault, or evidence that all are.
        """
        circuit, is_sure = self._finder.circuit, trap.sure.__getitem__
        lasting = enclosing_trap(circuit, overwritten(trap.atoms, self._switches_off))
        try:
            miss = self._misses.find(NOTHING_HELD, lasting)
        except Unproven:
            return None
        if miss is None:
            space = self._finder.percolation(lasting)
            after = same_upstream(space, self._misses.nodes)
            given = Reduction.substitution(circuit, lasting).sure.__getitem__
            support = justify(
                circuit, filter(given, derivation(space, set(lasting), after.cube)), given
            )
            return justify(circuit, sorted(support.cube - self._switches_off), is_sure)
        if miss.state:
            return None
        drivers, ahead = self._drivers(lasting)
        if ahead.fixes(miss.lemma.cube):
            atoms = drivers.intersection(
                derivation(self._finder.percolation(drivers), drivers, miss.lemma.cube)
            )
        elif not trap.fixes(atoms := miss.lemma.cube - self._switches_off):
            return None
        return Evidence(justify(circuit, sorted(atoms), is_sure))

    def _drivers(self, trap: Subspace) -> tuple[frozenset[int], Reduction]:
        """Return few atoms of a trap space that percolate to all of it, and that percolation.

        Any state with these atoms can get in. So a lemma need not name the nodes that merely
        follow them, and then refutes the holds on those nodes too.
        """
        circuit = self._finder.circuit
        drivers = sorted(atom for atom in trap if is_input(circuit, node_of(atom)))
        space = self._finder.percolation(drivers)
        for atom in sorted(filterfalse(space.sure.__getitem__, trap), key=self._rank.__getitem__):
            if not space.sure[atom]:
                drivers.append(atom)
                space = space.fix([atom])
        return frozenset(drivers), space

    @cached_property
    def _rank(self) -> dict[int, int]:
        """For each literal a number, which is lower upstream."""
        graph = dict(enumerate([*map(signal_of, one)] for one in self._finder.circuit.operands))
        signals = chain.from_iterable(strong_components(graph))
        return {one: at for at, signal in enumerate(signals) for one in literals_of(signal)}

    def _one_by_one(self, trap: Reduction, held: Held) -> Evidence | None:
        """Return evidence of an attractor of a held trap space that is at fault, if one is."""
        circuit, doubt = self._finder.circuit, False
        for attractor in attractors_in(trap, self._finder.workspace):
            state, fixed = tuple(circuit.atoms(attractor.state)), circuit.atoms(attractor.fixed)
            try:
                escape = self.escape(state, fixed, held) if attractor.proven else None
            except Unproven:
                escape, doubt = None, True
            doubt |= not attractor.proven
            if escape is not None:
                around = self._finder.percolation(enclosing_trap(circuit, state, held))
                nodes = sorted(map(node_of, escape.lemma.cube - self._switches_off))
                lemma = same_upstream(around, nodes)
                return Evidence(lemma, tuple(sorted(lemma.blockers.intersection(escape.before))))
        if doubt:
            raise Unproven
        return None
