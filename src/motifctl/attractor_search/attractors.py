"""Every attractor, with proof."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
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
from motifctl.model.attractor import Attractor
from motifctl.model.conditions import parse_start
from motifctl.model.network import Network, input_settings, read_nodes
from motifctl.model.space import Space, SpaceLike
from motifctl.model.target import Start, TargetLike
from motifctl.runtime.budget import Budget, OutOfBudget, Stoppable
from motifctl.runtime.errors import InputError, require_at_least
from motifctl.runtime.listing import collect
from motifctl.runtime.result import ListResult, Stop, Update
from motifctl.runtime.workspace import Workspace

if TYPE_CHECKING:
    from motifctl.attractor_search.synchronous.listing import SynchronousAttractors

# Yields attractors, each with the number of attractors that it may stand for.
_Search = Callable[[], Iterator[tuple[Attractor, Bounds]]]


@dataclass(frozen=True, kw_only=True)
class Attractors(ListResult[Attractor], items="attractors"):
    """Attractors, or only their `count`. The true number lies within `bounds`.

    `count` is never too high: it leaves out the listed entries that may be no attractor, and when
    only counting it is the lower bound. With a `start`, all of this is about the attractors that
    can be reached from there, and with a `hold` about the held network. `nodes` are those that a
    table shows, if not all.
    """

    count: int
    bounds: Bounds
    attractors: list[Attractor] | None = field(default=None, metadata={"optional": True})
    start: str | None = field(default=None, metadata={"optional": True})
    hold: Space | None = field(default=None, metadata={"optional": True})
    nodes: tuple[str, ...] | None = field(default=None, metadata={"optional": True})
    network: Network | None = field(
        default=None, repr=False, compare=False, metadata={"json": None}
    )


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
) -> Attractors:
    """Return the terminal strongly connected sets of states, or with `count` only their number.

    `start` keeps those that can be reached from some state of a space, a phenotype or
    `attractor:N`. `hold` is a treatment that begins at the start and stays; `attractor:N` is
    numbered without it. `nodes` chooses the nodes that the result's table shows. What cannot be
    settled within the budget is marked unproven. `spill` is as for `trap_spaces`.

    With `update="synchronous"` all nodes are updated at once, and each attractor is a cycle.

    >>> from motifctl import load
    >>> [(one.phenotypes, one.oscillating) for one in attractors(load("tlgl")).attractors][0]
    (['leukemia'], ['CTLA4', 'TCR'])
    >>> attractors(load("switch"), start="Signal=0, Stem=1, Diff=0, Mature=0").count
    1
    """
    require_at_least(0, limit=limit)
    if count and nodes is not None:
        raise InputError("a count lists nothing, so there is no table in which to show some nodes")
    shown = None if nodes is None else tuple(read_nodes(network, nodes))
    workspace, limit = Workspace(budget), limit or None
    held = network.intervention(hold or {})
    treated = network.hold(held)
    if start is not None:
        origin = parse_start(network, start)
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
    budget = workspace.budget
    with Stoppable() as work:
        read = resolved_start(network, start, partial(numbered_attractors, network, budget), budget)
    if work.stopped:
        listed: list[Attractor] | None = None if count else []
        return Attractors(count=0, bounds=Bounds(1, None), attractors=listed, stopped=work.stopped)

    def search() -> Iterator[tuple[Attractor, Bounds]]:
        if read.attractor is not None and not hold:
            yield read.attractor, EXACTLY_ONE
            return
        if network.is_synchronous:
            yield from zip(_cycles(network, read, hold, budget).attractors(), repeat(EXACTLY_ONE))
            return
        states = ReachableAttractors(network, read, hold, workspace)
        for chosen in states.choices():
            yield describe(states.trap, chosen, workspace), bounds_of(chosen)

    if count:
        found = replace(
            _listed(network, search, workspace, None, lambda _: None, 1), attractors=None
        )
    else:
        found = _listed(network.hold(hold), search, workspace, limit, spill, 1)
    in_doubt = any(not one.proven for one in found.attractors or ())
    notes = ("An attractor that is marked unproven may be out of the start's reach.",)
    return replace(found, start=read.text, notes=(*read.notes, *(notes if in_doubt else ())))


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
        kept = collect(found(), _order, limit=limit, spill=spill, width=width, at_least=at_least)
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
