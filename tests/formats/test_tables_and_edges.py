"""Models without expressions: CNET's truth tables, SIF's signed edges, and the costs of edges."""

import random
from itertools import product

import pytest
from formats.samples import OTHERS, fixed_points, refusal, states, table
from networks import network

from motifctl import InputError, from_rules, load, load_costs, loads, network_info
from motifctl.model.truth_tables import prime_cover


def lines(text):
    return text.replace(" / ", "\n")


def test_cnet_with_labels():
    text = ".v 2 / .l 1 left / .l 2 right / .n 1 1 2 / 0 1 / 1 0 / .n 2 1 1 / 0 1 / 1 0"
    model = loads(lines(text))
    assert (fixed_points(model, ["left", "right"]), model.notes) == ({"01", "10"}, ())
    assert model.node("x2") == "right"


def test_cnet_rules_are_those_of_their_rows():
    rng = random.Random(0)
    for trial in range(120):
        order = rng.sample(range(1, 5), rng.randint(1, 4))
        rows = {"".join(row): rng.getrandbits(1) for row in product("01", repeat=len(order))}
        if trial % 2:  # only the rows with 1, some of them with a dash
            rows = {"".join(rng.choices("01-", k=len(order))): 1 for _ in range(3)}
        written = [f"{row} {value}" for row, value in rng.sample(list(rows.items()), len(rows))]
        text = [".v 4", f".n 1 {len(order)} {' '.join(map(str, order))}", *written]
        model = loads("\n".join(text + [f".n {node} 1 {node}\n1 1" for node in (2, 3, 4)]))
        assert model.notes == ()
        for state in states(model.nodes):
            values = [str(state[f"x{node}"]) for node in order]
            expected = any(
                value and all(cell in ("-", one) for cell, one in zip(row, values, strict=True))
                for row, value in rows.items()
            )
            assert model.rules["x1"].evaluate(state) == expected


def test_a_whole_table_becomes_a_short_rule_that_names_every_regulator():
    assert sorted(prime_cover(0b11101000, 3)) == ["-11", "1-1", "11-"]
    model = loads(lines(".v 2 / .n 1 2 1 2 / 00 0 / 01 1 / 10 0 / 11 1 / .n 2 0 / 1"))
    assert network_info(model).idle == [("x1", "x1")]


@pytest.mark.parametrize(
    ("text", "rules", "note"),
    [
        (".v 2 / .n 1 0 / .n 2 0 / 0", "x1, x1 / x2, 0", "are inputs: x1."),
        (".v 2 / .n 1 2 1 2 / 00 0 / 11 1 / .n 2 0 / 1", "x1, x1 & x2 / x2, 1", "read as 0: x1."),
        (".v 2 / .l 1 a / .l 2 a / .n 1 0 / 1 / .n 2 0 / 0", "a_1, 1 / a_2, 0", "share a label"),
        (".v 2 / .n 1 2 1 2 / -- 0 / 11 1 / .n 2 0 / 1", "x1, x1 & x2 / x2, 1", "later one counts"),
        (".v 1 / .n 1 1 1 / 0 0 / - 1 / 0 0", "x1, x1", "later one counts: x1."),
        (".v 1 / .n 1 0 / 1 / .e End / Made by hand / 0", "x1, 1", "after .e, on line 4"),
        (".v 1 / # 1 = AP3 / .n 1 1 1 / 0 1", "AP3, !AP3", "names from the comments"),
    ],
)
def test_what_cnet_leaves_open_gets_a_note(text, rules, note):
    model = loads(lines(text))
    assert table(model) == table(network(rules))
    assert [note in one for one in model.notes] == [True]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (".v 999999999 / .n 1 0", "node 2 has no .n line"),
        (".v 1 / .n 1 1 2", "2: nodes are numbered from 1 to 1, not '2'"),
        (".v 1 / .n 1 2 1", "2: .n takes a node"),
        (".v 1 / .n 1 1 1 / 00 1", "3: a row here has 1 of"),
        (".v 1 / .n 1 1 1 / 0 -", "3: a row here has 1 of"),
        (".v 1 / .n 1 1 1 / 0 1 / 0 0", "4: the row 0 has both"),
        (".v 1 / .n 1 0 / .n 1 0", "two rules, on lines 2 and 3"),
        (".v 1 / .l 1 a\a / .n 1 0", "control character"),
        (".v 1 / 0 1", "2: cannot read '0 1'"),
    ],
)
def test_bad_cnet(text, message):
    assert message in refusal(lines(text))


