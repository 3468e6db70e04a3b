"""Seeded random networks. MOTIFCTL_SEEDS=20 runs twenty times as many."""

import random
from collections import Counter

import pytest
from brute import Brute, as_set
from networks import network, random_network, random_rules, seeds, unusual_network

import motifctl
from motifctl.circuit.random_walks import RandomWalks
from motifctl.reference.state_graph import StateGraph
from motifctl.runtime import tuning


@pytest.mark.parametrize("engine", ["auto", "asp", "sat"])
def test_motifs_and_diagram(engine):
    for seed in seeds(150):
        net = random_network(seed, 2, 6)
        brute = Brute(net)
        nodes, edges = brute.diagram()
        assert as_set(motifctl.stable_motifs(net, engine=engine).motifs) == brute.motifs(nodes[0])
        every = motifctl.stable_motifs(net, all=True, engine=engine).motifs
        assert as_set(every) == {motif for _, _, motif in edges}, seed
        diagram = motifctl.succession_diagram(net, engine=engine)
        fixed = [frozenset(node.fixed.items()) for node in diagram.nodes]
        assert fixed[0] == nodes[0] and as_set(fixed) == set(nodes), seed
        found = [
            (fixed[e.source], fixed[e.target], frozenset(e.motif.items())) for e in diagram.edges
        ]
        assert Counter(found) == Counter(edges), seed
        assert diagram.sequences == len(list(brute.sequences())), seed


def test_a_compact_diagram_has_the_size_of_the_whole():
    compacted = 0
    for seed in seeds(25):
        parts = [random_rules(3 * seed + i, 2, 4).replace("n", "abc"[i]) for i in range(3)]
        net = network("".join(parts) + "p, p / q, q / out, a0 & b0 | c0 & p")
        whole = motifctl.succession_diagram(net)
        compact = motifctl.succession_diagram(net, compact=True)
        assert whole.complete and compact.complete
        assert (compact.size, compact.sequences) == (whole.size, whole.sequences), seed
        assert (whole.size.nodes, whole.size.edges) == (len(whole.nodes), len(whole.edges))
        compacted += compact.parts is not None
    assert compacted >= 5


@pytest.mark.parametrize("symbolic", [False, True], ids=["listed", "symbolic"])
def test_trap_spaces(symbolic, monkeypatch):
    if symbolic:
        monkeypatch.setattr(tuning, "QUICKER_TO_LIST", 1)
    for seed in seeds(120):
        net, rng = random_network(seed, 2, 6), random.Random(seed)
        every = Brute(net).traps()
        expected = {
            "all": every,
            "minimal": {one for one in every if not any(one < other for other in every)},
            "fixed": {one for one in every if len(one) == len(net.nodes)},
        }
        for within in (
            {},
            {node: rng.randrange(2) for node in rng.sample(net.nodes, seed % 2 + 1)},
        ):
            for kind, spaces in expected.items():
                inside = {space for space in spaces if within.items() <= space}
                found = motifctl.trap_spaces(net, kind=kind, within=within, count=symbolic)
                assert found.complete and found.count == len(inside), (seed, kind, within)
                assert symbolic or as_set(found.spaces) == inside, (seed, kind, within)


def compare_attractors(net):
    """Check one network against its state graph, and return which unusual kinds it shows."""
    graph, found = StateGraph(net), motifctl.attractors(net)
    expected = graph.attractors()
    assert found.complete and found.count == len(found.attractors) == len(expected)
    assert motifctl.attractors(net, count=True).bounds == (len(expected),) * 2
    kinds, leaves = set(), Counter()
    for states in expected:
        (attractor,) = [one for one in found.attractors if one.state in states]
        assert attractor.proven and attractor.fixed == states.fixed
        assert attractor.oscillating == [node for node in net.nodes if node not in states.fixed]
        assert attractor.motif_avoidant == graph.is_motif_avoidant(states)
        trap = graph.trap_space(states.fixed)
        leaves[frozenset(trap.items())] += not attractor.motif_avoidant
        kinds |= {"avoidant"} if attractor.motif_avoidant else set()
        kinds |= {"frozen"} if len(trap) < len(states.fixed) else set()
    avoidant = motifctl.succession_diagram(net, attractors=True).motif_avoidant
    assert avoidant == [one for one in found.attractors if one.motif_avoidant]
    return kinds | ({"shared leaf"} if max(leaves.values()) > 1 else set())


def test_attractors():
    kinds = Counter()
    for seed in seeds(400):
        kinds.update(compare_attractors(unusual_network(seed)))
    assert min(kinds[kind] for kind in ("avoidant", "frozen", "shared leaf")) >= 10, kinds


def test_attractors_by_reachability_when_no_walk_gets_anywhere(monkeypatch):
    monkeypatch.setattr(RandomWalks, "wander", lambda self, sweeps: None)
    monkeypatch.setattr(RandomWalks, "settle", lambda self, goal, sweeps: None)
    for seed in seeds(120):
        compare_attractors(unusual_network(seed))


def test_attractors_counted_as_fixed_points(monkeypatch):
    monkeypatch.setattr(tuning, "MANY_INPUTS", 0)
    for seed in seeds(150):
        net = random_network(seed, 3, 9)
        assert motifctl.attractors(net, count=True).count == len(StateGraph(net).attractors()), seed


def test_the_order_of_lines_changes_no_byte():
    for seed in seeds(40):
        lines = random_rules(seed, 4, 8, xor=0.4).splitlines()
        first, second = network("\n".join(lines)), network("\n".join(reversed(lines)))
        for analysis in (motifctl.attractors, motifctl.succession_diagram, motifctl.explain):
            assert motifctl.to_json(analysis(first)) == motifctl.to_json(analysis(second))
