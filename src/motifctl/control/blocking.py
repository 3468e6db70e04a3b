"""Blocking: holds that keep a network from a target.

The paper's candidates come from `motif_blocking.py`. The proven sets are exact control with the
opposite criterion.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from typing import Literal, get_args

from motifctl.attractor_search.behaviours import AttractorFinder
from motifctl.attractor_search.targets import read_target
from motifctl.control.constraints import Constraints, Costs, On, Selection
from motifctl.control.control_sets import Request
from motifctl.control.criterion import Criterion, Duration, Semantics, require_one_of
from motifctl.control.motif_blocking import blocking_candidates
from motifctl.control.problem import Problem
from motifctl.control.sets import NOT_IN_JSON, OPTIONAL, notes_on_holds
from motifctl.control.verifier import Misses
from motifctl.formats.analysis import analysis
from motifctl.model.network import Network
from motifctl.model.space import Space, space_order
from motifctl.model.target import Target, TargetLike
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError, require_at_least
from motifctl.runtime.listing import collect
from motifctl.runtime.question import Question, Unproven
from motifctl.runtime.result import ListResult, Stop

BlockingMethod = Literal["motif", "exact"]

_CANDIDATES = (
    "These are candidates: unless one is marked as proven, a similar attractor may arise in the "
    "held network. --method exact gives every minimal hold that is proven to block."
)
_UNMARKED = "Some candidates could not be tested in the time that was set aside for it."
_SECONDS_TO_MARK = 20


@dataclass(frozen=True, kw_only=True)
class Blocking(ListResult[Space], items=("sets", "states")):
    """Holds that keep the network from `target`.

    The motif method gives `states`: single node states, each the negation of a state in a motif
    that leads to the target. Two lists go with them, with None where a test is undecided:
    `proven` says that no attractor of the held network meets the target, and `forces` that
    on the contrary all do.

    The exact method gives `sets`: every subset-minimal hold under which no attractor meets the
    target. `states` is then empty, and the other fields are as in `ControlSets`.
    """

    states: list[Space]
    count: int
    target: Space
    conditions: str | None = field(default=None, metadata=OPTIONAL)
    method: BlockingMethod = "motif"
    proven: list[bool | None] | None = field(default=None, metadata=OPTIONAL)
    forces: list[bool | None] | None = field(default=None, metadata=OPTIONAL)
    sets: list[Space] | None = field(default=None, metadata=OPTIONAL)
    costs: list[float] | None = field(default=None, metadata=OPTIONAL)
    direct: list[bool] | None = field(default=None, metadata=OPTIONAL)
    transient: bool | None = field(default=None, metadata=OPTIONAL)
    max_size: int | None = field(default=None, metadata=OPTIONAL)
    duration: Duration | None = field(default=None, metadata=OPTIONAL)
    semantics: Semantics | None = field(default=None, metadata=OPTIONAL)
    start: str | None = field(default=None, metadata=OPTIONAL)
    min_robustness: float | None = field(default=None, metadata=OPTIONAL)
    robustness: list[float] | None = field(default=None, metadata=OPTIONAL)
    when: list[list[Space] | None] | None = field(default=None, metadata=OPTIONAL)
    _asked: Target | None = field(default=None, compare=False, repr=False, metadata=NOT_IN_JSON)
    settings: int = field(default=1, metadata=NOT_IN_JSON)
    restricted: bool = field(default=False, metadata=NOT_IN_JSON)


@analysis
def blocking_states(
    network: Network,
    target: TargetLike,
    *,
    method: BlockingMethod = "motif",
    max_size: int | None = None,
    forbid: Selection | None = None,
    only: Selection | None = None,
    costs: Costs | None = None,
    transient: bool = False,
    knockouts: bool = False,
    indirect: bool = False,
    min_robustness: float | None = None,
    start: TargetLike | None = None,
    duration: Duration = "permanent",
    on: On = "nodes",
    semantics: Semantics = "asynchronous",
    limit: int | None = None,
    budget: Budget | None = None,
) -> Blocking:
    """Return holds that keep the network from every attractor that meets the target.

    - `motif` is the paper's method. It gives the negated states of every motif on a path to such
      an attractor, leaving out nodes that are not upstream of the target. These are candidates
      and carry no guarantee, so each is tested and marked. `forbid`, `only`, `knockouts` and
      `indirect` narrow the list.
    - `exact` gives every subset-minimal hold under which no attractor meets the target. It takes
      all options of `control_sets` with the exact method.

    To block a target is weaker than to force its opposite: the network may still pass through
    the target's states in an oscillation, but it cannot stay there.

    >>> from motifctl import load
    >>> blocking_states(load("switch").hold("Signal=1"), "stem").states
    [{'Diff': 1}, {'Mature': 1}, {'Stem': 0}]
    """
    require_at_least(0, limit=limit)
    require_one_of("method", method, get_args(BlockingMethod))
    criterion = Criterion(duration, transient, start, semantics, min_robustness, block=True)
    limits = Constraints.read(network, max_size, forbid, only, costs, on=on, knockouts=knockouts)
    request, question = (
        Request(method, limits, criterion, indirect, limit or None),
        Question(budget),
    )
    if method == "exact":
        found = request.answer(target, question)
        shared = {one.name for one in fields(Blocking)} & {one.name for one in fields(found)}
        return Blocking(states=[], **{name: getattr(found, name) for name in shared})
    if max_size is not None or costs is not None or transient:
        raise InputError("a size, costs and transient need --method exact, not motif")
    with Stoppable() as reading:
        meaning = read_target(network, target, question.budget)
    if reading.stopped:
        return Blocking(states=[], count=0, target={}, stopped=reading.stopped)
    limits = limits.without(meaning.nodes if indirect else ())
    listed = question.answer(lambda: _candidates(meaning, limits, request.most, question))
    return _marked(listed, network, meaning, question.budget)


def _candidates(
    target: Target, limits: Constraints, most: int | None, question: Question
) -> Blocking:
    stops: list[Stop] = []

    def allowed() -> Iterator[Space]:
        try:
            yield from filter(limits.admits, blocking_candidates(limits.network, target, question))
        except Unproven:
            stops.append(Stop.UNPROVEN)

    found = collect(allowed(), space_order, limit=most)
    remarks = [_CANDIDATES, *notes_on_holds(limits.network, found.items)] if found.items else []
    return Blocking(
        states=found.items,
        count=found.count,
        target=target.space,
        conditions=None if target.is_space else str(target),
        _asked=target,
        restricted=limits.restricted,
        stopped=found.stopped or next(iter(stops), None),
        notes=(*target.notes, *limits.notes, *remarks),
    )


def _marked(result: Blocking, network: Network, target: Target, budget: Budget) -> Blocking:
    """Test each candidate. The list is the answer, so a hard test is given up after a while."""
    proven: list[bool | None] = [None] * len(result.states)
    forces = proven[:]
    question = Question(budget.share(0.9, seconds=_SECONDS_TO_MARK))
    with Stoppable():
        problem = Problem.of(network, target, question.budget)
        holds = [problem.atoms(network.space(state)) for state in result.states]
        finder = AttractorFinder(problem.circuit, sorted(set().union(*holds)), question)
        for index, held in enumerate(holds):
            proven[index] = _has_none(Misses(finder, [problem.target]), held)
            forces[index] = not proven[index] and _has_none(
                Misses(finder, problem.target.negation()), held
            )
    notes = (*result.notes, _UNMARKED) if None in proven + forces else result.notes
    return replace(result, proven=proven, forces=forces, notes=notes)


def _has_none(attractors: Misses, held: tuple[int, ...]) -> bool | None:
    try:
        return attractors.find(held) is None
    except Unproven:
        return None
