"""Phenotype files with any target text, and as spreadsheets save them."""

import re

import pytest

from motifctl import InputError, from_rules
from motifctl.formats import phenotypes

NETWORK = from_rules({"A": "B", "B": "A", "f(x)": "A", "L:R": "B"})


def read(text):
    found = NETWORK.with_phenotypes(phenotypes.read(text.replace(" / ", "\n"), NETWORK))
    return {name: str(target) for name, target in found.phenotype_targets.items()}


@pytest.mark.parametrize(
    "text",
    [
        'cell death: A=1, B=0 / odd: "f(x)"=1 | !"cell death", L:R=osc # why',
        '"cell / death","A=1,B=0" / odd,"""f(x)""=1 | !""cell death""",L:R=*',
        'name,states,note / cell death,"A=1,B=0",checked / odd,"""f(x)""=1|A=0|B=1;L:R=osc",x=y',
        'Note;Target;Phenotype / "see: / #3";A=1 & B=0;cell death / '
        ';"""f(x)""=1|A=0|B=1,L:R=*";odd',
        'name;states;note / cell death;A=1,B=0;yes, twice / odd;"f(x)"=1|A=0|B=1,L:R=*;',
        ',name,states / 0,cell death,A=1,B=0 / 1,odd,"f(x)"=1|A=0|B=1,L:R=*',
    ],
)
def test_any_target_in_any_layout(text):
    odd = '"f(x)"=1 | A=0 | B=1, L:R=osc'
    assert read(text) == {"cell death": "A=1, B=0", "odd": odd}


@pytest.mark.parametrize(
    "text", ["first: attractor:1", "first,attractor:1", '"first: attractor:1"']
)
def test_a_numbered_attractor_is_no_title(text):
    assert read(text) == {"first": "attractor:1"}


def test_what_is_written_reads_back():
    network = NETWORK.with_phenotypes({"up": "A=1", "odd": '!up | "f(x)"=0, B=osc'})
    text = "\n".join(phenotypes.write(network.phenotype_targets))
    assert NETWORK.with_phenotypes(phenotypes.read(text, NETWORK)) == network


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("up: A=1 / odd: up | (B=0", "2: in the target 'up | (B=0', at character 6"),
        ("down: !up / up: A=1", "1: in the target '!up'"),
        ("down: not up / up: A=1", "1: down must stand below"),
        ("up,A=1,checked", "no phenotype 'checked'"),
        ("name,states,note / up,A=1,B=0,checked", "no phenotype 'checked'"),
        ('"two / lines",A=1 / up: C=1', "3: network has no node 'C'"),
    ],
)
def test_a_bad_file_is_refused_at_its_line(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)
