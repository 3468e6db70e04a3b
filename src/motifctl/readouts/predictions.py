"""What a model predicts for each of many experiments.

What an experiment fixes, mutates and holds all lasts for good, so together it is one hold on the
model. One verifier therefore serves all experiments, and keeps its lemmas from one to the next.
Only those that name an attractor need the verifier of their own mutant, in which it is numbered.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from motifctl.attractor_search.behaviours import Pattern
from motifctl.attractor_search.problem import pattern_of
from motifctl.attractor_search.targets import numbered_attractors
from motifctl.attractor_search.unwanted import Fitting
from motifctl.circuit.literals import Held
from motifctl.control.question import Question
from motifctl.control.verify.description import Description
from motifctl.control.verify.outcomes import Counterexample, Proof
from motifctl.control.verify.verifier import Verifier
from motifctl.formats.experiments import (
    ACTIVITIES,
    Observation,
)
from motifctl.formats.files import on_line
from motifctl.model.attractor import Attractor
from motifctl.model.network import Network, with_readout
from motifctl.model.space import Space
from motifctl.model.target import Target
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, RenewedBudget, Stoppable
from motifctl.runtime.result import Stop, gravest
from motifctl.runtime.workspace import Unproven, Workspace


class Prediction:
    """An experiment as a `question`, and the outcomes that are still `possible` for it.

    Of three outcomes, the first and the last are claims about every attractor, which the verifier
    proves or refutes. The one in the middle remains if both are refuted.
    """

    def __init__(self, model: Network, observed: Observation, options: Mapping[str, Any]) -> None:
        self.observed = observed
        self.possible = list(observed.outcomes)
        self.counterexample: Attractor | None = None
        self._at_fault: tuple[Verifier, Counterexample] | None = None
        with on_line(observed.line):
            network = model.mutate(observed.mutant) if observed.mutant else model
            target = {observed.target: 1} if observed.outcomes == ACTIVITIES else observed.target
            asked = {**options, "hold": observed.hold, "start": observed.start or None}
            self.question = Question.of(network.hold(observed.set), target, asked)

    @property
    def is_open(self) -> bool:
        """Whether more than one outcome is possible."""
        return len(self.possible) > 1

    @property
    def names_attractor(self) -> bool:
        """Whether the start or the target is an attractor of the experiment's own mutant."""
        start = self.question.criterion.start
        return bool(self.question.target.numbered or (start and start.number is not None))

    def hold_on(self, model: Network) -> Space:
        """Return all that the experiment fixes, mutates and holds, beyond what a model does."""
        changed = dict(self.question.network.held.items() - model.held.items())
        return dict(sorted((changed | self.question.hold).items()))

    def decide(self, verifier: Verifier, held: Held, target: Pattern) -> None:
        """Test the claims that are still open, first the one that was observed."""
        first, _, last = self.observed.outcomes
        claims = {first: target.negation(), last: [target]}
        if self.observed.outcomes == ACTIVITIES:  # OFF is more than "ON in no attractor"
            node = self.question.network.node(self.observed.target)
            claims[last] = Pattern(verifier.problem.atoms({node: 0})).negation()
        for claim in sorted(claims, key=lambda one: one not in self.observed.expected):
            if claim in self.possible and self.is_open:
                unwanted = Fitting(verifier.finder, claims[claim])
                test = verifier.against(unwanted, self.question.criterion.start)
                outcome = test.verify(held)
                if isinstance(outcome, Proof):
                    self.possible = [claim]
                elif isinstance(outcome, Counterexample):
                    self.possible.remove(claim)
                    if self.observed.expected == (claim,):
                        self._at_fault = test, outcome

    def describe(self) -> None:
        """Find the attractor that refutes what was observed, if one does. May raise `Unproven`."""
        if self._at_fault is not None:
            verifier, found = self._at_fault
            for fields in Description(self.question, verifier).fields(found):
                self.counterexample = fields.get("counterexample")


def predict(
    model: Network, predictions: Sequence[Prediction], budget: Budget, *, describe: bool
) -> Stop | None:
    """Decide the predictions, and `describe` their counterexamples. Return why that is partial.

    So that a hard one cannot starve the others, each first gets only a part of the time left.
    """
    current, groups = RenewedBudget(), dict[Any, list[Prediction]]()
    for one in predictions:
        key = tuple(one.question.network.held.items()) if one.names_attractor else None
        groups.setdefault(key, []).append(one)
    verifiers: dict[Prediction, _SharedVerifier] = {}
    for key, group in groups.items():
        network = model if key is None else group[0].question.network
        verifiers |= dict.fromkeys(group, _SharedVerifier(network, group, current))

    def in_turn(activity: str, work: Callable[[Prediction], None]) -> Stop | None:
        left, stop = list(predictions), None
        for is_first in (True, False):
            turns, left, stop = left, [], None
            for done, one in enumerate(turns):
                budget.report(f"{activity}: {done:,} of {len(turns):,}")
                share = tuning.FIRST_PROOF_SHARE if is_first else 1 / (len(turns) - done)
                current.follow(budget.share(share))
                with Stoppable() as turn, suppress(Unproven):
                    work(one)
                    continue
                left.append(one)
                stop = gravest([stop, turn.stopped or Stop.UNPROVEN])
        return stop

    with Stoppable() as whole:
        stopped = in_turn("experiments", lambda one: verifiers[one].decide(one))
        return gravest([stopped, in_turn("attractors", Prediction.describe) if describe else None])
    return whole.stopped


class _SharedVerifier:
    """The verifier for some experiments on one network. It is made when it is first needed."""

    def __init__(self, network: Network, group: Sequence[Prediction], budget: Budget) -> None:
        self._network, self._group, self._budget = network, group, budget
        self._is_resolved = False
        self._verifier: Verifier | None = None
        self._targets: dict[Prediction, Target] = {}

    def decide(self, one: Prediction) -> None:
        """Decide a prediction, or raise `Unproven`."""
        verifier = self._verifier or self._made()
        self._verifier = None  # one that has been cut short is not used again
        problem = verifier.problem
        held = problem.held(one.hold_on(self._network))
        one.decide(verifier, held, pattern_of(problem.circuit, self._targets[one]))
        if one.is_open:
            raise Unproven
        self._verifier = verifier

    def _made(self) -> Verifier:
        network, group = self._network, self._group
        if not self._is_resolved:
            listed = numbered_attractors(network, self._budget) if group[0].names_attractor else []
            for one in group:
                with on_line(one.observed.line):
                    one.question = one.question.resolved(self._budget, listed)
            self._is_resolved = True
        plain: dict[str, Target] = {}  # equal formulas share a readout, and so their lemmas
        for one in group:
            if (text := str(one.question.target)) not in plain:
                network, plain[text] = with_readout(network, one.question.target)
            self._targets[one] = plain[text]
        first = group[0].question
        criterion = replace(first.criterion, start=None)
        return Verifier.of(
            replace(first, network=network, target=Target({}), hold={}, criterion=criterion),
            Workspace(self._budget, is_patient=True),
            holds=[one.hold_on(network) for one in group],
            nodes={node: None for target in plain.values() for node in network.judged(target)},
        )
