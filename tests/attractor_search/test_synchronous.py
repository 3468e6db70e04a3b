"""Synchronous updating and basins: published results, long cycles, rare paths and what is shown."""

import random
from math import prod

import fake_clock
import pytest
from differential.draws import draw
from differential.test_draws import compare
from networks import network, seeds, unusual_network

import motifctl
from motifctl import Budget, InputError, Stop
from motifctl.runtime import tuning

AT_ONCE = {"update": "synchronous"}
TOGGLE = "a, !b / b, !a"
PRIMES = 3, 5, 7, 11, 13, 17, 19, 23, 29


def rings(lengths):
    """Rings that pass their values on, and a state with one node on in each."""
    rules = {f"r{n}_{at}": f"r{n}_{(at - 1) % n}" for n in lengths for at in range(n)}
    return rules, {node: int(node.endswith("_0")) for node in rules}


def counter(bits, name="c"):
    """A binary counter, whose one cycle has all its states."""
    rules = {f"{name}0": f"!{name}0"}
    for at in range(1, bits):
        carry = " & ".join(f"{name}{low}" for low in range(at))
        rules[f"{name}{at}"] = f"{name}{at} & !({carry}) | !{name}{at} & {carry}"
    return rules


def test_the_mammalian_cell_cycle(corpus):
    found = motifctl.attractors(corpus / "023.bnet", basins=True, **AT_ONCE)
    assert [(one.period, one.size, one.basin) for one in found] == [(1, 1, 0.5), (7, 7, 0.5)]


def test_the_cell_cycle_of_fission_yeast(corpus):
    yeast = motifctl.load(corpus / "095.bnet").hold("v_Start=0")
    found = motifctl.attractors(yeast, basins=True, **AT_ONCE)
    assert [one.period for one in found] == [1] * 12 + [3] and found.start_states == 512
    assert (max(one.basin_states for one in found), found[-1].basin_states) == (378, 104)


def test_a_switch_cycles_without_a_negative_cycle():
    found = motifctl.attractors(network(TOGGLE), basins=True, **AT_ONCE)
    assert found[2].states == [{"a": 0, "b": 0}, {"a": 1, "b": 1}] and found[2].motif_avoidant
    assert [(one.basin, one.weak_basin) for one in found] == [(0.25, 0.25)] * 2 + [(0.5, 0.5)]
    one_by_one = motifctl.attractors(network(TOGGLE), basins=True)
    assert [(one.basin, one.weak_basin, one.period) for one in one_by_one] == [
        (0.25, 0.75, None)
    ] * 2


def test_independent_cycles_are_counted_and_judged_without_their_states():
    rules, start = rings(PRIMES)
    (cycle,) = found = motifctl.attractors(rules, start=start, **AT_ONCE)
    assert (cycle.period, cycle.states, found.complete) == (prod(PRIMES), None, True)
    assert "left out" in motifctl.to_text(found) and '"states"' not in motifctl.to_json(found)
    target = {f"r{n}_0": 0 for n in PRIMES}
    verdict = motifctl.check(rules, target, start=start, **AT_ONCE)
    assert verdict.complete and verdict.counterexample.period == prod(PRIMES)
    assert motifctl.check(rules, target, start=start, blocks=True, **AT_ONCE).permanent
    assert motifctl.check(rules, target, "r3_0=0", start=start, blocks=True, **AT_ONCE).transient
    toggles = {f"t{at}": f"!t{at}" for at in range(70)}
    assert motifctl.attractors(toggles, count=True, **AT_ONCE).count == 2**69
    assert len(motifctl.attractors(toggles, limit=5, **AT_ONCE)) == 5


def test_a_rule_may_have_thousands_of_regulators():
    copies = {f"x{at}": "y" for at in range(4000)}
    found = motifctl.attractors(copies | {"y": f"!({' & '.join(copies)})"}, **AT_ONCE)
    assert [one.period for one in found] == [4]


def test_a_long_cycle_is_followed_without_keeping_it(monkeypatch):
    monkeypatch.setattr(tuning, "BYTES_OF_A_RUN", 50_000)
    monkeypatch.setattr(tuning, "MOST_CELLS_RULED_OUT", 1000)
    (cycle,) = found = motifctl.attractors(counter(14), basins=True, **AT_ONCE)
    assert (cycle.period, cycle.size, cycle.basin, cycle.states) == (2**14, 2**14, 1, None)
    assert found.complete and not any(cycle.state.values())
    assert motifctl.check(counter(14), "c13=0", **AT_ONCE).counterexample.period == 2**14


def test_cycles_too_long_to_rule_out_make_the_list_partial(monkeypatch):
    monkeypatch.setattr(tuning, "MOST_CELLS_RULED_OUT", 10)
    rules = counter(4) | {"c0": "!c0 | m", "m": "m & !c0 & c3 & !c1"}
    found = motifctl.attractors(rules, **AT_ONCE)
    assert found.stopped is Stop.UNPROVEN and [one.period for one in found] == [16]


@pytest.mark.parametrize(
    "settings",
    [
        {"SHORT_RUN": 0, "STEPS_TO_TRACE": 0, "FIRST_DEPTH": 1, "RUNS_AT_ONCE": 0},
        {"BYTES_OF_A_RUN": 300, "MOST_UNROLLED": 0, "MOST_CUBES": 1, "RUNS_AT_ONCE": 0},
    ],
    ids=["runs in parts", "no room"],
)
def test_rare_paths_against_brute_force(settings, monkeypatch):
    monkeypatch.setattr("differential.draws.AT_ONCE", 1)
    for name, value in settings.items():
        monkeypatch.setattr(tuning, name, value)
    for one in map(draw, seeds(80)):
        if "update" in one.options and one.command not in ("screen", "simulate"):
            compare(one)


