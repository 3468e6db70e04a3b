"""What a screen finds out about one hold."""

from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

from motifctl.control.question import Question
from motifctl.control.verdict import TESTS, check, tested_durations
from motifctl.control.verify.outcomes import works
from motifctl.control.verify.verifier import Verifier
from motifctl.formats.loading import from_rules
from motifctl.model.space import Space, format_hold
from motifctl.model.stochastic import FILE
from motifctl.model.variants import Variant, effective
from motifctl.parallel.tasks import Status
from motifctl.readouts.scores import score_under
from motifctl.runtime.budget import Budget, RenewedBudget, Stoppable
from motifctl.runtime.result import OPTIONAL, Stop
from motifctl.runtime.workspace import Unproven, Workspace
from motifctl.simulation.rates import Timing, read_timing
from motifctl.simulation.sampling import wilson_interval
from motifctl.verification.simulation import simulate

Bounds = tuple[float, float]
Key = tuple[str, str | None]  # the label of a hold, and the name of a variant

_REMEMBERED = 100_000


@dataclass(frozen=True, kw_only=True)
class Findings:
    """The proven verdicts on a hold, and how many `runs` under it ended in the target.

    The verdicts are those of `check`. One is None if it is undecided, and `instant` also if the
    screen has another duration. With a least robustness, a verdict says whether the hold works in
    that share of the settings, and `robustness` is its share for the screen's duration. `hits` and
    `undecided` are as in a `Simulation`.

    In a screen with a score, `score` is exact: in each setting the mean over its fates, and then
    the mean over the settings. `score_range` has the least and the greatest score of a fate.
    """

    permanent: bool | None = None
    transient: bool | None = None
    instant: bool | None = None
    robustness: float | None = field(default=None, metadata=OPTIONAL)
    score: float | None = field(default=None, metadata=OPTIONAL)
    score_range: Bounds | None = field(default=None, metadata=OPTIONAL)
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
        verdict: bool | None = getattr(self, TESTS[duration])
        return verdict

    def share_bounds(self, oscillating: bool) -> Bounds:
        """Return bounds on the share of runs in the target, however the undecided ones end.

        If the target is an `oscillating` one, every hit is undecided, and counts all the same.
        """
        runs, hits, undecided = self.runs or 1, self.hits, self.undecided
        if oscillating:
            return hits / runs, undecided / runs
        return max(hits - undecided, 0) / runs, min(hits + undecided, runs) / runs

    def arguments(self) -> dict[str, Any]:
        """Return the arguments that this record was made from."""
        return {one.name: getattr(self, one.name) for one in fields(self) if one.init}


@dataclass(frozen=True, kw_only=True)
class _Held:
    hold: Space
    treatment: list[str] | None = field(default=None, metadata=OPTIONAL)
    variant: str | None = field(default=None, metadata=OPTIONAL)

    @property
    def label(self) -> str:
        """The hold as it can be typed: its drugs, or else its node states."""
        return format_hold(self.hold, self.treatment)


@dataclass(frozen=True, kw_only=True)
class ScreenRow(Findings, _Held):
    """A `hold` with its findings, which in a screen of variants are those in one `variant`.

    With drugs, `treatment` names those that make it up.
    """


class Combination(NamedTuple):
    """A hold to try, and the drugs that make it up. A pair has its single holds as `parts`."""

    hold: Space
    treatment: list[str] | None = None
    parts: tuple["Combination", ...] = ()
    variant: str | None = None

    @property
    def label(self) -> str:
        """The hold as it can be typed. That of the baseline is empty."""
        return format_hold(self.hold, self.treatment)

    @property
    def key(self) -> Key:
        """What tells it from the others of its screen."""
        return self.label, self.variant


@dataclass(frozen=True)
class Setup:
    """Everything but its hold that a row depends on."""

    question: Question
    runs: int
    steps: int
    seed: int
    timing: Timing | None = None
    until: float | None = None  # as it was given, where `timing` may have it from the model's file

    @cached_property
    def variants(self) -> dict[str, Variant]:
        """The question's variants, under their names."""
        return {one.name: one for one in self.question.variants}

    def in_variant(self, name: str | None) -> "Setup":
        """Return the setup of the same screen in one variant, or raise `InputError`."""
        if name is None:
            return self
        question, timing = self.question.in_variant(self.variants[name]), self.timing
        if timing and timing.source == FILE:
            timing = read_timing(question.network, FILE, self.until)
        return replace(self, question=question, timing=timing)


