"""Running the routes on one model: sharing out the time, and recording each comparison."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from time import perf_counter
from traceback import walk_tb
from typing import Final, TypeVar

from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.reference.reduction import RuleTooWide
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.result import Stop, gravest
from motifctl.verification.crosscheck.checks import (
    Crosscheck,
    Difference,
    Outcome,
    RouteCheck,
    agreement,
)

T = TypeVar("T")

AUTO: Final = "auto"
ASP: Final = "asp"
SAT: Final = "sat"
CYCLES: Final = "cycles"
SOLVER, STATE_GRAPH, SIMULATION = "solver", "state graph", "simulation"

_WHY = {
    Stop.INTERRUPT: "was interrupted",
    Stop.TIME: "ran out of time",
    Stop.MEMORY: "ran out of memory",
    Stop.SIZE: "has too many results to compare them all",
    Stop.UNPROVEN: "left something unproven",
    Stop.CUTOFF: "has a cutoff",
}


@dataclass(frozen=True)
class Gap:
    """Why a route gave no answer, or only part of one.

    A gap with a `stop` makes the cross-check partial. Without one, the route simply does not
    apply to this model, as the state graph does not to a large one.
    """

    reason: str
    stop: Stop | None = None
    crashed: bool = False

    @staticmethod
    def of(route: str, stop: Stop | None) -> "Gap | None":
        """Return the gap of a route that stopped for the reason `stop`, or None if it finished."""
        if stop is Stop.LIMIT:  # a limit that the cross-check set; the user's reaches no route
            stop = Stop.SIZE
        return None if stop is None else Gap(f"{route} {_WHY[stop]}", stop)


@dataclass
class Comparison:
    """One check in progress: how many cases it has compared, and what it has found."""

    compared: int = 0
    smallest: Difference | None = None
    gaps: dict[Gap, None] = field(default_factory=dict)

    def differ(self, case: Space, at: Space, fault: str) -> None:
        """Note a `Difference`. Only the smallest is kept."""
        difference = Difference(case, at, fault)
        self.smallest = min(self.smallest or difference, difference, key=Difference.order)

    def lack(self, *gaps: Gap | None) -> None:
        """Note why some cases cannot be compared. A crash also counts as a difference."""
        for gap in filter(None, gaps):
            self.gaps[gap] = None
            if gap.crashed:
                self.differ({}, {}, gap.reason)


class Referee:
    """Runs the routes on one network. A route that is slow or crashes does not stop the others."""

    def __init__(self, network: Network, budget: Budget) -> None:
        self.network = network
        self.budget = budget
        self.checks: list[RouteCheck] = []
        self.seconds: defaultdict[str, float] = defaultdict(float)

    def attempt(self, route: str, budget: Budget, work: Callable[[Budget], T]) -> T | Gap:
        """Return what `work` gives within `budget`, or why it gives nothing."""
        start = perf_counter()
        try:
            with Stoppable() as run:
                self.budget.report(f"{self.network.name}: {route}")
                budget.check()
                return work(budget)
            assert run.stopped is not None
            return Gap(f"{route} {_WHY[run.stopped]}", run.stopped)
        except MemoryError:
            return Gap(f"{route} {_WHY[Stop.MEMORY]}", Stop.MEMORY)
        except RuleTooWide as error:
            return Gap(error.reason, Stop.UNPROVEN)
        except Exception as error:  # a broken engine is a finding, and the rest goes on
            cause = f"{type(error).__name__}: {error}"
            # A library that was built for another numpy may raise anything as it is imported.
            callers = [frame.f_code.co_name for frame, _ in walk_tb(error.__traceback__)]
            if isinstance(error, ImportError) or "<module>" in callers:
                return Gap(f"{route} could not import a library ({cause})", Stop.UNPROVEN)
            return Gap(f"{route} failed with {cause}", crashed=True)
        finally:
            self.seconds[route] += perf_counter() - start

    @contextmanager
    def check(self, subject: str, routes: tuple[str, ...], unit: str) -> Iterator[Comparison]:
        """Record the comparison that a `with` block makes. `unit` names one of its cases."""
        comparison = Comparison()
        with Stoppable() as block:
            yield comparison
        comparison.lack(Gap.of("the comparison", block.stopped))
        count = comparison.compared
        outcome = Outcome.AGREE if count else Outcome.SKIPPED
        reasons = [gap.reason for gap in comparison.gaps]
        self.checks.append(
            RouteCheck(
                model=self.network.name,
                subject=subject,
                routes=routes,
                outcome=Outcome.DIFFER if comparison.smallest else outcome,
                compared=count,
                unit=unit,
                gaps=tuple(reasons if count or reasons else [f"there is no {unit}"]),
                difference=comparison.smallest,
                stopped=gravest(gap.stop for gap in comparison.gaps),
            )
        )

    def result(self) -> Crosscheck:
        """Return the checks that have been recorded."""
        seconds = {route: round(time, 4) for route, time in self.seconds.items()}
        return Crosscheck(
            agree=agreement(self.checks),
            checks=self.checks,
            seconds={self.network.name: seconds},
            stopped=gravest(check.stopped for check in self.checks),
        )
