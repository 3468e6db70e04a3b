"""Building the succession diagram, stage by stage.

From each stage, every stable motif leads to a new stage: fix the motif's nodes, then percolate.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress, count

from motifctl.circuit.literals import Atoms
from motifctl.circuit.reduction import Reduction
from motifctl.motifs.components import Component, MotifFinder
from motifctl.runtime import tuning

Edge = tuple[int, int, Atoms]


@dataclass
class Graph:
    """The stages, each as its `Reduction.key` and the root first, and the motifs between them.

    The first `expanded` stages have all their edges.
    """

    keys: list[bytes]
    edges: list[Edge]
    expanded: int = 0

    def atoms(self, stage: int) -> list[int]:
        """Return the atoms that a stage fixes."""
        return list(compress(count(), self.keys[stage]))


class DiagramBuilder:
    """The part of the diagram below `root` that the motifs of some of its components lead to."""

    def __init__(self, finder: MotifFinder, root: Reduction, components: list[Component]):
        self.graph = Graph([root.key], [])
        self._finder = finder
        self._root = root
        self._components = components

    def unfold(self, limit: int | None = None) -> Iterator[Edge]:
        """Grow `graph` breadth first, to at most `limit` stages, and yield each new edge."""
        finder, graph, budget = self._finder, self.graph, self._finder.budget
        ids = {graph.keys[0]: 0}
        # A waiting stage is kept as its parent and a motif, which takes far less memory.
        waiting: deque[tuple[Reduction, list[Component], Atoms]] = deque()
        waiting.append((self._root, self._components, ()))
        while waiting:
            budget.report(f"{len(ids):,} stages of the diagram")
            parent, earlier, step = waiting.popleft()
            reduction = parent.fix(step) if step else parent
            components = finder.components(reduction, earlier) if step else earlier
            for motif in finder.motifs(reduction, components):
                if len(graph.edges) % tuning.EDGES_PER_CHECK == 0:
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
