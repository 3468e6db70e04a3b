"""Does a hold work in enough of the variants?

A variant is itself a hold on the merged network (`model/variants.py`), so one verifier with one
store of lemmas serves them all. A counterexample in one variant names the few atoms that it
relies on. So it refutes the hold in every variant that agrees in those, and many other holds too.

Sets of variants, and sets of atoms, are the bits of one integer.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import reduce
from math import lcm
from operator import or_
from typing import NamedTuple

from motifctl.attractor_search.problem import Problem
from motifctl.circuit.lemma import Lemma
from motifctl.circuit.literals import Held, literals_of, node_of, opposite
from motifctl.control.verify.outcomes import Counterexample, Outcome, Proof, Unknown
from motifctl.model.space import Space
from motifctl.model.truth_tables import bits, members
from motifctl.model.variants import Variant
from motifctl.runtime import tuning


class _Failure(NamedTuple):
    """In these `variants`, every hold fails that has the atoms `needed` and none of `avoided`."""

    needed: int
    avoided: int
    variants: int


class AcrossVariants:
    """Judges holds by the `variants` in which they work. `holds` turn the problem into each.

    A counterexample carries over only between variants with equal `kinds`.
    """

    def __init__(
        self,
        problem: Problem,
        variants: Sequence[Variant],
        holds: Sequence[Space],
        kinds: Sequence[int],
        least_share: Fraction,
    ) -> None:
        self._names = [one.name for one in variants]
        self._own = list(map(problem.held, holds))
        self._mutated = [_mutated_atoms(problem, one) for one in variants]
        self._kinds = kinds
        self._every = (1 << len(variants)) - 1
        self._having, self._sparing = _holders(self._own), _holders(self._mutated)
        self._of_kind = _holders([kind] for kind in kinds)
        scale = lcm(*(one.weight.denominator for one in variants))
        self._digits = _holders(members(int(one.weight * scale)) for one in variants)
        self._whole = self._weight(self._every)
        self._most_failing = int(self._whole * (1 - least_share))
        self._failures = deque[_Failure](maxlen=tuning.FAILURES_ACROSS_VARIANTS)

    def verify(self, held: Held, verify_in: Callable[[int, Held], Outcome]) -> Outcome:
        """Return the outcome of a hold. `verify_in` decides one for the variant at a position."""
        has = bits(held)
        failures = [one for one in self._failures if not (one[0] & ~has or one[1] & has)]
        failing = reduce(or_, [one.variants for one in failures], 0)
        is_unknown, is_general, left = False, True, self._every & ~failing
        is_refuted = self._weight(failing) > self._most_failing
        while left and not is_refuted:
            position = left.bit_length() - 1
            left ^= 1 << position
            acting = held - self._mutated[position]
            own = self._own[position].difference(map(opposite, acting))
            outcome = verify_in(position, Held(own | acting))
            is_unknown |= isinstance(outcome, Unknown)
            if isinstance(outcome, Counterexample):
                if outcome.lemma is None:
                    is_general, failure = False, _Failure(0, 0, 1 << position)
                else:
                    self._failures.append(failure := self._failure(outcome.lemma, position))
                failures.append(failure)
                failing |= failure.variants
                left &= ~failing
                is_refuted = self._weight(failing) > self._most_failing
        if is_refuted:
            return Counterexample(self._enough(failures) if is_general else None)
        if is_unknown:
            return Unknown()
        working = self._every & ~failing
        names = sorted(self._names[position] for position in members(working))
        return Proof(columns={"share": self._weight(working) / self._whole, "works_in": names})

    def _failure(self, lemma: Lemma, position: int) -> _Failure:
        """Divide what a lemma of one variant asks for between the hold and the variants."""
        own, mutated = self._own[position], self._mutated[position]
        avoided = lemma.blockers.union(map(opposite, lemma.cube | lemma.needed))
        needed = (lemma.needed - own).union(map(opposite, avoided & own))
        variants = self._of_kind[self._kinds[position]]
        for atom in lemma.needed - needed:
            variants &= self._having[atom]
        for atom in needed:
            variants &= ~self._sparing[atom] | self._having[atom]
        for atom in avoided:
            if opposite(atom) not in needed:  # or else the hold overrides a variant's setting
                variants &= ~self._having[atom]
            if atom in mutated:
                variants &= self._sparing[atom]
        return _Failure(bits(needed), bits(avoided - mutated), variants)

    def _enough(self, failures: list[_Failure]) -> Lemma:
        """Return one lemma for failures of too much weight. The less it names, the better."""
        failing = needed = avoided = 0
        failures.sort(key=lambda one: one.variants.bit_count() / (one.avoided.bit_count() + 1))
        while self._weight(failing) <= self._most_failing:
            if (one := failures.pop()).variants & ~failing:
                failing |= one.variants
                needed |= one.needed
                avoided |= one.avoided
        return Lemma(frozenset(map(opposite, members(avoided))), frozenset(members(needed)))

    def _weight(self, variants: int) -> int:
        return sum([(variants & some).bit_count() << digit for digit, some in self._digits.items()])


def _holders(groups: Iterable[Iterable[int]]) -> defaultdict[int, int]:
    """Return for each item the positions of the groups that have it."""
    positions = defaultdict[int, list[int]](list)
    for position, group in enumerate(groups):
        for item in group:
            positions[item].append(position)
    return defaultdict(int, {item: bits(some) for item, some in positions.items()})


def _mutated_atoms(problem: Problem, variant: Variant) -> frozenset[int]:
    """Return the atoms that no hold can have in a variant.

    They are those of its mutated nodes, and of the edges into these or into its inputs.
    """
    network, mutant = problem.network, variant.mutant
    nodes = {level for key in mutant if key in network.rules for level in network.levels_of(key)}
    heads = nodes.union(variant.own.inputs if variant.own and problem.switches else ())
    edges = [
        key
        for key in problem.switches
        if key in mutant or heads.intersection((network.edge(key) or ())[1:])
    ]
    atoms = problem.atoms(dict.fromkeys([*nodes, *edges], 0))
    return frozenset(one for atom in atoms for one in literals_of(node_of(atom)))
