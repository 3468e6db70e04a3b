"""Every single or double knock-out and activation, proven and simulated."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, fields
from itertools import combinations, islice

from motifctl.attractor_search.targets import resolve_target
from motifctl.campaigns.journal import Journal
from motifctl.campaigns.pool import run_tasks
from motifctl.campaigns.screen_file import ScreenFile, Settings
from motifctl.campaigns.screen_row import Assay, Findings
from motifctl.campaigns.tasks import Failure, Resources, overall_stop
from motifctl.control.constraints import Constraints, Selection
from motifctl.formats.files import FilePath
from motifctl.model.network import Network
from motifctl.model.space import Space, SpaceLike, format_space, space_order
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.errors import InputError, require_at_least
from motifctl.runtime.result import Result, Stop
from motifctl.verification.simulation import STEPS, check_effort

RUNS = 1000
TASK_SECONDS = 60.0


@dataclass(frozen=True, kw_only=True)
class _Held:
    hold: Space


@dataclass(frozen=True, kw_only=True)
class ScreenRow(Findings, _Held):
    """A `hold` with its findings."""


@dataclass(frozen=True, kw_only=True)
class Screen(Result):
    """One row for each hold that was tried. `baseline` is the fraction without any hold.

    `resumed` of the rows were read from the output file rather than computed.
    """

    baseline: float | None = None
    rows: list[ScreenRow] = field(default_factory=list)
    target: Space = field(default_factory=dict)
    size: int
    steps: int
    seed: int
    resumed: int = field(default=0, compare=False, metadata={"json": None})
    output: FilePath | None = field(default=None, compare=False, metadata={"json": None})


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
    try:
        space = resolve_target(network, target, budget)
    except OutOfBudget as error:
        return Screen(size=size, steps=steps, seed=seed, stopped=error.stop)
    settings = network, space, int(runs), int(steps), int(seed)
    holds = _holds(network, size, constraints, budget)
    with ExitStack() as stack:
        journal = None if output is None else stack.enter_context(Journal(output, [".csv", ".tsv"]))
        tally = _Tally(None if journal is None else ScreenFile(journal, Settings(*settings)))
        tasks = tally.tasks(islice(holds, limit or None), baseline=runs > 0)
        stopped = run_tasks(Assay(*settings), tasks, tally.record, resources, tally.status, budget)
        if tally.file is not None:
            tally.file.tidy(in_haste=stopped is not None)
    rows = sorted(tally.rows, key=lambda row: space_order(row.hold))
    stopped = stopped or overall_stop(row.status for row in [*rows, *tally.baseline])
    return Screen(
        baseline=next((row.fraction for row in tally.baseline), None),
        rows=rows,
        target=space,
        size=size,
        steps=steps,
        seed=seed,
        resumed=tally.resumed,
        output=output,
        stopped=stopped or _cut_short(holds),
    )


def _holds(network: Network, size: int, allowed: Constraints, budget: Budget) -> Iterator[Space]:
    """Yield each hold of `size` node states, with the states that its levels imply.

    Levels that contradict each other are no hold, and a pair is none if it says no more than one.
    """
    states = [(node, value) for node in network.nodes for value in (0, 1)]
    singles = [network.implied(*state) for state in states if allowed.permits(state)]
    singles = [single for single in singles if allowed.admits(single)]
    for parts in combinations(singles, size):
        budget.check()
        union = {state for part in parts for state in part.items()}
        hold = dict(sorted(union))
        if len(hold) == len(union) and (size == 1 or hold not in parts):
            yield hold


def _cut_short(holds: Iterator[Space]) -> Stop | None:
    try:
        return None if next(holds, None) is None else Stop.LIMIT
    except OutOfBudget as error:
        return error.stop


class _Tally:
    """The rows so far, from the file and from the workers."""

    def __init__(self, file: ScreenFile | None) -> None:
        self.file = file
        self.baseline: list[Findings] = []
        self.resumed = 0
        self._rows: dict[str, ScreenRow] = {}

    @property
    def rows(self) -> Iterable[ScreenRow]:
        return self._rows.values()

    def tasks(self, holds: Iterable[Space], *, baseline: bool) -> Iterator[Space]:
        """Yield the holds without a row, and then those whose row is not final."""
        stored: Mapping[str, Findings] = {} if self.file is None else dict(self.file.rows)
        again = []
        if baseline:
            yield {}
        for hold in holds:
            found = stored.get(format_space(hold))
            if found is None:
                yield self._begin(hold)
                continue
            self._keep(hold, found)
            if found.status.is_final:
                self.resumed += 1
            else:
                again.append(hold)
        yield from map(self._begin, again)

    def record(self, hold: Space, found: Findings | Failure) -> None:
        if isinstance(found, Failure):
            found = Findings(status=found.status, message=found.message)
        if not hold:
            self.baseline.append(found)
            return
        self._keep(hold, found)
        if self.file is not None:
            self.file.add(format_space(hold), found)

    def status(self) -> str:
        return f"{len(self._rows):,} holds done"

    def _begin(self, hold: Space) -> Space:
        if self.file is not None:
            self.file.open()
        return hold

    def _keep(self, hold: Space, found: Findings) -> None:
        values = {one.name: getattr(found, one.name) for one in fields(found) if one.init}
        self._rows[format_space(hold)] = ScreenRow(hold=hold, **values)
