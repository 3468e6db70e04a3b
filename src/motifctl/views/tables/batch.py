"""The page of a batch: a line on each model."""

from collections.abc import Iterator

from motifctl.campaigns.batch import Batch
from motifctl.campaigns.batch_row import BatchRow
from motifctl.parallel.tasks import VERDICTS
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.campaign import tally, whereabouts

# The members that sum up the result of one analysis or another.
_HEADLINES = (
    *("nodes", "edges", "inputs", "motifs", "count", "sequences", "fates", "cost"),
    *(
        "permanent",
        "transient",
        "instant",
        "robustness",
        "variants",
        "share",
        "fraction",
        "levels",
        "score",
    ),
    *("baseline", "rows", "agree", "equations", "courses", "value"),
)
_IS_PARTIAL = "partial"
_WIDEST = 60


@describe.register
def _batch(result: Batch) -> Iterator[Block]:
    rows = result.rows
    if not rows:
        yield "No model was finished."
        return
    share = "" if len(rows) == result.models else f"{len(rows):,} of "
    yield f"{share}{counted(result.models, 'model')}: {tally(row.status for row in rows)}."
    figures = [_headlines(row) for row in rows]
    yield Table.of_columns(
        {
            "Model": [row.model for row in rows],
            "Status": [row.status for row in rows],
            **{key.capitalize(): [one.get(key, "") for one in figures] for key in _HEADLINES},
            "Message": [row.message for row in rows],
        }
    )
    if any(one.get(_IS_PARTIAL) for one in figures):
        yield "Where an answer is cut short, a number says only how many were found."
    if result.output is None:
        yield "For the whole results, give -o FILE.jsonl or --json."
    yield from whereabouts(result.output, len(rows), result.resumed)


def _headlines(row: BatchRow) -> dict[str, str]:
    result = row.result or {}
    figures = {
        key: _figure(result[key]) for key in _HEADLINES if key in result and key != "variants"
    }
    if result.get("cost", 0) is None and result.get("complete"):
        figures["cost"] = "no route"
    if result.get("runs") and result.get("fraction", 0) is None:  # no target was given
        del figures["fraction"]
    if "agree" in result and "count" in result:  # a comparison has a row for each that it counts
        figures.pop("rows", None)
    if "variants" in result:
        figures["variants"] = _figure(len(result["variants"]))
        figures.pop("count", None)
    if "sets" in result:  # its other members describe each set, or repeat what was asked
        figures = {"count": _figure(result.get("count", len(result["sets"])))}
    return figures | ({} if result.get("complete", True) else {_IS_PARTIAL: "yes"})


def _figure(value: object) -> str:
    if value is None or isinstance(value, bool):
        return VERDICTS[value]
    if isinstance(value, list):
        return f"{len(value):,}"
    if isinstance(value, dict):
        return ", ".join(f"{name} {_figure(one)}" for name, one in value.items())
    if isinstance(value, int):
        return counted(value, " ", " ").strip()
    return f"{value:.4g}" if isinstance(value, float) else str(value)[:_WIDEST]
