"""In which settings of the inputs does a hold work? Their share is its robustness."""

from collections import deque
from collections.abc import Collection
from fractions import Fraction

from motifctl.attractor_search.behaviours import AttractorFinder, Evidence
from motifctl.circuit.lemma import Lemma, combined
from motifctl.circuit.literals import node_of
from motifctl.control.problem import Problem
from motifctl.control.verifier import Counterexample
from motifctl.runtime.question import chain_searches
from motifctl.solvers.settings import Settings

_REMEMBERED = 100


class Robustness:
    """Finds the settings in which permanent holds work, without going through them.

    Each attractor at fault comes with the few inputs on which it depends, and so rules out a
    whole space of settings. What is left when no attractor is found are the settings that work.
    """

    def __init__(self, problem: Problem, finder: AttractorFinder, *, block: bool = False) -> None:
        self._problem = problem
        self._finder = finder
        self._unwanted = problem.unwanted(block=block)
        self._every = Settings.every(problem.network)
        self._inputs = set(map(node_of, problem.atoms(dict.fromkeys(problem.network.inputs, 0))))
        self._recent: deque[tuple[Lemma, Settings]] = deque(maxlen=_REMEMBERED)

    def settings(self, held: Collection[int]) -> Settings:
        """Return the settings in which a hold works. A held input overwrites the setting."""
        found = self.at_least(held, Fraction(0))
        assert isinstance(found, Settings)
        return found

    def at_least(self, held: Collection[int], share: Fraction) -> Settings | Counterexample:
        """Return the settings in which a hold works, or why they are less than `share` of all."""
        finder, inputs = self._finder, self._inputs - set(map(node_of, held))
        working, reasons = self._every, list[tuple[Lemma, Settings]]()
        for lemma, failing in self._recent:
            if lemma.applies(held) and working & failing:
                working -= failing
                reasons.append((lemma, failing))
        if working.share < share:
            return self._too_few(reasons, share)
        searches = (
            finder.find_all(pattern, held, (), inputs, [lemma for lemma, _ in reasons])
            for pattern in self._unwanted
        )
        for evidence in chain_searches(searches):
            failing = self._failing(evidence, inputs)
            working -= failing
            reasons.append((evidence.lemma, failing))
            if inputs == self._inputs:
                self._recent.appendleft(reasons[-1])
            if share and working.share < share:
                return self._too_few(reasons, share)
        return working

    def _failing(self, evidence: Evidence, inputs: Collection[int]) -> Settings:
        atoms = [atom for atom in evidence.lemma.cube if node_of(atom) in inputs]
        return self._every.within(self._problem.space(atoms))

    def _too_few(self, reasons: list[tuple[Lemma, Settings]], share: Fraction) -> Counterexample:
        """Return one lemma for the attractors that are enough to push the share too low."""
        working, enough = self._every, []
        for lemma, failing in sorted(reasons, key=lambda one: -one[1].count):
            if working & failing and working.share >= share:
                working -= failing
                enough.append(lemma)
        return Counterexample(combined(enough))
