"""Drugs, variants and the other options together, on the command line and on a tiny model."""

from xml.etree import ElementTree

import pytest

import motifctl
from motifctl.cli.commands import blank_fields
from motifctl.runtime import tuning

FILES = {
    "m.bnet": "a, a\nb, b\nc, c\ny, a | b\n",
    "drugs.csv": 'drug,targets\ndual,"a=0,b=0"\nother,c=0\n',
    "lines.csv": "name,mutant\nplain,\nlost,a=0\nstuck,b=1\n",
    "seen.csv": "name,set,expected\non,a=1,y=1\noff,a=0,y=0\n",
}


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return lambda words: cli(*words.split())


def test_an_answer_names_the_drugs_that_are_held(run):
    ask = "check m.bnet --target y=0 --drugs drugs.csv --hold dual,c=1"
    assert run(ask).out.startswith("Does holding dual, c=1 force y=0?")
    assert run(f"{ask} --json").json["treatment"] == ["dual"]
    found = run("fates m.bnet --drugs drugs.csv --hold dual --mutant a=1 --json").json
    assert "dual holds b=0." in found["notes"]


def test_in_a_variant_the_parts_of_a_hold_are_its_drugs(run):
    ask = "check m.bnet --target y=0 --drugs drugs.csv --variants lines.csv --minimal --hold"
    assert run(f"{ask} dual").out.startswith("Does holding dual force y=0 in 3 variants?")
    found = run(f"{ask} dual,other --json").json["variants"]
    assert [one.get("smaller_parts") for one in found.values()] == [["dual"], ["dual"], None]
    # Half of the drug would do where b is 0, but there is no such half.
    assert run(f"{ask} dual --set b=0 --json").json["variants"]["plain"]["minimal"] is True


def test_a_batch_compares_each_model_with_the_last_file(run, tmp_path):
    (tmp_path / "n.bnet").write_text("a, a\ny, a\n")
    ask = "batch compare m.bnet n.bnet seen.csv --workers 1 -o rows.jsonl --json"
    rows = run(ask).json["rows"]
    assert [(row["status"], row["result"]["agree"]) for row in rows] == [("refuted", 1), ("ok", 2)]
    (tmp_path / "seen.csv").write_text("name,set,expected\non,a=1,y=0\n")
    assert run(ask).status == 2  # the stored rows are those of another table
    assert "table of experiments" in run("batch compare m.bnet").err


def test_the_model_needs_no_start_or_rates_if_each_variant_has_its_own(run, tmp_path):
    (tmp_path / "one.bnet").write_text("a, 1\ny, y\n")
    for name, (rate, start) in {"fast": (100, 1), "slow": (1e-9, 0)}.items():
        (tmp_path / f"{name}.bnd").write_text(
            f"node a {{ rate_up = {rate}; rate_down = 0; }} node y {{ logic = y; }}"
        )
        (tmp_path / f"{name}.cfg").write_text(f"a.istate = 0; y.istate = {start}; max_time = 1;")
    ask = "one.bnet --variants fast.bnd --variants slow.bnd --start file --workers 1 --json"
    rows = run(f"screen {ask} --target a=1 --only y=0 --rates file --runs 20").json["rows"]
    assert {row["variant"]: row["fraction"] for row in rows} == {"fast": 1, "slow": 0}
    found = run(f"control {ask} --target y=1 --min-share 0.5").json
    assert (found["sets"], found["works_in"]) == ([{}], [["fast"]])


def test_a_table_does_not_replace_the_certificate(run, tmp_path):
    refused = run("control m.bnet --target y=0 --certificate out.csv -o ./out.csv")
    assert refused.status == 2 and not (tmp_path / "out.csv").exists()


