"""Every attractor, with proof."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import repeat
from typing import TYPE_CHECKING

from motifctl.attractor_search.counting import count_attractors
from motifctl.attractor_search.enumeration import avoidant_choices, choices, describe
from motifctl.attractor_search.phenotypes import named, named_by_number
from motifctl.attractor_search.reachable_attractors import ReachableAttractors
from motifctl.attractor_search.starts import resolved_start
from motifctl.attractor_search.traversal import EXACTLY_ONE, Bounds, bounds_of
from motifctl.circuit.reduction import diagram_root
from motifctl.formats.analysis import analysis
from motifctl.model.attractor import MOST_STATES, Attractor
from motifctl.model.conditions import parse_start
from motifctl.model.network import Network, input_settings, read_nodes
from motifctl.model.space import Space, SpaceLike
from motifctl.model.target import Start, TargetLike
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, OutOfBudget, Stoppable, Turn
from motifctl.runtime.errors import InputError, require_at_least
from motifctl.runtime.listing import collect
from motifctl.runtime.result import ListResult, Stop, Update, gravest
from motifctl.runtime.workspace import Workspace

if TYPE_CHECKING:
    from motifctl.attractor_search.synchronous.listing import SynchronousAttractors

_LEFT_OUT = f"The states of a cycle are left out if there are more than {MOST_STATES:,}."
_UNCOUNTED = "Some sizes or basins could not be counted, and are left out."

# Yields attractors, each with the number of attractors that it may stand for.
_Search = Callable[[], Iterator[tuple[Attractor, Bounds]]]


@dataclass(frozen=True, kw_only=True)
class Attractors(ListResult[Attractor], items="attractors"):
    """Attractors, or only their `count`. The true number lies within `bounds`.

    `count` is never too high: it leaves out the listed entries that may be no attractor, and when
    only counting it is the lower bound. With a `start`, all of this is about the attractors that
    can be reached from there, and with a `hold` about the held network. `nodes` are those that a
    table shows, if not all. Basins are shares of so many `start_states`.
    """

    count: int
    bounds: Bounds
    attractors: list[Attractor] | None = field(default=None, metadata={"optional": True})
    start: str | None = field(default=None, metadata={"optional": True})
    hold: Space | None = field(default=None, metadata={"optional": True})
    nodes: tuple[str, ...] | None = field(default=None, metadata={"optional": True})
    start_states: int | None = field(default=None, metadata={"optional": True})
    network: Network | None = field(
        default=None, repr=False, compare=False, metadata={"json": None}
    )

    @property
    def is_numbered(self) -> bool:
        """Whether this is the network's whole list, in which `attractor:N` counts."""
        is_whole = self.bounds == (len(self), len(self)) and all(one.proven for one in self)
        return is_whole and not self.start and not self.hold


