"""Making a diagram smaller without losing a decision.

Inputs never change, so the order in which their states "lock" means nothing, yet n inputs alone
make 3^n stages. Folding chooses all inputs in one step. And once every sequence from a stage ends
in the same fate, what follows decides nothing.
"""

from collections.abc import Hashable
from dataclasses import replace
from functools import reduce
from operator import or_

from motifctl.attractor_search.succession_diagram import succession_diagram
from motifctl.model.network import Network
from motifctl.runtime.budget import Budget
from motifctl.solvers.settings import Settings
from motifctl.views.drawing.stages import Edge, Stage, StageGraph, read_stages
from motifctl.views.tables.spaces import common_states

MOST_SETTINGS = 256
_MOST_STAGES = 10_000


def by_setting(network: Network, budget: Budget) -> StageGraph | None:
    """Return a start that leads to the diagram of each input setting, or None if that is a lot."""
    left = Settings.every(network)
    if left.count > MOST_SETTINGS:
        return None
    graph = StageGraph([Stage("step", 0, network.constants)], folded=True)
    while left:
        setting = left.pick()
        left -= left.within(setting)
        room = max(1, _MOST_STAGES - len(graph.stages))
        diagram = succession_diagram(network.hold(setting), limit=room, budget=budget)
        if not diagram.complete:
            return None
        first = graph.extend(read_stages(diagram))
        graph.edges.append(Edge(0, first, when=[setting]))
    return graph


def until_committed(graph: StageGraph) -> StageGraph:
    """Return the graph in which a stage that is committed to a fate is an end."""
    stages = [
        replace(stage, kind="leaf") if position and stage.fate and not stage.is_end else stage
        for position, stage in enumerate(graph.stages)
    ]
    reached, edges = {0}, []
    for position, leaving in enumerate(graph.leaving()):
        if position in reached and not stages[position].is_end:
            edges += leaving
            reached.update(edge.target for edge in leaving)
    return replace(graph, stages=stages).restricted(edges)


def merged(graph: StageGraph, network: Network) -> StageGraph:
    """Return the graph with one stage for all that have the same motifs and fates ahead of them."""
    leaving = graph.leaving()
    groups: dict[Hashable, list[int]] = {}
    last_alike: dict[int, int] = {}
    for position, stage in reversed(list(enumerate(graph.stages))):
        ahead = frozenset(_step(edge, last_alike) for edge in leaving[position])
        is_known = position > 0 and (stage.expanded or stage.is_end)
        likeness = (stage.kind, stage.fate, tuple(stage.targets), ahead) if is_known else position
        group = groups.setdefault(likeness, [])
        group.append(position)
        last_alike[position] = group[0]

    stages = list(graph.stages)
    for last, *others in groups.values():
        fixed = common_states([graph.stages[one].fixed for one in (last, last, *others)])
        stages[last] = replace(stages[last], id=None if last else 0, fixed=fixed)
    parallel: dict[Hashable, list[Edge]] = {}
    for edge in graph.edges:
        if last_alike[edge.source] == edge.source:
            moved = replace(edge, target=last_alike[edge.target])
            parallel.setdefault((edge.source, _step(edge, last_alike)), []).append(moved)
    return replace(graph, stages=stages).restricted(
        _joined(edges, network) for edges in parallel.values()
    )


def at_first_chance(graph: StageGraph) -> StageGraph:
    """Leave out a motif that leads to an end wherever it could have formed one stage earlier."""
    leaving = graph.leaving()
    deciding = [
        [(edge.motif, edge.target) for edge in edges if graph.stages[edge.target].is_end]
        for edges in leaving
    ]
    before: list[list[int]] = [[] for _ in graph.stages]
    for edge in graph.edges:
        before[edge.target].append(edge.source)
    kept = []
    for edges, sources in zip(leaving, before, strict=True):
        new = [
            edge
            for edge in edges
            if not (edge.motif and sources)
            or any((edge.motif, edge.target) not in deciding[source] for source in sources)
        ]
        kept += new or edges
    return graph.restricted(kept)


def _step(edge: Edge, last_alike: dict[int, int]) -> Hashable:
    return tuple((edge.motif or {}).items()), last_alike[edge.target]


def _joined(edges: list[Edge], network: Network) -> Edge:
    """Return one edge for several between the same stages, with all of their input settings."""
    if edges[0].when is None:
        return edges[0]
    every = Settings.every(network)
    settings = reduce(or_, (every.within(one) for edge in edges for one in edge.when or ()))
    return replace(edges[0], when=settings.when(Budget()))
