"""The asynchronous simulator, against the exact Markov chain and the paper's figures."""

import itertools
import math
import random
import re
import tracemalloc
from dataclasses import replace

import fake_clock
import numpy as np
import pytest
from networks import network, random_network

from motifctl import Budget, InputError, Stop, load, simulate, time_course
from motifctl.model.network import Levels, Network
from motifctl.model.rule import RuleBuilder


class Chain:
    """The paper's process, idle steps and all, as a matrix over every state."""

    def __init__(self, net):
        self.net = net
        values = itertools.product((0, 1), repeat=len(net.nodes))
        self.states = [dict(zip(net.nodes, one, strict=True)) for one in values]

    def after(self, steps, hold, release, start):
        given = self.net.constants | start | hold
        chances = self.inside(given) / self.inside(given).sum()
        for rules in [self.net.hold(hold).rules, self.net.rules][: 1 + release]:
            matrix = np.zeros((len(self.states),) * 2)
            for row, state in enumerate(self.states):
                for node, rule in rules.items():
                    following = state | {node: rule.evaluate(state)}
                    matrix[row, self.states.index(following)] += 1 / len(rules)
            chances = chances @ np.linalg.matrix_power(matrix, steps)
        return chances

    def inside(self, space):
        return np.array([space.items() <= state.items() for state in self.states])

    def undecided(self, rules, target):
        """For each state: does the smallest trap space around it straddle the target?"""
        verdicts = []
        for state in self.states:
            space, size = state, None
            while size != len(space):
                size = len(space)
                within = list(itertools.compress(self.states, self.inside(space)))
                space = {
                    node: value
                    for node, value in space.items()
                    if all(rules[node].evaluate(one) == value for one in within)
                }
            verdicts.append(len(set(self.inside(target)[self.inside(space)])) == 2)
        return np.array(verdicts)


def assert_sampled(count, runs, chance):
    if min(chance, 1 - chance) < 1e-12:
        assert count == round(chance) * runs
    else:
        assert abs(count - chance * runs) <= 4.5 * math.sqrt(runs * chance * (1 - chance)) + 2


@pytest.mark.parametrize("seed", range(120))
def test_agrees_with_the_exact_markov_chain(seed):
    rng = random.Random(seed)
    net = random_network(seed, 3, 6)

    def space(*sizes):
        return {node: rng.randrange(2) for node in rng.sample(net.nodes, rng.choice(sizes))}

    target, hold, start = space(1, 2), space(0, 1, 2), space(0, 1)
    steps, release = rng.choice([0, 1, 3, 10, 40, 300]), rng.random() < 0.5
    chain = Chain(net)
    chances = chain.after(steps, hold, release, start)
    undecided = chain.undecided((net if release else net.hold(hold)).rules, target)

    result = simulate(
        net, target, hold=hold, release=release, start=start, steps=steps, runs=8000, seed=seed
    )

    assert_sampled(result.hits, 8000, chances @ chain.inside(target))
    assert_sampled(result.undecided, 8000, chances @ undecided)
    assert_sampled(result.undecided_hits, 8000, chances @ (undecided & chain.inside(target)))


@pytest.mark.parametrize("seed", range(10))
def test_a_time_course_follows_the_markov_chain(seed):
    net = random_network(seed, 4, 5)
    chain = Chain(net)
    result = time_course(net, hold={"n0": 1}, release=True, steps=12, points=4, runs=8000)
    assert result.times == [0, 4, 8, 12, 16, 20, 24]
    free, held = result.courses
    expected = [
        (free, at, chain.after(time, {}, False, {})) for at, time in enumerate(result.times)
    ]
    expected += [(held, 1, chain.after(4, {"n0": 1}, False, {}))]
    expected += [(held, 6, chain.after(12, {"n0": 1}, True, {}))]
    for course, at, chances in expected:
        for node, levels in course.levels.items():
            assert_sampled(round(levels[at] * 8000), 8000, chances @ chain.inside({node: 1}))


@pytest.mark.parametrize(
    ("model", "target", "options", "percent"),
    [
        ("tlgl", "apoptosis", {}, 61.8),
        ("tlgl", "apoptosis", {"hold": "Ceramide=0", "steps": 4000}, 17),
        ("tlgl", "apoptosis", {"hold": "Ceramide=0"}, 9.4),
        ("tlgl", "apoptosis", {"hold": "SPHK1=1", "release": True}, 8),
        ("th", "Th1", {}, 49.3),
        ("th", "Th2", {}, 47.4),
        ("th", "Th17", {}, 1.3),
        ("th", "Treg", {}, 2.0),
    ],
)
def test_figures_of_the_case_studies(model, target, options, percent):
    result = simulate(load(model), target, runs=20_000, **options)
    assert_sampled(result.hits, 20_000, percent / 100)
    assert result.interval[0] < result.fraction < result.interval[1]
    assert (result.undecided > 0) == ("steps" in options)


