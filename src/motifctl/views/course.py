"""Time courses as CSV and as a plot."""

import csv
import math
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

from motifctl.formats.files import FilePath, check_output, replacing
from motifctl.formats.parsing.spreadsheet import text_cell
from motifctl.runtime.errors import InputError
from motifctl.verification.course import TimeCourse
from motifctl.views.tables.course import clock_name, course_title, level_columns

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = ".csv", ".png", ".svg", ".pdf"
_MOST_PLOTTED = 40
_DASHES = "-", "--", "-.", ":"  # one for each round of the ten colours


def check_course_path(path: FilePath) -> None:
    """Raise `InputError` unless a time course can be written to `path`."""
    check_output(path, "a time course", *_SUFFIXES)


def save_course(result: TimeCourse, path: FilePath) -> None:
    """Write a time course as CSV, or plot it as PNG, SVG or PDF, by the name's extension."""
    check_course_path(path)
    if not result.courses:
        raise InputError("no run was finished, so there is nothing to save", path=str(path))
    with replacing(path) as temporary:
        if temporary.suffix.lower() == ".csv":
            _write_csv(result, temporary)
        else:
            _plot(result).savefig(temporary, dpi=150)


def _write_csv(result: TimeCourse, path: Path) -> None:
    names, levels = zip(*level_columns(result), strict=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([clock_name(result), *map(text_cell, names)])
        for time, *row in zip(result.times, *levels, strict=True):
            writer.writerow([time, *(f"{level:.6f}" for level in row)])


def _plot(result: TimeCourse) -> "Figure":
    from matplotlib.figure import Figure

    nodes = list(result.courses[0].levels)
    if len(nodes) > _MOST_PLOTTED:
        raise InputError(f"a plot tells at most {_MOST_PLOTTED} nodes apart, not {len(nodes)}")
    legend_columns = math.ceil(len(nodes) / 14)
    size = 4.5 * len(result.courses) + 1.5 * legend_columns, 3.6
    figure = Figure(figsize=size, layout="constrained")
    panels = figure.subplots(1, len(result.courses), sharey=True, squeeze=False)[0]
    for panel, course in zip(panels, result.courses, strict=True):
        for index, levels in enumerate(course.levels.values()):
            panel.plot(result.times, levels, _DASHES[index // 10], color=f"C{index % 10}")
        title = textwrap.fill(textwrap.shorten(course_title(course), 150), 50)
        panel.set_title(title, fontsize="medium", parse_math=False)
        panel.set(xlabel=clock_name(result), ylim=(-0.03, 1.03), xmargin=0)
        panel.spines[["top", "right"]].set_visible(False)
        if course.hold and result.released is not None:
            panel.axvspan(0, result.released, color="0.92", zorder=0)
            panel.set_xlabel(f"{clock_name(result)} (held where shaded)")
    panels[0].set_ylabel("mean level" if result.continuous else "share of runs with the node on")
    legend = figure.legend(
        panels[0].lines,
        [""] * len(nodes),
        loc="outside right center",
        ncols=legend_columns,
        frameon=False,
    )
    # Set afterwards, as matplotlib gives a leading underscore and a dollar sign a meaning.
    for label, node in zip(legend.get_texts(), nodes, strict=True):
        label.set(text=node, parse_math=False)
    return figure
