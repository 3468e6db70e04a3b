"""The public `control_sets`: "what must be held?", by one of three methods.

The paper's steps 1 to 4 are in `motif_control.py`. The other methods are in `exact.py` and
`fvs.py`.
"""

from dataclasses import dataclass, field, replace
from typing import get_args

from motifctl.attractor_search.targets import Start, read_start, read_target
from motifctl.circuit.circuit import compile_circuit
from motifctl.circuit.reduction import Reduction
from motifctl.control.commitment import Commitment
from motifctl.control.constraints import Constraints, Costs, On, Selection
from motifctl.control.criterion import WEAKER, Criterion, Duration, Semantics, require_one_of
from motifctl.control.exact import ExactControl
from motifctl.control.motif_sets import LockedMotifs, MotifSets, as_listed
from motifctl.control.problem import pattern_of
from motifctl.control.sets import (
    TOO_LONG,
    ControlSets,
    Method,
    notes_on_holds,
    setting_count,
    take,
)
from motifctl.formats.analysis import analysis
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.model.target import Target, TargetLike, with_readout
from motifctl.motifs.engines import EngineName, check_engine
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError
from motifctl.runtime.question import Question
from motifctl.runtime.result import Stop

_UNPROVEN = {
    "motif": "Some stages could not be judged by their attractors, so their sequences were "
    "kept longer. Every set shown works, but smaller or further ones may exist.",
    "exact": "Some holds could not be decided. They and their supersets are left out; every set "
    "shown works and is minimal.",
}


@analysis
def control_sets(
    network: Network,
    target: TargetLike,
    *,
    method: Method = "motif",
    max_size: int | None = None,
    forbid: Selection | None = None,
    only: Selection | None = None,
    costs: Costs | None = None,
    transient: bool = False,
    knockouts: bool = False,
    indirect: bool = False,
    min_robustness: float | None = None,
    start: TargetLike | None = None,
    duration: Duration = "permanent",
    on: On = "nodes",
    semantics: Semantics = "asynchronous",
    engine: EngineName = "auto",
    max_cycle: int | None = None,
    max_union: int | None = None,
    limit: int | None = None,
    budget: Budget | None = None,
) -> ControlSets:
    """Return holds under which every attractor meets the target, cheapest or smallest first.

    There are three methods:

    - `motif` is the paper's stable motif control. Its sets also work after release.
    - `exact` gives every subset-minimal hold that works.
    - `fvs` holds a minimum feedback vertex set at each fixed point that meets the target.

    These limit what may be held:

    - `forbid` and `only` name nodes, single states or edges, like `"A,B=1,A->B"`.
    - `knockouts` allows the value 0 only, and `indirect` rules out the target's own nodes.
    - `costs` maps nodes or (node, state) pairs to numbers. What it leaves out costs 1.

    These are for the exact method, and say what it means for a hold to work:

    - `start`: only from these states, which are a space, a phenotype or `attractor:N`.
    - `duration`: held for good (`permanent`), until the network has settled (`temporary`), or
      flipped and let go at once (`instant`). `transient` asks for both of the first two.
    - `min_robustness`: in at least this share of the inputs' settings, in place of all of them.
      Inputs are then not held.
    - `on`: whether `nodes`, `edges` or `both` may be held.
    - `semantics`: judge by attractors (`asynchronous`), or by `trap-spaces` or `fixed-points`.

    >>> from motifctl import load
    >>> control_sets(load("tlgl"), "apoptosis", max_size=1).sets
    [{'PDGFR': 0}, {'S1P': 0}, {'SPHK1': 0}]
    """
    cutoffs = check_engine(engine, max_cycle, max_union, limit)
    require_one_of("method", method, get_args(Method))
    if method != "motif" and engine == "cycles":
        raise InputError(f"the cycles engine finds motifs, which the {method} method does not use")
    criterion = Criterion(duration, transient, start, semantics, min_robustness)
    limits = Constraints.read(network, max_size, forbid, only, costs, on=on, knockouts=knockouts)
    request = Request(method, limits, criterion, indirect, limit or None, engine, cutoffs)
    return request.answer(target, Question(budget))


