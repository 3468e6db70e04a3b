"""The page of a screen: the holds that matter most come first."""

from collections.abc import Iterator, Sequence

from motifctl.campaigns.screen import Screen
from motifctl.campaigns.screen_pairs import PairRow
from motifctl.campaigns.screen_row import ScreenRow
from motifctl.model.space import format_space
from motifctl.parallel.tasks import VERDICTS, Status
from motifctl.views.page import Block, Table, counted, describe, percent
from motifctl.views.tables.campaign import tally, whereabouts
from motifctl.views.tables.control_sets import OVERLOOKED, counted_settings, on_top_of
from motifctl.views.tables.scores import MEAN, score_cell, score_words, the_score
from motifctl.views.tables.simulation import horizon
from motifctl.views.tables.spaces import target_words

_WHEN = {
    "permanent": "while held",
    "temporary": "when held until the network settles, and then released",
    "instant": "when flipped for an instant",
}
_NO_EXCESS = "undecided"
_MOST_SHOWN = 1000
_MOST_SHOWN_IF_STORED = 30


def question(result: Screen, aim: str = "") -> str:
    """Say what the holds of a screen should bring about: its target, or another `aim`."""
    start = "" if result.start is None else f" from {result.start}"
    aim = aim or target_words(result.target, result.conditions)
    return f"{aim}{start} {_WHEN[result.duration]}{on_top_of(result.hold)}"


@describe.register
def _screen(result: Screen) -> Iterator[Block]:
    rows = result.ranked
    if not rows:
        yield "There is no hold to try." if result.complete else "No hold was finished."
        return
    yield from _score_summary(result, result.score_text) if result.score_text else ()
    yield from _summary(result) if result.has_target else ()
    most = _MOST_SHOWN if result.output is None else _MOST_SHOWN_IF_STORED
    pairs = [row for row in rows[:most] if isinstance(row, PairRow)]
    yield _pair_table(result, pairs) if pairs else _single_table(result, rows[:most])
    if result.score_text:
        yield f"A score is exact: it is the mean {MEAN}. {score_words(result.score_text)}"
    if result.score_text and pairs:
        yield "Synergy is how far a pair's score lies below the lower of its two single scores."
    yield from _how_to_read(result, rows[:most]) if result.has_target else ()
    if len(rows) > most:
        left_out = counted(len(rows) - most, "row")
        yield f"The table leaves out {left_out}; for all, give --ranking FILE.csv or --json."
    statuses = [row.status for row in (*rows, *(result.singles or ()))]
    if set(statuses) != {Status.OK}:
        yield f"{'Pairs and single holds' if pairs else 'Holds'}: {tally(statuses)}."
    if Status.TIMEOUT in statuses:
        yield "For more time on each, raise --task-timeout."
    yield from whereabouts(result.output, len(rows), result.resumed)


def _score_summary(result: Screen, text: str) -> Iterator[str]:
    tried = counted(len(result), "hold" if result.size == 1 else "pair")
    aim, baseline = question(result, the_score(text)), result.baseline_score
    if result.size == 2:
        found = [row.synergy for row in result if isinstance(row, PairRow)]
        lower, than = sum(map(bool, found)), "further than either hold alone"
    else:
        found = [None if baseline is None else row.score for row in result]
        lower, than = sum(one is not None and one < (baseline or 0) for one in found), ""
    yield f"Of {tried}, {lower:,} proven to lower {aim}{than and ', '}{than}."
    if None in found:
        yield f"For {found.count(None):,}, a score that this depends on is not known."
    if baseline is not None:
        yield f"Without {'another' if result.hold else 'a'} hold, it is {score_cell(baseline)}."


def _summary(result: Screen) -> Iterator[str]:
    verdicts = [row.verdict(result.duration) for row in result]
    tried = counted(len(result), "hold" if result.size == 1 else "pair")
    lasting = sum(row.permanent is True and row.transient is True for row in result)
    also = f", and {lasting:,} also after release" if result.duration == "permanent" else ""
    if result.semantics in OVERLOOKED:
        also = f", by the {result.semantics} semantics. {OVERLOOKED[result.semantics][:-1]}"
    yield f"Of {tried}, {verdicts.count(True):,} proven to force {question(result)}{also}."
    if None in verdicts:
        yield f"For {verdicts.count(None):,}, this is neither proven nor refuted."
    if result.size == 2:
        needing = sum(isinstance(row, PairRow) and row.needs_both is True for row in result)
        subject = counted(needing, "pair is", "pairs are") if needing else "No pair is"
        yield f"{subject} proven to need both holds, which force the target together but not alone."
    if result.baseline is not None:
        runs = counted(max(row.runs for row in result), "run")
        seen = "are seen to meet it" if result.oscillating else "are there at their last step"
        again = ", and as long again after release" if result.duration == "temporary" else ""
        yield (
            f"Without {'another' if result.hold else 'a'} hold, {percent(result.baseline)} of "
            f"runs {seen}. Each figure: {runs}"
            f" from {result.start or 'random states'},"
            f" {horizon(result.steps, result.until, result.rates, result.update)}{again}."
        )


