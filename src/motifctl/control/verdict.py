"""Proving or refuting one intervention."""

from dataclasses import dataclass, field, replace

from motifctl.attractor_search.behaviours import AttractorFinder
from motifctl.attractor_search.enumeration import attractor_after
from motifctl.attractor_search.phenotypes import named
from motifctl.attractor_search.targets import Start, read_start, read_target
from motifctl.circuit.lemma import derivation
from motifctl.circuit.reduction import diagram_root
from motifctl.control.criterion import WEAKER, Criterion, Duration, Semantics
from motifctl.control.escapes import EscapePath, overwritten
from motifctl.control.problem import Problem
from motifctl.control.semantics import by_fixed_points, by_trap_spaces
from motifctl.control.sets import NOT_IN_JSON, OPTIONAL, TOO_LONG, notes_on_holds, setting_count
from motifctl.control.verifier import Counterexample, Verifier
from motifctl.formats.analysis import analysis
from motifctl.model.attractor import Attractor
from motifctl.model.network import Network
from motifctl.model.space import Space, SpaceLike, lies_within
from motifctl.model.target import Target, TargetLike
from motifctl.motifs.trap_spaces import find_traps
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.question import Question, Unproven
from motifctl.runtime.result import Result, Stop


@dataclass(frozen=True, kw_only=True)
class Verdict(Result):
    """Whether a hold forces a target. None means that a test is undecided, or was not made.

    Each test is about the attractors that can be reached from the start, by default any state:

    - `permanent`: every attractor of the held network meets the target.
    - `transient`: so does every attractor that can be reached from those after release. This is
      the test for the duration `temporary`; the option `transient` asks for both tests.
    - `instant`: so does every attractor reached when the nodes are flipped and let go at once.

    `counterexample` is an attractor that misses the target, and `refutes` names its test. Where
    it matters how it is reached, the updates of `path` lead to it from the state `origin`: that
    is a start state with the hold applied, or after a release a state of a held attractor.
    Under the trap-spaces semantics, the counterexample is the minimal `trap_space`.

    If the hold forces the target by percolation alone, `chain` lists the node states that it
    forces on the way, causes first. `robustness` is the share of the inputs' settings in which
    the permanent hold works, and `when` gives them as a union of spaces.
    """

    permanent: bool | None = None
    transient: bool | None = None
    instant: bool | None = field(default=None, metadata=NOT_IN_JSON)
    counterexample: Attractor | None = None
    refutes: Duration | None = field(default=None, metadata=OPTIONAL)
    origin: Space | None = field(default=None, metadata=OPTIONAL)
    path: list[Space] | None = field(default=None, metadata=OPTIONAL)
    trap_space: Space | None = field(default=None, metadata=OPTIONAL)
    chain: list[Space] | None = field(default=None, metadata=OPTIONAL)
    robustness: float | None = field(default=None, metadata=OPTIONAL)
    when: list[Space] | None = field(default=None, metadata=OPTIONAL)
    hold: Space
    target: Space
    conditions: str | None = field(default=None, metadata=OPTIONAL)
    start: str | None = field(default=None, metadata=OPTIONAL)
    duration: Duration = "permanent"
    semantics: Semantics = "asynchronous"
    _asked: Target | None = field(default=None, compare=False, repr=False, metadata=NOT_IN_JSON)
    inputs: tuple[str, ...] = field(default=(), metadata=NOT_IN_JSON)
    settings: int = field(default=1, metadata=NOT_IN_JSON)
    must_last: bool = field(metadata=NOT_IN_JSON)

    @property
    def failed(self) -> bool:
        """Whether the intervention is refuted for the duration that was asked about."""
        asked = getattr(self, _TESTS[self.duration])
        return asked is False or (self.must_last and self.transient is False)


@dataclass(frozen=True, kw_only=True)
class _InstantVerdict(Verdict):
    """A verdict that has the key `instant` in its JSON, also while that test is undecided."""

    instant: bool | None = None


_TESTS = {"permanent": "permanent", "temporary": "transient", "instant": "instant"}


