"""The public `control_sets`: "what must be held?", by one of three methods.

The paper's steps 1 to 4 are in `motif/`. The other methods are in `search/exact.py` and `fvs.py`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Unpack

from motifctl.control.motif.sets import MotifSets, by_cycles
from motifctl.control.question import Method, Question
from motifctl.control.results import TOO_LONG, Sets, notes_on_holds, take, weaker_form
from motifctl.control.search.exact import ExactSearch
from motifctl.control.verify.verifier import Verifier
from motifctl.formats.analysis import analysis
from motifctl.model.network import Network
from motifctl.model.options import MOTIF_IF_POSSIBLE, ControlOptions, Semantics
from motifctl.model.space import Duration, Space
from motifctl.model.target import Target, TargetLike
from motifctl.motifs.engines import EngineName, check_engine
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import NOT_IN_JSON, ListResult, Stop
from motifctl.runtime.workspace import Workspace

_UNPROVEN = {
    "motif": "Some stages could not be judged by their attractors, so their sequences were "
    "kept longer. Every set shown works, but smaller or further ones may exist.",
    "exact": "Some holds could not be decided. They and their supersets are left out; every set "
    "shown works and is minimal.",
}


@dataclass(frozen=True, kw_only=True)
class ControlSets(Sets, ListResult[Space], items="sets"):
    """Holds that force the network into a target, cheapest or smallest first.

    `[{}]` means that nothing need be done, and `[]` that there is no set. `target` has the
    target's plain node states, and `conditions` spells all of it out if there is more.

    These lists go with `sets`, where they were asked for:

    - `costs`: what each set costs;
    - `direct`: whether it holds a node of the target itself;
    - `robustness`: the share of the inputs' settings in which it works;
    - `when`: those settings, as a union of spaces over the inputs;
    - `motifs`: for the motif method, the sequence of motifs that it locks.

    `settings` is the number of settings that the start allows. The other fields repeat the
    question.
    """

    sets: list[Space]
    method: Method
    direct: list[bool]
    transient: bool
    max_size: int | None
    duration: Duration = "permanent"
    semantics: Semantics = "asynchronous"
    motifs: list[list[Space]] | None = field(default=None, compare=False, metadata=NOT_IN_JSON)


@analysis
def control_sets(
    network: Network,
    target: TargetLike,
    *,
    method: Method = MOTIF_IF_POSSIBLE,
    engine: EngineName = "auto",
    max_cycle: int | None = None,
    max_union: int | None = None,
    limit: int | None = None,
    budget: Budget | None = None,
    **options: Unpack[ControlOptions],
) -> ControlSets:
    """Return holds under which every attractor meets the target, cheapest or smallest first.

    There are three methods:

    - `motif` is the paper's stable motif control. Its sets also work after release.
    - `exact` gives every subset-minimal hold that works.
    - `fvs` holds a minimum feedback vertex set at each fixed point that meets the target.

    Only the exact method has `start`, `duration`, `semantics`, `min_robustness`, `hold` and holds
    on edges. Each of them picks it, unless `method` is given. The engines are as for
    `stable_motifs`.

    >>> from motifctl import load
    >>> control_sets(load("tlgl"), "apoptosis", max_size=1).sets
    [{'PDGFR': 0}, {'S1P': 0}, {'SPHK1': 0}]
    """
    cutoffs = check_engine(engine, max_cycle, max_union, limit)
    question, workspace = Question.of(network, target, options, method=method), Workspace(budget)
    if question.method != "motif" and engine == "cycles":
        raise InputError(
            f"the cycles engine finds motifs, which the {question.method} method does not use"
        )
    with Stoppable() as reading:
        question = question.resolved(workspace.budget)
    if reading.stopped:
        return _result(question, [], reading.stopped)
    if question.method == "motif":
        if reason := _why_no_sequence(question.target):
            return _result(question, [], None, notes=[reason])
        return workspace.answer(lambda: _by_motifs(question, engine, cutoffs, limit, workspace))
    if question.method == "exact":
        found = exact_sets(question, limit, workspace)
    else:
        from motifctl.control.fvs import fvs_sets

        found = _result(
            question,
            *fvs_sets(question.target, question.catalogue, limit or None, workspace.budget),
        )
    idle = f"The engine has no effect: the {question.method} method finds no motifs."
    return found if engine == "auto" else replace(found, notes=(*found.notes, idle))


def exact_sets(question: Question, limit: int | None, workspace: Workspace) -> ControlSets:
    """Return every subset-minimal hold that meets a resolved question's criterion."""

    def attempt() -> ControlSets:
        with Stoppable() as compiling:
            verifier = Verifier.of(question, workspace)
            search = ExactSearch(question, verifier)
        if compiling.stopped:
            return _result(question, [], compiling.stopped)
        described = (
            (hold, proof.settings, proof.settings and proof.settings.when(workspace.budget))
            for hold, proof in search.sets()
        )
        found, stopped = take(described, limit, lambda one: one[0])
        found.sort(key=lambda one: question.catalogue.order(one[0]))
        result = _result(question, [one[0] for one in found], stopped, search.proposer.unproven)
        if question.criterion.min_robustness is None:
            return result
        shares = [float(verifier.robustness(one[1])) for one in found if one[1]]
        when = [one[2] or None for one in found]
        notes = (*result.notes, TOO_LONG) if None in when else result.notes
        return replace(result, robustness=shares, when=when, notes=notes)

    return workspace.answer(attempt)


