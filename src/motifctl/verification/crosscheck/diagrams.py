"""The engines' succession diagrams, compared node by node."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache, partial
from typing import TypeAlias

from motifctl.attractor_search.motif_avoidant import succession_diagram
from motifctl.model.space import Space, format_space, space_order
from motifctl.motifs.engines import EngineName
from motifctl.motifs.succession_diagram import Diagram
from motifctl.reference.succession import CycleMethod, Step
from motifctl.runtime.budget import Budget
from motifctl.runtime.result import Stop
from motifctl.verification.crosscheck.checks import Difference
from motifctl.verification.crosscheck.trial import CYCLES, Comparison, Gap, Trial

Key: TypeAlias = frozenset[tuple[str, int]]

_MOST_NODES = 10_000


def key(space: Space) -> Key:
    """Return a space in a form that can be hashed, and that remembers its hash."""
    return frozenset(space.items())


def space_of(states: Key) -> Space:
    """Return the sorted space that a key stands for."""
    return dict(sorted(states))


@dataclass
class Outline:
    """As much of the diagram as one engine found. Of an `expanded` node it has every edge.

    A node's key leaves out what the `root` fixes, which in a large model is nearly everything.
    """

    route: str
    root: Key | None = None
    edges: dict[Key, list[tuple[Key, Key]]] = field(default_factory=dict)  # motif, child
    expanded: set[Key] = field(default_factory=set)
    gap: Gap | None = None

    def space(self, node: Key) -> Space:
        """Return all that a node fixes."""
        return space_of(node.union(self.root or ()))

    @property
    def leaves(self) -> list[Space]:
        """The nodes that are known to have no motif, in order."""
        leaves = (self.space(node) for node in self.expanded if not self.edges[node])
        return sorted(leaves, key=space_order)


@dataclass
class CycleOutline(Outline):
    """The cycle method's outline, with the work that later checks build on."""

    method: CycleMethod | None = None
    steps: list[Step] = field(default_factory=list)


def solver_outline(trial: Trial, engine: EngineName, fraction: float) -> Outline:
    """Return a solver's diagram, as far as `fraction` of the time left allows."""
    outline = Outline(engine)
    solve = partial(succession_diagram, trial.network, engine=engine, limit=_MOST_NODES)
    diagram = trial.attempt(engine, trial.budget.share(fraction), lambda part: solve(budget=part))
    if isinstance(diagram, Gap):
        outline.gap = diagram
    else:
        copy = partial(_copy, diagram, outline)
        gap = trial.attempt(engine, trial.budget.share(fraction / 2), copy)
        outline.gap = gap or Gap.of(engine, diagram.stopped)
    return outline


def cycle_outline(
    trial: Trial, fraction: float, max_cycle: int | None, max_union: int | None
) -> CycleOutline:
    """Return the cycle method's diagram, as far as `fraction` of the time left allows."""
    outline = CycleOutline(CYCLES)

    def explore(budget: Budget) -> Gap | None:
        method = CycleMethod(trial.network, budget, max_cycle=max_cycle, max_union=max_union)
        outline.method, primes = method, method.network
        keys = {0: key({})}
        outline.root, outline.edges[keys[0]] = key(primes.constants), []
        try:
            for step in method.diagram():
                if step.target not in keys:
                    if len(keys) == _MOST_NODES:
                        return Gap.of(CYCLES, Stop.SIZE)
                    keys[step.target] = key(primes.states(step.target))
                    outline.edges[keys[step.target]] = []
                edge = key(primes.states(step.motif)), keys[step.target]
                outline.edges[keys[step.source]].append(edge)
                outline.steps.append(step)
        finally:
            outline.expanded = {keys[space] for space in keys if method.is_expanded(space)}
        return Gap.of(CYCLES, Stop.CUTOFF if method.has_cutoff else None)

    outline.gap = trial.attempt(CYCLES, trial.budget.share(fraction), explore)
    return outline


def compare_motifs(trial: Trial, first: Outline, second: Outline) -> None:
    """Check that two engines have the same root, and the same edges at every node."""
    with trial.check("motifs", (first.route, second.route), "diagram node") as comparison:
        comparison.lack(first.gap, second.gap)
        if first.root is not None and second.root is not None and first.root != second.root:
            case = space_of(first.root ^ second.root)
            fault = f"{first.route} and {second.route} differ on these states of the root"
            comparison.differ(Difference(case, {}, fault))
            return
        for node in first.edges:
            trial.budget.check()
            # An engine's edges can be checked only against one that has them all.
            pairs = [
                (one, other)
                for one, other in ((first, second), (second, first))
                if node in other.expanded and (node in one.expanded or one.edges.get(node))
            ]
            comparison.compared += bool(pairs)
            for one, other in pairs:
                _find_extra_edges(node, one, other, comparison)


def _find_extra_edges(node: Key, one: Outline, other: Outline, comparison: Comparison) -> None:
    children = dict(other.edges[node])
    for motif, child in Counter(one.edges[node]) - Counter(other.edges[node]):
        if motif not in children:
            fault = f"{one.route} finds this motif and {other.route} does not"
        elif children[motif] == child:
            fault = f"{one.route} lists this motif more than once"
        else:
            states = format_space(space_of(child ^ children[motif]))
            fault = f"after this motif, {one.route} and {other.route} differ on {states}"
        comparison.differ(Difference(space_of(motif), space_of(node), fault))


def _copy(diagram: Diagram, outline: Outline, budget: Budget) -> None:
    """Copy node by node, so that what is there when the budget ends can be compared."""
    if not diagram.nodes:
        return
    outline.root = root = key(diagram.nodes[0].fixed)
    key_of = cache(lambda node_id: key(diagram.nodes[node_id].fixed) - root)
    leaving = defaultdict(list)
    for edge in diagram.edges:
        budget.check()
        leaving[edge.source].append(edge)
    for node in diagram.nodes:
        budget.check()
        space = key_of(node.id)
        edges = [(key(edge.motif), key_of(edge.target)) for edge in leaving[node.id]]
        outline.edges.setdefault(space, []).extend(edges)
        if node.expanded:
            outline.expanded.add(space)
