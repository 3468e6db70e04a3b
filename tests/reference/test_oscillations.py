from collections import Counter

import pytest
from networks import network, random_network

from motifctl import Budget, load
from motifctl.reference import commitment
from motifctl.reference.commitment import Commitment
from motifctl.reference.oscillations import oscillating_components
from motifctl.reference.state_graph import StateGraph
from motifctl.reference.succession import CycleMethod

THREE_STATES = {(0, 0), (0, 1), (1, 0)}


def components(net):
    method = CycleMethod(net, Budget())

    def names(term):
        return "".join(method.network.states(term))

    return {
        (names(one.states), names(one.reach), one.unstable, one.incomplete)
        for one in oscillating_components(method, 0)
    }


def root_motifs(net):
    method = CycleMethod(net, Budget())
    return [method.network.states(motif) for motif in method.motifs(0)]


def test_the_reconstruction_of_fig_s3():
    net = load("unstable")
    found = [{(state["A"], state["B"]) for state in one} for one in StateGraph(net).attractors()]
    assert found == [THREE_STATES, {(1, 1)}]
    assert root_motifs(net) == [{"A": 1, "B": 1}]
    assert components(net) == {("AB", "AB", True, True)}


def test_the_reconstruction_of_fig_s4():
    net = load("incomplete")
    attractors = StateGraph(net).attractors()
    assert [one.fixed for one in attractors] == [{"C": 0}, {"C": 1}]
    assert all({(state["A"], state["B"]) for state in one} == THREE_STATES for one in attractors)
    assert root_motifs(net) == [{"C": 0}]
    assert components(net) == {("AB", "ABC", False, True)}


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("a, b / b, a", set()),
        ("x, !x / y, x / z, y & !x", {("x", "xyz", False, False)}),
        ("p, !q / q, p", {("pq", "pq", False, True)}),
        # The composite node s & !x has an input outside, so x is no component until s is fixed.
        ("s, s / x, s & !x", set()),
    ],
)
def test_components_of_small_networks(rules, expected):
    assert components(network(rules)) == expected


def test_one_oscillating_node_above_a_loop_can_hide_an_attractor():
    net = network("x, !x / a, x & !a & !b / b, x & !a & !b / c, c & !(a & b)")
    graph = StateGraph(net)
    assert [one.fixed for one in graph.attractors() if graph.is_motif_avoidant(one)] == [{"c": 1}]
    assert components(net) == {("x", "abcx", False, True)}


@pytest.mark.parametrize("small", [16, 2])
def test_commitment_is_right_whenever_it_answers(monkeypatch, small):
    monkeypatch.setattr(commitment, "SMALL", small)
    seen = Counter()
    for seed in range(400):
        net = random_network(seed, largest=5, xor=0.5)
        method, graph = CycleMethod(net, Budget()), StateGraph(net)
        steps = list(method.diagram())
        spaces = {0} | {step.target for step in steps}
        leaves = spaces - {step.source for step in steps}
        judge = Commitment(method, steps)
        for space in spaces - leaves:
            inside = graph.attractors(method.network.space(space))
            for leaf in leaves:
                verdict = judge.commits(space, leaf)
                truth = all(one.meets(method.network.space(leaf)) for one in inside)
                assert verdict in (truth, None), seed
                seen[verdict, len(leaves) == 1] += 1
    assert seen[True, True]
    assert seen[False, True] and not seen[None, True] if small == 16 else seen[None, True]
