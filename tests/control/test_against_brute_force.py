"""Seeded random networks. MOTIFCTL_SEEDS=20 runs twenty times as many."""

import random
from collections import Counter
from itertools import product

import pytest
from brute import Brute, as_set, minimal, spaces_over, subsets
from networks import network, random_network, random_rules, seeds, unusual_network

import motifctl
from motifctl.reference.state_graph import StateGraph
from motifctl.runtime import tuning


def case(seed, largest):
    """A network, its oracle, and a target that one of its attractors usually meets."""
    rng = random.Random(seed)
    net = (unusual_network if seed % 2 else random_network)(seed, 3, largest)
    brute = Brute(net)
    state = next(iter(rng.choice(brute.attractors)))
    nodes = rng.sample(net.nodes, rng.choice([1, 1, 2, 3]))
    return net, brute, {node: state[node] ^ (rng.random() < 0.1) for node in nodes}, rng


def random_limits(net, rng):
    """Options of `control_sets`, and the test and the cost of a hold that they stand for."""
    states = list(product(net.nodes, (0, 1)))
    forbid, only = rng.sample(states, rng.randrange(3)), rng.sample(states, len(states) - 2)
    costs = {state: rng.choice([0, 0.1, 0.2, 0.3, 1, 5]) for state in rng.sample(states, 5)}
    options = {
        "forbid": [f"{node}={value}" for node, value in forbid],
        "only": [f"{node}={value}" for node, value in only],
        "max_size": rng.choice([None, 1, 2, 3]),
        "costs": rng.choice([None, costs]),
    }

    def admits(hold):
        return hold <= set(only) - set(forbid) and len(hold) <= (options["max_size"] or len(hold))

    def weight(hold):
        cost = sum((options["costs"] or {}).get(state, 1) for state in dict(hold).items())
        return round(cost, 6), len(hold)

    return options, admits, weight


def check_sets(net, target, works, rng, **method):
    """Compare with the minimal holds among `works`: freely, then under random limits."""
    found = motifctl.control_sets(net, target, **method)
    assert found.complete and as_set(found.sets) == minimal(works)
    small = motifctl.control_sets(net, target, **method, max_size=2)
    assert as_set(small.sets) == {hold for hold in minimal(works) if len(hold) <= 2}
    options, admits, weight = random_limits(net, rng)
    expected = minimal(set(filter(admits, works)))
    found = motifctl.control_sets(net, target, **method, **options)
    assert found.complete and as_set(found.sets) == expected
    assert list(map(weight, found.sets)) == sorted(map(weight, expected))
    best = motifctl.control_sets(net, target, **method, **options, limit=2).sets
    assert as_set(best) <= expected and list(map(weight, best)) == sorted(map(weight, expected))[:2]


@pytest.mark.parametrize("engine", ["auto", "asp", "sat"])
def test_motif_control(engine):
    sizes = Counter()
    for seed in seeds(200 if engine == "auto" else 50):
        net, brute, target, rng = case(seed, 7)
        expected = brute.motif_control(target)
        check_sets(net, target, expected, rng, engine=engine)
        for hold in expected:
            assert brute.verdict(hold, target) == (True, True), seed
            sizes[len(hold)] += 1
    assert sizes[0] and sizes[1] and sizes[2]


def test_motif_control_over_independent_groups():
    for seed in seeds(80):
        rng = random.Random(seed)
        parts = [random_rules(3 * seed + i, 2, 2).replace("n", "abc"[i]) for i in range(3)]
        tail = rng.choice(["a0 & b0 & c0", "a0 | b0 | c0", "a0 & b0 | !a0 & c0 | a1 & !b1"])
        net = network("".join(parts) + f"y, {tail}")
        brute = Brute(net)
        for target in ({"y": rng.randrange(2)}, {f"{part}0": rng.randrange(2) for part in "abc"}):
            check_sets(net, target, brute.motif_control(target), rng)
            assert as_set(motifctl.blocking_states(net, target).states) == brute.blocking(target)


def test_motif_control_where_only_fixed_points_are_left(monkeypatch):
    monkeypatch.setattr(tuning, "MANY_INPUTS", 0)
    for seed in seeds(100):
        net, brute, target, _ = case(seed, 6)
        assert as_set(motifctl.control_sets(net, target).sets) == brute.motif_control(target), seed
        assert as_set(motifctl.blocking_states(net, target).states) == brute.blocking(target), seed


