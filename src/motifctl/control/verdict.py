"""Proving or refuting one intervention."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

from motifctl.attractor_search.patterns import Pattern
from motifctl.circuit.lemma import derivation
from motifctl.circuit.literals import Held
from motifctl.control.by_variant import analysis_of_variants
from motifctl.control.parts import Parts, parts_of, smallest_working, union
from motifctl.control.question import Question
from motifctl.control.results import TOO_LONG, AboutTarget, notes_on_holds, weaker_form
from motifctl.control.verify.description import described
from motifctl.control.verify.outcomes import Counterexample, works
from motifctl.control.verify.verifier import Verifier
from motifctl.formats.files import FilePath
from motifctl.model.attractor import Attractor
from motifctl.model.network import Network
from motifctl.model.options import Semantics, TestOptions
from motifctl.model.space import Duration, Space, SpaceLike
from motifctl.model.target import TargetLike
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.result import NOT_IN_JSON, OPTIONAL, Stop
from motifctl.runtime.workspace import Unproven, Workspace


@dataclass(frozen=True, kw_only=True)
class Verdict(AboutTarget):
    """Whether a hold forces a target. None means that a test is undecided, or was not made.

    Each test is about the attractors that can be reached from the start, by default any state:

    - `permanent`: every attractor of the held network meets the target.
    - `transient`: so does every attractor that can be reached from those after release. This is
      the test for the duration `temporary`; the option `transient` asks for both tests.
    - `instant`: so does every attractor reached when the nodes are flipped and let go at once.

    `counterexample` is an attractor that misses the target, and `refutes` names its test. Where
    it matters how it is reached, the updates of `path` lead to it from the state `origin`: that
    is a start state with the hold applied, or after a release a state of a held attractor.
    Under synchronous updating `origin` has only one way, and there is no `path`.
    Under the trap-spaces semantics, the counterexample is the minimal `trap_space`.
    If some rules are unknown, `rules` has those of the completion in which all this is so.

    If the hold forces the target by percolation alone, `chain` lists the node states that it
    forces on the way, causes first. `robustness` is the share of the inputs' settings in which
    the hold works for the duration that was asked about, and `when` gives them as a union of
    spaces.

    `smaller` is the smallest proper part of the hold that is proven to work, and `smaller_parts`
    names its drugs and states. The hold is `minimal` if it works and no such part does. It is
    `certified` if the certificate proves it. `treatment` has the drugs that the hold names.

    With `blocks`, each test is the opposite one: that no such attractor meets the target.
    A verdict is true if it is complete and has not `failed`.
    """

    permanent: bool | None = None
    transient: bool | None = None
    instant: bool | None = field(default=None, metadata=NOT_IN_JSON)
    counterexample: Attractor | None = None
    refutes: Duration | None = field(default=None, metadata=OPTIONAL)
    origin: Space | None = field(default=None, metadata=OPTIONAL)
    path: list[Space] | None = field(default=None, metadata=OPTIONAL)
    trap_space: Space | None = field(default=None, metadata=OPTIONAL)
    rules: dict[str, str] | None = field(default=None, metadata=OPTIONAL)
    chain: list[Space] | None = field(default=None, metadata=OPTIONAL)
    robustness: float | None = field(default=None, metadata=OPTIONAL)
    when: list[Space] | None = field(default=None, metadata=OPTIONAL)
    minimal: bool | None = field(default=None, metadata=OPTIONAL)
    smaller: Space | None = field(default=None, metadata=OPTIONAL)
    smaller_parts: list[str] | None = field(default=None, metadata=OPTIONAL)
    certified: bool | None = field(default=None, metadata=OPTIONAL)
    hold: Space
    treatment: list[str] | None = field(default=None, metadata=OPTIONAL)
    parts: tuple[str, ...] = field(default=(), metadata=NOT_IN_JSON)
    start: str | None = field(default=None, metadata=OPTIONAL)
    duration: Duration = "permanent"
    semantics: Semantics = "asynchronous"
    blocks: bool | None = field(default=None, metadata=OPTIONAL)
    inputs: tuple[str, ...] = field(default=(), metadata=NOT_IN_JSON)
    settings: int = field(default=1, metadata=NOT_IN_JSON)
    must_last: bool = field(metadata=NOT_IN_JSON)

    @property
    def failed(self) -> bool:
        """Whether the intervention is refuted for the duration that was asked about."""
        asked = getattr(self, TESTS[self.duration])
        return asked is False or (self.must_last and self.transient is False)

    def __bool__(self) -> bool:
        return self.complete and not self.failed


@dataclass(frozen=True, kw_only=True)
class _InstantVerdict(Verdict):
    """A verdict that has the key `instant` in its JSON, also while that test is undecided."""

    instant: bool | None = None


TESTS: dict[str, str] = {"permanent": "permanent", "temporary": "transient", "instant": "instant"}


@analysis_of_variants
def check(
    network: Network,
    target: TargetLike,
    hold: SpaceLike = "",
    *,
    transient: bool = False,
    environments: bool = False,
    blocks: bool = False,
    minimal: bool = False,
    certificate: FilePath | None = None,
    counterexample: bool = True,
    budget: Budget | None = None,
    **options: Unpack[TestOptions],
) -> Verdict:
    """Prove or refute that a hold forces the target, while it lasts and after its release.

    The hold names nodes or edges, like `"A=1,B->C=0"`. Both tests are always made, and a third
    for the duration `instant`. `duration` picks the test that makes the verdict `failed`; with
    `transient`, either of the first two does. Under a weaker semantics there is only the permanent
    test. `environments` adds the settings of the inputs in which the hold passes the test that
    was picked. `blocks` tests that no attractor meets the target. Without `counterexample`, the
    work of describing the attractor that refutes the hold is saved. `minimal` puts each smaller
    part of the hold to the test that was picked. `certificate` names a file for a proof of the
    permanent test, which `verify` checks.

    With `variants`, as in `control_sets`, the answer is a `ByVariant` with a verdict for each.

    >>> from motifctl import load
    >>> verdict = check(load("tlgl"), "apoptosis", "MEK=0")
    >>> verdict.permanent, verdict.transient, verdict.counterexample.phenotypes
    (True, False, ['leukemia'])
    """
    asked = {**options, "hold": hold, "transient": transient}
    question = resolved = Question.of(network, target, asked, block=blocks)
    drugs = network.names_in(hold)
    parts = parts_of(network, question.hold, drugs)
    if certificate is not None:
        from motifctl.control.certificates.writing import CertificateFile

        file = CertificateFile(certificate, question, budget)
        budget = file.search_budget
    workspace = Workspace(budget)
    kind = _InstantVerdict if question.criterion.duration == "instant" else Verdict

    def attempt() -> Verdict:
        nonlocal resolved
        found: dict[str, Any] = {"transient": None, "hold": question.hold, "notes": ()}
        with Stoppable() as work:
            resolved = question.resolved(workspace.budget)
            verifier = Verifier.of(resolved, workspace, holds=())
            try:
                for fields in _findings(resolved, verifier, environments, counterexample):
                    found |= fields
                if minimal:
                    found |= _minimality(resolved, verifier, parts, found)
            except Unproven:
                found["stopped"] = Stop.UNPROVEN
        stopped = found["stopped"] = work.stopped or found.get("stopped")
        weaker = weaker_form(resolved, stopped) if found.get("permanent") is None else ()
        found["notes"] = (
            *resolved.notes,
            *notes_on_holds(network, [question.hold]),
            *found["notes"],
            *weaker,
        )
        fields = resolved.repeated_in(kind, treatment=drugs or None, parts=tuple(parts)) | found
        return kind(**fields, inputs=network.inputs, must_last=transient, blocks=blocks or None)

    verdict = workspace.answer(attempt)
    if certificate is None:
        return verdict
    verdict, certified = file.added_to(verdict, resolved, [parts] if verdict.permanent else [])
    return replace(verdict, certified=any(certified))


def tested_durations(question: Question) -> list[Duration]:
    """Return the tests that are made of a single hold, first the one that was asked for."""
    criterion = question.criterion
    others: list[Duration] = (
        ["permanent", "temporary"] if criterion.semantics == "asynchronous" else []
    )
    return list(dict.fromkeys([criterion.duration, *others]))


def _findings(
    question: Question, verifier: Verifier, environments: bool, describe: bool
) -> Iterator[dict[str, Any]]:
    """Yield the fields of a verdict as they become known, so that a time-out keeps the first."""
    held, failure = verifier.problem.held(question.hold), None
    for duration in tested_durations(question):
        outcome = verifier.verify(held, duration)
        yield (
            {"stopped": Stop.UNPROVEN}
            if works(outcome) is None
            else {TESTS[duration]: works(outcome)}
        )
        if isinstance(outcome, Counterexample):
            failure = failure or outcome
        elif duration == "permanent" and works(outcome) and not question.criterion.block:
            yield {"chain": _chain(verifier, held)}
    if environments:
        settings = verifier.working_settings(held)
        yield {"robustness": float(verifier.robustness(settings))}
        when = settings.in_every_completion().when(verifier.finder.workspace.budget)
        yield {"when": when, "notes": (TOO_LONG,) if when is None else ()}
    if describe and failure is not None:
        yield from described(question, verifier, failure)


def _minimality(
    question: Question, verifier: Verifier, parts: Parts, found: dict[str, Any]
) -> dict[str, Any]:
    """Return the fields that say whether fewer parts work, given those that are `found` so far."""
    if (fewer := smallest_working(verifier, parts)) is not None:
        return {"minimal": False, "smaller": union(fewer.values()), "smaller_parts": list(fewer)}
    passed = [found.get(TESTS[duration]) for duration in question.criterion.durations]
    return {"minimal": False if False in passed else all(passed) or None}


def _chain(verifier: Verifier, held: Held) -> list[Space] | None:
    problem, target = verifier.problem, verifier.problem.target
    space = verifier.finder.percolation(held)
    if target != Pattern(target.always) or not space.fixes(target.always):
        return None
    forced = derivation(space, held, target.always)
    return list(filter(None, (problem.space([atom]) for atom in forced if atom not in held)))
