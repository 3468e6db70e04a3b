import shutil
from collections import Counter
from contextlib import nullcontext
from dataclasses import replace
from importlib import import_module

import fake_clock
import pytest
from networks import network, random_network

from motifctl import Budget, InputError, Stop, crosscheck, to_text
from motifctl.reference import commitment
from motifctl.reference.state_graph import StateGraph
from motifctl.runtime import resources
from motifctl.verification.crosscheck.referee import Referee

# These two are beyond the shortcuts that spare the solver a call.
CHOICE = "a, b | c / b, a / c, a"
TWO_OF_THREE = "a, b & c / b, a & c / c, a & b"
AVOIDANT = "a, (!a & !b) | c / b, (!a & !b) | c / c, a & b"
FROZEN = "A, !A & !B / B, !A & !B / s, s / C, (A & B) | s"
SWITCH = "p, !q / q, !p / y, y | p"
# Every node activates every other, so there are about 13! cycles.
ENDLESS_CYCLES = " / ".join(
    f"n{i}, " + " | ".join(f"n{j}" for j in range(14) if j != i) for i in range(14)
)


def part(name):
    return import_module(f"motifctl.verification.crosscheck.{name}")


def find(result, subject, *routes):
    (check,) = [one for one in result.checks if (one.subject, one.routes) == (subject, routes)]
    return check


def differing(result):
    return {(one.subject, *one.routes) for one in result.checks if one.outcome == "differ"}


@pytest.fixture
def break_encoding(tmp_path, monkeypatch):
    def append(name, text):
        folder = shutil.copytree(resources.ENCODINGS, tmp_path / "encodings")
        with (folder / name).open("a", encoding="utf-8") as file:
            file.write(text)
        monkeypatch.setattr(resources, "ENCODINGS", folder)

    return append


@pytest.fixture
def distort(monkeypatch):
    """Pass the results of a function that a part of the cross-check calls through `change`."""

    def patch(module, name, change):
        real = getattr(part(module), name)
        monkeypatch.setattr(part(module), name, lambda *a, **k: change(real(*a, **k)))

    return patch


@pytest.mark.parametrize(("model", "nodes", "leaves"), [("tlgl", 15, 3), ("th", 56, 12)])
def test_the_case_studies_pass(cli, model, nodes, leaves):
    outcome = cli("crosscheck", model, "--json")
    answer = outcome.json
    assert (outcome.status, answer["agree"], answer["complete"]) == (0, True, True)
    compared = {(one["subject"], *one["routes"]): one["compared"] for one in answer["checks"]}
    for engine in ("sat", "cycles"):
        assert compared["motifs", "asp", engine] == nodes
        assert compared["control sets", "asp", engine] == leaves
    assert compared["attractors", "solver", "state graph"] == leaves
    assert compared["control sets", "engines", "simulation"] >= leaves
    assert {"asp", "sat", "cycles"} <= answer["seconds"][model].keys()


def test_random_networks_pass_and_each_check_has_work():
    compared = Counter()
    for seed in range(80):
        result = crosscheck(random_network(seed, largest=6, xor=0.5))
        assert result.agree and result.complete, f"seed {seed}\n{to_text(result)}"
        compared.update({(one.subject, one.routes): one.compared for one in result.checks})
    assert len(compared) == 11 and all(compared.values())


@pytest.mark.parametrize(
    "model",
    [
        "unstable",
        "incomplete",
        network(AVOIDANT),
        network(FROZEN),
        network("x, !x / a, x & !a & !b / b, x & !a & !b / c, c & !(a & b)"),
    ],
)
def test_each_unusual_attractor_is_flagged(model):
    result = crosscheck(model)
    check = find(result, "oscillations", "solver", "cycles")
    assert result.agree and result.complete
    assert (check.outcome, check.compared) == ("agree", 1)


def unusual_attractors(net):
    graph = StateGraph(net)
    homes = [graph.trap_space(one.fixed) for one in graph.attractors()]
    for one, home in zip(graph.attractors(), homes, strict=True):
        if graph.is_motif_avoidant(one):
            yield "avoidant"
        elif homes.count(home) > 1:
            yield "twin"
        elif one.fixed != home:
            yield "frozen"


def test_every_kind_of_unusual_attractor_is_flagged_in_random_networks():
    # n0 and n1 are never on together, which makes such attractors common. With `latch`, n2
    # flips only when they are, so that one leaf can hold several attractors.
    oscillator = "n0, !n0 & !n1 / n1, !n0 & !n1"
    latch = oscillator + " / n2, (n2 & !(n0 & n1)) | (!n2 & n0 & n1)"
    cores = [{}, network(oscillator).rules] * 40 + [network(latch).rules]
    kinds = Counter()
    for seed in range(1500):
        net = random_network(seed, largest=4, xor=0.6)
        net = replace(net, rules={**net.rules, **cores[seed % len(cores)]})
        unusual = list(unusual_attractors(net))
        if unusual:
            result = crosscheck(net)
            assert result.agree, f"seed {seed}\n{to_text(result)}"
            assert find(result, "oscillations", "solver", "cycles").compared == len(unusual)
            kinds.update(unusual)
    assert kinds.keys() == {"avoidant", "twin", "frozen"}


