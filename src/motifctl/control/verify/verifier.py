"""The one verifier: does a hold work?

Control, blocking, `check`, routes, screens and fates all ask it. It keeps what it learns, so each
hold is decided faster than the one before.

Settings of the inputs are never gone through. Each counterexample names only the few inputs on
which it depends, and so closes a whole subspace of settings. Those that are still open when no
counterexample is left are the settings in which the hold works.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from typing import TYPE_CHECKING

from motifctl.attractor_search.behaviours import AttractorFinder
from motifctl.attractor_search.escapes import Escapes
from motifctl.attractor_search.problem import Problem
from motifctl.attractor_search.reachability import ANY_SIZE
from motifctl.attractor_search.representatives import has_much_feedback
from motifctl.attractor_search.trap_finder import OpenSettings
from motifctl.attractor_search.unwanted import Fitting, Unwanted
from motifctl.circuit.lemma import Lemma, combined
from motifctl.circuit.literals import NOTHING_HELD, Held, Nodes, literal_of, node_of
from motifctl.control.question import Criterion, Question
from motifctl.control.verify.completions import Completions
from motifctl.control.verify.outcomes import Counterexample, Outcome, Proof, Unknown
from motifctl.control.verify.release import FailingAfterRelease
from motifctl.control.verify.semantics import by_fixed_points, by_trap_spaces
from motifctl.model.space import Duration, Space
from motifctl.model.target import Start
from motifctl.model.variants import merged
from motifctl.runtime import tuning
from motifctl.runtime.budget import Stoppable, Turn
from motifctl.runtime.workspace import Unproven, Workspace

if TYPE_CHECKING:
    from motifctl.solvers.settings import Settings

_Failure = tuple[Lemma, "Settings"]  # a counterexample's lemma, and the settings that it covers
_EVERYWHERE = Proof()


class Verifier:
    """Decides by a `criterion` whether holds keep a problem from its `unwanted` attractors.

    `holdable` are the atoms that any hold may have.
    """

    def __init__(
        self,
        problem: Problem,
        holdable: Iterable[int],
        workspace: Workspace,
        criterion: Criterion = Criterion(),  # noqa: B008, it is frozen
    ) -> None:
        self.problem = problem
        kind = AttractorFinder
        if problem.network.is_synchronous:  # few questions are, and the others start sooner
            from motifctl.attractor_search.synchronous.finder import CycleFinder

            kind = CycleFinder
        self.finder = kind(problem.circuit, sorted(set(holdable)), workspace)
        self._escapes = Escapes(self.finder, problem.gaps)
        patterns = [problem.target] if criterion.block else problem.target.negation()
        self._ask(Fitting(self.finder, patterns), criterion)
        self.turn: float = tuning.FIRST_TURN  # the work of `failures` before diagrams get as much
        self._across: Callable[[Held], Outcome] | None = None
        self._completions = None
        if problem.network.unknown:
            self._completions = Completions(problem, self.finder.traps, self.every_setting)

    @staticmethod
    def of(
        question: Question,
        workspace: Workspace,
        holds: Iterable[Space] | None = None,
        nodes: Iterable[str] = (),
    ) -> "Verifier":
        """Return the verifier for a question's own hold, together with any of `holds`.

        By default those are the holds of its catalogue.

        It sees what is upstream of the target, and of some other `nodes`.
        """
        if holds is None:
            holds = (one.states for one in question.catalogue.singles)
        network, holds = question.network, [question.hold, *holds]
        if question.variants:
            return _across_variants(question, workspace, holds, nodes)
        if question.criterion.semantics == "fixed-points":
            nodes = network.nodes  # one that the target does not depend on can rule them out too
        if start := question.criterion.start:  # an input may matter only to how other nodes start
            nodes = [*nodes, *sorted(start.joint_nodes.intersection(network.inputs))]
        keys = {key for hold in holds for key in hold}
        problem = Problem.of(network, question.target, workspace.budget, keys, nodes)
        holdable = (atom for hold in holds for atom in problem.atoms(hold))
        return Verifier(problem, holdable, workspace, question.criterion)

    def against(self, unwanted: Unwanted, start: Start | None = None) -> "Verifier":
        """Return a verifier with other unwanted attractors, and perhaps another start.

        The two share their solvers and their lemmas.
        """
        other = copy(self)
        other._ask(unwanted, replace(self.criterion, start=start or self.criterion.start))
        return other

    def verify(self, held: Held, duration: Duration | None = None) -> Outcome:
        """Prove or refute a hold: for the criterion's durations, or else for this one."""
        if self._across is not None:
            return self._across(held)
        durations = self.criterion.durations if duration is None else (duration,)
        try:
            if (least := self.criterion.least_robustness) is not None:
                return self._by_share(held, durations, least)
            for one in durations:
                if found := self._counterexample(held, one, None):
                    return found
            return _EVERYWHERE
        except Unproven:
            return Unknown()

    def working_settings(self, held: Held) -> "Settings":
        """Return the settings in which a hold works, or raise `Unproven`.

        A held input overwrites the setting.
        """
        working = self.every_setting
        for _, failing in self.failures(held, self.criterion.durations):
            working -= failing
        return working

    @cached_property
    def every_setting(self) -> "Settings":
        """The settings that count: those that the start allows."""
        from motifctl.solvers.settings import Settings

        return Settings.every(self.problem.network, self.criterion.start)

    def robustness(self, settings: "Settings") -> Fraction:
        """Return the share that some settings have of those that count."""
        return Fraction(settings.count, self.every_setting.count)

    def columns(self, proof: Proof) -> dict[str, object]:
        """Return what a result says of the settings that a proof covers."""
        settings = proof.settings or self.every_setting
        when = settings.in_every_completion().when(self.finder.workspace.budget)
        return {"robustness": float(self.robustness(settings)), "when": when}

    def failures(self, held: Held, durations: Sequence[Duration]) -> Iterator[_Failure]:
        """Yield counterexamples until they cover every setting in which a hold fails."""
        start = self.criterion.start or Start({})
        tied = start.joint_nodes.intersection(self.every_setting.variable)
        if tied and (both := tied.intersection(self.problem.space(held))):
            # The hold overwrites this input, but its setting still says how other nodes start.
            for case in {min(both): 0}, {min(both): 1}:
                part = self.against(self.unwanted, replace(start, space=start.space | case))
                part.every_setting = self.every_setting.within(case)
                yield from part.failures(held, durations)
            return
        circuit, left = self.problem.circuit, self.every_setting
        inputs = set(map(node_of, circuit.atoms(dict.fromkeys(left.variable, 0))))
        inputs.difference_update(map(node_of, held))
        known = self._completions
        with known.open(inputs) if known else OpenSettings(inputs, self.finder.traps) as among:
            for duration in durations:
                recent = self._recent[duration, among.inputs]
                for lemma, failing in list(recent):
                    if lemma.applies(held) and left & failing:
                        among.close(lemma.cube)
                        left -= failing
                        yield lemma, failing
                budget = self.finder.workspace.budget
                begun, closed = budget.work, len(among.closed)
                while left and (found := self._counterexample(held, duration, among)):
                    assert found.lemma is not None
                    setting = circuit.space(among.close(found.lemma.cube))
                    failing = self.every_setting.within(setting)
                    left -= failing
                    recent.appendleft((found.lemma, failing))
                    yield recent[0]
                    is_long = len(among.closed) - closed >= tuning.MANY_SUBSPACES
                    if left and is_long and budget.work - begun >= self.turn:
                        if (whole := self._at_once(held, duration, among.inputs)) is not None:
                            left -= whole[1]
                            yield whole
                            break
                        begun = budget.work

    @cached_property
    def _has_much_feedback(self) -> bool:
        return has_much_feedback(self.problem.circuit, self.finder.workspace.budget)

    def _at_once(self, held: Held, duration: Duration, inputs: Nodes) -> _Failure | None:
        """Give decision diagrams a turn to find all settings in which just this one hold fails.

        Those may be far too many subspaces to name one by one.
        """
        circuit, budget, escapes = self.problem.circuit, self.finder.workspace.budget, self._escapes
        if self.criterion.semantics != "asynchronous" or self.problem.network.is_synchronous:
            return None
        unwanted = self.released if duration == "temporary" else self.unwanted
        still = NOTHING_HELD if duration == "instant" else held
        factor = 1 if self._has_much_feedback else tuning.FAVOURED
        with Stoppable(), Turn(budget, self.turn * factor):
            graph, reached = escapes.graph, escapes.reached(self._starts, held, still)
            others = [literal_of(node, 1) for node in range(circuit.size) if node not in inputs]
            failing = graph.whatever(unwanted.doomed(graph, reached, ANY_SIZE, still), others)
            names = {index: circuit.names[node] for index, node in enumerate(graph.order)}
            only = Lemma(frozenset(), held, frozenset(range(2 * circuit.size)) - held)
            return only, self.every_setting.translated(failing, names, budget)
        self.turn *= 2
        return None

    def _ask(self, unwanted: Unwanted, criterion: Criterion) -> None:
        self.unwanted, self.criterion = unwanted, criterion
        off = self.problem.switches_off
        self.released = FailingAfterRelease(self.finder, unwanted, self._escapes, off)
        self._starts = self.problem.starts(criterion.start or Start({}))
        self.synchronous = None
        if self.problem.network.is_synchronous:
            from motifctl.attractor_search.synchronous.finder import CycleFinder
            from motifctl.control.verify.synchronous import SynchronousTest

            assert isinstance(self.finder, CycleFinder) and isinstance(unwanted, Fitting)
            patterns, start = unwanted.patterns, criterion.start
            self.synchronous = SynchronousTest(self.problem, self.finder, patterns, start)
        self._recent: dict[object, deque[_Failure]] = defaultdict(
            lambda: deque(maxlen=tuning.RECENT_COUNTEREXAMPLES)
        )

    def _counterexample(
        self, held: Held, duration: Duration, among: OpenSettings | None
    ) -> Counterexample | None:
        """Return why a hold fails in an open setting, or None if it is proven to work in all."""
        if (known := self._completions) is None:
            return self._in_circuit(held, duration, among)
        among = among or known.all
        while found := self._in_circuit(held, duration, among):
            assert found.lemma is not None
            if not known.closes(found.lemma.cube, among):
                break
        return found

    def _in_circuit(
        self, held: Held, duration: Duration, among: OpenSettings | None
    ) -> Counterexample | None:
        """The same, though its hidden inputs may be no completion."""
        criterion, starts = self.criterion, self._starts
        if criterion.semantics != "asynchronous":
            test = by_trap_spaces if criterion.semantics == "trap-spaces" else by_fixed_points
            return test(self.finder, self.problem.target, held, among, block=criterion.block)
        if self.synchronous:
            return self.synchronous.counterexample(held, duration, among)
        if duration == "instant":
            escape = self._escapes.find(starts, self.unwanted, overwrite=held, among=among)
            if escape is None:
                return None
            lemma = replace(escape.conditions(), blockers=frozenset())
            return Counterexample(lemma, None, escape, duration)
        unwanted = self.released if duration == "temporary" else self.unwanted
        if criterion.start is None:
            evidence = unwanted.find(held, (), among)
            return evidence and Counterexample(evidence.lemma, evidence, None, duration)
        escape = self._escapes.find(starts, unwanted, overwrite=held, held=held, among=among)
        return escape and Counterexample(escape.conditions(), None, escape, duration)

    def _by_share(self, held: Held, durations: Sequence[Duration], least: Fraction) -> Outcome:
        """Gather counterexamples until none is left, or until they cover too many settings."""
        working, failures = self.every_setting, []
        for failure in self.failures(held, durations):
            failures.append(failure)
            working -= failure[1]
            if self.robustness(working) < least:
                break
        else:
            return Proof(working)
        # The fewer counterexamples make up the lemma, the more holds it refutes.
        working, enough = self.every_setting, []
        for lemma, failing in sorted(failures, key=lambda one: -one[1].count):
            if working & failing and self.robustness(working) >= least:
                working -= failing
                enough.append(lemma)
        return Counterexample(combined(enough), settings=self.every_setting - working)


