"""Fates, counts by decision diagrams and attractors from a start, against brute force."""

import random
from collections import Counter

import pytest
from brute_control import BruteControl
from networks import graded_network, network, seeds, unusual_network, with_inputs

import motifctl
from motifctl import Budget, InputError, fates
from motifctl.attractor_search import complex_attractors
from motifctl.attractor_search.blocks import feedback_parts
from motifctl.attractor_search.representatives import Representatives
from motifctl.circuit.reduction import diagram_root
from motifctl.circuit.walks import Walker
from motifctl.reference.state_graph import StateGraph
from motifctl.runtime import tuning
from motifctl.runtime.budget import OutOfBudget
from motifctl.runtime.result import Stop
from motifctl.solvers.settings import Settings

NEVER_BOTH = "A, !A & !B / B, !A & !B"


class Countdown(Budget):
    """Runs out at a chosen check."""

    def __init__(self, checks):
        super().__init__()
        self.checks = checks

    def check(self):
        self.checks -= 1
        if self.checks < 0:
            raise OutOfBudget(Stop.TIME)


def some_network(seed):
    net = graded_network(seed, 3, 5) if seed % 3 == 0 else unusual_network(seed, 3, 7)
    return with_inputs(net, seed, 2) if seed % 2 else net


def some_fates(seed, **options):
    """Return the fates of a few nodes as they are found, and as they truly are."""
    net, rng = some_network(seed), random.Random(seed)
    nodes, brute = rng.sample(net.nodes, rng.randint(1, 3)), BruteControl(net)
    result = fates(net, nodes, **options)
    found = {frozenset(fate.nodes.items()): fate for fate in result}
    assert len(found) == len(result)
    return result, found, brute, brute.fates(nodes)


def out_of_time(*_):
    raise OutOfBudget(Stop.TIME)


@pytest.mark.parametrize("method", ["diagrams", "lemmas", "no walks"])
def test_fates(method, monkeypatch):
    if method == "lemmas":
        monkeypatch.setattr(Representatives, "find", out_of_time)
    if method == "no walks":
        monkeypatch.setattr(Walker, "walk", lambda *_, **__: None)
    for seed in seeds(100):
        result, found, brute, expected = some_fates(seed)
        assert result.complete and result.settings == len(set().union(*expected.values())), seed
        assert {key: brute.covered(fate.when) for key, fate in found.items()} == expected, seed
        assert all(fate.settings == len(expected[key]) for key, fate in found.items()), seed


def test_fates_that_are_cut_short_are_true():
    for seed in seeds(60):
        counter = Countdown(10**9)
        some_fates(seed, budget=counter)
        checks = random.Random(seed).randrange(10**9 - counter.checks)
        result, found, brute, expected = some_fates(seed, budget=Countdown(checks))
        assert not result.complete
        for key, fate in found.items():
            assert 0 < fate.settings <= len(expected[key]), seed
            assert fate.when is None or brute.covered(fate.when) <= expected[key], seed
        result, found, _, _ = some_fates(seed, limit=2)
        assert len(found) == min(2, len(expected)) and result.complete == (len(expected) <= 2)
        assert all(fate.settings == len(expected[key]) for key, fate in found.items()), seed


def test_the_default_nodes_are_the_phenotypes_or_else_the_outputs():
    net = network("a, a / x, a / y, !x / z, x")
    assert fates(net).nodes == ("y", "z")
    named = fates(net.with_phenotypes({"on": "x=1"}))
    assert [(fate.nodes, fate.phenotypes, fate.when) for fate in named] == [
        ({"x": 0}, [], [{"a": 0}]),
        ({"x": 1}, ["on"], [{"a": 1}]),
    ]
    with pytest.raises(InputError, match="--nodes"):
        fates(network("a, b / b, a"))


def test_phenotypes_may_be_formulas_over_oscillating_nodes():
    phenotypes = {
        "apart": "!(A=1 & B=1)",
        "some": "A=1 | B=1",
        "moves": "A=osc",
        "it": "attractor:1",
    }
    net = network(NEVER_BOTH).with_phenotypes(phenotypes)
    assert [one.phenotypes for one in motifctl.attractors(net)] == [["apart", "it", "moves"]]
    assert [one.phenotypes for one in fates(net)] == [["apart", "moves"]]


def test_many_inputs_are_not_gone_through():
    pairs = " | ".join(f"a{i} & b{i}" for i in range(100))
    net = network(f"on, {pairs} / x, on & !x")
    found = {fate.nodes["x"]: fate for fate in fates(net, "x")}
    assert (found[0].settings, found["osc"].settings) == (3**100, 4**100 - 3**100)
    assert len(found["osc"].when) == 100
    assert found[0].when is None and len(found[0].depends_on) == 200
    assert motifctl.attractors(net, count=True).bounds == (4**100, 4**100)


def test_the_inputs_that_matter_most_come_first():
    every = Settings.every(network("out, a & b & c & d"))
    some = every.within({"c": 1}) | every.within({"a": 1, "b": 1})
    assert some.most_influential() == ["c", "a", "b"]


def test_representatives_bound_the_count_and_mostly_give_it():
    exact = Counter()
    for seed in seeds(300):
        net = some_network(seed)
        least = most = 1
        for part in feedback_parts(diagram_root(net, Budget())):
            found = Representatives(part, Budget())
            found.find()
            least, most = least * found.bounds.least, most * found.bounds.most
        assert least <= len(StateGraph(net).attractors()) <= most, seed
        exact[least == most] += 1
    assert exact[True] > 3 * exact[False] > 0


