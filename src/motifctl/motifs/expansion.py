"""The succession diagram as a graph of spaces."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress, count

from motifctl.circuit.literals import Atoms
from motifctl.circuit.reduction import Reduction
from motifctl.motifs.components import Component, Succession

Edge = tuple[int, int, Atoms]


@dataclass
class Graph:
    """Spaces, as `Reduction.key` with the root first, and the motifs that lead between them.

    The first `expanded` spaces have all their edges.
    """

    keys: list[bytes]
    edges: list[Edge]
    expanded: int = 0

    def atoms(self, node: int) -> list[int]:
        """Return the atoms of one space."""
        return list(compress(count(), self.keys[node]))


class Expansion:
    """The diagram below `root`, through the motifs of some of its components."""

    def __init__(self, succession: Succession, root: Reduction, components: list[Component]):
        self.graph = Graph([root.key], [])
        self._succession = succession
        self._root = root
        self._components = components

    def unfold(self, limit: int | None = None) -> Iterator[Edge]:
        """Grow `graph` breadth first, to at most `limit` nodes, and yield each new edge."""
        succession, graph, budget = self._succession, self.graph, self._succession.budget
        ids = {graph.keys[0]: 0}
        # A waiting node is kept as its parent and a motif: siblings then share their counters.
        waiting: deque[tuple[Reduction, list[Component], Atoms]] = deque()
        waiting.append((self._root, self._components, ()))
        while waiting:
            budget.report(f"{len(ids):,} diagram nodes")
            parent, earlier, step = waiting.popleft()
            reduction = parent.fix(step) if step else parent
            components = succession.components(reduction, earlier) if step else earlier
            for motif in succession.motifs(reduction, components):
                budget.check()
                key = reduction.fix(motif).key
                if key not in ids:
                    if len(ids) == limit:
                        return
                    ids[key] = len(ids)
                    graph.keys.append(key)
                    waiting.append((reduction, components, motif))
                graph.edges.append((graph.expanded, ids[key], motif))
                yield graph.edges[-1]
            graph.expanded += 1
