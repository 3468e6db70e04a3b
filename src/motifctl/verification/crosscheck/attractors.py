"""The solver's attractors against the state graph, the diagram and the oscillation conditions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from motifctl.attractor_search.attractors import attractors
from motifctl.model.attractor import Attractor
from motifctl.model.network import Network
from motifctl.model.space import Space, lies_within
from motifctl.reference.oscillations import oscillating_components
from motifctl.reference.state_graph import SMALL, StateGraph, States
from motifctl.reference.substitution import reduce_network
from motifctl.reference.succession import CycleMethod
from motifctl.runtime.budget import Budget
from motifctl.verification.crosscheck.checks import Difference
from motifctl.verification.crosscheck.diagrams import CycleOutline, Key, Outline, key, space_of
from motifctl.verification.crosscheck.trial import (
    CYCLES,
    SOLVER,
    STATE_GRAPH,
    Comparison,
    Gap,
    Trial,
)

_MOST_ATTRACTORS = 2**SMALL


@dataclass
class Listing:
    """The attractors that the solver has proven. Without a `gap` they are all."""

    proven: Sequence[Attractor] = ()
    gap: Gap | None = None


class Lodger(NamedTuple):
    """An attractor, and the diagram node in which it enters no motif."""

    attractor: Attractor
    home: Key


def solver_attractors(trial: Trial, fraction: float) -> Listing:
    """Return the solver's attractors, as far as `fraction` of the time left allows."""

    def find(budget: Budget) -> Listing:
        found = attractors(trial.network, limit=_MOST_ATTRACTORS, budget=budget)
        proven = [one for one in found.attractors or () if one.proven]
        return Listing(proven, Gap.of("the attractor search", found.stopped))

    listing = trial.attempt(SOLVER, trial.budget.share(fraction), find)
    return Listing(gap=listing) if isinstance(listing, Gap) else listing


def compare_with_state_graph(
    trial: Trial, listing: Listing, diagram: Outline, fraction: float
) -> None:
    """Check the attractors against the state graph: the whole if small, else each small leaf's."""
    with trial.check("attractors", (SOLVER, STATE_GRAPH), "attractor") as comparison:
        comparison.lack(listing.gap)

        def compare(budget: Budget) -> None:
            within = partial(_compare_within, trial.network, listing, comparison, budget)
            if not within({}):
                nodes, leaves = len(trial.network.nodes), diagram.leaves
                done = sum(nodes - len(leaf) <= SMALL and within(leaf) for leaf in leaves)
                scope = f", so only inside {done:,} of {len(leaves):,} leaves" if done else ""
                comparison.lack(Gap(f"over {SMALL} nodes are free{scope}"))

        comparison.lack(trial.attempt(STATE_GRAPH, trial.budget.share(fraction), compare))


def _compare_within(
    network: Network, listing: Listing, comparison: Comparison, budget: Budget, space: Space
) -> bool:
    """Compare the attractors inside a trap space, and return whether it was small enough."""
    fixed, free = reduce_network(network, space, budget)
    if len(free.nodes) > SMALL:
        return False
    graph = StateGraph(free, budget)
    unmatched = set(graph.attractors())
    for claimed in listing.proven:
        budget.check()
        if not lies_within(claimed.state, space):
            continue
        comparison.compared += 1
        actual = graph.attractor_at(claimed.state)
        if actual is None or not lies_within(claimed.state, fixed):
            fault = "the solver's state of this attractor is in no attractor"
        elif actual not in unmatched:
            fault = "the solver lists this attractor more than once"
        else:
            unmatched.remove(actual)
            fault = _misdescription(claimed, actual, fixed, graph)
        if fault:
            comparison.differ(Difference(claimed.fixed, {}, fault))
    for missed in unmatched if listing.gap is None else ():
        budget.check()
        case = dict(sorted((fixed | missed.fixed).items()))
        comparison.differ(Difference(case, {}, "the solver misses this attractor"))
    return True


def _misdescription(claimed: Attractor, actual: States, fixed: Space, graph: StateGraph) -> str:
    if claimed.fixed != fixed | actual.fixed:
        return "the solver has the wrong fixed nodes for this attractor"
    if set(claimed.oscillating) != set(graph.nodes) - actual.fixed.keys():
        return "the solver has the wrong oscillating nodes for this attractor"
    if claimed.motif_avoidant != graph.is_motif_avoidant(actual):
        return "the solver is wrong about whether this attractor avoids the motifs"
    return ""


def compare_with_diagram(trial: Trial, listing: Listing, cycles: Outline) -> list[Lodger]:
    """Check the attractors against the cycle method's diagram, and return where each lies."""
    lodgers = []
    with trial.check("attractors", (SOLVER, CYCLES), "attractor") as comparison:
        comparison.lack(listing.gap, cycles.gap)
        for attractor in listing.proven:
            home = _home(attractor, cycles, trial.budget)
            if home is None:
                continue
            lodgers.append(Lodger(attractor, home))
            comparison.compared += 1
            if not lies_within(attractor.fixed, cycles.space(home)):
                fault = "this attractor lies outside its diagram node"
                comparison.differ(Difference(attractor.fixed, space_of(home), fault))
            elif attractor.motif_avoidant != bool(cycles.edges[home]):
                fault = "solver and cycles differ on whether this attractor avoids the motifs"
                comparison.differ(Difference(attractor.fixed, space_of(home), fault))
        homes = {lodger.home for lodger in lodgers}
        for node in cycles.expanded - homes if listing.gap is None else ():
            if not cycles.edges[node]:
                fault = "the solver has no attractor in this leaf"
                comparison.differ(Difference(cycles.space(node), {}, fault))
    return lodgers


def check_oscillations(
    trial: Trial, listing: Listing, cycles: CycleOutline, lodgers: Sequence[Lodger], fraction: float
) -> None:
    """Check that the paper's conditions flag each attractor that is not simply its own leaf."""
    company = Counter(lodger.home for lodger in lodgers)
    with trial.check("oscillations", (SOLVER, CYCLES), "unusual attractor") as comparison:
        comparison.lack(listing.gap, cycles.gap)

        def check(method: CycleMethod, budget: Budget) -> None:
            method.budget = budget
            for attractor, home in lodgers:
                budget.check()
                has_frozen = attractor.fixed != cycles.space(home)
                if has_frozen or company[home] > 1 or cycles.edges[home]:
                    if not _is_flagged(attractor, space_of(home), method):
                        fault = "no oscillating component accounts for this unusual attractor"
                        comparison.differ(Difference(attractor.fixed, space_of(home), fault))
                    comparison.compared += 1

        if cycles.method is not None:
            budget = trial.budget.share(fraction)
            comparison.lack(trial.attempt(CYCLES, budget, partial(check, cycles.method)))


def _home(attractor: Attractor, diagram: Outline, budget: Budget) -> Key | None:
    """Return the diagram node in which an attractor enters no motif, if that is known."""
    node, states = key({}), attractor.fixed.items()
    while node in diagram.edges:
        budget.check()
        deeper = (child for motif, child in diagram.edges[node] if states >= motif)
        child = next(deeper, None)
        if child is None:
            break
        node = child
    return node if node in diagram.expanded else None


def _is_flagged(attractor: Attractor, home: Space, method: CycleMethod) -> bool:
    """Whether marked components reach each node that is frozen, and each motif that is avoided."""
    space = method.network.term(home)
    marked = 0
    for component in oscillating_components(method, space):
        marked |= component.reach if component.marked else 0
    frozen = method.network.term(attractor.fixed) & ~space
    return marked != 0 and not any(part & ~marked for part in [frozen, *method.motifs(space)])
