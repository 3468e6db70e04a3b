"""The one control search: a solver proposes holds, and a check proves or refutes each.

Holds are proposed in order of their *weight*, a whole number that orders them by cost and then
by size. A check returns a proof, a counterexample or "unknown".

Each counterexample becomes a constraint that refutes many other holds too, and the
supersets of a hold that works are not proposed. A larger hold can fail where a smaller one
works, so nothing else is inferred. Every kind of control differs only in its check.
"""

import heapq
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import closing
from functools import cached_property
from itertools import filterfalse
from math import gcd
from typing import TYPE_CHECKING, NamedTuple

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.lemma import Lemma
from motifctl.circuit.literals import Atoms, opposite
from motifctl.circuit.reduction import Reduction
from motifctl.runtime.budget import Budget
from motifctl.runtime.question import Unproven

if TYPE_CHECKING:
    from motifctl.solvers.asp import Facts
    from motifctl.solvers.multishot import MultiShot

_WEIGHT_BITS = 24  # clingo's weights are 32-bit integers


class Refinement(NamedTuple):
    """The demand that an attractor which counts may lie around `origin`, a state or a space.

    `lemmas` rule states out of such attractors, and `retained` is as in `asynchronous.lp`.
    """

    origin: Atoms
    lemmas: Sequence[Lemma] = ()
    retained: Collection[int] = ()


class Refutation(NamedTuple):
    """What a counterexample teaches: a hold fails if it has all of `needed` and none of `avoided`.

    If `avoided` is None, only the hold that was checked is refuted.
    """

    needed: Collection[int] = ()
    avoided: Collection[int] | None = None
    refinement: Refinement | None = None

    @staticmethod
    def by(lemma: Lemma, refinement: Refinement | None = None) -> "Refutation":
        """Return the refutation of all holds to which a lemma applies."""
        return Refutation(lemma.needed, lemma.blockers.union(map(opposite, lemma.cube)), refinement)


Check = Callable[[frozenset[int]], Refutation | None]
"""Takes the held atoms. Returns None for a proof, and raises `Unproven` for "unknown"."""


class Intervention(NamedTuple):
    """One thing that may be held: the atoms that it holds, and its positive weight."""

    atoms: Atoms
    weight: int


