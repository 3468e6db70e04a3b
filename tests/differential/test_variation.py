"""Variants and unknown rules against brute force, on top of the other options of a draw.

The oracle goes through every variant and every completion, each as a network of its own.
"""

import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import count, islice, product

import pytest
from brute import as_set, minimal
from brute_control import BruteControl
from differential.draws import draw
from differential.promises import _goal, _holdable, _treatments
from differential.refusals import doubtful, held_by, senseless
from networks import seeds

import motifctl
from motifctl.model.rule import Rule

KEPT = {"target", "hold", "start", "duration", "transient", "semantics", "min_robustness", "on"}
KEPT |= {"max_size", "forbid", "only", "knockouts", "indirect", "costs", "update", "drugs"}
MEANING = ("start", "duration", "transient", "semantics")


def table_rule(regulators, table):
    rows = [
        row for row, on in zip(product((0, 1), repeat=len(regulators)), table, strict=True) if on
    ]
    terms = [
        " & ".join("!" * (not on) + name for name, on in zip(regulators, row, strict=False)) or "1"
        for row in rows
    ]
    return motifctl.from_rules({"out": " | ".join(terms) or "0"}).rules["out"]


def changes(regulators, value):
    """For each regulator, the ways in which raising it can change a function: 1, -1 or both."""
    rows = list(product((0, 1), repeat=len(regulators)))
    return {
        name: {value((*row[:at], 1, *row[at + 1 :])) - value(row) for row in rows if not row[at]}
        - {0}
        for at, name in enumerate(regulators)
    }


def completions_of(rule):
    """Every rule with the same effective regulators, and the same signs where there is one."""
    names = rule.regulators
    effects = changes(names, lambda row: rule.evaluate(dict(zip(names, row, strict=False))))
    names = [name for name in names if effects[name]]
    rows = list(product((0, 1), repeat=len(names)))
    for table in product((0, 1), repeat=len(rows)):
        found = changes(names, dict(zip(rows, table, strict=False)).__getitem__)
        if all(found[name] and found[name] <= effects[name] for name in names):
            yield table_rule(names, table)