def _across_variants(
    question: Question, workspace: Workspace, holds: Sequence[Space], nodes: Iterable[str]
) -> Verifier:
    """Return a verifier of the merged network, whose `verify` goes through the variants."""
    from motifctl.control.verify.variants import AcrossVariants
    from motifctl.solvers.settings import Settings

    model, variants, criterion = question.network, question.variants, question.criterion
    network, own = merged(model, variants, is_released=criterion.durations != ("permanent",))
    every_state = ({key: on} for key, on in {state for one in own for state in one.items()})
    starts = [question.start_in(one) for one in variants]
    nodes = [*nodes, *sorted({x for start in starts if start for x in start.joint_nodes})]
    whole = Verifier.of(
        replace(question, network=network, variants=()), workspace, [*holds, *every_state], nodes
    )
    # Variants may differ in their files' starts, and in the inputs of which a share is asked for.
    judges: list[Verifier] = []
    kinds, known = [], dict[str, int]()
    for variant, start in zip(variants, starts, strict=True):
        workspace.budget.check()
        inputs = None
        if criterion.min_robustness is not None:
            inputs = replace(variant.network(model), unknown=model.unknown)
        kind = start is not criterion.start and start, inputs and inputs.inputs
        kinds.append(known.setdefault(repr(kind), len(known)))
        if len(judges) < len(known):
            judges.append(whole.against(whole.unwanted, start))
            if inputs is not None:
                judges[-1].every_setting = Settings.every(inputs, start)
    across = AcrossVariants(whole.problem, variants, own, kinds, Fraction(str(question.min_share)))
    whole._across = partial(
        across.verify, verify_in=lambda at, held: judges[kinds[at]].verify(held)
    )
    return whole