@pytest.mark.parametrize(
    "text",
    [
        "Lig 1 Kin / Lig 1 Pho / Pho -1 Out / Kin 1 Out",
        "Lig\t1\tKin\tPho / Pho\t\N{MINUS SIGN}1\tOut / Kin\t+1\tOut / Out",
        "Lig -> Kin Pho / Pho-|Out # why / Kin->Out",
        "source interaction target / Lig Activates Kin Pho / Pho inhibits Out / Kin + Out",
        "sep=; / ;Target;note;Sign;Source / 1;Kin;a;1,0;Lig / 2;Pho;;1E+00;Lig / "
        "3;Out;b;-1;Pho / 4;Out;;1;Kin",
        "My signalling model v2 / Lig,1,Kin / Lig,1,Pho / Pho,-1,Out / Kin,1,Out",
    ],
)
def test_sif_needs_a_logic(text):
    model = loads(lines(text), logic="or")
    assert fixed_points(model, ["Lig", "Kin", "Pho", "Out"]) == {"0001", "1111"}
    assert "--logic" in refusal(lines(text), format="sif" if "sep=" in text else None)


@pytest.mark.parametrize(("logic", "c"), [("and", "a & !b"), ("or", "a | !b"), ("veto", "a & !b")])
def test_sif_gates_and_lone_nodes(logic, c):
    model = loads(OTHERS["sif"], logic=logic)
    assert table(model) == table(network(f"a, !c / b, a / c, {c} / d, !a & b / e, e"))
    assert "are read as inputs: e." in model.caveats[0] and "AND gates" in model.notes[1]


def test_sif_names_may_hold_spaces_between_tabs():
    model = loads("growth factor\t1\tcell cycle\nb\t1\tcell cycle\nb\t-1\tcell cycle", logic="veto")
    assert model.inputs == ("b", "growth factor") and "both signs" in model.caveats[0]


@pytest.mark.parametrize(
    ("text", "logic", "message"),
    [
        ("a 1 b / b pp c", "or", "2:1: cannot read 'b pp c'"),
        ("a pp b / b 1 c", "or", "1:1: cannot read"),
        ("a 1 / b 1 c", "or", "1:1: cannot read"),
        ("a 1 and1 / and1 1 and2 / and2 1 b", "or", "leads into the gate"),
        ("a 1 b", "xor", "logic is 'and', 'or' or 'veto'"),
        ("a* = b", "or", "--logic is for signed edge lists"),
        ("a,1,b / b,(1),c", "or", "2:1: cannot read"),
        ("a,n/a,b / b,1,c", "or", "1:1: cannot read"),
        ("a,,b / b,1,c", "or", "1:1: cannot read"),
        ("a,1,b / Total,2", "or", "2:1: cannot read"),
        ("a 1 b / ```", "or", "2:1: cannot read"),
        ("a, !b", "or", "--logic is for signed edge lists"),
    ],
)
def test_bad_sif(text, logic, message):
    assert message in refusal(lines(text), logic=logic)


