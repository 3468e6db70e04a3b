"""Reading variants: tables, data frames, dicts, model files and folders."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest

import motifctl
from motifctl import InputError
from motifctl.formats import variants as reader
from motifctl.formats.variants import read_variants
from motifctl.model.network import Levels

CELL = motifctl.load("cell")
TWO = [("a", {"PTEN": 0, "p53": 1}, {}, 1), ("b", {}, {}, 1)]


def read(given, model=CELL):
    found = read_variants(model, given).variants
    return [(one.name, one.mutant, one.settings, one.weight) for one in found]


@pytest.fixture
def table(tmp_path):
    def write(text, name="v.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "text",
    [
        'name,mutant\na,"PTEN=0,p53=1"\nb,\n',
        "\ufeffCell lines\n\nMutations;Name;Weights\r\nPTEN=0, p53=1;a;1,0\r\nn/a;b;\r\n",
        "line\tPTEN\tp53\na\tKO\toe\nb\tNA\t\n",
        "# name,PTEN,mutant\na,0.00E+00,p53=1\nb,,\n",
        ",,PTEN,p53\n,a,0,1\n,b,,\n",
    ],
)
def test_the_forms_of_a_table(text, table):
    assert read(table(text)) == TWO


def test_a_table_that_could_be_a_matrix_of_edges_is_a_table(table):
    path = table(",".join(["", *CELL.nodes]) + "\npatient" + ",1" * len(CELL.nodes))
    assert read(path) == [("patient", dict.fromkeys(CELL.nodes, 1), {}, 1)]


def test_settings_weights_edges_and_levels(table):
    path = table("name,mutant,set,weight\n'=1+1,AKT->MDM2=0,Damage=1,0.1\n")
    assert read(path) == [("=1+1", {"AKT->MDM2": 0}, {"Damage": 1}, Fraction(1, 10))]
    levels = {"x": Levels(("x", "x2"), is_input=True)}
    graded = replace(motifctl.from_rules({"x": "x", "x2": "x2 & x"}), levels=levels)
    found = read(table("name,x\nko,KO\none,1\noe,OE\n"), graded)
    assert [one[1] for one in found] == [{"x": 0, "x2": 0}, {"x": 1}, {"x": 1, "x2": 1}]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("name,PTEN,tissue\na,0,lung", "are passed over: tissue."),
        ("name,PTEN,akt\na,0,1", "akt; did you mean AKT?"),
        ("name,PTEN,wieght\na,0,1", "did you mean weight?"),
        ("name,mutant\na,PTEN=0\nb # x,p53=0", "only a name, so nothing is changed in: b."),
    ],
)
def test_what_is_passed_over_gets_a_note(text, note, table):
    assert any(one.endswith(note) for one in motifctl.fates(CELL, variants=table(text)).notes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "v.csv: the first row names the columns"),
        ("name,PTNE\na,0", "some nodes; did you mean PTEN?"),
        ("name,pten\na,0", "v.csv:1: no column is mutant, set or a node"),
        ("name,mutant\n", "v.csv:1: there are no variants"),
        ("PTEN,p53\n0,1", "v.csv:1: each row is a variant, and needs a name"),
        ("weight,mutant\n2,PTEN=0", "v.csv:1: each row is a variant, and needs a name"),
        ("name,mutant,mutation\na,,", "v.csv:1: two columns hold mutant"),
        ("name,mutant\n,PTEN=0", "v.csv:2: this row has no name"),
        ("name,mutant\na,PTNE=0", "v.csv:2: cell has no node 'PTNE'; did you mean PTEN?"),
        ("name,mutant\nAKT,PTEN\nRAS,p53", "v.csv:2: cannot read 'PTEN'"),
        ("name,mutant\na,PTEN=0,p53=0", "v.csv:2: a cell has no column"),
        ("name,mutant\na,PTEN=0\na,p53=0", "v.csv:3: two variants are called 'a'"),
        ("name,mutant,set\na,PTEN=0,PTEN=1", "v.csv:2: PTEN is set to both 0 and 1"),
        ("name,PTEN\na,2", "v.csv:2: the cell of PTEN is 0, 1, KO, OE or empty, not '2'"),
        ("name,PTEN\na,1\nTotal,1", "v.csv:3: 'Total' looks like the end of a table"),
        ("name,PTEN,weight\na,0,-1", "v.csv:2: a weight is a number of at least 0"),
        ("name,PTEN,weight\na,0,0", "all weights are 0"),
    ],
)
def test_a_bad_table_gets_one_error_with_its_line(text, cause, table):
    with pytest.raises(InputError) as raised:
        read(table(text))
    assert cause in str(raised.value)


def test_the_limit_is_enforced_before_any_row_is_read(table, monkeypatch):
    assert reader.MOST_VARIANTS >= 10_000
    monkeypatch.setattr(reader, "MOST_VARIANTS", 2)
    for given in table("name,mutant\na,?\nb,?\nc,?"), dict.fromkeys("abc", "?"):
        with pytest.raises(InputError, match="more variants than the limit of 2"):
            read(given)


def test_data_frames():
    pandas = pytest.importorskip("pandas")
    by_node = pandas.DataFrame({"line": ["a", "c", "d", "b"], "PTEN": [0, 1, 1, None]})
    by_node["p53"] = [1, 1, 1, None]
    kept = by_node.iloc[[0, 3]].set_axis([7, 3])  # as filtering leaves an index
    holds = pandas.DataFrame({"name": ["a", "b"], "mutant": [{"PTEN": 0, "p53": 1}, {}]})
    for given in kept, kept.set_index("line"), holds, holds.set_index("name")["mutant"]:
        assert read(given) == TWO
    odd = pandas.DataFrame({"PTEN": [0, 1]}, index=["#1", "b # c"])
    assert read(odd) == [("#1", {"PTEN": 0}, {}, 1), ("b # c", {"PTEN": 1}, {}, 1)]


def test_a_dict_has_holds_or_networks():
    assert read({"a": "PTEN=0,p53=1", "b": {}}) == TWO
    own = CELL.hold("Damage=1").mutate("PTEN=0")
    assert read({7: own}, CELL.hold("Damage=0,Growth=1")) == [
        ("7", {"PTEN": 0}, {"Damage": 1, "Growth": 1}, 1)
    ]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({}, "there are no variants"),
        (5, "give variants as files"),
        ([CELL], "give variants as files"),
        ({"": "PTEN=0"}, "a variant has no name"),
        ({"a": "PTNE=0"}, "in the variant 'a': cell has no node"),
        ({"a": motifctl.load("switch")}, "the nodes of cell, but this one has Diff"),
        ({"a": CELL.upstream(["AKT"])}, "but this one lacks BCL2"),
        ({"a": motifctl.forget_rules(CELL, "AKT")}, "only the model may have unknown rules"),
    ],
)
def test_bad_arguments(given, cause):
    with pytest.raises(InputError, match=cause):
        read(given)


def test_a_folder_has_a_variant_for_each_model(table, tmp_path):
    model = motifctl.from_rules({"a": "b", "b": "a", "c": "a"})
    table("a, b\nb, a\nc, !a\n", "flipped.bnet")
    table("a, b\nb, a\nc, a\n", "same.txt")
    table("Two cell lines.\n", "README.md")
    table("name,mutant\nx,a=0\n")
    found = motifctl.check(model, "c=1", "a=1", variants=tmp_path)
    assert {name: one.permanent for name, one in found.variants.items()} == {
        "flipped": False,
        "same": True,
    }
    assert [one[0] for one in read([tmp_path / "v.csv", tmp_path], model)] == [
        "x",
        "flipped",
        "same",
    ]
    table("a, b\nb, a\nc, d\n", "other.txt")
    with pytest.raises(InputError, match=r"other\.txt: a variant has the nodes of"):
        read(tmp_path, model)


def test_a_batch_notices_that_the_settings_of_a_variant_have_changed(cli, table, tmp_path):
    model = table("node a { logic = a; }\nnode b { logic = a; }\n", "line.bnd")
    table("a.istate = 1;", "line.cfg")
    (tmp_path / "model.bnet").write_text("a, a\nb, a\n")
    words = ["batch", "check", tmp_path / "model.bnet", "--target", "b=1", "--variants", model]
    words += ["--workers", 1, "-o", tmp_path / "rows.jsonl"]
    cli(*words)
    assert list(json.loads((tmp_path / "rows.jsonl").read_text())["result"]["variants"]) == ["line"]
    table("a.istate = 0;", "line.cfg")
    assert cli(*words).status == 2
