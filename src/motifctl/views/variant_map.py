"""The heat map of holds by variants, and the marks that it shares with that of pairs."""

import math
import textwrap
from typing import TYPE_CHECKING, Any

from motifctl.campaigns.screen import Screen
from motifctl.campaigns.screen_matrix import synergy
from motifctl.campaigns.screen_row import ScreenRow
from motifctl.views.drawing.figure import clipped, writable
from motifctl.views.page import counted
from motifctl.views.tables.scores import the_score
from motifctl.views.tables.screen import question

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORCES, FAILS = "#e08214", "#efefef"
LONGEST_LABEL = 40
DOT: dict[str, Any] = {
    "linestyle": "",
    "marker": "o",
    "markersize": 5.5,
    "color": "black",
    "markeredgecolor": "white",
}
NO_VALUE: dict[str, Any] = {"linestyle": "", "marker": "x", "markersize": 4, "color": "#b8c0c8"}

_CELL_INCHES = 0.26
_MOST_NAMED = 60  # of more variants, the columns are too narrow for names and marks


class VariantMap:
    """The baseline and the `most` best holds of a screen, in all its variants."""

    def __init__(self, result: Screen, most: int) -> None:
        self._result = result
        holds, self._names = result.matrix, list(result.weights or ())
        self._count, self._is_named = len(holds), len(self._names) <= _MOST_NAMED
        self._labels = [one.label for one in holds[:most]]
        self._rows = [one.cells for one in holds[:most]]
        self._shows_synergy = bool(result.score_text) and result.size == 2
        self._shows_runs = self._is_named and any(row.runs for row in result)
        self._has_scale = bool(result.score_text) or self._shows_runs
        if not self._shows_synergy:
            self._labels.insert(0, "(nothing)")
            self._rows.insert(0, {row.variant or "": row for row in result.baselines or ()})
        if not self._is_named:  # variants that respond alike come to lie side by side
            self._names.sort(
                key=lambda name: [-x if x == x else math.inf for x in self._column(name)]
            )

    def figure(self, caption: bool) -> "Figure":
        """Return the picture. All is placed in inches, to be saved with a tight bounding box."""
        from matplotlib.figure import Figure

        wide = _CELL_INCHES * (len(self._names) if self._is_named else 36)
        tall = _CELL_INCHES * len(self._rows)
        left, top = (
            0.5 + 0.075 * min(max(map(len, names)), LONGEST_LABEL)
            for names in (self._labels, self._names)
        )
        height = max(tall, 1.5)
        size = left + max(wide + 1.3, 5), top + height + 1.5
        figure = Figure(figsize=size)

        def panel(start: float, across: float, down: float) -> "Axes":
            bottom = 1.3 + height - down
            box = (left + start) / size[0], bottom / size[1], across / size[0], down / size[1]
            return figure.add_axes(box)

        image = self._draw_matrix(panel(0, wide, tall))
        if self._has_scale:
            bar = figure.colorbar(image, cax=panel(wide + 0.25, 0.14, min(height, 2.2)))
            scored = "synergy" if self._shows_synergy else "score"
            bar.set_label(scored if self._result.score_text else "% of runs", fontsize=9)
            bar.ax.tick_params(labelsize=8)
        below = 1.3 + (0 if self._has_scale else height - tall)
        self._draw_key(figure, (left / size[0], below / size[1]))
        if caption:
            text = textwrap.fill(writable(self._caption()), int(16 * max(wide + 1, 4.5)))
            place = left / size[0], (below - 0.45) / size[1]
            figure.text(*place, text, va="top", fontsize=8, parse_math=False)
        return figure

    def _draw_matrix(self, axes: "Axes") -> Any:
        from matplotlib.colors import ListedColormap

        xs, ys = range(len(self._names)), range(len(self._rows))
        values = list(zip(*map(self._column, self._names), strict=True))
        look: dict[str, Any] = {"cmap": "Oranges", "vmin": 0, "vmax": 100}
        if self._shows_synergy:
            look["vmax"] = max((x for line in values for x in line if x > 0), default=1)
        elif self._result.score_text:
            look = {"cmap": "Oranges_r"}  # a good hold lowers a score
        elif not self._has_scale:
            look = {"cmap": ListedColormap([FAILS, FORCES]), "vmin": 0, "vmax": 1}
        look |= (
            {"edgecolors": "white", "linewidth": 0.6} if self._is_named else {"rasterized": True}
        )
        edges = [[at - 0.5 for at in range(len(places) + 1)] for places in (xs, ys)]
        image = axes.pcolormesh(*edges, values, **look)
        text: dict[str, Any] = {"fontsize": 8, "parse_math": False}
        axes.set_yticks(ys, list(map(_label, self._labels)), **text)
        if self._is_named:
            axes.set_xticks(xs, list(map(_label, self._names)), rotation=90, **text)
            places = [(x, y) for y in ys for x in xs]
            blank = [(x, y) for x, y in places if math.isnan(values[y][x])]
            dots = [(x, y) for x, y in places if self._works(self._rows[y].get(self._names[x]))]
            axes.plot(*zip(*blank, strict=True), **NO_VALUE)
            axes.plot(*zip(*dots * self._has_scale, strict=True), **DOT)
        else:
            axes.set_xticks([])
            axes.set_title(f"{len(xs):,} variants, sorted by their response", fontsize=9)
            axes.hlines(edges[1], -0.5, len(xs) - 0.5, color="white", linewidth=0.6)
            axes.set_facecolor(NO_VALUE["color"])
        axes.tick_params(length=0, labeltop=True, labelbottom=False)
        axes.set(xlim=(-0.5, len(xs) - 0.5), ylim=(len(ys) - 0.5, -0.5))
        axes.spines[:].set_visible(False)
        return image

    def _draw_key(self, figure: "Figure", corner: tuple[float, float]) -> None:
        from matplotlib.lines import Line2D
        from matplotlib.patches import Patch

        key: list[Any] = []
        if not self._has_scale:
            key += [Patch(color=FORCES, label="forces it"), Patch(color=FAILS, label="does not")]
        elif self._is_named and self._result.has_target:
            key.append(Line2D([], [], label="proven to force it", **DOT))
        if self._is_named:
            key.append(Line2D([], [], label="unknown", **NO_VALUE))
        else:
            key.append(Patch(color=NO_VALUE["color"], label="unknown"))
        figure.legend(
            handles=key, loc="upper left", bbox_to_anchor=corner, ncols=3, frameon=False, fontsize=8
        )

    def _column(self, name: str) -> list[float]:
        values = (self._value(cells[name]) if name in cells else None for cells in self._rows)
        return [math.nan if value is None else float(value) for value in values]

    def _value(self, row: ScreenRow) -> float | None:
        if self._result.score_text:
            return synergy(row) if self._shows_synergy else row.score
        if self._shows_runs:
            return None if row.fraction is None else 100 * row.fraction
        return self._works(row)

    def _works(self, row: ScreenRow | None) -> bool | None:
        return None if row is None else row.verdict(self._result.duration)

    def _caption(self) -> str:
        result, sentences = self._result, []
        if result.score_text:
            score = question(result, the_score(result.score_text))
            sentences.append(f"Colours: {'the synergy in ' * self._shows_synergy}{score}.")
        if result.has_target:
            sentences.append(f"The holds aim at {textwrap.shorten(question(result), 300)}.")
        if self._shows_runs and not result.score_text:
            sentences.append(f"Colours: {counted(max(row.runs for row in result), 'run')} each.")
        if self._count > (shown := len(self._rows) - (not self._shows_synergy)):
            sentences.append(f"Of {self._count:,} holds, the best {shown} are shown.")
        if not result.complete:
            sentences.append("The screen is partial.")
        return " ".join(sentences)


def _label(name: str) -> str:
    return writable(clipped(name, LONGEST_LABEL))
