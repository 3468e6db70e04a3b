"""How chosen nodes end together."""

import random
from collections import Counter

import pytest
from networks import network, random_network
from simulation.test_asynchronous import Chain, assert_sampled

from motifctl import Budget, InputError, Ode, Stop, draw_distribution, load, simulate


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


def test_bars_show_the_commonest_ways_and_sum_up_the_rest(cli, tmp_path):
    found = simulate(network("a, a / b, b / c, c"), nodes="a,b,c", start="c=1", runs=400)
    (axes,) = draw_distribution(found, most=3).axes
    labels = [one.get_text() for one in axes.get_yticklabels()]
    assert set(labels[:3]) < {"c", "a + c", "b + c", "a + b + c"} and labels[3] == "1 other way"
    assert [bar.get_width() for bar in axes.patches] == [x.fraction for x in found.distribution]
    with pytest.raises(InputError, match="with nodes"):
        draw_distribution(simulate("switch", "mature", runs=1))

    picture, table = tmp_path / "ends.svg", tmp_path / "ends.csv"
    words = ["simulate", "switch", "--runs", 100, "-o", picture, "-o", table]
    assert "--nodes" in cli(*words, "--target", "mature").err and not table.exists()
    assert cli(*words, "--nodes", "Stem").status == 0
    assert "all off" in picture.read_text() and table.read_text().startswith("fraction,")


def test_each_variant_has_one_bar_that_the_ways_divide():
    variants = {"$wild$": {}, "_lost": {"a": 0}}
    found = simulate(network("a, a / b, b"), nodes="a,b", start="b=1", variants=variants, runs=100)
    (axes,) = draw_distribution(found).axes
    assert [one.get_text() for one in axes.get_legend().get_texts()] == ["b", "a + b"]
    assert [one.get_text() for one in axes.get_yticklabels()] == list(found.variants)
    on = [one.levels["a"] for one in found.variants.values()]
    assert [bar.get_width() for bar in axes.patches[2:]] == pytest.approx(on)


def test_the_three_fates_of_calzone(corpus):
    model = load(corpus.parent / "studies" / "calzone.zginml")
    found = simulate(model, nodes="Apoptosis,NonACD,Survival", start="TNF1,TNF=1,FADD=1,FASL=0")
    assert [round(one.fraction, 2) for one in found.distribution] == [0.52, 0.28, 0.20]


def test_a_batch_shows_the_levels(cli, tmp_path):
    (model := tmp_path / "on.bnet").write_text("a, 1\nb, !a")
    text = cli("batch", "simulate", model, "--nodes", "a,b", "--runs", 10, "--workers", 1).out
    assert "a 1, b 0" in text and "Fraction" not in text
