"""Runs in continuous time, against the exact solution of the Markov chain and against MaBoSS."""

import itertools
import random
import tracemalloc
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from networks import network, random_network, seeds
from scipy.linalg import expm
from simulation.test_asynchronous import assert_sampled

import motifctl
from motifctl import InputError, Ode, load, simulate, time_course
from motifctl.model.network import Levels

RUNS = 6000
RACE = "a, !b | a / b, !a | b"  # from 00, the first node to turn on keeps the other off
# B only speeds A up, so the rule of A does not name it.
SPED_UP = """
Node A { rate_up = B ? $fast : 0.01; rate_down = 0; }
Node B { logic = B; }
"""


def maboss(tmp_path, model, config=""):
    (tmp_path / "m.bnd").write_text(model)
    (tmp_path / "m.cfg").write_text(config)
    return load(tmp_path / "m.bnd")


def exact_ends(nodes, rate, start, hold, duration, until):
    """Solve the master equation. `rate(node, state)` is that of a flip, as the node reads it."""
    states = [
        dict(zip(nodes, one, strict=True)) for one in itertools.product((0, 1), repeat=len(nodes))
    ]
    given = start | {node: value for node, value in hold.items() if node in nodes}
    chances = np.array([given.items() <= state.items() for state in states], float)
    for held in {"permanent": [hold], "temporary": [hold, {}], "instant": [{}]}[duration]:
        generator = np.zeros((len(states),) * 2)
        for (row, state), node in itertools.product(enumerate(states), set(nodes) - set(held)):
            read = {x: held.get(f"{x}->{node}", value) for x, value in state.items()}
            flipped = states.index(state | {node: 1 - state[node]})
            generator[row, flipped] = rate(node, read)
        chances = chances @ expm(until * (generator - np.diag(generator.sum(axis=1))))
    return zip(states, chances / chances.sum(), strict=True)


def assert_agrees(net, rates, rate, rng):
    edges = [f"{tail}->{head}" for tail, head in net.edges if tail != head]
    duration = rng.choice(["permanent", "temporary", "instant"])
    keys = [*net.nodes, *(edges if duration != "instant" else ())]
    hold = {key: rng.randrange(2) for key in rng.sample(keys, rng.randrange(3))}
    start = net.constants | {rng.choice(net.nodes): rng.randrange(2)}
    nodes, until = rng.sample(net.nodes, 2), rng.choice([0, 0.2, 1, 8])
    options = {"hold": hold, "duration": duration, "start": start, "rates": rates, "until": until}
    found = simulate(net, {nodes[0]: 1}, nodes=nodes, runs=RUNS, **options)

    exact = Counter()
    for state, chance in exact_ends(net.nodes, rate, start, hold, duration, until):
        exact[tuple(map(state.get, nodes))] += chance
    shares = {tuple(one.nodes.values()): one.fraction for one in found.distribution}
    for way, chance in exact.items():
        assert_sampled(round(RUNS * shares.get(way, 0)), RUNS, chance)
    hit = exact[1, 0] + exact[1, 1]
    assert_sampled(simulate(net, {nodes[0]: 1}, runs=RUNS, **options).hits, RUNS, hit)
    if until:
        course = time_course(net, nodes[:1], runs=RUNS, points=3, **options).courses[-1]
        assert_sampled(round(RUNS * course.levels[nodes[0]][-1]), RUNS, hit)


@pytest.mark.parametrize("seed", seeds(40))
def test_given_rates_follow_the_markov_chain(seed):
    rng, net = random.Random(seed), random_network(seed, 3, 5)
    sizes = [0, 0.1, 0.5, 1, 3, 20]
    rates = {node: (rng.choice(sizes), rng.choice(sizes)) for node in net.nodes[1:]}

    def rate(node, state):
        is_unstable = net.rules[node].evaluate(state) != state[node]
        return is_unstable * rates.get(node, (1, 1))[state[node]]

    assert_agrees(net, rates, rate, rng)


