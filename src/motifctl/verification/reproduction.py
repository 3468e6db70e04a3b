"""The paper's tables, computed afresh and set beside the printed ones."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal, NamedTuple

from motifctl.control.blocking import blocking_states
from motifctl.control.control_sets import control_sets
from motifctl.formats.loading import load
from motifctl.model.network import Network
from motifctl.model.space import Space, space_order
from motifctl.model.target import Target
from motifctl.runtime.budget import Budget, OutOfBudget, Stoppable
from motifctl.runtime.errors import InputError, require_one_of
from motifctl.runtime.resources import MODELS
from motifctl.runtime.result import OPTIONAL, Result
from motifctl.simulation.experiment import Activities, Experiment, read_activities
from motifctl.simulation.hill import Ode
from motifctl.simulation.sampling import wilson_interval
from motifctl.verification.paper import (
    TABLES,
    KnownFigure,
    PrintedRow,
    known_differences,
    printed_rows,
)
from motifctl.verification.simulation import Simulation, check_effort, measure

SIGMAS = 4  # over 500 percentages are compared, so 2 or 3 would raise false alarms
ODE_POINTS = 2.0  # the paper's integration was only good to 1%
_ROUNDING = 0.05


class _Effort(NamedTuple):
    runs: int
    ode_runs: int
    draws: int
    runs_per_draw: int


_EFFORTS = {
    "quick": _Effort(2000, 512, 2, 64),
    "standard": _Effort(20_000, 4096, 10, 64),
    "full": _Effort(100_000, 25_000, 40, 1000),
}


class Agreement(StrEnum):
    """How a computed value stands to the printed one."""

    AGREES = "agrees"
    KNOWN = "known"  # it differs, for a reason that is given
    DIFFERS = "differs"


@dataclass(frozen=True, kw_only=True)
class ComparedSet:
    """A control set or blocking state, and whether it is `printed` and `computed`."""

    table: str
    kind: str
    target: str
    hold: Space
    printed: bool
    computed: bool
    agreement: Agreement
    reason: str | None = None


@dataclass(frozen=True, kw_only=True)
class Percentage:
    """A percentage of runs. The two values agree if they are within `tolerance` points."""

    printed: float
    computed: float
    tolerance: float
    agreement: Agreement
    reason: str | None = None


@dataclass(frozen=True, kw_only=True)
class ComparedRow:
    """A row of Tables S1 to S7, from `runs` runs. A baseline has no `transient` figure."""

    table: str
    kind: str
    target: str
    hold: Activities
    hill: float | None = field(metadata=OPTIONAL)
    runs: int
    permanent: Percentage
    transient: Percentage | None = None


@dataclass(frozen=True, kw_only=True)
class Reproduction(Result):
    """The `sets` of Tables 1 and 2 and the `rows` of the others, in the paper's order.

    `agree` says that every difference among them is a known one, and is None if
    nothing was compared.
    """

    agree: bool | None
    sets: list[ComparedSet]
    rows: list[ComparedRow]

    @property
    def failed(self) -> bool:
        """Whether some difference has no explanation."""
        return self.agree is False


def reproduce(
    tables: Iterable[str] | str | None = None,
    *,
    effort: Literal["quick", "standard", "full"] = "standard",
    seed: int = 0,
    workers: int | None = None,
    budget: Budget | None = None,
) -> Reproduction:
    """Compute some of the paper's Tables 1, 2 and S1 to S7, by default all, and compare them.

    A `full` effort makes as many runs as the paper did. Tolerances follow the number of runs.

    >>> reproduce("1").agree
    True
    """
    budget = budget or Budget()
    check_effort(None, None, workers)
    require_one_of("effort", effort, tuple(_EFFORTS))
    sets: list[ComparedSet] = []
    rows: list[ComparedRow] = []
    with Stoppable() as work:
        for table in _chosen(tables):
            network = load(MODELS / f"{TABLES[table].model}.bnet")
            if TABLES[table].runs:
                rerun = _Rerun(network, _EFFORTS[effort], seed, workers, budget)
                for row in printed_rows(table):
                    rows.append(rerun.compare(row))
            else:
                sets += _compare_sets(network, table, budget)
    figures = [one for row in rows for one in (row.permanent, row.transient) if one]
    verdicts = [one.agreement for one in sets] + [one.agreement for one in figures]
    return Reproduction(
        agree=Agreement.DIFFERS not in verdicts if verdicts else None,
        sets=sets,
        rows=rows,
        stopped=work.stopped,
    )


def _chosen(tables: Iterable[str] | str | None) -> list[str]:
    if tables is None:
        return list(TABLES)
    lists = [tables] if isinstance(tables, str) else map(str, tables)
    names = [name.strip().upper() for one in lists for name in one.split(",")]
    for name in names or [""]:
        if name not in TABLES:
            raise InputError(f"there is no table {name!r}: choose from {', '.join(TABLES)}")
    return [table for table in TABLES if table in names]


def _compare_sets(network: Network, table: str, budget: Budget) -> Iterator[ComparedSet]:
    sections: dict[tuple[str, str], list[Space]] = {}
    for row in printed_rows(table):
        sections.setdefault((row.kind, row.target), []).append(network.space(row.hold))
    for (kind, target), printed in sections.items():
        if kind == "control":
            control = control_sets(network, target, budget=budget)
            computed, stop = list(control.sets), control.stopped
        else:
            blocking = blocking_states(network, target, budget=budget)
            computed, stop = list(blocking.states), blocking.stopped
        if stop is not None:
            raise OutOfBudget(stop)
        for hold in sorted(printed + [x for x in computed if x not in printed], key=space_order):
            reasons = [
                known.reason
                for known in known_differences().sets
                if (known.table, known.kind, known.target) == (table, kind, target)
                for listed in (known.only_printed if hold in printed else known.only_computed)
                if network.space(listed) == hold
            ]
            agrees = hold in printed and hold in computed
            reason = None if agrees else next(iter(reasons), None)
            yield ComparedSet(
                table=table,
                kind=kind,
                target=target,
                hold=hold,
                printed=hold in printed,
                computed=hold in computed,
                agreement=_agreement(agrees, reason),
                reason=reason,
            )


def _agreement(agrees: bool, reason: str | None) -> Agreement:
    return Agreement.AGREES if agrees else Agreement.KNOWN if reason else Agreement.DIFFERS


def tolerance(table: str, printed: float, simulation: Simulation) -> float:
    """Return by how many points sampling and rounding may part a simulation from a figure.

    This is Newcombe's interval for a difference, which holds near 0% and 100% too.
    """
    theirs, ours = printed / 100, simulation.hits / simulation.runs
    toward_ours = int(ours > theirs)
    their_end = wilson_interval(theirs, TABLES[table].runs, SIGMAS)[toward_ours]
    our_end = wilson_interval(ours, simulation.effective_runs, SIGMAS)[1 - toward_ours]
    points = 100 * math.hypot(their_end - theirs, our_end - ours) + _ROUNDING
    return max(points, ODE_POINTS) if TABLES[table].continuous else points


@dataclass
class _Rerun:
    """Repeats the paper's simulations of one network."""

    network: Network
    effort: _Effort
    seed: int
    workers: int | None
    budget: Budget

    def compare(self, row: PrintedRow) -> ComparedRow:
        made = {column: self._simulate(row, column) for column in row.percentages}
        return ComparedRow(
            table=row.table,
            kind=row.kind,
            target=row.target,
            hold=made["permanent"].hold,
            hill=row.hill,
            runs=made["permanent"].runs,
            **{column: self._judge(row, column, one) for column, one in made.items()},
        )

    def _judge(self, row: PrintedRow, column: str, simulation: Simulation) -> Percentage:
        printed = row.percentages[column]
        agrees = _agrees(row.table, printed, simulation)
        reasons = (
            known.reason
            for known in known_differences().figures
            if known.covers(row, column) and self._explains(known, row, column)
        )
        reason = None if agrees else next(reasons, None)
        return Percentage(
            printed=printed,
            computed=100 * simulation.hits / simulation.runs,
            tolerance=tolerance(row.table, printed, simulation),
            agreement=_agreement(agrees, reason),
            reason=reason,
        )

    def _explains(self, known: KnownFigure, row: PrintedRow, column: str) -> bool:
        expected = row.percentages[column] if known.instead is None else known.instead
        return _agrees(row.table, expected, self._simulate(row, column, **known.rerun))

    def _simulate(
        self,
        row: PrintedRow,
        column: str,
        *,
        steps: int | None = None,
        until: float = Ode.until,
        also: str = "",
        scramble: bool = False,
    ) -> Simulation:
        network, effort, table = self.network, self.effort, TABLES[row.table]
        hill = row.hill or Ode.hill
        ode, runs = None, effort.runs
        if table.random_parameters:
            ode = Ode(hill=hill, threshold=(0, 1), tau=(0, 1), draws=effort.draws, until=until)
            runs = effort.draws * effort.runs_per_draw
        elif table.continuous:
            ode, runs = Ode(hill=hill, until=until), effort.ode_runs
        experiment = Experiment(
            network,
            hold=read_activities(network, row.hold, partial=table.continuous),
            duration="temporary" if column == "transient" else "permanent",
            seed=self.seed,
            scrambled=known_differences().scrambled if scramble else frozenset(),
            ode=ode,
            runs=runs,
            steps=steps,
            workers=self.workers,
        )
        target = Target(network.space(network.phenotypes[row.target], also))
        simulation = measure(experiment, target, self.budget)
        if simulation.stopped is not None:
            raise OutOfBudget(simulation.stopped)
        return simulation


def _agrees(table: str, printed: float, simulation: Simulation) -> bool:
    computed = 100 * simulation.hits / simulation.runs
    return abs(computed - printed) <= tolerance(table, printed, simulation)