@pytest.mark.parametrize(
    ("text", "rules"),
    [
        ("P\tup-regulates activity\tQ", {"Q": "P"}),
        ("P\tdown-regulates quantity by destabilization\tQ", {"Q": "!P"}),
        ("P up-regulates activity Q R", {"Q": "P", "R": "P"}),
        ("P\t\N{EN DASH}1\tQ / R\tInhibiting\tQ", {"Q": "!P | !R"}),
        ("source,target,weight,sign / A,B,1,-1", {"B": "!A"}),
        ("Weight;From;Type;To;Effect / 1;A;pp;B;inhibition", {"B": "!A"}),
        ("source,target,weight,interaction type / A,B,1,-1", {"B": "!A"}),
        ("A\t1\tB#1 / C\t1\tB#2 # why", {"B#1": "A", "B#2": "C"}),
        ("B#1,1,clone #1 / B#1,-1,clone #2", {"clone #1": '"B#1"', "clone #2": '!"B#1"'}),
        ('source,sign,target / PI3K,1,"PI(3,4,5)P3"', {"PI(3,4,5)P3": "PI3K"}),
        ('PI3K,1,PI(3,4,5)P3 / PI3K,1,"1,2-DAG"', {"PI(3,4,5)P3": "PI3K", "1,2-DAG": "PI3K"}),
        ('"growth factor" 1 "cell cycle"', {"cell cycle": '"growth factor"'}),
        ("Source Target Type / P Q 2 / Q P 2 / P R 1", {"P": "!Q", "Q": "!P", "R": "P"}),
        ("Details,,Values, / source,target,p,sign / A,B,#N/A,-1", {"B": "!A"}),
        ("P Q 2 / Q P 1", {"P": "Q", "Q": "!P"}),
        ("P,Q,-1 / Q,P,activates", {"P": "Q", "Q": "!P"}),
        ("P\t1\tQ / cell death", {"Q": "P", "cell death": '"cell death"'}),
        ("cell death / P\t1\tcell death", {"cell death": "P"}),
        ('Edges, as of May, v2 / to,note,sign,from / Q,"two / lines",-1,P', {"Q": "!P"}),
    ],
)
def test_edge_lists_as_tools_write_them(text, rules):
    assert table(loads(lines(text), logic="or")) == table(from_rules(rules))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,sign,target / Lig,#N/A,Kin / Lig,1,Aux", "2: #N/A is a spreadsheet's error"),
        ("Lig,1,Aux / #REF!,1,Kin", "2: #REF! is a spreadsheet's error"),
        ("Lig,1,Aux / Lig,####,Kin", "2: #### is a spreadsheet's error"),
        ("P\tstimulation\tQ / R\tbimodal\tQ", "'bimodal' is no sign"),
        ("P\t1\tQ / R\tinhibits degradation\tQ", "'inhibits degradation' is no sign"),
        ("source,target,weight / A,B,2", "'2' is no sign"),
        ("Source Target Type / P Q 2 / Q P -1", "'2' is no sign"),
        ("source,target,weight,direction / A,B,1,-1", "2: weight and direction disagree"),
        ("source,target,sign / A,B,1,C", "2: 'C' has no column"),
    ],
)
@pytest.mark.parametrize("logic", ["or", None])
def test_an_edge_that_cannot_be_used_is_named(text, message, logic):
    assert message in refusal(lines(text), logic=logic)


def test_sif_and_cnet_by_their_extension(model_file):
    assert load(model_file("1\t1\t2", "m.sif"), logic="and").edges == [("1", "2")]
    with pytest.raises(InputError, match=r"starts with \.v"):
        load(model_file(".n 1 0", "m.cnet"))


def test_costs_of_edges(model_file):
    def costs(text, model="A, B / B, A & C"):
        return load_costs(model_file(text, "costs.csv"), model_file(model))

    expected = {("A", 1): 2, ("A->B", 0): 0.5, ("C->B", 0): 3, ("C->B", 1): 3}
    assert costs("A -> B,0,0.5 / C->B,,3 / A,1,2") == expected
    assert costs("edge;cost / A->B=0;0,5 / C->B;3 / A=1;2") == expected
    with pytest.raises(InputError, match=r"costs\.csv:2: there is no edge C->A"):
        costs("A,1 / C->A,1")
    mutant = network("A, B / B, A & C").mutate("B=0")
    assert load_costs(model_file("A->B,0,1", "costs.csv"), mutant) == {("A->B", 0): 1}
