"""Questions that were once slow. Each must end within so many checks of its budget.

The bounds are two to three times what is needed.
"""

from unittest.mock import patch

import fake_clock
import pytest
from networks import network

import motifctl
from motifctl import Budget
from motifctl.runtime.budget import Turn

INPUTS = 40
SETTINGS = 2**INPUTS
SILENT = 3 ** (INPUTS // 2)  # the settings of `sensor` in which no gate is open
LATCH = "on, signal | echo / echo, on & !i0 / pulse, on & !pulse"


def within(checks, analysis, *arguments, **options):
    with fake_clock.counting(1), patch("motifctl.runtime.tuning.SECONDS_TO_MARK", None):
        result = analysis(*arguments, **options, budget=Budget(checks))
    assert result.stopped in (None, motifctl.Stop.LIMIT)
    return result


def sensor(core=LATCH):
    """A core behind a signal, which is on if any pair of inputs opens its gate."""
    pairs = range(0, INPUTS, 2)
    gates = [f"gate{i}, i{i} & !i{i + 1}" for i in pairs]
    return network(" / ".join([*gates, f"signal, {' | '.join(f'gate{i}' for i in pairs)}", core]))


def ring(size):
    return network(" / ".join(f"x{i}, x{(i - 1) % size}" for i in range(size)))


def test_turns_nest_and_count_the_work_of_shares():
    budget = Budget()
    with Turn(budget, 100) as outer:
        with Turn(budget, 10) as short:
            budget.share(0.5).spend(11)
        with Turn(budget, 1000) as long:
            budget.spend(90)
    assert (short.is_over, long.is_over, outer.is_over) == (True, False, True)
    budget.spend(10**9)


def test_walks_give_way_where_an_attractor_avoids_the_motifs():
    twins = (
        "a, !a & !b | c / b, !a & !b | c / c, a & b / p, !p & !q | r / q, !p & !q | r / r, p & q"
    )
    net = network(f"{twins} / out, a | q")
    options = {"duration": "temporary", "start": "attractor:4", "method": "exact", "workers": 1}
    assert within(180_000, motifctl.control_sets, net, "out=0 | a=1, a=osc", **options).sets == []


def test_no_route_is_sought_past_an_input_that_nothing_can_change():
    twins = "a & b | !a & !b"
    net = network(f"i, i / j, j / k, k / a, {twins} / b, {twins} / latch, latch & a")
    fixed = [one.fixed for one in motifctl.attractors(net)]
    start = 1 + fixed.index(dict.fromkeys(net.nodes, 1))
    found = within(1000, motifctl.route, net, start, "b=osc, j=0", on="edges", max_size=3)
    assert found.routes == []  # no hold on an edge changes an input


def test_one_trap_space_refutes_a_step_to_any_attractor_outside_it():
    latches = network(" / ".join(f"x{i}, y{i} / y{i}, x{i} / z{i}, x{i} & y{i}" for i in range(3)))
    found = within(6000, motifctl.route, latches, 1, "z0=1, z1=1, z2=1", duration="instant")
    assert found.cost == 6


def test_a_cheap_chain_does_not_wait_for_a_dear_direct_way(monkeypatch):
    monkeypatch.setattr("motifctl.runtime.tuning.FIRST_ROUTE_COST", 1)
    net = network("a, a / b, a & b / c, b & c")
    assert within(600, motifctl.route, net, 1, "c=1", max_size=1).cost == 3


def test_a_ring_takes_no_work_for_each_of_its_nodes():
    assert within(300, motifctl.route, ring(2000), 1, "x0=1", limit=1).cost == 1
    assert within(200, motifctl.blocking_states, ring(2000), "x0=1").proven == [True] * 2000
    options = {"on": "edges", "limit": 1, "workers": 1}
    assert within(300, motifctl.control_sets, ring(2000), "x0=1", **options).count == 1


@pytest.mark.parametrize(
    ("core", "inner"),
    [
        (LATCH, [{"echo": 0}, {"on": 0}]),
        # The signal turns both nodes on, so `on` lies on a cycle but is never a motif.
        ("on, (on | echo) & signal / echo, echo | signal", [{"echo": 0}]),
    ],
)
def test_blocking_does_not_go_through_the_settings(core, inner):
    states = within(12_000, motifctl.blocking_states, sensor(core), "on=1").states
    found = [one for one in states if not min(one).startswith("i")]
    assert found == inner
    assert len(states) - len(found) == 2 * INPUTS


def test_a_count_from_a_start_does_not_go_through_the_settings():
    # Without a signal and with i0=0, the latch can be set by a gate that starts open, or stay off.
    found = within(20_000, motifctl.attractors, sensor(), start="on=0, echo=0", count=True)
    assert found.count == SETTINGS + SILENT * 2 // 3


def test_robustness_and_fates_do_not_go_through_the_settings():
    found = within(30_000, motifctl.control_sets, sensor(), "on=1", min_robustness=0.5, workers=1)
    assert (found.sets, found.robustness) == ([{}], [1 - SILENT / SETTINGS])
    fates = within(30_000, motifctl.fates, sensor(), nodes=["on"], start="on=0, echo=0").fates
    assert {one.nodes["on"]: one.settings for one in fates} == {
        0: SILENT,
        1: SETTINGS - SILENT // 3,
    }


def test_temporary_control_does_not_go_through_the_gates():
    options = {"duration": "temporary", "start": "on=0, echo=0", "max_size": 2, "workers": 1}
    found = within(5000, motifctl.control_sets, sensor(), "on=1", **options)
    # A pair of inputs, or i0=0 or i1=0 with a gate, the signal or a node of the latch.
    assert found.count == INPUTS // 2 + 2 * (INPUTS // 2 + 3)


@pytest.mark.parametrize(
    ("model", "count"), [("143", 33_595_651_584), ("254", 512), ("256", 510_432)]
)
def test_published_counts_with_free_inputs(corpus, model, count):
    found = within(
        500_000, motifctl.attractors, motifctl.load(corpus / f"{model}.bnet"), count=True
    )
    assert found.count == count


def test_the_routes_of_the_tumour_model(corpus):
    tumour = motifctl.load(corpus / "065.bnet")
    found = within(100_000, motifctl.route, tumour, 2, "attractor:7", duration="instant")
    assert (found.count, found.cost) == (11, 4)
