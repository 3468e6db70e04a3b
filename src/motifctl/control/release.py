"""What happens when a hold is released: which held attractors can go on to miss the target?

A transition of a network with held nodes is also one of the untouched network. So after the
release the states of a held attractor can still reach each other, and one of them stands for
all. That is not so for a held edge, and there the whole attractor is the start.
"""

from collections.abc import Collection, Iterator, Sequence

from motifctl.attractor_search.behaviours import AttractorFinder, Evidence, throughout
from motifctl.attractor_search.enumeration import attractors_in
from motifctl.circuit.lemma import Lemma, derivation, justify, same_upstream
from motifctl.circuit.literals import State, node_of, opposite
from motifctl.circuit.reduction import Reduction, enclosing_trap
from motifctl.control.escapes import EscapePath, Escapes, Starts, Unwanted, overwritten
from motifctl.runtime.question import Unproven

_ROUNDS = 4


class MissesAfterRelease:
    """The attractors of a held network from which, after release, one of `misses` can be reached.

    Below, such an attractor is said to be *at fault*. This is itself a kind of `Unwanted`.
    """

    def __init__(
        self,
        finder: AttractorFinder,
        misses: Unwanted,
        escapes: Escapes,
        switches_off: Collection[int],
    ) -> None:
        self._finder = finder
        self._misses = misses
        self.nodes = range(finder.circuit.size)
        self._escapes = escapes
        self._switches_off = frozenset(switches_off)

    def find(self, held: Collection[int], within: Collection[int] = ()) -> Evidence | None:
        """Return such an attractor of the held network inside `within`, or None if there is none.

        The goal of the walks is a trap space that outlasts the release, and has no miss.
        """
        finder, walker = self._finder, self._finder.walker
        space = finder.percolation([*held, *within])
        if isinstance(self._as_a_whole(space), Lemma):
            return None
        done, doubt = object(), False
        try:
            for state in finder.lemmas.candidates([self, done], held, space.atoms):
                walker.place(state, held)
                walker.walk(lambda: None, _ROUNDS)
                trap, path = finder.enter_enclosing_trap(), walker.path
                topic: object = self
                found = self._as_a_whole(trap)
                if found is None and (reason := self.rules_out(held, trap.atoms)) is not None:
                    found = throughout(trap, [reason])
                if found is None:
                    found = same_upstream(trap, range(finder.circuit.size))
                    try:
                        found = next(self._one_by_one(trap, held), found)
                    except Unproven:
                        topic, doubt = done, True
                if isinstance(found, Evidence):
                    return found
                walker.place(state, held)
                walker.follow(path)
                finder.lemmas.learn(topic, walker.lemma(found))
        finally:
            finder.lemmas.forget(done)
        if doubt:
            raise Unproven
        return None

    def cover(self, held: Collection[int], within: Collection[int]) -> Iterator[Evidence]:
        """Yield evidence that covers all such attractors of the held network inside `within`."""
        return self._one_by_one(self._finder.percolation([*held, *within]), held)

    def rules_out(self, held: Collection[int], within: Collection[int]) -> Lemma | None:
        """Try to prove by walks that every attractor in the held trap space `within` is at fault.

        Return what the proof needs of the trap space and of the hold, or None if a walk fails.
        """
        lemmas, off = self._finder.lemmas, self._switches_off
        for state in lemmas.candidates([self._misses], held, within):
            escape = self._escapes.find(Starts(state), off, (), self._misses, only_walks=True)
            if escape is None:
                return None
            lemmas.learn(self._misses, Lemma(escape.lemma.cube - off))
        return lemmas.reason(held, within)

    @property
    def lemmas(self) -> Sequence[Lemma]:
        """The spaces that are known so far to lead to a miss in the untouched network."""
        return self._finder.lemmas.about(self._misses)

    def escape(
        self, state: State, fixed: Sequence[int], held: Collection[int]
    ) -> EscapePath | None:
        """Return a path after release from the held attractor with `state` and `fixed` atoms."""
        has_edge = not self._switches_off.isdisjoint(map(opposite, held))
        starts = Starts(tuple(fixed), state, held) if has_edge else Starts(state)
        return self._escapes.find(starts, self._switches_off, (), self._misses)

    def _as_a_whole(self, trap: Reduction) -> Lemma | Evidence | None:
        """Judge all attractors of a held trap space at once, by what outlasts the release.

        Return a trap space around it in which none is at fault, or evidence that all are.
        """
        circuit, is_sure = self._finder.circuit, trap.sure.__getitem__
        lasting = enclosing_trap(circuit, overwritten(trap.atoms, self._switches_off))
        try:
            miss = self._misses.find((), lasting)
        except Unproven:
            return None
        if miss is None:
            after = same_upstream(self._finder.percolation(lasting), self._misses.nodes)
            given = Reduction.substitution(circuit, lasting).sure.__getitem__
            support = justify(
                circuit, filter(given, derivation(circuit, set(lasting), after.cube)), given
            )
            return justify(circuit, sorted(support.cube - self._switches_off), is_sure)
        atoms = sorted(miss.lemma.cube - self._switches_off)
        if not miss.state and trap.fixes(atoms):
            return Evidence(justify(circuit, atoms, is_sure))
        return None

    def _one_by_one(self, trap: Reduction, held: Collection[int]) -> Iterator[Evidence]:
        """Yield evidence for each attractor of a held trap space that is at fault."""
        circuit, doubt = self._finder.circuit, False
        for attractor in attractors_in(trap, self._finder.question):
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
                yield Evidence(lemma, tuple(sorted(lemma.blockers.intersection(escape.before))))
        if doubt:
            raise Unproven
