"""The heat map of a screen: of its pairs, or of its holds by variants."""

import math
import textwrap
from typing import TYPE_CHECKING, Any, NamedTuple

from motifctl.campaigns.screen import Screen
from motifctl.campaigns.screen_pairs import PairRow
from motifctl.campaigns.screen_row import ScreenRow
from motifctl.formats.files import PICTURES, FilePath, check_output, replacing
from motifctl.runtime.errors import InputError, require_at_least
from motifctl.views.drawing.figure import clipped
from motifctl.views.tables.scores import the_score
from motifctl.views.tables.screen import question
from motifctl.views.variant_map import DOT, FAILS, FORCES, LONGEST_LABEL, NO_VALUE, VariantMap

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SCALE = "PuOr_r"  # ColorBrewer's purple to orange, which colour-blind readers can tell apart
_BAR = "#7b8794"


def draw_screen(
    result: Screen, path: FilePath | None = None, *, most: int = 24, caption: bool = True
) -> "Figure":
    """Return the heat map of a screen of pairs as a matplotlib figure, and save it at `path`.

    Each cell is a pair. Its colour is the excess over Bliss independence or, in a screen without
    runs, the proven verdict. A dot marks a pair that needs both holds, and bars show what each
    hold does alone. Only the `most` single holds that occur in the best pairs are shown.

    With a score it is a synergy matrix: a cell has the pair's score as its number, and its synergy
    as its colour.

    A screen of variants has a row for each of the `most` best holds, and a column for each variant.
    The colour is the synergy, the score, the share of runs or the verdict: the first that it has.
    """
    require_at_least(2, most=most)
    if path is not None:
        check_output(path, "a heat map", *PICTURES)
    if not (isinstance(result, Screen) and result.rows and (result.size == 2 or result.weights)):
        raise InputError("a heat map needs a screen of pairs (size 2) or of variants, with a row")
    if result.weights:
        figure = VariantMap(result, most).figure(caption)
    else:
        figure = (_SynergyMatrix if result.score_text else _HeatMap)(result, most).figure(caption)
    if path is not None:
        with replacing(path) as temporary:
            figure.savefig(temporary, dpi=200, bbox_inches="tight")
    return figure


class _Bars(NamedTuple):
    """What each hold does alone, what no hold does, and the limits and ticks of their axis."""

    unit: str
    lengths: list[float]
    baseline: float | None
    axis: dict[str, Any]


