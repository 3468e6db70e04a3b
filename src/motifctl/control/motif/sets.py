"""Stable motif control for a whole network: the sets of a target's independent parts multiply.

Each part is searched by `along_diagram.py`, or with a bound by `bounded.py`.
"""

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import islice

from motifctl.attractor_search.problem import pattern_of
from motifctl.circuit.circuit import Circuit, compile_circuit
from motifctl.circuit.factoring import factored
from motifctl.circuit.reduction import Reduction, diagram_root
from motifctl.control.interventions import Catalogue, without_implied
from motifctl.control.motif.along_diagram import MotifControl
from motifctl.control.motif.bounded import DiagramIsFaster, ProposedSets, WeightedHold
from motifctl.control.motif.commitment import Commitment
from motifctl.model.extended import with_readout
from motifctl.model.graph import connected_parts
from motifctl.model.space import Space, lies_within
from motifctl.model.target import Target
from motifctl.motifs.components import MotifFinder
from motifctl.motifs.engines import ENGINES, EngineName
from motifctl.runtime import tuning
from motifctl.runtime.budget import OutOfBudget, Stoppable
from motifctl.runtime.result import Stop
from motifctl.runtime.workspace import Workspace


@dataclass(frozen=True)
class LockedMotifs:
    """A control set, and the motifs that it locks in order."""

    hold: Space
    motifs: list[Space]


_Weighted = tuple[int, LockedMotifs]


class MotifSets:
    """The control sets for one target.

    A query with a bound on the size goes to the control search. One without a bound, or with a
    chosen engine, goes along the succession diagram: there a motif's many driver sets share one
    step, where the control search would propose and check each of them.
    """

    def __init__(
        self, target: Target, catalogue: Catalogue, engine: EngineName, workspace: Workspace
    ) -> None:
        network, self._target = with_readout(catalogue.network, target)
        self._network = network.upstream(self._target.nodes)
        self._catalogue = catalogue
        self._engine = engine
        self._workspace = workspace
        self._searches: list[Commitment | ProposedSets] = []

    @property
    def unproven(self) -> int:
        """How many sequences were left longer, because a stage could not be judged."""
        return sum(search.unproven for search in self._searches)

    def sets(self, most: int | None = None) -> Iterator[LockedMotifs]:
        """Yield the control sets, lightest first. No more than `most` will be asked for."""
        if not self._network.levels:
            yield from self._by_parts(most, self._catalogue.max_size)
            return
        # A level counts as one state with those that it implies, which upsets the order.
        found: list[LockedMotifs] = []
        with Stoppable() as work:
            found.extend(self._by_parts(None, None))
        listed = as_listed(found, self._catalogue)
        yield from listed[: most - 1] if most and work.stopped else listed
        if work.stopped:
            raise OutOfBudget(work.stopped)

    def _by_parts(self, most: int | None, max_size: int | None) -> Iterator[LockedMotifs]:
        budget = self._workspace.budget
        root = diagram_root(self._network, budget, self._target.nodes)
        target = pattern_of(root.circuit, self._target)
        if target.impossible_in(root):
            return
        parts = connected_parts(root.upstream(target.nodes), root.regulators)
        # A part's cheapest sets may all be too large to go with those of the other parts.
        each = None if self._catalogue.costs and max_size is not None else most
        searches = [islice(self._search(root.residual(p)), each) for p in sorted(parts, key=len)]
        if len(searches) == 1:
            yield from (one for _, one in searches[0])
            return
        families: list[list[_Weighted]] = [[] for _ in searches]
        with Stoppable() as work:
            for batch in (1, None):  # one set of each part first, so that a time-out has some
                for family, search in zip(families, searches, strict=True):
                    family.extend(islice(search, batch))
                    if not family:
                        return
        if work.stopped:
            # These need not be the lightest, so the caller must not get all that it asks for.
            room = min(tuning.UNIONS_AFTER_TIME, most - 1) if most else tuning.UNIONS_AFTER_TIME
            yield from islice(_lightest_unions(families, max_size), room)
            raise OutOfBudget(work.stopped)
        for union in _lightest_unions(families, max_size):
            budget.check()
            yield union

    def _search(self, circuit: Circuit) -> Iterator[_Weighted]:
        """Yield the sets of one independent part, given as its reduced network."""
        circuit = factored(circuit, self._workspace.budget)
        catalogue, workspace, target = (
            self._catalogue,
            self._workspace,
            pattern_of(circuit, self._target),
        )
        weights, implies = dict[int, int](), []
        for state in catalogue.states:
            brought = circuit.atoms(catalogue.network.implied(*state))
            for atom in circuit.atoms(dict([state])):
                weights |= {other: 1 for other in brought if other not in weights}
                weights[atom] = catalogue.weight(state)
                implies += [(atom, other) for other in brought if other != atom]

        def found() -> Iterator[WeightedHold]:
            seen = set()
            if catalogue.max_size is not None and self._engine == "auto":
                search = ProposedSets(
                    circuit, target, weights, catalogue.max_size, implies, workspace
                )
                self._searches.append(search)
                with suppress(DiagramIsFaster):
                    for one in search.sets():
                        seen.add(one.held)
                        yield one
                    return
                self._searches.remove(search)
            commitment = Commitment(circuit, target, workspace)
            self._searches.append(commitment)
            finder = MotifFinder(circuit, workspace.budget, ENGINES[self._engine])
            # Implied levels do not count towards the size, so there is room for more atoms.
            most = catalogue.max_size and catalogue.max_size * (1 + longest)
            along = MotifControl(finder, commitment, weights, most).sets()
            yield from (one for one in along if one.held not in seen)

        longest = max(Counter(atom for atom, _ in implies).values(), default=0)
        named = cache(circuit.space)  # a large motif has many driver sets
        for one in found():
            yield one.weight, LockedMotifs(circuit.space(one.held), list(map(named, one.motifs)))