@pytest.mark.parametrize("name", ["007", "046", "148"])
def test_published_models_pass(corpus, name):
    result = crosscheck(corpus / f"{name}.bnet", inputs=1, limit=2)
    assert result.agree and result.stopped in (None, Stop.LIMIT)


def test_a_broken_motif_encoding_is_caught(cli, model_file, break_encoding):
    break_encoding("motifs.lp", ":- fixed(A), A & 1 = 1.")  # no node may be on
    outcome = cli("crosscheck", model_file(CHOICE))
    assert outcome.status == 1
    assert "sat finds this motif and asp does not" in outcome.out
    assert "case: a=1, b=1\n  stage: the root" in outcome.out


def test_a_broken_driver_encoding_is_caught(break_encoding):
    break_encoding("drivers.lp", ":- allowed(A), not held(A).")
    result = crosscheck(network(TWO_OF_THREE))
    assert ("control sets", "asp", "cycles") in differing(result)
    assert find(result, "motifs", "asp", "cycles").outcome == "agree"


def test_an_engine_that_crashes_is_a_disagreement(cli, model_file, break_encoding):
    break_encoding("motifs.lp", "this is no program")
    outcome = cli("crosscheck", model_file(CHOICE))
    assert outcome.status == 1 and "asp failed with" in outcome.out


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda found: found[1:], "misses"),
        (lambda found: [*found, found[0]], "more than once"),
        (lambda found: [replace(one, motif_avoidant=False) for one in found], "avoids the motifs"),
        (lambda found: [replace(one, fixed={}) for one in found], "wrong fixed nodes"),
        (lambda found: [replace(one, oscillating=[]) for one in found], "wrong oscillating"),
        (lambda found: [*found, replace(found[0], state={"a": 1, "b": 1, "c": 0})], "in no attr"),
    ],
)
def test_wrong_attractors_are_caught(distort, change, fault):
    distort("attractors", "attractors", lambda one: replace(one, attractors=change(one.attractors)))
    result = crosscheck(network(AVOIDANT))
    assert result.failed
    assert fault in find(result, "attractors", "solver", "state graph").difference.fault


def test_an_unusual_attractor_that_is_not_flagged_is_caught(distort):
    distort("attractors", "oscillating_components", lambda components: [])
    assert differing(crosscheck("incomplete")) == {("oscillations", "solver", "cycles")}


def test_a_set_that_does_not_work_is_caught_by_every_route(distort):
    distort("control", "control_sets", lambda found: replace(found, sets=[{}]))
    assert differing(crosscheck(network(SWITCH))) == {
        ("control sets", "asp", "cycles"),
        ("control sets", "engines", "state graph"),
        ("control sets", "engines", "simulation"),
    }


@pytest.mark.parametrize(
    ("change", "fault"),
    [(lambda sets: sets[1:], "misses"), (lambda sets: [*sets, {"p": 0, "y": 0}], "gives")],
)
def test_wrong_exact_sets_are_caught(distort, change, fault):
    distort("exact_control", "control_sets", lambda found: replace(found, sets=change(found.sets)))
    result = crosscheck(network(SWITCH))
    assert differing(result) == {("exact control", "solver", "state graph")}
    assert f"the solver {fault} this" in to_text(result) and "target: " in to_text(result)


def test_exact_control_of_a_large_network_is_compared_in_a_small_part():
    chain = " / ".join(f"z{i + 1}, z{i}" for i in range(30))
    result = crosscheck(network(f"{SWITCH} / z0, y / {chain}"))
    check = find(result, "exact control", "solver", "state graph")
    assert result.complete and check.outcome == "agree" and "12 nodes" in check.gaps[0]


def test_a_mutant_is_not_held_by_either_route():
    assert crosscheck(network(SWITCH).mutate("p=0")).agree


def test_undecided_runs_are_no_disagreement(distort):
    distort("control", "simulate", lambda one: replace(one, hits=0, undecided=one.runs))
    result = crosscheck(network(SWITCH))
    check = find(result, "control sets", "engines", "simulation")
    assert result.agree and check.outcome == "skipped" and "undecided" in check.gaps[0]


def test_it_says_when_step_2_is_borrowed(monkeypatch):
    def gaps():
        result = crosscheck(network(AVOIDANT))
        assert result.agree and result.complete
        return find(result, "control sets", "asp", "cycles").gaps

    assert gaps() == ()
    monkeypatch.setattr(commitment, "SMALL", 1)
    assert "relies on the solver" in gaps()[0]


