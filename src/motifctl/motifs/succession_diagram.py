"""The stable motif succession diagram, whole or as a product of independent parts.

`diagram_builder.py` builds the stages. The public function is one layer up, in
`attractor_search/succession_diagram.py`, because it can add the motif-avoidant attractors.
"""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import comb, prod

from motifctl.circuit.circuit import Circuit
from motifctl.model.attractor import Attractor
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.model.target import Target, phenotypes_met
from motifctl.motifs.components import MotifFinder, independent_groups, reduced_network
from motifctl.motifs.diagram_builder import DiagramBuilder, Graph
from motifctl.motifs.engines import Engine
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.listing import LazyList
from motifctl.runtime.result import NOT_IN_JSON, OPTIONAL, Result, Stop

_MOST_EDGES_LISTED = 10_000_000
_SAMPLE_STAGES = 100
_READABLE_STAGES = 60


@dataclass(frozen=True)
class DiagramNode:
    """A stage: the space that a sequence of stable motifs fixes, with all that follows from it.

    A leaf has no motif, and so is a minimal trap space.
    In a partial diagram, a stage that is not `expanded` may have motifs that are not listed.
    """

    id: int
    fixed: Space
    leaf: bool
    expanded: bool
    phenotypes: list[str]


@dataclass(frozen=True)
class DiagramEdge:
    """A stable motif of the stage `source`. Fixing it and percolating gives the stage `target`."""

    source: int = field(metadata={"json": "from"})
    target: int = field(metadata={"json": "to"})
    motif: Space


@dataclass(frozen=True)
class DiagramSize:
    """How large a whole diagram is, whether or not it is listed."""

    nodes: int
    edges: int
    leaves: int


@dataclass(frozen=True, kw_only=True)
class Diagram(Result):
    """The stages as `nodes`, sorted with the root as 0, and an edge for each motif of each stage.

    `sequences` counts paths from the root to a leaf. It and `size` are those of the whole
    diagram when that is known, and of the listed piece when `size` is None.

    If the motifs fall into independent groups and the whole is not listed, `parts` holds each
    group's own diagram: the whole is their product. Their stages leave out what the root fixes.
    `motif_avoidant` lists the attractors that lie in no leaf, when asked for.
    """

    nodes: Sequence[DiagramNode]
    edges: Sequence[DiagramEdge]
    sequences: int
    size: DiagramSize | None = None
    parts: "list[Diagram] | None" = field(default=None, metadata=OPTIONAL)
    motif_avoidant: list[Attractor] | None = field(default=None, metadata=OPTIONAL)
    network: Network | None = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)


def solve_diagram(
    network: Network, engine: type[Engine], *, compact: bool, limit: int | None, budget: Budget
) -> Diagram:
    """Return the diagram that `engine` finds, with at most `limit` stages listed."""
    with Stoppable() as work:
        fixed, root = reduced_network(network, budget)
        finder = MotifFinder(root.circuit, budget, engine)
        components = finder.components(root)
        groups = independent_groups(root, components)
    if work.stopped:
        return Diagram(nodes=[], edges=[], sequences=0, stopped=work.stopped)

    def present(graph: Graph, stopped: Stop | None, context: Space = fixed) -> Diagram:
        return _present(graph, root.circuit, context, network.phenotype_targets, stopped)

    whole = DiagramBuilder(finder, root, components)
    # Solving the groups one by one pays only if the whole is large, so first look at the whole.
    first_look = _READABLE_STAGES if len(groups) > 1 else limit
    stopped = _unfold(whole, min(first_look, limit) if first_look and limit else first_look)
    if len(groups) < 2 or stopped is not Stop.LIMIT:
        return present(whole.graph, stopped)

    builders = [DiagramBuilder(finder, root, group) for group in groups]
    stopped = next(filter(None, (_unfold(one, limit and limit + 1) for one in builders)), None)
    if stopped not in (None, Stop.LIMIT):
        return present(whole.graph, stopped)
    graphs = [one.graph for one in builders if len(one.graph.keys) > 1]
    size, sequences = (None, 0) if stopped else _product_size(graphs)

    if size is not None and compact:
        diagram = present(Graph([root.key], []), None)
    else:
        too_long = limit is None and size is not None and size.edges > _MOST_EDGES_LISTED
        whole = DiagramBuilder(finder, root, components)
        stopped = _unfold(whole, _SAMPLE_STAGES if too_long else limit)
        diagram = present(whole.graph, Stop.SIZE if too_long and stopped is Stop.LIMIT else stopped)
        if size is None or stopped is None:
            return diagram
    parts = [present(graph, None, {}) for graph in graphs]
    parts.sort(key=lambda part: sorted(part.edges[0].motif.items()))
    return replace(diagram, size=size, sequences=sequences, parts=parts)


