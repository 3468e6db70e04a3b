"""Targets, starts, edge holds and mutants, as they are read."""

import random
import re
from dataclasses import replace
from itertools import product

import pytest

from motifctl import Budget, InputError, attractors, from_rules, load
from motifctl.attractor_search.targets import read_start, read_target
from motifctl.model.extended import with_readout
from motifctl.model.network import Levels

ODD = ["a|b", "f(x)", 'say "hi"', "not", "x,y", "p=q", "u->v"]
NETWORK = from_rules(
    {"A": "B & !C", "B": "A | B", "C": "C", **dict.fromkeys(ODD, "A")},
    phenotypes={"up": "A=1,B=1", "either way": "A=1 | C=1", "beat": "A=osc", "rest": "!up"},
)
GRADED = replace(
    from_rules(
        {"X": "I | X_2", "X_2": "X & I & J", "Y": "X & X_2 | J", "I": "I", "J": "J", "Z": "X"}
    ),
    levels={"X": Levels(("X", "X_2"), False)},
)


def read(text, network=NETWORK):
    return read_target(network, text, Budget())


def random_formula(rng, depth):
    """Return a formula as a target, and as Python."""
    if not depth or rng.random() < 0.2:
        node, value = rng.choice("ABC"), rng.randint(0, 1)
        atoms = [(f"{node}={value}", f"({node}=={value})")] * 4
        return rng.choice([*atoms, ("up", "(A and B)"), ('"either way"', "(A or C)")])
    (left, one), (right, other) = (random_formula(rng, depth - 1) for _ in range(2))
    return rng.choice(
        [
            (f"!{left}", f"(not {one})"),
            (f"({left} & {right})", f"({one} and {other})"),
            (f"({left} OR {right})", f"({one} or {other})"),
        ]
    )


def test_a_formula_means_what_python_makes_of_it_also_when_spelled_out():
    rng = random.Random(1)
    for _ in range(300):
        text, python = random_formula(rng, 3)
        target = read(text)
        again = read(str(target))
        for values in product((0, 1, None), repeat=3):
            space = {node: on for node, on in zip("ABC", values, strict=True) if on is not None}
            states = [dict(zip("ABC", one, strict=True)) for one in product((0, 1), repeat=3)]
            expected = all(eval(python, {}, state | space) for state in states)
            assert target.contains(space) == again.contains(space) == expected, text


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("A=1 | B=0 & C=1", "A=1 | (B=0 & C=1)"),
        ("not A = on and B=1", "A=0, B=1"),
        ("A | !B", "A=1 | B=0"),
        ("{A=1, B=0}", "A=1, B=0"),
        ("a|b=1, f(x)=0,not=1", '"a|b"=1, "f(x)"=0, not=1'),
        ('say "hi"=1, u->v=0', '"say ""hi"""=1, u->v=0'),
        ('"x,y"=1 | "p=q"=0, C=*', '"x,y"=1 | "p=q"=0, C=osc'),
        ("either way, beat", "A=1 | C=1, A=osc"),
        ("rest", "A=0 | B=0"),
        ({"A": "osc", "B": True}, "B=1, A=osc"),
    ],
)
def test_conditions(text, meaning):
    assert str(read(text)) == meaning
    assert read(meaning) == read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("C=1, A=1 & (B=0", "at character 12: this bracket is never closed"),
        ("A=1 |", "at character 5: the formula ends after '|'"),
        ("A=1 | b=0", "at character 7: network has no node 'b'; did you mean B?"),
        ("A=1, B", "the target B needs a value"),
        ("A=1 | B=osc", "B=osc must be a whole condition"),
        ("!beat", "beat is about a whole attractor"),
        ("!attractor:1", "must be a whole condition"),
        ("(A=1, B=0) | C=1", "write & for AND"),
        ("f(x)=1 | A=1", "needs double quotes"),
        ("A=1, A=osc", "cannot both oscillate and stay at 1"),
        ("B->A=1", "is an edge"),
        ("a=osc", "did you mean A?"),
        (" , ", "the target is empty"),
        (["A"], "a target is text"),
    ],
)
def test_a_bad_target_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_only_spaces_are_among_the_plain_phenotypes():
    assert NETWORK.phenotypes == {"up": {"A": 1, "B": 1}}
    assert set(NETWORK.phenotype_targets) == {"up", "either way", "beat", "rest"}


