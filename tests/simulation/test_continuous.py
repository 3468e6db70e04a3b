"""The HillCube model, against its definition and against scipy."""

import itertools
import math
import random
import re

import numpy as np
import pytest
import sympy
from networks import network, random_network
from scipy.integrate import solve_ivp

from motifctl import Budget, InputError, Ode, Stop, equations, load, simulate, time_course
from motifctl.model.network import Network
from motifctl.model.rule import RuleBuilder
from motifctl.simulation import hillcube
from motifctl.simulation.continuous import Flow
from motifctl.simulation.decision import decide
from motifctl.simulation.experiment import Experiment
from motifctl.simulation.integrator import Batch, advance

VARIED = Ode(hill=(1, 6), threshold=(0.2, 0.8), tau=(0.3, 3), rtol=1e-9, atol=1e-11, draws=1)


def slopes(net, states, ode):
    """The integrator's right-hand sides, one row for each state."""
    field = Flow(Experiment(net), ode, net.nodes, 1, Budget()).fields(0)[0]
    batch = Batch.at(np.array(states, float), field)
    advance(field, batch, 0.0, 0.1, 0.1, np.zeros(1, np.uint8))
    return batch.slopes[0].T


def extension(decision, levels):
    return decision.fold(1, levels.get, lambda x: 1 - x, lambda c, t, o: c * t + (1 - c) * o)


def corners(names):
    return [dict(zip(names, x, strict=True)) for x in itertools.product((0, 1), repeat=len(names))]


@pytest.mark.parametrize("seed", range(40))
def test_corners_follow_the_rules_so_fixed_points_are_steady(seed):
    net = random_network(seed)
    states = corners(net.nodes)
    found = slopes(net, [list(state.values()) for state in states], Ode(hill=1 + seed / 4))
    expected = [[net.rules[node].evaluate(one) - one[node] for node in one] for one in states]
    assert found.tolist() == expected


@pytest.mark.parametrize("seed", range(40))
def test_slopes_are_those_of_the_definition(seed):
    net, rng = random_network(seed), random.Random(seed)
    ode = VARIED if seed % 2 else Ode(hill=1 + seed / 4)
    kinetics = ode.kinetics(net)
    state = {node: rng.random() for node in net.nodes}
    on = {
        node: state[node] ** n * (1 + theta**n) / (state[node] ** n + theta**n)
        for node, (n, theta, _) in kinetics.items()
    }

    def slope(node, rule):
        cube = sum(
            math.prod(on[one] if value else 1 - on[one] for one, value in corner.items())
            for corner in corners(rule.regulators)
            if rule.evaluate(corner)
        )
        return 0 if node in net.inputs else (cube - state[node]) / kinetics[node].tau

    expected = [slope(node, rule) for node, rule in net.rules.items()]
    assert slopes(net, [list(state.values())], ode)[0] == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("net", "ode", "error"),
    [
        (load("tlgl"), Ode(rtol=1e-9, atol=1e-11), 1e-6),
        (load("th"), Ode(hill=2.5), 2e-2),
        *((random_network(seed), VARIED, 1e-5) for seed in range(6)),
    ],
)
def test_trajectories_agree_with_solve_ivp_on_the_sympy_equations(net, ode, error):
    rng = random.Random(1)
    start = {node: rng.random() for node in net.nodes}
    held = net.nodes[-1]
    system = equations(net, ode=ode).derivatives()
    right = sympy.lambdify([list(system)], list(system.values()))

    def solve(begin, moves):
        return solve_ivp(
            lambda _, x: np.array(right(x.clip(0, 1))) * moves,
            (0, 15),
            begin,
            t_eval=np.linspace(0, 15, 6),
            rtol=1e-10,
            atol=1e-12,
        ).y

    before = solve(list((start | {held: 0.2}).values()), [node != held for node in net.nodes])
    expected = np.hstack([before, solve(before[:, -1], 1)[:, 1:]])
    result = time_course(
        net, net.nodes, hold={held: 0.2}, release=True, start=start, runs=1, points=6, ode=ode
    )
    assert result.times == list(range(0, 31, 3))
    assert np.array(list(result.courses[1].levels.values())) == pytest.approx(expected, abs=error)


@pytest.mark.parametrize(
    ("model", "target", "percent"),
    [
        ("tlgl", "apoptosis", 54.7),
        ("th", "Th1", 50.0),
        ("th", "Th2", 45.4),
        ("th", "Th17", 2.8),
        ("th", "Treg", 1.8),
    ],
)
def test_figures_of_the_case_studies(model, target, percent):
    found = 100 * simulate(load(model), target, runs=6000, ode=Ode()).fraction
    assert abs(found - percent) < 4 * math.sqrt(percent * (100 - percent) / 6000)


def built(output):
    build = RuleBuilder()
    return build.rule(output(build, lambda index: build.regulator(f"x{index}")))


def test_wide_rules_are_exact():
    levels = {f"x{index}": 1 / (index + 3) for index in range(400)}
    x = list(levels.values())

    def parity(build, node):
        value = 0
        for index in range(400):
            value = build.xor(value, node(index))
        return value

    def shared(build, node):
        return build.any(build.all([node(0), node(index)]) for index in range(1, 400))

    for rule, expected in [
        (parity, (1 - math.prod(1 - 2 * one for one in x)) / 2),
        (shared, x[0] * (1 - math.prod(1 - one for one in x[1:]))),
    ]:
        decision = decide(built(rule), 100_000, Budget())
        assert len(decision.steps) <= 800
        assert extension(decision, levels) == pytest.approx(expected)