def _by_motifs(
    question: Question,
    engine: EngineName,
    cutoffs: dict[str, int | None],
    limit: int | None,
    workspace: Workspace,
) -> ControlSets:
    target, catalogue, most = question.target, question.catalogue, limit or None
    if engine == "cycles":
        return _result(question, *by_cycles(target, catalogue, cutoffs, most, workspace))
    search = MotifSets(target, catalogue, engine, workspace)
    found, stopped = take(search.sets(most), most, lambda one: one.hold)
    found.sort(key=lambda one: catalogue.order(one.hold))
    result = _result(question, [one.hold for one in found], stopped, search.unproven)
    return replace(result, motifs=[one.motifs for one in found])


def _result(
    question: Question,
    sets: list[Space],
    stopped: Stop | None,
    unproven: int = 0,
    notes: Sequence[str] = (),
) -> ControlSets:
    """Return some sets, which are in order. `unproven` counts the holds that were passed over."""
    network, catalogue, method = question.network, question.catalogue, question.method
    notes = [*notes, *question.notes, *notes_on_holds(network, [question.hold, *sets])]
    if unproven:
        notes.append(_UNPROVEN[method])
        stopped = Stop.UNPROVEN if stopped in (None, Stop.LIMIT) else stopped
    nodes, is_robust = set(question.target.nodes), question.criterion.min_robustness is not None
    return ControlSets(
        **question.repeated_in(
            ControlSets, transient=method != "exact" or question.criterion.transient
        ),
        sets=sets,
        count=len(sets),
        costs=None if catalogue.costs is None else [float(catalogue.cost(hold)) for hold in sets],
        direct=[not nodes.isdisjoint(network.intervention(hold)) for hold in sets],
        robustness=[] if is_robust else None,
        when=[] if is_robust else None,
        stopped=stopped,
        notes=(*notes, *(weaker_form(question, stopped) if method == "exact" else ())),
    )


def _why_no_sequence(target: Target) -> str | None:
    if target.attractor is not None and target.attractor.motif_avoidant:
        return "No sequence of motifs leads to this attractor: it avoids the motifs."
    if target.twins:
        return (
            "No sequence of motifs leads to this attractor alone: "
            f"it shares its minimal trap space with attractor {target.twins[0]}."
        )
    return None
