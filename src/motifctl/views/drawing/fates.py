"""Naming the fate of each end of a diagram, and finding the stages that are committed to one."""

from collections import Counter
from collections.abc import Iterator, Sequence

from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.views.drawing.stages import Edge, FateName, Stage, StageGraph
from motifctl.views.node_roles import readouts

NO_PHENOTYPE: FateName = ("no phenotype",)
_MOST_STATES_IN_A_NAME = 5


def assign_fates(graph: StageGraph, network: Network) -> None:
    """Give each end its fate, and each other stage the fate that all sequences from it end in."""
    ends = [stage for stage in graph.stages if stage.is_end]
    if any(stage.phenotypes for stage in ends):
        names = [tuple(stage.phenotypes) or NO_PHENOTYPE for stage in ends]
        order = list(network.phenotype_targets)
        graph.fates = sorted(
            set(names) - {NO_PHENOTYPE}, key=lambda name: (len(name), list(map(order.index, name)))
        )
    else:
        names = _names_by_state(ends, network)
        graph.fates = [name for name, _ in Counter(names).most_common()]
    for stage, name in zip(ends, names, strict=False):
        stage.fate = name
    for stage, edges in reversed(list(zip(graph.stages, graph.leaving(), strict=True))):
        fates = {graph.stages[edge.target].fate for edge in edges}
        if stage.kind == "step" and stage.expanded and len(fates) == 1:
            stage.fate = fates.pop()
    if not graph.reduced:
        graph.deciding = list(_deciding_motifs(graph))


def _deciding_motifs(graph: StageGraph) -> Iterator[tuple[Space, FateName]]:
    uses: dict[tuple[tuple[str, int], ...], list[Edge]] = {}
    for edge in graph.edges:
        if edge.motif:
            uses.setdefault(tuple(edge.motif.items()), []).append(edge)
    for motif, edges in uses.items():
        fate, *others = {graph.stages[edge.target].fate for edge in edges}
        if fate and not others and any(graph.stages[edge.source].fate is None for edge in edges):
            yield dict(motif), fate


def _names_by_state(ends: Sequence[Stage], network: Network) -> list[FateName]:
    """Name the ends by the readouts that tell them apart, or else by the other nodes that do."""

    def differing(nodes: Sequence[str]) -> list[str]:
        return [node for node in nodes if len({end.fixed.get(node) for end in ends}) > 1]

    inputs = set(network.inputs)
    nodes = differing(readouts(network)) or differing(
        [node for node in network.nodes if node not in inputs]
    )
    if not nodes:
        return []
    names = [tuple(_state(node, end.fixed.get(node)) for node in nodes) for end in ends]
    if len(nodes) <= _MOST_STATES_IN_A_NAME:
        return names
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names), 1)}
    return [(f"Fate {numbers[name]}",) for name in names]


def _state(node: str, value: int | None) -> str:
    return f"{node} free" if value is None else f"{node}={value}"
