"""A pair of holds compared with each of its two holds alone."""

import math
from dataclasses import dataclass, field
from statistics import median

from motifctl.campaigns.screen_row import Bounds, Findings, ScreenRow
from motifctl.control.question import Question
from motifctl.model.space import Space, format_space, format_treatment
from motifctl.runtime.result import OPTIONAL

# Undecided runs may move an excess by this much, which is about what chance does in 1,000 runs.
_TOLERANCE = 0.05


@dataclass(frozen=True, kw_only=True)
class PairRow(ScreenRow):
    """The row of a `hold` that consists of two, `first` and `second`.

    `first_alone` and `second_alone` are their simulated fractions. `expected` is the fraction
    that the pair would have if the two acted independently (Bliss independence), and `excess` is
    the pair's own fraction minus that. These are estimates, and None without runs. A run that
    oscillates through the target is counted or not by chance, so there is also no `excess` if
    undecided runs could account for it.

    `needs_both` is proven: the pair forces the target, and neither hold does alone. It is None
    if one of the verdicts that it depends on is undecided.

    `synergy` is how far the pair's score lies below the lower of its two single scores, or 0. That
    is the highest single agent model, for a score that a good treatment lowers.
    """

    first: Space
    second: Space
    first_alone: float | None = None
    second_alone: float | None = None
    expected: float | None = None
    excess: float | None = None
    needs_both: bool | None = None
    synergy: float | None = field(default=None, metadata=OPTIONAL)

    @property
    def labels(self) -> list[str]:
        """The labels of the rows of its two single holds."""
        drugs = [format_treatment([name]) for name in self.treatment or ()]
        return drugs or [format_space(self.first), format_space(self.second)]


def pair_row(
    row: ScreenRow,
    first: ScreenRow,
    second: ScreenRow,
    baseline: Findings | None,
    question: Question,
) -> PairRow:
    """Return a pair's `row` with what the rows of its two single holds add to it."""
    unaided = None if baseline is None else baseline.fraction
    expected, excess = bliss_independence(first.fraction, second.fraction, unaided), None
    if baseline and expected is not None and row.fraction is not None:
        oscillating = bool(question.target.oscillating)
        if _is_sound(*(one.share_bounds(oscillating) for one in (row, first, second, baseline))):
            excess = row.fraction - expected
    return PairRow(
        **row.arguments(),
        first=first.hold,
        second=second.hold,
        first_alone=first.fraction,
        second_alone=second.fraction,
        expected=expected,
        excess=excess,
        needs_both=_needs_both(row, first, second, question.criterion.duration),
        synergy=_synergy(row.score, first.score, second.score),
    )


def _synergy(pair: float | None, first: float | None, second: float | None) -> float | None:
    if pair is None or first is None or second is None:
        return None
    best = min(first, second)
    # A spreadsheet may have rounded a stored score, and 0.3 - 0.1 should read 0.2.
    return 0.0 if pair > best or math.isclose(pair, best) else float(f"{best - pair:.12g}")


def _is_sound(pair: Bounds, first: Bounds, second: Bounds, baseline: Bounds) -> bool:
    """Whether an excess keeps its sign, or nearly its value, however the undecided runs end."""
    # What is expected grows with either share. It is least where the baseline equals one of them.
    lowest = bliss_independence(first[0], second[0], median([*baseline, first[0]])) or 0
    highest = max(bliss_independence(first[1], second[1], one) or 0 for one in baseline)
    least, most = pair[0] - highest, pair[1] - lowest
    return least > 0 or most < 0 or most - least <= _TOLERANCE


def bliss_independence(
    first: float | None, second: float | None, baseline: float | None
) -> float | None:
    """Return the fraction expected of two independent holds, from their fractions alone.

    A hold's effect is the share that it brings into the target of the runs that would miss it.
    Independent effects a and b add up to a + b - ab. A hold that does worse than the `baseline`
    has the effect 0, or else a partner that merely undid its harm would pass for synergy.

    >>> bliss_independence(0.5, 0.5, 0.0), bliss_independence(0.25, 0.75, 0.5)
    (0.75, 0.75)
    """
    if first is None or second is None or baseline is None:
        return None
    if min(first, second) <= baseline:
        return max(first, second, baseline)
    return 1 - (1 - first) * (1 - second) / (1 - baseline)


def _needs_both(pair: Findings, first: Findings, second: Findings, duration: str) -> bool | None:
    together, *alone = (one.verdict(duration) for one in (pair, first, second))
    if together is False or True in alone:
        return False
    return None if None in (together, *alone) else True
