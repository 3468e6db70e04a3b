"""Blocking: holds that keep a network from a target.

The paper's candidates come from `motif/blocking.py`. The proven sets are exact control with the
opposite criterion.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields, replace
from typing import Literal, Unpack

from motifctl.attractor_search.unwanted import Fitting
from motifctl.circuit.reduction import Reduction
from motifctl.control.control_sets import ControlSets, exact_sets
from motifctl.control.motif.blocking import blocking_candidates
from motifctl.control.question import Question
from motifctl.control.results import Sets, drug_fields, notes_on_holds
from motifctl.control.verify.outcomes import works
from motifctl.control.verify.verifier import Verifier
from motifctl.formats.analysis import analysis
from motifctl.model.network import Network
from motifctl.model.options import MOTIF_IF_POSSIBLE, ControlOptions, Semantics
from motifctl.model.space import Duration, Space, space_order
from motifctl.model.target import TargetLike
from motifctl.parallel.tasks import Resources
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.checkpoints import Checkpoints
from motifctl.runtime.errors import require_at_least
from motifctl.runtime.listing import collect
from motifctl.runtime.result import OPTIONAL, ListResult, Stop, gravest
from motifctl.runtime.workspace import Unproven, Workspace

BlockingMethod = Literal["motif", "exact"]

_CANDIDATES = (
    "These are candidates: unless one is marked as proven, a similar attractor may arise in the "
    "held network. --method exact gives every minimal hold that is proven to block."
)
_UNMARKED = "Some candidates could not be tested in the time that was set aside for it."


@dataclass(frozen=True, kw_only=True)
class Blocking(Sets, ListResult[Space], items=("sets", "states")):
    """Holds that keep the network from `target`.

    The motif method gives `states`: single node states, each the negation of a state in a motif
    that leads to the target. Two lists go with them, with None where a test is undecided:
    `proven` says that no attractor of the held network meets the target, and `forces` that
    on the contrary all do.

    The exact method gives `sets`: every subset-minimal hold under which no attractor meets the
    target. `states` is then empty, and the other fields are as in `ControlSets`.
    """

    states: list[Space]
    method: BlockingMethod = "motif"
    proven: list[bool | None] | None = field(default=None, metadata=OPTIONAL)
    forces: list[bool | None] | None = field(default=None, metadata=OPTIONAL)
    sets: list[Space] | None = field(default=None, metadata=OPTIONAL)
    direct: list[bool] | None = field(default=None, metadata=OPTIONAL)
    transient: bool | None = field(default=None, metadata=OPTIONAL)
    max_size: int | None = field(default=None, metadata=OPTIONAL)
    duration: Duration | None = field(default=None, metadata=OPTIONAL)
    semantics: Semantics | None = field(default=None, metadata=OPTIONAL)


@analysis
def blocking_states(
    network: Network,
    target: TargetLike,
    *,
    method: BlockingMethod = MOTIF_IF_POSSIBLE,
    workers: int | None = None,
    scheduler: str | None = None,
    expand: bool = False,
    checkpoint: Callable[[Blocking], None] | None = None,
    limit: int | None = None,
    budget: Budget | None = None,
    **options: Unpack[ControlOptions],
) -> Blocking:
    """Return holds that keep the network from every attractor that meets the target.

    - `motif` is the paper's method. It gives the negated states of every motif on a path to such
      an attractor, leaving out nodes that are not upstream of the target. These are candidates
      and carry no guarantee, so each is tested and marked. `forbid`, `only`, `knockouts` and
      `indirect` narrow the list.
    - `exact` gives every subset-minimal hold under which no attractor meets the target. It takes
      all options of `control_sets`, and each of the others picks it unless `method` is given.

    To block a target is weaker than to force its opposite: the network may still pass through
    the target's states in an oscillation, but it cannot stay there.

    >>> from motifctl import load
    >>> blocking_states(load("switch").hold("Signal=1"), "stem").states
    [{'Diff': 1}, {'Mature': 1}, {'Stem': 0}]
    """
    require_at_least(0, limit=limit)
    question = Question.of(network, target, options, method=method, block=True)
    resources = Resources(workers=workers, scheduler=scheduler)
    checkpoints = Checkpoints(checkpoint, budget)
    workspace = Workspace(checkpoints.budget)
    with Stoppable() as reading:
        question = question.resolved(workspace.budget)
    if reading.stopped:
        sets: list[Space] | None = [] if question.method == "exact" else None
        return replace(_listed(question, [], reading.stopped), sets=sets, method=question.method)  # type: ignore[arg-type]
    if question.method == "exact":
        found = exact_sets(
            question,
            limit or None,
            resources,
            workspace,
            lambda so_far: checkpoints.offer(lambda: _as_blocking(so_far())),
        )
        return _as_blocking(replace(found, expand=expand))
    listed = workspace.answer(lambda: _candidates(question, limit or None, workspace))
    return _marked(listed, question, workspace.budget)


def _as_blocking(found: ControlSets) -> Blocking:
    shared = {one.name for one in fields(Blocking)} & {one.name for one in fields(found)}
    return Blocking(states=[], **{name: getattr(found, name) for name in shared})


def _candidates(question: Question, most: int | None, workspace: Workspace) -> Blocking:
    stops: list[Stop] = []

    def allowed() -> Iterator[Space]:
        try:
            found = blocking_candidates(question.network, question.target, workspace)
            yield from filter(question.catalogue.admits, found)
        except Unproven:
            stops.append(Stop.UNPROVEN)

    found = collect(allowed(), space_order, limit=most)
    return _listed(question, found.items, found.stopped or next(iter(stops), None))


def _listed(question: Question, states: list[Space], stopped: Stop | None) -> Blocking:
    remarks = [_CANDIDATES, *notes_on_holds(question.network, states)] if states else []
    notes = *question.notes, *remarks
    asked = question.repeated_in(Sets, **drug_fields(question.catalogue, []))
    return Blocking(**asked, states=states, count=len(states), stopped=stopped, notes=notes)


def _marked(result: Blocking, question: Question, budget: Budget) -> Blocking:
    """Test each candidate. The list is the main answer, so a hard test is soon given up."""
    proven: list[bool | None] = [None] * len(result.states)
    forces, holds = proven[:], list(map(question.network.space, result.states))
    workspace = Workspace(budget.share(tuning.LAST_STEP_SHARE, seconds=tuning.SECONDS_TO_MARK))
    with Stoppable():
        blocking = Verifier.of(question, workspace, holds)
        forcing = blocking.against(Fitting(blocking.finder, blocking.problem.target.negation()))
        # Holds that percolate to each other leave the same attractors, so one is tested for all.
        same = Reduction.root(blocking.problem.circuit).equivalents()
        tested: dict[object, int] = {}
        for index, held in enumerate(map(blocking.problem.held, holds)):
            first = tested.setdefault(same.get(min(held), held) if len(held) == 1 else held, index)
            if first < index:
                proven[index], forces[index] = proven[first], forces[first]
                continue
            proven[index] = works(blocking.verify(held))
            forces[index] = proven[index] is not True and works(forcing.verify(held))
    if None in proven + forces:
        with Stoppable() as whole:
            budget.check()
        stopped = gravest([result.stopped, whole.stopped or Stop.UNPROVEN])
        result = replace(result, notes=(*result.notes, _UNMARKED), stopped=stopped)
    return replace(result, proven=proven, forces=forces)