def _how_to_read(result: Screen, rows: Sequence[ScreenRow]) -> Iterator[str]:
    yield "Yes and no are proven: Permanent means while held, and Transient after release."
    excesses = {_excess(row) for row in rows if isinstance(row, PairRow)}
    if any(excesses):
        yield (
            "Expected is the share if the two holds acted independently (Bliss); one that does"
            " worse than no hold counts as having no effect. Excess is Together minus Expected,"
            " and a few points can be chance."
        )
    if _NO_EXCESS in excesses:
        yield (
            "An undecided excess would rest on runs that oscillate through the target, or have not"
            " settled yet: those of the pair, of one hold or of the baseline. It shows neither"
            " synergy nor antagonism, and pairs are not ranked by it."
        )
    if result.oscillating and any(row.runs for row in rows):
        yield "A run cannot prove that an oscillation lasts, so each hit counts as undecided."
    elif any(row.undecided for row in rows):
        yield "An undecided run might still enter or leave the target, as when nodes oscillate."
        yield "Such runs do not count toward a row's rank."
    if result.min_robustness is not None:
        yield (
            f"Yes means in at least {percent(result.min_robustness)} of {counted_settings(result)}."
        )
    elif result.settings > 1:
        yield (
            f"Yes means in each of {counted_settings(result)}."
            " A hold with a no may still work in some: --min-robustness tells in how many."
        )


def _single_table(result: Screen, rows: Sequence[ScreenRow]) -> Table:
    return Table.of_columns(
        {
            "Drug": [row.label if row.treatment else "" for row in rows],
            "Hold": [format_space(row.hold) for row in rows],
            **_scores(rows),
            **_verdicts(result, rows),
            "Simulated": [_share(row.fraction) for row in rows],
            "95% interval": [
                " to ".join(map(percent, row.interval)) if row.runs else "" for row in rows
            ],
            **_troubles(rows),
        }
    )


def _pair_table(result: Screen, rows: Sequence[PairRow]) -> Table:
    singles = {row.label: row for row in result.singles or ()}

    def alone(label: str) -> str:
        """A single hold's share of runs, or without runs its verdict."""
        row = singles.get(label)
        if row is not None and row.fraction is not None:
            return percent(row.fraction)
        return VERDICTS[None if row is None else row.verdict(result.duration)]

    def score(label: str) -> str:
        return score_cell(singles[label].score) if label in singles else ""

    columns = {
        "Pair": [", ".join(row.labels) for row in rows],
        "1st score": [score(row.labels[0]) for row in rows],
        "2nd score": [score(row.labels[1]) for row in rows],
        **_scores(rows),
        "Synergy": [score_cell(row.synergy) for row in rows],
    }
    if result.has_target:
        columns |= {
            "1st alone": [alone(row.labels[0]) for row in rows],
            "2nd alone": [alone(row.labels[1]) for row in rows],
            "Together": [_share(row.fraction) for row in rows],
            "Expected": [_share(row.expected) for row in rows],
            "Excess": list(map(_excess, rows)),
            "Needs both": [
                "" if row.needs_both is False else VERDICTS[row.needs_both] for row in rows
            ],
            **_verdicts(result, rows),
        }
    return Table.of_columns(columns | _troubles(rows))


def _scores(rows: Sequence[ScreenRow]) -> dict[str, list[str]]:
    ranges = [dict.fromkeys(map(score_cell, row.score_range or ())) for row in rows]
    return {
        "Score": [score_cell(row.score) for row in rows],
        "Its fates": [" to ".join(ends) if len(ends) > 1 else "" for ends in ranges],
    }


def _excess(row: PairRow) -> str:
    if row.excess is not None:
        return f"{100 * row.excess:+z.1f}"
    return "" if row.expected is None or row.fraction is None else _NO_EXCESS


def _verdicts(result: Screen, rows: Sequence[ScreenRow]) -> dict[str, list[str]]:
    if not result.has_target:
        return {}
    return {
        "Instant": [VERDICTS[row.instant] if result.duration == "instant" else "" for row in rows],
        "Permanent": [VERDICTS[row.permanent] for row in rows],
        "Transient": [
            "" if result.semantics in OVERLOOKED else VERDICTS[row.transient] for row in rows
        ],
        "Robustness": [_share(row.robustness) for row in rows],
    }


def _troubles(rows: Sequence[ScreenRow]) -> dict[str, list[str]]:
    return {
        "Undecided runs": [f"{row.undecided:,}" if row.undecided else "" for row in rows],
        "Status": ["" if row.status is Status.OK else row.status for row in rows],
        "Message": [row.message for row in rows],
    }


def _share(fraction: float | None) -> str:
    return "" if fraction is None else percent(fraction)
