"""Limits on the states that may be held, and on the time to find them."""

from dataclasses import replace

import pytest
from brute import Brute, as_set, minimal, spaces_over
from networks import network

import motifctl
from motifctl import Budget, Stop
from motifctl.control.motif.sets import MotifSets
from motifctl.model.network import Levels


@pytest.fixture
def graded():
    """X has the levels 0 to 2, and follows the input s."""
    net = network("s, s / X, s | X_2 / X_2, X & (s | X_2) / y, X & X_2")
    return replace(net, levels={"X": Levels(("X", "X_2"), is_input=False)})


def test_a_multi_valued_node_is_forbidden_or_allowed_as_a_whole(graded):
    assert motifctl.control_sets(graded, "y=0", method="exact", forbid="X").sets == [{"y": 0}]
    found = motifctl.control_sets(graded, "y=1", method="exact", only="X")
    assert found.sets == [{"X_2": 1}]


@pytest.mark.parametrize("transient", [False, True])
@pytest.mark.parametrize("target", ["y=0", "y=1", "X=1,y=0", "s=1,X=0"])
def test_exact_control_counts_a_level_as_one_state(graded, target, transient):
    brute, wanted = Brute(graded), graded.space(target)
    levels = [{}, {"X": 0}, {"X": 1}, {"X_2": 0}, {"X_2": 1}, {"X": 1, "X_2": 0}]
    holds = {other | set(level.items()) for level in levels for other in spaces_over("sy")}
    verdicts = {hold: brute.verdict(graded.space(dict(hold)), wanted) for hold in holds}
    works = {hold for hold, (held, lasts) in verdicts.items() if held and (lasts or not transient)}
    found = motifctl.control_sets(graded, target, method="exact", transient=transient)
    assert as_set(found.sets) == minimal(works)


def test_a_level_given_as_a_number_gets_its_spelling(graded):
    with pytest.raises(motifctl.InputError, match="X=1, X_2=1"):
        graded.hold("X=2")


def test_a_level_that_implies_a_forbidden_one_is_forbidden(graded):
    assert motifctl.control_sets(graded, "y=1").sets == [{"X_2": 1}, {"s": 1}]
    assert motifctl.control_sets(graded, "y=1", forbid="X=1").sets == [{"s": 1}]


def test_an_interrupted_search_does_not_pass_for_one_that_reached_its_limit(monkeypatch):
    budget, search = Budget(), MotifSets._search

    def interrupted(self, circuit):
        for found in search(self, circuit):
            yield found
            if "z" in circuit.names:
                budget.cancel()

    monkeypatch.setattr(MotifSets, "_search", interrupted)
    net = network("y, a | b / z, c | d | e")
    found = motifctl.control_sets(net, "y=1,z=1", limit=2, budget=budget)
    assert found.stopped is Stop.INTERRUPT
    assert found.sets and all(motifctl.check(net, "y=1,z=1", hold).permanent for hold in found.sets)
