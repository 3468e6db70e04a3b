"""The commands control, block, check, route and explain: pages, JSON keys and exit statuses."""

import csv
from xml.etree import ElementTree

import pytest

import motifctl
from motifctl.control.motif.commitment import Commitment

STATUS = {"complete", "stopped", "notes"}

# Damage kills through p53, unless growth has turned AKT on.
CELL = "Damage, Damage / Growth, Growth / p53, Damage / AKT, Growth / Death, p53 & !AKT"
# With Go on, A and B cycle.
CYCLE = "Go, 1 / A, Go & !B / B, A"
# Attractors 1, 2 and 3 have no latch, the first and both latches on.
LATCHES = "a, a2 / a2, a / b, a & b2 / b2, b"
# One input with the levels 0, 1 and 2.
GRADED = """<sbml xmlns:qual="http://www.sbml.org/sbml/level3/version1/qual/version1"><model>
<qual:listOfQualitativeSpecies><qual:qualitativeSpecies qual:id="X" qual:maxLevel="2"/>
</qual:listOfQualitativeSpecies></model></sbml>"""
# A latch, and twenty nodes that follow it one after the other.
CASCADE = "n0, m / m, n0 / Food, Food / " + " / ".join(f"n{i + 1}, n{i}" for i in range(20))


@pytest.fixture
def ask(cli, model_file):
    """Run a command on some rules, with options that are parted by blanks."""

    def run(command, rules, options, *more):
        path = model_file(rules, "model.sbml" if rules == GRADED else "model.bnet")
        return cli(command, path, *options.split(), *more)

    return run


def page(outcome):
    """Return what was printed as one line, however it was wrapped."""
    return " ".join(outcome.out.split())


def rows(outcome):
    """Return the words of each row of the first table."""
    lines = outcome.out.split("\n\n")[1].splitlines()
    return [line.split() for line in lines[2:]]


# Which sets are found


def test_a_limit_gives_the_smallest_allowed_vertex_set(ask):
    options = "--target y=1 --method fvs --forbid a=0 --limit 1 --json"
    outcome = ask("control", "a, b & c / b, a / c, a / y, y", options)
    assert (outcome.status, outcome.json["sets"]) == (0, [{"a": 1, "y": 1}])


@pytest.mark.parametrize("method", ["motif", "fvs", "exact"])
def test_implied_levels_do_not_count_towards_the_size(ask, method):
    found = ask("control", GRADED, f"--target X=0 --max-size 1 --method {method} --json").json
    assert found["sets"] == [{"X": 0}] and found["complete"]
    assert found["notes"][0].startswith("X is an input.")


def test_only_does_not_allow_the_levels_that_its_states_imply(ask):
    found = ask("control", GRADED, "--target X=1 --only X_2=1 --method exact --json").json
    assert found["sets"] == [{"X_2": 1}]


def test_explain_lists_no_subsets_if_a_stage_cannot_be_judged(ask, monkeypatch):
    rules, options = "a, b / b, a / c, d / d, c / y, a | c & !c", "--target y=1 --json"
    assert ask("explain", rules, options).json["subsets"] == [[{"a": 1, "b": 1}]]

    def undecided(self, stage):
        self.unproven += 1
        return False

    monkeypatch.setattr(Commitment, "commits", undecided)
    outcome = ask("explain", rules, options)
    assert (outcome.status, outcome.json["subsets"], outcome.json["complete"]) == (3, [], False)
    assert "No set of motifs" not in ask("explain", rules, "--target y=1").out


# Notes


@pytest.mark.parametrize("method", ["exact", "fvs"])
def test_an_engine_without_effect_gets_a_note(ask, method):
    options = f"--target b=1 --method {method} --json"
    plain, outcome = (
        ask("control", LATCHES, options),
        ask("control", LATCHES, options, "--engine=sat"),
    )
    assert outcome.status == 0 and outcome.json["sets"] == plain.json["sets"] != []
    assert ["engine has no effect" in note for note in outcome.json["notes"]] == [True]


def test_a_limit_on_check_gets_a_note(ask):
    outcome = ask("check", LATCHES, "--target a=1 --hold a=1 --limit 1")
    assert outcome.status == 0 and "--limit has no effect" in outcome.out


