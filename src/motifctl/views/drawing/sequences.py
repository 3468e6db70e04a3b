"""Choosing the few sequences of motifs that stand for a large succession diagram."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from motifctl.model.space import Space, lies_within
from motifctl.motifs.succession_diagram import DiagramEdge, DiagramNode

_EDGES_PER_END = 3  # a picture with more ends than this allows grows too tall to read


def some_sequences(
    nodes: Sequence[DiagramNode], edges: list[DiagramEdge], room: int, favoured: Sequence[Space]
) -> list[DiagramEdge]:
    """Return a shortest sequence to each leaf, then one through each motif, in `room` edges.

    Every fate gets a leaf before any gets a second, and leaves in a `favoured` space go first.
    """
    sample = _Sample(edges, room)
    ends = [nodes[id] for id in sample.routes if id not in sample.leaving]
    leaves = [node for node in ends if node.leaf]
    for leaf in _by_interest(leaves, favoured):
        sample.keep(sample.routes[leaf.id])
    # A motif between two nodes that are drawn already costs one edge. Large ones say the most.
    for position in sorted(
        range(len(edges)),
        key=lambda at: (edges[at].target not in sample.shown, -len(edges[at].motif)),
    ):
        edge = edges[position]
        if tuple(edge.motif.items()) not in sample.motifs:
            route = [*sample.routes[edge.source], position]
            sample.keep(sample.continued(route) if leaves else route)
    return [edges[position] for position in sorted(sample.kept)]


class _Sample:
    """The edges kept so far, by position. `routes` holds a shortest way to each node."""

    def __init__(self, edges: list[DiagramEdge], room: int) -> None:
        self._edges = edges
        self._room = room
        self.kept: set[int] = set()
        self.shown = {0}
        self.motifs: set[tuple[tuple[str, int], ...]] = set()
        self.leaving: dict[int, list[int]] = defaultdict(list)
        for position, edge in enumerate(edges):
            self.leaving[edge.source].append(position)
        self.routes: dict[int, list[int]] = {0: []}
        reached = [0]
        for id in reached:
            for position in self.leaving.get(id, ()):
                if edges[position].target not in self.routes:
                    self.routes[edges[position].target] = [*self.routes[id], position]
                    reached.append(edges[position].target)

    def keep(self, route: list[int]) -> None:
        """Add a route from the root if it fits. Of the first, keep as much as does."""
        kept = self.kept.union(route if self.kept else route[: self._room])
        edges = [self._edges[position] for position in kept]
        ends = {edge.target for edge in edges} - {edge.source for edge in edges}
        if len(kept) <= self._room and len(ends) <= max(2, self._room // _EDGES_PER_END):
            self.kept = kept
            self.shown.update(edge.target for edge in edges)
            self.motifs.update(tuple(edge.motif.items()) for edge in edges)

    def continued(self, route: list[int]) -> list[int]:
        """Return a route that goes on until it meets what is drawn, or ends."""
        edges, route = self._edges, route.copy()
        while (id := edges[route[-1]].target) not in self.shown and id in self.leaving:
            route.append(min(self.leaving[id], key=lambda at: edges[at].target not in self.shown))
        return route


def _by_interest(leaves: list[DiagramNode], favoured: Sequence[Space]) -> list[DiagramNode]:
    turns = Counter[object]()
    ranks = {}
    for leaf in leaves:
        wanted = tuple(lies_within(leaf.fixed, space) for space in favoured)
        fate = *leaf.phenotypes, wanted
        turns[fate] += 1
        ranks[leaf.id] = turns[fate] > 1, not any(wanted), turns[fate]
    return sorted(leaves, key=lambda leaf: ranks[leaf.id])
