"""Routes: chains of interventions that lead from one attractor, through others, into a target."""

import heapq
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Literal

from motifctl.attractor_search.attractors import attractors
from motifctl.attractor_search.behaviours import AttractorFinder, Evidence
from motifctl.attractor_search.targets import Start
from motifctl.circuit.lemma import Lemma
from motifctl.circuit.literals import State
from motifctl.circuit.reduction import enclosing_trap
from motifctl.control.constraints import Constraints, On, Selection
from motifctl.control.criterion import Criterion, Duration, require_one_of
from motifctl.control.exact import interventions
from motifctl.control.problem import Problem
from motifctl.control.search import ControlSearch, Refutation
from motifctl.control.sets import NOT_IN_JSON, OPTIONAL, notes_on_holds
from motifctl.control.verifier import Verifier
from motifctl.formats.analysis import analysis
from motifctl.model.attractor import Attractor
from motifctl.model.conditions import parse_target
from motifctl.model.network import Network
from motifctl.model.space import Space, space_order
from motifctl.model.target import Target, TargetLike
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError, require_at_least
from motifctl.runtime.question import Question, Unproven
from motifctl.runtime.result import ListResult, Stop

_UNFINISHED = "Each route shown works, but cheaper or further ones may exist."


@dataclass(frozen=True)
class RouteStep:
    """An intervention, and the number of the attractor that it surely leads to.

    `to` is None for a last step that may end in several attractors, all of which meet the target.
    """

    hold: Space
    to: int | None


@dataclass(frozen=True, kw_only=True)
class Routes(ListResult[list[RouteStep]], items="routes"):
    """The cheapest chains of interventions from attractor number `start` into a target.

    `cost` is the number of held states over a whole chain. It is 0 if the start meets the target,
    and None if there is no chain. `attractors` has the start and each attractor on a route.
    """

    cost: int | None
    routes: list[list[RouteStep]]
    count: int
    start: int
    target: Space
    conditions: str | None = field(default=None, metadata=OPTIONAL)
    duration: Duration
    max_size: int | None
    steps: int | None
    _asked: Target | None = field(default=None, compare=False, repr=False, metadata=NOT_IN_JSON)
    attractors: dict[int, Attractor] = field(default_factory=dict, metadata=NOT_IN_JSON)


@analysis
def route(
    network: Network,
    start: str | int,
    target: TargetLike,
    *,
    duration: Literal["temporary", "instant"] = "temporary",
    max_size: int | None = None,
    steps: int | None = None,
    forbid: Selection | None = None,
    only: Selection | None = None,
    knockouts: bool = False,
    indirect: bool = False,
    on: On = "nodes",
    limit: int | None = None,
    budget: Budget | None = None,
) -> Routes:
    """Return the cheapest chains of interventions from an attractor into a target.

    `start` is `attractor:N`, or just N, as `attractors` numbers them. Each step of a chain leads
    with certainty to exactly one attractor, and the last step into the target. A detour through
    another attractor can be cheaper than the direct way. `max_size` bounds each step and `steps`
    their number. The other options are as for `control_sets`.

    Cost: all attractors are listed, and there is one control search for each pair that may lie
    on a cheapest chain.

    >>> from motifctl import from_rules
    >>> latches = from_rules({"a": "a", "b": "a & b"})
    >>> route(latches, "attractor:1", "b=1", max_size=1).routes
    [[RouteStep(hold={'a': 1}, to=2), RouteStep(hold={'b': 1}, to=3)]]
    """
    require_one_of("duration of a route's steps", duration, ("temporary", "instant"))
    require_at_least(0, limit=limit)
    require_at_least(1, steps=steps)
    limits = Constraints.read(network, max_size, forbid, only, on=on, knockouts=knockouts)
    Criterion(duration).admit(edges=on != "nodes")
    goal, first, question = parse_target(network, target), _number(network, start), Question(budget)
    result = Routes(
        cost=None,
        routes=[],
        count=0,
        start=first,
        target=goal.space,
        duration=duration,
        max_size=max_size,
        steps=steps,
    )
    if goal == Target({}) and goal.text not in network.phenotype_targets:
        raise InputError("the target is empty: give node states like A=1,B=0, or a phenotype")
    found = attractors(network, budget=question.budget)
    if found.stopped is not None:  # numbers mean nothing in a partial list
        return replace(result, stopped=found.stopped)
    listed = found.attractors or []
    if not 1 <= first <= len(listed):
        raise InputError(f"there is no attractor {first}: they are numbered 1 to {len(listed)}")
    goal = goal.resolved(listed).distinct()
    limits = limits.without(goal.nodes if indirect else ())

    def attempt() -> Routes:
        search = _RouteSearch(dict(enumerate(listed, 1)), limits, duration, question)
        with Stoppable() as work:
            search.run(goal, first, steps)
        chains = sorted(
            search.chains, key=lambda one: [(space_order(s.hold), s.to or 0) for s in one]
        )
        stopped = work.stopped or (Stop.UNPROVEN if search.unproven else None)
        notes = [*goal.notes, *limits.notes, *([_UNFINISHED] if stopped and chains else [])]
        if limit and len(chains) > limit:
            chains, stopped = chains[:limit], stopped or Stop.LIMIT
        notes += notes_on_holds(network, [step.hold for chain in chains for step in chain])
        visited = sorted({first, *(step.to for chain in chains for step in chain if step.to)})
        return replace(
            result,
            cost=search.cost,
            routes=chains,
            count=len(chains),
            target=goal.space,
            conditions=None if goal.is_space else str(goal),
            _asked=goal,
            attractors={number: listed[number - 1] for number in visited},
            stopped=stopped,
            notes=tuple(notes),
        )

    return question.answer(attempt)


