"""The contract of the analysis commands: keys, statuses, limits and messages."""

import pytest
from networks import network

import motifctl
from motifctl import Budget, Stop
from motifctl.attractor_search.complex_attractors import _Search
from motifctl.attractor_search.stabilized import StabilizedNodes
from motifctl.runtime import listing
from motifctl.runtime.budget import OutOfBudget

APOPTOSIS = ["--target", "apoptosis"]
COMMANDS = {
    "info": ([], {"nodes", "edges", "inputs"}),
    "motifs": ([], {"motifs"}),
    "traps": ([], {"count", "spaces"}),
    "diagram": ([], {"nodes", "edges", "sequences"}),
    "attractors": ([], {"count", "attractors"}),
    "control": (APOPTOSIS, {"sets"}),
    "block": (APOPTOSIS, {"states"}),
    "check": ([*APOPTOSIS, "--hold", "S1P=0"], {"permanent", "transient", "counterexample"}),
    "explain": (APOPTOSIS, {"motifs", "subsets"}),
}


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_prints_a_table_or_its_keys(cli, command):
    options, keys = COMMANDS[command]
    table, data = cli(command, "tlgl", *options), cli(command, "tlgl", *options, "--json")
    assert (table.status, table.err, data.status, data.err) == (0, "", 0, "")
    assert "---" in table.out and data.json["complete"] is True and keys <= data.json.keys()


@pytest.mark.parametrize("command", [name for name in COMMANDS if name != "info"])
def test_without_time_each_command_is_partial_and_keeps_its_keys(cli, command):
    options, keys = COMMANDS[command]
    data = cli(command, "tlgl", *options, "--timeout", "0", "--json")
    assert data.status == 3 and data.json["complete"] is False and keys <= data.json.keys()
    assert "time ran out" in cli(command, "tlgl", *options, "--timeout", "0").out


def test_the_keys_of_nodes_edges_and_attractors(cli):
    diagram = cli("diagram", "th", "--json").json
    assert {"id", "fixed"} <= diagram["nodes"][0].keys()
    assert diagram["edges"][0].keys() == {"from", "to", "motif"}
    attractor = cli("attractors", "th", "--json").json["attractors"][0]
    assert {"fixed", "oscillating", "state", "motif_avoidant", "proven"} <= attractor.keys()
    assert "spaces" not in cli("traps", "th", "--count", "--json").json


