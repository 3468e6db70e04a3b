"""What a model predicts for each of many experiments.

What an experiment fixes, mutates and holds all lasts for good, so together it is one hold on the
model. One verifier therefore serves all experiments, and keeps its lemmas from one to the next.
Only those that name an attractor need the verifier of their own mutant, in which it is numbered.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from motifctl.attractor_search.problem import pattern_of
from motifctl.attractor_search.targets import numbered_attractors
from motifctl.attractor_search.unwanted import Fitting
from motifctl.control.question import Question
from motifctl.control.verify.description import described
from motifctl.control.verify.outcomes import Counterexample, Outcome, Proof
from motifctl.control.verify.verifier import Verifier
from motifctl.formats.experiments import (
    ACTIVITIES,
    Observation,
)
from motifctl.formats.files import on_line
from motifctl.model.attractor import Attractor
from motifctl.model.extended import with_readout
from motifctl.model.network import Network
from motifctl.model.rule import Rule
from motifctl.model.space import Space
from motifctl.model.target import Target, all_of
from motifctl.model.variants import effective
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, RenewedBudget, Stoppable
from motifctl.runtime.result import Stop, gravest
from motifctl.runtime.workspace import Unproven, Workspace

T = TypeVar("T")


class Prediction:
    """An experiment as a `question`, and the outcomes that are still `possible` for it.

    Of three outcomes, the first and the last are claims about every attractor, which the verifier
    proves or refutes. The one in the middle remains if both are refuted.
    """

    def __init__(self, observed: Observation, question: Question, settings: Space) -> None:
        self.observed, self.question = observed, question
        self.possible = list(observed.outcomes)
        self.description: dict[str, Any] = {}  # of a counterexample, as in a `Verdict`
        self._settings = settings  # what the experiment fixes and mutates
        self._at_fault: tuple[Question, Verifier, Counterexample] | None = None

    @staticmethod
    def of(model: Network, observed: Observation) -> "Prediction":
        """Return the open prediction for a row, or raise `InputError` with its line."""
        with on_line(observed.line):
            network = replace(model, held={})
            network = network.mutate(observed.mutant) if observed.mutant else network
            network = network.hold(observed.set)
            settings, network = network.held, replace(network, held=model.held | network.held)
            target = {observed.target: 1} if observed.outcomes == ACTIVITIES else observed.target
            asked = {"hold": observed.hold, "start": observed.start or None}
            return Prediction(observed, Question.of(network, target, asked), settings)

    def in_variant(self, variant: Network) -> "Prediction":
        """Return the same experiment, once it is resolved, on a variant. Its mutations stay."""
        settings, start = effective(variant, self._settings), self.question.criterion.start
        network = variant.hold(settings)
        asked = {
            "hold": effective(network, self.question.hold),
            "start": (start and start.attractor) or self.observed.start or None,
        }
        with on_line(self.observed.line):
            question = Question.of(network, self.question.target, asked)
        return Prediction(self.observed, question, settings)

    @property
    def fixed(self) -> Space:
        """All that the experiment fixes, mutates and holds."""
        return dict(sorted((self._settings | self.question.hold).items()))

    @property
    def is_open(self) -> bool:
        """Whether more than one outcome is possible."""
        return len(self.possible) > 1

    @property
    def is_numbered(self) -> bool:
        """Whether `attractor:N` is still to be looked up, in the experiment's own mutant."""
        start = self.question.criterion.start
        is_start = start is not None and start.number is not None and start.attractor is None
        return is_start or bool(self.question.target.numbered)

    @property
    def own_mutant(self) -> tuple[tuple[str, int], ...] | None:
        """What tells its mutant from others, if it speaks of an attractor of that mutant."""
        start = self.question.criterion.start
        is_own = self.is_numbered or (start and (start.given or start.attractor))
        return tuple(self.question.network.held.items()) if is_own else None

    def claims(self) -> Iterator[tuple[str, Question]]:
        """Yield the outcomes that are claims, each with its question; first the observed one."""
        question, (first, _, last) = self.question, self.observed.outcomes
        opposite = replace(question, criterion=replace(question.criterion, block=True))
        if self.observed.outcomes == ACTIVITIES:  # OFF says more than that no attractor is ON
            node = question.network.node(self.observed.target)
            opposite = replace(question, target=Target({node: 0}))
        claims = [(first, question), (last, opposite)]
        yield from claims if first in self.observed.expected else claims[::-1]

    def learn(self, claim: str, question: Question, verifier: Verifier, outcome: Outcome) -> None:
        """Take what a verifier has said of a claim."""
        if isinstance(outcome, Proof):
            self.possible = [claim]
        elif isinstance(outcome, Counterexample):
            self.possible.remove(claim)
            if self.observed.expected == (claim,):
                self._at_fault = question, verifier, outcome

    def describe(self) -> None:
        """Find the attractor that refutes what was observed, if one does. May raise `Unproven`."""
        for fields in described(*self._at_fault) if self._at_fault else ():
            self.description |= fields


