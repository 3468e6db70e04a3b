"""Exact control: every subset-minimal hold that works, whatever the criterion for working is."""

from collections.abc import Callable, Iterator
from operator import attrgetter

from motifctl.control.interventions import SingleHold
from motifctl.control.question import Question
from motifctl.control.search.proposer import Chosen, Proposer, Weighted
from motifctl.control.search.refinement import Refinements
from motifctl.control.verify.outcomes import Proof
from motifctl.control.verify.verifier import Verifier
from motifctl.model.space import Space


class ExactSearch:
    """The proposer and the verifier of one question. `weight` gives that of a single hold."""

    def __init__(
        self,
        question: Question,
        verifier: Verifier,
        weight: Callable[[SingleHold], int] = attrgetter("weight"),
    ) -> None:
        problem = verifier.problem
        usable = [(one, problem.atoms(one.states)) for one in question.catalogue.singles]
        self._singles = [one for one, atoms in usable if atoms]
        refinements = Refinements(verifier)
        self.verify = refinements.verify
        self.proposer = Proposer(
            problem.circuit,
            [Weighted(atoms, weight(one)) for one, atoms in usable if atoms],
            verifier.finder.workspace.budget,
            given=problem.held(question.hold),
            max_size=question.catalogue.max_size,
            target=refinements.forced,
            encodings=[question.criterion.semantics],
        )

    def sets(self) -> Iterator[tuple[Space, Proof]]:
        """Yield the control sets with their proofs, cheapest and then smallest first."""
        for chosen, proof in self.proposer.search(self.verify):
            yield self.listed(chosen), proof

    def listed(self, chosen: Chosen) -> Space:
        """Return a hold of the proposer as a result lists it."""
        return dict(sorted(state for at in chosen for state in self._singles[at].listed.items()))
