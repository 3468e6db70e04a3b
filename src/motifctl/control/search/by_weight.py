"""Holds of least weight, and large holds, which clingo finds by `encodings/control/holds.lp`."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import closing

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import Atoms
from motifctl.circuit.reduction import Reduction
from motifctl.control.search.branching import Chosen
from motifctl.runtime.budget import Budget
from motifctl.solvers.asp import Facts, circuit_facts
from motifctl.solvers.multishot import MultiShot


class ByWeight:
    """Finds the holds that nothing has ruled out, given the `facts` of `holds.lp`.

    With `sustained`, the atoms of a target, they must also meet `motifs.lp`.
    """

    def __init__(
        self, circuit: Circuit, facts: Facts, sustained: Atoms | None, budget: Budget
    ) -> None:
        files = ["control/holds"]
        if sustained is not None:
            files.append("control/motifs")
            gates = circuit_facts(Reduction.nothing_fixed(circuit), range(len(circuit.operands)))
            facts = {**facts, **gates, "target": sustained}
        # Few of many single holds are chosen, so trying one as chosen soon settles all the others.
        # Motif control gains from the opposite order, fourfold in a network of 3,158 nodes.
        self._solver = MultiShot(files, facts, budget, first_value=sustained is None)
        self._chosen = self._solver.literals("chosen", range(len(facts["weight"])))
        self._held = self._solver.literals("held", range(2 * circuit.size))

    def refute(self, needed: Collection[int], avoided: Collection[int]) -> None:
        """Rule out each hold that has all the atoms of `needed` and none of `avoided`."""
        held = self._held
        if all(atom in held for atom in needed):
            absent = [-held[atom] for atom in avoided if atom in held]
            self._solver.forbid([*(held[atom] for atom in needed), *absent])

    def exclude(self, chosen: Chosen) -> None:
        """Rule out a hold and its supersets."""
        self._solver.forbid([self._chosen[index] for index in chosen])

    def exclude_exactly(self, chosen: Chosen) -> None:
        """Rule out a hold, but not its supersets."""
        self._solver.forbid([one if i in chosen else -one for i, one in self._chosen.items()])

    def least_cost(self) -> list[int] | None:
        """Return the least weight and size of a hold that is not ruled out, or None."""
        return self._solver.least_cost()

    def holds(self, level: Sequence[int]) -> Iterator[Chosen]:
        """Yield the holds up to a weight and size. Each must be ruled out in its turn."""
        with closing(self._solver.answer_sets(level)) as answer_sets:
            yield from (tuple(sorted(chosen)) for chosen in answer_sets)
