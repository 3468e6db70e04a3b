"""Every single or double knock-out and activation, proven and simulated."""

import math
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from itertools import chain, combinations, islice
from numbers import Real
from typing import Unpack

from motifctl.campaigns.journal import Journal
from motifctl.campaigns.screen_agenda import Agenda
from motifctl.campaigns.screen_file import ScreenFile
from motifctl.campaigns.screen_matrix import MatrixRow, matrix_rows, synergy
from motifctl.campaigns.screen_pairs import PairRow
from motifctl.campaigns.screen_row import Combination, HoldTester, ScreenRow, Setup
from motifctl.control.interventions import Catalogue
from motifctl.control.question import Question
from motifctl.control.results import notes_on_holds
from motifctl.formats.analysis import analysis, require_known_rules
from motifctl.formats.files import FilePath
from motifctl.formats.scores import ScoreLike, read_score
from motifctl.model.network import Network
from motifctl.model.options import ScreenOptions, Semantics
from motifctl.model.space import Duration, Space
from motifctl.model.stochastic import is_file
from motifctl.model.target import Target, TargetLike
from motifctl.model.variants import with_file
from motifctl.parallel.pool import run_tasks
from motifctl.parallel.tasks import Resources, overall_stop
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError, require_at_least, require_type
from motifctl.runtime.result import NOT_IN_JSON, OPTIONAL, ListResult, Stop
from motifctl.simulation.experiment import Experiment
from motifctl.simulation.rates import RatesLike
from motifctl.verification.simulation import (
    STEPS,
    check_effort,
    notes_on_runs,
    with_rates,
)

RUNS = 1000
TASK_SECONDS = 60.0


@dataclass(frozen=True, kw_only=True)
class Screen(ListResult[ScreenRow], items="rows"):
    """One row for each hold that was tried, sorted by hold.

    `baseline` is the fraction of runs that end in the target without any hold but `hold`, which
    every row has as well. In a screen of
    pairs each row is a `PairRow`, and `singles` has the rows of the holds that they consist of.
    `resumed` of the rows were read from the output file rather than computed.

    `target` holds the target's node states. If it has other conditions too, `conditions` spells
    out all of them, and `oscillating` has the nodes that must oscillate. The free inputs have
    `settings` settings. `score_text` is the sum that the rows' scores are of, and `baseline_score`
    is its mean for the baseline.

    With variants there is a row for each hold in each of them. `weights` has their names, each with
    its weight, and `baselines` has a row for each without any hold.
    """

    baseline: float | None = None
    baseline_score: float | None = field(default=None, metadata=OPTIONAL)
    score_text: str | None = field(default=None, metadata=OPTIONAL)
    rows: list[ScreenRow] = field(default_factory=list)
    singles: list[ScreenRow] | None = field(default=None, metadata=OPTIONAL)
    weights: dict[str, float] | None = field(default=None, metadata=OPTIONAL)
    baselines: list[ScreenRow] | None = field(default=None, metadata=OPTIONAL)
    target: Space = field(default_factory=dict)
    conditions: str | None = field(default=None, metadata=OPTIONAL)
    oscillating: tuple[str, ...] = field(default=(), metadata=NOT_IN_JSON)
    start: str | None = field(default=None, metadata=OPTIONAL)
    duration: Duration = "permanent"
    semantics: Semantics = "asynchronous"
    min_robustness: float | None = field(default=None, metadata=OPTIONAL)
    hold: Space | None = field(default=None, metadata=OPTIONAL)
    settings: int = field(default=1, metadata=NOT_IN_JSON)
    has_unknown: bool = field(default=False, metadata=NOT_IN_JSON)
    size: int
    steps: int | None
    until: float | None = field(default=None, metadata=OPTIONAL)
    rates: str | None = field(default=None, metadata=OPTIONAL)
    seed: int
    resumed: int = field(default=0, compare=False, metadata=NOT_IN_JSON)
    output: FilePath | None = field(default=None, compare=False, metadata=NOT_IN_JSON)

    @property
    def has_target(self) -> bool:
        """Whether more than a score was asked for."""
        return bool(self.target or self.conditions or not self.score_text)

    @property
    def matrix(self) -> list[MatrixRow]:
        """The rows of a screen of variants, gathered by hold, most promising first."""
        return matrix_rows(self.rows, self.weights or {}, self.duration, bool(self.oscillating))

    @property
    def ranked(self) -> list[ScreenRow]:
        """The rows, most promising first.

        Single holds that are proven to work come first, and the others by their fractions, less
        their undecided runs. Pairs are ranked by their excess over Bliss independence, and then by
        whether they need both. One without an excess comes first if it needs both, and else last.

        A score comes before all that: the greatest synergy first, and then the lowest score.
        With variants, the holds are in the order of `matrix`.
        """
        if self.weights:
            return [row for hold in self.matrix for row in hold.cells.values()]

        def rank(row: ScreenRow) -> tuple[float, ...]:
            share, _ = row.share_bounds(bool(self.oscillating))
            alone = not row.verdict(self.duration), not row.transient, -share
            if not isinstance(row, PairRow):
                return alone
            in_its_place = math.inf if row.needs_both else -math.inf
            excess = in_its_place if row.excess is None else row.excess
            return -excess, not row.needs_both, *alone

        def by_score(row: ScreenRow) -> tuple[float, float]:
            return -(synergy(row) or 0), math.inf if row.score is None else row.score

        return sorted(self.rows, key=lambda row: (*by_score(row), *rank(row)))


