"""Scores: weighted sums of nodes, such as a measure of growth."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction


@dataclass(frozen=True)
class Score:
    """The `weights` of some Boolean nodes, and the `text` that gave them.

    Each level of a multi-valued node has that node's weight, so the node counts with its level.
    """

    weights: Mapping[str, Fraction]
    text: str = field(default="", compare=False)

    def of(self, values: Mapping[str, float | str]) -> Fraction:
        """Return the exact score of the nodes' values. A node that oscillates counts as one half.

        >>> float(Score({"A": Fraction(2), "B": Fraction(-1)}).of({"A": 1, "B": "osc"}))
        1.5
        """
        numbers = ((values[node], weight) for node, weight in self.weights.items())
        terms = (weight * Fraction(0.5 if one == "osc" else one) for one, weight in numbers)
        return sum(terms, Fraction(0))
