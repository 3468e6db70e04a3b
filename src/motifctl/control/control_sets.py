"""The public `control_sets`: "what must be held?", by one of three methods.

The paper's steps 1 to 4 are in `motif/`. The other methods are in `search/exact.py` and `fvs.py`.
"""

from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import chain, repeat
from math import inf
from operator import attrgetter, itemgetter
from typing import Any, Unpack, cast

from motifctl.control.motif.sets import MotifSets, by_cycles
from motifctl.control.parts import parts_of
from motifctl.control.question import Method, Question
from motifctl.control.results import TOO_LONG, Sets, drug_fields, notes_on_holds, weaker_form
from motifctl.formats.analysis import analysis
from motifctl.formats.files import FilePath
from motifctl.model.network import Network
from motifctl.model.options import MOTIF_IF_POSSIBLE, ControlOptions, Semantics
from motifctl.model.space import Duration, Space
from motifctl.model.target import Target, TargetLike
from motifctl.motifs.engines import EngineName, check_engine
from motifctl.parallel.tasks import Resources
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.checkpoints import Checkpoints
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import NOT_IN_JSON, OPTIONAL, ListResult, Stop
from motifctl.runtime.workspace import Workspace

_UNPROVEN = {
    "motif": "Some stages could not be judged by their attractors, so their sequences were "
    "kept longer. Every set shown works, but smaller or further ones may exist.",
    "exact": "Some holds could not be decided. They and their supersets are left out; every set "
    "shown is proven, and is minimal.",
}


@dataclass(frozen=True, kw_only=True)
class ControlSets(Sets, ListResult[Space], items="sets"):
    """Holds that force the network into a target, cheapest or smallest first.

    `[{}]` means that nothing need be done, and `[]` that there is no set. `target` has the
    target's plain node states, and `conditions` spells all of it out if there is more.

    These lists go with `sets`, where they were asked for:

    - `treatments`: with drugs, the sorted names of those that make up each set;
    - `costs`: what each set costs;
    - `direct`: whether it holds a node of the target itself;
    - `robustness`: the share of the inputs' settings in which it works;
    - `when`: those settings, as a union of spaces over the inputs;
    - `works_in`: with variants, the sorted names of those in which it works;
    - `share`: their share of the weight;
    - `certified`: whether the certificate proves it;
    - `motifs`: for the motif method, the sequence of motifs that it locks.

    `drugs` has what each drug of the treatments holds. `settings` is the number of settings that
    the start allows. The other fields repeat the question.
    """

    sets: list[Space]
    method: Method
    direct: list[bool]
    transient: bool
    max_size: int | None
    duration: Duration = "permanent"
    semantics: Semantics = "asynchronous"
    certified: list[bool] | None = field(default=None, metadata=OPTIONAL)
    motifs: list[list[Space]] | None = field(default=None, compare=False, metadata=NOT_IN_JSON)


_Offer = Callable[[Callable[[], ControlSets]], None]  # as `Checkpoints.offer`


@analysis
def control_sets(
    network: Network,
    target: TargetLike,
    *,
    method: Method = MOTIF_IF_POSSIBLE,
    engine: EngineName = "auto",
    max_cycle: int | None = None,
    max_union: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    expand: bool = False,
    certificate: FilePath | None = None,
    checkpoint: Callable[[ControlSets], None] | None = None,
    limit: int | None = None,
    budget: Budget | None = None,
    **options: Unpack[ControlOptions],
) -> ControlSets:
    """Return holds under which every attractor meets the target, cheapest or smallest first.

    There are three methods:

    - `motif` is the paper's stable motif control. Its sets also work after release.
    - `exact` gives every subset-minimal hold that works.
    - `fvs` holds a minimum feedback vertex set at each fixed point that meets the target.

    Only the exact method has `start`, `duration`, `semantics`, `min_robustness`, `hold`, `drugs`,
    `variants`, unknown rules, synchronous updating and holds on edges. Each of them picks it,
    unless `method` is given. The engines are as for `stable_motifs`.

    A long exact search runs in `workers` processes, by default one for each core, or on the Dask
    cluster at `scheduler`. That changes no complete answer. `checkpoint` is called now and then
    with the sets so far. The table of many sets shows their families, unless it is to `expand`.
    `certificate` names a file for proofs of the sets, which `verify` checks.

    >>> from motifctl import load
    >>> control_sets(load("tlgl"), "apoptosis", max_size=1).sets
    [{'PDGFR': 0}, {'S1P': 0}, {'SPHK1': 0}]
    """
    cutoffs = check_engine(engine, max_cycle, max_union, limit)
    question = Question.of(network, target, options, method=method)
    resources = Resources(workers=workers, scheduler=scheduler)
    if question.method != "motif" and engine == "cycles":
        raise InputError(
            f"the cycles engine finds motifs, which the {question.method} method does not use"
        )
    if certificate is not None:
        from motifctl.control.certificates.writing import CertificateFile

        file = CertificateFile(certificate, question, budget)
        budget = file.search_budget
    checkpoints = Checkpoints(checkpoint, budget)
    workspace, most = Workspace(checkpoints.budget), limit or None
    with Stoppable() as reading:
        question = question.resolved(workspace.budget)
    goal, catalogue = question.target, question.catalogue
    if reading.stopped:
        found = _result(question, [], reading.stopped)
    elif question.method == "exact":
        found = exact_sets(question, most, resources, workspace, checkpoints.offer)
    elif question.method == "fvs":
        from motifctl.control.fvs import fvs_sets

        found = _result(question, *fvs_sets(goal, catalogue, most, workspace.budget))
    elif reason := _why_no_sequence(goal):
        found = _result(question, [], None, notes=[reason])
    elif engine == "cycles":
        found = workspace.answer(
            lambda: _result(question, *by_cycles(goal, catalogue, cutoffs, most, workspace))
        )
    else:
        found = workspace.answer(
            lambda: _by_motifs(question, engine, most, workspace, checkpoints.offer)
        )
    idle = f"The engine has no effect: the {question.method} method finds no motifs."
    is_idle = engine != "auto" and question.method != "motif"
    found = replace(found, notes=(*found.notes, *[idle] * is_idle), expand=expand)
    if certificate is None:
        return found
    if checkpoint is not None:
        checkpoint(replace(found, certified=[False] * found.count, stopped=Stop.UNPROVEN))
    given = network.names_in(options.get("hold"))
    sets = [
        parts_of(network, question.hold | hold, [*given, *names])
        for hold, names in zip(found.sets, found.treatments or repeat(()), strict=False)
    ]
    found, certified = file.added_to(found, question, sets)
    return replace(found, certified=certified)


