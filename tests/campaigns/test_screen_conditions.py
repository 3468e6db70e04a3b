"""A screen with other targets, starts, durations and kinds of holds, and its file of version 2."""

import pytest
from brute_control import BruteControl

import motifctl
from motifctl import InputError, from_rules, screen
from motifctl.campaigns.screen_row import HoldTester

# A toggle switch p/q with an input s, an oscillator o that runs while p is on, and a bystander z.
RULES = {"s": "s", "p": "!q & (p | s)", "q": "!p", "o": "p & !o", "z": "!z & q"}

# Written by the release that brought version 2. Every later one must resume from these very bytes.
VERSION_2 = """\
hold,permanent,transient,instant,fraction,low,high,hits,runs,undecided,status,message,target,start,duration,steps,seed,seal
q=0,yes,yes,no,0.600000,0.461814,0.723916,30,50,0,ok,,p=1,"p=0,q=1,s=1",instant,100,0,screen2-db9532e655c1-c305e6f7-e3e28f04-22baf332
q=1,no,no,no,0.000000,0.000000,0.071348,0,50,0,ok,,p=1,"p=0,q=1,s=1",instant,100,0,screen2-db9532e655c1-c305e6f7-e3e28f04-8101a8bb
"""
STORED = {"only": "q", "start": "p=0,q=1,s=1", "duration": "instant", "runs": 50, "steps": 100}


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    """Spare the start of a worker for each screen."""

    def run_tasks(work: HoldTester, tasks, record, _, __, budget):
        for task in tasks:
            record(task, work(task, budget))

    monkeypatch.setattr("motifctl.campaigns.screen.run_tasks", run_tasks)


@pytest.mark.parametrize("target", ["p=1", "q=1 | !s=1", "o=osc"])
@pytest.mark.parametrize("start", [None, "q=1", "attractor:1"])
@pytest.mark.parametrize("duration", ["permanent", "temporary", "instant"])
def test_verdicts_are_those_of_the_state_graph(target, start, duration):
    network = from_rules(RULES)
    on = "nodes" if duration == "instant" else "both"
    found = screen(network, target, start=start, duration=duration, on=on, runs=0)
    brute = BruteControl(network)
    assert (found.complete, len(found)) == (True, 10 if on == "nodes" else 26)
    for row in found:
        assert row.verdict(duration) == brute.works(
            row.hold, target, start=start, duration=duration
        )


@pytest.mark.parametrize("duration", ["temporary", "instant"])
def test_runs_have_the_start_and_the_duration(duration):
    options = {"start": "q=1", "duration": duration, "runs": 100, "steps": 40}
    for row in screen(RULES, "p=1 | z=1", only="q,s=1", **options):
        runs = motifctl.simulate(RULES, "p=1 | z=1", hold=row.hold, **options)
        assert row.hits == runs.hits


@pytest.mark.parametrize(
    ("options", "holds"),
    [
        ({"knockouts": True}, "o=0 p=0 q=0 s=0"),
        ({"indirect": True, "forbid": "o,s=0"}, "q=0 q=1 s=1"),
        (
            {"on": "edges", "knockouts": True, "forbid": "p->o"},
            "o->o=0 p->p=0 p->q=0 q->p=0 s->p=0",
        ),
        ({"on": "both", "only": "q->p=0,q=1"}, "q=1 q->p=0"),
    ],
)
def test_which_holds_are_tried_in_a_mutant(options, holds):
    found = screen(from_rules(RULES).mutate("z=0"), "p=1", runs=0, **options)
    assert [f"{key}={value}" for row in found for key, value in row.hold.items()] == holds.split()


def test_the_page_says_what_was_asked_and_what_an_input_means(cli, model_file):
    model = model_file(" / ".join(f"{node}, {rule}" for node, rule in RULES.items()))
    words = "--target", "q=1", "--start", "p=0", "--duration", "temporary", "--runs", 0, "--seed", 1
    out = " ".join(cli("screen", model, *words).out.split())
    assert "force q=1 from p=0 when held until the network settles, and then released." in out
    assert "--seed have no effect" in out
    assert "s is an input" in " ".join(screen({"s": "s", "y": "s"}, "y=1", runs=0).notes)


def test_an_edge_cannot_be_held_for_an_instant():
    with pytest.raises(InputError, match="instant"):
        screen(RULES, "p=1", on="both", duration="instant")


def test_a_file_of_version_2_resumes(tmp_path):
    output = tmp_path / "out.csv"
    output.write_text(VERSION_2)
    found = screen(RULES, "p=1", output=output, **STORED)
    assert (found, found.resumed) == (screen(RULES, "p=1", **STORED), 2)
    output.write_text(VERSION_2[:-30])
    assert screen(RULES, "p=1", output=output, **STORED).resumed == 1
    assert output.read_text() == VERSION_2


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"start": "p=0,q=1"}, "start or duration"),
        ({"duration": "temporary"}, "start or duration"),
        ({"start": None, "duration": "permanent"}, "start or duration"),
        ({"target": "p=1, o=osc"}, "another target"),
        ({"target": "p=1, q=1 | s=1"}, "another target"),
        ({"network": from_rules(RULES).mutate("z=0")}, "another model"),
    ],
)
def test_a_file_of_another_question_is_refused(tmp_path, change, cause):
    output = tmp_path / "out.csv"
    output.write_text(VERSION_2)
    with pytest.raises(InputError, match=cause):
        screen(**{"network": RULES, "target": "p=1", "output": output, **STORED, **change})
    assert output.read_text() == VERSION_2


def test_the_verdict_for_an_instant_is_sealed(tmp_path):
    output = tmp_path / "out.csv"
    output.write_text(VERSION_2.replace("q=0,yes,yes,no", "q=0,yes,yes,yes"))
    with pytest.raises(InputError, match="has been changed"):
        screen(RULES, "p=1", output=output, **STORED)


def test_edges_fit_into_version_1_and_a_torn_one_is_done_again(tmp_path):
    output, options = tmp_path / "out.csv", {"on": "edges", "only": "q->p", "runs": 0}
    screen(RULES, "p=1", output=output, **options)
    whole = output.read_text()
    output.write_text(whole[:-30])
    assert screen(RULES, "p=1", output=output, **options).resumed == 1
    assert (output.read_text(), whole.count("screen1-")) == (whole, 2)