@analysis
def check(
    network: Network,
    target: TargetLike,
    hold: SpaceLike = "",
    *,
    transient: bool = False,
    environments: bool = False,
    start: TargetLike | None = None,
    duration: Duration = "permanent",
    semantics: Semantics = "asynchronous",
    counterexample: bool = True,
    budget: Budget | None = None,
) -> Verdict:
    """Prove or refute that a hold forces the target, while it lasts and after its release.

    The hold names nodes or edges, like `"A=1,B->C=0"`. Both tests are always made, and a third
    for the duration `instant`. `duration` picks the test that makes the verdict `failed`; with
    `transient`, either of the first two does. `start` and `semantics` are as for `control_sets`;
    under a weaker semantics there is only the permanent test. `environments` adds the settings
    of the inputs in which the permanent hold works. Without `counterexample`, the work of
    describing an attractor that misses the target is saved.

    >>> from motifctl import load
    >>> verdict = check(load("tlgl"), "apoptosis", "MEK=0")
    >>> verdict.permanent, verdict.transient, verdict.counterexample.phenotypes
    (True, False, ['leukemia'])
    """
    criterion = Criterion(duration, transient, start, semantics, environments=environments)
    held, question = network.intervention(hold), Question(budget)
    criterion.admit(edges=not held.keys() <= network.rules.keys())
    undecided = (_InstantVerdict if duration == "instant" else Verdict)(
        hold=held,
        target={},
        start=criterion.start_text,
        duration=duration,
        semantics=semantics,
        inputs=network.inputs,
        settings=setting_count(network),
        must_last=transient,
    )
    with Stoppable() as reading:
        meaning = read_target(network, target, question.budget).distinct()
        origin = read_start(network, start, question.budget)
    if reading.stopped:
        return replace(undecided, stopped=reading.stopped)
    criterion.admit(meaning)
    undecided = replace(
        undecided,
        target=meaning.space,
        _asked=meaning,
        conditions=None if meaning.is_space else str(meaning),
        notes=(*meaning.notes, *notes_on_holds(network, [held])),
    )

    def attempt() -> Verdict:
        tests = None
        with Stoppable() as work:
            tests = _Tests(network, meaning, origin, criterion, undecided, question)
            tests.run(describe=counterexample)
        verdict = undecided if tests is None else tests.verdict
        stopped = work.stopped or verdict.stopped
        if verdict.permanent is None and criterion.has_weaker_form(meaning, stopped):
            verdict = replace(verdict, notes=(*verdict.notes, WEAKER))
        return replace(verdict, stopped=stopped)

    return question.answer(attempt)