class ControlSearch:
    """The search among some interventions in one circuit.

    `encodings` names the files in `encodings/control` that say what a hold must offer to be worth
    a check, and `target` is their input. `implies` is as in `holds.lp`. `unproven` counts the holds
    that could not be decided. Their supersets are passed over, so what is found is still minimal.
    """

    def __init__(
        self,
        circuit: Circuit,
        interventions: Sequence[Intervention],
        budget: Budget,
        *,
        max_size: int | None = None,
        target: Atoms = (),
        encodings: Sequence[str] = ("asynchronous",),
        implies: Sequence[tuple[int, int]] = (),
    ) -> None:
        self.unproven = 0
        self._circuit = circuit
        self._interventions = interventions
        self._budget = budget
        self._max_size = max_size
        self._target = target
        self._encodings = encodings
        self._implies = implies
        # The other encodings need the circuit only for refinements, which most searches never make.
        self._reads_circuit = not {"motifs", "fixed-points"}.isdisjoint(encodings)
        unit = gcd(*(one.weight for one in interventions)) or 1
        heaviest = max((one.weight for one in interventions), default=0) // unit
        self._unit = unit << max(0, heaviest.bit_length() - _WEIGHT_BITS)
        self._least_weight = 0  # of all holds that are still to be proposed
        self._is_last_weight = False
        self._states: dict[Atoms, Mapping[int, int]] = {}  # true/2, for each origin
        self._new_refinement: Refinement | None = None
        self._lemmas: dict[Lemma, None] = {}

    def atoms(self, chosen: Collection[int]) -> frozenset[int]:
        """Return the atoms that some interventions hold."""
        return frozenset([atom for index in chosen for atom in self._interventions[index].atoms])

    def holds(self, check: Check, *, only_lightest: bool = False) -> Iterator[tuple[int, ...]]:
        """Yield each subset-minimal hold that passes the check, as indices of interventions.

        The lightest come first, and may be the only ones. The solver sees rounded weights, so a
        hold waits in a queue until no lighter one can follow.
        """
        queue: list[tuple[int, tuple[int, ...]]] = []
        for chosen in self._passing(check):
            self._is_last_weight = only_lightest
            heapq.heappush(queue, (sum(self._interventions[i].weight for i in chosen), chosen))
            while queue and queue[0][0] <= self._least_weight:
                yield heapq.heappop(queue)[1]
        yield from (chosen for _, chosen in sorted(queue))

    def _passing(self, check: Check) -> Iterator[tuple[int, ...]]:
        for count, chosen in enumerate(self._proposals(), 1):
            self._budget.report(f"holds of {len(chosen)} nodes, {count:,} checked")
            try:
                refutation = check(self.atoms(chosen))
            except Unproven:
                self.unproven += 1
            else:
                if refutation is not None:
                    if self._max_size != 0 and self._interventions:
                        self._learn(refutation, chosen)
                    continue
                yield chosen
            if not chosen:
                return
            self._program.forbid([self._chosen[index] for index in chosen])

    def _proposals(self) -> Iterator[tuple[int, ...]]:
        yield ()  # needs no solver, which many questions thus never start
        if self._max_size == 0 or not self._interventions:
            return
        by_size = all(one.weight == self._unit for one in self._interventions)
        bound: list[int] | None = [1, 1] if by_size else self._program.least_cost()
        while bound is not None:
            self._least_weight, is_empty = bound[0] * self._unit, True
            for chosen in self._proposals_up_to(bound):
                is_empty = False
                yield chosen
            is_largest = by_size and not self._implies and bound[1] == self._max_size
            if is_largest or self._is_last_weight:
                return
            # The next size mostly has proposals too, and finding that out is a search of its own.
            is_next = by_size and not is_empty
            bound = [one + 1 for one in bound] if is_next else self._program.least_cost()

    def _proposals_up_to(self, bound: Sequence[int]) -> Iterator[tuple[int, ...]]:
        self._add_new_refinement()
        while True:
            with closing(self._program.answer_sets(bound)) as answer_sets:
                for chosen in answer_sets:
                    yield tuple(sorted(chosen))
                    if self._new_refinement is not None:
                        break
            if not self._add_new_refinement():
                return

    def _learn(self, refutation: Refutation, chosen: Collection[int]) -> None:
        if refutation.avoided is None:
            literals = self._chosen.items()
            self._program.forbid([one if i in chosen else -one for i, one in literals])
        else:
            self._forbid([], refutation.needed, refutation.avoided)
        if (refinement := refutation.refinement) is not None:
            for lemma in filterfalse(self._lemmas.__contains__, refinement.lemmas):
                self._lemmas[lemma] = None
                for state in self._states.values():
                    self._apply(lemma, state)
            if refinement.origin not in self._states:
                self._new_refinement = refinement

    def _add_new_refinement(self) -> bool:
        refinement, self._new_refinement = self._new_refinement, None
        if refinement is None:
            return False
        number, atoms = len(self._states), range(2 * self._circuit.size)
        ruled_out = set(map(opposite, refinement.origin))
        facts = {"origin": [(number, atom) for atom in atoms if atom not in ruled_out]}
        if not number and not self._reads_circuit:
            self._program.ground("circuit", self._circuit_facts())
        self._program.ground(
            "refinement", {**facts, "retained": () if number else refinement.retained}, number
        )
        self._states[refinement.origin] = state = self._program.literals("true", atoms, number)
        for lemma in self._lemmas:
            self._apply(lemma, state)
        return True

    def _apply(self, lemma: Lemma, state: Mapping[int, int]) -> None:
        if state.keys() >= lemma.cube:
            self._forbid([state[atom] for atom in lemma.cube], lemma.needed, lemma.blockers)

    def _forbid(self, nogood: list[int], needed: Collection[int], avoided: Collection[int]) -> None:
        held = self._held
        if all(atom in held for atom in needed):
            nogood += [held[atom] for atom in needed]
            self._program.forbid(nogood + [-held[atom] for atom in avoided if atom in held])

    @cached_property
    def _program(self) -> "MultiShot":
        from motifctl.solvers.multishot import MultiShot

        numbered = list(enumerate(self._interventions))
        facts: Facts = {
            "weight": [(index, one.weight // self._unit) for index, one in numbered],
            "sets": [(index, atom) for index, one in numbered for atom in one.atoms],
            "implies": self._implies,
            "most": [] if self._max_size is None else [min(self._max_size, len(numbered))],
        }
        files = [f"control/{name}" for name in ("holds", "circuit", *self._encodings)]
        # Few of many interventions are chosen, so trying one as chosen soon settles all the others.
        # That makes hard exact queries about 15% faster. Motif control gains from the opposite
        # order: one query in a network of 3,158 nodes takes 9 s with it, and about 40 s without.
        program = MultiShot(files, facts, self._budget, first_value="motifs" not in self._encodings)
        if self._reads_circuit:
            program.ground("circuit", self._circuit_facts())
        return program

    @cached_property
    def _chosen(self) -> dict[int, int]:
        return self._program.literals("chosen", range(len(self._interventions)))

    @cached_property
    def _held(self) -> dict[int, int]:
        atoms = {atom for one in self._interventions for atom in one.atoms}
        return self._program.literals("held", sorted(atoms))

    def _circuit_facts(self) -> "Facts":
        from motifctl.solvers.asp import circuit_facts

        signals = range(len(self._circuit.operands))
        facts = circuit_facts(Reduction.nothing_fixed(self._circuit), signals)
        return {**facts, "target": self._target}