def test_attractors_are_listed_whenever_time_runs_out_for_their_basins():
    cell, seen = motifctl.load("cell"), set()
    for checks in range(0, 3000, 25):
        with fake_clock.counting(1):
            found = motifctl.attractors(cell, basins=True, budget=Budget(checks))
        if found.start_states and not found.complete:
            assert len(found) == 5 and None in [one.basin for one in found]
            assert "5 attractors, proven." in motifctl.to_text(found)
            seen.add(found.stopped)
        if found.complete:
            break
    assert seen == {Stop.TIME}


def test_a_simulated_run_is_the_one_that_the_rules_give():
    for seed in seeds(40):
        rng, model = random.Random(seed), unusual_network(seed, 3, 6)
        state = {node: rng.randrange(2) for node in model.nodes}
        hold, steps = {rng.choice(model.nodes): rng.randrange(2)}, rng.choice([0, 1, 2, 5, 101])
        asked = {"start": state, "hold": hold, "steps": steps, "runs": 1, "workers": 1, **AT_ONCE}
        trace = [state | hold]
        for step in range(2 * steps):
            following = {node: int(rule.evaluate(trace[-1])) for node, rule in model.rules.items()}
            trace.append(following | (hold if step < steps else {}))
        assert motifctl.simulate(model, nodes=model.nodes, **asked).levels == trace[steps]
        course = motifctl.time_course(model, release=True, **asked)
        for node, levels in course.courses[1].levels.items():
            assert levels == [trace[time][node] for time in course.times], seed


def test_runs_from_a_cycle_begin_in_each_of_its_states():
    runs = motifctl.simulate(network(TOGGLE), "a=1", start="attractor:3", runs=400, **AT_ONCE)
    assert 0.4 < runs.fraction < 0.6 and runs.undecided == 400


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        ("control --target mature --method motif", "--method exact"),
        ("block --target mature --method motif", "asynchronous updating"),
        ("check --target mature --semantics trap-spaces", "same under any updating"),
        ("simulate --target mature --ode", "continuous time"),
        ("attractors --basins --count", "no attractor to give a basin"),
        ("report -o page.html", "asynchronous updating"),
    ],
)
def test_what_has_no_meaning_is_refused(cli, command, reason, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name, *options = command.split()
    outcome = cli(name, "switch", *options, "--update", "synchronous")
    assert outcome.status == 2 and reason in outcome.err


@pytest.mark.parametrize("update", ["asynchronous", "synchronous"])
@pytest.mark.parametrize(
    "command",
    ["attractors", "fates", "course --runs 2", "simulate --target mature --runs 2"]
    + [f"{name} --target mature" for name in ("control", "block", "check", "resist")],
)
def test_every_answer_names_its_updating(cli, command, update):
    name, *options = command.split()
    options += ["--update", update] if update == "synchronous" else []
    assert cli(name, "switch", *options, "--json").json["update"] == update
    assert f"Updating is {update}" in cli(name, "switch", *options).out


def test_a_screen_does_not_resume_the_rows_of_the_other_updating(tmp_path):
    asked = {"output": tmp_path / "screen.csv", "runs": 0, "workers": 1}
    motifctl.screen(network(TOGGLE), "a=1", **asked, **AT_ONCE)
    with pytest.raises(InputError, match="screen"):
        motifctl.screen(network(TOGGLE), "a=1", **asked)


def test_a_cycle_is_printed_saved_and_drawn(cli, tmp_path):
    (model := tmp_path / "ring.bnet").write_text("a, !c\nb, a\nc, b\n")
    asked = "attractors", model, "--update", "synchronous", "--basins"
    rows = [line.split() for line in cli(*asked, "-o", tmp_path / "cycles.svg").out.splitlines()]
    first = rows.index(["Step", "a", "b", "c"]) + 2
    assert ["".join(row[1:]) for row in rows[first : first + 6]] == [
        "000",
        "100",
        "110",
        "111",
        "011",
        "001",
    ]
    assert "2 steps" in (tmp_path / "cycles.svg").read_text()
    cli(*asked, "-o", tmp_path / "cycles.csv")
    assert "period,size,basin,weak_basin" in (tmp_path / "cycles.csv").read_text()
    figure = motifctl.draw_cycles(motifctl.attractors(model, **AT_ONCE))
    strip = figure.axes[0].collections[0].get_array()
    assert strip.tolist() == [[0, 1, 1, 1, 0, 0], [0, 0, 1, 1, 1, 0], [0, 0, 0, 1, 1, 1]]
    with pytest.raises(InputError, match="only synchronous"):
        motifctl.draw_cycles(motifctl.attractors(model))


@pytest.mark.parametrize("length", range(2, 8))
def test_a_cycle_that_misses_the_target_once_is_found_behind_long_transients(length, monkeypatch):
    # SAT alone must find it, while a line of delays makes the paths grow.
    monkeypatch.setattr(tuning, "RUNS_AT_ONCE", 0)
    ring = [f"r{at}" for at in range(length)]
    rules = {
        node: " & ".join([ring[at - 1], *(f"!{x}" for x in ring if x != ring[at - 1])])
        for at, node in enumerate(ring)
    }
    rules |= {"e0": "r0 & r1", **{f"e{at}": f"e{at - 1}" for at in range(1, 12)}}
    rules["out"] = "r0 | e11"
    assert motifctl.check(rules, "out=0", **AT_ONCE).counterexample.period == length
    assert motifctl.check(rules, "out=osc", blocks=True, **AT_ONCE).permanent is False