class HoldTester:
    """The work of a screen: prove and simulate what a hold does. Every hold gets the same seed.

    A worker keeps what it has learned for as long as its holds are in the same variant.
    """

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._latest: dict[str | None, _InOneNetwork] = {}

    def prepare(self) -> None:
        """Load the solvers and the simulator."""
        toy = from_rules({"a": "a"})
        check(toy, "a=1")
        if self._setup.runs:
            simulate(toy, "a=1", runs=1, workers=1)

    def __call__(self, tried: Combination, budget: Budget) -> Findings:
        """Return the findings on a hold. The baseline is proven only in a variant."""
        budget.check()
        if tried.variant not in self._latest:
            self._latest = {tried.variant: _InOneNetwork(self._setup.in_variant(tried.variant))}
        tester = self._latest[tried.variant]
        is_plain_baseline = tried.key == ("", None)
        return tester.baseline(budget) if is_plain_baseline else tester.findings(tried.hold, budget)


class _InOneNetwork:
    """One verifier serves all holds, and keeps its lemmas from one to the next."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._question = question = setup.question
        is_whole = question.criterion.semantics == "fixed-points"
        is_whole |= bool(setup.timing and setup.timing.varying)  # a node may matter only to a rate
        network = question.network
        judged = network.nodes if is_whole else network.judged(question.target)
        scored = question.score.weights if question.score else ()
        self._upstream = network.upstream([*judged, *scored]).rules
        self._verifier: Verifier | None = None
        self._budget = RenewedBudget()
        self._known: dict[tuple[tuple[str, int], ...], Findings] = {}

    def baseline(self, budget: Budget) -> Findings:
        """Return the findings without any hold, and without any proof."""
        runs = self._simulated({}, budget.share(0.5 if self._question.score else 1))
        return self._scored(runs, {}, budget)

    def findings(self, hold: Space, budget: Budget) -> Findings:
        """Return the findings on the part of a hold that has any effect here."""
        if (start := self._question.criterion.start) and start.given:
            self._question = self._question.resolved(budget)
        network = self._question.network
        acting = effective(network, hold).items()
        part = tuple(state for state in acting if network.node_of(state[0]) in self._upstream)
        findings = self._known.get(part) or self._tested(dict(part), budget)
        if findings.status.is_final and len(self._known) < _REMEMBERED:
            self._known[part] = findings
        return findings

    def _tested(self, hold: Space, budget: Budget) -> Findings:
        # The proof may never end, so it comes second, with all the time that is left.
        findings = self._simulated(hold, budget.share(0.5))
        question, found = self._question, dict[str, Any]()
        if not question.has_target:
            return self._scored(findings, hold, budget)
        findings = self._scored(findings, hold, budget.share(0.5))
        self._budget.follow(budget)
        with Stoppable() as work, suppress(Unproven):
            holds = (effective(question.network, one.states) for one in question.catalogue.singles)
            verifier = self._verifier or Verifier.of(
                question, Workspace(self._budget, is_patient=True), holds
            )
            self._verifier = None  # one that has been cut short is not used again
            held = verifier.problem.held(question.hold | hold)
            for duration in tested_durations(question):
                found[TESTS[duration]] = works(verifier.verify(held, duration))
            if question.criterion.min_robustness is not None:
                share = verifier.robustness(verifier.working_settings(held))
                found["robustness"] = float(f"{float(share):.6g}")  # as the file keeps it
            if None not in found.values():
                self._verifier = verifier
                return replace(findings, **found)
        return replace(findings, **found, status=Status.after(work.stopped or Stop.UNPROVEN))

    def _scored(self, findings: Findings, hold: Space, budget: Budget) -> Findings:
        question = self._question
        if question.score is None:
            return findings
        with Stoppable() as work:
            mean = score_under(replace(question, hold=question.hold | hold), budget)
            kept = float(f"{mean.score:.15g}")  # as the file keeps it
            return replace(findings, score=kept, score_range=mean.score_range)
        return replace(findings, status=Status.after(work.stopped))

    def _simulated(self, hold: Space, budget: Budget) -> Findings:
        setup, question = self._setup, self._question
        if not setup.runs:
            return Findings(status=Status.OK)
        runs = simulate(
            question.network,
            question.target,
            hold=question.hold | hold,
            start=question.criterion.start,
            duration=question.criterion.duration,
            runs=setup.runs,
            steps=None if setup.timing else setup.steps,
            rates=setup.timing,
            seed=setup.seed,
            workers=1,
            budget=budget,
        )
        status = Status.after(runs.stopped)
        return Findings(hits=runs.hits, runs=runs.runs, undecided=runs.undecided, status=status)
