"""The reader of rows that all tables share."""

import csv
import io
import random
import re

import pytest

from motifctl import InputError
from motifctl.formats.parsing.numbers import number
from motifctl.formats.table import Table, read_table


@pytest.fixture
def weights(model_file):
    def weight(row):
        if (value := number(row["weight"])) is None:
            raise InputError("a weight is a number")
        return row["node"], value

    columns = {"node": "node|name", "weight": "weight|score"}
    return lambda text: dict(read_table(model_file(text, "w.csv"), columns).each(weight))


@pytest.mark.parametrize(
    "text",
    [
        "node,weight / PI(3,4)P2,1.5 / B#1,-1",
        "# From a paper / # Name\tWeight / PI(3,4)P2\t1,5 / B#1\t\N{MINUS SIGN}1 / ",
        "#Name\tWeight / PI(3,4)P2\t1.5\t# why, and how / B#1\t-1",
        'sep=; / My weights;; / ;; / SCORES;Note;Nodes / 1,5;"two / lines";PI(3,4)P2 / -1;#N/A;B#1',
        'Details,Values / node, note, weight / "PI(3,4)P2", see #3, "1,5" / B#1, #4, -1 # why',
        '"node,weight" / "PI(3,4)P2,1.5" / "node,weight" / "B#1,-1"',
        'node,note,weight / PI(3,4)P2,“a, b”,1.5;; / B#1,5" disc,-1',
        ",node,weight, / 0,PI(3,4)P2,1.5, / ,,, / 1,B#1,-1,",
    ],
)
def test_a_table_however_it_is_saved(weights, text):
    assert weights(text) == {"PI(3,4)P2": 1.5, "B#1": -1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A,1", "w.csv:1: the first row names the columns: node, weight"),
        ("node,weight,score", "w.csv:1: two columns hold weight"),
        ('node,weight,note / A,1,"two / lines" / B,x', "w.csv:4: a weight is a number"),
        ("node,weight / A", "w.csv:2: this row has no weight"),
        ("node,weight / A,1,5", "w.csv:2: a cell has no column"),
        ("A,1 / node,weight / B,2", "w.csv:1: this row stands above the header"),
    ],
)
def test_a_bad_row_is_named(weights, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        weights(text)


@pytest.mark.parametrize(
    "error", ["#N/A", "#REF!", "#DIV/0!", "#NAME?", "#NV", "#WERT!", "#¡REF!", "#N/D", "Err:502"]
)
@pytest.mark.parametrize("row", ["A,{}", "{},1", '"{0}","{0}"'])
def test_an_error_value_is_no_comment(weights, error, row):
    with pytest.raises(InputError, match=re.escape(f"w.csv:3: {error} is a spreadsheet's error")):
        weights(f"node,weight / B,1 / {row.format(error)}")


def test_other_columns_come_with_their_headings():
    table = Table("line,PTEN,p53\nLNCaP,0\n", {"name": "line"}, {"weight": "weight"})
    rows = table.each(lambda row: (row["name"], row["weight"], row.remarks))
    assert rows == [("LNCaP", "", [("PTEN", "0"), ("p53", "")])]


@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_verbatim_table_has_the_cells_that_were_written(delimiter):
    rng = random.Random(0)

    def cell():
        return "".join(rng.choices('ab#(),;"\t\n ', k=rng.randint(0, 5))).strip()

    rows, text = [[cell(), cell(), "end"] for _ in range(500)], io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows([["x", "y", "z"], *rows])
    table = Table(text.getvalue(), {"x": "x", "y": "y"}, verbatim=True)
    assert [row.cells for row in table.rows] == rows


def test_published_tables(corpus):
    studies = corpus.parent / "studies"
    drugs = read_table(studies / "ags/drugpanel", {"drug": "drug|name", "target": "target"})
    assert drugs.each(lambda row: (row["drug"], row["target"]))[-1] == ("5Z", "MAP3K7")
    outputs = read_table(studies / "ags/modeloutputs", {"node": "name", "weight": "weight"})
    assert outputs.each(lambda row: number(row["weight"])) == [1, 1, 1, -1, -1, -1]
    trials = read_table(
        studies / "aba/experiments.tsv", {"node": "observed node"}, {"hold": "perturbation"}
    )
    holds = trials.each(lambda row: row["hold"])
    assert (len(holds), holds[0], holds[4]) == (505, "", "RBOH KO, ROS CA")
