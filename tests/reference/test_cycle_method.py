from functools import cache
from itertools import combinations, product
from random import Random

import networkx as nx
import pytest
from networks import network, random_network

from motifctl import Budget, InputError, Stop, load
from motifctl.reference.control import MotifControl, driver_sets
from motifctl.reference.cycles import consistent_cycles
from motifctl.reference.expanded import expanded_network, is_composite
from motifctl.reference.primes import prime_implicants
from motifctl.reference.reduction import PrimeNetwork
from motifctl.reference.state_graph import StateGraph
from motifctl.reference.succession import CycleMethod
from motifctl.reference.terms import complement, node_state
from motifctl.reference.unions import CyclePool
from motifctl.runtime.budget import OutOfBudget


def subsets(items):
    items = list(items)
    return [frozenset(one) for size in range(len(items) + 1) for one in combinations(items, size)]


def smallest(sets):
    sets = set(sets)
    return {one for one in sets if not any(other < one for other in sets)}


class Definitions:
    """The words of the manual, by brute force. Spaces are frozensets of (node, value)."""

    def __init__(self, net):
        self.net = net
        states = [
            dict(zip(net.nodes, v, strict=True)) for v in product((0, 1), repeat=len(net.nodes))
        ]
        self.rows = [(s.items(), {n: r.evaluate(s) for n, r in net.rules.items()}) for s in states]
        self.attractors = StateGraph(net).attractors()
        self.sure, self.motifs = cache(self.sure), cache(self.motifs)

    def sure(self, space):
        return frozenset.intersection(*(frozenset(n.items()) for s, n in self.rows if space <= s))

    def percolate(self, space):
        new = {state for state in self.sure(space) if state[0] not in dict(space)}
        return self.percolate(space | new) if new else space

    def motifs(self, space):
        free = [node for node in self.net.nodes if node not in dict(space)]
        choices = product(*([None, (node, 0), (node, 1)] for node in free))
        parts = (frozenset(filter(None, choice)) for choice in choices)
        return smallest(part for part in parts if part and part <= self.sure(space | part))

    def drivers(self, space, motif):
        return smallest(part for part in subsets(motif) if motif <= self.percolate(space | part))

    def commits(self, space, target):
        return all(one.meets(target) for one in self.attractors if one.meets(dict(space)))

    def control(self, space, target):
        if self.commits(space, target):
            return {frozenset()}
        return smallest(
            driver | rest
            for motif in self.motifs(space)
            for rest in self.control(self.percolate(space | motif), target)
            for driver in self.drivers(space, motif)
        )


def named(method, terms):
    return {frozenset(method.network.states(term).items()) for term in terms}


def root_graph(net):
    return expanded_network(PrimeNetwork(net, Budget()).reduced(0), Budget())


def rotated(cycle):
    first = cycle.index(min(cycle))
    return tuple(cycle[first:] + cycle[:first])


@pytest.mark.parametrize("seed", range(40))
def test_every_prime_implicant_is_found(seed):
    width = 1 + seed % 6
    table = Random(seed).getrandbits(1 << width)
    implicants = [
        frozenset(node_state(i, v) for i, v in enumerate(cube) if v is not None)
        for cube in product((None, 0, 1), repeat=width)
        if all(
            table >> state & 1
            for state in range(1 << width)
            if all(v in (None, state >> i & 1) for i, v in enumerate(cube))
        )
    ]
    assert prime_implicants(table, width, Budget()) == set(map(sum, smallest(implicants)))


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("longest", [None, 4])
def test_the_search_gives_the_consistent_cycles_of_networkx(seed, longest):
    graph = root_graph(random_network(seed, largest=4))
    every = list(nx.simple_cycles(graph, length_bound=longest))
    for with_inputs in (False, True):

        def consistent(cycle, with_inputs=with_inputs):
            claims = [v for v in cycle if with_inputs or not is_composite(v)]
            return not any(complement(one) & other for one in claims for other in claims)

        found = consistent_cycles(graph, Budget(), max_cycle=longest, with_inputs=with_inputs)
        assert sorted(map(rotated, found)) == sorted(map(rotated, filter(consistent, every)))


@pytest.mark.parametrize(
    ("model", "cycles", "first", "kept"), [("tlgl", 18_239, 1_494, 20), ("th", 63, 63, 63)]
)
def test_the_cycle_counts_of_the_case_studies(model, cycles, first, kept):
    graph = root_graph(load(model))
    plain = list(consistent_cycles(graph, Budget()))
    early = list(consistent_cycles(graph, Budget(), with_inputs=True))
    assert (len(plain), len(early)) == (cycles, first)
    pools = [CyclePool(one, Budget()) for one in (plain, early)]
    assert [len(pool.kept) for pool in pools] == [kept, kept]
    assert set(pools[0].closed_unions()) == set(pools[1].closed_unions())


@pytest.mark.parametrize(("model", "counts"), [("tlgl", (4, 7, 15, 30)), ("th", (8, 17, 56, 175))])
def test_the_diagrams_of_the_case_studies(model, counts):
    method = CycleMethod(load(model), Budget())
    steps = list(method.diagram())
    motifs, spaces = {step.motif for step in steps}, {0} | {step.target for step in steps}
    assert (len(list(method.motifs(0))), len(motifs), len(spaces), len(steps)) == counts


