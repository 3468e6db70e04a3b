"""Deciding what the picture of a succession diagram shows."""

from collections.abc import Mapping, Sequence

from motifctl.attractor_search.succession_diagram import succession_diagram
from motifctl.model.attractor import Attractor
from motifctl.model.network import Network
from motifctl.model.target import Target
from motifctl.motifs.succession_diagram import Diagram
from motifctl.runtime.budget import Budget
from motifctl.views.drawing.fates import assign_fates
from motifctl.views.drawing.folding import at_first_chance, by_setting, merged, until_committed
from motifctl.views.drawing.paths import mark_paths
from motifctl.views.drawing.sequences import some_sequences
from motifctl.views.drawing.stages import StageGraph, add_avoidant, read_stages

MOST_EDGES = 44
_MOST_PARTS = 6
_MOST_AVOIDANT_BESIDE_PARTS = 6
_LARGEST_PRODUCT_LISTED = 5000


def multiplied_out(network: Network, diagram: Diagram, budget: Budget) -> Diagram:
    """Return a product of parts as one diagram if that is small: only its leaves are fates."""
    if diagram.parts and diagram.size and diagram.size.edges <= _LARGEST_PRODUCT_LISTED:
        listed = succession_diagram(network, budget=budget)
        if listed.complete:
            return listed
    return diagram


def stages_to_draw(
    network: Network,
    diagram: Diagram,
    avoidant: Sequence[Attractor],
    targets: Mapping[str, Target],
    budget: Budget,
    *,
    whole: bool = False,
    fold: bool | None = None,
    paper: bool = False,
) -> StageGraph:
    """Return the stages of a picture, with their fates and the `targets` that they lead to.

    `whole` keeps every edge, as a graph file does. `fold` and `paper` are as in `draw_diagram`.
    """
    if fold is None:
        fold = not whole and (diagram.size is None or diagram.size.edges > MOST_EDGES)
    graph = by_setting(network, budget.share(0.5)) if fold and network.inputs else None
    favoured = [target.space for target in targets.values() if target.space]
    if graph is None and diagram.parts:
        graph = StageGraph(reduced=True)
        parts = sorted(enumerate(diagram.parts, 1), key=lambda part: -len(part[1].edges))
        shown = parts if whole else parts[:_MOST_PARTS]
        for done, (number, part) in enumerate(reversed(shown)):
            room = max(2, (MOST_EDGES - len(graph.edges)) // (len(shown) - done))
            stages = read_stages(part, number)
            graph.extend(stages if whole else some_sequences(stages, room, favoured))
        add_avoidant(graph, avoidant if whole else avoidant[:_MOST_AVOIDANT_BESIDE_PARTS])
        mark_paths(graph, network, targets, budget)
        return graph

    graph = graph or read_stages(diagram)
    add_avoidant(graph, avoidant)
    assign_fates(graph, network)
    if graph.stages and (graph.folded or paper):
        graph = until_committed(graph) if paper else graph
        # Stages that lead to different targets must not be merged, so the paths come first.
        mark_paths(graph, network, targets, budget)
        graph = merged(graph, network)
        return some_sequences(at_first_chance(graph) if paper else graph, MOST_EDGES, favoured)
    graph = graph if whole else some_sequences(graph, MOST_EDGES, favoured)
    mark_paths(graph, network, targets, budget)
    return graph
