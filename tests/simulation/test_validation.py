"""validate and reproduce."""

from dataclasses import replace

import pytest
from networks import network

from motifctl import Simulation, Stop, control_sets, load, reproduce, simulate, validate
from motifctl.simulation.sampling import wilson_interval
from motifctl.verification import paper, reproduction
from motifctl.verification.validation import Kind, judge


@pytest.mark.parametrize("release", [False, True])
@pytest.mark.parametrize("model", ["tlgl", "th"])
def test_every_motif_control_set_forces_its_target(model, release):
    net = load(model)
    results = [
        simulate(net, target, hold=hold, release=release, runs=500)
        for target in net.phenotypes
        for hold in control_sets(net, target).sets
    ]
    assert len(results) == {"tlgl": 12, "th": 14}[model]
    assert {(result.fraction, result.undecided) for result in results} == {(1, 0)}


def test_table_s1_for_apoptosis(cli):
    found = cli("validate", "tlgl", "--target", "apoptosis", "--runs", 1000, "--json").json
    assert found["complete"]
    assert found["baseline"] == pytest.approx(0.62, abs=0.05)
    kinds = [row["kind"] for row in found["rows"]]
    assert (kinds.count("control"), kinds.count("single")) == (9, 9)
    rows = {(row["kind"], *row["hold"].items()): row for row in found["rows"]}
    for key, permanent, transient, verdicts in [
        (("control", ("S1P", 0)), 1, 1, ("yes", "yes")),
        (("block", ("PDGFR", 1)), 0.24, 0.24, ("yes", "yes")),
        (("block", ("TBET", 0)), 0.10, 0.62, ("yes", "no")),
        (("single", ("Ceramide", 1)), 1, 1, ("yes", "yes")),
        (("single", ("RAS", 1)), 0.62, 0.62, ("no", "no")),
    ]:
        row = rows[key]
        assert [row["permanent"], row["transient"]] == pytest.approx(
            [permanent, transient], abs=0.05
        )
        assert row["permanent_change"] == pytest.approx(row["permanent"] / found["baseline"] - 1)
        assert (row["successful"], row["long_term"]) == verdicts


def test_validate_with_the_ode_and_a_hold_of_ones_own(cli):
    options = "--ode", "--runs", 200, "--hold", "Stem=0.1,Signal=0.9"
    outcome = cli("validate", "switch", "--target", "mature", *options)
    given = next(line for line in outcome.out.splitlines() if line.startswith("given"))
    assert given.split()[1:6] == ["Signal=0.9,", "Stem=0.1", "yes", "yes", "100%"]


def test_targets_that_are_certain_or_impossible(cli, model_file):
    certain = validate(network("k, 1 / z, !k"), "z=0", runs=10)
    assert [(row.hold, row.permanent, row.successful) for row in certain.rows] == [({}, 1, "yes")]
    outcome = cli("validate", model_file("k, 1 / z, !k"), "--target", "z=1", "--runs", 10)
    assert outcome.status == 0
    assert "no control set and no blocking state" in outcome.out


def test_runs_that_pass_through_a_blocked_target_are_explained(cli):
    words = "validate", "tlgl", "--target", "apoptosis", "--only", "TBET=0,S1P=1", "--runs", 300
    rows = cli(*words, "--json").json["rows"]
    found = [(row["hold"], row["permanent"] > 0, row.get("oscillates")) for row in rows]
    assert found == [({"S1P": 1}, False, None), ({"TBET": 0}, True, ["Apoptosis"])]
    assert "Oscillates: the node does so in some attractor while held" in cli(*words).out


def test_runs_that_are_merely_too_short_are_not_said_to_oscillate():
    found = validate(network("a, 0 / b, a / c, b"), "c=1", runs=50, steps=1)
    assert found.baseline > 0 and found.baseline_undecided and found.baseline_oscillates is None


def test_a_proof_by_a_weaker_semantics_is_said_to_be_one(cli):
    words = "validate", "switch", "--target", "mature", "--runs", 10, "--method", "exact"
    assert "semantics" not in cli(*words).out
    assert "by the fixed-points semantics" in cli(*words, "--semantics", "fixed-points").out


def test_a_limit_keeps_the_first_rows():
    whole = validate(load("switch"), "mature", runs=50)
    for limit in range(1, len(whole.rows) + 1):
        part = validate(load("switch"), "mature", runs=50, limit=limit)
        assert part.rows == whole.rows[:limit]
        assert part.stopped == (Stop.LIMIT if limit < len(whole.rows) else None)