class Study:
    """A draw of exact control, with some variants or unknown rules or both."""

    def __init__(self, drawn, rng):
        self.draw, self.plain, self.model = drawn, drawn.oracle(), drawn.network()
        self.options = dict(drawn.options)
        model, kind = self.model, rng.choice(["variants", "variants", "unknown", "unknown", "both"])
        self.completions, self.unknown = [{}], []
        if kind != "variants":
            fixed = {*model.inputs, *model.held, *self.plain.ladder}
            fit = [n for n in model.nodes if n not in fixed and len(model.rules[n].regulators) <= 3]
            for node in rng.sample(fit, min(len(fit), 2)):
                rules = list(completions_of(model.rules[node]))
                is_whole = len(rules[0].regulators) == len(model.rules[node].regulators)
                if is_whole and len(rules) * len(self.completions) <= 24:
                    self.completions = [
                        {**one, node: rule} for one in self.completions for rule in rules
                    ]
                    self.unknown.append(node)
        self.asked = motifctl.forget_rules(model, self.unknown) if self.unknown else model
        self.variants = (
            {} if kind == "unknown" else {f"v{k}": self.variant(rng, k) for k in range(4)}
        )
        self.oracle = cache(self.oracle)

    def variant(self, rng, number):
        """Rules of its own, what it sets, and what is mutated."""
        model, plain = self.model, self.plain
        free = [node for node in model.nodes if node not in plain.with_levels(model.held)]
        first, second, third = (rng.choice(free) for _ in range(3))
        mutant = plain.implied({first: rng.randrange(2)}) if rng.random() < 0.8 else {}
        is_set = rng.random() < 0.4 and second not in plain.with_levels(mutant)
        rules = {}
        if number < 2 and third not in {*plain.ladder, *self.unknown} and rng.random() < 0.5:
            rules[third] = table_rule(rng.sample(model.nodes, 2), rng.choices((0, 1), k=4))
        return rules, plain.implied({second: rng.randrange(2)}) if is_set else {}, mutant

    def networks(self):
        model = self.model
        return {
            name: replace(model, rules={**model.rules, **rules}).hold(settings).mutate(mutant)
            for name, (rules, settings, mutant) in self.variants.items()
        }

    def oracle(self, name, completion):
        rules, settings, mutant = self.variants.get(name, ({}, {}, {}))
        fixed = self.plain.fixed | settings | mutant
        rules = {**self.plain.network.rules, **rules, **self.completions[completion]}
        rules |= {node: Rule.constant(value) for node, value in fixed.items()}
        network = replace(self.plain.network, rules=rules)
        brute = BruteControl(network, fixed, self.draw.phenotypes, self.plain.update)
        brute._read |= self.plain._read
        return brute

    def meaning(self, brute):
        meaning = {key: self.options[key] for key in MEANING if key in self.options}
        if meaning.get("start", "").startswith("attractor:"):  # numbered in the model
            meaning["start"] = brute.overwritten(self.plain.start(meaning["start"]), brute.fixed)
        return meaning | {"block": self.draw.command == "blocking_states"}

    def acting(self, name, hold):
        spared = self.plain.with_levels(self.variants.get(name, ({}, {}, {}))[2])
        return {key: on for key, on in self.plain.implied(hold).items() if key not in spared}

    def robustness(self, name, hold):
        hold, goal = self.acting(name, hold), self.plain.goal(self.options["target"])
        oracles = [self.oracle(name, at) for at in range(len(self.completions))]
        return sum(one.robustness(hold, goal, **self.meaning(one)) for one in oracles) / len(
            oracles
        )

    def works(self, name, hold):
        if "min_robustness" in self.options:
            return self.robustness(name, hold) >= Fraction(str(self.options["min_robustness"]))
        hold, goal = self.acting(name, hold), self.plain.goal(self.options["target"])
        oracles = (self.oracle(name, at) for at in range(len(self.completions)))
        return all(one.works(hold, goal, **self.meaning(one)) for one in oracles)


def studies(number, first):
    def every():
        for seed in count(first):
            drawn = draw(seed)
            if drawn.options.get("method") != "exact" or len(drawn.model.nodes) > 5:
                continue
            options = {key: value for key, value in drawn.options.items() if key in KEPT}
            if options != {k: v for k, v in drawn.options.items() if k not in ("method", "limit")}:
                continue
            drawn = replace(drawn, options=options | {"method": "exact", "max_size": 2})
            oracle = drawn.oracle()
            is_fixed = oracle.with_levels(oracle.fixed) >= set(oracle.nodes)
            if senseless(drawn, oracle) or doubtful(drawn, oracle) or is_fixed:
                continue
            study = Study(drawn, random.Random(seed))
            is_numbered = any(":" in str(options.get(key)) for key in ("start", "target"))
            if is_numbered:
                study.plain.number_like(motifctl.attractors(study.model, update=study.plain.update))
            if (study.variants or study.unknown) and not (is_numbered and study.unknown):
                yield seed, study

    return islice(every(), len(seeds(number)))