class _HeatMap:
    """A symmetric matrix with a row and a column for each single hold that is shown."""

    _cell_inches = 0.26
    _scale_label = "excess over Bliss independence\n(percentage points)"

    def __init__(self, result: Screen, most: int) -> None:
        self._result = result
        pairs = [row for row in result.ranked if isinstance(row, PairRow)]
        ranked = list(dict.fromkeys(part for row in pairs for part in row.labels))
        self._holds, self._left_out = ranked[:most], len(ranked[most:])
        self._labels = [clipped(hold, LONGEST_LABEL) for hold in self._holds]
        place = {hold: index for index, hold in enumerate(self._holds)}
        self._cells = {
            (place[one], place[other]): row
            for row in pairs
            for one, other in (row.labels, row.labels[::-1])
            if one in place and other in place
        }
        excesses = (row.excess for row in self._cells.values())
        self._has_scale = bool(result.score_text) or any(one is not None for one in excesses)

    def figure(self, caption: bool) -> "Figure":
        from matplotlib.figure import Figure

        # Everything is placed in inches around the matrix, and saved with a tight bounding box.
        side = max(len(self._holds) * self._cell_inches, 2.2)
        margin = 0.5 + 0.075 * max(map(len, self._labels))
        width, height = margin + side + 3.2, margin + side + 1.5
        figure = Figure(figsize=(width, height))

        def panel(left: float, wide: float, tall: float = side) -> "Axes":
            bottom = 1.3 + side - tall
            box = (margin + left) / width, bottom / height, wide / width, tall / height
            return figure.add_axes(box)

        matrix = panel(0, side)
        image = self._draw_matrix(matrix)
        if self._has_scale:
            self._draw_singles(panel(side + 0.2, 1.1))
            bar = figure.colorbar(image, cax=panel(side + 1.7, 0.14, 2.2))
            bar.set_label(self._scale_label, fontsize=9)
            bar.ax.tick_params(labelsize=8)
        self._draw_key(matrix)
        if caption:
            figure.text(
                margin / width,
                0.75 / height,
                textwrap.fill(self._caption(), int(16 * (side + 2.4))),
                va="top",
                fontsize=8,
                parse_math=False,
            )
        return figure

    def _draw_matrix(self, axes: "Axes") -> Any:
        places = range(len(self._holds))
        values = [[self._value(self._cells.get((y, x))) for x in places] for y in places]
        colours = self._colours([one for line in values for one in line if not math.isnan(one)])
        image = axes.pcolormesh(
            places, places, values, edgecolors="white", linewidth=0.6, **colours
        )
        blank = [(x, y) for y in places for x in places if math.isnan(values[y][x])]
        axes.plot(*zip(*blank, strict=True), **NO_VALUE)
        dots = [place for place, row in self._cells.items() if row.needs_both]
        axes.plot([x for x, _ in dots], [y for _, y in dots], **DOT)
        axes.set_xticks(places, self._labels, rotation=90, fontsize=8, parse_math=False)
        axes.set_yticks(places, self._labels, fontsize=8, parse_math=False)
        axes.tick_params(length=0, labeltop=True, labelbottom=False)
        axes.set(xlim=(-0.5, len(places) - 0.5), ylim=(len(places) - 0.5, -0.5))
        axes.spines[:].set_visible(False)
        return image

    def _colours(self, values: list[float]) -> dict[str, Any]:
        from matplotlib.colors import ListedColormap

        if not self._has_scale:
            return {"cmap": ListedColormap([FAILS, FORCES]), "vmin": 0, "vmax": 1}
        reach = 10 * max(2, math.ceil(max(map(abs, values)) / 10))  # so that noise stays pale
        return {"cmap": _SCALE, "vmin": -reach, "vmax": reach}

    def _alone(self, singles: list[ScreenRow | None]) -> _Bars:
        shares, baseline = list(map(_percent, singles)), 100 * (self._result.baseline or 0)
        return _Bars("% of runs", shares, baseline, {"xlim": (0, 100), "xticks": (0, 50, 100)})

    def _draw_singles(self, axes: "Axes") -> None:
        singles = {row.label: row for row in self._result.singles or ()}
        bars = self._alone(list(map(singles.get, self._holds)))
        axes.barh(range(len(bars.lengths)), bars.lengths, height=0.7, color=_BAR)
        if bars.baseline is not None:
            axes.axvline(bars.baseline, color="black", linewidth=0.8, linestyle=":")
        axes.set(**bars.axis, ylim=(len(bars.lengths) - 0.5, -0.5), yticks=())
        axes.tick_params(labelsize=8, top=True, labeltop=True, bottom=False, labelbottom=False)
        axes.set_title(f"alone: {bars.unit}\n(dotted: no hold)", fontsize=8)
        axes.spines[["right", "bottom"]].set_visible(False)

    def _draw_key(self, axes: "Axes") -> None:
        from matplotlib.lines import Line2D
        from matplotlib.patches import Patch

        key: list[Any] = [
            Line2D([], [], label="proven to need both", **DOT),
            Line2D([], [], label="no pair, or unknown", **NO_VALUE),
        ]
        key = key if self._result.has_target else key[1:]
        if not self._has_scale:
            key += [Patch(color=FORCES, label="forces it"), Patch(color=FAILS, label="does not")]
        axes.legend(
            handles=key, loc="upper left", bbox_to_anchor=(0, 0), ncols=2, frameon=False, fontsize=8
        )

    def _value(self, row: PairRow | None) -> float:
        if row is None:
            return math.nan
        if self._has_scale:
            return math.nan if row.excess is None else 100 * row.excess
        verdict = row.verdict(self._result.duration)
        return math.nan if verdict is None else float(verdict)

    def _subject(self) -> list[str]:
        result = self._result
        sentences = [f"Pairs of holds that aim at {textwrap.shorten(question(result), 300)}."]
        if self._has_scale:
            sentences.append(f"Colours and bars: {max(row.runs for row in result):,} runs each.")
        if any(row.runs and row.excess is None for row in self._cells.values()):
            sentences.append("A pair has no excess if it would rest on undecided runs.")
        return sentences

    def _caption(self) -> str:
        result, shown, sentences = self._result, len(self._holds), self._subject()
        if self._left_out:
            total = shown + self._left_out
            sentences.append(f"Of {total:,} holds, the {shown} in the best pairs are shown.")
        if not result.complete:
            sentences.append("The screen is partial.")
        return " ".join(sentences)


class _SynergyMatrix(_HeatMap):
    """The same matrix for a score."""

    _cell_inches = 0.42
    _scale_label = "synergy: the score's fall below\nthat of the better hold alone"

    def _draw_matrix(self, axes: "Axes") -> Any:
        image = super()._draw_matrix(axes)
        for (y, x), row in self._cells.items():
            if row.score is not None and row.synergy is not None:
                ink = "white" if image.norm(row.synergy) > 0.6 else "black"
                above = y - 0.25 * bool(row.needs_both)  # the dot
                axes.text(
                    x, above, f"{row.score:z.3g}", color=ink, size=7, ha="center", va="center"
                )
        return image

    def _value(self, row: PairRow | None) -> float:
        return math.nan if row is None or row.synergy is None else row.synergy

    def _colours(self, values: list[float]) -> dict[str, Any]:
        return {"cmap": "Oranges", "vmin": 0, "vmax": max(values, default=0) or 1}

    def _alone(self, singles: list[ScreenRow | None]) -> _Bars:
        scores = [math.nan if row is None or row.score is None else row.score for row in singles]
        return _Bars("score", scores, self._result.baseline_score, {})

    def _subject(self) -> list[str]:
        result = self._result
        sentences = [f"Each number is {question(result, the_score(result.score_text or ''))}."]
        if result.has_target:
            sentences.append(f"Dots are about {textwrap.shorten(question(result), 300)}.")
        return sentences


def _percent(row: ScreenRow | None) -> float:
    return math.nan if row is None or row.fraction is None else 100 * row.fraction
