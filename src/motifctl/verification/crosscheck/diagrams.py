"""The engines' succession diagrams, compared stage by stage."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache, partial
from typing import TypeAlias

from motifctl.attractor_search.succession_diagram import succession_diagram
from motifctl.model.space import Space, format_space, space_order
from motifctl.motifs.engines import EngineName
from motifctl.motifs.succession_diagram import Diagram
from motifctl.reference.succession import CycleMethod, Step
from motifctl.runtime.budget import Budget
from motifctl.runtime.result import Stop
from motifctl.verification.crosscheck.referee import CYCLES, Comparison, Gap, Referee

Key: TypeAlias = frozenset[tuple[str, int]]

_MOST_STAGES = 10_000


def key(space: Space) -> Key:
    """Return a space in a form that can be a dictionary key."""
    return frozenset(space.items())


def space_of(states: Key) -> Space:
    """Return the sorted space that a key stands for."""
    return dict(sorted(states))


@dataclass
class EngineDiagram:
    """The part of the succession diagram that one engine has found.

    `edges` maps each stage to its (motif, next stage) pairs. They are all there if the stage is
    in `expanded`. A stage's key leaves out the states that the `root` fixes, because in a large
    model those are nearly all of them.
    """

    route: str
    root: Key | None = None
    edges: dict[Key, list[tuple[Key, Key]]] = field(default_factory=dict)
    expanded: set[Key] = field(default_factory=set)
    gap: Gap | None = None

    def space(self, stage: Key) -> Space:
        """Return every node state that a stage fixes, with those of the root."""
        return space_of(stage.union(self.root or ()))

    @property
    def leaves(self) -> list[Space]:
        """The spaces of the stages that are known to have no motif, sorted."""
        leaves = (self.space(stage) for stage in self.expanded if not self.edges[stage])
        return sorted(leaves, key=space_order)


@dataclass
class CycleDiagram(EngineDiagram):
    """The cycle method's diagram. The checks of oscillations and control reuse its `method`."""

    method: CycleMethod | None = None
    steps: list[Step] = field(default_factory=list)


def solver_diagram(referee: Referee, engine: EngineName, fraction: float) -> EngineDiagram:
    """Return a solver's diagram, or as much as it finds in `fraction` of the time left."""
    found = EngineDiagram(engine)
    solve = partial(succession_diagram, referee.network, engine=engine, limit=_MOST_STAGES)
    diagram = referee.attempt(
        engine, referee.budget.share(fraction), lambda part: solve(budget=part)
    )
    if isinstance(diagram, Gap):
        found.gap = diagram
    else:
        copy = partial(_copy, diagram, found)
        gap = referee.attempt(engine, referee.budget.share(fraction / 2), copy)
        found.gap = gap or Gap.of(engine, diagram.stopped)
    return found


def cycle_diagram(
    referee: Referee, fraction: float, max_cycle: int | None, max_union: int | None
) -> CycleDiagram:
    """Return the cycle method's diagram, or as much as it finds in `fraction` of the time left."""
    found = CycleDiagram(CYCLES)

    def explore(budget: Budget) -> Gap | None:
        method = CycleMethod(referee.network, budget, max_cycle=max_cycle, max_union=max_union)
        found.method, primes = method, method.network
        keys = {0: key({})}
        found.root, found.edges[keys[0]] = key(primes.constants), []
        try:
            for step in method.diagram():
                if step.target not in keys:
                    if len(keys) == _MOST_STAGES:
                        return Gap.of(CYCLES, Stop.SIZE)
                    keys[step.target] = key(primes.states(step.target))
                    found.edges[keys[step.target]] = []
                edge = key(primes.states(step.motif)), keys[step.target]
                found.edges[keys[step.source]].append(edge)
                found.steps.append(step)
        finally:
            found.expanded = {keys[space] for space in keys if method.is_expanded(space)}
        return Gap.of(CYCLES, Stop.CUTOFF if method.has_cutoff else None)

    found.gap = referee.attempt(CYCLES, referee.budget.share(fraction), explore)
    return found


def compare_motifs(referee: Referee, first: EngineDiagram, second: EngineDiagram) -> None:
    """Check that two engines have the same root, and the same edges at every stage."""
    with referee.check("motifs", (first.route, second.route), "diagram node") as comparison:
        comparison.lack(first.gap, second.gap)
        if first.root is not None and second.root is not None and first.root != second.root:
            case = space_of(first.root ^ second.root)
            fault = f"{first.route} and {second.route} differ on these states of the root"
            comparison.differ(case, {}, fault)
            return
        for stage in first.edges:
            referee.budget.check()
            # An engine's edges can be checked only against one that has them all.
            pairs = [
                (one, other)
                for one, other in ((first, second), (second, first))
                if stage in other.expanded and (stage in one.expanded or one.edges.get(stage))
            ]
            comparison.compared += bool(pairs)
            for one, other in pairs:
                _find_extra_edges(stage, one, other, comparison)


def _find_extra_edges(
    stage: Key, one: EngineDiagram, other: EngineDiagram, comparison: Comparison
) -> None:
    children = dict(other.edges[stage])
    for motif, child in Counter(one.edges[stage]) - Counter(other.edges[stage]):
        if motif not in children:
            fault = f"{one.route} finds this motif and {other.route} does not"
        elif children[motif] == child:
            fault = f"{one.route} lists this motif more than once"
        else:
            states = format_space(space_of(child ^ children[motif]))
            fault = f"after this motif, {one.route} and {other.route} differ on {states}"
        comparison.differ(space_of(motif), space_of(stage), fault)


def _copy(diagram: Diagram, found: EngineDiagram, budget: Budget) -> None:
    """Copy one stage at a time, so that the stages copied can be compared if time runs out."""
    if not diagram.nodes:
        return
    found.root = root = key(diagram.nodes[0].fixed)
    key_of = cache(lambda node_id: key(diagram.nodes[node_id].fixed) - root)
    leaving = defaultdict(list)
    for edge in diagram.edges:
        budget.check()
        leaving[edge.source].append(edge)
    for stage in diagram.nodes:
        budget.check()
        space = key_of(stage.id)
        edges = [(key(edge.motif), key_of(edge.target)) for edge in leaving[stage.id]]
        found.edges.setdefault(space, []).extend(edges)
        if stage.expanded:
            found.expanded.add(space)
