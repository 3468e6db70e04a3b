"""Keeping a search for counterexamples to the completions of the unknown rules.

To the circuit, hidden inputs are free inputs, though only some of their values are completions.
The others are closed like settings that have been dealt with: those that are plain subspaces from
the outset, and the rest once a counterexample has named them.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from motifctl.attractor_search.problem import Problem
from motifctl.attractor_search.trap_finder import OpenSettings, TrapFinder
from motifctl.circuit.literals import Nodes, Subspace, node_of
from motifctl.model.rule import Rule, polarity, step_of
from motifctl.model.space import Space
from motifctl.model.unknown import hidden_inputs

if TYPE_CHECKING:
    from motifctl.solvers.settings import Settings


class Completions:
    """The subspaces of a problem's hidden inputs that are known to hold no completion."""

    def __init__(self, problem: Problem, traps: TrapFinder, every: "Settings") -> None:
        self._circuit, self._traps, self._every = problem.circuit, traps, every
        rules = problem.network.unknown.values()
        self._hidden = set(
            map(node_of, self._circuit.atoms(dict.fromkeys(hidden_inputs(rules), 0)))
        )
        self._invalid: list[Subspace] = [
            atoms
            for one in rules
            for space in _subspaces(one.invalid)
            if len(atoms := self._circuit.atoms(space)) == len(space)
        ]
        self.all = self.open(self._hidden)

    def open(self, inputs: Nodes) -> OpenSettings:
        """Return the settings of some inputs, which include the hidden ones, as a search's own."""
        among = OpenSettings(inputs, self._traps)
        for space in self._invalid:
            among.close(space)
        return among

    def closes(self, cube: Subspace, among: OpenSettings) -> bool:
        """If no completion agrees with a cube, close all that fails for its reason, and say so."""
        atoms = sorted(atom for atom in cube if node_of(atom) in self._hidden)
        if self._has_completion(atoms):
            return False
        for atom in atoms[:]:
            if not self._has_completion(fewer := [one for one in atoms if one != atom]):
                atoms = fewer
        self._invalid.append(atoms)
        for one in {among, self.all}:
            one.close(atoms)
        return True

    def _has_completion(self, atoms: Subspace) -> bool:
        return bool(self._every.within(self._circuit.space(atoms)))


def _subspaces(rules: tuple[Rule, ...]) -> Iterator[Space]:
    """Yield the rules that are one conjunction of states, as spaces."""
    for steps, output in rules:
        last = steps[step_of(output)]
        literals = last if isinstance(last, tuple) and polarity(output) else (output,)
        names = [steps[step_of(one)] for one in literals]
        if all(isinstance(name, str) for name in names):
            yield dict(zip(map(str, names), map(polarity, literals), strict=True))
