"""Control sets against the checker of certificates, which needs no state graph."""

from dataclasses import replace
from functools import partial

from motifctl.attractor_search.targets import read_target
from motifctl.control.certificates.prover import Prover
from motifctl.control.certificates.texts import WrittenRules
from motifctl.control.certificates.writing import require_in_scope
from motifctl.control.control_sets import control_sets
from motifctl.control.parts import parts_of, smaller_holds
from motifctl.control.question import Question
from motifctl.model.network import Network
from motifctl.model.target import Target, TargetLike
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import Stop
from motifctl.runtime.workspace import Workspace
from motifctl.verification.crosscheck.referee import SOLVER, Comparison, Gap, Referee

CERTIFICATE = "certificate"
_MAX_SIZE = 2


def certifiable(network: Network, target: TargetLike) -> Target:
    """Return a target, or raise `InputError` if no certificate can speak of it."""
    question = Question.of(network, target, {})
    require_in_scope(question)
    return question.target


def certify_controls(referee: Referee, target: Target, fraction: float) -> None:
    """Have the checker confirm a target's motif sets, and its minimal sets of up to two nodes."""
    budget = referee.budget.share(fraction)
    for subject, is_exact, share in ("exact control", True, 1 / 2), ("control sets", False, 1):
        with referee.check(subject, (SOLVER, CERTIFICATE), "set") as comparison:
            compare = partial(_compare, referee.network, target, is_exact, comparison)
            comparison.lack(referee.attempt(CERTIFICATE, budget.share(share), compare))


def _compare(
    network: Network, target: Target, is_exact: bool, comparison: Comparison, budget: Budget
) -> None:
    """A set differs only if the checker accepts a proof of the opposite."""
    try:
        rules = WrittenRules(network)
    except InputError as error:
        comparison.lack(Gap(error.cause))
        return
    target = replace(read_target(network, target, budget), attractor=None, twins=())
    search = partial(control_sets, network, target, workers=1, budget=budget.share(1 / 2))
    found = search(method="exact", max_size=_MAX_SIZE) if is_exact else search()
    comparison.lack(Gap.of(SOLVER, found.stopped))
    prover = Prover(rules, target, found.sets, Workspace(budget, is_patient=True))
    for hold in found.sets:
        if prover.works(hold):
            comparison.compared += 1
        elif prover.fails(hold):
            comparison.differ(hold, target.space, "this set is proven to fail")
        else:
            comparison.lack(Gap("a set has no certificate", Stop.UNPROVEN))
        for part in smaller_holds(parts_of(network, hold)) if is_exact else ():
            if prover.fails(part):
                continue
            if prover.works(part):
                fault = "a smaller part of this set is proven to work"
                comparison.differ(hold, target.space, fault)
            else:
                comparison.lack(Gap("a set is not shown minimal", Stop.UNPROVEN))
