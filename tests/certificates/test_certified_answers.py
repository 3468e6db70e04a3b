"""`--certificate`, `verify`, `check --minimal` and `crosscheck --target`, as they are used."""

import json
import subprocess
import sys
from dataclasses import replace
from unittest.mock import Mock

import pytest
from certificate_claims import truth
from networks import graded_network, network

import motifctl
from motifctl.control.certificates import checker
from motifctl.runtime import tuning
from motifctl.runtime.budget import OutOfBudget

CHAIN = "i, i / a, i / b, a | c / c, c & !i / t, b"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "certificate.json"


def edited(file, **members):
    file.write_text(json.dumps(json.loads(file.read_text()) | members))


@pytest.mark.parametrize("model", ["tlgl", "th"])
def test_the_sets_of_the_paper_are_all_certified(model, file):
    net = motifctl.load(model)
    for target in net.phenotypes:
        found = motifctl.control_sets(net, target, certificate=file)
        checked = motifctl.verify(net, file)
        assert found.certified == [True] * found.count and found.count
        assert checked and checked.sets == found.sets


def test_a_stranger_needs_only_python(cli, file, tmp_path):
    answer = cli("control", "tlgl", "--target", "apoptosis", "--certificate", file)
    assert "does not show that the list of sets is complete" in answer.out
    assert cli("verify", "--checker", tmp_path / "check.py").status == 0

    def alone():
        command = [sys.executable, "-I", "-S", tmp_path / "check.py", file]
        return subprocess.run(command, capture_output=True, text=True)

    assert (run := alone()).returncode == 0 and '{"S1P": 0} works, and is minimal' in run.stdout
    edited(file, target="Apoptosis=0")
    assert (run := alone()).returncode == 1 and run.stdout.startswith("NOT VALID")


def test_the_keys_of_the_answers(cli, model_file, file, tmp_path):
    model = model_file(CHAIN)
    asked = [model, "--target", "t=1", "--certificate", file, "--json"]
    found = cli("control", *asked, "--max-size", 1, "--method", "exact").json
    assert (
        found["certified"] == [True] * 5 and json.loads(file.read_text())["sets"] == found["sets"]
    )
    checked = cli("verify", model, file, "--json", "-o", tmp_path / "sets.csv")
    assert (checked.status, checked.json["valid"], checked.json["minimal"]) == (0, True, [True] * 5)
    assert (tmp_path / "sets.csv").read_text().startswith("hold,size,minimal")
    assert cli("check", *asked, "--hold", "a=1,c=1").json["certified"] is True
    assert cli("verify", model, file, "--json").json["minimal"] == [None]
    failing = cli("check", *asked, "--hold", "a=0")
    assert (failing.status, failing.json["certified"]) == (1, False)
    empty = cli("verify", model, file)
    assert empty.status == 0 and "proves nothing" in empty.out  # no set of it is unproven
    assert "certified" not in cli("check", model, "--target", "t=1", "--json").json


def test_verify_accepts_the_same_rules_in_other_words_and_no_other_model(cli, model_file, file):
    cli("check", model_file(CHAIN), "--target", "t=1", "--hold", "a=1", "--certificate", file)
    assert cli("verify", model_file(CHAIN.replace("a | c", "!(!c & !a) | a & i")), file).status == 0
    for rules, options, reason in [
        (CHAIN.replace("c & !i", "c & i"), [], "the rule of 'c'"),
        (CHAIN + " / u, t", [], "only the model has the node 'u'"),
        (CHAIN, ["--inputs", 1], "the rule of 'i'"),
        (CHAIN, ["--set", "c=0"], "the rule of 'c'"),
    ]:
        outcome = cli("verify", model_file(rules), file, *options, "--json")
        assert (outcome.status, outcome.json["valid"]) == (1, False)
        assert reason in outcome.json["reason"]


def test_a_set_may_not_undo_a_mutation_or_skip_a_level(file):
    net = network(CHAIN)
    motifctl.check(net.hold("a=0"), "t=1", "a=1", certificate=file)
    assert motifctl.verify(net.hold("a=0"), file)
    assert "cannot be held" in motifctl.verify(net.mutate("a=0"), file).reason
    graded = graded_network(1)
    motifctl.check(motifctl.Network(graded.rules), "X_2=1", "X_2=1", certificate=file)
    assert "cannot be held" in motifctl.verify(graded, file).reason


