"""Comparisons with levels, `steady`, the wildcard of a start, and attractors as objects."""

import operator
from dataclasses import replace

import pytest
from networks import network

from motifctl import (
    Budget,
    InputError,
    attractors,
    check,
    control_sets,
    fates,
    from_rules,
    load,
    route,
    simulate,
)
from motifctl.attractor_search.targets import read_start, read_target
from motifctl.model.network import Levels

GRADED = replace(
    network("X, I | X_2 / X_2, X & I & J / I, I / J, J / Z, X"),
    levels={"X": Levels(("X", "X_2"), False)},
)
CLOCK = network("s, s / a, s & !a / out, s")
SIGNS = {
    ">=": operator.ge,
    "<=": operator.le,
    "==": operator.eq,
    ">": operator.gt,
    "<": operator.lt,
}


def start(text, model=GRADED):
    return read_start(model, text, Budget())


@pytest.mark.parametrize(
    "form", ["X{}{}", "X {} {}", "X{} {}", 'Z=1 | "X"{}{}', "Z | X {} {}", "(X{} {})"]
)
@pytest.mark.parametrize("sign", SIGNS)
def test_a_comparison_holds_at_the_levels_that_it_says(form, sign):
    for bound in range(3):
        wanted = [SIGNS[sign](level, bound) for level in range(3)]
        if not any(wanted):
            with pytest.raises(InputError, match="has the levels 0 to 2"):
                read_target(GRADED, form.format(sign, bound), Budget())
            continue
        target = read_target(GRADED, form.format(sign, bound), Budget())
        states = [{"X": int(level > 0), "X_2": int(level > 1), "Z": 0} for level in range(3)]
        assert list(map(target.contains, states)) == wanted


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("X>=3", "levels 0 to 2"),
        ("Y>=1", "no node 'Y'"),
        ("X>=high", "compare a node with a level"),
        ("Z | X==on", "compare a node with a level"),
        ("Z | steady", "must be a whole condition"),
        ("steady, Z=osc", "cannot both be steady and oscillate"),
        ("steady, not steady", "cannot both be steady and oscillate"),
    ],
)
def test_a_bad_condition_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_target(GRADED, text, Budget())


def test_steady_is_about_the_whole_network_and_yields_to_a_name():
    assert check(CLOCK, "out=1", "s=1") and not check(CLOCK, "out=1, steady", "s=1")
    assert control_sets(CLOCK, "!steady").sets == [{"s": 1}]
    assert simulate(CLOCK, "steady", hold="s=1,a=0", runs=20).fraction == 1
    assert simulate(CLOCK, "steady", hold="s=1,a=0", release=True, runs=20, steps=50).fraction == 0
    named = CLOCK.with_phenotypes({"rest": "steady", "beat": "!steady"})
    assert [one.phenotypes for one in attractors(named)] == [["rest"], ["beat"]]
    assert check(from_rules({"steady": "0", "a": "!a"}), "!steady").conditions is None
    assert check(CLOCK.with_phenotypes({"steady": "s=1"}), "steady", "s=1")


def test_the_wildcard_is_every_node_that_is_neither_named_nor_fixed():
    wanted = {"I": 0, "X": 1, "X_2": 1, "Z": 0}
    for text in ("X_2=1,*=0", "{* = off, X==2}", {"*": 0, "X_2": 1}):
        read = start(text, GRADED.hold("J=1"))
        assert read.space == wanted and not any("overrides" in note for note in read.notes)
    latches = network("a, a / b, b / c, c")
    for text in ("a=1,*=0", {"a": 1, "*": 0}, "a>=1,*=0"):
        assert simulate(latches, "a=1,b=0,c=0", start=text, runs=20).fraction == 1
    assert len(fates(latches, "a,b,c", start="*=1")) == 1
    with pytest.raises(InputError, match="cannot be a start"):
        start("attractor:1, *=0")
    with pytest.raises(InputError, match="both 0 and 1"):
        start("*=1, *=0")


def test_a_start_is_described_by_its_phenotypes_or_read_outs():
    tlgl = load("tlgl")
    note = "The start has the phenotype leukemia."
    assert note in check(tlgl, "apoptosis", start="attractor:1").notes
    assert note in attractors(tlgl, start="attractor:1").notes
    assert start("attractor:2", CLOCK).notes == ("The start has the read-outs out=1.",)
    assert simulate(CLOCK, "a=0", start="*=0", runs=1).notes == start("attractor:1", CLOCK).notes
    assert start("out=1", CLOCK).notes == ()


def test_an_attractor_is_a_start_and_a_target():
    rest, beat = attractors(CLOCK)
    assert attractors(CLOCK, start=beat).attractors == [beat]
    assert check(CLOCK, beat, start=beat) and not check(CLOCK, beat, start=rest)
    assert control_sets(CLOCK, rest, start=beat, max_size=1).sets == [{"s": 0}]
    assert simulate(CLOCK, rest, start=beat, hold="s=0", runs=20).fraction == 1
    assert route(CLOCK, beat, rest).routes == route(CLOCK, 2, "attractor:1").routes


def test_only_a_fixed_point_may_come_from_another_network():
    rest, beat = attractors(CLOCK)
    assert check(CLOCK.mutate("s=1"), "a=osc", start=rest)
    for other in (CLOCK.mutate("a=0"), network("s, s / a, s & (a | !a) / out, s")):
        with pytest.raises(InputError, match="is no attractor of"):
            check(other, "out=1", start=beat)
    with pytest.raises(InputError, match="not proven"):
        check(CLOCK, replace(rest, proven=False))
