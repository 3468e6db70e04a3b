"""The proposer of the control search: which hold is worth verifying next?

Holds are proposed in order of their *weight*, a whole number that orders them by cost and then
by size. Each counterexample becomes a constraint that refutes many other holds too, and the
supersets of a hold that works are not proposed. A larger hold can fail where a smaller one
works, so nothing else is inferred.

`propose` and `learn` are apart, so any number of holds may be under way, and their outcomes may
come back in any order. Only the step to the next weight waits for all of them.
"""

import heapq
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import closing
from functools import cached_property
from itertools import filterfalse
from math import gcd, inf
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.lemma import Lemma
from motifctl.circuit.literals import NOTHING_HELD, Atoms, Held, opposite
from motifctl.circuit.reduction import Reduction
from motifctl.control.verify.outcomes import Counterexample, Outcome, Proof, Refinement
from motifctl.runtime.budget import Budget

if TYPE_CHECKING:
    from motifctl.solvers.asp import Facts
    from motifctl.solvers.multishot import MultiShot

_WEIGHT_BITS = 24  # clingo's weights are 32-bit integers

Chosen: TypeAlias = tuple[int, ...]
"""A hold, as the sorted positions of its single holds."""


class Weighted(NamedTuple):
    """A single hold as the proposer sees it: the atoms that it holds, and its positive weight."""

    atoms: Atoms
    weight: int


