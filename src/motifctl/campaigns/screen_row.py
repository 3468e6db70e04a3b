"""What a screen finds out about one hold."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

from motifctl.campaigns.tasks import Status
from motifctl.control.verdict import check
from motifctl.formats.loading import from_rules
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.runtime.budget import Budget
from motifctl.simulation.sampling import wilson_interval
from motifctl.verification.simulation import simulate

_REMEMBERED = 100_000


@dataclass(frozen=True, kw_only=True)
class Findings:
    """The proven verdicts on a hold, and how many `runs` under it ended in the target.

    A verdict is None if it is undecided. `hits` and `undecided` are as in a `Simulation`.
    """

    permanent: bool | None = None
    transient: bool | None = None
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
        return {"permanent": self.permanent, "temporary": self.transient}[duration]

    def arguments(self) -> dict[str, Any]:
        """Return the arguments that this record was made from."""
        return {one.name: getattr(self, one.name) for one in fields(self) if one.init}


@dataclass(frozen=True, kw_only=True)
class _Held:
    hold: Space


@dataclass(frozen=True, kw_only=True)
class ScreenRow(Findings, _Held):
    """A `hold` with its findings."""


@dataclass
class Assay:
    """The work of a screen: prove and simulate what a hold does. Every hold gets the same seed."""

    network: Network
    target: Space
    runs: int
    steps: int
    seed: int
    _relevant: set[str] = field(default_factory=set)
    _known: dict[tuple[tuple[str, int], ...], Findings] = field(default_factory=dict)

    def prepare(self) -> None:
        """Load the solvers, and compile the simulator."""
        self._relevant = set(self.network.upstream(self.target).nodes)
        toy = from_rules({"a": "a"})
        check(toy, "a=1")
        if self.runs:
            simulate(toy, "a=1", runs=1, workers=1)

    def __call__(self, hold: Space, budget: Budget) -> Findings:
        """Return the findings on a hold. The empty hold is the baseline, which needs no proof."""
        if not hold:
            return self._simulated(hold, budget)
        # Only the part upstream of the target can matter.
        part = tuple(state for state in hold.items() if state[0] in self._relevant)
        findings = self._known.get(part) or self._examined(dict(part), budget)
        if findings.status.is_final and len(self._known) < _REMEMBERED:
            self._known[part] = findings
        return findings

    def _examined(self, hold: Space, budget: Budget) -> Findings:
        # The proof may never end, so it comes second, with all the time that is left.
        findings = self._simulated(hold, budget.share(0.5))
        verdict = check(self.network, self.target, hold, counterexample=False, budget=budget)
        status = findings.status if verdict.complete else Status.after(verdict.stopped)
        return replace(
            findings, permanent=verdict.permanent, transient=verdict.transient, status=status
        )

    def _simulated(self, hold: Space, budget: Budget) -> Findings:
        if not self.runs:
            return Findings(status=Status.OK)
        runs = simulate(
            self.network,
            self.target,
            hold=hold,
            runs=self.runs,
            steps=self.steps,
            seed=self.seed,
            workers=1,
            budget=budget,
        )
        status = Status.after(runs.stopped)
        return Findings(hits=runs.hits, runs=runs.runs, undecided=runs.undecided, status=status)
