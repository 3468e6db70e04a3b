"""In which variants does each treatment work?"""

from dataclasses import dataclass, field, replace
from itertools import repeat
from typing import Any, NamedTuple

from motifctl.control.control_sets import ControlSets
from motifctl.control.question import Question
from motifctl.control.verify.outcomes import Proof
from motifctl.control.verify.verifier import Verifier
from motifctl.model.space import Space
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.result import Result, Stop
from motifctl.runtime.workspace import Workspace


class Covered(NamedTuple):
    """A `hold`, with the drugs that make it up, is proven in `works_in` and refuted in the rest."""

    hold: Space
    treatment: list[str] | None
    share: float
    works_in: frozenset[str]


@dataclass(frozen=True, kw_only=True)
class Coverage(Result):
    """The treatments that are decided in all `variants`: no hold first, and then by their share.

    `idle` more single holds work in just those variants in which no hold is needed.
    """

    variants: tuple[str, ...]
    rows: list[Covered] = field(default_factory=list)
    idle: int = 0


def coverage(question: Question, found: ControlSets, most: int | None, budget: Budget) -> Coverage:
    """Return where the sets `found` for a question work, and where each single hold or drug does.

    These are the verdicts of a screen, but one verifier shares its lemmas between the variants.
    """
    sets, catalogue = found.sets or [], question.catalogue
    treatments = found.treatments or repeat(None)
    columns = sets, treatments, found.share or (), map(frozenset, found.works_in or ())
    rows = [one for one in map(Covered, *columns) if len(one.treatment or one.hold) > 1]
    singles: list[Covered] = []
    is_unproven = False
    with Stoppable() as work:
        question = replace(question.resolved(budget), min_share=0)
        verifier, catalogue = Verifier.of(question, Workspace(budget)), question.catalogue
        for listed, states in [({}, {}), *(one[:2] for one in catalogue.singles)]:
            budget.report(f"{len(singles):,} holds tried in all variants")
            outcome = verifier.verify(verifier.problem.held(question.hold | states))
            if isinstance(outcome, Proof):
                facts: dict[str, Any] = dict(outcome.columns)
                hold, drugs = catalogue.holds(listed), catalogue.treatment(listed)
                singles.append(Covered(hold, drugs, facts["share"], frozenset(facts["works_in"])))
            else:
                is_unproven = True
    untreated = [one for one in singles[:1] if not (one.hold or one.treatment)]
    same = [one.works_in for one in untreated]
    rows += (shown := [x for x in singles[len(same) :] if x.treatment or x.works_in not in same])
    rows.sort(key=lambda one: (-one.share, len(one.treatment or one.hold)))
    cut = Stop.LIMIT if most and len(rows) > most else None
    return Coverage(
        variants=tuple(one.name for one in question.variants),
        rows=[*untreated, *rows[:most]],
        idle=len(singles) - len(untreated) - len(shown),
        stopped=work.stopped or (Stop.UNPROVEN if is_unproven else cut),
    )