@pytest.mark.parametrize(
    ("command", "options"),
    [("control", ""), ("control", "--method exact"), ("check", "--hold Damage=1")],
)
def test_a_held_input_must_last(ask, command, options):
    text = page(ask(command, CELL, f"--target p53=1 {options}"))
    assert "Damage is an input." in text and "the new value must last" in text


def test_a_set_may_undo_set_with_a_note_but_never_a_mutant(ask):
    options = "--target Death=1 --method exact --max-size 1 --indirect --inputs 0 --json"
    undone = ask("control", CELL, options, "--set", "p53=0").json
    assert undone["sets"] == [{"p53": 1}]
    assert "p53 overrides" in undone["notes"][0] and "--mutant" in undone["notes"][0]
    assert ask("control", CELL, options, "--mutant", "p53=0").json["sets"] == []
    assert ask("check", CELL, "--target Death=1 --mutant p53=0 --hold p53=1").status == 2


def test_a_hold_that_stops_a_cycle_keeps_its_attractor_but_not_its_oscillation(ask):
    kept = ask("check", CYCLE, "--target attractor:1 --hold B=0")
    assert kept.status == 0 and "the oscillation may stop" in page(kept)
    assert "oscillation:1" in kept.out
    lost = ask("check", CYCLE, "--target oscillation:1 --hold B=0 --json")
    assert (lost.status, lost.json["permanent"], lost.json["transient"]) == (1, False, True)


@pytest.mark.parametrize(
    ("options", "demand"),
    [
        ("", "in all 4 settings of the inputs. For sets that work in a share of them, give --min-"),
        ("--min-robustness 0.75", "in at least 75.0% of the 4 settings"),
        ("--transient", "both while it is held and after its release"),
        ("--duration temporary", "and then released"),
        ("--duration instant --start Damage=0", "from Damage=0, if its nodes are flipped"),
        ("--semantics trap-spaces", "by the trap-spaces semantics"),
    ],
)
def test_no_set_comes_with_all_that_was_asked_of_one(ask, options, demand):
    outcome = ask("control", CELL, f"--target Death=1 --method exact --only AKT=0 {options}")
    assert outcome.status == 0 and page(outcome).startswith("There is no control set")
    assert demand in page(outcome)
    assert ("--min-robustness" in outcome.out) == ("--min-robustness" not in options)


# control


def test_robust_sets_come_with_their_settings(ask):
    options = "--target Death=1 --method exact --knockouts --min-robustness 0.5"
    found = ask("control", CELL, options, "--json").json
    assert (found["sets"], found["robustness"]) == ([{"AKT": 0}], [0.5])
    assert found["when"] == [[{"Damage": 1}]] and found.keys() >= STATUS
    assert rows(ask("control", CELL, options)) == [["1", "1", "AKT=0", "50.0%", "Damage"]]


def test_the_empty_set_is_named_and_says_how_to_do_better(ask, tmp_path):
    table = tmp_path / "sets.csv"
    outcome = ask("control", CELL, "--target Death=1 --method exact --min-robustness 0.2 -o", table)
    assert "25.0% of them: Damage and not Growth" in page(outcome)
    assert "raise --min-robustness" in page(outcome)
    (row,) = csv.DictReader(table.read_text().splitlines())
    assert (row["hold"], row["size"], row["robustness"]) == ("nothing", "0", "0.25")


@pytest.mark.parametrize(
    ("duration", "sets", "words"),
    [
        ("permanent", [{"a": 1}, {"a2": 1}], "for as long as it is held"),
        ("temporary", [{"a": 1}, {"a2": 1}], "and then released"),
        ("instant", [{"a": 1, "a2": 1}], "let go at once"),
    ],
)
def test_a_start_and_a_duration_are_stated(ask, duration, sets, words):
    options = f"--target a=1 --method exact --start attractor:1 --duration {duration}"
    found = ask("control", LATCHES, options, "--json").json
    assert (found["sets"], found["start"], found["duration"]) == (sets, "attractor:1", duration)
    text = page(ask("control", LATCHES, options))
    assert "reached from attractor:1" in text and words in text


