"""The command `compare`: its tables, its errors and its exit status."""

import csv
import re
from collections import Counter

import pytest

import motifctl

TABLE = """name,set,mutant,hold,expected,how,paper
fed,"Growth=1,Damage=0",,,division,,Smith 2001
no PTEN,Damage=1,PTEN=0,,death,,
treated,Damage=1,PTEN=0,AKT=0,death,Always / sometimes,
"""


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "known.csv").write_text(text)
        return tmp_path / "known.csv"

    return write


def test_a_row_that_disagrees_fails_the_command_and_shows_an_attractor(cli, table, tmp_path):
    answer = cli("compare", "cell", table(TABLE), "--json")
    rows = [(row["name"], row["predicted"], row["agrees"]) for row in answer.json["rows"]]
    assert rows == [
        ("fed", "always", True),
        ("no PTEN", "sometimes", False),
        ("treated", "always", True),
    ]
    assert (answer.status, answer.json["agree"], answer.json["count"]) == (1, 2, 3)
    assert answer.json["rows"][1]["counterexample"]["fixed"]["Death"] == 0
    assert "not read: paper" in answer.json["notes"][0]
    printed = cli("compare", "cell", table(TABLE), "-o", tmp_path / "out.csv").out
    assert "2 of 3 experiments" in printed and "rest: Death=0" in printed
    saved = list(csv.DictReader((tmp_path / "out.csv").open(encoding="utf-8-sig")))
    assert [row["predicted"] for row in saved] == ["always", "sometimes", "always"]
    assert cli("compare", "cell", table(TABLE.replace("death,,", "death,sometimes,"))).status == 0


def test_without_time_every_row_is_undecided(cli, table):
    answer = cli("compare", "cell", table(TABLE), "--timeout", 0, "--json")
    assert (answer.status, answer.json["complete"], answer.json["agree"]) == (3, False, 0)
    assert {(row["predicted"], row["agrees"]) for row in answer.json["rows"]} == {(None, None)}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TABLE.replace("AKT=0", "AKR=0"), "known.csv:4: cell has no node 'AKR'"),
        (TABLE.replace("AKT=0", "PTEN=1"), "known.csv:4: PTEN is fixed by a mutation"),
        (TABLE.replace("division", ""), "known.csv:2: this row has no expected"),
        (TABLE.replace("Always", "often"), "known.csv:4: an outcome is always, sometimes, never"),
        ("name,start,expected\na,attractor:9,death", "known.csv:2: there is no attractor 9"),
        ("name,expected\n", "there are no experiments"),
        ("fed,division\n", "known.csv:1: the first row names the columns"),
        (
            "Intervention,Observed node,Value\nAKT off,Death,ON",
            "known.csv:2: cannot read 'AKT off'",
        ),
        ("Knock-out,Observed node,Value\nAKT,Death,ON", "needs the column Perturbation"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(cli, table, text, cause):
    answer = cli("compare", "cell", table(text))
    assert answer.status == 2 and cause in answer.err


def test_a_frame_is_a_table_and_a_drug_is_a_hold(table):
    frame = pytest.importorskip("pandas").read_csv(table(TABLE.replace("AKT=0", "AKTi")))
    found = motifctl.compare("cell", frame, drugs={"AKTi": "AKT=0,PTEN=1"})
    assert found.rows == motifctl.compare("cell", table(TABLE)).rows and not found
    assert list(found.to_frame()["agrees"]) == [True, False, True]


def test_variants_are_ranked_and_keep_their_mutations(cli, table, tmp_path):
    (tmp_path / "lines.csv").write_text("name,mutant\nnumb,BCL2=1\nplain,\nrestored,PTEN=1\n")
    words = "compare", "cell", table(TABLE), "--variants", tmp_path / "lines.csv"
    answer = cli(*words, "--json")
    assert (answer.status, answer.json["ranking"]) == (1, ["restored", "plain", "numb"])
    assert [one["agree"] for one in answer.json["variants"].values()] == [3, 2, 1]
    assert answer.json["variants"]["restored"]["rows"][1]["fixed"] == {"Damage": 1}
    assert "no PTEN, treated" in cli(*words, "-o", tmp_path / "out.csv").out
    assert (tmp_path / "out.csv").read_text().count("\n") == 10
    rows = [
        {"name": "stays", "set": "Growth=0,Damage=0", "start": "attractor:1", "expected": "death"}
    ]
    found = motifctl.compare("cell", rows, variants={"plain": "", "numb": "BCL2=1"})
    assert [(name, one[0].predicted) for name, one in found.variants.items()] == [
        ("plain", "always"),
        ("numb", "never"),
    ]


def test_with_unknown_rules_a_prediction_is_about_all_completions(cli, table, model_file):
    rows = table('name,set,expected\nboth,"a=1,b=1",c=1\none,"a=1,b=0",c=1\nnone,"a=0,b=0",c=1')
    answer = cli("compare", model_file("c, a & b"), rows, "--unknown", "c", "--json").json
    assert [row["predicted"] for row in answer["rows"]] == ["always", "sometimes", "never"]
    assert answer["rows"][1]["rules"] == {"c": "a & b"}


def test_a_report_shows_each_experiment_and_keeps_its_name_as_text(cli, table, tmp_path):
    rows, path = table(TABLE.replace("fed", "<b>fed")), tmp_path / "r.html"
    assert cli("report", "cell", "--experiments", rows, "--runs", 10, "-o", path).status == 0
    page = path.read_text("utf-8")
    assert re.findall(r'<li class="(\w*agrees)"', page) == ["agrees", "disagrees", "agrees"]
    assert "reproduces 2 of 3 experiments" in page and "<b>fed" not in page


def test_the_published_predictions_for_guard_cells(corpus):
    study = corpus.parent / "studies" / "aba"
    found = motifctl.compare(study / "model.bnet", study / "experiments.tsv")
    with (study / "published.tsv").open() as file:
        values = {row["id"]: row["predict_value"] for row in csv.DictReader(file, delimiter="\t")}
    published = [{1: "ON", 0: "OFF"}.get(float(values[row.name]), "Some") for row in found]
    assert [row.predicted for row in found] == published
    assert (Counter(published), found.agree) == ({"ON": 136, "OFF": 124, "Some": 245}, 278)
