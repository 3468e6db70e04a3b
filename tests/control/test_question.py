"""The one question: how options combine, and how a result repeats them."""

import pickle
import random
from operator import attrgetter

import pytest
from brute import as_set
from brute_control import BruteControl
from networks import seeds, unusual_network, with_inputs

import motifctl
from motifctl import Budget
from motifctl.control.question import Question
from motifctl.control.search.exact import ExactSearch
from motifctl.control.verify.verifier import Verifier
from motifctl.runtime.workspace import Workspace

# In the tumour state t, the drug x=0 kills unless both a and b are present.
TUMOUR = {"t": "t & (x | a & b)", "x": "t", "death": "!t"}


def test_which_drug_works_from_a_start_in_most_environments():
    options = {"start": "t=1,x=1", "forbid": "t,death", "duration": "temporary"}
    found = motifctl.control_sets(TUMOUR, "death=1", min_robustness=0.75, **options)
    assert (found.method, found.sets, found.robustness) == ("exact", [{"x": 0}], [0.75])
    assert found.when == [[{"a": 0}, {"b": 0}]]
    assert motifctl.control_sets(TUMOUR, "death=1", min_robustness=0.8, **options).sets == []


def test_only_the_settings_that_the_start_allows_count():
    verdict = motifctl.check(TUMOUR, "death=1", "x=0", start="t=1,a=1", environments=True)
    assert (verdict.robustness, verdict.when, verdict.settings) == (0.5, [{"a": 1, "b": 0}], 2)
    assert "50.0% of the 2 settings that the start allows" in motifctl.to_text(verdict)


def test_a_background_hold_is_not_listed_or_offered_again(cli):
    found = motifctl.control_sets(TUMOUR, "death=1", hold="x=0", forbid="t,death")
    assert (found.sets, found.hold) == ([{"a": 0}, {"b": 0}], {"x": 0})
    assert "on top of x=0" in motifctl.to_text(found)
    listed = cli("attractors", "muscle", "--start", "attractor:2", "--hold", "MyoD=1", "--json")
    assert [one["fixed"]["Fast"] for one in listed.json["attractors"]] == [0, 1]


def test_fates_from_a_start():
    found = motifctl.fates(TUMOUR, "death", start="t=1,x=1", hold="x=0")
    assert {fate.nodes["death"]: fate.settings for fate in found} == {1: 3, 0: 1}
    assert "can be reached from t=1,x=1 under x=0" in motifctl.to_text(found)


def test_check_blocks(cli):
    line = "check", "muscle", "--target", "muscle", "--blocks", "--hold"
    assert cli(*line, "Stem=1").status == 0
    refuted = cli(*line, "Fast=0")
    assert refuted.status == 1 and "This attractor meets the target" in refuted.out


def test_a_verdict_is_true_if_the_command_would_exit_with_0():
    assert motifctl.check("tlgl", "apoptosis", "S1P=0")
    assert not motifctl.check("cell", "death", "AKT=0")
    assert not motifctl.check("tlgl", "apoptosis", "S1P=0", budget=Budget(0))


@pytest.mark.parametrize("option", ["--start=attractor:1", "--max-size=1", "--hold=Fast=0"])
def test_an_option_of_the_exact_method_picks_it(cli, option):
    line = "block", "muscle", "--target", "muscle", option
    assert cli(*line, "--json").json["method"] == "exact"
    assert "needs --method exact" in cli(*line, "--method", "motif").err


def test_a_route_with_costs():
    latches = {"a": "a", "b": "a & b | c", "c": "0"}
    costs = {"a": 0.5, "b": 0.25, "c": 0.1}
    found = motifctl.route(latches, 1, "b=1", max_size=1, costs=costs)
    assert [[step.hold for step in chain] for chain in found] == [[{"a": 1}, {"c": 1}]]
    assert found.cost == 0.6 and "a cost of 0.6" in motifctl.to_text(found)


def test_validate_takes_costs_and_semantics():
    found = motifctl.validate(
        "switch", "mature", semantics="trap-spaces", costs={"Mature": 5}, runs=10, limit=1
    )
    assert (found.method, found[0].hold) == ("exact", {"Diff": 1, "Signal": 1})


def test_a_screen_with_robustness_resumes_from_its_file(tmp_path):
    options = {"only": "x", "min_robustness": 0.75, "start": "t=1", "runs": 0, "workers": 1}
    path = tmp_path / "screen.csv"
    first = motifctl.screen(TUMOUR, "death=1", output=path, **options)
    assert [(row.permanent, row.robustness) for row in first] == [(True, 0.75), (False, 0)]
    again = motifctl.screen(TUMOUR, "death=1", output=path, **options)
    assert (again.resumed, again.rows) == (2, first.rows) and "screen3-" in path.read_text()
    with pytest.raises(motifctl.InputError, match="another test"):
        motifctl.screen(TUMOUR, "death=1", output=path, **options | {"min_robustness": 0.5})


def test_the_json_repeats_the_question(cli):
    line = "control", "tlgl", "--target", "apoptosis", "--max-size", 1, "--on", "nodes", "--json"
    asked = cli(*line).json["question"]
    assert asked["options"] == {"max-size": 1, "target": "apoptosis"}
    assert (asked["command"], asked["model"]["name"]) == ("control", "tlgl")
    assert asked["version"] in cli("--version").out
    assert cli("info", "tlgl", "--json").json["question"]["model"] == asked["model"]
    assert (
        cli("info", "th", "--json").json["question"]["model"]["digest"] != asked["model"]["digest"]
    )


def test_a_question_can_be_pickled():
    options = {"start": "attractor:1", "hold": "Fast=0", "only": "Diff", "costs": {"Diff": 2}}
    question = Question.of(motifctl.load("muscle"), "muscle", options).resolved(Budget())
    assert pickle.loads(pickle.dumps(question)) == question


def test_outcomes_may_come_back_in_any_order():
    most_under_way = 0
    for seed in seeds(80):
        net, rng = with_inputs(unusual_network(seed, 4, 6), seed, seed % 2), random.Random(seed)
        node = rng.choice(net.nodes)
        options = {"forbid": node, "costs": {one: rng.choice([1, 1, 2]) for one in net.nodes}}
        question = Question.of(net, {node: 1}, options)
        search = ExactSearch(
            question,
            Verifier.of(question, Workspace()),
            attrgetter("weight") if net.inputs else None,
        )
        proposer, under_way, found = search.proposer, [], []
        while True:
            while rng.random() < 0.9 and (chosen := proposer.propose()) is not None:
                under_way.append(chosen)
            if not under_way and (chosen := proposer.propose()) is not None:
                under_way.append(chosen)
            if not under_way:
                break
            most_under_way = max(most_under_way, len(under_way))
            chosen = under_way.pop(rng.randrange(len(under_way)))
            proposer.learn(chosen, search.verify(proposer.held(chosen)))
        found = [search.listed(chosen) for chosen, _ in proposer.found()]
        expected = BruteControl(net).control({node: 1}, forbid={(node, 0), (node, 1)})
        assert len(found) == len(expected) and as_set(found) == expected, seed
    assert most_under_way > 3
