import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks import answers, summary
from benchmarks.harness import Caps, Measurement, Status
from benchmarks.judge import judge
from benchmarks.query import Query
from benchmarks.runner import Row
from benchmarks.store import Store

# The command runs in a process of its own, as it forks and the tests have started threads.
COMMAND = """
import pathlib, sys
from benchmarks import __main__, models
models.RESULTS = pathlib.Path(sys.argv[1])
sys.exit(__main__.main([*sys.argv[2:], "--seconds", "1e6"]))
"""
REFEREE = """
import json, pathlib, sys
from benchmarks import answers, harness, judge, query, runner
path, ours, theirs = sys.argv[1], *(answers.of_sets(json.loads(text)) for text in sys.argv[2:])
found = {
    name: harness.Measurement(harness.Status.SOLVED, 1, answer=answer)
    for name, answer in [("motifctl", ours), ("peer", theirs)]
}
row = runner.Row(query.Query("m", "motif_control", pathlib.Path(path), {"a": 1}), found)
print([finding.excused for finding in judge.judge(row, ["peer"], harness.Caps())])
"""


def python(script, *arguments):
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)


def solved(seconds, answer=None):
    return Measurement(Status.SOLVED, seconds, answer=answer or {"count": 1})


def row(name, **found):
    return Row(Query(name, "diagram", Path(name)), found)


def test_ratios_are_geometric_means_over_what_both_solve():
    late = Measurement(Status.TIME, 10, reason="walking")
    rows = [
        row("a", motifctl=solved(0.01), one=solved(0.02), two=solved(0.08)),
        row("b", motifctl=solved(0.5), one=solved(4), two=solved(2)),
        row("c", motifctl=solved(1), one=late, two=solved(16)),
        row("d", motifctl=late, one=solved(1), two=late),
    ]
    text = "\n".join(summary.summarise(rows, ["one", "two"]))
    assert "Solved by motifctl: 3 of 4\nSolved by one: 3 of 4" in text
    assert "Solved by the faster peer: 4 of 4" in text
    assert (
        "Against one, by geometric mean:\n"
        "  4.00 times as fast on the 2 that both solve\n"
        "  8.00 times as fast on the 1 that take it over 0.1 s\n"
        "  8.00 times as fast on the 1 that take it over 1 s\n"
        "  at least 8.94 times as fast on the 2 over 1 s, with those where it ran out of time\n"
        "  worst: a (2.00), b (8.00)\n"
    ) in text
    assert [pair.ratio for pair in summary.pairs(rows, ["one", "two"])] == [2, 4, 16]
    assert "d: out of time: walking (solved by one)" in text


def test_answers_differ_by_their_spaces_and_not_by_order():
    def findings(theirs):
        ours = solved(1, answers.of_spaces([{"a": 1, "b": 0}, {"a": 0}]))
        peer = solved(1, answers.of_spaces(theirs))
        return list(judge(row("m", motifctl=ours, peer=peer), (), Caps()))

    assert findings([{"a": 0}, {"b": False, "a": True}]) == []
    [finding] = findings([{"a": 0}, {"a": 1, "b": 1}])
    assert "m differs from peer: spaces" in finding.text
    assert not finding.excused


def test_our_crash_fails_the_run():
    [finding] = judge(row("m", motifctl=Measurement(Status.ERROR, 0, reason="boom")), (), Caps())
    assert finding == ("m: motifctl failed: boom", False)


@pytest.mark.parametrize(
    ("ours", "theirs", "excused"), [([{"c": 1}], [{}], True), ([{}], [{"c": 1}], False)]
)
def test_the_referee_knows_of_motif_avoidant_attractors(model_file, ours, theirs, excused):
    pytest.importorskip("biodivine_aeon")
    path = model_file("a, (!a & !b) | c / b, (!a & !b) | c / c, a & b")
    assert python(REFEREE, path, json.dumps(ours), json.dumps(theirs)).stdout == f"[{excused}]\n"


@pytest.mark.parametrize(("known", "status"), [(2, 0), (3, 1)])
def test_the_command_fails_on_a_wrong_answer(model_file, tmp_path, known, status):
    model_file("a, !b & i / b, !a", "m.bnet")
    (tmp_path / "answers.json").write_text(json.dumps({"m": {"minimal_traps": known}}))
    done = python(COMMAND, tmp_path / "results", "traps", tmp_path, "--tools", "motifctl")
    assert "Solved by motifctl: 1 of 1" in done.stdout
    assert done.returncode == status
    assert ("count 2 against 3" in done.stdout) == bool(status)


def test_a_stored_measurement_serves_only_the_same_model_and_caps_that_it_settles(
    model_file, tmp_path
):
    quick, slow = (Query(name, "diagram", model_file("a, a", name)) for name in ("quick", "slow"))
    Store(tmp_path / "store").add(quick, Caps(10), solved(3))
    Store(tmp_path / "store").add(slow, Caps(10), Measurement(Status.TIME, 10.1))
    store = Store(tmp_path / "store")
    assert store.find(quick, Caps(60)) == solved(3)
    assert store.find(quick, Caps(2)).status == Status.TIME
    assert store.find(slow, Caps(10)).status == Status.TIME
    assert store.find(slow, Caps(60)) is None
    model_file("a, !a", "quick")
    assert store.find(quick, Caps(10)) is None


def test_another_checkout_answers_with_its_own_source(model_file, tmp_path):
    model_file("a, !b / b, !a", "m.bnet")
    other = tmp_path / "other"
    for folder in ("src", "encodings"):
        shutil.copytree(Path(__file__).parents[2] / folder, other / folder)
    with (other / "encodings" / "trap_spaces.lp").open("a") as file:
        file.write(":- .")
    done = python(
        COMMAND,
        tmp_path / "results",
        "traps",
        tmp_path,
        "--against",
        other,
        "--tools",
        "motifctl,checkout",
    )
    assert done.returncode == 1 and "m differs from checkout: count 2 against 0" in done.stdout