def test_an_oscillating_attractor_as_target_and_start():
    network = load("tlgl")
    first = attractors(network).attractors[0]
    weak, strong = read("attractor:1", network), read("oscillation:1", network)
    assert weak.space == strong.space == first.fixed
    assert (weak.oscillating, strong.oscillating) == ((), ("CTLA4", "TCR"))
    assert "oscillation:1" in weak.notes[0] and not strong.notes
    assert read("attractor:1, TCR=osc", network).oscillating == ("TCR",)
    assert read_start(network, "attractor:1", Budget()).attractor == first
    assert read_start(network, "apoptosis", Budget()).space == {"Apoptosis": 1}
    with pytest.raises(InputError, match="cannot be a start"):
        read_start(network, "TCR=1 | S1P=0", Budget())


def test_the_readout_tells_what_the_fixed_nodes_cannot():
    ring = from_rules({"a": "!c", "b": "a", "c": "b"})  # never visits 010 or 101
    [cycle] = attractors(ring).attractors
    for text, expected in [("!(a=0 & b=1 & c=0)", True), ("!(a=1 & b=1 & c=0)", False)]:
        target = read(text, ring)
        assert target.met_by(cycle) in (None, expected)
        extended, plain = with_readout(ring, target)
        assert [plain.met_by(one) for one in attractors(extended).attractors] == [expected]


def test_an_edge_hold_changes_one_rule():
    held = NETWORK.hold("{C -> A = 0}")
    assert held.held == {"C->A": 0} and held.rules["C"] == NETWORK.rules["C"]
    assert [held.rules["A"].evaluate({"B": on, "C": 1}) for on in (0, 1)] == [0, 1]
    assert NETWORK.intervention('u->v=1, A->u->v=0, "x,y"=1') == {"A->u->v": 0, "u->v": 1, "x,y": 1}


def test_a_node_that_is_cut_off_is_not_fixed_with_the_inputs():
    assert NETWORK.mutate("A->B=0").hold(inputs=1).constants == {"C": 1}


def test_an_ambiguous_edge_gets_quotes():
    network = from_rules({"a": 0, "b": "a", "a->b": "b"})
    key = network.edge_key("a", "b")
    assert key == '"a"->"b"' and network.intervention(f"{key}=1") == {key: 1}
    assert network.hold({key: 1}).constants == {"a": 0, "b": 1}


def test_edges_of_multi_valued_nodes():
    assert GRADED.intervention("X->Y=0") == {"X->Y": 0, "X_2->Y": 0}
    assert GRADED.intervention("X_2->Y=1") == {"X->Y": 1, "X_2->Y": 1}
    assert GRADED.intervention("X->Z=0") == {"X->Z": 0}
    assert GRADED.intervention("I->X=0") == {"I->X": 0, "I->X_2": 0}
    assert GRADED.intervention("J->X=0") == {"J->X_2": 0}


@pytest.mark.parametrize(
    ("hold", "message"),
    [
        ("I->I=0", "I is an input"),
        ("Y->Z=0", "the rule of Z reads X"),
        ("X->X_2=1", "levels of a multi-valued node"),
        ("X->W=1", "no node 'W'"),
    ],
)
def test_an_edge_that_is_not_there_is_refused(hold, message):
    with pytest.raises(InputError, match=message):
        GRADED.intervention(hold)


def test_no_intervention_touches_a_mutation():
    mutant = replace(GRADED, perturbations={"X low": {"X_2": 0}}).mutate("X low", "J->Y=0")
    assert mutant.mutated == mutant.upstream(["Y"]).mutated == {"J->Y": 0, "X_2": 0}
    for hold in ("X_2=0", "X=1", "I->X=0", "J->Y=1"):
        with pytest.raises(InputError, match="fixed by a mutation"):
            mutant.intervention(hold)
    assert mutant.intervention("X->Z=0, Y=1") == {"X->Z": 0, "Y": 1}
    with pytest.raises(InputError, match="did you mean X low"):
        mutant.mutate("x low")
