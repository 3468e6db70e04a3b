"""The score of a network as a whole: the mean over its fates and its settings."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from motifctl.control.question import Question
from motifctl.model.score import Score
from motifctl.readouts.fate_search import Behaviours, FateSearch
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.solvers.settings import Settings


class MeanScore(NamedTuple):
    """A mean `score`, and in `score_range` the least and the greatest score of a fate."""

    score: float
    score_range: tuple[float, float]


def score_under(question: Question, budget: Budget) -> MeanScore:
    """Return the mean of a question's score under its hold, or raise `OutOfBudget`."""
    assert question.score is not None
    nodes = list(question.score.weights)
    search = FateSearch(question, nodes, (), None)
    if stopped := search.run(budget):
        raise OutOfBudget(stopped)
    return mean_score(question.score, nodes, search)


def mean_score(score: Score, nodes: Sequence[str], search: FateSearch) -> MeanScore:
    """Return the mean over each setting's fates, and then over the settings, which are not listed.

    The search must have found all fates of the `nodes`. Those count as one fate here that differ
    only outside the score.
    """
    fates: dict[Behaviours, Settings] = {}
    for behaviours, kinds in search.found.items():
        fate = tuple(map(dict(zip(nodes, behaviours, strict=True)).__getitem__, score.weights))
        for settings in kinds.values():
            fates[fate] = fates.get(fate, settings) | settings
    # Each number of fates, with the settings that have so many.
    nothing, by_count = search.every - search.every, {0: search.every}
    for settings in fates.values():
        for count, some in sorted(by_count.items(), reverse=True):
            if some & settings:
                by_count[count + 1] = by_count.get(count + 1, nothing) | (some & settings)
                by_count[count] = some - settings
    scores = {fate: score.of(dict(zip(score.weights, fate, strict=True))) for fate in fates}
    total = sum(
        scores[fate] * Fraction((settings & some).count, count)
        for count, some in by_count.items()
        if count and some
        for fate, settings in fates.items()
    )
    extremes = float(min(scores.values())), float(max(scores.values()))
    return MeanScore(float(total / search.every.count), extremes)