class _Tests:
    """Makes the tests of one hold. `verdict` always has what is known so far."""

    def __init__(
        self,
        network: Network,
        target: Target,
        start: Start,
        criterion: Criterion,
        verdict: Verdict,
        question: Question,
    ) -> None:
        self.verdict = verdict
        self._network = network
        self._start = start
        self._criterion = criterion
        self._question = question
        whole = criterion.semantics == "fixed-points"
        self._problem = Problem.of(network, target, question.budget, verdict.hold, whole=whole)
        self._held = frozenset(self._problem.atoms(verdict.hold))
        self._finder = AttractorFinder(self._problem.circuit, sorted(self._held), question)
        self._verifier = Verifier.of(self._problem, self._finder)

    def run(self, *, describe: bool) -> None:
        """Decide each test, the one that was asked for first, and then describe what was found."""
        criterion, failures = self._criterion, dict[Duration, Counterexample]()
        durations: list[Duration] = [criterion.duration, "permanent", "temporary"]
        for duration in dict.fromkeys(
            durations if criterion.semantics == "asynchronous" else durations[:1]
        ):
            try:
                found = self._decide(duration)
            except Unproven:
                self._note(stopped=Stop.UNPROVEN)
                continue
            self._note(**{_TESTS[duration]: found is None})
            if found is not None:
                failures[duration] = found
        if self.verdict.permanent:
            self._note(chain=self._chain())
        try:
            if criterion.environments:
                self._find_settings()
            if describe and failures:
                self._describe(*next(iter(failures.items())))
        except Unproven:
            self._note(stopped=Stop.UNPROVEN)

    def _note(self, **fields: object) -> None:
        self.verdict = replace(self.verdict, **fields)  # type: ignore[arg-type]

    def _decide(self, duration: Duration) -> Counterexample | None:
        if self._criterion.semantics != "asynchronous":
            test = by_trap_spaces if self._criterion.semantics == "trap-spaces" else by_fixed_points
            return test(self._finder, self._problem.target, self._held)
        from_start = self._criterion.start is not None or duration == "instant"
        starts = self._problem.starts(self._start) if from_start else None
        return self._verifier.counterexample(self._held, duration, starts)

    def _chain(self) -> list[Space] | None:
        problem, held = self._problem, self._held
        if problem.target.not_always or not self._finder.percolation(held).fixes(
            problem.target.always
        ):
            return None
        forced = derivation(problem.circuit, held, problem.target.always)
        return list(filter(None, (problem.space([atom]) for atom in forced if atom not in held)))

    def _find_settings(self) -> None:
        from motifctl.control.robustness import Robustness

        settings = Robustness(self._problem, self._finder).settings(self._held)
        self._note(robustness=float(settings.share))
        self._note(when=settings.when(self._question.budget))
        if self.verdict.when is None:
            self._note(notes=(*self.verdict.notes, TOO_LONG))

    def _describe(self, duration: Duration, found: Counterexample) -> None:
        """Follow a counterexample in the whole network, of which the circuit is only a part."""
        problem, hold = self._problem, self.verdict.hold
        held_network, escape = self._network.hold(hold), found.escape
        self._note(refutes=duration)
        if self._criterion.semantics != "asynchronous":
            self._describe_trap(held_network, found)
            return
        state = dict.fromkeys(self._network.nodes, 0)
        if escape is not None:
            start = self._start.attractor.state if self._start.attractor else self._start.space
            fixed = {**start, **self._network.held, **hold}
            state |= {node: fixed[node] for node in state.keys() & fixed} | problem.space(
                escape.first
            )
        elif found.evidence is not None:
            state |= problem.space([*found.evidence.lemma.cube, *found.evidence.state])
        if duration == "temporary":
            settled = self._attractor(held_network, self._after(state, escape))
            if not settled.proven:
                raise Unproven
            inside = overwritten(problem.state(settled.state), self._held)
            fixed_atoms = overwritten(
                [*problem.atoms(settled.fixed), *problem.switches_off], self._held
            )
            escape = self._verifier.released.escape(inside, fixed_atoms, self._held)
            if escape is None:
                raise Unproven
            state = settled.state | problem.space(escape.first)
        if escape is not None:
            self._note(origin=state, path=self._updates(state, escape))
        network = held_network if duration == "permanent" else self._network
        attractor = self._attractor(network, self._after(state, escape))
        self._note(counterexample=attractor)
        if not attractor.proven:
            raise Unproven

    def _describe_trap(self, held_network: Network, found: Counterexample) -> None:
        if found.evidence is None:
            self._note(notes=(*self.verdict.notes, "The held network has no fixed point."))
            return
        by_traps = self._criterion.semantics == "trap-spaces"
        within = self._problem.space(found.lemma.cube)
        trap = next(
            find_traps(
                held_network, "minimal" if by_traps else "fixed", within, self._question.budget
            )
        )
        if by_traps:
            self._note(trap_space=trap)
        else:
            self._note(counterexample=self._attractor(held_network, trap))

    def _updates(self, state: Space, escape: EscapePath | None) -> list[Space]:
        """Return the updates of an escape from a state, leaving out those that change nothing."""
        state, updates = dict(state), []
        for atom in escape.lemma.path if escape else ():
            if not lies_within(state, update := self._problem.space([atom])):
                updates.append(update)
                state |= update
        return updates

    def _after(self, state: Space, escape: EscapePath | None) -> Space:
        return state | {k: v for one in self._updates(state, escape) for k, v in one.items()}

    def _attractor(self, network: Network, state: Space) -> Attractor:
        root = diagram_root(network, self._question.budget)
        return named(attractor_after(root, state, self._question), network, self._question)
