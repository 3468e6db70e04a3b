"""Why the control sets work: each motif's drivers and terms, and the motifs that decide a fate."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from motifctl.attractor_search.targets import resolve_target
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import Atoms
from motifctl.circuit.reduction import Reduction, diagram_root
from motifctl.control.commitment import Commitment
from motifctl.control.constraints import Constraints
from motifctl.control.drivers import Drivers, derivations, minimal_holds
from motifctl.control.motif_sets import MotifSets
from motifctl.model.network import Network
from motifctl.model.space import Space, SpaceLike, space_order
from motifctl.motifs.components import Succession, independent_groups
from motifctl.motifs.engines import AutoEngine
from motifctl.motifs.expansion import Expansion, Graph
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.errors import require_at_least
from motifctl.runtime.listing import Listing, collect
from motifctl.runtime.question import Question
from motifctl.runtime.result import Result, Stop, gravest
from motifctl.solvers.sat import Sat


@dataclass(frozen=True)
class MotifAccount:
    """A motif in the first diagram node that has it, which fixes `context` beyond the root.

    `terms` gives for each of its nodes the terms of that node's rule, or of the negated rule,
    that keep it in place. The motif survives any change of the rules that keeps one term of each.
    """

    motif: Space
    drivers: list[Space]
    terms: dict[str, list[Space]]
    context: Space


@dataclass(frozen=True)
class LockedMotifs:
    """A control set, and the motifs that it locks in order."""

    hold: Space
    motifs: list[Space]


@dataclass(frozen=True, kw_only=True)
class Explanation(Result):
    """The diagram's motifs and, with a `target`, what commits the network to it.

    Each of `subsets` is a minimal set of motifs such that every sequence with all of them leads
    to the target (Text S5 C).
    """

    motifs: list[MotifAccount]
    target: Space | None = field(default=None, metadata={"optional": True})
    subsets: list[list[Space]] | None = field(default=None, metadata={"optional": True})
    locks: list[LockedMotifs] | None = field(default=None, metadata={"optional": True})


def explain(
    network: Network,
    target: SpaceLike | None = None,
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
    question, limit = Question(budget), limit or None
    try:
        space = None if target is None else resolve_target(network, target, question.budget)
        root = diagram_root(network, question.budget)
    except OutOfBudget as error:
        return Explanation(motifs=[], subsets=None if target is None else [], stopped=error.stop)
    succession = Succession(root.circuit, question.budget)
    result = Explanation(motifs=[])
    stops: list[Stop | None] = []
    if space is not None:
        limits = Constraints.read(network)
        control = MotifSets(network, space, limits, AutoEngine, question)
        locked = (LockedMotifs(*lock) for lock in control.locks(limit and limit + 1))
        locks = collect(locked, lambda lock: space_order(lock.hold), limit=limit)
        result = replace(result, target=space, locks=locks.items)
        stops += [locks.stopped, Stop.UNPROVEN if control.unproven else None]
    accounts = collect(_accounts(succession, root), lambda one: space_order(one.motif), limit=limit)
    stops.append(accounts.stopped)
    if space is not None:
        subsets = _subsets(succession, root, space, limit, question)
        result = replace(result, subsets=subsets.items)
        stops.append(subsets.stopped)
    stopped = gravest(stops)
    return replace(result, motifs=accounts.items, stopped=stopped)


def _accounts(succession: Succession, root: Reduction) -> Iterator[MotifAccount]:
    circuit, budget = root.circuit, succession.budget
    drivers, seen = Drivers(budget), set()
    for group in independent_groups(root, succession.components(root)):
        expansion = Expansion(succession, root, group)
        for source, _, motif in expansion.unfold():
            if motif not in seen:
                seen.add(motif)
                space = root.fix(expansion.graph.atoms(source))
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
        allowed = sorted(literal for literal in used if literal < 2 * circuit.size)
        found = (
            [tuple(allowed)]
            if len(allowed) == 1
            else minimal_holds(facts, goal, allowed, None, budget)
        )
        terms[circuit.names[atom >> 1]] = sorted(map(circuit.space, found), key=space_order)
    return terms


def _subsets(
    succession: Succession, root: Reduction, target: Space, limit: int | None, question: Question
) -> Listing[list[Space]]:
    circuit = root.circuit
    commitment = Commitment(circuit, circuit.atoms(target), question)

    def found() -> Iterator[list[Space]]:
        upstream = set(root.upstream([atom >> 1 for atom in commitment.target]))
        relevant = [
            component
            for group in independent_groups(root, succession.components(root))
            if any(one.signals[0] in upstream for one in group)
            for component in group
        ]
        expansion = Expansion(succession, root, relevant)
        deque(expansion.unfold(), maxlen=0)
        graph = expansion.graph
        good = [commitment.commits(root.fix(graph.atoms(node))) for node in range(len(graph.keys))]
        for motifs in _committing_subsets(graph, good, question.budget):
            yield sorted(map(circuit.space, motifs), key=space_order)

    listing = collect(found(), lambda one: (len(one), list(map(space_order, one))), limit=limit)
    if commitment.unproven and listing.stopped in (None, Stop.LIMIT):
        listing.stopped = Stop.UNPROVEN
    return listing


def _committing_subsets(graph: Graph, good: list[bool], budget: Budget) -> Iterator[list[Atoms]]:
    """Yield the minimal sets of motifs that lie on some path, but on none to a node not `good`."""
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
    for node, through in enumerate(paths):
        for path in through:
            budget.check()
            absent = [number for number in numbers if number not in path]
            if not good[node] and node not in inner_bad:
                solver.add(absent)
            elif good[node] and node not in inner:
                choices.append(len(numbers) + 1 + len(choices))
                for number in absent:
                    solver.add([-choices[-1], -number])
    solver.add(choices)
    for chosen in solver.minimal_models(numbers):
        yield [motifs[number - 1] for number in chosen]