def test_edges_can_be_found_and_checked(ask):
    found = ask("control", CELL, "--target Death=0 --method exact --on edges --json").json
    edges = [{"AKT->Death": 1}, {"Damage->p53": 0}, {"Growth->AKT": 1}, {"p53->Death": 0}]
    assert found["sets"] == edges
    assert ask("check", CELL, "--target Death=0 --hold p53->Death=0").status == 0
    assert ask("check", CELL, "--target Death=0 --hold p53->Death=1").status == 1


@pytest.mark.parametrize("semantics", ["trap-spaces", "fixed-points"])
@pytest.mark.parametrize("command", ["control --method exact", "check"])
def test_a_weaker_semantics_says_what_it_overlooks(cli, command, semantics):
    name, *options = f"{command} --target A=1".split()
    outcome = cli(name, "unstable", *options, "--semantics", semantics)
    assert outcome.status == 0 and semantics in outcome.out
    assert "This semantics overlooks" in page(outcome)
    assert "overlooks" not in cli(name, "unstable", *options).out


@pytest.mark.parametrize(
    "options",
    [
        "--method motif --start attractor:1",
        "--method motif --on edges",
        "--method motif --hold b=1",
        "--method fvs --min-robustness 0.5",
        "--method exact --min-robustness 0",
        "--method exact --on edges --duration instant",
        "--method exact --semantics trap-spaces --start attractor:1",
    ],
)
def test_senseless_options_are_refused(ask, options):
    outcome = ask("control", LATCHES, f"--target a=1 {options}")
    assert (outcome.status, outcome.out) == (2, "") and outcome.err.startswith("error:")


@pytest.mark.parametrize(
    "command", ["control", "block", "check", "explain", "route --start=attractor:1"]
)
def test_a_long_target_is_called_as_it_was_typed(ask, command):
    name, *options = command.split()
    text = page(ask(name, CASCADE, "--inputs 0 --target attractor:2", *options))
    assert "attractor:2" in text and "n19=1, n2=1" not in text


# block


def test_proven_candidates_come_first(ask):
    found = ask("block", CELL, "--target p53=1 --json").json
    assert (found["states"], found["proven"]) == ([{"Damage": 0}], [True])
    rules = "a, a / z, z / y, z | a & z"
    found = ask("block", rules, "--target y=1 --json").json
    assert found["proven"][-1] and not found["proven"][0] and not any(found["forces"])
    assert rows(ask("block", rules, "--target y=1"))[0][:3] == ["1", "z=0", "proven:"]


def test_exact_blocking_does_not_claim_the_opposite(ask):
    assert ask("block", CYCLE, "--target A=1 --method exact --json").json["sets"] == [{}]
    assert "may still pass through" in page(ask("block", CYCLE, "--target A=1 --method exact"))
    arrest = ask("block", CYCLE, "--target A=osc --method exact --knockouts --indirect")
    assert [row[2] for row in rows(arrest)] == ["B=0", "Go=0"] and "pass" not in arrest.out


# check


def test_check_gives_the_environments(ask):
    options = "--target Death=1 --hold AKT=0 --environments"
    outcome = ask("check", CELL, options, "--json")
    assert (outcome.status, outcome.json["robustness"]) == (1, 0.5)
    assert outcome.json["when"] == [{"Damage": 1}]
    assert "50.0% of the 4 settings: Damage." in page(ask("check", CELL, options))


def test_check_shows_what_a_hold_forces(ask):
    options = "--target Death=0 --hold Damage=0"
    assert ask("check", CELL, options, "--json").json["chain"] == [{"p53": 0}, {"Death": 0}]
    assert "in turn: p53=0, Death=0." in page(ask("check", CELL, options))


@pytest.mark.parametrize(("duration", "status"), [("temporary", 0), ("instant", 1)])
def test_the_duration_picks_the_test_that_counts(ask, duration, status):
    options = f"--target a=1 --hold a=1 --start attractor:1 --duration {duration} --json"
    outcome = ask("check", LATCHES, options)
    assert outcome.status == status and outcome.json["permanent"] and outcome.json["transient"]
    assert outcome.json.get("instant") is (False if status else None)


