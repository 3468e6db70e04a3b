"""Every single or double knock-out and activation, proven and simulated."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import combinations, islice

from motifctl.attractor_search.targets import resolve_target
from motifctl.campaigns.journal import Journal
from motifctl.campaigns.pool import run_tasks
from motifctl.campaigns.screen_agenda import Agenda, Combination
from motifctl.campaigns.screen_file import ScreenFile, Settings
from motifctl.campaigns.screen_pairs import PairRow
from motifctl.campaigns.screen_row import Assay, ScreenRow
from motifctl.campaigns.tasks import Resources, overall_stop
from motifctl.control.constraints import Constraints, Selection
from motifctl.formats.analysis import analysis
from motifctl.formats.files import FilePath
from motifctl.model.network import Network
from motifctl.model.space import Space, SpaceLike
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError, require_at_least
from motifctl.runtime.result import ListResult, Stop
from motifctl.verification.simulation import STEPS, check_effort

RUNS = 1000
TASK_SECONDS = 60.0


@dataclass(frozen=True, kw_only=True)
class Screen(ListResult[ScreenRow], items="rows"):
    """One row for each hold that was tried, sorted by hold.

    `baseline` is the fraction of runs that end in the target without any hold. In a screen of
    pairs each row is a `PairRow`, and `singles` has the rows of the holds that they consist of.
    `resumed` of the rows were read from the output file rather than computed.
    """

    baseline: float | None = None
    rows: list[ScreenRow] = field(default_factory=list)
    singles: list[ScreenRow] | None = field(default=None, metadata={"optional": True})
    target: Space = field(default_factory=dict)
    duration: str = "permanent"
    size: int
    steps: int
    seed: int
    resumed: int = field(default=0, compare=False, metadata={"json": None})
    output: FilePath | None = field(default=None, compare=False, metadata={"json": None})

    @property
    def ranked(self) -> list[ScreenRow]:
        """The rows, most promising first.

        Single holds that are proven to work come first, and the others by their fractions. Pairs
        are ranked by their excess over Bliss independence, and then by whether they need both.
        """

        def rank(row: ScreenRow) -> tuple[float, ...]:
            alone = not row.verdict(self.duration), not row.transient, -(row.fraction or 0)
            if not isinstance(row, PairRow):
                return alone
            return row.excess is None, -(row.excess or 0), not row.needs_both, *alone

        return sorted(self.rows, key=rank)


@analysis
def screen(
    network: Network,
    target: SpaceLike,
    *,
    size: int = 1,
    forbid: Selection | None = None,
    only: Selection | None = None,
    runs: int = RUNS,
    steps: int = STEPS,
    seed: int = 0,
    output: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    task_timeout: float | None = TASK_SECONDS,
    task_memory: int | None = None,
    limit: int | None = None,
    budget: Budget | None = None,
) -> Screen:
    """Hold each node state, or with `size` 2 each pair, and see whether the target follows.

    A row has the verdicts of `check` and the fraction of `simulate`; 0 `runs` simulate nothing.
    Holds are tried in `workers` processes, or on the Dask cluster at `scheduler`, each within
    `task_timeout` seconds and `task_memory` bytes. Rows go to the CSV file `output` as they
    finish, and those already there are not computed again. They depend on `seed` alone.

    >>> from motifctl import from_rules
    >>> found = screen(from_rules({"s": "s", "y": "!s"}), "y=1", runs=0, workers=1)
    >>> [row.hold for row in found.rows if row.permanent]
    [{'s': 0}, {'y': 1}]
    """
    budget = budget or Budget()
    if size not in (1, 2):
        raise InputError(f"a screen holds 1 or 2 nodes at a time, not {size}")
    require_at_least(0, runs=runs, limit=limit)
    check_effort(runs=runs or None, steps=steps, workers=workers, ode=None)
    resources = Resources(
        workers=workers, scheduler=scheduler, seconds=task_timeout, memory=task_memory
    )
    constraints = Constraints.read(network, forbid=forbid, only=only)
    with Stoppable() as reading:
        space = resolve_target(network, target, budget)
    if reading.stopped:
        return Screen(size=size, steps=steps, seed=seed, stopped=reading.stopped)
    settings = network, space, int(runs), int(steps), int(seed)
    holds = _combinations(_single_holds(network, constraints), size, budget)
    with ExitStack() as stack:
        journal = None if output is None else stack.enter_context(Journal(output, [".csv", ".tsv"]))
        file = None if journal is None else ScreenFile(journal, Settings(*settings))
        agenda = Agenda(file)
        tasks = agenda.tasks(islice(holds, limit or None), baseline=runs > 0)
        stopped = run_tasks(
            Assay(*settings), tasks, agenda.record, resources, agenda.status, budget
        )
        if file is not None:
            file.tidy(in_haste=stopped is not None)
    return Screen(
        baseline=agenda.baseline,
        rows=agenda.rows("permanent"),
        singles=agenda.singles() if size == 2 else None,
        target=space,
        size=size,
        steps=steps,
        seed=seed,
        resumed=agenda.resumed,
        output=output,
        stopped=stopped or overall_stop(agenda.statuses()) or _cut_short(holds),
    )


def _single_holds(network: Network, allowed: Constraints) -> list[Space]:
    """Return each node state that may be held, with the states that its level implies."""
    states = [(node, value) for node in network.nodes for value in (0, 1)]
    singles = [network.implied(*state) for state in states if allowed.permits(state)]
    singles = [single for single in singles if not any(map(network.is_mutated, single))]
    return [single for single in singles if allowed.admits(single)]


def _combinations(singles: Sequence[Space], size: int, budget: Budget) -> Iterator[Combination]:
    """Yield each way to hold `size` of the single holds at once.

    A pair is left out if its two holds contradict each other, or if one implies the other.
    """
    for parts in combinations(singles, size):
        budget.check()
        union = {state for part in parts for state in part.items()}
        hold = dict(sorted(union))
        if len(hold) == len(union) and (size == 1 or hold not in parts):
            yield Combination(hold, parts if size > 1 else ())


def _cut_short(holds: Iterator[Combination]) -> Stop | None:
    """Return why the screen is partial, if the limit has left some of the holds untried."""
    with Stoppable() as looking:
        return None if next(holds, None) is None else Stop.LIMIT
    return looking.stopped
