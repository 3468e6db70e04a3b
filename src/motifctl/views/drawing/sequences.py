"""Choosing the few sequences of motifs that stand for a large succession diagram."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from motifctl.model.space import Space, lies_within
from motifctl.views.drawing.stages import Edge, Stage, StageGraph

_EDGES_PER_END = 3  # a picture with more ends than this allows grows too tall to read


def some_sequences(graph: StageGraph, room: int, favoured: Sequence[Space]) -> StageGraph:
    """Return a graph of at most `room` edges, which is the given one if that is small enough.

    It has a shortest sequence to each end, and then one through each further motif. Every fate
    gets an end before any gets a second, and ends in a `favoured` space go first.
    """
    edges = graph.edges
    if len(edges) <= room:
        return graph
    sample = _Sample(edges, room)
    ends = {at: graph.stages[at] for at in sample.paths if graph.stages[at].is_end}
    for end in _by_interest(ends, favoured):
        sample.keep(sample.paths[end])
    # A motif between two stages that are drawn already costs one edge. Large ones say the most.
    for position in sorted(
        range(len(edges)),
        key=lambda at: (edges[at].target not in sample.shown, -len(edges[at].motif or ())),
    ):
        edge = edges[position]
        if _label(edge) not in sample.labels:
            path = [*sample.paths[edge.source], position]
            sample.keep(sample.continued(path) if ends else path)
    kept = graph.restricted(edges[position] for position in sorted(sample.kept))
    return replace(kept, reduced=True, sampled_from=len(edges))


class _Sample:
    """The edges kept so far, by position. `paths` holds a shortest way to each stage."""

    def __init__(self, edges: list[Edge], room: int) -> None:
        self._edges = edges
        self._room = room
        self.kept: set[int] = set()
        self.shown = {0}
        self.labels: set[object] = set()
        self._leaving: dict[int, list[int]] = {}
        for position, edge in enumerate(edges):
            self._leaving.setdefault(edge.source, []).append(position)
        self.paths: dict[int, list[int]] = {0: []}
        reached = [0]
        for stage in reached:
            for position in self._leaving.get(stage, ()):
                if edges[position].target not in self.paths:
                    self.paths[edges[position].target] = [*self.paths[stage], position]
                    reached.append(edges[position].target)

    def keep(self, path: list[int]) -> None:
        """Add a path from the root if it fits. Of the first path, keep as much as does."""
        kept = self.kept.union(path if self.kept else path[: self._room])
        edges = [self._edges[position] for position in kept]
        ends = {edge.target for edge in edges} - {edge.source for edge in edges}
        if len(kept) <= self._room and len(ends) <= max(2, self._room // _EDGES_PER_END):
            self.kept = kept
            self.shown.update(edge.target for edge in edges)
            self.labels.update(map(_label, edges))

    def continued(self, path: list[int]) -> list[int]:
        """Return a path that goes on until it meets what is drawn, or ends."""
        edges, path = self._edges, path.copy()
        while (stage := edges[path[-1]].target) not in self.shown and stage in self._leaving:
            onward = self._leaving[stage]
            path.append(min(onward, key=lambda at: edges[at].target not in self.shown))
        return path


def _label(edge: Edge) -> object:
    """Edges of one motif have the same label. Any other edge has its own."""
    return tuple(edge.motif.items()) if edge.motif else edge.target


def _by_interest(ends: dict[int, Stage], favoured: Sequence[Space]) -> list[int]:
    turns = Counter[object]()
    ranks = {}
    for position, end in ends.items():
        wanted = bool(end.targets), *(lies_within(end.fixed, space) for space in favoured)
        kind = end.kind, end.fate, wanted
        turns[kind] += 1
        ranks[position] = turns[kind] > 1, not any(wanted), turns[kind]
    return sorted(ends, key=ranks.__getitem__)