def outcome(percent, runs):
    interval = wilson_interval(percent / 100, runs)
    hits = round(percent * runs / 100)
    return Simulation(runs=runs, hits=hits, interval=interval, effective_runs=runs)


@pytest.mark.parametrize(
    ("kind", "baseline", "held", "runs", "verdict"),
    [
        (Kind.BLOCK, 48.6, 37.2, 100_000, "yes"),
        (Kind.BLOCK, 48.6, 42, 100_000, "partial"),
        (Kind.BLOCK, 48.6, 45.3, 100_000, "no"),
        (Kind.BLOCK, 2.6, 3.7, 100_000, "no"),
        (Kind.BLOCK, 50, 30, 10, "no"),
        (Kind.SINGLE, 1.3, 6.3, 100_000, "yes"),
        (Kind.SINGLE, 37.9, 76.1, 100_000, "yes"),
        (Kind.SINGLE, 2.6, 3.9, 100_000, "partial"),
        (Kind.SINGLE, 1.3, 1.5, 100_000, "no"),
    ],
)
def test_verdicts(kind, baseline, held, runs, verdict):
    assert judge(kind, outcome(held, runs), outcome(baseline, runs)) == verdict


def test_tables_1_and_2_differ_only_as_known(cli):
    outcome = cli("reproduce", "--table", "1,2", "--json")
    assert outcome.status == 0
    differences = [
        (one["target"], one["kind"], *one["hold"].items())
        for one in outcome.json["sets"]
        if one["agreement"] != "agrees"
    ]
    assert sorted(differences) == [
        ("Th2", "block", ("IL21", 0)),
        ("Th2", "block", ("IL21R", 0)),
        ("Th2", "block", ("RORGT", 0)),
        ("Th2", "block", ("RORGT", 1)),
        ("Treg", "control", ("GATA3", 0), ("IL10", 0), ("IL21", 0), ("IL23R", 0), ("TBET", 0)),
        ("apoptosis", "block", ("P2", 0)),
        ("leukemia", "block", ("P2", 0)),
        ("leukemia", "block", ("P2", 1)),
    ]


def only(monkeypatch, table, hold, **printed):
    """Cut a table down to the first row of a hold, and change its printed figures."""
    row = next(row for row in paper.printed_rows(table) if row.hold == hold)
    rows = [row._replace(percentages=row.percentages | printed)]
    monkeypatch.setattr(reproduction, "printed_rows", lambda _: rows)


@pytest.mark.parametrize(
    ("table", "hold", "agreement"),
    [
        ("S1", "SPHK1=1", "known"),
        ("S2", "STAT1=0", "agrees"),
        ("S3", "Fas=0", "agrees"),
        ("S4", "FOXP3=0", "agrees"),
        ("S5", "SPHK1=0", "agrees"),
        ("S6", "SPHK1=0", "agrees"),
        ("S7", "Ceramide=0.4,PDGFR=0.6", "known"),
    ],
)
def test_a_row_of_each_table(monkeypatch, table, hold, agreement):
    only(monkeypatch, table, hold)
    result = reproduce(table, effort="quick")
    assert result.agree
    assert [row.permanent.agreement for row in result.rows] == [agreement]


def test_an_unexplained_figure_fails_even_where_a_reason_is_on_file(cli, monkeypatch):
    only(monkeypatch, "S2", "STAT1=0", transient=45.0)
    outcome = cli("reproduce", "--table", "s2", "--quick")
    assert outcome.status == 1
    assert "DIFFERS" in outcome.out


def test_a_missing_control_set_fails(monkeypatch):
    def all_but_one(*arguments, **options):
        found = control_sets(*arguments, **options)
        return replace(found, sets=list(found.sets)[1:])

    monkeypatch.setattr(reproduction, "control_sets", all_but_one)
    assert reproduce("1").failed


def test_tolerances_follow_the_runs():
    few, many = (reproduction.tolerance("S1", 50, outcome(50, runs)) for runs in (1000, 100_000))
    assert (few, many) == pytest.approx((6.4, 0.94), abs=0.05)
    assert reproduction.tolerance("S3", 0, outcome(0, 25_000)) == 2


def test_bad_usage_and_no_time(cli):
    assert cli("reproduce", "--table", "S8").status == 2
    assert cli("reproduce", "--quick", "--full").status == 2
    assert cli("reproduce", "--timeout", 0).status == 3
