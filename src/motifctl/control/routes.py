"""Routes: chains of interventions that lead from one attractor, through others, into a target."""

import heapq
import math
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import islice
from typing import Literal, Unpack

from motifctl.attractor_search.attractors import numbered_attractors
from motifctl.attractor_search.patterns import Evidence
from motifctl.attractor_search.unwanted import AllBut
from motifctl.circuit.lemma import TrapLemma
from motifctl.circuit.literals import NOTHING_HELD, node_of
from motifctl.circuit.reduction import enclosing_trap
from motifctl.control.interventions import SingleHold
from motifctl.control.question import Criterion, Question
from motifctl.control.results import AboutTarget, notes_on_holds
from motifctl.control.search.exact import ExactSearch
from motifctl.control.verify.outcomes import Outcome, works
from motifctl.control.verify.verifier import Verifier
from motifctl.formats.analysis import analysis
from motifctl.model.attractor import Attractor
from motifctl.model.network import Network
from motifctl.model.options import SetOptions
from motifctl.model.space import Duration, Space, lies_within, space_order
from motifctl.model.target import Start, Target, TargetLike
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError, require_at_least, require_one_of
from motifctl.runtime.result import NOT_IN_JSON, OPTIONAL, ListResult, Stop
from motifctl.runtime.workspace import Workspace

_UNFINISHED = "Each route shown works, but cheaper or further ones may exist."


