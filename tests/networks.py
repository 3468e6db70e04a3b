"""Small networks for tests: written on one line, or random."""

import os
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


def seeds(count):
    """The seeds of a property test: `count`, times the variable MOTIFCTL_SEEDS."""
    return range(count * int(os.environ.get("MOTIFCTL_SEEDS", "1")))


# Cores with an attractor outside every motif, an incomplete oscillation, and two attractors
# in one minimal trap space.
_CORES = [
    ["{a} & {b} | !{a} & !{b}", "{a} & {b} | !{a} & !{b}"],
    ["!{a} & !{b} | {c}", "!{a} & !{b} | {c}", "{a} & {b}"],
    ["!{a} & !{b}", "!{a} & !{b}", "{a} & {b}"],
    ["!{a} & !{b}", "!{a} & !{b}", "{c} & !({a} & {b}) | !{c} & {a} & {b}"],
]


def unusual_network(seed, smallest=3, largest=10):
    """A network rich in XOR-like rules; most have an unusual core, often under a regulator."""
    rng = random.Random(seed)
    rules = dict(
        line.split(", ") for line in random_rules(seed, smallest, largest, 0.5).splitlines()
    )
    if rng.random() < 0.7:
        chosen = rng.sample(sorted(rules), 3)
        signs = [rng.choice(["", "!"]) for _ in chosen]
        names = {
            key: f"({sign}{node})" for key, sign, node in zip("abc", signs, chosen, strict=True)
        }
        for node, sign, template in zip(chosen, signs, rng.choice(_CORES), strict=False):
            rule = template.format(**names)
            if rng.random() < 0.25:
                rule = f"({rule}) {rng.choice('&|')} {rng.choice(sorted(rules))}"
            rules[node] = f"{sign}({rule})"
    return network("\n".join(f"{node}, {rule}" for node, rule in rules.items()))
