"""The options that all commands share, and slips in typing them."""

import csv
import json

import pytest
import typer

from motifctl.cli.app import build_app
from motifctl.cli.commands import COMMANDS


def flags_of(name):
    command = typer.main.get_command(build_app([name])).commands[name]
    return {flag for one in command.params for flag in one.opts}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", COMMANDS)
def test_what_goes_with_set_and_with_a_table(name):
    flags = flags_of(name)
    assert len({flag in flags for flag in ("--set", "--mutant", "--cfg", "--logic")}) == 1
    assert "-o" in flags or not COMMANDS[name].is_table


def test_a_mutant_is_set_and_may_not_be_undone(cli):
    answers = [
        cli("attractors", "switch", flag, "Stem=0", "--json") for flag in ("--set", "--mutant")
    ]
    assert answers[0].json["attractors"] == answers[1].json["attractors"]
    status, _, err = cli("attractors", "switch", "--mutant", "Stem=0", "--set", "Stem=1")
    assert (status, "mutation" in err) == (2, True)


def test_settings_and_logic_reach_the_reader(cli, model_file):
    def fixed_points(*words):
        answer = cli("traps", *words, "--kind", "fixed", "--json").json
        return ["".join(map(str, space.values())) for space in answer["spaces"]]

    rates = "rate_up = @logic ? $u : 0; rate_down = @logic ? 0 : $d;"
    model = model_file(f"Node A {{ logic = A; }} / Node B {{ logic = A; {rates} }}", "m.bnd")
    settings = "--cfg", model_file("$u = 1;", "up.cfg"), "--cfg", model_file("$d = 0;", "down.cfg")
    assert fixed_points(model, *settings) == ["00", "01", "11"]
    edges = model_file("a 1 b / a -1 c", "edges.sif")
    assert fixed_points(edges, "--logic", "or") == ["001", "110"]


def test_a_caveat_is_in_the_json_and_is_shown_once(cli, model_file):
    model = model_file("Node A { logic = A; rate_up = @logic ? $u : 0; }", "m.bnd")
    [caveat] = cli("traps", model, "--json").json["notes"]
    _, out, err = cli("traps", model)
    assert " ".join((out + err).split()).count(caveat) == 1


def test_a_mutant_is_refused_for_a_folder(cli, model_file):
    status, _, err = cli("crosscheck", model_file("a, a").parent, "--mutant", "a=0")
    assert (status, "--mutant is for one model" in err) == (2, True)


@pytest.mark.parametrize(
    ("words", "note"),
    [
        ("info switch --limit 1", "--limit has no effect"),
        ("check switch --target mature --hold Mature=1 --limit 1", "--limit has no effect"),
        ("convert switch out.bnet --limit 1", "--limit has no effect"),
        ("traps switch --count --limit 1", "--limit has no effect"),
        ("traps switch --inputs 0 --inputs=1", "--inputs is given more than once"),
    ],
)
def test_an_option_without_effect_gets_a_note(cli, words, note):
    outcome = cli(*words.split(), "--json")
    assert outcome.status == 0
    assert any(note in one for one in outcome.json["notes"])


@pytest.mark.parametrize(
    "words",
    [
        "switch --hold Diff=1, Signal=1, Stem=0",
        "--hold=Diff=1, Signal=1, Stem=0 switch",
        "--hold Diff=1,Signal=1,Stem=0, switch",
    ],
)
def test_a_printed_set_can_be_pasted(cli, words):
    outcome = cli("check", *words.split(), "--target", "mature", "--json")
    assert outcome.json["hold"] == {"Diff": 1, "Signal": 1, "Stem": 0}


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("--target mature --hold Diff=1 Stem=0", "commas and no spaces"),
        ("--target mature --hold Diff-", "'A->B=0'"),
        ("--target Diff or Stem", "quotes"),
    ],
)
def test_what_the_shell_has_cut_apart_is_refused_with_advice(cli, words, advice):
    status, _, err = cli("check", "switch", *words.split())
    assert (status, advice in err) == (2, True)


def test_a_saved_table_has_every_row_and_is_not_printed_too(cli, model_file, tmp_path):
    model = model_file(" / ".join(f"x{i}, x{i}" for i in range(8)))
    status, out, _ = cli("traps", model, "-o", "traps.tsv")
    rows = list(csv.DictReader((tmp_path / "traps.tsv").read_text().splitlines(), delimiter="\t"))
    assert (status, out) == (0, "256 minimal trap spaces.\n")
    assert len({tuple(row[f"x{i}"] for i in range(8)) for row in rows}) == 256


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("traps model.csv -o model.csv", "uses this file"),
        ("control model.csv --target a=1 --costs costs.csv -o ./costs.csv", "uses this file"),
        ("traps model.csv --count -o costs.csv", "--count"),
        ("traps model.csv -o out.xlsx", ".csv"),
    ],
)
def test_a_table_that_would_lose_something_is_refused(cli, tmp_path, words, cause):
    files = {"model.csv": "a, a\n", "costs.csv": "a,2\n"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    status, out, err = cli(*words.split())
    assert (status, out, cause in err) == (2, "", True)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files


def test_a_batch_takes_the_common_options_of_its_command(cli, tmp_path):
    words = "attractors", "switch", "--mutant", "Stem=0"
    assert cli("batch", *words, "-o", "out.jsonl", "--workers", 1).status == 0
    row = json.loads((tmp_path / "out.jsonl").read_text())
    assert row["result"] == cli(*words, "--json").json
    assert row["motifctl"]["options"] == {"mutant": ["Stem=0"]}
