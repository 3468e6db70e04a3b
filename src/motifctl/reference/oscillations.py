"""Oscillating components, and where they can hide an unusual attractor (Text S2 A.5 and A.6)."""

from typing import NamedTuple

import networkx as nx

from motifctl.reference.expanded import closed_components, expanded_network, is_composite
from motifctl.reference.succession import CycleMethod
from motifctl.reference.terms import Term, complement, contains_any


class OscillatingComponent(NamedTuple):
    """A largest strongly connected part of the expanded network in which all nodes may oscillate.

    It has both states of each of its nodes, and every input of its composite nodes.
    """

    states: Term
    reach: Term  # both states of its nodes and of all nodes downstream
    unstable: bool  # it holds a stable motif, which an oscillation may avoid for ever
    incomplete: bool  # some combination of states in its reach may never occur

    @property
    def marked(self) -> bool:
        """Whether the succession diagram alone cannot tell what the nodes in its reach do."""
        return self.unstable or self.incomplete


def oscillating_components(method: CycleMethod, space: Term) -> list[OscillatingComponent]:
    """Return the oscillating components of the network that a percolated space leaves.

    The paper expects incomplete oscillations from components of several nodes, and from a
    single node above certain motifs (steps 5 and 6). A single node above any feedback loop can
    cause them too, so it counts here. Where no loop lies below, every combination does occur.
    """
    budget = method.budget
    graph = expanded_network(method.network.reduced(space), budget)
    motifs = list(method.motifs(space))
    in_loops = 0
    for part in nx.strongly_connected_components(graph):
        if len(part) > 1 or any(graph.has_edge(vertex, vertex) for vertex in part):
            in_loops |= _states_among(part)

    components = []
    for component in closed_components(graph, _needed_to_oscillate, budget):
        states = _states_among(set(component))
        reach = states | _states_among(nx.descendants(graph, min(component)))
        incomplete = len(component) > 2 or bool(reach & ~states & in_loops)
        components.append(
            OscillatingComponent(states, reach, contains_any(states, motifs), incomplete)
        )
    return sorted(components)


def _needed_to_oscillate(vertex: Term) -> Term:
    return vertex if is_composite(vertex) else complement(vertex)


def _states_among(vertices: set[Term]) -> Term:
    return sum(vertex for vertex in vertices if not is_composite(vertex))