def test_drugs_are_minimal_as_drugs_once_their_table_confirms_them(file):
    net, drugs = network(CHAIN), {"both": "a=1,c=1", "cut": "a->b=0"}
    found = motifctl.control_sets(net, "t=1", drugs=drugs, certificate=file)
    assert (found.treatments, found.certified) == ([["both"]], [True])
    assert motifctl.verify(net, file, drugs=drugs).minimal == [True]
    for others in ({}, {"drugs": {"both": "a=1"}}):
        checked = motifctl.verify(net, file, **others)
        assert checked.valid and checked.minimal == [None] and "--drugs" in checked.notes[0]
    verdict = motifctl.check(net, "t=1", "both, i=0", drugs=drugs, minimal=True)
    assert (verdict.smaller_parts, verdict.smaller) == (["both"], {"a": 1, "c": 1})


def test_odd_names_stay_names(file):
    names = ["0", "1", "true", 'q"', "a->b", "a", "b", "NF-κB", "x y", "p,q=1"]
    quoted = ['"' + name.replace('"', '""') + '"' for name in names]
    net = motifctl.from_rules(dict(zip(names, [quoted[0], *quoted], strict=False)))
    found = motifctl.control_sets(net, {names[-1]: 1}, on="both", max_size=1, certificate=file)
    assert found.certified == [True] * 19 and motifctl.verify(net, file).minimal == [True] * 19


def test_an_attractor_that_no_trap_space_accounts_for(file, monkeypatch):
    net = network("a, !a & !b / b, !a & !b / t, a & b / u, u")
    assert motifctl.check(net, "t=0", certificate=file).certified
    assert truth(json.loads(file.read_text())) == [(True, True)]
    monkeypatch.setattr(tuning, "MOST_CERTIFIED_STATES", 2)
    verdict = motifctl.check(net, "t=0", certificate=file)
    assert verdict.permanent and verdict.certified is False
    assert "not certified" in motifctl.to_text(verdict) and motifctl.verify(net, file).sets == []


def test_a_full_file_leaves_sets_out_and_says_so(file, monkeypatch):
    monkeypatch.setattr(checker, "MOST_BYTES", 3000)
    found = motifctl.control_sets("tlgl", "apoptosis", certificate=file)
    kept = [hold for hold, is_in in zip(found.sets, found.certified, strict=True) if is_in]
    assert 0 < len(kept) < found.count and motifctl.verify("tlgl", file).sets == kept
    assert f"{len(kept)} of the 9 sets" in found.notes[-1]


def test_when_time_runs_out_the_file_has_what_was_proven(file):
    class Running(motifctl.Budget):
        def report(self, activity):
            if activity.startswith("certificate: 3 of"):
                raise OutOfBudget(motifctl.Stop.TIME)

    net = motifctl.load("tlgl")
    found = motifctl.control_sets.__wrapped__(net, "apoptosis", certificate=file, budget=Running())
    assert found.stopped == "time" and found.count == 9
    assert sum(found.certified) == len(motifctl.verify("tlgl", file).sets) == 3
    before = file.read_bytes()
    found = motifctl.control_sets("tlgl", "apoptosis", certificate=file, budget=motifctl.Budget(0))
    assert found.certified == [] and file.read_bytes() == before
    assert motifctl.verify("tlgl", file, budget=motifctl.Budget(0)).valid is None


@pytest.mark.parametrize("command", ["control", "check"])
@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (["--start", "i=1"], "a start"),
        (["--duration", "temporary"], "the duration temporary"),
        (["--transient"], "transient"),
        (["--semantics", "trap-spaces"], "trap-spaces"),
        (["--target", "t=osc"], "an oscillating target"),
        (["--target", "oscillation:1"], "an oscillating target"),
        (["--target", "steady"], "steady"),
        (["--unknown", "b"], "unknown rules"),
        (["--update", "synchronous"], "synchronous"),
        (["--variants", "variants.csv"], "variants"),
    ],
)
def test_what_is_out_of_scope_is_refused_first(cli, model_file, file, command, options, reason):
    table = model_file("variant,mutations / one,c=1", "variants.csv")
    options = [table if one == table.name else one for one in options]
    target = [] if "--target" in options else ["--target", "t=1"]
    asked = [model_file(CHAIN), *target, *options, "--certificate", file, "--timeout", 0]
    outcome = cli(command, *asked)
    assert outcome.status == 2 and not file.exists()
    assert reason in outcome.err.partition("does not go with")[2]


def test_verify_refuses_a_network_that_no_certificate_is_about(file):
    net = network(CHAIN)
    motifctl.check(net, "t=1", "a=1", certificate=file)
    with pytest.raises(motifctl.InputError, match="needs one network"):
        motifctl.verify(motifctl.forget_rules(net, "b"), file)


