"""A succession diagram as a picture needs it: stages, and the edges between them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Literal, TypeAlias

from motifctl.model.attractor import Attractor
from motifctl.model.space import Space, lies_within
from motifctl.motifs.succession_diagram import Diagram
from motifctl.runtime.result import Stop
from motifctl.views.drawing.legend import MOST_EDGES_READ

# The words that name a fate: its phenotypes, or else the states of its readouts.
FateName: TypeAlias = tuple[str, ...]


@dataclass
class Stage:
    """A vertex of the diagram, or an attractor that avoids the motifs.

    `kind` is "step" if edges leave it, "leaf" if no motif is left, and "open" if it may have
    motifs of which none is shown. `id` is its number in the diagram's table, and None if it stands
    for several stages. `part` counts the independent parts of a diagram from 1.

    `fate` is set if every sequence of motifs from here ends in that fate. `targets` names those
    that some attractor inside the stage is proven to meet.
    """

    kind: Literal["step", "leaf", "open", "avoidant"]
    id: int | None
    fixed: Space
    phenotypes: list[str] = field(default_factory=list)
    part: int | None = None
    expanded: bool = True
    fate: FateName | None = None
    targets: list[str] = field(default_factory=list)
    attractor: Attractor | None = None

    @property
    def is_end(self) -> bool:
        """Whether the network can stay here for good."""
        return self.kind in ("leaf", "avoidant")


@dataclass(frozen=True)
class Edge:
    """An edge between two positions in `StageGraph.stages`.

    It is the locking of a `motif`, or the choice of one of the input settings `when`. An edge to
    an attractor that avoids the motifs has neither.
    """

    source: int
    target: int
    motif: Space | None = None
    when: Sequence[Space] | None = None


@dataclass
class StageGraph:
    """The stages and edges to draw. Every edge leads to a later position.

    `fates` are in the order of their colours. `deciding` pairs each motif that commits to the same
    fate wherever it forms with that fate. The graph is `reduced` if the diagram has, or may have,
    further edges, and `sampled_from` that many edges if whole sequences were chosen.
    `stopped` says why some stages may lead to targets that they do not list.
    """

    stages: list[Stage] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    fates: list[FateName] = field(default_factory=list)
    deciding: list[tuple[Space, FateName]] = field(default_factory=list)
    reduced: bool = False
    sampled_from: int | None = None
    folded: bool = False
    stopped: Stop | None = None

    def leaving(self) -> list[list[Edge]]:
        """Return the edges out of each stage."""
        edges: list[list[Edge]] = [[] for _ in self.stages]
        for edge in self.edges:
            edges[edge.source].append(edge)
        return edges

    def motifs(self) -> list[Space]:
        """Return the motif of each edge that has one."""
        return [edge.motif for edge in self.edges if edge.motif]

    def extend(self, other: "StageGraph") -> int:
        """Add another graph beside this one, and return the position of its first stage."""
        first = len(self.stages)
        self.stages += other.stages
        self.edges += [
            replace(edge, source=edge.source + first, target=edge.target + first)
            for edge in other.edges
        ]
        self.reduced |= other.reduced
        return first

    def restricted(self, edges: Iterable[Edge]) -> "StageGraph":
        """Return the graph of only these edges. A stage that loses all of its own becomes open."""
        edges = list(edges)
        sources = {edge.source for edge in edges}
        kept = sorted({0, *(edge.target for edge in edges)})
        place = {old: new for new, old in enumerate(kept)}
        stages = [
            replace(stage, kind="open") if stage.kind == "step" and old not in sources else stage
            for old in kept
            for stage in [self.stages[old]]
        ]
        moved = [replace(one, source=place[one.source], target=place[one.target]) for one in edges]
        return replace(self, stages=stages, edges=moved)


def read_stages(diagram: Diagram, part: int | None = None) -> StageGraph:
    """Return the listed stages of a diagram, as far as its first edges reach."""
    if not diagram.nodes:
        return StageGraph()
    edges = list(islice(diagram.edges, MOST_EDGES_READ))
    is_cut = len(edges) < len(diagram.edges)
    sources = {edge.source for edge in edges}
    ids = sorted({0, *(edge.target for edge in edges)})
    place = {id: position for position, id in enumerate(ids)}
    stages = [
        Stage(
            kind="step" if one.id in sources else "leaf" if one.leaf else "open",
            id=one.id,
            fixed=one.fixed,
            phenotypes=one.phenotypes,
            part=part,
            expanded=one.expanded and not (is_cut and one.id >= edges[-1].source),
        )
        for one in (diagram.nodes[id] for id in ids)
    ]
    return StageGraph(
        stages,
        [Edge(place[edge.source], place[edge.target], edge.motif) for edge in edges],
        reduced=is_cut or diagram.size is None,
    )


def add_avoidant(graph: StageGraph, attractors: Iterable[Attractor]) -> None:
    """Hang each attractor that avoids the motifs on the smallest stage that holds it."""
    stages = list(enumerate(graph.stages))
    for number, attractor in enumerate(attractors, 1):
        around = [at for at, stage in stages if lies_within(attractor.fixed, stage.fixed)]
        if around:
            home = max(around, key=lambda at: len(graph.stages[at].fixed))
            graph.edges.append(Edge(home, len(graph.stages)))
            fixed, phenotypes = attractor.fixed, attractor.phenotypes
            graph.stages.append(Stage("avoidant", number, fixed, phenotypes, attractor=attractor))