def test_blocking():
    for seed in seeds(200):
        net, brute, target, _ = case(seed, 7)
        found = motifctl.blocking_states(net, target)
        assert found.complete and as_set(found.states) == brute.blocking(target), seed


def test_exact_control():
    differ = 0
    for seed in seeds(50):
        net, brute, target, rng = case(seed, 5)
        verdicts = {hold: brute.verdict(hold, target) for hold in spaces_over(net.nodes)}
        permanent = {hold for hold, verdict in verdicts.items() if verdict[0]}
        transient = {hold for hold, verdict in verdicts.items() if all(verdict)}
        check_sets(net, target, permanent, rng, method="exact")
        check_sets(net, target, transient, rng, method="exact", transient=True)
        differ += not minimal(transient) <= minimal(permanent)
    assert differ >= 3


def test_exact_control_of_single_nodes_in_larger_networks():
    for seed in seeds(40):
        net, rng = unusual_network(seed, 7, 10), random.Random(seed)
        target = {rng.choice(net.nodes): rng.randrange(2)}
        works = {
            hold
            for hold in subsets(product(net.nodes, (0, 1)), 1)
            if all(one.meets(target) for one in StateGraph(net.hold(dict(hold))).attractors())
        }
        found = motifctl.control_sets(net, target, method="exact", max_size=1)
        assert as_set(found.sets) == minimal(works), seed


def test_check():
    verdicts = Counter()
    for seed in seeds(250):
        net, brute, target, rng = case(seed, 8)
        hold = {node: rng.randrange(2) for node in rng.sample(net.nodes, rng.randrange(3))}
        found = motifctl.check(net, target, hold)
        verdict = brute.verdict(hold, target)
        assert found.complete and (found.permanent, found.transient) == verdict, seed
        verdicts[verdict] += 1
        if all(verdict):
            assert found.counterexample is None
            continue
        options = StateGraph(net.hold(hold)).attractors()
        if found.permanent:
            options = brute.graph.reachable_attractors([state for one in options for state in one])
        (escape,) = [one for one in options if found.counterexample.state in one]
        assert escape.fixed == found.counterexample.fixed and not escape.meets(target), seed
    assert len(verdicts) == 4


def test_feedback_vertex_sets():
    import networkx

    for seed in seeds(80):
        net = random_network(seed, 3, 7)
        graph = networkx.DiGraph([(r, v) for v, rule in net.rules.items() for r in rule.regulators])
        smallest = next(
            len(cut)
            for cut in subsets(graph)
            if networkx.is_directed_acyclic_graph(graph.subgraph(set(graph) - cut))
        )
        for point in motifctl.trap_spaces(net, kind="fixed").spaces[:2]:
            (hold,) = motifctl.control_sets(net, point, method="fvs").sets
            assert len(hold) == smallest, seed
            assert [one.fixed for one in StateGraph(net.hold(hold)).attractors()] == [point]


def test_explanations():
    for seed in seeds(80):
        net, brute, target, _ = case(seed, 5)
        found = motifctl.explain(net, target)
        nodes, edges = brute.diagram()
        assert as_set(one.motif for one in found.motifs) == {motif for _, _, motif in edges}
        for one in found.motifs:
            motif, space = frozenset(one.motif.items()), nodes[0] | set(one.context.items())
            assert as_set(one.drivers) == brute.drivers(space, motif), seed
            for state in motif:
                terms = {term for term in subsets(space | motif) if state in brute.supported(term)}
                assert as_set(one.terms[state[0]]) == minimal(terms), seed

        good, bad = set(), set()
        for steps, leaf in brute.sequences():
            for length, space in enumerate([*(space for space, _ in steps), leaf]):
                path = frozenset(tuple(sorted(motif)) for _, motif in steps[:length])
                (good if all(brute.fates(space, target)) else bad).add(path)
        parts = {part for path in good for part in subsets(path)}
        expected = minimal({part for part in parts if not any(part <= path for path in bad)})
        assert {frozenset(tuple(m.items()) for m in one) for one in found.subsets} == expected, seed

        assert as_set(lock.hold for lock in found.locks) == brute.motif_control(target)
        for lock in found.locks:
            space = nodes[0]
            for motif in map(frozenset, map(dict.items, lock.motifs)):
                assert motif in brute.motifs(space)
                space = brute.percolate(space | motif)
            assert space == brute.percolate(frozenset(lock.hold.items())), seed