@pytest.mark.parametrize("seed", seeds(40))
def test_rates_that_depend_on_the_state_follow_the_markov_chain(seed, tmp_path):
    rng, nodes = random.Random(seed), ["A", "B", "C", "D"]
    # Each rate is written for MaBoSS and for Python.
    forms = [
        ("{x} ? {p} : {q}", "{p} if {x} else {q}"),
        ("{p} * {x} + {q} * {y}", "{p} * {x} + {q} * {y}"),
        ("({x} & !{y}) ? {p} / (1 + {z}) : 0", "{p} / (1 + {z}) if {x} and not {y} else 0"),
        ("{x} + {y} + {z} >= 2 ? exp({z}, 3) : {q}", "3 ** {z} if {x} + {y} + {z} >= 2 else {q}"),
    ]
    written, meant = {}, {}
    for key in itertools.product(nodes, (0, 1)):
        names = dict(zip("xyz", rng.sample(nodes, 3), strict=True))
        names |= {"p": rng.choice([0.3, 2, 9]), "q": rng.choice([0, 0, 0.2, 1])}
        written[key], meant[key] = (form.format(**names) for form in rng.choice(forms))
    blocks = [
        f"Node {x} {{ rate_up = {written[x, 0]}; rate_down = {written[x, 1]}; }}" for x in nodes
    ]
    net = maboss(tmp_path, "\n".join(blocks))
    assert_agrees(net, "file", lambda node, state: eval(meant[node, state[node]], {}, state), rng)


def test_an_edge_that_is_set_also_changes_the_rate(tmp_path):
    net = maboss(tmp_path, "Node A { rate_up = B * 9 + C; rate_down = 1; } Node B {} Node C {}")
    options = {"start": "A=0,B=1,C=1", "rates": "file", "until": 30, "runs": RUNS}
    assert_sampled(simulate(net, "A=1", **options).hits, RUNS, 10 / 11)
    assert_sampled(simulate(net.hold("B->A=0"), "A=1", **options).hits, RUNS, 1 / 2)


def test_the_largest_rates_do_not_overflow():
    rates = {"a": (1.7e308, 1), "b": (1.7e308 / 3, 1)}
    found = simulate(network(RACE), "a=1", start="a=0,b=0", rates=rates, runs=RUNS)
    assert_sampled(found.hits, RUNS, 3 / 4)


def test_an_oscillation_is_seen_in_the_last_half_of_the_time():
    net = network("a, !a")
    assert simulate(net, "a=osc", rates={"a": (1e3, 1e3)}, until=1, runs=100).hits == 100
    assert simulate(net, "a=osc", rates={"a": (1e-3, 1e-3)}, until=1, runs=100).hits == 0


def test_threads_change_nothing_and_memory_does_not_grow():
    def peak(runs, workers):
        tracemalloc.start()
        found = simulate(
            network(RACE), nodes="a,b", rates={"a": (3, 1)}, runs=runs, workers=workers
        )
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found, size

    assert peak(1000, 1)[0] == peak(1000, 3)[0]
    assert peak(500_000, 1)[1] < 8 * 2**20  # their first states alone would take 12 MB