@pytest.mark.parametrize(
    ("command", "key"),
    [
        ("motifs", "motifs"),
        ("traps", "spaces"),
        ("diagram", "nodes"),
        ("attractors", "attractors"),
        ("control", "sets"),
        ("block", "states"),
        ("explain", "motifs"),
    ],
)
def test_a_limit_is_a_finished_but_incomplete_answer(cli, command, key):
    options = COMMANDS[command][0]
    cut = cli(command, "tlgl", *options, "--limit", "2", "--json")
    assert (cut.status, len(cut.json[key]), cut.json["complete"]) == (0, 2, False)
    for limit in ("0", "99"):
        assert cli(command, "tlgl", *options, "--limit", limit, "--json").json["complete"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--target", "apoptosys"], "did you mean apoptosis?"),
        (["--target", "s1p=0"], "did you mean S1P?"),
        (["--target", "S1P"], "needs a value"),
        (["--target", ""], "target is empty"),
        (["--target", "attractor:0"], "numbered 1 to 3"),
        ([*APOPTOSIS, "--forbid", "SPHK"], "did you mean SPHK1?"),
        ([*APOPTOSIS, "--only", "S1P=2"], "can be 0 or 1"),
        ([*APOPTOSIS, "--max-size", "-1"], "at least 0"),
        ([*APOPTOSIS, "--timeout", "-1"], "time limit"),
        ([*APOPTOSIS, "--max-memory", "lots"], "500M"),
        ([*APOPTOSIS, "--max-cycle", "5"], "cycles engine"),
        ([*APOPTOSIS, "--method", "exact", "--engine", "cycles"], "does not use"),
        ([*APOPTOSIS, "--method", "fvs"], "oscillates (in CTLA4, TCR)"),
    ],
)
def test_a_slip_gets_one_message(cli, arguments, cause):
    outcome = cli("control", "tlgl", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err and outcome.err.count("\n") == 1


def test_costs_order_the_table_which_marks_direct_holds(cli, tmp_path):
    costs = tmp_path / "costs.csv"
    costs.write_text("node;state;cost\nMature;;9\nSignal;1;0,5\nStem;0;2\n")
    question = ["control", "switch", "--target", "mature", "--costs", costs]
    found = cli(*question, "--json").json
    assert found["sets"] == [{"Diff": 1, "Signal": 1}, {"Signal": 1, "Stem": 0}, {"Mature": 1}]
    assert found["costs"] == [1.5, 2.5, 9]
    assert [line for line in cli(*question).out.splitlines() if "holds a target node" in line] == [
        "3     1     9  Mature=1          holds a target node"
    ]


def test_check_fails_on_the_test_that_was_asked_for(cli):
    def status(hold, *more):
        return cli("check", "tlgl", *APOPTOSIS, "--hold", hold, *more).status

    assert [status("TBET=1"), status("MEK=0"), status("MEK=0", "--transient")] == [1, 0, 1]


@pytest.mark.parametrize(("command", "key"), [("traps", "spaces"), ("attractors", "attractors")])
def test_a_list_too_long_to_keep_is_streamed_whole(cli, monkeypatch, command, key):
    kept = cli(command, "switch", "--json").json
    monkeypatch.setattr(listing, "_MOST_CELLS_KEPT", 60)
    streamed = cli(command, "switch", "--json").json
    assert streamed.pop(key) != [] and streamed == {k: v for k, v in kept.items() if k != key}
    assert sorted(map(str, cli(command, "switch", "--json").json[key])) == sorted(
        map(str, kept[key])
    )


def give_up(*_, **__):
    raise OutOfBudget(Stop.TIME)


def test_an_unsettled_attractor_is_marked_and_its_count_bounded(cli, monkeypatch):
    monkeypatch.setattr(_Search, "_reach", give_up)
    listed = cli("attractors", "unstable", "--json")
    assert listed.status == 3 and listed.json["bounds"] == [1, 2]
    assert [one["proven"] for one in listed.json["attractors"]] == [True, False]
    assert "Between 1 and 2" in cli("attractors", "unstable", "--count").out


def test_without_a_proof_control_keeps_the_longer_sequence(monkeypatch):
    # With s=0, C stays off whatever t is, but only reachability shows that.
    rules = "A, !A & !B / B, !A & !B / s, s / t, t / C, (A & B & t) | s"
    assert motifctl.control_sets(network(rules), "C=0").sets == [{"s": 0}]
    monkeypatch.setattr(StabilizedNodes, "_refute", give_up)
    found = motifctl.control_sets(network(rules), "C=0")
    assert (found.sets, found.stopped) == ([{"s": 0, "t": 0}], Stop.UNPROVEN)
    assert any("kept longer" in note for note in found.notes)
    verdict = motifctl.check(network(rules), "C=0", "s=0")
    assert (verdict.permanent, verdict.stopped) == (None, Stop.UNPROVEN)


class Countdown(Budget):
    """Runs out at a chosen check, so that every place of stopping gets its turn."""

    def __init__(self, checks):
        super().__init__()
        self.checks = checks

    def check(self):
        self.checks -= 1
        if self.checks < 0:
            raise OutOfBudget(Stop.TIME)


@pytest.mark.parametrize(
    ("analysis", "items"),
    [
        (lambda n, b: motifctl.stable_motifs(n, all=True, budget=b), lambda r: r.motifs),
        (lambda n, b: motifctl.trap_spaces(n, budget=b), lambda r: r.spaces),
        (
            lambda n, b: motifctl.succession_diagram(n, budget=b),
            lambda r: [x.fixed for x in r.nodes if x.leaf],
        ),
        (
            lambda n, b: motifctl.attractors(n, budget=b),
            lambda r: [x for x in r.attractors if x.proven],
        ),
        (lambda n, b: motifctl.attractors(n, count=True, budget=b), lambda r: list(range(r.count))),
        (lambda n, b: motifctl.control_sets(n, "C=0,a=1", budget=b), lambda r: r.sets),
        (
            lambda n, b: motifctl.control_sets(
                n, "C=0,a=1", method="exact", transient=True, budget=b
            ),
            lambda r: r.sets,
        ),
        (lambda n, b: motifctl.blocking_states(n, "C=0,a=1", budget=b), lambda r: r.states),
        (lambda n, b: motifctl.explain(n, "a=1", budget=b), lambda r: r.motifs + (r.subsets or [])),
        (
            lambda n, b: motifctl.check(n, "C=0", "s=0", budget=b),
            lambda r: [x for x in enumerate((r.permanent, r.transient)) if x[1] is not None],
        ),
    ],
)
def test_wherever_the_budget_ends_what_is_returned_is_true(analysis, items):
    net = network(
        "A, !A & !B / B, !A & !B / s, s / C, (A & B) | s / "
        "a, (!a & !b) | c / b, (!a & !b) | c / c, a & b"
    )
    counter = Countdown(10**9)
    whole = items(analysis(net, counter))
    checks = 10**9 - counter.checks
    for allowed in range(0, checks, 1 + checks // 40):
        partial = analysis(net, Countdown(allowed))
        assert all(item in whole for item in items(partial)), allowed
        assert not partial.complete or items(partial) == whole, allowed
        assert motifctl.to_text(partial) and motifctl.to_json(partial)


def test_every_public_name_is_there_and_documented():
    assert all(getattr(motifctl, name).__doc__ for name in motifctl.__all__)


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("control tlgl --target S1P=0 --target=Apoptosis=1", "give --target once"),
        ("control tlgl --target S1P=0, Apoptosis=1", "commas and no spaces"),
    ],
)
def test_states_that_are_not_joined_are_refused(cli, words, advice):
    status, out, err = cli(*words.split())
    assert (status, out) == (2, "") and advice in err


def test_short_help(cli):
    assert "--target" in cli("control", "-h").out


@pytest.mark.parametrize("command", ["attractors", "traps"])
def test_a_cut_list_claims_shared_states_only_for_its_own_rows(cli, command):
    assert "Fixed in all of these: " in cli(command, "th", "--limit", "2").out
