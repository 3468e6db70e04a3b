"""Small networks for tests: written on one line, or random."""

import os
import random
from dataclasses import replace

from motifctl import loads
from motifctl.model.network import Levels
from motifctl.model.rule import Rule, RuleBuilder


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


def graded_network(seed, smallest=3, largest=6):
    """A network in which X, and sometimes Y, has the levels 0 to 2 or 0 to 3.

    It has between `smallest` and `largest` Boolean nodes. X is an input in half of them.
    """
    rng = random.Random(seed)
    size = rng.randint(max(smallest, 3), largest)
    tops = {"X": rng.choice([2, 2, 3]) if size > 4 else 2}
    if size - tops["X"] > 2 and rng.random() < 0.3:
        tops["Y"] = 2
    tops |= {f"n{index}": 1 for index in range(size - sum(tops.values()))}
    rungs = {
        node: (node, *(f"{node}_{level}" for level in range(2, top + 1)))
        for node, top in tops.items()
    }
    inputs = {node for node in tops if rng.random() < (0.5 if node == "X" else 0.2)}

    def at_least():
        ladder = rng.choice(list(rungs.values()))
        return f"{rng.choice(['', '', '!'])}({' & '.join(ladder[: rng.randint(1, len(ladder))])})"

    def condition():
        return (
            "("
            + rng.choice([" & ", " | "]).join(at_least() for _ in range(rng.randint(1, 3)))
            + ")"
        )

    rules = {}
    for node, ladder in rungs.items():
        tends = [rung if node in inputs else condition() for rung in ladder]
        for at, rung in enumerate(ladder):
            goal = " | ".join([*tends[at:], *ladder[at + 1 :]])
            rules[rung] = " & ".join([*ladder[:at], f"({goal})"])
    levels = {node: Levels(one, node in inputs) for node, one in rungs.items() if len(one) > 1}
    return replace(
        network("\n".join(f"{node}, {rule}" for node, rule in rules.items())), levels=levels
    )


def with_inputs(net, seed, count=2):
    """The network with more inputs, `i0` and so on, each of which gates one or two rules."""
    rng = random.Random(seed)
    rules = dict(net.rules)
    graded = {node for one in net.levels.values() for node in one.nodes}
    gated = [node for node in net.nodes if node not in graded and node not in net.inputs]
    for index in range(count):
        rules[f"i{index}"] = Rule.identity(f"i{index}")
        for node in rng.sample(gated, min(len(gated), rng.randint(1, 2))):
            build = RuleBuilder(rules[node])
            terms = [rules[node].output, build.regulator(f"i{index}") ^ rng.randrange(2)]
            rules[node] = build.pruned_rule(rng.choice([build.all, build.any])(terms))
    return replace(net, rules=rules)