def _number(network: Network, start: str | int) -> int:
    if isinstance(start, int):
        return start
    parsed = parse_target(network, start)
    if len(parsed.numbered) != 1 or replace(parsed, numbered=()) != Target({}):
        raise InputError("a route starts at an attractor: give attractor:N")
    return parsed.numbered[0].number


class _OtherAttractors:
    """The attractors of the untouched network but some `wanted` ones, each known by a state."""

    def __init__(self, problem: Problem, others: Sequence[State], wanted: Sequence[State]) -> None:
        self.nodes = range(problem.circuit.size)
        self._others = [(frozenset(state), state) for state in others]
        self._wanted = list(map(frozenset, wanted))
        self._circuit = problem.circuit

    def find(self, held: Collection[int], within: Collection[int] = ()) -> Evidence | None:
        return next(self.cover(held, within), None)

    def cover(self, held: Collection[int], within: Collection[int]) -> Iterator[Evidence]:
        for atoms, state in self._others:
            if atoms.issuperset(within):
                trap = frozenset(enclosing_trap(self._circuit, state))
                yield Evidence(Lemma(trap), state if any(map(trap.issubset, self._wanted)) else ())


class _RouteSearch:
    """Dijkstra's search over the attractors. Each edge is the smallest holds of a control search.

    `cost` and `chains` are the best so far. `unproven` says that some hold could not be decided.
    """

    def __init__(
        self,
        listed: dict[int, Attractor],
        limits: Constraints,
        duration: Duration,
        question: Question,
    ) -> None:
        self.cost: int | None = None
        self.chains: list[list[RouteStep]] = []
        self.unproven = False
        self._listed = listed
        self._limits = limits
        self._duration = duration
        self._question = question

    def run(self, target: Target, first: int, most_steps: int | None) -> None:
        """Find the cheapest chains from attractor `first`."""
        limits, question = self._limits, self._question
        goals = frozenset(number for number in self._listed if self._meets(number, target))
        if first in goals:
            self.cost, self.chains = 0, [[]]
        if first in goals or not goals:
            return
        keys = {key for key, _ in limits.states}
        self._problem = Problem.of(limits.network, Target({}), question.budget, keys, whole=True)
        self._interventions = interventions(self._problem, limits)
        holdable = {atom for one in self._interventions.values() for atom in one.atoms}
        self._finder = AttractorFinder(self._problem.circuit, sorted(holdable), question)
        self._into = cache(self._verifier)
        # A place is an attractor, and the steps taken to it if those are limited.
        ways: dict[tuple[int, int], tuple[int, list[list[RouteStep]]]] = {(first, 0): (0, [[]])}
        queue = [(0, first, 0)]
        while queue:
            cost, here, taken = heapq.heappop(queue)
            least, chains = ways[here, taken]
            if cost > least:
                continue
            if holds := self._smallest_holds(here, goals, self._room(cost)):
                if self.cost is None or cost + len(holds[0]) < self.cost:
                    self.cost, self.chains = cost + len(holds[0]), []
                ends = [RouteStep(hold, self._only_end(here, hold, goals)) for hold in holds]
                self.chains += [[*chain, end] for chain in chains for end in ends]
            if most_steps is not None and taken + 2 > most_steps:
                continue
            for there in sorted(self._listed.keys() - goals - {first, here}):
                place = there, taken + (most_steps is not None)
                known = ways.get(place)
                room = self._room(cost + 1, known and known[0] - cost)
                if holds := self._smallest_holds(here, frozenset([there]), room):
                    total = cost + len(holds[0])
                    if known is None or total < known[0]:
                        ways[place] = total, []
                        heapq.heappush(queue, (total, *place))
                    steps = [RouteStep(hold, there) for hold in holds]
                    ways[place][1].extend([*chain, step] for chain in chains for step in steps)

    def _room(self, spent: int, at_most: int | None = None) -> int | None:
        """Return how large a step may be, if the rest of its chain costs at least `spent`."""
        bounds = self._limits.max_size, at_most, None if self.cost is None else self.cost - spent
        return min((bound for bound in bounds if bound is not None), default=None)

    def _meets(self, number: int, target: Target) -> bool:
        attractor, question = self._listed[number], self._question
        if (plain := target.met_by(attractor)) is not None:
            return plain
        problem = Problem.of(self._limits.network, target, question.budget)
        verifier = Verifier.of(problem, AttractorFinder(problem.circuit, (), question))
        return self._works(verifier, problem, number, frozenset(), "permanent")

    def _works(
        self,
        verifier: Verifier,
        problem: Problem,
        here: int,
        held: frozenset[int],
        duration: Duration,
    ) -> bool:
        starts = problem.starts(Start(self._listed[here].fixed, self._listed[here]))
        try:
            return verifier.counterexample(held, duration, starts) is None
        except Unproven:
            self.unproven = True
            return False

    def _verifier(self, goals: frozenset[int]) -> Verifier:
        states = {n: self._problem.state(one.state) for n, one in self._listed.items()}
        others = [state for number, state in states.items() if number not in goals]
        unwanted = _OtherAttractors(self._problem, others, [states[number] for number in goals])
        return Verifier(self._problem, self._finder, unwanted)

    def _smallest_holds(self, here: int, goals: frozenset[int], room: int | None) -> list[Space]:
        """Return the smallest holds, of at most `room` states, that surely lead into `goals`."""
        if room is not None and room < 1:
            return []
        problem, verifier, states = self._problem, self._into(goals), list(self._interventions)
        starts = problem.starts(Start(self._listed[here].fixed, self._listed[here]))

        def check(held: frozenset[int]) -> Refutation | None:
            found = verifier.counterexample(held, self._duration, starts)
            return found and Refutation.by(found.lemma)

        search = ControlSearch(
            problem.circuit,
            list(self._interventions.values()),
            self._question.budget,
            max_size=room,
        )
        holds = list(search.holds(check, only_lightest=True))
        self.unproven |= bool(search.unproven)
        return [dict(sorted(states[index] for index in chosen)) for chosen in holds]

    def _only_end(self, here: int, hold: Space, goals: frozenset[int]) -> int | None:
        """Return the attractor to which a hold into `goals` surely leads, if it is just one."""
        problem = self._problem
        held = frozenset(problem.atoms(problem.network.intervention(hold)))
        for number in sorted(goals):
            verifier = self._into(frozenset([number]))
            if len(goals) == 1 or self._works(verifier, problem, here, held, self._duration):
                return number
        return None