def by_cycles(
    target: Target,
    catalogue: Catalogue,
    cutoffs: dict[str, int | None],
    most: int | None,
    workspace: Workspace,
) -> tuple[list[Space], Stop | None, int]:
    """Return the sets of the paper's cycle method, any stop, and how many stages are unproven."""
    from motifctl.motifs.cycle_engine import cycle_control

    network, target = with_readout(catalogue.network, target)
    with Stoppable() as compiling:
        circuit = compile_circuit(network, workspace.budget)
    if compiling.stopped:
        return [], compiling.stopped, 0
    commitment = Commitment(circuit, pattern_of(circuit, target), workspace)
    sets, stopped = cycle_control(
        network,
        target.space,
        lambda space: commitment.commits(Reduction.root(circuit, circuit.atoms(space))),
        oscillating=target.oscillating,
        **cutoffs,
        budget=workspace.budget,
    )
    found = [one.hold for one in as_listed([LockedMotifs(hold, []) for hold in sets], catalogue)]
    is_cut = most is not None and len(found) > most
    return found[:most], stopped or (Stop.LIMIT if is_cut else None), commitment.unproven


def as_listed(found: Sequence[LockedMotifs], catalogue: Catalogue) -> list[LockedMotifs]:
    """Return sets without the states that their levels imply; those within the limits, in order."""
    short = [
        LockedMotifs(without_implied(catalogue.network, one.hold), one.motifs) for one in found
    ]
    kept = [one for one in short if catalogue.admits(one.hold)]
    shortened = [new.hold for new, old in zip(short, found, strict=True) if new.hold != old.hold]
    kept = [
        one
        for one in kept
        if not any(hold != one.hold and lies_within(one.hold, hold) for hold in shortened)
    ]
    return sorted(kept, key=lambda one: catalogue.order(one.hold))


def _lightest_unions(
    families: list[list[_Weighted]], max_size: int | None
) -> Iterator[LockedMotifs]:
    """Yield each union of one set from every family, lightest first, of up to `max_size` states.

    Each family is in order of weight. The queue holds choices from the first few families.
    """
    if not all(families):
        return
    smallest_after = [0] * (len(families) + 1)
    for index in reversed(range(len(families))):
        smallest = min(len(one.hold) for _, one in families[index])
        smallest_after[index] = smallest_after[index + 1] + smallest
    # Among equal weights the longest choice goes first, so each result costs one descent.
    queue: list[tuple[int, int, int, tuple[int, ...]]] = [(0, 0, 0, ())]
    while queue:
        extra, _, size, chosen = heapq.heappop(queue)
        if len(chosen) == len(families):
            sets = [family[index][1] for family, index in zip(families, chosen, strict=True)]
            hold = dict(sorted(state for one in sets for state in one.hold.items()))
            yield LockedMotifs(hold, [motif for one in sets for motif in one.motifs])
            continue
        family = families[len(chosen)]
        for index, (weight, one) in enumerate(family):
            grown = size + len(one.hold)
            if max_size is None or grown + smallest_after[len(chosen) + 1] <= max_size:
                entry = extra + weight - family[0][0], -len(chosen), grown, (*chosen, index)
                heapq.heappush(queue, entry)
