"""The rows of a screen of variants as a matrix: a row for each hold, a column for each variant."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from motifctl.campaigns.screen_pairs import PairRow
from motifctl.campaigns.screen_row import ScreenRow


class MatrixRow(NamedTuple):
    """One hold, with its findings in `cells` under the variants' names. Some may be missing.

    `share` is the weight of the variants in which it is proven to work, as a share of all.
    `score` and `synergy` are means by weight, and None unless they are known in every variant.
    """

    label: str
    cells: dict[str, ScreenRow]
    share: float
    score: float | None
    synergy: float | None


def matrix_rows(
    rows: Iterable[ScreenRow], weights: Mapping[str, float], duration: str, oscillating: bool
) -> list[MatrixRow]:
    """Gather rows by hold, and rank the holds.

    The greatest synergy comes first, then the lowest score, the greatest share and the most runs in
    the target. Of pairs with equal shares, those come first that need both holds more often.
    """
    by_hold: dict[str, dict[str, ScreenRow]] = {}
    for row in rows:
        by_hold.setdefault(row.label, {})[row.variant or ""] = row
    whole = math.fsum(weights.values())

    def mean(cells: Mapping[str, ScreenRow], value: Callable[[ScreenRow], float | None]) -> float:
        return math.fsum(weights[name] * (value(row) or 0) for name, row in cells.items()) / whole

    def known_mean(
        cells: Mapping[str, ScreenRow], value: Callable[[ScreenRow], float | None]
    ) -> float | None:
        is_known = len(cells) == len(weights) and None not in map(value, cells.values())
        return mean(cells, value) if is_known else None

    def rank(hold: MatrixRow) -> tuple[float, ...]:
        return (
            -(hold.synergy or 0),
            math.inf if hold.score is None else hold.score,
            -hold.share,
            -mean(hold.cells, needs_both),
            -mean(hold.cells, lambda row: row.share_bounds(oscillating)[0]),
        )

    gathered = (
        MatrixRow(
            label,
            cells,
            mean(cells, lambda row: row.verdict(duration)),
            known_mean(cells, lambda row: row.score),
            known_mean(cells, synergy),
        )
        for label, cells in by_hold.items()
    )
    return sorted(gathered, key=rank)


def needs_both(row: ScreenRow) -> bool:
    """Whether a row is that of a pair which is proven to need both holds."""
    return isinstance(row, PairRow) and bool(row.needs_both)


def synergy(row: ScreenRow) -> float | None:
    """Return the synergy of a pair, if it is known."""
    return row.synergy if isinstance(row, PairRow) else None