def test_a_rule_nested_10_000_deep():
    def nested(build, node):
        value = node(0)
        for index in range(1, 10_000):
            value = (build.all if index % 2 else build.any)([value, node(index % 400)])
        return value

    rule, rng = built(nested), random.Random(0)
    decision = decide(rule, hillcube.EFFORT, Budget())
    for _ in range(20):
        state = {name: rng.randrange(2) for name in rule.regulators}
        assert extension(decision, state) == rule.evaluate(state)


def test_a_term_that_many_share_does_not_spoil_the_order():
    def rule(build, node):
        hub = build.any(node(index) for index in range(30))
        return build.all(
            [hub, build.any(build.all([hub, build.xor(node(i), node(30 + i))]) for i in range(30))]
        )

    assert len(decide(built(rule), 50_000, Budget()).steps) < 500


def test_a_rule_that_is_too_tangled_is_refused_by_name_but_simulates(monkeypatch):
    monkeypatch.setattr(hillcube, "EFFORT", 2000)
    rng = random.Random(0)
    rule = built(
        lambda build, node: build.any(
            build.all(map(node, rng.sample(range(60), 3))) for _ in range(100)
        )
    )
    net = Network({"Knot": rule})
    with pytest.raises(InputError, match="the rule of Knot, with 59 regulators"):
        simulate(net, "Knot=1", ode=Ode())
    assert simulate(net, "Knot=1", runs=100).undecided == 0
    assert simulate(net, "Knot=1", hold="Knot=1", runs=10, ode=Ode()).fraction == 1


@pytest.mark.parametrize("ode", [Ode(), Ode(threshold=(0.3, 0.7), tau=(0.5, 1), draws=7)])
def test_workers_change_nothing(ode):
    tlgl = load("tlgl")
    one, three = (simulate(tlgl, "apoptosis", runs=500, ode=ode, workers=n) for n in (1, 3))
    assert one == three
    one, three = (time_course(tlgl, runs=300, points=4, ode=ode, workers=n) for n in (1, 3))
    assert one == three


def test_the_interval_allows_for_runs_that_share_their_parameters():
    net = network("a, a / y, a")
    result = simulate(net, "y=1", hold="a=0.4", runs=4000, ode=Ode(threshold=(0, 1), draws=20))
    assert result.effective_runs == pytest.approx(19 * (1.96 / 2.093) ** 2, rel=0.01)
    assert result.interval[1] - result.interval[0] > 0.3


def test_a_run_that_still_moves_is_undecided():
    net = network("a, 1 / y, a")
    early, late = (simulate(net, "y=1", start="y=0", runs=9, ode=Ode(until=t)) for t in (1, 15))
    assert (early.hits, early.undecided, late.hits, late.undecided) == (9, 9, 9, 0)


def test_an_input_keeps_its_level_even_after_release():
    result = time_course(network("a, a"), hold="a=0.3", release=True, runs=2, ode=Ode())
    assert result.courses[1].levels["a"][-1] == pytest.approx(0.3)


def test_a_long_integration_is_stopped(up_once_running):
    net = network("a, !c / b, a / c, b")
    result = simulate(net, "a=1", ode=Ode(hill=10, until=1e6), budget=up_once_running)
    assert (result.stopped, result.runs) == (Stop.TIME, 0)


def test_a_hopeless_time_scale_is_refused_by_name():
    with pytest.raises(InputError, match="as Diff has the time scale 1e-12"):
        simulate(load("switch"), "mature", ode=Ode(nodes={"Diff": {"tau": 1e-12}}))


def test_an_integration_that_fails_says_so():
    # The node is pinned to a threshold so sharp that steps must stay tiny.
    ode = Ode(hill=100, until=1e7)
    with pytest.raises(InputError, match="the integration failed"):
        simulate(network("a, !a"), "a=1", runs=1, ode=ode)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"hill": 0.5}, "Hill coefficient must be from 1 to 100"),
        ({"hill": math.nan}, "Hill coefficient"),
        ({"hill": "3"}, "Hill coefficient"),
        ({"threshold": 0}, "threshold must lie between"),
        ({"threshold": 1}, "threshold must lie between"),
        ({"threshold": (0.6, 0.4)}, "a range must rise"),
        ({"tau": 0}, "above 0"),
        ({"tau": math.inf}, "above 0"),
        ({"tau": (-1, 1)}, "cannot draw"),
        ({"nodes": {"A": {"tau": -1}}}, "A: a time scale"),
        ({"nodes": {"A": {"treshold": 0.2}}}, "did you mean threshold"),
        ({"until": -1}, "end time"),
        ({"rtol": 0}, "relative tolerance"),
        ({"atol": 0}, "absolute tolerance"),
        ({"draws": 0}, "draws must be at least 1"),
    ],
)
def test_parameters_out_of_range(settings, message):
    with pytest.raises(InputError, match=message):
        Ode(**settings)


@pytest.mark.parametrize("seed", range(40))
def test_the_written_equations_give_the_same_slopes(seed):
    net, rng = random_network(seed, xor=0.5), random.Random(seed)
    state = {node: rng.random() for node in net.nodes}
    expected = slopes(net, [list(state.values())], Ode())[0]
    known = state | {"H": lambda x: 9 * x**3 / (8 * x**3 + 1)}
    result = equations(net)
    for term in result.definitions[1:]:
        exec(term.text, known)
    for equation, slope in zip(result.equations, expected, strict=True):
        latex = re.sub(r"\\left|\\right|\\mathrm|[{}_]", "", equation.latex)
        latex = re.sub(r"(?<=[)\d]) (?=[(Hu])", "*", latex)
        for written in equation.text, latex:
            assert eval(written.split(" = ")[1], known) == pytest.approx(slope, abs=1e-12)
