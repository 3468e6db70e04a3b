import csv
import io

import pytest

import motifctl
from motifctl import Budget, InputError, Stop, from_rules, screen
from motifctl.campaigns.journal import Journal
from motifctl.model.network import Levels, Network

RULES = {"s": "s", "m": "s", "y": "!m", "z": "y"}

# Written by the first release. Every later one must resume from these very bytes.
VERSION_1 = """\
hold,permanent,transient,fraction,low,high,hits,runs,undecided,status,message,target,steps,seed,seal
m=0,yes,no,1.000000,0.996173,1.000000,1000,1000,0,ok,,y=1,100,0,screen1-9f321fa3bcb1-57aeaacf-3ef6c138-8aad6154
m=1,no,no,0.000000,0.000000,0.003827,0,1000,0,ok,,y=1,100,0,screen1-9f321fa3bcb1-57aeaacf-3ef6c138-355fd6ba
s=0,yes,yes,1.000000,0.996173,1.000000,1000,1000,0,ok,,y=1,100,0,screen1-9f321fa3bcb1-57aeaacf-3ef6c138-23253ab0
s=1,no,no,0.000000,0.000000,0.003827,0,1000,0,ok,,y=1,100,0,screen1-9f321fa3bcb1-57aeaacf-3ef6c138-2fdfc07d
"""


def small(**options):
    defaults = {"only": "s,m", "runs": 1000, "steps": 100, "workers": 1}
    return screen(from_rules(RULES), options.pop("target", "y=1"), **defaults | options)


def proofs(network, target, **options):
    return screen(network, target, runs=0, workers=1, **options)


@pytest.fixture
def stored(tmp_path):
    path = tmp_path / "screen.csv"
    path.write_text(VERSION_1)
    return path


@pytest.fixture
def no_workers(monkeypatch):
    """Make a screen name the holds that it would compute, and compute none."""
    asked = []
    monkeypatch.setattr(
        "motifctl.campaigns.screen.run_tasks",
        lambda _, tasks, *__: asked.extend(one.hold for one in tasks if one.label),
    )
    return asked


def test_single_holds_that_force_apoptosis(cli):
    answer = cli("screen", "tlgl", "--target", "apoptosis", "--runs", 0, "--json").json
    forcing = [row["hold"] for row in answer["rows"] if row["permanent"]]
    off = ["PDGFR", "SPHK1", "S1P", "MEK", "ERK", "IL2RB", "IL2RBT", "STAT3", "MCL1", "IL15"]
    on = ["Ceramide", "BID", "DISC", "Caspase", "Apoptosis"]
    assert (answer["complete"], len(answer["rows"])) == (True, 120)
    assert {state for hold in forcing for state in hold.items()} == {
        *((node, 0) for node in off),
        *((node, 1) for node in on),
    }


def test_rows_are_those_of_check_and_simulate_whatever_the_workers():
    network = from_rules(RULES | {"y": "!m & (y | w)", "w": "!w"})
    effort = {"runs": 200, "steps": 6, "seed": 7}
    found = screen(network, "y=1", size=2, workers=2, **effort)
    assert len(found.rows) == 5 * 4 // 2 * 4
    assert found.baseline == motifctl.simulate(network, "y=1", **effort).fraction
    for row in found.rows:
        verdict = motifctl.check(network, "y=1", row.hold)
        runs = motifctl.simulate(network, "y=1", hold=row.hold, **effort)
        assert (row.permanent, row.transient) == (verdict.permanent, verdict.transient)
        assert (row.fraction, row.undecided) == (runs.fraction, runs.undecided)
        assert row.interval == pytest.approx(runs.interval)


def test_impossible_and_redundant_levels_are_skipped():
    rules = from_rules({"x1": "x1", "x2": "x1 & x2"}).rules
    network = Network(rules, levels={"x": Levels(("x1", "x2"), False)})
    assert [row.hold for row in proofs(network, "x1=1", size=2).rows] == [{"x1": 1, "x2": 0}]


def test_limit():
    network = from_rules(RULES)
    assert proofs(network, "y=1", limit=8).complete
    cut = proofs(network, "y=1", limit=3)
    assert (len(cut.rows), cut.stopped) == (3, Stop.LIMIT)


def test_a_huge_screen_stops_on_time_with_what_it_has(tmp_path):
    network = from_rules({f"x{i}": f"x{i}" for i in range(3000)})
    output = tmp_path / "pairs.csv"

    def stop_once_begun(_):
        if output.exists() and output.read_text().count("\n") > 5:
            budget.cancel()

    budget = Budget(progress=stop_once_begun)
    found = proofs(network, "x0=1", size=2, output=output, budget=budget)
    assert found.stopped is Stop.INTERRUPT
    assert len(found.rows) == output.read_text().count("\n") - 1


def test_a_hold_that_ran_out_of_time_is_tried_again(tmp_path):
    output, network = tmp_path / "out.csv", from_rules(RULES)
    rushed = proofs(network, "y=1", output=output, task_timeout=0)
    assert rushed.stopped is Stop.TIME
    assert {(row.status, row.permanent) for row in rushed.rows} == {("timeout", None)}
    again = proofs(network, "y=1", output=output)
    assert (again.complete, again.resumed) == (True, 0)
    assert [row["status"] for row in csv.DictReader(io.StringIO(output.read_text()))] == ["ok"] * 8


