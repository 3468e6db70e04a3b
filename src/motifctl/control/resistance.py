"""Resistance: the mutations under which a treatment no longer works.

It is the control search with the verdicts turned round, where a mutation is a permanent hold.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Unpack

from motifctl.control.control_sets import ControlSets, exact_sets
from motifctl.control.question import Question
from motifctl.control.results import Sets, notes_on_holds
from motifctl.formats.analysis import analysis
from motifctl.model.network import Network
from motifctl.model.options import ResistanceOptions, Semantics
from motifctl.model.space import Space, SpaceLike
from motifctl.model.target import TargetLike
from motifctl.parallel.tasks import Resources
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.checkpoints import Checkpoints
from motifctl.runtime.errors import require_at_least
from motifctl.runtime.result import ListResult
from motifctl.runtime.workspace import Workspace


@dataclass(frozen=True, kw_only=True)
class Resistance(Sets, ListResult[Space], items="sets"):
    """The minimal sets of mutations under which `hold` does not force the target, smallest first.

    `[{}]` means that it fails as it is, and `[]` that no mutations within the limits undo it.
    Its table has the columns `name` and `mutant`, and so is a table of variants.
    """

    sets: list[Space]
    max_size: int | None
    semantics: Semantics = "asynchronous"


@analysis
def resist(
    network: Network,
    target: TargetLike,
    hold: SpaceLike = "",
    *,
    max_size: int | None = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    expand: bool = False,
    checkpoint: Callable[[Resistance], None] | None = None,
    limit: int | None = None,
    budget: Budget | None = None,
    **options: Unpack[ResistanceOptions],
) -> Resistance:
    """Return each minimal set of up to `max_size` mutations under which a hold no longer works.

    With such a set, some attractor that can be reached misses the target. Mutations begin with
    the hold and are permanent. They spare the nodes of the hold and of the target, with all
    their levels. `only`, `forbid`, `knockouts` and `on` say what may mutate, and there a drug's
    name stands for its targets. The other options are those of `control_sets`.

    >>> from motifctl import load
    >>> resist(load("cell"), "death", "AKT=0,ERK=0").sets
    [{'BCL2': 1}, {'MDM2': 1}, {'p53': 0}]
    """
    require_at_least(0, limit=limit)
    asked = {**options, "max_size": max_size, "hold": network.intervention(hold)}
    question = Question.of(_without_drugs(network), target, asked)
    resources = Resources(workers=workers, scheduler=scheduler)
    checkpoints = Checkpoints(checkpoint, budget)
    workspace = Workspace(checkpoints.budget)
    with Stoppable() as reading:
        question = question.resolved(workspace.budget)
    if reading.stopped:
        known = question.repeated_in(Resistance)
        return Resistance(**known, sets=[], count=0, stopped=reading.stopped)
    named = *question.hold, *question.target.nodes
    spared = {level for key in named for level in network.levels_of(key)}
    question = replace(question, catalogue=question.catalogue.sparing(spared), seeks_failure=True)

    def as_resistance(found: ControlSets) -> Resistance:
        shared = {one.name: getattr(found, one.name) for one in fields(Resistance)}
        on_holds = notes_on_holds(network, [question.hold, *found.sets])  # no mutation is released
        notes = [note for note in found.notes if note not in on_holds]
        return replace(Resistance(**shared), expand=expand, notes=tuple(notes))

    def offer(so_far: Callable[[], ControlSets]) -> None:
        checkpoints.offer(lambda: as_resistance(so_far()))

    return as_resistance(exact_sets(question, limit or None, resources, workspace, offer))


def _without_drugs(network: Network) -> Network:
    """Return a network in which drugs are mere names for holds, so that a search tries nodes."""
    named = {name: network.named_hold(name) for name in network.drugs}
    return replace(network, drugs={}, perturbations={**network.perturbations, **named})