def exact_sets(
    question: Question, most: int | None, resources: Resources, workspace: Workspace, offer: _Offer
) -> ControlSets:
    """Return up to `most` subset-minimal holds that meet a resolved question's criterion."""
    from motifctl.control.search.shared import SharedSearch  # the other methods start sooner

    catalogue = question.catalogue
    # If all sets up to a small size are wanted anyway, it is quicker to sort them afterwards.
    is_by_size = catalogue.costs is None or (
        not most and (catalogue.max_size or inf) <= tuning.MOST_BRANCHED
    )

    def attempt() -> ControlSets:
        with Stoppable() as compiling:
            weight = None if is_by_size else attrgetter("weight")
            shared = SharedSearch(question, weight, resources, workspace)
        if compiling.stopped:
            return _result(question, [], compiling.stopped)
        search = shared.search
        found = ((search.listed(chosen), proof.columns) for chosen, proof in shared.found())
        result = _gathered(question, found, most, lambda: search.proposer.unproven, offer)
        return replace(result, notes=(*result.notes, *shared.notes))

    return workspace.answer(attempt)


def _by_motifs(
    question: Question, engine: EngineName, most: int | None, workspace: Workspace, offer: _Offer
) -> ControlSets:
    search = MotifSets(question.target, question.catalogue, engine, workspace)
    found = ((one.hold, {"motifs": one.motifs}) for one in search.sets(most))
    result = _gathered(question, found, most, lambda: search.unproven, offer)
    return replace(result, motifs=result.motifs or [])


def _gathered(
    question: Question,
    found: Generator[tuple[Space, Mapping[str, Any]]],
    most: int | None,
    unproven: Callable[[], int],
    offer: _Offer,
) -> ControlSets:
    """Return up to `most` of some sets, each of which comes with its entry in other lists.

    It does not look for one more, which may take far longer.
    """
    rows: list[tuple[tuple[object, ...], Space, Mapping[str, Any]]] = []  # with their order first

    def so_far(stopped: Stop | None = Stop.UNPROVEN) -> ControlSets:
        rows.sort(key=itemgetter(0))
        lists = {name: [row[2][name] for row in rows] for name in (rows[0][2] if rows else ())}
        notes = [TOO_LONG] if None in lists.get("when", ()) else []
        result = _result(question, [row[1] for row in rows], stopped, unproven(), notes)
        return replace(result, **cast(Any, lists))

    with Stoppable() as work, closing(found):
        for hold, entries in found:
            rows.append((question.catalogue.order(hold), hold, entries))
            if len(rows) == most and hold:  # the empty hold is the only one
                return so_far(Stop.LIMIT)
            offer(so_far)
    return so_far(work.stopped)


def _result(
    question: Question,
    listed: list[Space],
    stopped: Stop | None,
    unproven: int = 0,
    notes: Sequence[str] = (),
) -> ControlSets:
    """Return some sets, which are in order. `unproven` counts the holds that were passed over."""
    network, catalogue, method = question.network, question.catalogue, question.method
    sets = list(map(catalogue.holds, listed))
    nodes, states = set(question.target.nodes), set(chain.from_iterable(map(dict.items, sets)))
    notes = [*notes, *question.notes, *catalogue.left_out]
    notes += notes_on_holds(
        network, [question.hold, *(dict([one]) for one in states)], question.variants
    )
    if unproven:
        notes.append(_UNPROVEN[method])
        stopped = Stop.UNPROVEN if stopped in (None, Stop.LIMIT) else stopped
    touching = {state for state in states if not nodes.isdisjoint(network.implied(*state))}
    is_robust = question.criterion.min_robustness is not None and not question.variants
    return ControlSets(
        **question.repeated_in(
            ControlSets, transient=method != "exact" or question.criterion.transient
        ),
        sets=sets,
        count=len(sets),
        **drug_fields(catalogue, listed),
        costs=None if catalogue.costs is None else [float(catalogue.cost(one)) for one in listed],
        direct=[bool(touching) and not touching.isdisjoint(hold.items()) for hold in sets],
        robustness=[] if is_robust else None,
        when=[] if is_robust else None,
        share=[] if question.variants else None,
        works_in=[] if question.variants else None,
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