@analysis
def screen(
    network: Network,
    target: TargetLike | None = None,
    *,
    score: ScoreLike | None = None,
    size: int = 1,
    runs: int = RUNS,
    steps: int = STEPS,
    rates: RatesLike | None = None,
    until: float | None = None,
    seed: int = 0,
    output: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    task_timeout: float | None = TASK_SECONDS,
    task_memory: int | None = None,
    limit: int | None = None,
    budget: Budget | None = None,
    **options: Unpack[ScreenOptions],
) -> Screen:
    """Try each knock-out and activation, or with `size` 2 each pair, against a target.

    With `drugs`, try each drug or each pair of drugs instead. With `variants`, try each hold in
    each of them; there it has no effect on a mutated node.
    A row has the proven verdicts of `check`, and the fraction that `simulate` estimates from
    `runs` runs; with 0 runs nothing is simulated.
    The rows depend on `seed`, but not on where they are computed.

    With a `score`, as in `fates`, each row has its exact mean, and each pair its synergy. The
    target may then be left out, and with it the verdicts and the runs.

    Holds are tried in `workers` processes, or on the Dask cluster at `scheduler`, each within
    `task_timeout` seconds and `task_memory` bytes. Rows go to the CSV file `output` as they
    finish, and those already there are not computed again.

    >>> found = screen({"s": "s", "y": "!s"}, "y=1", runs=0, workers=1)
    >>> [row.hold for row in found if row.permanent]
    [{'s': 0}, {'y': 1}]
    """
    budget = budget or Budget()
    if size not in (1, 2):
        raise InputError(f"a screen holds 1 or 2 nodes at a time, not {size}")
    require_type("seed", seed, Real, "a whole number")
    require_at_least(0, runs=runs, limit=limit)
    if network.unknown and (runs not in (0, RUNS) or rates is not None):
        require_known_rules(network, "a simulation")
    runs = 0 if network.unknown else runs
    if target is None:
        _refuse_without_target(score, runs not in (0, RUNS) or rates is not None, options)
        runs = 0
    check_effort(runs or None, steps, workers)
    resources = Resources(
        workers=workers, scheduler=scheduler, seconds=task_timeout, memory=task_memory
    )
    question = Question.of(network, Target({}) if target is None else target, options)
    question = replace(question, score=None if score is None else read_score(network, score))
    source = with_file(network, question.variants) if is_file(rates) else network
    plain = Experiment(source, steps=None if steps == STEPS else steps)
    if (timing := with_rates(plain, rates, until).timing) and not runs:
        raise InputError("rates are for simulated runs, so they do not go with --runs 0")
    with Stoppable() as reading:
        question = question.resolved(budget)
        setup = Setup(question, int(runs), int(steps), int(seed), timing, until)
        remarks = _notes_on_variants(setup, budget)
    empty = Screen(**question.repeated_in(Screen), size=size, steps=steps, seed=seed)
    if timing:
        empty = replace(empty, steps=None, until=timing.until, rates=timing.source)
    if reading.stopped:
        return replace(empty, stopped=reading.stopped)
    each = [
        _combinations(question.catalogue, size, name, budget) for name in setup.variants or [None]
    ]
    holds = chain.from_iterable(islice(some, limit or None) for some in each)
    with ExitStack() as stack:
        journal = None if output is None else stack.enter_context(Journal(output, [".csv", ".tsv"]))
        file = None if journal is None else ScreenFile(journal, setup)
        agenda = Agenda(file)
        tasks = agenda.tasks(holds, baseline=bool(runs or question.score) and not setup.variants)
        work = HoldTester(setup)
        stopped = run_tasks(work, tasks, agenda.record, resources, agenda.status, budget)
        if file is not None:
            file.tidy(in_haste=stopped is not None)
    rows = agenda.rows(question)
    working = [row.hold for row in rows if row.permanent or row.transient or row.instant]
    notes = [*question.notes, *question.catalogue.left_out]
    notes += notes_on_holds(network, [question.hold, *working], question.variants)
    notes += remarks
    if runs and not setup.variants:
        notes += notes_on_runs(network, question.criterion.start, timing)
    if network.unknown:
        notes.append("Nothing is simulated, as that needs one network.")
    if any(one.mutant for one in question.variants):
        notes.append("In a variant, a hold has no effect on a node that is mutated there.")
    if not runs and (steps, seed) != (STEPS, 0):
        notes.append("--steps and --seed have no effect, as there are no runs.")
    return replace(
        empty,
        baseline=agenda.baseline().fraction,
        baseline_score=agenda.baseline().score,
        weights={name: float(one.weight) for name, one in setup.variants.items()} or None,
        baselines=list(map(agenda.baseline, setup.variants)) if rows and setup.variants else None,
        rows=rows,
        singles=agenda.singles() if size == 2 else None,
        oscillating=question.target.oscillating,
        resumed=agenda.resumed,
        output=output,
        notes=tuple(notes),
        stopped=stopped or overall_stop(agenda.statuses()) or _cut_short(each[0]),
    )