@pytest.mark.parametrize("first", [0, 10**6])
def test_control_and_blocking(first):
    for seed, study in studies(90, first):
        options, given = dict(study.options), study.plain.implied(held_by(study.options))
        least = random.Random(seed).choice([0.25, 0.5, 0.75, 1]) if study.variants else 1
        if study.variants:
            options |= {"variants": study.networks(), "min_share": least}

        def working(hold, study=study, given=given):
            return [one for one in study.variants or [None] if study.works(one, given | dict(hold))]

        def is_enough(hold, study=study, least=least, working=working):
            return len(working(hold)) >= least * (len(study.variants) or 1)

        found = getattr(motifctl, study.draw.command)(study.asked, **options)
        if allowed := _treatments(study.draw, study.plain):
            listed = set(map(frozenset, found.treatments))
            expected = minimal({names for names, hold in allowed.items() if is_enough(hold)})
        else:
            listed = as_set(found.sets)
            expected = study.plain.minimal_holds(is_enough, _holdable(study.draw, study.plain), 2)
        assert found.complete and listed == expected, (seed, str(study.draw))
        assert "\\u0000" not in motifctl.to_json(found)
        if study.variants:
            assert found.works_in == list(map(working, found.sets)), seed
            assert found.share == [len(names) / 4 for names in found.works_in], seed
        elif "min_robustness" in options:
            shares = [float(study.robustness(None, given | hold)) for hold in found.sets]
            assert found.robustness == pytest.approx(shares), seed


def test_resistance_in_some_completion():
    for seed, study in studies(70, 3 * 10**6):
        plain, kept = study.plain, ("target", "start", "semantics", "update")
        if not study.unknown or study.draw.command != "control_sets":
            continue
        study.options = {key: one for key, one in study.options.items() if key in kept}
        holds = plain.holds(plain.holdable(untouched=plain.with_levels(study.model.mutated)), 2)
        given = plain.implied(next((one for one in holds if one and study.works(None, one)), {}))
        spared = plain.with_levels({*given, *_goal(study.draw, plain).nodes, *study.model.mutated})
        expected = plain.minimal_holds(
            lambda more, study=study, given=given: not study.works(None, given | dict(more)),
            plain.holdable(untouched=spared),
            2,
        )
        found = motifctl.resist(study.asked, hold=given, max_size=2, **study.options)
        assert found.complete and as_set(found) == expected, (seed, str(study.draw))


def test_check_and_fates():
    for seed, study in studies(90, 2 * 10**6):
        options = {key: study.options[key] for key in MEANING if key in study.options}
        start, update = options.get("start"), study.plain.update
        if start and start.startswith("attractor") and study.plain.start(start).bit_count() > 1:
            continue
        study.options.pop("min_robustness", None)
        hold, target = held_by(study.options), study.options["target"]
        each = {"variants": study.networks()} if study.variants else {}
        each["update"] = update
        blocks = study.draw.command == "blocking_states"
        checked = motifctl.check(
            study.asked, target, hold, environments=True, blocks=blocks, **options, **each
        )
        nodes = sorted(_goal(study.draw, study.plain).nodes) or study.model.nodes[:1]
        fates = motifctl.fates(study.asked, nodes, start=start, hold=hold, **each)
        assert checked.complete and fates.complete, seed
        for name in study.variants or [None]:
            verdict = checked.variants[name] if name else checked
            assert verdict.failed != study.works(name, hold), (seed, name)
            assert verdict.robustness == pytest.approx(float(study.robustness(name, hold))), seed
            oracles = [study.oracle(name, at) for at in range(len(study.completions))]
            counts = {}
            for one in oracles:
                its = one.fates(nodes, study.acting(name, hold), study.meaning(one).get("start"))
                for fate, settings in its.items():
                    counts[fate] = counts.get(fate, 0) + Fraction(len(settings), len(oracles))
            own = fates.variants[name] if name else fates
            ways = own.network.completions
            assert {
                frozenset(one.nodes.items()): Fraction(one.settings, ways) for one in own
            } == counts, seed
            if verdict.rules and not name:
                rules = motifctl.from_rules(verdict.rules).rules
                one = replace(
                    study.model, rules={**study.model.rules, **{n: rules[n] for n in verdict.rules}}
                )
                again = motifctl.check(
                    one,
                    target,
                    hold,
                    blocks=blocks,
                    update=update,
                    **options | {"duration": verdict.refutes, "transient": False},
                )
                assert again.failed, seed
        if not study.variants:
            assert motifctl.network_info(study.asked).completions == len(study.completions)