def test_no_file_in_use_is_replaced(cli, model_file, file):
    model = model_file(CHAIN)
    for command in ("check", "control"):
        assert cli(command, model, "--target", "t=1", "--certificate", model).status == 2
        outcome = cli(
            command, model, "--target", "t=1", "--certificate", file / "x", "--timeout", 0
        )
        assert outcome.status == 2 and "folder does not exist" in outcome.err
    assert cli("verify", model, file).status == 2
    file.write_text("{}")
    assert cli("verify", model, file, "--checker", file).status == 2
    assert (
        "each model" in cli("batch", "check", model, "--target", "t=1", "--certificate", file).err
    )
    assert motifctl.load(model) == network(CHAIN) and file.read_text() == "{}"


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[: len(data) // 2],
        lambda data: b"",
        lambda data: b"\xff\x00" + data,
        lambda data: b"[" * 10**6,
        lambda data: b'{"a":' * 10**5 + b"1" + b"}" * 10**5,
        lambda data: data.replace(b'"t": "b"', b'"t": "' + b"(" * 10**5 + b'b"'),
        lambda data: data.replace(b'"t": "b"', b'"t": "' + b"!" * 10**5 + b'b"'),
        lambda data: data.replace(b'"t": "b"', b'"t": "__import__(\'os\')"'),
        lambda data: data.replace(b'"t=1"', b'"t=1\\u001b[2J"'),
        lambda data: data.replace(b'"a":1', b'"a":1e999'),
        lambda data: data.replace(b'"a":1', b'"a":NaN'),
        lambda data: data.replace(b'"a":1', b'"a":' + b"1" * 10**6),
    ],
)
def test_a_damaged_file_gets_a_short_refusal(cli, model_file, file, damage):
    model = model_file(CHAIN)
    cli("check", model, "--target", "t=1", "--hold", "a=1", "--certificate", file)
    file.write_bytes(damage(file.read_bytes()))
    outcome = cli("verify", model, file)
    assert outcome.status == 1 and "not valid" in outcome.out and len(outcome.out) < 300


def test_the_deepest_rule_that_a_certificate_can_hold(file):
    def nested(depth):
        return "a & (b | c & (" * (depth // 2) + "a | b" + "))" * (depth // 2)

    rules = {"a": "a", "b": "!b", "c": "c", "t": nested(checker.MOST_BRACKETS * 2 // 3)}
    assert motifctl.check(motifctl.from_rules(rules), "t=0", "a=0", certificate=file).certified
    edited(file, rules=rules | {"t": nested(checker.MOST_BRACKETS)})
    assert motifctl.verify(motifctl.from_rules(rules), file).minimal == [True]
    rules["t"] = nested(checker.MOST_BRACKETS * 2)
    with pytest.raises(motifctl.InputError, match="cannot hold the rule of t"):
        motifctl.check(motifctl.from_rules(rules), "t=0", "a=0", certificate=file)


def test_minimal_looks_at_every_smaller_part(cli, model_file):
    model = model_file("a, 0 / b, 0 / t, a & b | !a & !b")
    answer = cli("check", model, "--target", "t=1", "--hold", "a=1,b=1", "--minimal", "--json")
    assert (answer.status, answer.json["minimal"], answer.json["smaller"]) == (0, False, {})
    assert "is minimal" in cli("check", model, "--target", "t=0", "--hold", "a=1", "--minimal").out


def test_minimal_does_not_list_the_parts_of_a_large_hold():
    nodes = [f"x{at}" for at in range(40)]
    net = motifctl.from_rules({node: node for node in nodes} | {"t": " & ".join(nodes)})
    assert motifctl.check(net, "t=1", dict.fromkeys(nodes, 1), minimal=True).minimal


def test_crosscheck_confirms_sets_and_finds_wrong_ones(cli, monkeypatch):
    def checks():
        return cli("crosscheck", "switch", "--target", "mature", "--json").json["checks"]

    monkeypatch.setattr("motifctl.verification.crosscheck.run._compare_all", lambda *_: None)
    assert [(one["outcome"], one["gaps"]) for one in checks()] == [("agree", [])] * 2
    right = motifctl.control_sets("switch", "mature", method="exact")
    for hold, fault in ({"Mature": 0}, "to fail"), ({"Mature": 1, "Stem": 0}, "smaller part"):
        search = Mock(return_value=replace(right, sets=[hold]))
        monkeypatch.setattr("motifctl.verification.crosscheck.certificates.control_sets", search)
        assert fault in checks()[0]["difference"]["fault"]
    assert cli("crosscheck", "switch", "--target", "Mature=osc").status == 2


def test_sets_of_a_network_of_thousands_of_nodes(corpus, file):
    folder = corpus.parent / "control"
    if not (folder / "SN5.bnet").exists():
        pytest.skip("the control benchmarks are not beside the corpus")
    net = motifctl.load(folder / "SN5.bnet")
    target = json.loads((folder / "large-targets.json").read_text())["SN5"][0]
    options = {"method": "exact", "max_size": 2, "indirect": True}
    found = motifctl.control_sets(net, target, certificate=file, **options)
    assert found.count and motifctl.verify(net, file).minimal == [True] * found.count
