"""One question, "what must be held?", and the methods and engines that answer it."""

from functools import partial

from motifctl.attractor_search.targets import Target, read_target
from motifctl.circuit.circuit import compile_circuit
from motifctl.circuit.reduction import Reduction
from motifctl.control.commitment import Commitment
from motifctl.control.constraints import Constraints, Costs, Selection
from motifctl.control.motif_sets import MotifSets
from motifctl.control.sets import ControlSets, Method, control_result, take
from motifctl.model.network import Network
from motifctl.model.space import Space, SpaceLike
from motifctl.motifs.engines import ENGINES, EngineName, check_engine
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.errors import InputError
from motifctl.runtime.question import Question
from motifctl.runtime.result import Stop

_UNPROVEN = {
    "motif": "Some diagram nodes could not be judged by their attractors, so their sequences were "
    "kept longer. Every set shown works, but smaller or further ones may exist.",
    "exact": "Some holds could not be decided. They and their supersets are left out; every set "
    "shown works and is minimal.",
}

_Found = tuple[list[Space], Stop | None, int]


def control_sets(
    network: Network,
    target: SpaceLike,
    *,
    method: Method = "motif",
    max_size: int | None = None,
    forbid: Selection | None = None,
    only: Selection | None = None,
    costs: Costs | None = None,
    transient: bool = False,
    engine: EngineName = "auto",
    max_cycle: int | None = None,
    max_union: int | None = None,
    limit: int | None = None,
    budget: Budget | None = None,
) -> ControlSets:
    """Return holds under which every attractor meets the target, cheapest or smallest first.

    - `motif` is the paper's stable motif control. Its sets also work after release.
    - `exact` gives every subset-minimal hold; with `transient`, of those that work both while
      held and after release.
    - `fvs` holds a minimum feedback vertex set at each fixed point that meets the target.

    `forbid` and `only` name nodes or single states, like `"A,B=1"`. `costs` maps nodes or
    (node, state) pairs to numbers; what it leaves out costs 1.

    >>> from motifctl import load
    >>> control_sets(load("tlgl"), "apoptosis", max_size=1).sets
    [{'PDGFR': 0}, {'S1P': 0}, {'SPHK1': 0}]
    """
    cutoffs = check_engine(engine, max_cycle, max_union, limit)
    if method not in ("motif", "exact", "fvs"):
        raise InputError(f"the method is motif, exact or fvs, not {method!r}")
    if method != "motif" and engine == "cycles":
        raise InputError(f"the cycles engine finds motifs, which the {method} method does not use")
    limits = Constraints.read(network, max_size, forbid, only, costs)
    question, most = Question(budget), limit or None
    result = partial(control_result, method=method, transient=transient, limits=limits)
    try:
        meaning = read_target(network, target, question.budget)
    except OutOfBudget as error:
        return result([], error.stop, target={})
    if method == "motif" and (reason := _why_no_sequence(meaning)):
        return result([], None, target=meaning.space, notes=(reason,))
    space = meaning.distinct_space()

    def attempt() -> ControlSets:
        if method == "fvs":
            found, stopped, unproven = _by_fvs(network, space, limits, most, question)
        elif method == "exact":
            from motifctl.control.exact import ExactSets

            exact = ExactSets(network, space, limits, transient, question)
            found, stopped, unproven = *take(exact.holds(), most), exact.unproven
        elif engine == "cycles":
            found, stopped, unproven = _by_cycles(network, space, limits, cutoffs, most, question)
        else:
            motif = MotifSets(network, space, limits, ENGINES[engine], question)
            found, stopped = take((lock.hold for lock in motif.locks(most)), most)
            unproven = motif.unproven
        if unproven and stopped in (None, Stop.LIMIT):
            stopped = Stop.UNPROVEN
        return result(found, stopped, target=space, notes=(_UNPROVEN[method],) if unproven else ())

    return question.answer(attempt)


def _why_no_sequence(target: Target) -> str | None:
    if target.attractor is not None and target.attractor.motif_avoidant:
        return "No sequence of motifs leads to this attractor: it avoids the motifs."
    if target.twins:
        return (
            "No sequence of motifs leads to this attractor alone: "
            f"it shares its minimal trap space with attractor {target.twins[0]}."
        )
    return None


def _by_fvs(
    network: Network, target: Space, limits: Constraints, most: int | None, question: Question
) -> _Found:
    from motifctl.control.fvs import fvs_holds

    # With costs, the cheapest is known only when every fixed point has been seen.
    found, stopped = take(
        fvs_holds(network, target, limits, question.budget), None if limits.costs else most
    )
    return *_first(found, stopped, limits, most), 0


def _by_cycles(
    network: Network,
    target: Space,
    limits: Constraints,
    cutoffs: dict[str, int | None],
    most: int | None,
    question: Question,
) -> _Found:
    from motifctl.motifs.cycle_engine import cycle_control

    try:
        circuit = compile_circuit(network, question.budget)
    except OutOfBudget as error:
        return [], error.stop, 0
    commitment = Commitment(circuit, circuit.atoms(target), question)

    def commits(space: Space) -> bool:
        return commitment.commits(Reduction.root(circuit, circuit.atoms(space)))

    found, stopped = cycle_control(network, target, commits, **cutoffs, budget=question.budget)
    return *_first(list(filter(limits.admits, found)), stopped, limits, most), commitment.unproven


def _first(
    found: list[Space], stopped: Stop | None, limits: Constraints, most: int | None
) -> tuple[list[Space], Stop | None]:
    if most is None or len(found) <= most:
        return found, stopped
    return sorted(found, key=limits.order)[:most], stopped or Stop.LIMIT
