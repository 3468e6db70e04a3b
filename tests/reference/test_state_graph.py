from itertools import product

import networkx as nx
import pytest
from networks import network, random_network

from motifctl import Budget, InputError
from motifctl.reference.state_graph import StateGraph
from motifctl.runtime.budget import OutOfBudget


def transitions(net):
    """The state graph, one state and one node at a time."""
    graph = nx.DiGraph()
    for values in product((0, 1), repeat=len(net.nodes)):
        state = dict(zip(net.nodes, values, strict=True))
        for node, rule in net.rules.items():
            graph.add_edge(values, tuple((state | {node: rule.evaluate(state)}).values()))
    return graph


def as_sets(attractors):
    return {frozenset(tuple(state.values()) for state in one) for one in attractors}


@pytest.mark.parametrize("seed", range(60))
def test_attractors_and_reachability_match_networkx(seed):
    net = random_network(seed, largest=6, xor=0.4)
    graph, plain = StateGraph(net), transitions(net)
    expected = set(map(frozenset, nx.attracting_components(plain)))
    assert as_sets(graph.attractors()) == expected
    assert len(graph.attractors()) == len(expected)

    start = sorted(plain)[seed % len(plain)]
    reached = nx.descendants(plain, start) | {start}
    found = graph.reachable_attractors([dict(zip(net.nodes, start, strict=True))])
    assert as_sets(found) == {one for one in expected if one <= reached}


def test_an_attractor_outside_every_motif():
    graph = StateGraph(network("a, (!a & !b) | c / b, (!a & !b) | c / c, a & b"))
    avoidant, point = graph.attractors()
    assert as_sets([avoidant]) == {frozenset({(0, 0, 0), (1, 0, 0), (0, 1, 0)})}
    assert (avoidant.fixed, point.fixed) == ({"c": 0}, {"a": 1, "b": 1, "c": 1})
    assert graph.is_motif_avoidant(avoidant) and not graph.is_motif_avoidant(point)
    assert graph.trap_space(avoidant.fixed) == {}
    assert graph.attractors(within={"a": 1}) == [point]
    assert graph.reachable_attractors(avoidant) == [avoidant]
    assert {"a": 1, "b": 0, "c": 0} in avoidant and {"a": 1, "b": 1, "c": 0} not in avoidant


def test_twenty_nodes_are_taken_and_more_refused():
    def ring(size):
        return network(
            " / ".join([f"x0, !x{size - 1}", *(f"x{i + 1}, x{i}" for i in range(size - 1))])
        )

    assert [len(one) for one in StateGraph(ring(20)).attractors()] == [40]
    with pytest.raises(InputError, match="at most 20 nodes"):
        StateGraph(ring(21))


def test_the_budget_stops_the_search():
    budget = Budget()
    graph = StateGraph(network("p, !q / q, p"), budget)
    budget.cancel()
    with pytest.raises(OutOfBudget):
        graph.attractors()
