"""Exact control against the state graph, in which every small hold is tried."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations, product

from motifctl.control.control_sets import control_sets
from motifctl.model.network import Network
from motifctl.model.space import Space, lies_within
from motifctl.reference.state_graph import StateGraph
from motifctl.runtime.budget import Budget
from motifctl.verification.crosscheck.diagrams import Key, key, space_of
from motifctl.verification.crosscheck.referee import SOLVER, STATE_GRAPH, Comparison, Gap, Referee

_MOST_NODES = 12  # which have 289 holds of up to two nodes, each with a state graph
_MAX_SIZE = 2


def compare_exact_control(
    referee: Referee, leaves: Sequence[Space], gap: Gap | None, fraction: float
) -> None:
    """Check the solver's minimal sets of up to two nodes, both permanent and transient.

    The targets are the `leaves`, and both states of the node with the most ancestors. In a large
    network they are cut down to a small part that no other node regulates, since only that
    part's nodes can matter to them. `gap` is why leaves may be missing.
    """
    network = referee.network
    with referee.check("exact control", (SOLVER, STATE_GRAPH), "target") as comparison:
        comparison.lack(gap)
        deepest, part = _small_part(network, referee.budget)
        if deepest is None:
            comparison.lack(Gap(f"every node has over {_MOST_NODES} nodes upstream"))
            return
        if len(part.nodes) < len(network.nodes):
            scope = f"only {deepest} and its ancestors are targets"
            comparison.lack(Gap(f"there are over {_MOST_NODES} nodes, so {scope}"))
        inside = [{node: leaf[node] for node in part.nodes if node in leaf} for leaf in leaves]
        targets = dict.fromkeys(map(key, [{deepest: 0}, {deepest: 1}, *filter(None, inside)]))
        budget = referee.budget.share(fraction)
        outcomes = referee.attempt(STATE_GRAPH, budget, partial(_outcomes, part, network))
        if isinstance(outcomes, Gap):
            comparison.lack(outcomes)
            return
        compare = partial(_compare, network, list(map(space_of, targets)), outcomes, comparison)
        comparison.lack(referee.attempt(SOLVER, budget, compare))


def _small_part(network: Network, budget: Budget) -> tuple[str | None, Network]:
    """Return the node with the most ancestors that fit a state graph, and the part to build it of.

    That part is the whole network if it is small, and otherwise the node with its ancestors.
    """
    best: list[str] = []
    for node in network.nodes:
        budget.check()
        found = [node]
        for member in found:
            found += [one for one in network.rules[member].regulators if one not in found]
            if len(found) > _MOST_NODES:
                break
        else:
            best = max(best, found, key=len)
    part = network if len(network.nodes) <= _MOST_NODES else network.upstream(best)
    return next(iter(best), None), part


def _outcomes(
    part: Network, network: Network, budget: Budget
) -> dict[Key, tuple[list[Space], list[Space]]]:
    """Map each hold, smallest first, to what the attractors fix while it lasts and after it."""
    untouched = StateGraph(part, budget)
    outcomes = {}
    for hold in _holds([node for node in part.nodes if not network.is_mutated(node)]):
        held = StateGraph(part.hold(hold), budget).attractors()
        released = {end for one in held for end in untouched.reachable_attractors(one)}
        outcomes[key(hold)] = [one.fixed for one in held], [one.fixed for one in released]
    return outcomes


def _holds(nodes: Sequence[str]) -> Iterator[Space]:
    for size in range(_MAX_SIZE + 1):
        for chosen, values in product(combinations(nodes, size), product((0, 1), repeat=size)):
            yield dict(zip(chosen, values, strict=True))


def _compare(
    network: Network,
    targets: Sequence[Space],
    outcomes: dict[Key, tuple[list[Space], list[Space]]],
    comparison: Comparison,
    budget: Budget,
) -> None:
    for target, transient in product(targets, (False, True)):
        budget.check()
        minimal: set[Key] = set()
        for hold, (held, released) in outcomes.items():
            ends = [*held, *released] if transient else held
            works = all(lies_within(end, target) for end in ends)
            if works and not any(one < hold for one in minimal):
                minimal.add(hold)
        found = control_sets(
            network, target, method="exact", max_size=_MAX_SIZE, transient=transient, budget=budget
        )
        comparison.lack(Gap.of("exact control", found.stopped))
        comparison.compared += found.complete and transient
        given, kind = set(map(key, found.sets)), "transient" if transient else "permanent"
        for hold in given - minimal:
            fault = f"the solver gives this {kind} set, which fails or is not minimal"
            comparison.differ(space_of(hold), target, fault)
        for hold in minimal - given if found.complete else ():
            fault = f"the solver misses this minimal {kind} set"
            comparison.differ(space_of(hold), target, fault)