@pytest.mark.parametrize("seed", range(150))
def test_diagram_and_control_follow_their_definitions(seed):
    net = random_network(seed, largest=5)
    truth, method = Definitions(net), CycleMethod(net, Budget())

    def space(term):
        return frozenset(method.network.space(term).items())

    assert space(0) == truth.percolate(frozenset())
    steps = list(method.diagram())
    for term in {0} | {step.target for step in steps}:
        assert named(method, method.motifs(term)) == truth.motifs(space(term))
    for step in steps:
        (motif,) = named(method, [step.motif])
        assert space(step.target) == truth.percolate(space(step.source) | motif)
        drivers = driver_sets(method.network, step.source, step.motif)
        assert named(method, drivers) == truth.drivers(space(step.source), motif)

    target = {Random(seed).choice(net.nodes): seed % 2}
    sets, stop = MotifControl(method).sets(
        method.network.term(target), lambda term: truth.commits(space(term), target)
    )
    assert (named(method, sets), stop) == (truth.control(space(0), target), None)


@pytest.mark.parametrize("cutoff", [{"max_cycle": 2}, {"max_cycle": 4}, {"max_union": 4}])
def test_a_cutoff_loses_motifs_but_invents_none(cutoff):
    lost = 0
    for seed in range(150):
        net = random_network(seed, largest=6)
        whole = set(CycleMethod(net, Budget()).motifs(0))
        part = set(CycleMethod(net, Budget(), **cutoff).motifs(0))
        assert part <= whole
        lost += part < whole
    assert lost


def test_a_cutoff_does_not_pass_off_a_larger_union_as_a_motif():
    # The short cycles through z join into a self-sustaining set around the long ring.
    net = network("a, d | z / b, a | z / c, b | z / d, c | z / z, a & b & c & d")
    method = CycleMethod(net, Budget(), max_cycle=3)
    everything_on = method.network.term(dict.fromkeys("abcdz", 1))
    short_cycles = consistent_cycles(root_graph(net), Budget(), max_cycle=3)
    assert everything_on in CyclePool(short_cycles, Budget()).closed_unions()
    assert everything_on not in method.motifs(0)


def test_with_a_cutoff_step_2_is_skipped():
    net = network("a, a / b, b / y, y | a")

    def run(**cutoff):
        method = CycleMethod(net, Budget(), **cutoff)
        target = method.network.term({"y": 1})
        sets, stop = MotifControl(method).sets(target, lambda space: space & target == target)
        return sorted(sorted(method.network.states(one)) for one in sets), stop

    assert run() == ([["a"], ["y"]], None)
    sets, stop = run(max_cycle=10)
    assert stop is Stop.CUTOFF and sets and all("b" in one for one in sets)


@pytest.mark.parametrize(
    ("rules", "motifs"),
    [
        ("a, (a & b) | (a & c) / b, a / c, b", [{"a": 0}, {"a": 1, "b": 1}]),
        ("s, 0 / u, !u / y, (u & y) | (!u & y & !s)", [{"y": 0}, {"y": 1}]),
        ("k, k | !k / w, w & !w / z, z & k & !w", [{"z": 0}, {"z": 1}]),
        ("p, !q / q, p", []),
    ],
)
def test_motifs_of_tricky_networks(rules, motifs):
    method = CycleMethod(network(rules), Budget())
    assert named(method, method.motifs(0)) == {frozenset(one.items()) for one in motifs}


def test_a_wide_rule_is_refused_by_name_unless_constants_narrow_it():
    wide = network("y, " + " | ".join(f"a{i}" for i in range(400)))
    with pytest.raises(InputError, match=r"rule of y is too wide .* 400 free regulators"):
        CycleMethod(wide, Budget())
    narrowed = wide.hold({f"a{i}": 0 for i in range(1, 400)})
    assert len(list(CycleMethod(narrowed, Budget()).motifs(0))) == 2


def test_a_rule_with_too_many_primes_is_refused_by_name():
    odd = [values for values in product((0, 1), repeat=4) if sum(values) % 2]
    parity = " | ".join(" & ".join(f"{'!' * v}x{i}" for i, v in enumerate(one)) for one in odd)
    blocks = [parity.replace("x", letter) for letter in "abcde"]
    with pytest.raises(InputError, match=r"rule of y is too wide .* prime implicants"):
        CycleMethod(network("y, " + " & ".join(f"({one})" for one in blocks)), Budget())


def test_control_that_is_cut_short_keeps_true_sets():
    budget = Budget()
    method = CycleMethod(network("a, a / b, b / c, c / y, a | (b & c)"), budget)
    target = method.network.term({"y": 1})
    asked = []

    def commits(space):
        if any(asked):
            raise OutOfBudget(Stop.TIME)
        asked.append(space & target == target)
        return asked[-1]

    sets, stop = MotifControl(method).sets(target, commits)
    assert stop is Stop.TIME
    assert len(sets) == 1 and method.network.percolate(0, sets[0]) & target
