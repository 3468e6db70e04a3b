"""Scores of random networks, against brute force."""

import random
from dataclasses import replace
from fractions import Fraction
from statistics import mean

import pytest
from differential.draws import DURATIONS, Draw, _Choices, _fixing, _model
from differential.refusals import held_by
from networks import seeds

import motifctl
from motifctl import Budget
from motifctl.campaigns.screen_row import Combination, HoldTester, Setup
from motifctl.control.question import Question
from motifctl.formats.scores import read_score
from motifctl.model.target import Target


def by_brute_force(oracle, weights, hold, start, duration):
    """Return the mean score, and the score of each fate."""
    hold, by_setting = oracle.implied(hold), {}
    for end in oracle.outcomes(hold, start, duration):
        fixed = oracle.constant(end)
        setting = tuple(fixed[node] for node in oracle.inputs)
        by_setting.setdefault(setting, set()).add(tuple(fixed.get(node, 0.5) for node in weights))

    def score(fate):
        return sum(one * Fraction(on) for one, on in zip(weights.values(), fate, strict=True))

    means = [mean(map(score, fates)) for fates in by_setting.values()]
    return float(mean(means)), {
        fate: float(score(fate)) for fate in set().union(*by_setting.values())
    }


@pytest.mark.parametrize("seed", seeds(80))
def test_scores_are_those_of_brute_force(seed):
    rng = random.Random(f"score {seed}")
    model = _model(rng, 7)
    update = "asynchronous" if seed % 4 else "synchronous"
    one = Draw(model, _fixing(rng, model), {}, "fates", {"update": update}, None)
    network, oracle = replace(one.network(), update=update), one.oracle()
    oracle.number_like(motifctl.attractors(network).attractors)
    choices, duration = _Choices(rng, oracle), rng.choice(DURATIONS)
    start = choices.maybe(0.4, choices.start())
    network, oracle.phenotypes = network.with_phenotypes(choices.phenotypes), choices.phenotypes
    hold = {
        key: on
        for key, on in held_by({"hold": choices.hold()}).items()
        if not network.is_mutated(key) and (duration != "instant" or "->" not in key)
    }
    names = [node for node in model.nodes if oracle.ladder.get(node, [node])[0] == node]
    named = {
        name: rng.choice(["-1", "+1", "+0.1", "-2.5"]) for name in choices.some(names, 1, 2, 3)
    }
    text = " ".join(f"{weight}*{name}" for name, weight in named.items())
    weights = {
        node: Fraction(named[name]) for name in named for node in oracle.ladder.get(name, [name])
    }

    truth, scores = by_brute_force(oracle, weights, hold, start, "permanent")
    found = motifctl.fates(network, choices.some(names, 1), score=text, start=start, hold=hold)
    assert (found.score, found.score_range) == (truth, (min(scores.values()), max(scores.values())))
    for fate in found:
        values = tuple(0.5 if fate.nodes[node] == "osc" else fate.nodes[node] for node in weights)
        assert fate.score == scores[values]

    truth, scores = by_brute_force(oracle, weights, hold, start, duration)
    question = Question.of(network, Target({}), {"start": start, "duration": duration})
    question = replace(question, score=read_score(network, text)).resolved(Budget())
    row = HoldTester(Setup(question, 0, 0, 0))(Combination(network.intervention(hold)), Budget())
    assert row.score == pytest.approx(truth, abs=1e-12)
    assert row.score_range == (min(scores.values()), max(scores.values()))