class Proposer:
    """The search among some `singles` in one circuit, on top of the atoms that are `given`.

    `encodings` names the files in `encodings/control` that say what a hold must offer to be worth
    verifying, and `target` is their input. `implies` is as in `holds.lp`. No hold is proposed that
    weighs more than `most_weight`, which may be lowered at any time. `unproven` counts the holds
    that could not be decided. Their supersets are passed over, so what is found is still minimal.
    """

    def __init__(
        self,
        circuit: Circuit,
        singles: Sequence[Weighted],
        budget: Budget,
        *,
        given: Held = NOTHING_HELD,
        max_size: int | None = None,
        target: Atoms = (),
        encodings: Sequence[str] = ("asynchronous",),
        implies: Sequence[tuple[int, int]] = (),
    ) -> None:
        self.unproven = 0
        self.most_weight: float = inf
        self._circuit = circuit
        self._singles = singles
        self._budget = budget
        self._given = given
        self._max_size = max_size
        self._target = target
        self._encodings = encodings
        self._implies = implies
        # The other encodings need the circuit only for refinements, which most searches never make.
        self._reads_circuit = not {"motifs", "fixed-points"}.isdisjoint(encodings)
        unit = gcd(*(one.weight for one in singles)) or 1
        heaviest = max((one.weight for one in singles), default=0) // unit
        self._unit = unit << max(0, heaviest.bit_length() - _WEIGHT_BITS)
        self._least_weight: float = 0  # of all holds whose outcome is still to come
        self._is_over = max_size == 0 or not singles  # whether the empty hold is the only one
        self._states: dict[Atoms, Mapping[int, int]] = {}  # true/2, for each origin
        self._new_refinement: Refinement | None = None
        self._lemmas: dict[Lemma, None] = {}
        self._under_way: dict[Chosen, bool] = {}  # and whether the solver has been told so
        self._working: list[tuple[int, Chosen, Proof]] = []
        self._upcoming = self._proposals()
        self._count = 0

    def held(self, chosen: Chosen) -> Held:
        """Return the atoms of a hold, with those that are given."""
        return Held(self._given.union(*(self._singles[index].atoms for index in chosen)))

    def weight(self, chosen: Chosen) -> int:
        """Return the weight of a hold."""
        return sum(self._singles[index].weight for index in chosen)

    def propose(self) -> Chosen | None:
        """Return the next hold to verify, or None if there is none before more has been learned.

        The search has ended if it returns None while no hold is under way.
        """
        for chosen in filter(None, self._under_way):
            if not self._under_way[chosen]:
                self._under_way[chosen] = True
                self._forbid_exactly(chosen)
        if (proposal := next(self._upcoming, None)) is not None:
            self._under_way[proposal] = False
            self._count += 1
            self._budget.report(f"holds of {len(proposal)} nodes, {self._count:,} checked")
        return proposal

    def learn(self, chosen: Chosen, outcome: Outcome) -> None:
        """Take the outcome of a hold that was proposed."""
        del self._under_way[chosen]
        if isinstance(outcome, Counterexample):
            if not self._is_over:
                self._refute(chosen, outcome)
            return
        if isinstance(outcome, Proof):
            heapq.heappush(self._working, (self.weight(chosen), chosen, outcome))
        else:
            self.unproven += 1
        self._is_over |= not chosen
        if chosen:
            self._program.forbid([self._chosen[index] for index in chosen])

    def found(self) -> Iterator[tuple[Chosen, Proof]]:
        """Yield the holds that work and have not been yielded yet, lightest first.

        The solver sees rounded weights, so a hold waits here until no lighter one can follow.
        """
        while self._working and self._working[0][0] <= self._least_weight:
            yield heapq.heappop(self._working)[1:]

    def search(self, verify: Callable[[Held], Outcome]) -> Iterator[tuple[Chosen, Proof]]:
        """Verify one proposal after another, and yield each subset-minimal hold that works."""
        while (chosen := self.propose()) is not None:
            self.learn(chosen, verify(self.held(chosen)))
            yield from self.found()
        yield from self.found()

    def _proposals(self) -> Iterator[Chosen | None]:
        """Yield the holds weight by weight, and None while those of one weight are awaited."""
        yield ()  # needs no solver, which many questions thus never start
        while self._under_way:
            yield None
        by_size = all(one.weight == self._unit for one in self._singles)
        bound = None if self._is_over else [1, 1] if by_size else self._program.least_cost()
        while bound is not None and bound[0] * self._unit <= self.most_weight:
            self._least_weight, before = bound[0] * self._unit, self._count
            yield from self._proposals_up_to(bound)
            while self._under_way:
                yield None
            if by_size and not self._implies and bound[1] == self._max_size:
                break
            if by_size and self._least_weight >= self.most_weight:
                break
            # The next size mostly has proposals too, and finding that out is a search of its own.
            is_next = by_size and self._count > before
            bound = [one + 1 for one in bound] if is_next else self._program.least_cost()
        self._least_weight = inf

    def _proposals_up_to(self, bound: Sequence[int]) -> Iterator[Chosen]:
        self._add_new_refinement()
        while True:
            with closing(self._program.answer_sets(bound)) as answer_sets:
                for chosen in answer_sets:
                    yield tuple(sorted(chosen))
                    if self._new_refinement is not None:
                        break
            if not self._add_new_refinement():
                return

    def _forbid_exactly(self, chosen: Chosen) -> None:
        self._program.forbid([one if i in chosen else -one for i, one in self._chosen.items()])

    def _refute(self, chosen: Chosen, found: Counterexample) -> None:
        if found.lemma is None:
            self._forbid_exactly(chosen)
        else:
            avoided = found.lemma.blockers.union(map(opposite, found.lemma.cube))
            self._forbid([], found.lemma.needed, avoided)
        if (refinement := found.refinement) is not None:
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

        numbered = list(enumerate(self._singles))
        facts: Facts = {
            "weight": [(index, one.weight // self._unit) for index, one in numbered],
            "sets": [(index, atom) for index, one in numbered for atom in one.atoms],
            "given": self._given,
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
        return self._program.literals("chosen", range(len(self._singles)))

    @cached_property
    def _held(self) -> dict[int, int]:
        atoms = self.held(tuple(range(len(self._singles))))
        return self._program.literals("held", sorted(atoms))

    def _circuit_facts(self) -> "Facts":
        from motifctl.solvers.asp import circuit_facts

        signals = range(len(self._circuit.operands))
        facts = circuit_facts(Reduction.nothing_fixed(self._circuit), signals)
        return {**facts, "target": self._target}