@analysis
def attractors(
    network: Network,
    *,
    count: bool = False,
    limit: int | None = None,
    spill: Callable[[Attractor], None] | None = None,
    budget: Budget | None = None,
    start: TargetLike | None = None,
    nodes: str | Iterable[str] | None = None,
    hold: SpaceLike | None = None,
    update: Update = "asynchronous",
    basins: bool = False,
) -> Attractors:
    """Return the terminal strongly connected sets of states, or with `count` only their number.

    `start` keeps those that can be reached from some state of a space, a phenotype or
    `attractor:N`. `hold` is a treatment that begins at the start and stays; `attractor:N` is
    numbered without it. `nodes` chooses the nodes that the result's table shows. What cannot be
    settled within the budget is marked unproven. `spill` is as for `trap_spaces`.

    With `update="synchronous"` all nodes are updated at once, and each attractor is a cycle.
    `basins` adds each attractor's size, and the shares of the start states that must and that may
    end in it. Constants begin at their values there, unless the start names them.

    >>> from motifctl import load
    >>> [(one.phenotypes, one.oscillating) for one in attractors(load("tlgl")).attractors][0]
    (['leukemia'], ['CTLA4', 'TCR'])
    >>> attractors(load("switch"), start="Signal=0, Stem=1, Diff=0, Mature=0").count
    1
    """
    require_at_least(0, limit=limit)
    if count and nodes is not None:
        raise InputError("a count lists nothing, so there is no table in which to show some nodes")
    if count and basins:
        raise InputError("a count lists nothing, so there is no attractor to give a basin")
    spill = None if basins else spill
    shown = None if nodes is None else tuple(read_nodes(network, nodes))
    workspace, limit = Workspace(budget), limit or None
    held = network.intervention(hold or {})
    treated = network.hold(held)
    origin = Start({}) if start is None else parse_start(network, start)
    with Stoppable() as reading:
        if start is not None:
            numbering = partial(numbered_attractors, network, workspace.budget)
            origin = resolved_start(network, origin, numbering, workspace.budget)
    if reading.stopped:
        nothing: list[Attractor] | None = None if count else []
        result = Attractors(
            count=0, bounds=Bounds(1, None), attractors=nothing, stopped=reading.stopped
        )
    elif start is not None:
        result = _from_start(network, origin, held, workspace, count, limit, spill)
    elif count:
        result = workspace.answer(lambda: _counted(treated, workspace))
    else:
        search = _all(treated, workspace)
        result = _listed(treated, search, workspace, limit, spill, input_settings(treated))
        numbered = any(target.numbered for target in network.formula_phenotypes.values())
        if numbered and not held and result.complete and result.attractors:
            with Stoppable() as work:
                listed = named_by_number(result.attractors, network, workspace)
                result = replace(result, attractors=listed)
            result = replace(result, stopped=work.stopped)
    if basins and result.attractors:
        result = _with_basins(result, network, origin, held, workspace.budget)
    if any(one.period and one.states is None for one in result.attractors or ()):
        result = replace(result, notes=(*result.notes, _LEFT_OUT))
    return replace(result, nodes=shown, network=treated, hold=held or None)


def numbered_attractors(network: Network, budget: Budget) -> list[Attractor]:
    """Return the list in which `attractor:N` counts, or raise `OutOfBudget` if it is not whole."""
    found = attractors(network, budget=budget)
    if found.stopped is not None:
        raise OutOfBudget(found.stopped)
    return found.attractors or []


def motif_avoidant_attractors(network: Network, limit: int | None, budget: Budget) -> Attractors:
    """Return the attractors that lie in no minimal trap space."""
    workspace = Workspace(budget)
    return _listed(network, _all(network, workspace, only_avoidant=True), workspace, limit)


def _with_basins(
    result: Attractors, network: Network, start: Start, hold: Space, budget: Budget
) -> Attractors:
    from motifctl.attractor_search.basins import with_basins

    listed, total, stopped = with_basins(
        result.attractors or [], network, start, hold, budget, is_whole=result.complete
    )
    return replace(
        result,
        attractors=listed,
        start_states=total,
        stopped=gravest([result.stopped, stopped]),
        notes=(*result.notes, *[_UNCOUNTED] * bool(stopped)),
    )


def _counted(network: Network, workspace: Workspace) -> Attractors:
    bounds, stopped, budget = Bounds(input_settings(network), None), None, workspace.budget
    with Stoppable() as work:
        if network.is_synchronous:
            for count in _cycles(network, None, {}, budget).counts():
                bounds = Bounds(max(bounds.least, count), None)
                budget.report(f"{count:,} attractors")
            bounds = Bounds(count, count)
        else:
            bounds, stopped = count_attractors(diagram_root(network, budget), workspace)
    return Attractors(count=bounds.least, bounds=bounds, stopped=work.stopped or stopped)


def _cycles(
    network: Network, start: Start | None, hold: Space, budget: Budget
) -> "SynchronousAttractors":
    from motifctl.attractor_search.synchronous.listing import SynchronousAttractors

    return SynchronousAttractors(network, start, hold, budget)


def _all(network: Network, workspace: Workspace, *, only_avoidant: bool = False) -> _Search:
    def search() -> Iterator[tuple[Attractor, Bounds]]:
        if network.is_synchronous:
            yield from zip(
                _cycles(network, None, {}, workspace.budget).attractors(), repeat(EXACTLY_ONE)
            )
            return
        root = diagram_root(network, workspace.budget)
        for chosen in (avoidant_choices if only_avoidant else choices)(root, workspace):
            yield describe(root, chosen, workspace), bounds_of(chosen)

    return search


