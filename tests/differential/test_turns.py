"""The draws again, with tuning that makes small networks take the turns of large ones."""

import pytest
from differential.draws import draw
from differential.test_draws import compare
from networks import seeds

from motifctl.runtime import tuning

EAGER = {
    "FIRST_TURN": 1,
    "FAVOURED": 10**6,
    "MANY_SUBSPACES": 1,
    "WASTE_WEIGHT": 10**6,
    "IDLE_STAGES": 0,
    "FIRST_ROUTE_COST": 1,
    "WALKS_FOR_A_FATE": 0,
    "FAIR_PART": 0,
    "CALLS_BEFORE_ELIMINATION": 1,
}
SHORT = EAGER | {"FAVOURED": 1, "WALKS_FIRST": 1, "TURN_FOR_BOUNDS": 0}


@pytest.mark.parametrize(
    ("first", "values"), [(40_000, EAGER), (50_000, SHORT)], ids=["eager", "short"]
)
def test_no_answer_depends_on_whose_turn_it_is(monkeypatch, first, values):
    for name, value in values.items():
        monkeypatch.setattr(tuning, name, value)
    for seed in seeds(200):
        if (one := draw(first + seed)).command not in ("screen", "simulate"):
            print(first + seed, one)
            compare(one)