def test_a_torn_file_is_completed_to_the_same_bytes(tmp_path):
    output = tmp_path / "out.csv"
    first = small(output=output)
    whole = output.read_bytes()
    output.write_bytes(whole[:-130])
    second = small(output=output)
    assert (second, second.resumed, output.read_bytes()) == (first, 2, whole)


def test_a_file_of_the_first_release_resumes(stored, no_workers):
    found = small(output=stored)
    assert [(row.hold, row.permanent, row.transient, row.hits) for row in found.rows] == [
        ({"m": 0}, True, False, 1000),
        ({"m": 1}, False, False, 0),
        ({"s": 0}, True, True, 1000),
        ({"s": 1}, False, False, 0),
    ]
    assert (no_workers, stored.read_text()) == ([], VERSION_1)


def test_a_last_line_may_be_torn_anywhere(stored, no_workers):
    last = VERSION_1.splitlines()[-1]
    for lost in range(1, len(last) + 1):
        stored.write_text(VERSION_1[: -1 - lost])
        assert small(output=stored).resumed == 3
        assert no_workers.pop() == {"s": 1}
        assert stored.read_text() == VERSION_1.replace(f"{last}\n", "")


def test_a_file_may_be_cut_inside_its_header(stored, no_workers):
    header = VERSION_1.splitlines()[0]
    for kept in range(1, len(header) + 1):
        stored.write_text(header[:kept])
        assert small(output=stored).resumed == 0
        assert stored.read_text() == f"{header}\n"


def resaved(text, delimiter=",", **options):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter, **options).writerows(csv.reader(io.StringIO(text)))
    return buffer.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        resaved(VERSION_1, quoting=csv.QUOTE_ALL).encode("utf-8-sig"),
        resaved(VERSION_1, "\t").encode("utf-16"),
        resaved(VERSION_1, ";").replace(".", ",").replace(";1000;", ";1.000;").encode(),
        f"My screen,,\n\n{VERSION_1},,,\n".encode(),
        "\n".join(",".join(line.split(",")[::-1]) for line in VERSION_1.splitlines()).encode(),
    ],
    ids=["quoted", "utf-16", "german", "titled", "reordered"],
)
def test_a_file_that_a_spreadsheet_saved_resumes(stored, no_workers, content):
    expected = small(output=stored).rows
    stored.write_bytes(content)
    assert (small(output=stored).rows, no_workers) == (expected, [])


def test_a_users_title_and_column_are_kept(stored):
    header, first, *rest = VERSION_1.splitlines()
    stored.write_text("\n".join(["For Monday", f"{header},idea", f"{first},try it", *rest[:-1]]))
    small(output=stored)
    assert stored.read_text().splitlines()[:3] == [
        "For Monday",
        f"{header},idea",
        f"{first},try it",
    ]
    assert stored.read_text().count("\n") == 6


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"target": "y=0"}, "another target"), ({"seed": 1}, "seed"), ({"runs": 5}, "other runs")],
)
def test_a_file_of_other_options_is_refused(stored, options, cause):
    with pytest.raises(InputError, match=cause):
        small(output=stored, **options)
    assert stored.read_text() == VERSION_1


def test_a_file_of_another_model_is_refused(stored):
    with pytest.raises(InputError, match="another model"):
        screen(from_rules(RULES).hold("s=1"), "y=1", steps=100, output=stored)
    assert stored.read_text() == VERSION_1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("s, s\nm, s\n", "not the file of a screen"),
        (VERSION_1.replace("m=1,no", "m=1,yes"), ":3: this row has been changed"),
        (VERSION_1.replace("screen1", "screen2"), "later release"),
        (VERSION_1 + "checked by me", ":6: this row has no valid seal"),
    ],
)
def test_a_file_that_is_not_as_it_was_written_is_refused(stored, content, cause):
    stored.write_text(content)
    with pytest.raises(InputError, match=cause):
        small(output=stored)
    assert stored.read_text() == content


def test_two_runs_cannot_share_a_file(stored):
    pytest.importorskip("fcntl")
    with Journal(stored, [".csv"]), pytest.raises(InputError, match="another run"):
        small(output=stored)


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    network = from_rules({"@SUM(1)": '"-κ"', "-κ": '"-κ"'})
    output = tmp_path / "out.csv"
    first = proofs(network, {"@SUM(1)": 1}, output=output)
    text = output.read_text(encoding="utf-8-sig")
    cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row]
    assert "'-κ=0" in cells
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)
    output.write_bytes(text.replace("'", "").encode() + "'-κ".encode()[:-1])
    again = proofs(network, {"@SUM(1)": 1}, output=output)
    assert (again.rows, again.resumed) == (first.rows, 4)


@pytest.mark.parametrize(
    "options",
    [
        "--runs -1",
        "--workers 0",
        "--task-timeout -1",
        "--only nobody",
        "-o no/such.csv",
        "-o a.xlsx",
    ],
)
def test_bad_options(cli, options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, out, err = cli("screen", "tlgl", "--target", "apoptosis", *options.split())
    assert (status, out, err.count("\n"), list(tmp_path.iterdir())) == (2, "", 1, [])


def test_the_table_puts_what_works_first(stored, no_workers):
    lines = motifctl.to_text(small(output=stored)).splitlines()
    assert lines[0] == "Of 4 holds, 2 proven to force y=1 while held, and 1 also after release."
    assert [line.split()[:4] for line in lines[4:6]] == [
        ["s=0", "yes", "yes", "100%"],
        ["m=0", "yes", "no", "100%"],
    ]
