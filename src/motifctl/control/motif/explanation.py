"""Why the control sets work: each motif's drivers and terms, and the motifs that decide a fate."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from motifctl.attractor_search.problem import pattern_of
from motifctl.attractor_search.targets import read_target
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import Atoms, node_of
from motifctl.circuit.reduction import Reduction, diagram_root
from motifctl.control.interventions import Catalogue
from motifctl.control.motif.commitment import Commitment
from motifctl.control.motif.drivers import Drivers, derivations, minimal_holds
from motifctl.control.motif.sets import LockedMotifs, MotifSets
from motifctl.control.results import notes_on_holds
from motifctl.formats.analysis import analysis
from motifctl.model.extended import with_readout
from motifctl.model.network import Network
from motifctl.model.space import Space, space_order
from motifctl.model.target import Target, TargetLike
from motifctl.motifs.components import MotifFinder, independent_groups
from motifctl.motifs.diagram_builder import DiagramBuilder, Graph
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError, require_at_least
from motifctl.runtime.listing import collect
from motifctl.runtime.result import NOT_IN_JSON, OPTIONAL, ListResult, Stop, gravest
from motifctl.runtime.workspace import Unproven, Workspace
from motifctl.solvers.sat import Sat


@dataclass(frozen=True)
class MotifAccount:
    """A motif in the first stage of the diagram that has it, which fixes `context` beyond the root.

    `terms` gives for each of its nodes the terms of that node's rule, or of the negated rule,
    that keep it in place. The motif survives any change of the rules that keeps one term of each.
    """

    motif: Space
    drivers: list[Space]
    terms: dict[str, list[Space]]
    context: Space


@dataclass(frozen=True, kw_only=True)
class Explanation(ListResult[MotifAccount], items="motifs"):
    """The diagram's motifs and, with a `target`, what commits the network to it.

    Each of `subsets` is a minimal set of motifs such that every sequence with all of them leads
    to the target (Text S5 C).
    """

    motifs: list[MotifAccount]
    target: Space | None = field(default=None, metadata=OPTIONAL)
    conditions: str | None = field(default=None, metadata=OPTIONAL)
    _asked: Target | None = field(default=None, compare=False, repr=False, metadata=NOT_IN_JSON)
    subsets: list[list[Space]] | None = field(default=None, metadata=OPTIONAL)
    locks: list[LockedMotifs] | None = field(default=None, metadata=OPTIONAL)


@analysis
def explain(
    network: Network,
    target: TargetLike | None = None,
    *,
    limit: int | None = None,
    budget: Budget | None = None,
) -> Explanation:
    """Return each motif's driver sets and rule terms, and how motifs lead to a target.

    `limit` bounds each of the lists.

    >>> from motifctl import load
    >>> explain(load("switch"), "mature").subsets
    [[{'Mature': 1}], [{'Signal': 1}, {'Diff': 1, 'Stem': 0}]]
    """
    require_at_least(0, limit=limit)
    workspace, limit = Workspace(budget), limit or None
    with Stoppable() as reading:
        meaning = (
            None if target is None else read_target(network, target, workspace.budget).distinct()
        )
        if meaning and meaning.steady is not None:
            raise InputError("motif control does not take the condition steady: use control")
        root = diagram_root(network, workspace.budget)
    if reading.stopped:
        return Explanation(
            motifs=[], subsets=None if target is None else [], stopped=reading.stopped
        )
    finder = MotifFinder(root.circuit, workspace.budget)

    def attempt() -> Explanation:
        result, stops = Explanation(motifs=[]), list[Stop | None]()
        if meaning is not None:
            control = MotifSets(meaning, Catalogue(network), "auto", workspace)
            sets = control.sets(limit and limit + 1)
            locks = collect(sets, lambda one: space_order(one.hold), limit=limit)
            stops += [locks.stopped, Stop.UNPROVEN if control.unproven else None]
            result = replace(
                result,
                target=meaning.space,
                conditions=None if meaning.is_space else str(meaning),
                _asked=meaning,
                locks=locks.items,
                notes=(*meaning.notes, *notes_on_holds(network, [one.hold for one in locks.items])),
            )
        found = collect(_accounts(finder, root), lambda one: space_order(one.motif), limit=limit)
        if meaning is not None:
            subsets, stopped = _subsets(network, meaning, limit, workspace)
            result = replace(result, subsets=subsets)
            stops.append(stopped)
        return replace(result, motifs=found.items, stopped=gravest([*stops, found.stopped]))

    return workspace.answer(attempt)


def _accounts(finder: MotifFinder, root: Reduction) -> Iterator[MotifAccount]:
    circuit, budget = root.circuit, finder.budget
    drivers, seen = Drivers(budget), set()
    for group in independent_groups(root, finder.components(root)):
        builder = DiagramBuilder(finder, root, group)
        for source, _, motif in builder.unfold():
            if motif not in seen:
                seen.add(motif)
                space = root.fix(builder.graph.atoms(source))
                yield MotifAccount(
                    circuit.space(motif),
                    sorted(map(circuit.space, drivers.of(space, motif)), key=space_order),
                    _terms(circuit, motif, space.atoms, budget),
                    circuit.space(atom for atom in space.atoms if not root.sure[atom]),
                )


def _terms(
    circuit: Circuit, motif: Atoms, context: list[int], budget: Budget
) -> dict[str, list[Space]]:
    """Return the prime implicants of each state's rule that the motif and its context satisfy."""
    sure = Reduction.substitution(circuit, [*motif, *context]).sure
    possible = {literal for literal, flag in enumerate(sure) if flag}
    # With nothing behind the atoms, the derivations end at the rule's own regulators.
    one_rule = Circuit(circuit.names, [()] * circuit.size + list(circuit.operands[circuit.size :]))
    terms = {}
    for atom in motif:
        goal = [circuit.support(atom)]
        facts = derivations(one_rule, goal, possible, bytes(len(sure)))
        used = {*goal, *(reason for rows in facts.values() for _, reason in rows)}
        allowed = sorted(literal for literal in used if circuit.is_atom(literal))
        found = (
            [tuple(allowed)]
            if len(allowed) == 1
            else minimal_holds(facts, goal, allowed, None, budget)
        )
        terms[circuit.names[node_of(atom)]] = sorted(map(circuit.space, found), key=space_order)
    return terms


