"""Long answers: their families, the workers that find them, and what a lost process costs."""

import json
import os
import pickle
import random
import subprocess
import sys
import zlib
from itertools import count, product
from unittest.mock import Mock

import psutil
import pytest
from brute import as_set
from brute_control import BruteControl
from networks import network, random_network, seeds

import motifctl
from motifctl.control.families import families
from motifctl.control.search.exact import ExactSearch
from motifctl.control.search.proposer import Proposer
from motifctl.control.search.slices import Work
from motifctl.control.verify.outcomes import Counterexample, Proof
from motifctl.formats.json import encode
from motifctl.parallel.pool import Tasks
from motifctl.parallel.tasks import Failure, Status
from motifctl.runtime import tuning


def chains(count, length):
    """Rules under which y needs one node of each of several chains to be held on."""
    links = [
        f"{c}{k}, {f'{c}{k - 1}' if k else 0}" for c in "abcdef"[:count] for k in range(length)
    ]
    return " / ".join([*links, f"y, {' & '.join(f'{c}{length - 1}' for c in 'abcdef'[:count])}"])


def test_each_set_is_in_exactly_one_family_of_its_kind():
    for seed in seeds(200):
        rng = random.Random(seed)
        sets = list({frozenset(rng.sample(range(7), rng.randint(0, 4))) for _ in range(40)})
        kinds = {one: rng.random() < 0.2 for one in sets}
        listed = []
        for first, family in families(sets, list(kinds.values())):
            members = list(map(frozenset, product(*family)))
            assert sets[first] in members and {len(one) for one in members} == {len(family)}
            assert len({kinds[one] for one in members}) == 1
            listed += members
        assert sorted(map(sorted, listed)) == sorted(map(sorted, sets))


def test_the_table_shows_families_unless_it_is_to_expand(cli, model_file):
    words = (
        "control",
        model_file(chains(3, 3)),
        "--target",
        "y=1",
        "--method",
        "exact",
        "--indirect",
    )
    family = "(a0=1 or a1=1 or a2=1), (b0=1 or b1=1 or b2=1), (c0=1 or c1=1 or c2=1)"
    assert family in cli(*words).out and "27 control sets" in cli(*words).out
    assert cli(*words, "--expand").out.count(", c2=1") == 9
    [family] = cli(*words, "--json").json["families"]
    assert family == [[{f"{chain}{k}": 1} for k in range(3)] for chain in "abc"]


QUESTIONS = [
    {"max_size": 3},
    {"max_size": 2, "duration": "temporary"},
    {"max_size": 2, "min_robustness": 0.5},
]


@pytest.mark.parametrize("options", QUESTIONS, ids=str)
def test_workers_change_no_byte(options, monkeypatch):
    ask = {"method": "exact", **options}
    checked = []
    monkeypatch.setattr(
        Proposer, "held", lambda *a, held=Proposer.held: checked.append(a[1]) or held(*a)
    )
    alone = motifctl.control_sets("tlgl", "apoptosis", workers=1, **ask)
    everything, checked[:] = set(checked), []
    monkeypatch.setattr(tuning, "SECONDS_BEFORE_WORKERS", 0)
    monkeypatch.setattr(tuning, "USUAL_SLICE", 0.01)
    shared = motifctl.control_sets("tlgl", "apoptosis", workers=2, **ask)
    assert shared.complete and encode(shared) == encode(alone)
    assert everything - set(checked)


def test_workers_that_hand_back_parts_find_each_set_once(workers_here, monkeypatch):
    sets = 0
    for seed in seeds(60):
        rng, net = random.Random(seed), random_network(seed, 6, 8)
        where = rng.choice([{"workers": 2}, {"scheduler": "tcp://127.0.0.1:8786"}])
        monkeypatch.setattr(tuning, "SECONDS_BEFORE_WORKERS", rng.choice([0, 1, 8]))
        monkeypatch.setattr(tuning, "SHARES_PER_TASK", rng.choice([1, 3]))
        target = f"{rng.choice(net.nodes)}={rng.choice(['0', '1', 'osc'])}"
        found = motifctl.control_sets(net, target, method="exact", max_size=3, **where)
        assert found.complete and len(as_set(found.sets)) == found.count
        assert as_set(found.sets) == BruteControl(net).control(target, max_size=3)
        sets += found.count
    assert sets > 50


@pytest.mark.parametrize("has_lemmas", [True, False])
@pytest.mark.parametrize("most_branched", [0, 1])
def test_clingo_goes_on_from_where_workers_have_stopped(
    has_lemmas, most_branched, workers_here, monkeypatch
):
    verified = []

    def verify(search, held, verify=ExactSearch.verify):
        assert held not in verified
        verified.append(held)
        outcome = verify(search, held)
        return outcome if has_lemmas or isinstance(outcome, Proof) else Counterexample(None)

    monkeypatch.setattr(ExactSearch, "verify", verify)
    monkeypatch.setattr(tuning, "MOST_BRANCHED", most_branched)
    net = network("a, 0 / b, 0 / p, 1 / q, 1 / y, a & b | p | q")
    ask = {"hold": "p=0,q=0", "max_size": 2, "scheduler": "tcp://127.0.0.1:8786"}
    assert motifctl.control_sets(net, "y=1", **ask).sets == [{"y": 1}, {"a": 1, "b": 1}]


