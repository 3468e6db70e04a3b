"""Exact control: every subset-minimal hold that works, whatever the criterion for working is."""

from collections.abc import Callable
from functools import cache

from motifctl.circuit.literals import Held
from motifctl.control.interventions import SingleHold
from motifctl.control.question import Question
from motifctl.control.search.branching import Chosen
from motifctl.control.search.proposer import Proposer, Weighted
from motifctl.control.verify.outcomes import Counterexample, Outcome, Proof
from motifctl.control.verify.reliance import reliance
from motifctl.control.verify.verifier import Verifier
from motifctl.model.space import Space


class ExactSearch:
    """The proposer and the verifier of one question.

    Holds are found by size, unless `weight` gives that of each single hold.
    """

    def __init__(
        self,
        question: Question,
        verifier: Verifier,
        weight: Callable[[SingleHold], int] | None = None,
    ) -> None:
        problem = verifier.problem
        usable = [(one, problem.atoms(one.states)) for one in question.catalogue.singles]
        self.question, self.verifier = question, verifier
        self._singles = [one for one, atoms in usable if atoms]
        self._listed = [state for one in self._singles for state in one.listed.items()]
        self.proposer = Proposer(
            problem.circuit,
            [Weighted(atoms, weight(one) if weight else 1) for one, atoms in usable if atoms],
            verifier.finder.workspace.budget,
            given=problem.held(question.hold),
            max_size=question.catalogue.max_size,
        )
        # The proposer itself sees only the clashes on what can reach the target.
        is_seen = cache(
            lambda key: problem.atoms({key: 0}) and not question.network.is_mutated(key)
        )
        for key, *pair in question.catalogue.clashes(self._singles):
            if not is_seen(key):
                self.proposer.exclude(tuple(pair))

    def verify(self, held: Held) -> Outcome:
        """Return the outcome of a hold, as the proposer learns it.

        Where failure is sought, a counterexample is a success, and a proof refutes.
        """
        verifier, outcome = self.verifier, self.verifier.verify(held)
        if self.question.seeks_failure:
            if isinstance(outcome, Proof):
                return Counterexample(reliance(verifier, held))
            return Proof() if isinstance(outcome, Counterexample) else outcome
        if isinstance(outcome, Proof) and outcome.settings is not None:
            return Proof(columns=verifier.columns(outcome))
        return outcome

    def listed(self, chosen: Chosen) -> Space:
        """Return a hold of the proposer as a result lists it."""
        return dict(sorted(map(self._listed.__getitem__, chosen)))
