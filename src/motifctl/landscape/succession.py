"""The succession diagram, unfolded on demand.

A motif lies inside one strongly connected component of the free nodes, and depends on nothing
but that component's reduced rules. So motifs are solved per component and remembered.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import itemgetter

from motifctl.budget import Budget
from motifctl.model.circuit import Atoms, Circuit, compile_circuit
from motifctl.model.graph import connected_parts, strong_components
from motifctl.model.network import Network
from motifctl.model.reduction import Reduction
from motifctl.model.space import Space

Engine = Callable[[Reduction, Sequence[int], Budget], Iterable[Iterable[int]]]


def asp_engine(reduction: Reduction, signals: Sequence[int], budget: Budget) -> Iterator[list[int]]:
    """Yield the motifs of one component, by clingo."""
    from motifctl.solvers.asp import answer_sets, circuit_facts

    return answer_sets("motifs", circuit_facts(reduction, signals), "minimal", budget)


def sat_engine(reduction: Reduction, signals: Sequence[int], budget: Budget) -> Iterator[list[int]]:
    """Yield the motifs of one component, by python-sat."""
    from motifctl.solvers.sat import Sat, trap_clauses

    circuit = reduction.circuit
    part = reduction.residual(reduction.upstream(signals))
    own = {circuit.names[signal] for signal in signals if signal < circuit.size}
    inside, outside = list[int](), list[int]()
    for atom in range(2 * part.size):
        (inside if part.names[atom >> 1] in own else outside).append(atom + 1)
    solver = Sat([*trap_clauses(part), inside, *([-variable] for variable in outside)], budget)
    for variables in solver.minimal_models(inside):
        yield circuit.atoms(part.space(variable - 1 for variable in variables))


ENGINES: dict[str, Engine] = {"asp": asp_engine, "sat": sat_engine}


class Component:
    """A strongly connected set of free signals, under one set of reduced rules."""

    __slots__ = ("fingerprint", "motifs", "pieces", "signals")

    def __init__(self, signals: list[int]) -> None:
        self.signals = signals
        self.motifs: list[Atoms] | None = None
        # The counters of a component's literals tell what is left of it after more is fixed.
        self.fingerprint = itemgetter(*[2 * s + value for s in signals for value in (0, 1)])
        self.pieces: dict[tuple[int, ...], list[Component]] = {}


class Succession:
    """The motifs of any percolated space of one circuit."""

    def __init__(self, circuit: Circuit, budget: Budget, engine: Engine = asp_engine) -> None:
        self.circuit = circuit
        self.budget = budget
        self._engine = engine
        self._known: dict[tuple[Atoms, Atoms], Component] = {}

    def components(
        self, reduction: Reduction, earlier: Iterable[Component] | None = None
    ) -> list[Component]:
        """Return the components of a space, upstream first.

        Given components of a space that contains it, return only what is left of those.
        """
        if earlier is None:
            return self._split(reduction, range(len(self.circuit.operands)))
        components = []
        for whole in earlier:
            fingerprint = whole.fingerprint(reduction.missing)
            pieces = whole.pieces.get(fingerprint)
            if pieces is None:
                pieces = whole.pieces[fingerprint] = self._split(reduction, whole.signals)
            components += pieces
        return components

    def motifs(self, reduction: Reduction, components: Iterable[Component]) -> Iterator[Atoms]:
        """Yield the motifs of these components of a space, as they are found."""
        for component in components:
            if component.motifs is None:
                component.motifs = _evident_motifs(reduction, component.signals)
            if component.motifs is not None:
                yield from component.motifs
                continue
            found = []
            for atoms in self._engine(reduction, component.signals, self.budget):
                found.append(tuple(sorted(atoms)))
                yield found[-1]
            component.motifs = found

    def _split(self, reduction: Reduction, signals: Iterable[int]) -> list[Component]:
        self.budget.check()
        missing = reduction.missing
        components = []
        for members in reduction.feedback_components(reduction.free(signals)):
            # Which operands are inside, and how many are free, determines the reduced rules.
            key = tuple(members), tuple([missing[2 * signal + 1] for signal in members])
            if key not in self._known:
                self._known[key] = Component(members)
            components.append(self._known[key])
        return components


def _evident_motifs(reduction: Reduction, signals: list[int]) -> list[Atoms] | None:
    """Return a component's motifs if counting settles them, else None.

    First drop, again and again, each literal that lacks the support to be sure. What stays
    holds every motif. If nothing in it has a choice of supports, the motifs can be read off.
    """
    users, missing = reduction.circuit.users, reduction.missing
    spare = {2 * s + value: -missing[2 * s + value] for s in signals for value in (0, 1)}
    for literal in spare:
        for user in users[literal]:
            if user in spare:
                spare[user] += 1
    dropped = [literal for literal, count in spare.items() if count < 0]
    for literal in dropped:
        for user in users[literal]:
            if user in spare:
                spare[user] -= 1
                if spare[user] == -1:
                    dropped.append(user)
    if any(count > 0 for count in spare.values()):
        return None
    needs: dict[int, list[int]] = {literal: [] for literal, count in spare.items() if count == 0}
    for literal in needs:
        for user in users[literal]:
            if user in needs:
                needs[user].append(literal)
    motifs = []
    for members in map(set, strong_components(needs)):
        if all(
            literal ^ 1 not in members and members.issuperset(needs[literal]) for literal in members
        ):
            motifs.append(tuple(sorted(a for a in members if a < 2 * reduction.circuit.size)))
    return motifs


def independent_groups(
    reduction: Reduction, components: Sequence[Component]
) -> list[list[Component]]:
    """Partition components so that no motif of one group bears on another group (Text S3 B.1)."""
    if len(components) < 2:
        return [list(components)] if components else []
    by_signal = {component.signals[0]: component for component in components}
    return [
        [by_signal[signal] for signal in part if signal in by_signal]
        for part in connected_parts(reduction.upstream(by_signal), reduction.regulators)
    ]


def reduced_network(network: Network, budget: Budget) -> tuple[Space, Reduction]:
    """Return the diagram's root, and the network that is left there with nothing fixed."""
    root = Reduction.root(compile_circuit(network, budget))
    budget.check()
    return root.space, Reduction.nothing_fixed(root.residual(root.upstream(root.free())))