def test_check_shows_the_escape(ask):
    options = "--target a=1 --hold a=1 --start attractor:1 --duration instant"
    found = ask("check", LATCHES, options, "--json").json
    assert (found["origin"], found["path"]) == ({"a": 1, "a2": 0, "b": 0, "b2": 0}, [{"a": 0}])
    text = page(ask("check", LATCHES, options))
    assert "can lead there: a=0." in text and "in the state a=1, a2=0, b=0, b2=0." in text


@pytest.mark.parametrize("semantics", ["asynchronous", "trap-spaces", "fixed-points"])
def test_a_large_counterexample_leads_with_the_miss_and_the_inputs(ask, semantics):
    rules = f"{CASCADE} / Fed, Food"
    options = f"--target n20=0,Fed=0 --hold m=0 --semantics {semantics}"
    lines = ask("check", rules, options).out.splitlines()
    assert [line for line in lines if not line.startswith("Updating")][-3:] == [
        "Where it misses: Fed=1",
        "Inputs: Food=1",
        "Fixed: Fed=1, Food=1; 22 others at 0",
    ]


# route

DETOUR = "--start attractor:1 --target b=1 --max-size 1 --only a=1,b=1"


def test_a_route_leads_through_another_attractor(ask):
    found = ask("route", LATCHES, DETOUR, "--json").json
    assert found["routes"] == [[{"hold": {"a": 1}, "to": 2}, {"hold": {"b": 1}, "to": 3}]]
    assert (found["cost"], found["count"], found["complete"]) == (2, 1, True)
    outcome = ask("route", LATCHES, DETOUR)
    assert outcome.status == 0
    assert rows(outcome) == [
        ["1", "1", "a=1", "attractor", "2"],
        ["1", "2", "b=1", "attractor", "3"],
    ]


def test_no_route_names_the_limits(ask):
    outcome = ask("route", LATCHES, DETOUR, "--steps=1")
    assert outcome.status == 0 and "1 held state in each step, at most 1 step." in page(outcome)
    found = ask("route", LATCHES, DETOUR, "--steps=1", "--json").json
    assert (found["cost"], found["routes"]) == (None, [])
    assert ask("route", LATCHES, "--start attractor:3 --target b=1 --json").json["cost"] == 0


def test_a_route_is_saved_as_a_table(ask, tmp_path):
    assert ask("route", LATCHES, DETOUR, "-o", tmp_path / "route.csv").status == 0
    saved = (tmp_path / "route.csv").read_text().splitlines()
    assert saved == ["route,step,hold,to,a,b", "1,1,a=1,2,1,", "1,2,b=1,3,,1"]


def test_a_route_is_saved_as_a_picture(ask, tmp_path):
    assert ask("route", LATCHES, DETOUR, "--no-caption", "-o", tmp_path / "route.svg").status == 0
    texts = {one.text for one in ElementTree.parse(tmp_path / "route.svg").findall(".//{*}text")}
    assert texts >= {"Attractor 1", "Attractor 2", "Attractor 3", "Hold", "a=1", "b=1"}


@pytest.mark.parametrize("options", ["-o route.txt", "--no-caption", "-o route.csv --no-caption"])
def test_a_route_refuses_what_it_cannot_write(ask, tmp_path, monkeypatch, options):
    monkeypatch.chdir(tmp_path)
    assert ask("route", LATCHES, f"{DETOUR} {options}").status == 2
    assert not list(tmp_path.glob("route.*"))


# explain


def test_explain_answers_first_and_says_when_a_driver_set_works(ask):
    text = page(ask("explain", LATCHES, "--target b=1"))
    assert text.startswith("Every sequence with all the motifs of a row leads to b=1:")
    assert "{b=1} {b2=1} after a=1, a2=1" in text
    assert "in the stage where the motif first appears" in text


def test_the_frame_names_the_empty_set():
    pytest.importorskip("pandas")
    found = motifctl.control_sets(motifctl.from_rules({"a": "1"}), "a=1")
    assert found.to_frame()["hold"].tolist() == ["nothing"]