@pytest.mark.parametrize("sweeps", [0, 4])
def test_each_attractor_keeps_a_representative(sweeps, monkeypatch):
    """Without sweeps, walks do all the work. Small networks are ordered and factored too."""
    monkeypatch.setattr(tuning, "IDLE_SWEEPS", sweeps)
    monkeypatch.setattr(tuning, "FEW_VARIABLES", 2)
    monkeypatch.setattr(tuning, "MANY_TERMS", 2)
    for seed in seeds(150):
        net = some_network(seed)
        root = diagram_root(net, Budget())
        if root.space:
            continue
        found = Representatives(root.circuit, Budget())
        found.find()
        graph = StateGraph(net)
        kept, alone = (
            [graph.attractor_at(found.circuit.space(one)) for one in found.each(states)]
            for states in (found.states, found.alone)
        )
        assert all(one in kept for one in graph.attractors()), seed
        assert all(one is not None and alone.count(one) == 1 for one in alone), seed


def test_lemmas_rule_out_no_motif_avoidant_attractor_that_exists(monkeypatch):
    monkeypatch.setattr(tuning, "MANY_CANDIDATES", 1)
    for seed in seeds(200):
        net = unusual_network(seed)
        assert motifctl.attractors(net).count == len(StateGraph(net).attractors()), seed


@pytest.mark.parametrize("walks", [True, False], ids=["walks", "no walks"])
def test_attractors_from_a_start(walks, monkeypatch):
    if not walks:
        monkeypatch.setattr(Walker, "walk", lambda *_, **__: None)
    for seed in seeds(120):
        whole, rng = some_network(seed), random.Random(seed)
        held = whole.space({rng.choice(whole.nodes): seed % 2}) if seed % 5 == 0 else {}
        net, start = whole.hold(held), {}
        for node in rng.sample(net.nodes, rng.randint(1, len(net.nodes))):
            start |= {} if node in start else net.implied(node, rng.randrange(2))
        brute = BruteControl(net, fixed=held)
        expected = Counter(frozenset(brute.constant(a).items()) for a in brute.outcomes((), start))
        result = motifctl.attractors(net, start=start)
        assert result.complete, seed
        assert Counter(frozenset(one.fixed.items()) for one in result) == expected, seed
        assert motifctl.attractors(net, start=start, count=True).count == expected.total()
        partial = motifctl.attractors(net, start=start, budget=Countdown(rng.randrange(150)))
        assert all(one in result.attractors for one in partial if one.proven), seed
        assert partial.count <= partial.bounds.least <= result.count, seed


def test_an_attractor_reaches_only_itself():
    net = network("a, a / b, b")
    assert motifctl.attractors(net, start="attractor:2").attractors == [motifctl.attractors(net)[1]]


def test_an_entry_that_may_be_no_attractor_is_not_counted(monkeypatch):
    """A Gray-code counter has one fixed point, at the end of a path that no walk gets through."""
    bits = [f"b{i}" for i in range(12)]

    def differ(one, other):
        return f"(({one}) & !({other}) | !({one}) & ({other}))"

    def parity(names):
        half = len(names) // 2
        return differ(parity(names[:half]), parity(names[half:])) if half else names[0]

    flips = [f"!{parity(bits)}"]
    for place, bit in enumerate(bits[:-1]):
        flips.append(" & ".join([parity(bits), bit, *(f"!{lower}" for lower in bits[:place])]))
    net = network(" / ".join(f"{b}, {differ(b, f)}" for b, f in zip(bits, flips, strict=True)))
    monkeypatch.setattr(complex_attractors._Search, "_reach", out_of_time)
    result = motifctl.attractors(net)
    assert [one.proven for one in result].count(False) == 1 and len(result) == 2
    assert (result.count, result.bounds.least, result.stopped) == (1, 1, Stop.UNPROVEN)


def test_a_partial_count_is_not_below_the_minimal_trap_spaces(monkeypatch):
    net = network(" / ".join(f"x{i}, x{i} | a{i} & !y & z" for i in range(10)) + " / y, !y & z")
    budget = Budget()
    monkeypatch.setattr(Representatives, "find", lambda _: budget.cancel())
    monkeypatch.setattr("motifctl.runtime.tuning.TURN_FOR_BOUNDS", 0)
    result = motifctl.attractors(net, count=True, budget=budget)
    assert result.bounds == (motifctl.trap_spaces(net, count=True).count, None)


def test_published_models_that_stall_a_search_by_settings_or_by_candidates(corpus):
    breast_cancer = motifctl.load(corpus / "140.bnet")
    assert motifctl.attractors(breast_cancer, count=True).bounds == (2_125_792, 2_125_792)
    result = motifctl.attractors(motifctl.load(corpus / "004.bnet").hold(inputs=1), count=True)
    assert result.bounds == (352, 352)


def test_the_commands(cli, model_file):
    path = model_file("a, a / x, a & !x / y, x")
    assert cli("fates", path, "--json").json["fates"] == [
        {"nodes": {"y": 0}, "phenotypes": [], "settings": 1, "when": [{"a": 0}]},
        {"nodes": {"y": "osc"}, "phenotypes": [], "settings": 1, "when": [{"a": 1}]},
    ]
    reached = cli("attractors", path, "--start", "a=1", "--nodes", "y", "--json").json
    assert (reached["count"], reached["start"], reached["nodes"]) == (1, "a=1", ["y"])
    for words in ("attractors --count --nodes y", "fates --nodes z", "diagram --paper"):
        command, *options = words.split()
        assert cli(command, path, *options).status == 2
