"""One model's cross-check in progress: its budget, its clocks and its checks."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from time import perf_counter
from typing import Final, TypeVar

from motifctl.model.network import Network
from motifctl.reference.reduction import RuleTooWide
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.result import Stop, gravest
from motifctl.verification.crosscheck.checks import Difference, Outcome, RouteCheck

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
    """Why a route gave no answer, or only part of one. Without a `stop` it does not apply."""

    reason: str
    stop: Stop | None = None
    crashed: bool = False

    @staticmethod
    def of(route: str, stop: Stop | None) -> "Gap | None":
        """Return the gap that a route leaves by stopping, if it did."""
        if stop is Stop.LIMIT:  # the cross-check's own, as no route gets the user's
            stop = Stop.SIZE
        return None if stop is None else Gap(f"{route} {_WHY[stop]}", stop)


@dataclass
class Comparison:
    """The cases of one check so far."""

    compared: int = 0
    smallest: Difference | None = None
    gaps: dict[Gap, None] = field(default_factory=dict)

    def differ(self, difference: Difference) -> None:
        """Note a difference. Only the smallest is kept."""
        self.smallest = min(self.smallest or difference, difference, key=Difference.order)

    def lack(self, *gaps: Gap | None) -> None:
        """Note why some cases cannot be compared. A route that crashed is at fault."""
        for gap in filter(None, gaps):
            self.gaps[gap] = None
            if gap.crashed:
                self.differ(Difference({}, {}, gap.reason))


class Trial:
    """Runs the routes on one network, so that none can use up the time or end the others."""

    def __init__(self, network: Network, budget: Budget) -> None:
        self.network = network
        self.budget = budget
        self.checks: list[RouteCheck] = []
        self.seconds: defaultdict[str, float] = defaultdict(float)

    def attempt(self, route: str, budget: Budget, work: Callable[[Budget], T]) -> T | Gap:
        """Return what `work` gives within `budget`, or why it gives nothing."""
        start = perf_counter()
        try:
            self.budget.report(f"{self.network.name}: {route}")
            budget.check()
            return work(budget)
        except OutOfBudget as error:
            return Gap(f"{route} {_WHY[error.stop]}", error.stop)
        except MemoryError:
            return Gap(f"{route} {_WHY[Stop.MEMORY]}", Stop.MEMORY)
        except RuleTooWide as error:
            return Gap(error.reason, Stop.UNPROVEN)
        except Exception as error:  # a broken engine is a finding, and the rest goes on
            return Gap(f"{route} failed with {type(error).__name__}: {error}", crashed=True)
        finally:
            self.seconds[route] += perf_counter() - start

    @contextmanager
    def check(self, subject: str, routes: tuple[str, ...], unit: str) -> Iterator[Comparison]:
        """Record the comparison that the block makes. `unit` names one of its cases."""
        comparison = Comparison()
        try:
            yield comparison
        except OutOfBudget as error:
            comparison.lack(Gap.of("the comparison", error.stop))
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