@dataclass(frozen=True)
class Request:
    """The checked options of a search for control sets. `most` is the number that is wanted."""

    method: Method
    limits: Constraints
    criterion: Criterion
    indirect: bool
    most: int | None
    engine: EngineName = "auto"
    cutoffs: dict[str, int | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        edges = self.limits.on != "nodes"
        self.criterion.admit(edges=edges)
        options = self.criterion.exact_options() + (["holding edges"] if edges else [])
        if options and self.method != "exact":
            raise InputError(f"{options[0]} needs --method exact, not {self.method}")

    def answer(self, target: TargetLike, question: Question) -> ControlSets:
        """Return the control sets for a target."""
        network = self.limits.network
        with Stoppable() as reading:
            meaning = read_target(network, target, question.budget)
            start = read_start(network, self.criterion.start, question.budget)
        if reading.stopped:
            return self._result(Target({}), [], reading.stopped)
        self.criterion.admit(meaning)
        if self.method == "motif" and (reason := _why_no_sequence(meaning)):
            return self._result(meaning, [], None, [reason])
        meaning.distinct()
        limits = self.limits.without(meaning.nodes if self.indirect else ())
        limits = limits.without(network.inputs if self.criterion.min_robustness else ())
        search = {"motif": self._by_motifs, "exact": self._exactly, "fvs": self._by_fvs}[
            self.method
        ]
        return question.answer(lambda: search(meaning, start, limits, question))

    def _exactly(
        self, target: Target, start: Start, limits: Constraints, question: Question
    ) -> ControlSets:
        with Stoppable() as compiling:
            exact = ExactControl(target, start, limits, self.criterion, question)
        if compiling.stopped:
            return self._result(target, [], compiling.stopped)
        sets, stopped = take(exact.sets(), self.most)
        result = self._result(target, sets, stopped, unproven=exact.search.unproven)
        if self.criterion.min_robustness is None:
            return result
        by_set = dict(zip(map(str, sets), exact.conditions, strict=True))
        conditions = [by_set[str(hold)] for hold in result.sets]
        when = [spaces for _, spaces in conditions]
        notes = (*result.notes, TOO_LONG) if None in when else result.notes
        return replace(
            result, robustness=[share for share, _ in conditions], when=when, notes=notes
        )

    def _by_fvs(
        self, target: Target, start: Start, limits: Constraints, question: Question
    ) -> ControlSets:
        from motifctl.control.fvs import fvs_sets

        return self._result(target, *fvs_sets(target, limits, self.most, question.budget))

    def _by_motifs(
        self, target: Target, start: Start, limits: Constraints, question: Question
    ) -> ControlSets:
        if self.engine == "cycles":
            found, stopped, unproven = self._by_cycles(target, limits, question)
        else:
            search = MotifSets(target, limits, self.engine, question)
            found, stopped = take(search.sets(self.most), self.most, lambda one: one.hold)
            unproven = search.unproven
        found.sort(key=lambda one: limits.order(one.hold))
        result = self._result(target, [one.hold for one in found], stopped, unproven=unproven)
        motifs = None if self.engine == "cycles" else [one.motifs for one in found]
        return replace(result, motifs=motifs)

    def _by_cycles(
        self, target: Target, limits: Constraints, question: Question
    ) -> tuple[list[LockedMotifs], Stop | None, int]:
        from motifctl.motifs.cycle_engine import cycle_control

        network, target = with_readout(limits.network, target)
        with Stoppable() as compiling:
            circuit = compile_circuit(network, question.budget)
        if compiling.stopped:
            return [], compiling.stopped, 0
        commitment = Commitment(circuit, pattern_of(circuit, target), question)

        def commits(space: Space) -> bool:
            return commitment.commits(Reduction.root(circuit, circuit.atoms(space)))

        sets, stopped = cycle_control(
            network,
            target.space,
            commits,
            oscillating=target.oscillating,
            **self.cutoffs,
            budget=question.budget,
        )
        found = as_listed([LockedMotifs(hold, []) for hold in sets], limits)
        if self.most is not None and len(found) > self.most:
            found, stopped = found[: self.most], stopped or Stop.LIMIT
        return found, stopped, commitment.unproven

    def _result(
        self,
        target: Target,
        found: list[Space],
        stopped: Stop | None,
        notes: list[str] | None = None,
        unproven: int = 0,
    ) -> ControlSets:
        limits, criterion = self.limits, self.criterion
        sets, nodes = sorted(found, key=limits.order), set(target.nodes)
        notes = [
            *(notes or ()),
            *target.notes,
            *limits.notes,
            *notes_on_holds(limits.network, sets),
        ]
        if self.method != "motif" and self.engine != "auto":
            notes.append(f"The engine has no effect: the {self.method} method finds no motifs.")
        if unproven:
            notes.append(_UNPROVEN[self.method])
            stopped = Stop.UNPROVEN if stopped in (None, Stop.LIMIT) else stopped
        if self.method == "exact" and criterion.has_weaker_form(target, stopped):
            notes.append(WEAKER)
        is_robust = criterion.min_robustness is not None
        return ControlSets(
            sets=sets,
            count=len(sets),
            target=target.space,
            conditions=None if target.is_space else str(target),
            method=self.method,
            costs=None if limits.costs is None else [float(limits.cost(hold)) for hold in sets],
            direct=[not nodes.isdisjoint(limits.network.intervention(hold)) for hold in sets],
            transient=criterion.transient or self.method != "exact",
            max_size=limits.max_size,
            duration=criterion.duration,
            semantics=criterion.semantics,
            start=criterion.start_text,
            min_robustness=criterion.min_robustness,
            robustness=[] if is_robust else None,
            when=[] if is_robust else None,
            _asked=target,
            settings=setting_count(limits.network),
            restricted=limits.restricted or self.indirect,
            stopped=stopped,
            notes=tuple(notes),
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