def test_workers_get_new_tasks_amid_a_proof_of_the_first_process(workers_here, monkeypatch):
    monkeypatch.setattr(tuning, "SECONDS_BEFORE_WORKERS", 0)
    proofs, started_amid = [], []

    def verify(search, held, verify=ExactSearch.verify):
        proofs.append(held)
        outcome = verify(search, held)
        proofs.pop()
        return outcome

    def start(tasks, task, start=Tasks.start):
        started_amid.extend(proofs)
        start(tasks, task)

    ask = {"method": "exact", "max_size": 2}
    alone = motifctl.control_sets("tlgl", "apoptosis", workers=1, **ask)
    monkeypatch.setattr(ExactSearch, "verify", verify)
    monkeypatch.setattr(Tasks, "start", start)
    assert motifctl.control_sets("tlgl", "apoptosis", workers=2, **ask) == alone
    assert started_amid


# y turns on once the oscillators match the inputs, so each setting takes a path of its own.
_NEEDS_LEMMAS = " / ".join(f"a{k}, !a{k}" for k in range(6)) + " / y, y | "
_NEEDS_LEMMAS += " & ".join(f"(a{k} ^ i{k})" for k in range(6))


@pytest.mark.parametrize("where", [{"workers": 2}, {"scheduler": "tcp://127.0.0.1:8786"}], ids=str)
def test_idle_workers_help_with_a_long_proof(where, workers_here, monkeypatch):
    lemmas = []

    def work(self, task, budget, work=Work.__call__):
        done = work(self, task, budget)
        if task.helped is not None:
            assert not (task.parts or done.left or done.unrefuted)
            lemmas.extend(pickle.loads(zlib.decompress(done.news))[1].lemmas.values())
        return done

    monkeypatch.setattr(Work, "__call__", work)
    monkeypatch.setattr(tuning, "SECONDS_BEFORE_WORKERS", 0)
    found = motifctl.control_sets(network(_NEEDS_LEMMAS), "y=1", method="exact", **where)
    assert found.complete and found.sets == [{}] and lemmas


def test_a_search_does_not_wait_for_workers_that_only_help(monkeypatch):
    helping = []

    def submit(task, on_done):
        if task.helped is None:  # the first tasks, which are empty
            on_done(task)
        else:
            helping.append(task)
        return task

    pool = Mock(capacity=lambda: 1, submit=submit, collect=lambda _: Failure(Status.ERROR, ""))
    monkeypatch.setattr("motifctl.parallel.pool._open", lambda *_: pool)
    monkeypatch.setattr("motifctl.control.search.shared.monotonic", count().__next__)
    monkeypatch.setattr(tuning, "SECONDS_BEFORE_WORKERS", 2)
    monkeypatch.setattr(tuning, "CANDIDATES_BEFORE_PAUSE", 1)
    monkeypatch.setattr(tuning, "PROOF_PER_RESTART", 0)
    found = motifctl.control_sets(network(_NEEDS_LEMMAS), "y=1", method="exact", workers=2)
    assert found.complete and found.sets == [{}] and helping


def test_a_search_does_not_wait_for_workers_to_start(monkeypatch):
    pool = Mock(capacity=lambda: 2)  # none of its tasks ever ends
    monkeypatch.setattr("motifctl.parallel.pool._open", lambda *_: pool)
    monkeypatch.setattr("motifctl.control.search.shared.monotonic", count().__next__)
    monkeypatch.setattr("motifctl.parallel.pool.Tasks.next_ended", Mock(side_effect=AssertionError))
    ask = {"method": "exact", "max_size": 2}
    found = motifctl.control_sets("tlgl", "apoptosis", workers=2, **ask)
    assert pool.submit.called and pool.close.called and found.complete
    assert found.sets == motifctl.control_sets("tlgl", "apoptosis", workers=1, **ask).sets


def test_the_part_of_a_worker_that_dies_is_run_again(monkeypatch):
    monkeypatch.setattr(tuning, "SECONDS_BEFORE_WORKERS", 0)
    others, killed = set(psutil.Process().children()), []

    def learn(self, chosen, outcome, learn=Proposer.learn):
        if len(chosen) == 2 and not killed:
            killed.extend(set(psutil.Process().children()) - others)
            for worker in killed:
                worker.kill()
        learn(self, chosen, outcome)

    monkeypatch.setattr(Proposer, "learn", learn)
    found = motifctl.control_sets("tlgl", "apoptosis", method="exact", max_size=3, workers=2)
    alone = motifctl.control_sets("tlgl", "apoptosis", method="exact", max_size=3, workers=1)
    assert killed and found.complete and found.sets == alone.sets


@pytest.mark.skipif(not hasattr(os, "fork"), reason="the full backstop needs fork")
@pytest.mark.parametrize(
    ("signal", "cause"), [("SIGKILL", "from outside"), ("SIGXCPU", "ulimit -t")]
)
def test_found_sets_survive_the_death_of_the_search(model_file, signal, cause):
    script = f"""if True:
        import os, resource, signal
        from motifctl.cli.app import main
        from motifctl.control.search.proposer import Proposer
        from motifctl.runtime import tuning
        tuning.SECONDS_BEFORE_CHECKPOINTS, tuning.CHECKPOINT_SHARE = 0, float("inf")
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        def learn(self, chosen, outcome, learn=Proposer.learn):
            if len(chosen) == 2:
                os.kill(os.getpid(), signal.{signal})
            learn(self, chosen, outcome)
        Proposer.learn = learn
        main()"""
    words = "control", model_file(chains(2, 2)), "--target", "y=1", "--method", "exact", "--json"
    command = [sys.executable, "-c", script, *words, "--workers", "1"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["sets"], answer["complete"]) == (3, [{"y": 1}], False)
    assert cause in done.stderr


def test_sets_of_six_are_found_whole():
    found = motifctl.control_sets(network(chains(6, 3)), "y=1", method="exact", indirect=True)
    holds = [[(f"{chain}{k}", 1) for k in range(3)] for chain in "abcdef"]
    assert as_set(found.sets) == set(map(frozenset, product(*holds))) and len(found.families) == 1
