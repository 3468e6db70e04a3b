"""What a screen finds out about one hold."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

from motifctl.attractor_search.targets import Start
from motifctl.campaigns.tasks import Status
from motifctl.control.criterion import Duration
from motifctl.control.verdict import check
from motifctl.formats.loading import from_rules
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.model.target import Target
from motifctl.runtime.budget import Budget
from motifctl.simulation.sampling import wilson_interval
from motifctl.verification.simulation import simulate

_REMEMBERED = 100_000


@dataclass(frozen=True, kw_only=True)
class Findings:
    """The proven verdicts on a hold, and how many `runs` under it ended in the target.

    The verdicts are those of `check`. One is None if it is undecided, and `instant` also if the
    screen has another duration. `hits` and `undecided` are as in a `Simulation`.
    """

    permanent: bool | None = None
    transient: bool | None = None
    instant: bool | None = None
    fraction: float | None = field(init=False)
    interval: tuple[float, float] = field(init=False)
    hits: int = 0
    runs: int = 0
    undecided: int = 0
    status: Status
    message: str = ""

    def __post_init__(self) -> None:
        fraction = self.hits / self.runs if self.runs else None
        interval = (0.0, 1.0) if fraction is None else wilson_interval(fraction, self.runs)
        object.__setattr__(self, "fraction", fraction)
        object.__setattr__(self, "interval", interval)

    def verdict(self, duration: str) -> bool | None:
        """Whether the hold forces the target if it lasts for this `duration`."""
        verdicts = {
            "permanent": self.permanent,
            "temporary": self.transient,
            "instant": self.instant,
        }
        return verdicts[duration]

    def arguments(self) -> dict[str, Any]:
        """Return the arguments that this record was made from."""
        return {one.name: getattr(self, one.name) for one in fields(self) if one.init}


@dataclass(frozen=True, kw_only=True)
class _Held:
    hold: Space


@dataclass(frozen=True, kw_only=True)
class ScreenRow(Findings, _Held):
    """A `hold` with its findings."""


@dataclass(frozen=True)
class Setup:
    """Everything but its hold that a row depends on. These are the arguments of `screen`."""

    network: Network
    target: Target
    start: Start | None
    duration: Duration
    runs: int
    steps: int
    seed: int


class HoldTester:
    """The work of a screen: prove and simulate what a hold does. Every hold gets the same seed."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._upstream = set(setup.network.upstream(setup.target.nodes).nodes)
        self._known: dict[tuple[tuple[str, int], ...], Findings] = {}

    def prepare(self) -> None:
        """Load the solvers and the simulator."""
        toy = from_rules({"a": "a"})
        check(toy, "a=1")
        if self._setup.runs:
            simulate(toy, "a=1", runs=1, workers=1)

    def __call__(self, hold: Space, budget: Budget) -> Findings:
        """Return the findings on a hold. The empty hold is the baseline, which needs no proof."""
        budget.check()
        if not hold:
            return self._simulated(hold, budget)
        part = tuple(state for state in hold.items() if self._can_matter(state[0]))
        findings = self._known.get(part) or self._tested(dict(part), budget)
        if findings.status.is_final and len(self._known) < _REMEMBERED:
            self._known[part] = findings
        return findings

    def _can_matter(self, key: str) -> bool:
        """Whether a node or an edge lies upstream of the target."""
        edge = self._setup.network.edge(key)
        return (key if edge is None else edge[1]) in self._upstream

    def _tested(self, hold: Space, budget: Budget) -> Findings:
        # The proof may never end, so it comes second, with all the time that is left.
        findings = self._simulated(hold, budget.share(0.5))
        setup, start = self._setup, self._setup.start
        verdict = check(
            setup.network,
            setup.target,
            hold,
            # With its attractor attached, so that the attractors are not listed for each hold.
            start=None if start is None else Target(start.space, attractor=start.attractor),
            duration=setup.duration,
            counterexample=False,
            budget=budget,
        )
        return replace(
            findings,
            permanent=verdict.permanent,
            transient=verdict.transient,
            instant=verdict.instant,
            status=findings.status if verdict.complete else Status.after(verdict.stopped),
        )

    def _simulated(self, hold: Space, budget: Budget) -> Findings:
        setup = self._setup
        if not setup.runs:
            return Findings(status=Status.OK)
        runs = simulate(
            setup.network,
            setup.target,
            hold=hold,
            start=setup.start,
            duration=setup.duration,
            runs=setup.runs,
            steps=setup.steps,
            seed=setup.seed,
            workers=1,
            budget=budget,
        )
        status = Status.after(runs.stopped)
        return Findings(hits=runs.hits, runs=runs.runs, undecided=runs.undecided, status=status)
