"""Limits hold for the real program. The work would take hours."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import fake_clock
import pytest

from motifctl.cli.app import COMMANDS
from motifctl.cli.commands import blank_fields

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="the full backstop needs fork")

PROGRAM = [sys.executable, str(Path(__file__).with_name("program.py"))]
MOTIFCTL = [sys.executable, "-m", "motifctl"]


@pytest.fixture
def start():
    started = []

    def launch(*words, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(list(map(str, words)), **pipes | options))
        return started[-1]

    yield launch
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def misbehave(start, model_file):
    """Start a misbehaving command, and return it with the process that does the work."""

    def launch(how, *options):
        process = start(*PROGRAM, how, "traps", model_file("a, a / b, b"), *options)
        return process, int(process.stderr.readline())

    return launch


def ended(process):
    out, err = process.stdout.read(), process.stderr.read()
    return process.wait(), out, err


def timed_out(process):
    """Let the clock run, now that the work has begun, until the command has ended."""
    with fake_clock.running():
        return ended(process)


@pytest.mark.parametrize("how", ["hold_the_lock", "loop-without-fork"])
def test_timeout_ends_work_that_ignores_its_budget(misbehave, wait_until, is_gone, how):
    process, worker = misbehave(how, "--timeout", 1, "--json")
    status, out, err = timed_out(process)
    assert (status, err) == (3, "")
    answer = json.loads(out)
    assert answer.pop("question")["command"] == "traps"
    assert answer == {
        "count": 0,
        "spaces": [],
        "complete": False,
        "stopped": "time",
        "notes": ["2 inputs are free: fix them with --set or --inputs."],
    }
    wait_until(lambda: is_gone(worker))


@pytest.mark.parametrize(("command", "name"), [("report", "old.html"), ("traps", "old.csv")])
def test_a_command_that_is_ended_before_it_writes_says_so(start, tmp_path, command, name):
    (tmp_path / name).write_text("old")
    process = start(*PROGRAM, "loop", command, "switch", "--timeout", 1, "-o", tmp_path / name)
    process.stderr.readline()
    assert timed_out(process)[:2] == (3, "No file was written.\nPartial: time ran out.\n")
    assert (tmp_path / name).read_text() == "old"


def test_a_table_says_that_time_ran_out(misbehave):
    status, out, _ = timed_out(misbehave("loop", "--timeout", 1)[0])
    assert status == 3
    assert "time ran out" in out


@pytest.mark.parametrize("how", ["stream_then_hang", "print_for_ever"])
def test_output_that_is_cut_off_is_closed_and_counted(misbehave, how):
    process, _ = misbehave(how, "--timeout", 1, "--json")
    beginning = process.stdout.read(1000)
    status, rest, _ = timed_out(process)
    answer = json.loads(beginning + rest)
    assert (status, answer["complete"]) == (3, False)
    assert answer["count"] == len(answer["spaces"]) > 0


@pytest.mark.parametrize("how", ["eat_memory", "refused_memory", "refused_a_thread"])
def test_memory_limit(misbehave, how):
    status, out, err = ended(misbehave(how, "--max-memory", "200M", "--json")[0])
    assert (status, json.loads(out)["stopped"], err) == (3, "memory", "")


@pytest.mark.parametrize("how", ["hold_the_lock", "loop-without-fork"])
def test_ctrl_c(misbehave, wait_until, is_gone, how):
    process, worker = misbehave(f"{how}-without-alarm", "--json")
    process.send_signal(signal.SIGINT)
    status, out, err = ended(process)
    assert (status, json.loads(out)["stopped"], err) == (130, "interrupt", "")
    wait_until(lambda: is_gone(worker))


def test_ctrl_c_does_not_wait_for_a_stalled_reader(misbehave, wait_until, is_gone):
    process, worker = misbehave("print_for_ever", "--json")
    process.stdout.read(1)
    process.send_signal(signal.SIGINT)
    assert process.wait() == 130
    wait_until(lambda: is_gone(worker))


@pytest.mark.parametrize(("how", "cause"), [("abort", "SIGABRT"), ("killed", "from outside")])
def test_a_sudden_death_gets_one_message(misbehave, how, cause):
    process, _ = misbehave(how, "--json")
    [message] = process.stderr.readlines()
    assert cause in message
    assert json.load(process.stdout)["complete"] is False
    assert process.wait() == 3


def test_a_bug_does_not_pass_for_a_failed_check(misbehave):
    assert ended(misbehave("bug")[0])[:2] == (70, "")


def test_compiling_is_announced_once_and_does_not_count(start, model_file):
    words = "compile_slowly", "traps", model_file("a, a"), "--timeout", 1, "--json"
    process = start(*PROGRAM, *words)
    assert "one-time wait" in process.stderr.readline() + process.stderr.readline()
    fake_clock.advance(100)
    status, out, err = ended(process)
    assert (status, json.loads(out)["count"], err) == (0, 1, "")


def test_a_thread_left_behind_does_not_delay_the_end(misbehave):
    status, out, _ = ended(misbehave("leave_a_thread", "--json")[0])
    assert (status, json.loads(out)["spaces"]) == (0, [{"a": 1}])


@pytest.mark.skipif(sys.platform != "linux", reason="only there does the kernel see to it")
def test_work_dies_with_a_killed_parent(misbehave, wait_until, is_gone):
    process, worker = misbehave("hold_the_lock")
    process.kill()
    assert worker != process.pid
    wait_until(lambda: is_gone(worker))


def test_a_closed_pipe_ends_the_command_quietly(misbehave, wait_until, is_gone):
    process, worker = misbehave("print_for_ever", "--json")
    process.stdout.read(10)
    process.stdout.close()
    assert (process.wait(), process.stderr.read()) == (141, "")
    wait_until(lambda: is_gone(worker))


def test_timeout_covers_reading_the_model(start, monkeypatch):
    monkeypatch.delenv(fake_clock.VARIABLE)  # the input never comes, so the real clock will do
    process = start(*MOTIFCTL, "motifs", "-", "--timeout", 0.2, "--json", stdin=subprocess.PIPE)
    assert process.wait() == 3
    assert json.load(process.stdout)["motifs"] == []


def test_any_name_prints_on_an_ascii_terminal(start, model_file):
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    status, out, _ = ended(start(*MOTIFCTL, "motifs", model_file("NFκB, NFκB"), env=ascii_only))
    assert status == 0
    assert r"NF\u03baB=1" in out


def test_a_count_may_have_thousands_of_digits(cli, model_file):
    model = model_file(" / ".join(f"x{i}, x{i}" for i in range(15_000)))
    sys.set_int_max_str_digits(sys.int_info.default_max_str_digits)
    assert cli("traps", model, "--count", "--json").json["count"] == 2**15_000


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("trap tlgl", "did you mean traps?"),
        ("traps", "missing argument"),
        ("traps tlgl --kind odd", "'odd' is not one of"),
        ("traps tlgl --jsn", "--json"),
        ("control tlgl", "--target"),
        ("traps tlgl --timeout", "requires an argument"),
    ],
)
def test_bad_usage_is_one_line(cli, words, cause):
    status, out, err = cli(*words.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("error: ")
    assert cause in err


@pytest.mark.parametrize(
    "words",
    [
        "info",
        "motifs",
        "traps",
        "traps --count",
        "diagram",
        "attractors",
        "fates --nodes a",
        "block --target a=1 --method exact",
        "route --start attractor:1 --target a=1",
        "explain",
        "equations",
        "crosscheck",
        "course --runs 1",
        *(f"{name} --target a=1" for name in ("control", "block", "check", "explain")),
        *(f"{name} --target a=1 --runs 1" for name in ("simulate", "validate", "screen")),
    ],
)
def test_the_keys_of_an_empty_answer_are_those_of_a_real_one(cli, model_file, words):
    blank = blank_fields(words.split())
    real = cli(*words.split(), model_file("a, a"), "--json").json
    assert blank
    for key, empty in blank.items():
        assert key in real
        assert empty is None or type(empty) is type(real[key])


def test_every_command_has_an_empty_answer():
    assert [name for name in COMMANDS if not blank_fields([name])] == []
