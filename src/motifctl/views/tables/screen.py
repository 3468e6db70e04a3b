"""The page of a screen: the holds that matter most come first."""

from collections.abc import Iterator, Sequence

from motifctl.campaigns.screen import Screen
from motifctl.campaigns.screen_matrix import matrix_rows, needs_both, synergy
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
_FOR_ALL = "for all, give --ranking FILE.csv or --json."
_MOST_SHOWN = 1000
_MOST_SHOWN_IF_STORED = 30
_MOST_VARIANTS = 30


def question(result: Screen, aim: str = "") -> str:
    """Say what the holds of a screen should bring about: its target, or another `aim`."""
    start = "" if result.start is None else f" from {result.start}"
    aim = aim or target_words(result.target, result.conditions)
    return f"{aim}{start} {_WHEN[result.duration]}{on_top_of(result.hold)}"


@describe.register
def _screen(result: Screen) -> Iterator[Block]:
    rows = result.rows if result.weights else result.ranked  # a matrix has its own order
    if not rows:
        yield "There is no hold to try." if result.complete else "No hold was finished."
        return
    yield from _of_variants(result) if result.weights else _of_one_network(result, rows)
    statuses = [row.status for row in (*rows, *(result.singles or ()), *(result.baselines or ()))]
    if set(statuses) != {Status.OK}:
        yield f"{'Pairs and single holds' if result.size == 2 else 'Holds'}: {tally(statuses)}."
    if Status.TIMEOUT in statuses:
        yield "For more time on each, raise --task-timeout."
    yield from whereabouts(result.output, len(rows), result.resumed)


def _of_one_network(result: Screen, rows: Sequence[ScreenRow]) -> Iterator[Block]:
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
        yield f"The table leaves out {left_out}; {_FOR_ALL}"


def _of_variants(result: Screen) -> Iterator[Block]:
    """A matrix of holds by variants. Its first row is the baseline."""
    holds, names = result.matrix, list(result.weights or ())
    tried = counted(len(holds), "hold" if result.size == 1 else "pair")
    every = counted(len(names), "variant")
    if result.score_text:
        yield f"For {tried} in {every}: {question(result, the_score(result.score_text))}."
    if result.has_target:
        counts = [
            sum(bool(row.verdict(result.duration)) for row in x.cells.values()) for x in holds
        ]
        everywhere = counts.count(len(names))
        yield (
            f"Of {tried}, {everywhere:,} proven to force {question(result)} in each of {every}, "
            f"and {sum(map(bool, counts)) - everywhere:,} more in some."
        )
    most = _MOST_SHOWN if result.output is None else _MOST_SHOWN_IF_STORED
    shown = [*matrix_rows(result.baselines or (), result.weights or {}, result.duration, False)]
    shown += holds[:most]
    facts = {
        "Drugs" if result[0].treatment else "Hold": [one.label or "(nothing)" for one in shown],
        "Share": [percent(one.share) * result.has_target for one in shown],
        "Mean score": [score_cell(one.score) for one in shown],
        "Mean synergy": [score_cell(one.synergy) for one in shown],
    }
    columns = [(head, cells) for head, cells in facts.items() if any(cells)]
    columns += [
        (name, [_cell(result, one.cells.get(name)) for one in shown])
        for name in names[:_MOST_VARIANTS]
    ]
    heads, cells = zip(*columns, strict=True)
    yield Table(heads, list(zip(*cells, strict=True)), keys=1)
    yield from _how_to_read_cells(result)
    sizes = {"hold": len(holds) - most, "variant": len(names) - _MOST_VARIANTS}
    if more := [counted(count, noun) for noun, count in sizes.items() if count > 0]:
        yield f"The table leaves out {' and '.join(more)}; {_FOR_ALL}"


def _cell(result: Screen, row: ScreenRow | None) -> str:
    if row is None:
        return ""
    words = [score_cell(row.score)]
    if gain := synergy(row):
        words.append(f"({score_cell(gain)})")
    if result.has_target:
        words.append(VERDICTS[row.verdict(result.duration)] + "*" * needs_both(row))
        words.append(_share(row.fraction) + "?" * bool(row.undecided))
        words.append("" if row.robustness is None else f"[{percent(row.robustness)}]")
    return " ".join(filter(None, words)) or VERDICTS[None]


def _how_to_read_cells(result: Screen) -> Iterator[str]:
    rows = [*result.rows, *(result.baselines or ())]
    if result.score_text:
        yield f"A score is exact: it is the mean {MEAN}. {score_words(result.score_text)}"
    if result.score_text and result.size == 2:
        yield "In parentheses is the synergy: how far it lies below the lower single score."
    if not result.has_target:
        return
    least = result.min_robustness
    yield (
        "Yes and no are proven. Share is the weight of the variants with a yes, which means in "
        + (
            f"at least {percent(least)} of the settings; their share is in brackets."
            if least
            else "every setting."
        )
    )
    if result.semantics in OVERLOOKED:
        yield f"The semantics is {result.semantics}. {OVERLOOKED[result.semantics]}"
    if any(map(needs_both, rows)):
        yield "A * marks a pair that is proven to need both holds."
    if runs := max(row.runs for row in rows):
        yield f"A percentage counts runs in the target: those that {_seen(result)}."
        yield _each_figure(result, runs)
    if any(row.undecided for row in rows):
        yield "A ? marks undecided runs, which might still enter or leave the target."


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
        yield (
            f"Without {'another' if result.hold else 'a'} hold, {percent(result.baseline)} of "
            f"runs {_seen(result)}. {_each_figure(result, max(row.runs for row in result))}"
        )


def _seen(result: Screen) -> str:
    return "are seen to meet it" if result.oscillating else "are there at their last step"


def _each_figure(result: Screen, runs: int) -> str:
    again = ", and as long again after release" if result.duration == "temporary" else ""
    return (
        f"Each figure: {counted(runs, 'run')} from {result.start or 'random states'},"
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