def assemble_diagram(
    network: Network,
    spaces: Sequence[Space],
    edges: Iterable[tuple[int, int, Space]],
    stopped: Stop | None,
    expanded: int,
) -> Diagram:
    """Return the diagram of spaces that were found in some other way, the root first.

    Only the first `expanded` have all their edges.
    """
    circuit = Circuit(network.nodes, [])
    keys = []
    for space in spaces:
        key = bytearray(2 * circuit.size)
        for atom in circuit.atoms(space):
            key[atom] = 1
        keys.append(bytes(key))
    arrows = [(i, j, tuple(sorted(circuit.atoms(motif)))) for i, j, motif in edges]
    return _present(Graph(keys, arrows, expanded), circuit, {}, network.phenotype_targets, stopped)


def _unfold(builder: DiagramBuilder, limit: int | None) -> Stop | None:
    with Stoppable() as work:
        deque(builder.unfold(limit), maxlen=0)
    is_whole = builder.graph.expanded == len(builder.graph.keys)
    return work.stopped or (None if is_whole else Stop.LIMIT)


def _sequence_lengths(graph: Graph) -> tuple[Counter[int], set[int]]:
    """Return how many sequences there are of each length, and the leaves."""
    leaves = set(range(graph.expanded)).difference(source for source, _, _ in graph.edges)
    paths = [Counter[int]() for _ in graph.keys]
    paths[0][0] = 1
    fixed = [key.count(1) for key in graph.keys]
    for source, target, _ in sorted(graph.edges, key=lambda edge: fixed[edge[0]]):
        for length, count in paths[source].items():
            paths[target][length + 1] += count
    return sum((paths[leaf] for leaf in leaves), Counter()), leaves


def _product_size(graphs: list[Graph]) -> tuple[DiagramSize, int]:
    """Return the size of a product of diagrams, and its sequences: their interleavings."""
    nodes = prod(len(graph.keys) for graph in graphs)
    edges = sum(len(graph.edges) * (nodes // len(graph.keys)) for graph in graphs)
    leaves, sequences = 1, Counter({0: 1})
    for graph in graphs:
        lengths, ends = _sequence_lengths(graph)
        leaves *= len(ends)
        sequences, before = Counter(), sequences
        for length, count in before.items():
            for more, ways in lengths.items():
                sequences[length + more] += count * ways * comb(length + more, more)
    return DiagramSize(nodes, edges, leaves), sequences.total()


def _present(
    graph: Graph,
    circuit: Circuit,
    context: Space,
    phenotypes: Mapping[str, Target],
    stopped: Stop | None,
) -> Diagram:
    """Number a graph's stages in their sorted order, and name what they fix."""
    keys = graph.keys
    order = sorted(range(len(keys)), key=lambda old: (-keys[old].count(1), keys[old]), reverse=True)
    ids = {old: new for new, old in enumerate(order)}
    edges = sorted([(ids[source], ids[target], motif) for source, target, motif in graph.edges])
    paths = [1] + [0] * (len(keys) - 1)
    for source, target, _ in edges:
        paths[target] += paths[source]
    leaves = {ids[old] for old in range(graph.expanded)}.difference(edge[0] for edge in edges)
    merge = _merger(context, circuit.names)

    def node(new: int) -> DiagramNode:
        fixed = merge(circuit.space(graph.atoms(order[new])))
        expanded = order[new] < graph.expanded
        return DiagramNode(new, fixed, new in leaves, expanded, phenotypes_met(phenotypes, fixed))

    def edge(index: int) -> DiagramEdge:
        source, target, motif = edges[index]
        return DiagramEdge(source, target, circuit.space(motif))

    return Diagram(
        nodes=LazyList(len(keys), node),
        edges=LazyList(len(edges), edge),
        sequences=sum(paths[leaf] for leaf in leaves),
        size=None if stopped else DiagramSize(len(keys), len(edges), len(leaves)),
        stopped=stopped,
    )


def _merger(context: Space, names: Sequence[str]) -> Callable[[Space], Space]:
    """Return a function that adds `context` to spaces over `names`, keeping them sorted."""
    if not context:
        return lambda space: space
    template = dict.fromkeys(sorted([*context, *names]), 0) | context

    def merge(space: Space) -> Space:
        merged = template | space
        for name in names:
            if name not in space:
                del merged[name]
        return merged

    return merge
