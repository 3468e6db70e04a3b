"""Phenotype and cost files."""

import random
import re

import pytest
from networks import network

from motifctl import InputError, load, load_costs


@pytest.fixture
def costs(model_file):
    return lambda text: load_costs(model_file(text, "costs.csv"), network("A, B / B, A"))


@pytest.fixture
def phenotypes(model_file):
    return lambda text: load(model_file("A, B"), phenotypes=model_file(text, "fates")).phenotypes


@pytest.mark.parametrize(
    "text",
    [
        "cell death: A=1, B=0 / rest: A=0",
        "# fates /  / cell death :\tB\t=\tOFF,A = true # why / rest:A=0,",
        "Fates of the cell / name;states / cell death;A=1;B=0 / rest;A=0; / ;;",
        '"cell death","A=1, B=0" / "rest: A=0"',
        "\ufeffcell\xa0death\tA=1\tB=0\r / rest\tA=0",
    ],
)
def test_phenotype_files(phenotypes, text):
    assert phenotypes(text) == {"cell death": {"A": 1, "B": 0}, "rest": {"A": 0}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("up: A=1 / down: a=0", "fates:2: model has no node 'a'; did you mean A?"),
        ("up: A=1 / up: A=0", "fates:2: up is defined twice, on lines 1 and 2"),
        ("up: A=1, A=0", "both 0 and 1"),
        ("up: A=2", "can be 0 or 1"),
        ("up: A / down: A=0", "fates:1: cannot read"),
        ("A=1, B=0", "fates:1: cannot read"),
        ("just words", "no phenotypes"),
    ],
)
def test_bad_phenotype_files(phenotypes, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        phenotypes(text)


@pytest.mark.parametrize(
    "row", ["a: Stem & Matur", "a: Stem Mature", "a,Stemm | Matur", "a: (Stem and Diff", "a: b & b"]
)
def test_a_faulty_first_phenotype_is_no_title(model_file, row):
    with pytest.raises(InputError, match=r"fates:1: "):
        load("switch", phenotypes=model_file(f"{row} / b: Stem=1", "fates"))


def test_a_title_that_might_be_a_phenotype_is_a_caveat(model_file):
    model = load("switch", phenotypes=model_file("Fates: my own Stem cells / b: Stem=1", "fates"))
    assert list(model.phenotypes) == ["b"] and "Line 1 of the phenotypes" in model.caveats[0]


def test_rows_of_one_phenotype_below_a_header_are_alternatives(model_file):
    def read(rows):
        return load(model_file("P, Q"), phenotypes=model_file(f"labels,rules / {rows}", "fates"))

    model = read("mixed,P & !Q / on,P / mixed,Q & !P")
    mixed = model.formula_phenotypes["mixed"].formula
    assert [mixed.evaluate({"P": p, "Q": q}) for p in (0, 1) for q in (0, 1)] == [0, 1, 1, 0]
    assert model.phenotypes == {"on": {"P": 1}}
    assert model.caveats == ("The rows of one phenotype are alternatives (OR): mixed.",)
    with pytest.raises(InputError, match="fates:4: all rows of a must stand above b"):
        read("a,P=1 / b,!a / a,Q=1")
    with pytest.raises(InputError, match="fates:3: a has several rows"):
        read("a,P=osc / a,Q=1")


@pytest.mark.parametrize("row", ["Stemm,cheap", "Sten,$5", "X,1e3", "Stem=1,n/a"])
def test_a_faulty_first_cost_is_no_title(model_file, row):
    with pytest.raises(InputError, match=r"costs\.csv:1: "):
        load_costs(model_file(f"{row} / Diff,1", "costs.csv"), "switch")


def test_a_missing_phenotype_file_is_an_error(tmp_path):
    with pytest.raises(InputError, match="gone: no such file"):
        load("tlgl", phenotypes=tmp_path / "gone")


@pytest.mark.parametrize(
    "text",
    [
        "A,1250.5 / B,1,0",
        "node,state,cost / A,,1250.5 / B,ON,0",
        "node,state,cost / A,1250.5 / B,1,0",
        "A,\t1.2505e3 # dear / # free / B=1,\t0",
        "Drug prices / Cost (EUR);Note;Node;State / 1.250,50;dear;A; / ;;; / 0;;B;1",
        ",node,state,cost / 0,A,,1250.5 / 1,B,1.0,0.0",
        "A,1250.5, / B=1,0,",
        "sep=; / A;1250,5; / B;1;0,0",
        "A\t1 250,5 / B\ttrue\t0",
        '"A","","1,250.50" / "B","1","0"',
        '"A,1250.5" / "B,1,0"',
        "what,how,much / A,0,1250.5 / A,1,1250.5 / A,1250.5 / B,1,0",
        "\ufeff,node,state,cost\r / ,A,,1250.5\r / ,B,1,0",
    ],
)
def test_cost_files(costs, text):
    assert costs(text) == {("A", 0): 1250.5, ("A", 1): 1250.5, ("B", 1): 0}


@pytest.mark.parametrize(
    ("text", "cost"),
    [("A,1.250", 1.25), ("A;1,250", 1.25), ("A;1.250 / B;0.5", 1.25), ('A,"1,250" / B,0.5', 1250)],
)
def test_the_file_tells_its_decimal_mark(costs, text, cost):
    assert costs(text)["A", 1] == cost


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,1 / B,2", "costs.csv:1: network has no node 'a'; did you mean A?"),
        ("A,1 / A,0,2", "costs.csv:2: A=0 has another cost on line 1"),
        ("A,-1", "at least 0"),
        ("A,nan", "finite"),
        ("A,1e999", "finite"),
        ("A,cheap / B,1", "costs.csv:1: a cost is"),
        ("A,2,5", "can be 0 or 1"),
        ("A,1, / B,0,3", "may be a state or a cost"),
        ("node,state,cost / A,1", "may be a state or a cost"),
        ("node,state,cost / A,1,", "no cost"),
        ("node,cost / A,1,5", "wider than the header"),
        ("node,direction,cost / A,1,5", "head it 'state'"),
        ('A,"1,250"', "ambiguous"),
        ("A;1.250", "ambiguous"),
        ("node,cost_off,cost_on / A,1,5", "second column of costs"),
        ("node,cost, / A,1,5", "wider than the header"),
        ("node,cost", "no costs"),
    ],
)
def test_bad_cost_files(costs, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        costs(text)


def test_any_text_gives_a_result_or_a_clean_error(costs, phenotypes):
    rng = random.Random(4)
    pieces = ["A", "B", "node", "cost", "state", "A=1", "up:", "A,2", *'01,,;.=:"#-e \t\n\n']
    for read in (costs, phenotypes):
        outcomes = set()
        for _ in range(250):
            try:
                outcomes.add(bool(read("".join(rng.choices(pieces, k=rng.randint(1, 7))))))
            except InputError:
                outcomes.add(False)
        assert outcomes == {True, False}


@pytest.mark.parametrize(
    "row", ["up: a;b=1, c=0", "up: a;b=1; c=0", "up;a;b=1;c=0", 'up: "a;b"=1, c=0', "up: a;b & !c"]
)
def test_a_semicolon_in_a_phenotype_may_belong_to_a_name(model_file, row):
    model_file(row, "model.phenotypes")
    assert load(model_file("a;b, c / c, a;b")).phenotypes == {"up": {"a;b": 1, "c": 0}}
