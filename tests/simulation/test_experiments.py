"""Runs with formulas, oscillations, starts, durations, edges and mutants."""

import random
import re

import pytest
from brute_control import BruteControl
from networks import graded_network, network, random_network

from motifctl import (
    InputError,
    Ode,
    attractors,
    control_sets,
    load,
    simulate,
    time_course,
    validate,
)

RING = network("a, !c / b, a / c, b")  # one cycle, through all states but 010 and 101
RELAY = network("s, 1 / t, s / u, s / latch, latch | !t")


@pytest.mark.parametrize("seed", range(150))
def test_long_runs_end_where_brute_force_says(seed):
    rng = random.Random(seed)
    net = random_network(seed, 3, 5) if seed % 3 else graded_network(seed, 3, 5)
    brute, listed = BruteControl(net), attractors(net).attractors
    brute.number_like(listed)
    a, b, c = (rng.choice(net.nodes) for _ in range(3))
    target = rng.choice([f"{a}=1 | {b}=0", f"!({a}=1 & {b}=1) & {c}=0", f"{a}=osc"])
    start = f"attractor:{rng.randint(1, len(listed))}"
    duration = rng.choice(["permanent", "temporary", "instant"])
    edges = [net.edge_key(*one) for one in net.edges if net.can_hold_edge(*one)]
    keys = [*net.nodes, *(edges if duration != "instant" else ())]
    hold = net.intervention({rng.choice(keys): rng.randrange(2)})

    found = simulate(
        net, target, hold=hold, duration=duration, start=start, runs=300, steps=3000, workers=1
    )

    verdicts = {brute.meets(end, target) for end in brute.outcomes(hold, start, duration)}
    if verdicts == {True}:
        assert found.fraction == 1
    elif verdicts == {False}:
        assert found.hits == (0 if "osc" in target else found.undecided_hits)
    else:
        assert found.hits > 0 and (found.fraction < 1 or found.undecided)


def test_runs_start_in_every_state_of_an_attractor_and_in_no_other():
    def share(state):
        return simulate(RING, state, start="attractor:1", steps=0, runs=3000).fraction

    assert share("(a=0 & b=1 & c=0) | (a=1 & b=0 & c=1)") == 0
    for state in ("a=0,b=0,c=0", "a=1,b=0,c=0"):
        assert share(state) == pytest.approx(1 / 6, abs=0.03)
    blinker = simulate(network("a, !a"), "a=1", start="attractor:1", steps=0, runs=3000)
    assert blinker.fraction == pytest.approx(0.5, abs=0.04)


def test_an_oscillation_is_seen_but_never_proven(cli, model_file):
    seen = simulate(RING, "oscillation:1", runs=50, steps=500)
    assert (seen.hits, seen.undecided_hits, seen.conditions) == (50, 50, "a=osc, b=osc, c=osc")
    stopped = simulate(RING, "a=osc", hold="b=0", runs=50, steps=500)
    assert (stopped.hits, stopped.undecided) == (0, 0)
    assert simulate(RING, "a=osc, b=1", runs=50, steps=500).hits == 0
    out = cli("simulate", model_file("a, !a"), "--target", "a=*", "--runs", 5, "--steps", 50).out
    assert "are seen to meet a=osc" in out and "cannot prove" in out


@pytest.mark.parametrize("options", [{"steps": 200}, {"ode": Ode()}])
@pytest.mark.parametrize(
    ("hold", "duration", "end"),
    [
        ("s->t=0", "permanent", "t=0, u=1, latch=1"),
        ("s->t=0", "temporary", "t=1, u=1, latch=1"),
        ("s->u=0", "temporary", "t=1, u=1, latch=0"),
        ("latch=1, u=0", "instant", "t=1, u=1, latch=1"),
    ],
)
def test_durations_and_edges(hold, duration, end, options):
    shared = {"hold": hold, "duration": duration, "start": "t=1,u=1,latch=0", "runs": 20} | options
    assert simulate(RELAY, end, **shared).fraction == 1
    course = time_course(RELAY, "t,u,latch", **shared).courses[-1]
    assert {node: round(one[-1]) for node, one in course.levels.items()} == RELAY.space(end)


def test_a_formula_under_the_ode():
    def hits(target):
        return simulate(load("switch"), target, ode=Ode(), runs=300).hits

    assert (
        0 < hits("stem | mature") == hits("stem") + hits("mature") == 300 - hits("!stem & !mature")
    )


def test_a_mutation_outranks_the_start_and_refuses_a_hold():
    mutant = RELAY.mutate("t=1")
    assert simulate(mutant, "latch=1", start="t=0,latch=0", runs=50).hits == 0
    for hold in ("t=0", "s->t=0"):
        with pytest.raises(InputError, match="fixed by a mutation"):
            simulate(mutant, "latch=1", hold=hold)


def test_notes_on_inputs_and_on_what_was_set():
    found = simulate(load("switch").hold("Stem=1"), "mature", hold="Signal=1,Stem=0", runs=5)
    assert "Signal is an input" in found.notes[0] and "Stem overrides" in found.notes[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hold": "s->t=0", "duration": "instant"}, "cannot be held for an instant"),
        ({"hold": "t=0", "duration": "instant", "release": True}, "cannot be instant too"),
        ({"duration": "temporary"}, "without a hold"),
        ({"hold": "t=0", "duration": "brief"}, "permanent, temporary or instant"),
        ({"hold": "s->t=0.5", "ode": Ode()}, "not in between"),
        ({"start": "t=1 | u=1"}, "cannot be a start"),
        ({"start": "s->t=1"}, "is an edge"),
        ({"target": "t=osc", "ode": Ode()}, "cannot show that t oscillates"),
    ],
)
def test_senseless_experiments_are_refused(options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        simulate(RELAY, **{"target": "t=1"} | options)


@pytest.mark.parametrize("seed", range(30))
def test_validate_watches_every_proven_set_work(seed):
    rng = random.Random(seed)
    net = random_network(seed, 3, 5)
    a, b = rng.sample(net.nodes, 2)
    target = rng.choice([f"{a}=1", f"{a}=1 | {b}=0", f"{a}=osc"])
    duration = rng.choice(["permanent", "temporary", "instant"])
    options = {"method": "exact", "max_size": 1, "start": "attractor:1", "duration": duration}
    options["on"] = "nodes" if duration == "instant" else "both"
    rows = validate(net, target, **options, runs=30, steps=2000, workers=1).rows
    column = duration.replace("temporary", "transient")
    forcing = [row for row in rows if row.kind == "control"]
    assert [row.hold for row in forcing] == control_sets(net, target, **options).sets
    assert {getattr(row, column) for row in forcing} <= {1}
    for row in rows:
        if row.kind == "block":  # no run is proven to stay in the target
            assert getattr(row, column) * 30 <= getattr(row, f"{column}_undecided") + 1e-9


def test_validate_adds_the_instant_figure_on_request():
    options = {"hold": "latch=1", "start": "t=1,latch=0", "runs": 20}
    assert validate(RELAY, "latch=1", **options)[0].instant is None
    found = validate(RELAY, "latch=1", duration="instant", **options)
    assert (found.baseline, found[0].instant, found[0].instant_undecided) == (0, 1, 0)