def _from_start(
    network: Network,
    start: Start,
    hold: Space,
    workspace: Workspace,
    count: bool,
    limit: int | None,
    spill: Callable[[Attractor], None] | None,
) -> Attractors:
    reachable = cache(partial(ReachableAttractors, network, start, hold, workspace))

    def search() -> Iterator[tuple[Attractor, Bounds]]:
        if start.attractor is not None and not hold:
            yield start.attractor, EXACTLY_ONE
            return
        if network.is_synchronous:
            yield from zip(
                _cycles(network, start, hold, workspace.budget).attractors(), repeat(EXACTLY_ONE)
            )
            return
        states = reachable()
        for chosen in states.choices():
            yield describe(states.trap, chosen, workspace), bounds_of(chosen)

    if count:
        at_once = None if network.is_synchronous else lambda: reachable().count()
        found = workspace.answer(lambda: _counted_in_turns(search, at_once, workspace.budget))
    else:
        found = _listed(network.hold(hold), search, workspace, limit, spill, 1)
    in_doubt = any(not one.proven for one in found.attractors or ())
    notes = ("An attractor that is marked unproven may be out of the start's reach.",)
    return replace(found, start=start.text, notes=(*start.notes, *(notes if in_doubt else ())))


def _counted_in_turns(
    search: _Search, at_once: Callable[[], int | None] | None, budget: Budget
) -> Attractors:
    """Count what a search yields. Whenever that has doubled its work, `at_once` gets a turn."""
    bounds, begun, work = Bounds(0, 0), budget.work, tuning.FIRST_TURN
    with Stoppable() as listing:
        for _, stands_for in search():
            bounds = bounds.plus(stands_for)
            budget.report(f"{bounds.least:,} attractors")
            if at_once and budget.work - begun > work:
                with Turn(budget, work * tuning.FAVOURED) as turn, Stoppable():
                    if (count := at_once()) is not None:
                        return Attractors(count=count, bounds=Bounds(count, count))
                at_once, begun, work = at_once if turn.is_over else None, budget.work, 2 * work
    count, stopped = bounds.least, listing.stopped
    bounds = Bounds(max(count, 1), None if stopped else bounds.most)
    stopped = stopped or (None if count == bounds.most else Stop.UNPROVEN)
    return Attractors(count=count, bounds=bounds, stopped=stopped)


def _listed(
    network: Network,
    search: _Search,
    workspace: Workspace,
    limit: int | None,
    spill: Callable[[Attractor], None] | None = None,
    at_least: int = 0,
) -> Attractors:
    """Collect what a search yields. `at_least` so many are known to come."""
    spilled: list[Attractors] = []

    def attempt() -> Attractors:
        if spilled:  # what has been spilled cannot be taken back
            return spilled[0]
        bounds, count, all_proven = Bounds(0, 0), 0, True

        def found() -> Iterator[Attractor]:
            nonlocal bounds, count, all_proven
            for number, (attractor, stands_for) in enumerate(search()):
                bounds = bounds.plus(stands_for)
                workspace.budget.report(f"{bounds.least:,} attractors")
                attractor = named(attractor, network, workspace)
                if number != limit:
                    count += stands_for.least
                    all_proven &= attractor.proven
                yield attractor

        width = 2 * len(network.rules)
        kept = collect(
            found(),
            _order,
            limit=limit,
            spill=spill,
            width=width,
            at_least=at_least,
            weight=_weight,
        )
        stopped = kept.stopped
        bounds = Bounds(max(bounds.least, at_least), None if stopped else bounds.most)
        if stopped in (None, Stop.LIMIT) and not all_proven:
            stopped = Stop.UNPROVEN
        result = Attractors(count=count, bounds=bounds, attractors=kept.items, stopped=stopped)
        if kept.count > len(kept.items):
            spilled.append(result)
        return result

    return workspace.answer(attempt)


def _order(attractor: Attractor) -> tuple[object, ...]:
    fixed = attractor.fixed
    return [fixed.get(node, 2) for node in attractor.state], list(attractor.state.values())


def _weight(attractor: Attractor) -> int:
    return len(attractor.states or ()) // 2 + 1