def _subsets(
    network: Network, target: Target, limit: int | None, workspace: Workspace
) -> tuple[list[list[Space]], Stop | None]:
    """Return the minimal sets of motifs that commit to the target, and why they may not be all.

    If some stage cannot be judged there are none: a set that was found might not be minimal.
    """
    network, target = with_readout(network, target)

    def found() -> Iterator[list[Space]]:
        root = diagram_root(network, workspace.budget)
        circuit, finder = root.circuit, MotifFinder(root.circuit, workspace.budget)
        commitment = Commitment(circuit, pattern_of(circuit, target), workspace)
        upstream = set(root.upstream(commitment.target.nodes))
        relevant = [
            component
            for group in independent_groups(root, finder.components(root))
            if any(one.signals[0] in upstream for one in group)
            for component in group
        ]
        builder = DiagramBuilder(finder, root, relevant)
        deque(builder.unfold(), maxlen=0)
        graph = builder.graph
        good = [
            commitment.commits(root.fix(graph.atoms(stage))) for stage in range(len(graph.keys))
        ]
        if commitment.unproven:
            raise Unproven
        for motifs in _committing_subsets(graph, good, workspace.budget):
            yield sorted(map(circuit.space, motifs), key=space_order)

    try:
        listed = collect(found(), lambda one: (len(one), list(map(space_order, one))), limit=limit)
    except Unproven:
        return [], Stop.UNPROVEN
    return listed.items, listed.stopped


def _committing_subsets(graph: Graph, good: list[bool], budget: Budget) -> Iterator[list[Atoms]]:
    """Yield the minimal sets of motifs that lie on some path, but on none to a stage not `good`."""
    motifs = sorted({motif for _, _, motif in graph.edges})
    variable = {motif: number for number, motif in enumerate(motifs, 1)}
    paths: list[set[frozenset[int]]] = [set() for _ in graph.keys]
    paths[0].add(frozenset())
    for source, target, motif in sorted(graph.edges, key=lambda edge: graph.keys[edge[0]].count(1)):
        budget.check()
        paths[target].update(path | {variable[motif]} for path in paths[source])
    inner = {source for source, _, _ in graph.edges}
    inner_bad = {source for source, target, _ in graph.edges if not good[target]}
    numbers = list(variable.values())
    solver, choices = Sat([], budget), list[int]()
    for stage, through in enumerate(paths):
        for path in through:
            budget.check()
            absent = [number for number in numbers if number not in path]
            if not good[stage] and stage not in inner_bad:
                solver.add(absent)
            elif good[stage] and stage not in inner:
                choices.append(len(numbers) + 1 + len(choices))
                for number in absent:
                    solver.add([-choices[-1], -number])
    solver.add(choices)
    for chosen in solver.minimal_models(numbers):
        yield [motifs[number - 1] for number in chosen]