def resolve(predictions: Iterable[Prediction], budget: Budget) -> None:
    """Look up the attractors that some experiments name. Each mutant's are listed once."""
    listed: dict[object, list[Attractor]] = {None: []}
    for one in predictions:
        mutant = one.own_mutant if one.is_numbered else None
        with on_line(one.observed.line):
            if mutant not in listed:
                listed[mutant] = numbered_attractors(one.question.network, budget)
            one.question = one.question.resolved(budget, listed[mutant])


def predict(
    model: Network, predictions: Sequence[Prediction], budget: Budget, *, describe: bool
) -> Stop | None:
    """Decide the predictions, and `describe` their counterexamples. Return why that is partial."""
    current, groups = RenewedBudget(), defaultdict[object, list[Prediction]](list)
    for one in predictions:
        groups[one.own_mutant].append(one)
    verifiers: dict[Prediction, _SharedVerifier] = {}
    for mutant, group in groups.items():
        network = model if mutant is None else group[0].question.network
        verifiers |= dict.fromkeys(group, _SharedVerifier(network, group, current))

    def each(activity: str, work: Callable[[Prediction], None]) -> Stop | None:
        def turn(one: Prediction, share: Budget) -> None:
            current.follow(share)
            work(one)

        return in_turns(predictions, turn, activity, budget)

    stopped = each("experiments", lambda one: verifiers[one].decide(one))
    return gravest([stopped, each("counterexamples", Prediction.describe) if describe else None])


def in_turns(
    items: Sequence[T], work: Callable[[T, Budget], None], activity: str, budget: Budget
) -> Stop | None:
    """Do some work for each item, and return why it is unfinished for some, or None.

    So that a hard item cannot starve the others, each first gets only a part of the time left.
    Those that run out of it, or raise `Unproven`, then share what remains.
    """
    left, stop = list(items), None
    with Stoppable() as whole:
        for is_first in (True, False):
            turns, left, stop = left, [], None
            for done, one in enumerate(turns):
                budget.report(f"{activity}: {done:,} of {len(turns):,}")
                share = tuning.FIRST_PROOF_SHARE if is_first else 1 / (len(turns) - done)
                with Stoppable() as turn, suppress(Unproven):
                    work(one, budget.share(share))
                    continue
                left.append(one)
                stop = gravest([stop, turn.stopped or Stop.UNPROVEN])
    return whole.stopped or stop


class _SharedVerifier:
    """The verifier for some experiments on one network. It is made when it is first needed."""

    def __init__(self, network: Network, group: Sequence[Prediction], budget: Budget) -> None:
        self._network, self._group, self._budget = network, group, budget
        self._verifier: Verifier | None = None
        self._readouts: dict[Rule, Target] = {}  # each formula, as a state of an added node

    def decide(self, one: Prediction) -> None:
        """Test those claims of a prediction that are still open, or raise `Unproven`."""
        shared = self._verifier or self._made()
        self._verifier = None  # one that has been cut short is not used again
        held = shared.problem.held(self._hold(one))
        for claim, question in one.claims():
            if claim in one.possible and one.is_open:
                pattern = pattern_of(shared.problem.circuit, self._plain(question.target))
                patterns = [pattern] if question.criterion.block else pattern.negation()
                verifier = shared.against(
                    Fitting(shared.finder, patterns), question.criterion.start
                )
                one.learn(claim, question, verifier, verifier.verify(held))
        if one.is_open:
            raise Unproven
        self._verifier = shared

    def _hold(self, one: Prediction) -> Space:
        return dict(one.fixed.items() - self._network.held.items())

    def _plain(self, target: Target) -> Target:
        if target.formula is None:
            return target
        return all_of([replace(target, formula=None), self._readouts[target.formula]])

    def _made(self) -> Verifier:
        network, group = self._network, self._group
        resolve(group, self._budget)
        targets = [one.question.target for one in group]
        for formula in filter(None, dict.fromkeys(one.formula for one in targets)):
            network, self._readouts[formula] = with_readout(network, Target({}, formula))
        first = group[0].question
        criterion = replace(first.criterion, start=None)
        return Verifier.of(
            replace(first, network=network, target=Target({}), hold={}, criterion=criterion),
            Workspace(self._budget, is_patient=True),
            holds=list(map(self._hold, group)),
            nodes=[node for one in targets for node in network.judged(self._plain(one))],
        )