@pytest.fixture
def slow_cycles(monkeypatch):
    """Let time pass only with the work of the cycle method."""
    attempt = Referee.attempt

    def timed(referee, route, *arguments):
        with fake_clock.counting(0.001) if route == "cycles" else nullcontext():
            return attempt(referee, route, *arguments)

    monkeypatch.setattr(Referee, "attempt", timed)


def test_the_rest_is_compared_when_the_cycle_method_never_ends(slow_cycles):
    result = crosscheck(network(ENDLESS_CYCLES), budget=Budget(4))
    assert (result.agree, result.stopped) == (True, Stop.TIME)
    assert find(result, "motifs", "asp", "cycles").gaps == ("cycles ran out of time",)
    assert find(result, "control sets", "asp", "sat").compared == 2
    assert find(result, "attractors", "solver", "state graph").compared == 2


def test_a_cutoff_is_partial_but_no_disagreement(cli):
    for seed in range(25):
        result = crosscheck(random_network(seed, largest=6), max_cycle=3, max_union=5)
        assert (result.agree, result.stopped) == (True, Stop.CUTOFF), seed
    assert cli("crosscheck", "switch", "--max-cycle", 1).status == 3


def test_a_wide_rule_costs_only_the_cycle_method():
    rules = "s, s / " + "".join(f"a{i}, s / " for i in range(30))
    result = crosscheck(network(rules + "y, " + " | ".join(f"a{i}" for i in range(30))))
    assert (result.agree, result.stopped) == (True, Stop.UNPROVEN)
    assert "rule of y is too wide" in find(result, "motifs", "asp", "cycles").gaps[0]
    assert find(result, "control sets", "asp", "sat").compared == 2


@pytest.mark.parametrize("source", ["import absent_library", "raise ValueError('size changed')"])
def test_a_library_that_fails_to_import_is_no_disagreement(cli, monkeypatch, tmp_path, source):
    (tmp_path / "broken_library.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(
        part("control"), "simulate", lambda *_, **__: import_module("broken_library")
    )
    outcome = cli("crosscheck", "switch", "--json")
    assert (outcome.status, outcome.json["agree"]) == (3, True)
    assert "simulation could not import a library" in outcome.json["checks"][-1]["gaps"][0]


def test_nothing_compared_is_not_agreement(cli):
    outcome = cli("crosscheck", "th", "--timeout", 0, "--json")
    assert (outcome.status, outcome.json["complete"]) == (3, False)
    assert outcome.json.get("agree") is None
    result = crosscheck(network(SWITCH), budget=Budget(0))
    assert (result.agree, result.stopped) == (None, Stop.TIME)
    assert "Nothing could be compared" in to_text(result)


def test_a_diagram_too_large_to_list_is_compared_in_part(monkeypatch):
    monkeypatch.setattr(part("diagrams"), "_MOST_STAGES", 300)
    monkeypatch.setattr(part("attractors"), "_MOST_ATTRACTORS", 10)
    result = crosscheck(network(" / ".join(f"x{i}, x{i}" for i in range(40))))
    assert (result.agree, result.stopped) == (True, Stop.SIZE)
    assert find(result, "motifs", "asp", "cycles").compared > 1


def test_a_limit_bounds_the_targets():
    result = crosscheck("switch", limit=2)
    assert (result.stopped, find(result, "control sets", "asp", "sat").compared) == (Stop.LIMIT, 2)


def test_in_a_folder_a_bad_or_slow_model_costs_only_its_row(cli, model_file, tmp_path, slow_cycles):
    model_file("y, (a & b", "bad.bnet")
    model_file(ENDLESS_CYCLES, "slow.bnet")
    model_file(FROZEN, "well.bnet")
    outcome = cli("crosscheck", tmp_path, "--model-timeout", 3, "--inputs", 0, "--json")
    assert (outcome.status, outcome.json["agree"]) == (3, True)
    stops = {name: set() for name in ("bad.bnet", "slow.bnet", "well.bnet")}
    for check in outcome.json["checks"]:
        stops[check["model"]] |= {check["stopped"]} - {None}
    assert stops == {"bad.bnet": {"unproven"}, "slow.bnet": {"time"}, "well.bnet": set()}


def test_a_folder_names_the_model_that_differs(cli, model_file, tmp_path, distort):
    model_file("p, !p", "calm.bnet")
    model_file(SWITCH, "switch.bnet")
    assert cli("crosscheck", tmp_path).status == 0
    distort("control", "control_sets", lambda found: replace(found, sets=[]))
    outcome = cli("crosscheck", tmp_path)
    assert outcome.status == 1 and "in the control sets of switch.bnet" in outcome.out


def test_bad_input_is_refused(cli, tmp_path):
    assert cli("crosscheck", tmp_path).status == 2
    assert cli("crosscheck", tmp_path / "absent.bnet").status == 2
    assert cli("crosscheck", "switch", "--model-timeout", 0).status == 2
    with pytest.raises(InputError, match="max cycle"):
        crosscheck("switch", max_cycle=0)
