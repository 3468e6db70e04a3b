"""Sets of input settings, against plain sets."""

import random
from dataclasses import replace
from itertools import product

from networks import network, seeds

from motifctl import Budget
from motifctl.model.network import Levels
from motifctl.solvers.settings import Settings

GRADED = replace(
    network("X, X | X_2 / X_2, X & X_2 / out, a & b | c & X"),
    levels={"X": Levels(("X", "X_2"), True)},
)


def test_settings_are_counted_and_covered_exactly():
    every, names = Settings.every(GRADED), GRADED.inputs
    rows = [dict(zip(names, values, strict=True)) for values in product((0, 1), repeat=5)]
    rows = [row for row in rows if row["X"] >= row["X_2"]]

    def inside(spaces):
        return [row for row in rows if any(one.items() <= row.items() for one in spaces)]

    for seed in seeds(100):
        rng, found = random.Random(seed), ~every
        spaces = [{n: rng.randrange(2) for n in rng.sample(names, 2)} for _ in range(seed % 6)]
        for space in spaces:
            found |= every.within(space)
        expected, when = inside(spaces), found.when(Budget())
        assert found.count == len(expected)
        assert (~found).count == 24 - len(expected) and inside(when) == expected
        assert all(inside(when[:i] + when[i + 1 :]) != expected for i in range(len(when)))
        assert not found or found.pick() in expected


def test_no_inputs_make_one_setting_and_a_long_cover_is_not_written():
    only = Settings.every(network("a, !a"))
    assert (only.count, only.pick()) == (1, {})
    assert (only.when(Budget()), (~only).when(Budget())) == ([{}], [])
    every = found = Settings.every(network(" / ".join(f"o{i}, a{i} | b{i}" for i in range(600))))
    for i in range(600):
        found -= every.within({f"a{i}": 0, f"b{i}": 0})
    assert found.count == 3**600 and found.when(Budget(), 100) is None
    assert len((~found).when(Budget())) == 600