def test_a_table_gives_any_model_rates(cli, tmp_path):
    (model := tmp_path / "race.bnet").write_text(RACE.replace(" / ", "\n"))
    (table := tmp_path / "rates.csv").write_text("Down;Node;Up;source\n;a;3,0;a paper\n")
    words = ["simulate", model, "--target", "a=1", "--start", "a=0,b=0", "--rates", table]
    answer = cli(*words, "--runs", RUNS, "--json").json
    assert_sampled(answer["hits"], RUNS, 3 / 4)
    assert (answer["until"], answer["rates"], "steps" in answer) == (1000, str(table), False)
    assert "to t=2 with the rates in" in " ".join(cli(*words, "--until", 2).out.split())
    assert cli(*words, "-o", table).status == 2 and "a paper" in table.read_text()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("node,up,down\nc,1,1", ":2: .*no node 'c'"),
        ("node;up;down\na;1.500;1", "1.500 is ambiguous"),
        ("node,up,down\na,-1,1", "from 0 up"),
        ("node,up,down\na,fast,1", "from 0 up.*fast"),
        ("node,up,down\na,1,1\na,2,1", "other rates on line 2"),
        ("node,upp,down\na,1,1", "columns node, up and down"),
        ("node,up,down\n", "a row or more"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, cause):
    (table := tmp_path / "rates.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        simulate(network(RACE), "a=1", rates=table)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rates": "file"}, "no rates of its own"),
        ({"rates": {}, "ode": Ode()}, "do not go with the ODE"),
        ({"rates": {}, "steps": 5}, "no steps"),
        ({"until": 5}, "needs --rates"),
        ({"rates": {}, "until": -1}, "from 0 up"),
        ({"rates": {"a": 2}}, "a pair"),
    ],
)
@pytest.mark.parametrize("call", [simulate, motifctl.validate])
def test_what_does_not_go_together_is_refused(call, options, cause):
    with pytest.raises(InputError, match=cause):
        call(network(RACE), "a=1", **options)


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ("", r"rate_up of A depends on \$fast"),
        ("$fast = 1 / 0;", "rate_up of A can be infinite"),
        ("$fast = 2; discrete_time = TRUE;", "discrete_time is not supported"),
        ("$fast = 2; B.schedule = 1: 1;", "B.schedule is not supported"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(tmp_path, config, cause):
    net = maboss(tmp_path, SPED_UP, config)
    assert simulate(net, "A=1", runs=10).complete
    with pytest.raises(InputError, match=cause):
        simulate(net, "A=1", rates="file")


def test_every_command_that_simulates_takes_rates(cli, tmp_path):
    maboss(tmp_path, SPED_UP, "$fast = 100; max_time = 0.5;")
    common = [tmp_path / "m.bnd", "--start", "A=0,B=0", "--runs", 200, "--json"]
    aimed = [*common, "--target", "A=1"]
    rows = tmp_path / "screen.csv"
    screen = cli("screen", *aimed, "--rates", "file", "--workers", 1, "-o", rows).json
    shares = {str(row["hold"]): row["fraction"] for row in screen["rows"]}
    assert screen["until"] == 0.5 and screen["baseline"] < 0.05 and shares["{'B': 1}"] == 1
    assert "other runs" in cli("screen", *aimed, "--rates", "file", "--until", 9, "-o", rows).err
    validation = cli("validate", *aimed, "--rates", "file", "--hold", "B=1").json
    assert validation["baseline"] < 0.05 and validation["rows"][0]["permanent"] == 1
    course = cli("course", *common, "--rates", "file", "--points", 3).json
    assert course["times"] == [0, 0.25, 0.5] and course["rates"] == "file"
    cli("report", *aimed, "--rates", "file", "-o", page := tmp_path / "report.html")
    assert "to t=0.5 with the model" in page.read_text()
    for command, words in {"simulate": aimed, "validate": aimed, "course": common}.items():
        assert "see --rates file" in " ".join(cli(command, *words).json["notes"])
        assert "see --rates" not in " ".join(cli(command, *words, "--rates", "file").json["notes"])


@pytest.mark.parametrize(
    ("line", "published"),
    [
        ("WT", [0.210, 0.367, 0.018, 0.779, 0.428]),
        ("VCaP", [0.493, 0.003, 0.061, 0.816, 0.001]),
        ("LNCaP", [0.593, 0, 0, 1, 0.005]),
        ("PC3", [0.094, 0.124, 0.101, 0.479, 0.060]),
    ],
)
def test_the_published_shares_of_prostate_cell_lines(corpus, line, published):
    """Montagud et al. 2022 made 5,000 runs of each."""
    model = corpus.parent / "studies" / "prostate" / f"{line}.bnd"
    nodes = "Proliferation,Apoptosis,DNA_Repair,Invasion,Migration"
    found = simulate(model, nodes=nodes, rates="file", start="file", runs=30_000)
    for ours, theirs in zip(found.levels.values(), published, strict=True):
        assert_sampled(round(5000 * theirs), 5000, ours)


def test_a_multi_valued_node_gives_its_rates_to_each_level():
    ladder = replace(network("X, 1 / X_2, X"), levels={"X": Levels(("X", "X_2"), False)})
    options = {"start": "X=0", "until": 1, "runs": 200}
    assert simulate(ladder, "X_2=1", rates={"X": (100, 1)}, **options).fraction == 1
    assert simulate(ladder, "X_2=1", rates={"X_2": (0, 1), "X": (100, 1)}, **options).fraction == 0


def test_a_conversion_says_that_it_drops_the_rates_and_the_start(tmp_path):
    saved = motifctl.save(maboss(tmp_path, SPED_UP, "B.istate = 1;"), tmp_path / "plain.bnet")
    assert sum("not written" in note for note in saved.notes) == 2