@dataclass(frozen=True)
class RouteStep:
    """An intervention, and the number of the attractor that it surely leads to.

    `to` is None for a last step that may end in several attractors, all of which meet the target.
    With drugs, `treatment` names those that make up the hold.
    """

    hold: Space
    to: int | None
    treatment: list[str] | None = field(default=None, repr=False, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class Routes(AboutTarget, ListResult[list[RouteStep]], items="routes"):
    """The cheapest chains of interventions from attractor number `start` into a target.

    `cost` is that of a whole chain: without a table of costs, the number of its held states. It is
    0 if the start meets the target, and None if there is no chain. `attractors` has the start and
    each attractor on a route.
    """

    cost: float | None
    routes: list[list[RouteStep]]
    count: int
    start: int
    duration: Duration
    max_size: int | None
    steps: int | None
    is_priced: bool = field(default=False, metadata=NOT_IN_JSON)
    has_drugs: bool = field(default=False, metadata=NOT_IN_JSON)
    attractors: dict[int, Attractor] = field(default_factory=dict, metadata=NOT_IN_JSON)


@analysis
def route(
    network: Network,
    start: str | int | Attractor,
    target: TargetLike,
    *,
    duration: Literal["temporary", "instant"] = "temporary",
    steps: int | None = None,
    limit: int | None = None,
    budget: Budget | None = None,
    **options: Unpack[SetOptions],
) -> Routes:
    """Return the cheapest chains of interventions from an attractor into a target.

    `start` is `attractor:N`, just N, or an `Attractor`. Each step of a chain leads
    with certainty to exactly one attractor, and the last step into the target. A detour through
    another attractor can be cheaper than the direct way. `max_size` bounds each step and `steps`
    their number. If some hold costs nothing, only the smallest of the cheapest chains are given.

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
    origin = f"attractor:{start}" if isinstance(start, int) else start
    question = Question.of(network, target, {**options, "start": origin, "duration": duration})
    workspace, asked = Workspace(budget), question.criterion.start or Start({})
    first = asked.number or 0
    if asked.number is None and asked.given is None:
        raise InputError("a route starts at an attractor: give attractor:N")
    listed: list[Attractor] = []
    with Stoppable() as reading:
        listed = numbered_attractors(network, workspace.budget)
        question = question.resolved(workspace.budget, listed)
        first = _number(asked.given, listed, network) if asked.given else first

    def attempt() -> Routes:
        search = _RouteSearch(question, dict(enumerate(listed, 1)), limit, workspace)
        with Stoppable() as work:
            if not reading.stopped:
                search.run(first, steps)
        chains = sorted(
            search.chains, key=lambda one: [(space_order(s.hold), s.to or 0) for s in one]
        )
        stopped = reading.stopped or work.stopped or (Stop.UNPROVEN if search.unproven else None)
        notes = [*question.notes, *([_UNFINISHED] if stopped and chains else [])]
        if limit and len(chains) > limit:
            chains, stopped = chains[:limit], stopped or Stop.LIMIT
        catalogue = question.catalogue
        cost = sum(catalogue.cost(step.hold) for chain in chains[:1] for step in chain)
        chains = [
            [RouteStep(catalogue.holds(s.hold), s.to, catalogue.treatment(s.hold)) for s in chain]
            for chain in chains
        ]
        notes += catalogue.left_out
        notes += notes_on_holds(network, [step.hold for chain in chains for step in chain])
        visited = {first, *(step.to for chain in chains for step in chain)}
        return Routes(
            **question.repeated_in(Routes, start=first),
            cost=(int(cost) if cost == int(cost) else float(cost)) if chains else None,
            routes=chains,
            count=len(chains),
            steps=steps,
            is_priced=catalogue.costs is not None,
            has_drugs=bool(network.drugs),
            attractors={number: one for number, one in enumerate(listed, 1) if number in visited},
            stopped=stopped,
            notes=tuple(notes),
        )

    return workspace.answer(attempt)


def _number(given: Attractor, listed: list[Attractor], network: Network) -> int:
    """Return the number of an attractor. Only its state tells it from one with its fixed nodes."""
    alike = [at for at, one in enumerate(listed, 1) if one.fixed == given.fixed]
    alike = [at for at in alike if listed[at - 1].state == given.state] or alike
    if len(alike) != 1:
        raise InputError(f"the start is not one attractor of {network.title}: give attractor:N")
    return alike[0]


class _RouteSearch:
    """Dijkstra's search over the attractors. Each edge is the lightest holds of a control search.

    `chains` are the best so far, with their holds as the catalogue lists them.
    `unproven` says that some hold could not be decided.
    With a `limit`, it keeps only one more than so many holds for an edge, and ways to a place.
    """

    def __init__(
        self,
        question: Question,
        listed: dict[int, Attractor],
        limit: int | None,
        workspace: Workspace,
    ) -> None:
        self.chains: list[list[RouteStep]] = []
        self.unproven = False
        self._question = question
        self._listed = listed
        self._most = limit + 1 if limit else None
        self._workspace = workspace
        self._edges: dict[tuple[int, frozenset[int]], tuple[float, list[Space]]] = {}
        costs = [one.cost for one in question.catalogue.singles]
        self._scale = math.lcm(*(cost.denominator for cost in costs)) if all(costs) else 0

    def run(self, first: int, most_steps: int | None) -> None:
        """Find the cheapest chains from attractor `first`.

        Their weight has a bound, which is doubled until there is one. So a dear or hopeless edge
        is never searched far while a cheap chain waits.
        """
        question = self._question
        goals = frozenset(filter(self._meets, self._listed))
        if first in goals:
            self.chains = [[]]
        if first in goals or not goals:
            return
        anywhere = replace(question, target=Target({}))
        self._verifier = Verifier.of(anywhere, self._workspace, nodes=question.network.nodes)
        self._all_but = cache(self._others)
        self._in_reach = cache(self._within_reach)
        if goals.isdisjoint(self._in_reach(first)):
            return
        lightest = min(map(self._weight, question.catalogue.singles), default=1)
        bound = tuning.FIRST_ROUTE_COST * lightest
        while self._search(first, goals, most_steps, lightest, bound) and not self.chains:
            bound *= 2

    def _search(
        self, first: int, goals: frozenset[int], most_steps: int | None, lightest: int, best: float
    ) -> bool:
        """Find the cheapest chains that weigh at most `best`. No step is below `lightest`.

        Return whether a dearer chain may exist.
        """
        has_dearer = False
        # A place is an attractor, and the steps taken to it if those are limited.
        ways: dict[tuple[int, int], tuple[float, list[list[RouteStep]]]] = {(first, 0): (0, [[]])}
        queue: list[tuple[float, int, int]] = [(0, first, 0)]
        while queue:
            spent, here, taken = heapq.heappop(queue)
            least, chains = ways[here, taken][0], ways[here, taken][1][: self._most]
            if spent > least:
                continue
            weight, holds = self._lightest_holds(here, goals, best - spent)
            has_dearer |= weight < math.inf
            if holds and spent + weight < best:
                best, self.chains = spent + weight, []
            ends = [RouteStep(hold, self._only_end(here, hold, goals)) for hold in holds]
            self.chains += islice(([*chain, end] for chain in chains for end in ends), self._most)
            if most_steps is not None and taken + 2 > most_steps:
                continue
            for there in sorted(self._in_reach(here) - goals - {first, here}):
                if goals.isdisjoint(self._in_reach(there)):
                    continue
                place = there, taken + (most_steps is not None)
                known = ways[place][0] if place in ways else math.inf
                room = min(known, best - lightest) - spent
                weight, holds = self._lightest_holds(here, frozenset([there]), room)
                has_dearer |= not holds and weight < known == math.inf
                if holds and spent + weight < known:
                    ways[place] = spent + weight, []
                    heapq.heappush(queue, (spent + weight, *place))
                if holds:
                    longer = ([*chain, RouteStep(one, there)] for one in holds for chain in chains)
                    ways[place][1].extend(islice(longer, self._most))
        return has_dearer

    def _weight(self, single: SingleHold) -> int:
        """Chains of one cost tie whatever their size, unless free holds could go on for ever."""
        return int(single.cost * self._scale) or single.weight

    def _meets(self, number: int) -> bool:
        if (plain := self._question.target.met_by(self._listed[number])) is not None:
            return plain
        untreated = replace(self._question, criterion=Criterion(self._start(number)))
        return self._is_proof(Verifier.of(untreated, self._workspace, ()).verify(NOTHING_HELD))

    def _start(self, number: int) -> Start:
        return Start(self._listed[number].fixed, self._listed[number])

    def _is_proof(self, outcome: Outcome) -> bool:
        self.unproven |= works(outcome) is None
        return bool(works(outcome))

    def _others(self, goals: frozenset[int]) -> AllBut:
        """Return the attractors that are no goals. A trap space will do for one, if it has none."""
        problem = self._verifier.problem
        states = {number: problem.state(one.state) for number, one in self._listed.items()}
        evidence = []
        for state in (state for number, state in states.items() if number not in goals):
            trap = frozenset(enclosing_trap(problem.circuit, state))
            is_shared = any(trap.issubset(states[number]) for number in goals)
            evidence.append(Evidence(TrapLemma(trap), state if is_shared else ()))
        return AllBut(self._verifier.finder, map(states.__getitem__, sorted(goals)), evidence)

    def _within_reach(self, here: int) -> set[int]:
        """Return the attractors that agree with one in the nodes that no holds can ever change."""
        problem, singles = self._verifier.problem, self._question.catalogue.singles
        loose = {node_of(atom) for one in singles for atom in problem.atoms(one.states)}
        kept = [one for one in problem.state(self._listed[here].state) if node_of(one) not in loose]
        lasting = problem.space(enclosing_trap(problem.circuit, kept))
        return {number for number, one in self._listed.items() if lies_within(one.state, lasting)}

    def _between(self, here: int, goals: frozenset[int]) -> Verifier:
        return self._verifier.against(self._all_but(goals), self._start(here))

    def _lightest_holds(
        self, here: int, goals: frozenset[int], room: float
    ) -> tuple[float, list[Space]]:
        """Return the least weight, up to `room`, of a hold into `goals`, and all such holds.

        If there is none, return the least that a heavier one may weigh.
        """
        least, holds = self._edges.get((here, goals), (1, []))
        if not holds and least <= room:
            least, holds = self._edges[here, goals] = self._edge(here, goals, room)
        return least, holds if least <= room else []

    def _edge(self, here: int, goals: frozenset[int], room: float) -> tuple[float, list[Space]]:
        """Search for the `_lightest_holds`."""
        search = ExactSearch(self._question, self._between(here, goals), self._weight)
        proposer, least, holds = search.proposer, math.inf, []
        proposer.most_weight = room
        for chosen, _ in islice(proposer.search(search.verify), self._most):
            if (weight := proposer.weight(chosen)) <= least:
                least, proposer.most_weight = weight, min(weight, room)
                holds.append(search.listed(chosen))
        self.unproven |= bool(proposer.unproven)
        if least > room:
            return room + 1 if holds or proposer.has_heavier else math.inf, []
        return least, holds

    def _only_end(self, here: int, hold: Space, goals: frozenset[int]) -> int | None:
        """Return the attractor to which a hold into `goals` surely leads, if it is just one."""
        states = self._question.catalogue.holds(hold)
        held = self._verifier.problem.held(self._question.network.intervention(states))
        for number in sorted(goals):
            if len(goals) == 1 or self._is_proof(
                self._between(here, frozenset([number])).verify(held)
            ):
                return number
        return None
