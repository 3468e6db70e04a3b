import csv
import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import fake_clock
import psutil
import pytest

import motifctl
from motifctl import Budget, InputError, Stop, batch
from motifctl.campaigns.batch_row import ModelFiles
from motifctl.cli.subcommand import Subcommand, read_subcommand

# Written by the first release, for a.bnet below. Every later one must resume from these very bytes.
VERSION_1 = (
    '{"model": "a.bnet", "status": "ok", "result": {"count": 2, "kind": "minimal",'
    ' "complete": true, "stopped": null, "notes": []}, "message": "", "motifctl": {"format": 1,'
    ' "analysis": "traps", "options": {"count": true},'
    ' "digest": "945f53174c076fd82cd405d9de78fcfa3f07b1c1905fa38b80b01e760aaf1bb3"}}\n'
)


@pytest.fixture(autouse=True)
def models(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.bnet").write_bytes(b"a, a\n")
    Path("b.bnet").write_bytes(b"a, a\nb, b\n")


def lines(path):
    return [json.loads(line) for line in Path(path).read_text().splitlines()]


def counts(cli, *words):
    return cli("batch", "traps", "--count", *words, "--workers", 1, "-o", "out.jsonl")


def test_each_line_holds_the_commands_own_json(cli):
    Path("bad.bnet").write_text("a, (a")
    options = "--target", "a=1", "--method=exact"
    outcome = cli("batch", "control", *options[:2], ".", options[2], "-o", "out.jsonl")
    a, b, bad = lines("out.jsonl")
    assert outcome.status == 1
    assert "3 models: 2 ok, 1 error." in outcome.out
    for row in a, b:
        assert row["status"] == "ok"
        assert row["result"] == cli("control", row["model"], *options, "--json").json
    assert (bad["status"], bad["result"]) == ("error", None)
    assert bad["message"].startswith("bad.bnet:1:4:")


@pytest.mark.parametrize(
    ("words", "headline"),
    [
        ("fates --nodes a", ["1", "2"]),
        ("route --start attractor:1 --target a=1 --forbid a", ["0", "no", "route"]),
        ("control --target a=1 --knockouts --limit 5", ["0"]),
    ],
)
def test_any_analysis_runs_with_its_own_options(cli, words, headline):
    out = cli("batch", *words.split(), "a.bnet", "--workers", 1, "-o", "out.jsonl").out
    assert lines("out.jsonl")[0]["result"] == cli(*words.split(), "a.bnet", "--json").json
    assert ["a.bnet", "ok", *headline] in map(str.split, out.splitlines())


def test_a_refuted_check_fails_the_batch(cli):
    outcome = cli("batch", "check", "a.bnet", "--target", "a=1", "--json")
    assert (outcome.status, outcome.json["rows"][0]["status"]) == (1, "refuted")


def test_a_troubled_model_costs_only_its_own_row(troubled_models, troublesome, trouble_limits):
    found = batch(troublesome, troubled_models, **trouble_limits)
    statuses = ["crashed", "ok", "timeout", "memory", "crashed", "error", "ok"]
    assert [row.status for row in found.rows] == statuses
    assert found.rows[-1].result["count"] == 2
    assert found.rows[2].result["complete"] is False
    assert "KeyError" in found.rows[4].message
    assert (found.complete, found.failed) == (False, True)


def test_a_worker_serves_one_model_after_another(monkeypatch):
    monkeypatch.setattr("motifctl.parallel.workers._IDLE_SECONDS", 10**6)
    found = batch(lambda network: os.getpid(), ".", workers=1)
    first, second = (row.result["value"] for row in found.rows)
    assert first == second != os.getpid()


def test_the_timeout_is_for_each_model(cli, monkeypatch):
    class Counted(Subcommand):  # it travels to the worker
        def answer(self, path, budget):
            with fake_clock.counting(0.001):
                return Subcommand.answer(self, path, budget)

    monkeypatch.setattr("motifctl.cli.subcommand.Subcommand", Counted)
    Path("0.bnet").write_text("".join(f"x{i}, x{i}\n" for i in range(40)))
    words = "traps", "0.bnet", "a.bnet", "--limit", 0, "--timeout", 2, "--workers", 1, "--json"
    outcome = cli("batch", *words)
    slow, quick = outcome.json["rows"]
    assert (outcome.status, slow["status"], quick["status"]) == (3, "timeout", "ok")
    assert slow["result"]["count"] == len(slow["result"]["spaces"])


def test_an_endless_list_is_cut(monkeypatch):
    monkeypatch.setattr("motifctl.cli.subcommand._LONGEST_RESULT", 10_000)
    Path("many.bnet").write_text("".join(f"x{i}, x{i}\n" for i in range(40)))
    status, result, _ = read_subcommand(["traps", "many.bnet"])[0].answer("many.bnet", Budget())
    assert (status, result["stopped"]) == ("partial", "size")
    assert result["count"] == len(result["spaces"]) > 0


def test_a_file_of_the_first_release_resumes(cli):
    Path("out.jsonl").write_text(VERSION_1.replace('"count": 2', '"count": 777'))
    outcome = counts(cli, Path("a.bnet").resolve(), "b.bnet", "--timeout", 100, "--json")
    assert [row["result"]["count"] for row in outcome.json["rows"]] == [777, 4]
    assert [row["result"]["count"] for row in lines("out.jsonl")] == [777, 4]


def test_a_torn_line_and_a_mended_model_are_done_again(cli):
    Path("a.bnet").write_text("a, (a")
    assert counts(cli, ".").status == 1
    Path("a.bnet").write_bytes(b"a, a\n")
    Path("out.jsonl").write_bytes(Path("out.jsonl").read_bytes()[:-40])
    assert counts(cli, ".").status == 0
    assert [(row["model"], row["result"]["count"]) for row in lines("out.jsonl")] == [
        ("a.bnet", 2),
        ("b.bnet", 4),
    ]


@pytest.mark.parametrize(
    ("content", "words", "cause"),
    [
        (VERSION_1, "--inputs 0", 'made by traps with the options {"count": true}'),
        (VERSION_1.replace("traps", "attractors"), "", "made by attractors"),
        (VERSION_1.replace('"digest": "', '"digest": "0'), "", "a.bnet has changed"),
        (VERSION_1.replace('"format": 1', '"format": 2'), "", "later release"),
        (VERSION_1[:50] + "\n" + VERSION_1, "", ":1: this line is damaged"),
        ('{"model": "a.bnet", "status": "ok", "result": {}}', "", "not from a batch"),
        ("my notes", "", "not from a batch"),
        ("[1, 2]\n", "", "not from a batch"),
    ],
)
def test_another_file_is_refused_and_kept(cli, content, words, cause):
    Path("out.jsonl").write_text(content)
    status, _, err = counts(cli, "a.bnet", *words.split())
    assert (status, Path("out.jsonl").read_text()) == (2, content)
    assert cause in err


def test_an_options_file_counts_by_its_content():
    def identity(cost):
        Path("costs.csv").write_text(f"a,{cost}\n")
        words = ["control", "a.bnet", "--target", "a=1", "--costs", "costs.csv"]
        return read_subcommand(words)[0].identity()

    assert identity(1) == identity(1) != identity(2)


def test_the_library_tells_analyses_apart():
    run = partial(batch, models="b.bnet", output="out.jsonl", workers=1, inputs=1)
    fixed = partial(motifctl.trap_spaces, kind="fixed")
    assert run(fixed).rows[0].result["spaces"] == [{"a": 1, "b": 1}]
    assert run(fixed).resumed == 1
    with pytest.raises(InputError, match=r"made by motifctl\.trap_spaces"):
        run(motifctl.trap_spaces)
    with pytest.raises(InputError, match="named function"):
        run(lambda network: 1)


def trap_counts(models, **options):
    found = batch(motifctl.trap_spaces, models, workers=1, **options)
    return [(row.model, row.result["count"]) for row in found], found.resumed


def test_the_keys_of_a_dict_name_the_rows():
    models = {"z": motifctl.load("b.bnet"), "a.bnet": {"x": "!x"}, 7: "a.bnet"}
    assert trap_counts(models) == ([("z", 4), ("a.bnet", 1), ("7", 2)], 0)


def test_each_network_of_a_list_gets_a_row_of_its_own():
    b = motifctl.load("b.bnet")
    rows, _ = trap_counts([b, b.mutate("a=1"), "a.bnet", b.hold(inputs=0)])
    assert rows == [("a.bnet", 2), ("b", 4), ("b (2)", 2), ("b (3)", 1)]
    assert trap_counts(b) == ([("b", 4)], 0)


def test_rows_of_networks_resume_unless_the_network_has_changed():
    b, run = motifctl.load("b.bnet"), partial(trap_counts, output="out.jsonl")
    assert run({"one": b}) == ([("one", 4)], 0)
    again = {"two": b.mutate("a=1"), "one": motifctl.from_rules({"b": "b", "a": "a"})}
    assert run(again) == ([("two", 2), ("one", 4)], 1)
    for changed in b.mutate("a=1"), replace(b, phenotypes={"on": {"a": 1}}):
        with pytest.raises(InputError, match="one has changed"):
            run({"one": changed})


@pytest.mark.parametrize("models", [{}, [], "", 3, [None], {"a": 3}, {"a": "absent.bnet"}])
def test_what_is_no_model_is_refused(models):
    with pytest.raises(InputError):
        trap_counts(models)


def test_the_frame_has_the_lists_of_each_result():
    pytest.importorskip("pandas")
    models = {"two ways": {"y": "a & b"}, "always": {"y": "1"}, "no y": {"x": "x"}}
    control = partial(motifctl.control_sets, target="y=1", method="exact")
    frame = batch(control, models, workers=1).to_frame()
    assert list(frame["sets"].fillna("missing")) == ["y=1; a=1, b=1", "nothing", "missing"]
    found = batch(motifctl.attractors, "a.bnet", workers=1)
    assert json.loads(found.to_frame()["attractors"][0]) == found[0].result["attractors"]


def test_the_table_of_batch_control_has_the_sets():
    subcommand, paths = read_subcommand(["control", "b.bnet", "--target", "a=1,b=0"])
    motifctl.save_table(batch(subcommand, paths, workers=1), "sets.csv")
    [row] = csv.DictReader(Path("sets.csv").read_text().splitlines())
    assert row["sets"] == "a=1, b=0"


def test_a_worker_without_the_files_gets_a_copy():
    Path("a.phenotypes").write_text("on: a=1\n")
    analysis, _ = read_subcommand(["control", "a.bnet", "--target", "on"])
    model = ModelFiles.read("a.bnet")
    Path("a.phenotypes").unlink()
    Path("a.bnet").write_text("other, other\n")
    assert analysis(model, Budget()).result["sets"] == [{"a": 1}]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("trap a.bnet", "did you mean traps?"),
        ("convert a.bnet", "cannot run"),
        ("traps", "give the model files"),
        ("traps a.bnet --kind odd", "'odd'"),
        ("control a.bnet", "--target"),
        ("traps a.bnet --timeout -1", "time limit"),
        ("traps a.bnet -o .", "ordinary file"),
        ("screen a.bnet --target a=1 --ranking r.csv", "each model would write it"),
        ("traps -", "standard input"),
    ],
)
def test_bad_usage(cli, words, cause):
    status, out, err = cli("batch", *words.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_cancelling_ends_a_stuck_worker(stalling, is_gone):
    analysis, mark = stalling
    Path("stall.bnet").write_text("a, a\n")
    budget = Budget(progress=lambda _: mark.exists() and budget.cancel())
    found = batch(analysis, ["a.bnet", "stall.bnet"], workers=1, budget=budget)
    assert found.stopped is Stop.INTERRUPT
    assert is_gone(int(mark.read_text()))


@pytest.mark.skipif(sys.platform == "win32", reason="it sends signals")
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_an_ended_batch_leaves_its_rows_and_no_process(wait_until, is_gone, name, status):
    Path("z.bnet").write_text("".join(f"x{i}, x{i}\n" for i in range(40)))
    words = "batch traps a.bnet z.bnet --limit 0 --workers 1 -o out.jsonl --json"
    command = [sys.executable, "-m", "motifctl", *words.split()]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            wait_until(lambda: Path("out.jsonl").exists() and Path("out.jsonl").stat().st_size)
            family = psutil.Process(process.pid).children(recursive=True)
        finally:
            process.send_signal(getattr(signal, name))
    assert (process.returncode, len(family)) == (status, 2)
    wait_until(lambda: all(is_gone(one.pid) for one in family))
    assert [row["model"] for row in lines("out.jsonl")] == ["a.bnet"]