def test_an_oscillating_target_is_undecided_in_every_run():
    result = simulate(network("p, !q / q, p"), "p=1", runs=2000, steps=100)
    assert result.undecided == 2000
    assert result.undecided_hits == result.hits
    assert_sampled(result.hits, 2000, 0.5)


def test_runs_end_early_though_an_ancestor_oscillates():
    net = network("s, 0 / u, !u / y, (u & y) | (!u & y & !s)")
    result = simulate(net, "y=1", runs=2000, steps=10**15)
    assert (result.runs, result.undecided) == (2000, 0)
    assert_sampled(result.hits, 2000, 0.5)


def test_the_seed_matters_and_the_workers_do_not():
    tlgl = load("tlgl")
    one, three = (simulate(tlgl, "apoptosis", runs=5001, seed=7, workers=n) for n in (1, 3))
    assert one == three
    assert len({simulate(tlgl, "apoptosis", runs=2000, seed=s).hits for s in (-1, 2, 2**70)}) > 1


def test_the_interval_covers_the_truth_as_often_as_it_says():
    net = network("a, a / b, b")
    intervals = [simulate(net, "a=1,b=1", runs=100, seed=seed).interval for seed in range(400)]
    assert 365 <= sum(low <= 0.25 <= high for low, high in intervals) <= 393


def test_memory_does_not_grow_with_the_runs():
    net = network("a, !b / b, !a")
    peaks = []
    for runs in (1, 300_000, 3_000_000):
        tracemalloc.start()
        simulate(net, "a=1", runs=runs, workers=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]


def test_a_partial_result_is_that_of_the_first_runs():
    def progress(activity):
        if re.search(r"\d,\d\d\d of", activity):  # a thousand runs are made
            fake_clock.advance(1)

    net = network("p, !q / q, p")
    partial = simulate(net, "p=1", runs=10**12, steps=1000, budget=Budget(1, progress=progress))
    assert partial.stopped is Stop.TIME and partial.runs >= 1000
    assert replace(partial, stopped=None) == simulate(net, "p=1", runs=partial.runs, steps=1000)


def test_a_single_endless_run_is_stopped(up_once_running):
    net = network("p, !q / q, p")
    result = simulate(net, "p=1", steps=10**15, budget=up_once_running)
    assert (result.stopped, result.runs, result.fraction) == (Stop.TIME, 0, None)


@pytest.mark.parametrize(
    ("options", "shares"),
    [
        ({}, [1 / 4, 1 / 4, 1 / 4, 1 / 4]),
        ({"start": "x1=1"}, [0, 1 / 3, 1 / 3, 1 / 3]),
        ({"hold": "x2=0", "start": "x3=1"}, [0, 1, 0, 0]),
    ],
)
def test_a_multi_valued_node_starts_at_each_possible_level_equally_often(options, shares):
    ladder = Levels(("x1", "x2", "x3"), is_input=True)
    net = replace(network("x1, x1 / x2, x2 / x3, x3"), levels={"x": ladder})
    targets = ["x1=0", "x1=1,x2=0", "x2=1,x3=0", "x3=1"]
    hits = [simulate(net, target, runs=4000, steps=0, **options).hits for target in targets]
    assert sum(hits) == 4000
    for count, share in zip(hits, shares, strict=True):
        assert_sampled(count, 4000, share)


def test_a_start_may_be_a_phenotype_and_yields_to_the_hold():
    switch = load("switch")
    assert simulate(switch, "mature", start="mature", runs=100).fraction == 1
    assert simulate(switch, "mature", start="mature", hold="Mature=0", runs=100).fraction == 0


def test_a_chain_of_10_000_nodes():
    net = network(" / ".join(["x0, 1", *(f"x{i}, x{i - 1}" for i in range(1, 10_000))]))
    assert simulate(net, "x9999=1", runs=20).undecided == 20
    assert simulate(net, "x200=1", runs=20, steps=10**7).fraction == 1


def test_a_parity_of_400_regulators():

    build = RuleBuilder()
    parity = 0
    for index in range(400):
        parity = build.xor(parity, build.regulator(f"x{index}"))
    net = Network({"y": build.rule(parity)} | network("x0, 1 / x1, x0 / x2, x1").rules)
    start = {f"x{index}": 0 for index in range(1, 400)}
    result = simulate(net, "y=1", start=start, runs=50)
    assert (result.fraction, result.undecided) == (1, 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"runs": 0}, "runs must be at least 1"),
        ({"runs": 1.5}, "whole number"),
        ({"steps": -1}, "steps must be at least 0"),
        ({"steps": 10**20}, "up to"),
        ({"workers": 0}, "workers must be at least 1"),
        ({"release": True}, "nothing to release"),
        ({"hold": "Stem=0.2"}, "need the ODE"),
        ({"hold": "Stem=nan"}, "can be 0 or 1"),
        ({"hold": "Stem=0,Stem=1"}, "both 0 and 1"),
        ({"start": "stam=1"}, "did you mean Stem"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        simulate(load("switch"), "mature", **options)