def _refuse_without_target(score: object, simulates: bool, options: ScreenOptions) -> None:
    if score is None:
        raise InputError("say what to screen for: give a target (--target), or a score (--score)")
    if simulates:
        raise InputError("a screen's runs count a target, and its scores are exact: give --target")
    if options.get("min_robustness") is not None:
        raise InputError("robustness is the share of settings that meet a target: give --target")


def _notes_on_variants(setup: Setup, budget: Budget) -> list[str]:
    """Return notes on the variants' runs, or raise `InputError` if one lacks the start or rates."""
    if not setup.variants or not (setup.runs or setup.question.criterion.start):
        return []
    from motifctl.formats.variants import in_variant, shared_notes

    notes: dict[str, list[str]] = {}
    for name in setup.variants:
        budget.report(f"reading the variant {name}")
        with in_variant(name):
            own = setup.in_variant(name)
            if (start := own.question.criterion.start) and start.given:
                own.question.resolved(budget)
        runs = notes_on_runs(own.question.network, start, own.timing)
        notes[name] = list(runs) if setup.runs else []
        if own.timing and setup.timing and own.timing.until != setup.timing.until:
            notes[name].append(f"Runs last until time {own.timing.until:g}, as the file says.")
    return shared_notes(notes)


def _combinations(
    catalogue: Catalogue, size: int, variant: str | None, budget: Budget
) -> Iterator[Combination]:
    """Yield each way to hold `size` of the single holds at once.

    A pair is left out if its two holds contradict each other. So is one of node states of which
    one implies the other.
    """
    drugs = catalogue.network.drugs
    singles = [
        Combination(one.states, catalogue.treatment(one.listed), (), variant)
        for one in catalogue.singles
    ]
    if size == 1:
        yield from singles
        return
    for parts in combinations(singles, 2):
        budget.check()
        names = [name for part in parts for name in part.treatment or ()]
        one, other = [drugs[name].targets for name in names] or [part.hold for part in parts]
        if one | other == other | one and (names or one | other not in (one, other)):
            hold = dict(sorted((parts[0].hold | parts[1].hold).items()))
            yield Combination(hold, names or None, parts, variant)


def _cut_short(holds: Iterator[Combination]) -> Stop | None:
    """Return why the screen is partial, if the limit has left some of the holds untried."""
    with Stoppable() as looking:
        return None if next(holds, None) is None else Stop.LIMIT
    return looking.stopped
