"""Small networks for tests: written on one line, or random."""

import random

from motifctl import loads


def network(rules):
    """Read .bnet rules separated by ' / '."""
    return loads(rules.replace(" / ", "\n"), format="bnet")


def random_rules(seed, smallest=3, largest=8, xor=0.25):
    """Return .bnet text with inputs, constants, and non-monotone and XOR-like rules."""
    rng = random.Random(seed)
    nodes = [f"n{index}" for index in range(rng.randint(smallest, largest))]

    def literal():
        return rng.choice(["", "", "!"]) + rng.choice(nodes)

    def expression(depth):
        if depth == 0 or rng.random() < 0.2:
            return literal()
        if rng.random() < xor:
            left, right = literal(), expression(depth - 1)
            return f"(({left} & !({right})) | (!({left}) & {right}))"
        operands = [expression(depth - 1) for _ in range(rng.choice([2, 2, 3]))]
        return "(" + rng.choice([" & ", " | "]).join(operands) + ")"

    def rule(node):
        kind = rng.random()
        if kind < 0.04:
            return rng.choice("01")
        return node if kind < 0.1 else expression(rng.choice([1, 1, 2]))

    return "".join(f"{node}, {rule(node)}\n" for node in nodes)


def random_network(seed, smallest=3, largest=8, xor=0.25):
    return loads(random_rules(seed, smallest, largest, xor), format="bnet")
