"""Factoring keeps what each space makes sure of each rule."""

import random

from brute import spaces_over
from networks import network, seeds

from motifctl import Budget
from motifctl.circuit.circuit import wire
from motifctl.circuit.factoring import factored
from motifctl.circuit.reduction import Reduction


def test_a_factored_circuit_evaluates_as_before_in_every_space():
    saved = 0
    for seed in seeds(12):
        rng, nodes = random.Random(seed), "abcde"

        def term(rng=rng, nodes=nodes):
            chosen = rng.sample(nodes, rng.randint(2, 4))
            return " & ".join(rng.choice(["", "", "!"]) + node for node in chosen)

        rules = [f"{node}, " + " | ".join(f"({term()})" for _ in range(20)) for node in nodes]
        before = wire(network(" / ".join(rules)), {}, Budget())
        after = factored(before, Budget())
        saved += sum(map(len, before.operands)) - sum(map(len, after.operands))
        for space in spaces_over(nodes):
            old, new = (
                Reduction.substitution(one, one.atoms(dict(space))) for one in (before, after)
            )
            for atom in range(2 * len(nodes)):
                assert old.sure[before.support(atom)] == new.sure[after.support(atom)]
    assert saved > 0
