"""The expanded network (Text S2 A.1), as a networkx graph whose vertices are terms.

A term of one state is a normal or a complementary node. A longer term is a composite node.
"""

from collections.abc import Callable, Iterator

import networkx as nx

from motifctl.reference.reduction import Primes
from motifctl.reference.terms import Term, states_of
from motifctl.runtime.budget import Budget


def is_composite(vertex: Term) -> bool:
    """Whether a vertex stands for a conjunction of several states."""
    return vertex.bit_count() > 1


def expanded_network(primes: Primes, budget: Budget) -> nx.DiGraph:
    """Return the graph in which states point to their conjunctions, and terms to their effects."""
    graph = nx.DiGraph()
    for state, terms in primes.items():
        budget.check()
        for term in terms:
            if is_composite(term) and term not in graph:
                graph.add_edges_from((part, term) for part in states_of(term))
            graph.add_edge(term, state)
    return graph


def induced(graph: nx.DiGraph, vertices: set[Term]) -> nx.DiGraph:
    """Return a copy of part of a graph, which is far quicker to walk than a view."""
    return nx.DiGraph(
        (source, target)
        for source in sorted(vertices)
        for target in graph[source]
        if target in vertices
    )


def closed_components(
    graph: nx.DiGraph, needs: Callable[[Term], Term], budget: Budget
) -> Iterator[nx.DiGraph]:
    """Yield the largest strongly connected parts that are closed under `needs`.

    `needs(vertex)` gives the node states that must be in a part for the vertex to stay in it.
    """
    parts = [graph]
    while parts:
        part = parts.pop()
        for vertices in nx.strongly_connected_components(part):
            budget.check()
            absent = ~sum(vertex for vertex in vertices if not is_composite(vertex))
            kept = {vertex for vertex in vertices if not needs(vertex) & absent}
            if not any(target in kept for source in kept for target in part[source]):
                continue
            if kept == vertices:
                yield induced(part, kept)
            else:
                parts.append(induced(part, kept))
