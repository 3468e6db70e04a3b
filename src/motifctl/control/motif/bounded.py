"""Stable motif control with a bound on the size, which never lists the motifs of a stage.

`along_diagram.py` follows the paper's steps more closely. This runs on the control search.

The search proposes holds whose percolation is a trap space of the untouched network. The check
asks what the paper asks. Steps 1 and 3: does the hold split into driver sets of a sequence of
motifs? Step 2: does every attractor at its end meet the target? Step 4 is the search itself,
which keeps only the subset-minimal holds.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from motifctl.attractor_search.patterns import Pattern
from motifctl.attractor_search.problem import Problem
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.lemma import Lemma
from motifctl.circuit.literals import Atoms, Held, node_of, opposite, signal_of, value_of
from motifctl.circuit.reduction import Reduction
from motifctl.control.search.proposer import Proposer, Weighted
from motifctl.control.verify.outcomes import Counterexample, Outcome, Unknown
from motifctl.control.verify.verifier import Verifier
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget
from motifctl.runtime.workspace import Workspace
from motifctl.solvers.sat import Sat


class DiagramIsFaster(Exception):
    """Many holds work without being control sets, and the network is small enough for its diagram.

    Such a hold refutes only itself, and a few of them have thousands of supersets. On published
    models where this happens, the search along the diagram is tens of times as fast.
    """


class WeightedHold(NamedTuple):
    """A control set with its weight, and the sequence of motifs that it locks."""

    weight: int
    held: frozenset[int]
    motifs: tuple[Atoms, ...]


class ProposedSets:
    """The search in one reduced network. `weights` gives the atoms that may be held.

    `implies` pairs an atom with one that does not count towards `max_size` beside it.
    `unproven` counts the holds that were passed over for want of a proof.
    """

    def __init__(
        self,
        circuit: Circuit,
        target: Pattern,
        weights: Mapping[int, int],
        max_size: int | None,
        implies: Sequence[tuple[int, int]],
        workspace: Workspace,
    ) -> None:
        self.unproven = self._unsplit = 0
        self._budget = workspace.budget
        self._root = Reduction.nothing_fixed(circuit)
        components = self._root.feedback_components(range(len(circuit.operands)))
        self._component = {s: number for number, one in enumerate(components) for s in one}
        self._weights = {
            a: weight for a, weight in weights.items() if node_of(a) in self._component
        }
        self._verifier = Verifier(Problem(circuit, target), self._weights, workspace)
        self._sequences: dict[frozenset[int], tuple[Atoms, ...]] = {}
        index = {atom: place for place, atom in enumerate(self._weights)}
        self._search = Proposer(
            circuit,
            [Weighted((atom,), weight) for atom, weight in self._weights.items()],
            workspace.budget,
            max_size=max_size,
            sustained=target.always,
            implies=[(index[a], index[b]) for a, b in implies if a in index and b in index],
        )

    def sets(self) -> Iterator[WeightedHold]:
        """Yield the subset-minimal control sets, lightest first."""
        for chosen, _ in self._search.search(self._check):
            held = self._search.held(chosen)
            yield WeightedHold(self._search.weight(chosen), held, self._sequences.pop(held))

    def _check(self, held: Held) -> Outcome:
        space = self._verifier.finder.percolation(held)
        if loose := [atom for atom in held if not space.sure[space.circuit.support(atom)]]:
            return Counterexample(
                min(
                    (_unfounded(space, held, atom) for atom in sorted(loose)),
                    key=lambda one: len(one.cube),
                )
            )
        outcome = self._verifier.verify(held)
        if isinstance(outcome, Unknown):
            self.unproven += 1  # a longer sequence may still be proven
            return Counterexample()
        if isinstance(outcome, Counterexample):
            return outcome
        motifs = self._sequence(self._root, sorted(held), set())
        if motifs is None:
            self._unsplit += 1
            if (
                self._unsplit > tuning.MOST_UNSPLIT
                and self._root.circuit.size <= tuning.MOST_NODES_TO_LIST
            ):
                raise DiagramIsFaster
            return Counterexample()
        self._sequences[held] = motifs
        return outcome

    def _sequence(
        self, stage: Reduction, atoms: list[int], seen: set[tuple[int, ...]]
    ) -> tuple[Atoms, ...] | None:
        """Return motifs from a stage on, whose driver sets together are `atoms`, or None."""
        if not atoms:
            return ()
        seen.add(tuple(atoms))
        for drivers in self._subsets(atoms):
            rest = [atom for atom in atoms if atom not in drivers]
            if tuple(rest) in seen:
                continue
            self._budget.check()
            child = stage.fix(drivers)
            if not child.fixes(map(stage.circuit.support, drivers)) or any(
                map(child.sure.__getitem__, rest)
            ):
                continue
            motif = _motif_with(drivers, child, self._budget)
            if motif is not None and (later := self._sequence(child, rest, seen)) is not None:
                return motif, *later
        return None

    def _subsets(self, atoms: list[int]) -> Iterator[Atoms]:
        """Yield the subsets that lie in one strongly connected component, as each motif does."""
        groups: dict[int, list[int]] = {}
        for atom in atoms:
            groups.setdefault(self._component[node_of(atom)], []).append(atom)
        for size in range(1, len(atoms) + 1):
            for group in groups.values():
                yield from combinations(group, size)


def _unfounded(space: Reduction, held: Held, atom: int) -> Lemma:
    """Return the holds under which a held atom has no support, as in the percolation `space`.

    Go back from its rule through what is not sure, taking one missing operand of each conjunction.
    Nothing that is found can become sure unless one of its atoms is held: it is an unfounded set.
    """
    circuit, sure = space.circuit, space.sure
    found, needed = [circuit.support(atom)], {atom}
    seen, conjuncts, disjuncts = set(found), circuit.operands, circuit.negated_operands
    for literal in found:  # in a large network most of the time goes here, so it calls nothing
        if literal ^ 1 in held:
            needed.add(literal ^ 1)
        elif not literal & 1:
            for one in disjuncts[literal >> 1]:
                if one not in seen:
                    seen.add(one)
                    found.append(one)
        elif seen.isdisjoint(operands := conjuncts[literal >> 1]):
            best = None
            for one in operands:
                if sure[one ^ 1]:  # best one that is surely false, as it has few ways to be true
                    best = one
                    break
                if best is None and not sure[one]:
                    best = one
            assert best is not None
            seen.add(best)
            found.append(best)
    first_gate = 2 * circuit.size
    return Lemma(frozenset([one ^ 1 for one in found if one < first_gate]), frozenset(needed))


def _motif_with(drivers: Atoms, child: Reduction, budget: Budget) -> Atoms | None:
    """Return a motif that has the `drivers`, among the atoms that they have just percolated to.

    A motif is a minimal set of atoms that sustain each other. So take any such set with the
    drivers and shrink it. If it ends without them, no superset of it is a motif: try another.
    """
    circuit, new = child.circuit, set(child.newly_fixed)
    variable = {atom: number for number, atom in enumerate(drivers, 1)}
    literals, clauses = list(drivers), []
    for literal in literals:
        operands = circuit.operands[signal_of(literal)]
        if value_of(literal):
            needs = [[operand] for operand in operands if operand in new]
        else:
            needs = [[opposite(operand) for operand in operands if opposite(operand) in new]]
        for options in needs:
            for one in options:
                if one not in variable:
                    literals.append(one)
                    variable[one] = len(literals)
            clauses.append([-variable[literal], *(variable[one] for one in options)])
    atoms = {variable[literal]: literal for literal in literals if circuit.is_atom(literal)}
    if len(atoms) == 1:
        return drivers
    solver, wanted = Sat([*clauses, list(atoms)], budget), [variable[atom] for atom in drivers]
    while (model := solver.solve(wanted)) is not None:
        while model is not None:
            inside = atoms.keys() & model
            solver.add([-number for number in inside])
            outside = [-number for number in atoms if number not in inside]
            model = solver.solve([*wanted, *outside]) or solver.solve(outside)
        if inside.issuperset(wanted):
            return tuple(sorted(atoms[number] for number in inside))
    return None
