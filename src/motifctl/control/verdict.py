"""Proving or refuting one intervention."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace

from motifctl.attractor_search.attractors import named
from motifctl.attractor_search.journeys import attractor_after
from motifctl.attractor_search.targets import resolve_target
from motifctl.circuit.circuit import compile_circuit
from motifctl.circuit.reduction import diagram_root
from motifctl.control.verifier import Escape, Judge
from motifctl.model.attractor import Attractor
from motifctl.model.network import Network
from motifctl.model.space import Space, SpaceLike
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.question import Question, Unproven
from motifctl.runtime.result import Result, Stop


@dataclass(frozen=True, kw_only=True)
class Verdict(Result):
    """Whether a hold forces a target. None means that a test is undecided.

    `permanent`: every attractor of the held network meets the target. `transient`: so does every
    attractor that can be reached from those after release. `counterexample` is an attractor that
    misses it: of the held network if `permanent` is false, and else of the released one.
    """

    permanent: bool | None = None
    transient: bool | None = None
    counterexample: Attractor | None = None
    hold: Space
    target: Space
    must_last: bool = field(metadata={"json": None})

    @property
    def failed(self) -> bool:
        """Whether the intervention is refuted."""
        return self.permanent is False or (self.must_last and self.transient is False)


def check(
    network: Network,
    target: SpaceLike,
    hold: SpaceLike = "",
    *,
    transient: bool = False,
    counterexample: bool = True,
    budget: Budget | None = None,
) -> Verdict:
    """Prove or refute that a hold forces the target, while it lasts and after its release.

    Both tests are always made; with `transient`, failing the second is `failed` too.
    Without `counterexample`, the work of describing an escaping attractor is saved.

    >>> from motifctl import load
    >>> verdict = check(load("tlgl"), "apoptosis", "MEK=0")
    >>> verdict.permanent, verdict.transient, verdict.counterexample.phenotypes
    (True, False, ['leukemia'])
    """
    question = Question(budget)
    undecided = Verdict(hold=network.space(hold), target={}, must_last=transient)
    try:
        undecided = replace(undecided, target=resolve_target(network, target, question.budget))
    except OutOfBudget as error:
        return replace(undecided, stopped=error.stop)
    return question.answer(lambda: _decide(network, undecided, counterexample, question))


def _decide(network: Network, verdict: Verdict, describe: bool, question: Question) -> Verdict:
    try:
        circuit = compile_circuit(network.upstream(verdict.target), question.budget)
        judge = Judge(circuit, circuit.atoms(verdict.target), question)
        held = circuit.atoms(verdict.hold)
        permanent, escape = _test(judge.while_held, held)
        verdict = replace(verdict, permanent=permanent)
        if escape is not None and describe:
            found = _attractor_from(
                network.hold(verdict.hold), circuit.space(escape.state), question
            )
            verdict = replace(verdict, counterexample=found)
        transient, escape = _test(judge.after_release, held)
        verdict = replace(verdict, transient=transient)
        if escape is not None and describe and permanent is not False:
            # The nodes that the target does not depend on start as the hold leaves them.
            start = _attractor_from(
                network.hold(verdict.hold), circuit.space(escape.origin), question
            ).state
            found = _attractor_from(network, start | circuit.space(escape.state), question)
            verdict = replace(verdict, counterexample=found)
    except OutOfBudget as error:
        return replace(verdict, stopped=error.stop)
    except Unproven:
        return replace(verdict, stopped=Stop.UNPROVEN)
    shown = verdict.counterexample is None or verdict.counterexample.proven
    decided = permanent is not None and transient is not None and shown
    return verdict if decided else replace(verdict, stopped=Stop.UNPROVEN)


def _test(
    test: Callable[[Collection[int]], Escape | None], held: list[int]
) -> tuple[bool | None, Escape | None]:
    try:
        escape = test(held)
    except Unproven:
        return None, None
    return escape is None, escape


def _attractor_from(network: Network, start: Space, question: Question) -> Attractor:
    """Return an attractor that is reached from a state that agrees with `start`."""
    root = diagram_root(network, question.budget)
    return named(attractor_after(root, dict.fromkeys(network.nodes, 0) | start, question), network)
