"""How chosen nodes end together."""

import random
from collections import Counter

import pytest
from networks import network, random_network
from simulation.test_asynchronous import Chain, assert_sampled

from motifctl import Budget, InputError, Ode, Stop, simulate


@pytest.mark.parametrize("seed", range(15))
def test_the_distribution_is_that_of_the_markov_chain(seed):
    rng = random.Random(seed)
    net = random_network(seed, 3, 6)
    nodes, steps = rng.sample(net.nodes, 3), rng.choice([3, 40, 3000])
    hold = {rng.choice(net.nodes): rng.randrange(2)}
    release, target = rng.random() < 0.5, rng.choice([None, {net.nodes[0]: 1}])
    found = simulate(net, target, nodes=nodes, hold=hold, release=release, steps=steps, runs=4000)

    chain, exact = Chain(net), Counter()
    chances = chain.after(steps, hold, release, {})
    for state, chance in zip(chain.states, chances, strict=True):
        exact[tuple(map(state.get, nodes))] += chance
    shares = {tuple(one.nodes.values()): one.fraction for one in found.distribution}
    assert list(shares.values()) == sorted(shares.values(), reverse=True)
    for way, chance in exact.items():
        assert_sampled(round(4000 * shares.get(way, 0)), 4000, chance)
    for node in nodes:
        on = sum(one.fraction for one in found.distribution if one.nodes[node])
        assert found.levels[node] == pytest.approx(on)
    if target:
        assert_sampled(found.hits, 4000, chances @ chain.inside(target))


def test_nodes_that_may_still_change_leave_the_target_decided():
    net = network("a, a\nb, !b")
    found = simulate(net, "a=1", nodes="b", runs=100, steps=50)
    assert (found.undecided, found.unsettled) == (0, 100)
    assert simulate(net, nodes="a", runs=100).unsettled == 0


def test_threads_change_nothing():
    first, second = (simulate("tlgl", nodes="S1P,P2", runs=500, workers=n) for n in (1, 3))
    assert first == second


def test_shared_parameters_widen_the_intervals_as_for_a_target():
    ode = Ode(threshold=(0.1, 0.9), draws=5)
    found = simulate("switch", "Mature=1", nodes="Mature", ode=ode, runs=320)
    (on,) = (one for one in found.distribution if one.nodes["Mature"])
    assert (on.fraction, on.interval) == (found.fraction, found.interval)


def test_without_a_run_there_are_no_shares(up_once_running):
    assert simulate("switch", nodes="Stem", budget=Budget(0)).distribution in (None, [])
    found = simulate("tlgl", nodes="S1P", runs=10**9, budget=up_once_running)
    assert found.stopped is Stop.TIME
    assert sum(one.fraction for one in found.distribution) == pytest.approx(min(1, found.runs))


def test_the_command_needs_a_target_or_nodes(cli):
    with pytest.raises(InputError, match="--nodes"):
        simulate("switch")
    words = ["simulate", "switch", "--nodes", "Stem,Diff", "--runs", 200]
    answer = cli(*words, "--json").json
    assert answer["fraction"] is None and list(answer["levels"]) == ["Stem", "Diff"]
    assert set(answer["distribution"][0]) == {"nodes", "fraction", "interval"}
    assert "they end in 2 ways" in cli(*words).out
    frame = simulate("switch", nodes="Stem,Diff", runs=200).to_frame()
    assert list(frame.columns) == ["fraction", "low", "high", "Stem", "Diff"]
