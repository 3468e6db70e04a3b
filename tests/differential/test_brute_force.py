"""The oracle itself, on networks whose answers can be worked out on paper."""

from brute import Brute, as_set
from brute_control import BruteControl
from networks import graded_network, network, seeds, unusual_network

SWITCH = "s, s / a, !b | s / b, !a"


def test_it_agrees_with_the_other_brute_force():
    for seed in seeds(30):
        net = (graded_network if seed % 3 == 0 else unusual_network)(seed, 3, 5)
        ours, other = BruteControl(net), Brute(net)
        assert sorted(ours.attractors) == sorted(one.bits for one in other.attractors)
        traps = other.traps()
        smallest = {one for one in traps if not any(one < inner for inner in traps)}
        assert as_set(map(ours.constant, ours.minimal_trap_spaces())) == smallest
        target = {net.nodes[-1]: seed % 2}
        for hold in ours.holds(ours.holdable(), 1):
            verdict = ours.works(hold, target), ours.works(hold, target, duration="temporary")
            assert verdict == other.verdict(hold, target), seed


def test_formulas_and_oscillations():
    brute = BruteControl(network("s, s / a, s & !a"), phenotypes={"rest": "s=0, a=0"})
    assert brute.control("a=osc") == as_set([{"s": 1}])
    assert brute.control("rest or s=1") == as_set([{}])
    assert brute.control("!rest", indirect=True) == set()
    assert brute.control("a=osc", block=True) == as_set([{"s": 0}, {"a": 0}, {"a": 1}])


def test_environments():
    brute = BruteControl(network(SWITCH))
    assert brute.when({}, "a=1") == as_set([{"s": 1}])
    assert brute.control("b=1", min_robustness=0.5, indirect=True) == as_set([{"a": 0}])
    assert brute.fates(["a"]) == {
        frozenset({("a", 0)}): as_set([{"s": 0}]),
        frozenset({("a", 1)}): as_set([{"s": 0}, {"s": 1}]),
    }


def test_starts_durations_and_edges():
    brute = BruteControl(network(SWITCH))
    options = {"start": "s=0,a=0,b=1", "forbid": {("s", 1)}}
    assert brute.control("a=1", duration="temporary", **options) == as_set([{"a": 1}, {"b": 0}])
    assert brute.control("a=1", duration="instant", **options) == as_set([{"a": 1, "b": 0}])
    assert brute.control("a=1", on="edges") == as_set([{"s->a": 1}, {"b->a": 0}, {"a->b": 1}])


def test_the_semantics_differ():
    brute = BruteControl(network("a, !a & !b | c / b, !a & !b | c / c, a & b"))
    assert not brute.works({}, "c=1") and brute.works({}, "c=1", semantics="trap-spaces")
    assert brute.works({}, "c=1", semantics="fixed-points")
    assert not brute.works({"c": 0}, "c=0", semantics="fixed-points")


def test_a_route_through_another_attractor():
    brute = BruteControl(network("a, a / b, b"))
    a, b = frozenset({("a", 1)}), frozenset({("b", 1)})
    assert brute.routes(1, "a=1,b=1", max_size=1) == (2, {((a, 3), (b, None)), ((b, 2), (a, None))})
    assert brute.routes(1, "a=1,b=1", max_size=1, steps=1) == (None, set())
