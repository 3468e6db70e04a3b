"""The control search where its shortcuts are switched off, or forced on."""

import random

import pytest
from brute import Brute, as_set
from brute_control import BruteControl
from networks import network, random_network, seeds, unusual_network, with_inputs

import motifctl
from motifctl.attractor_search import behaviours
from motifctl.circuit.walks import Walker
from motifctl.runtime import tuning
from motifctl.solvers.cores import Cores
from motifctl.solvers.sat import Sat

OPTIONS = [
    {},
    {"transient": True},
    {"duration": "temporary"},
    {"duration": "instant", "start": "n0=1,n1=0"},
    {"start": "n0=0,n2=1"},
    {"min_robustness": 0.5},
    {"min_robustness": 0.5, "start": "n0=1", "duration": "temporary"},
    {"semantics": "trap-spaces"},
    {"semantics": "fixed-points"},
    {"on": "both", "duration": "temporary"},
]


def questions(count):
    for seed in seeds(count):
        net = with_inputs((random_network, unusual_network)[seed % 2](seed, 4, 6), seed, seed % 3)
        rng = random.Random(seed)
        node = rng.choice(net.nodes)
        options = rng.choice(OPTIONS)
        value = rng.choice(["0", "1", "1", "0" if "semantics" in options else "osc"])
        if {"n0", "n1", "n2"} <= set(net.nodes):
            yield net, f"{node}={value}", options


@pytest.mark.parametrize("twist", ["walks fail", "no gates", "small cores", "clingo"])
def test_exact_control_equals_brute_force(twist, monkeypatch):
    if twist == "walks fail":
        monkeypatch.setattr(Walker, "walk", lambda *_, **__: None)
    elif twist == "no gates":
        monkeypatch.setattr(tuning, "CALLS_BEFORE_ELIMINATION", 0)
    elif twist == "small cores":
        monkeypatch.setattr(tuning, "CORES_PER_SMALL_ONE", 1)
    else:
        monkeypatch.setattr(tuning, "MOST_BRANCHED", 0)
        monkeypatch.setattr(tuning, "LONG_PROOF", 0)
        monkeypatch.setattr(tuning, "MANY_REPEATS", 0)
        monkeypatch.setattr(tuning, "REPEATS_SHARE", 0)
    asked = 0
    for net, target, options in questions(110):
        found = motifctl.control_sets(net, target, method="exact", max_size=2, **options)
        assert found.complete
        assert as_set(found.sets) == BruteControl(net).control(target, max_size=2, **options)
        asked += 1
    assert asked > 20


@pytest.mark.parametrize("patience", [0, 1000])
def test_bounded_motif_control_is_the_papers_with_or_without_the_diagram(patience, monkeypatch):
    monkeypatch.setattr(tuning, "MOST_UNSPLIT", patience)
    for seed in seeds(80):
        net = (random_network, unusual_network)[seed % 2](seed, 4, 7)
        target = {random.Random(seed).choice(net.nodes): seed // 2 % 2}
        expected = {one for one in Brute(net).motif_control(target) if len(one) <= 3}
        assert as_set(motifctl.control_sets(net, target, max_size=3).sets) == expected


def test_costs_too_fine_for_the_solver_still_come_in_order():
    net = network("a, 0 / b, 0 / c, 0 / d, 0 / y, a | b | c | d")
    costs = {"a": 3e-12, "b": 1e-12, "c": 2e-12, "d": 1e9, "y": 1 / 3}
    for limit in range(1, 6):
        found = motifctl.control_sets(net, "y=1", method="exact", costs=costs, limit=limit)
        assert found.sets == [{node: 1} for node in "bcayd"[:limit]]


def test_a_node_that_stays_without_a_trap_space_is_proven_once_for_all_settings(monkeypatch):
    proofs, prove = [], behaviours.stabilization
    monkeypatch.setattr(behaviours, "stabilization", lambda *a: proofs.append(a) or prove(*a))
    inputs = " & ".join(f"(i{k} | !z)" for k in range(20))
    net = network(f"A, !A & !B / B, !A & !B / z, !z / C, A & B & ({inputs} | z)")
    assert motifctl.check(net, "C=0", counterexample=False).permanent
    assert 1 <= len(proofs) < 20


@pytest.mark.parametrize("pair", ["a{k}, i{k} / b{k}, !i{k}", "a{k}, !b{k} / b{k}, !a{k}"])
def test_an_idle_oscillator_does_not_make_a_proof_list_the_supports_of_the_target(pair):
    either = " & ".join(f"(a{k} | b{k})" for k in range(30))
    rules = " / ".join(pair.format(k=k) for k in range(30))
    net = network(f"{rules} / z, !z / c, z & a0 & b0 / y, ({either}) & !c")
    assert motifctl.check(net, "y=1", counterexample=False, transient=False).permanent


@pytest.mark.parametrize(("unwanted", "core"), [([], {1, 2}), ([1], {2}), ([2], {1, 2})])
def test_a_core_does_without_what_is_unwanted_and_not_needed(unwanted, core, monkeypatch):
    monkeypatch.setattr(tuning, "CORES_PER_SMALL_ONE", 1)
    # 2 fails whatever 3 and 4 are, but the solver sees it sooner once 1 has settled 3.
    clauses = [[-1, 3], *([-2, one, other] for one in (3, -3) for other in (4, -4))]
    solver = Sat(clauses, motifctl.Budget())
    assert solver.solve([1, 2]) is None
    assert Cores().last(solver, unwanted) == core