@pytest.mark.parametrize(
    ("words", "keys"),
    [
        ("control --target y=0 --drugs drugs.csv --certificate c.json", "treatments certified"),
        ("block --target y=0 --variants lines.csv", "sets share works_in"),
        ("check --target y=0 --variants=lines.csv", "variants share"),
        ("check --target y=0 --minimal --environments", "minimal robustness"),
        ("fates --variants lines.csv --score y", "variants"),
        ("simulate --nodes y --score y --runs 1", "levels distribution score"),
    ],
)
def test_a_partial_answer_has_the_keys_that_its_flags_add(run, words, keys):
    blank = blank_fields(words.split())
    partial, whole = (run(f"{words} m.bnet --json {more}").json for more in ("--timeout 0", ""))
    assert not partial["complete"]
    assert set(keys.split()) <= blank.keys() <= partial.keys() & whole.keys()


def test_a_search_and_a_check_agree_on_the_loop_of_a_variants_input():
    model, free = motifctl.from_rules({"a": "a | b", "b": "b"}), {"a": "a", "b": "b"}
    ask = {"drugs": {"cut": "a->a=0"}, "variants": {"free": motifctl.from_rules(free)}}
    assert motifctl.check(model, "a=0", "cut", **ask).failed
    assert motifctl.control_sets(model, "a=0", **ask).sets == []


def test_the_variants_with_a_partial_answer_are_named(run):
    shown = run("fates m.bnet --nodes y --variants lines.csv --limit 1").out
    assert "The answer is partial for plain, lost." in shown


def test_a_search_says_if_no_drug_is_left_to_try(run):
    assert "No drug is tried" in run("control m.bnet --target y=0 --drugs drugs.csv --on edges").out


def test_rates_may_be_a_data_frame():
    pandas = pytest.importorskip("pandas")
    rates = pandas.DataFrame({"node": ["a", "b"], "up": [1e3, 0], "down": [1, 1]})
    found = motifctl.simulate({"a": "1", "b": "1"}, nodes="a,b", start="*=0", rates=rates, runs=9)
    assert found.levels == {"a": 1, "b": 0}


def test_no_note_points_to_a_flag_that_is_given(run, tmp_path):
    (tmp_path / "m.bnd").write_text(
        "node a { logic = a; } node b { rate_up = a ? 2 : 0; rate_down = a ? 0 : 3; }"
    )
    (tmp_path / "m.cfg").write_text("a.istate = 1;")
    ask = "simulate m.bnd --nodes b --runs 1"
    for more in ("", "--json", "--variants m.bnd"):
        plain, given = run(f"{ask} {more}"), run(f"{ask} {more} --start file --rates file")
        for pointer in ("without --start file", "only with --rates file"):
            assert pointer in plain.err and pointer not in given.err + given.out


def test_a_search_says_if_a_hold_undoes_what_a_variant_has_fixed():
    model = motifctl.from_rules({"a": "b", "b": "b", "y": "a"})
    found = motifctl.control_sets(model, "y=1", variants={"null": model.hold("a=0")}, indirect=True)
    assert found.sets == [{"a": 1}]
    assert "Holding a overrides what is fixed in some variants" in found.notes[-1]


def test_fates_use_the_time_that_is_left_before_they_give_up(monkeypatch):
    monkeypatch.setattr(tuning, "FIRST_PROOF_SHARE", 1e-15)
    rules = {"a": "b & !c", "b": "d", "c": "d", "d": "!d"}
    found = motifctl.fates(rules, "a", update="synchronous", budget=motifctl.Budget(1e6))
    assert found.complete and [fate.nodes for fate in found] == [{"a": 0}]


@pytest.mark.filterwarnings("ignore:Glyph")
def test_runs_in_variants_say_how_long_the_hold_lasts_also_in_a_picture(run, tmp_path):
    (tmp_path / "odd.csv").write_text("name,mutant\nbe\x1bll,a=0\nplain,\n")
    ask = "simulate m.bnet --nodes y --variants odd.csv --runs 2 --hold a=1 --duration instant"
    found = run(f"{ask} -o bars.svg")
    assert found.status == 0 and "holding a=1 for an instant." in found.out
    assert ElementTree.parse(tmp_path / "bars.svg").getroot().tag.endswith("svg")
