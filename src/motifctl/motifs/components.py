"""The stable motifs of any stage of the succession diagram, found component by component.

A stable motif lies inside one strongly connected component of the free nodes, and depends only on
that component's reduced rules. The same component recurs in many stages, so it is solved once.
"""

from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import Atoms, literal_of, literals_of
from motifctl.circuit.reduction import Reduction, diagram_root
from motifctl.model.graph import connected_parts
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.motifs.engines import AutoEngine, Engine
from motifctl.runtime.budget import Budget


class Component:
    """A strongly connected set of free signals, under one set of reduced rules.

    `motifs` is None until it is solved. `pieces` remembers the components that are left of it
    when more nodes are fixed, by the `fingerprint` of that reduction.
    """

    __slots__ = ("engine", "fingerprint", "motifs", "pieces", "signals")

    def __init__(self, signals: list[int], engine: Engine) -> None:
        self.signals = signals
        self.engine = engine
        self.motifs: list[Atoms] | None = None
        self.fingerprint = itemgetter(*[x for signal in signals for x in literals_of(signal)])
        self.pieces: dict[tuple[int, ...], list[Component]] = {}


class MotifFinder:
    """Finds the stable motifs of a percolated space and of those inside it, and remembers them."""

    def __init__(self, circuit: Circuit, budget: Budget, engine: type[Engine] = AutoEngine) -> None:
        self.circuit = circuit
        self.budget = budget
        self._engine = engine
        self._known: dict[tuple[Atoms, Atoms], Component] = {}

    def components(
        self, reduction: Reduction, earlier: Iterable[Component] | None = None
    ) -> list[Component]:
        """Return the components of a space, upstream first.

        `earlier` are components of a larger space. If given, only what is left of them is returned.
        Only the first space may go without them: the engines are grounded for that space.
        """
        if earlier is None:
            return self._split(reduction, range(len(self.circuit.operands)))
        components = []
        for whole in earlier:
            fingerprint = whole.fingerprint(reduction.missing)
            pieces = whole.pieces.get(fingerprint)
            if pieces is None:
                pieces = whole.pieces[fingerprint] = self._split(
                    reduction, whole.signals, whole.engine
                )
            components += pieces
        return components

    def motifs(self, reduction: Reduction, components: Iterable[Component]) -> Iterator[Atoms]:
        """Yield the motifs of these components of a space, as they are found."""
        for component in components:
            if component.motifs is not None:
                yield from component.motifs
                continue
            found = []
            for atoms in component.engine.motifs(reduction, component.signals):
                found.append(tuple(sorted(atoms)))
                yield found[-1]
            component.motifs = found

    def _split(
        self, reduction: Reduction, signals: Iterable[int], engine: Engine | None = None
    ) -> list[Component]:
        self.budget.check()
        missing = reduction.missing
        components = []
        for members in reduction.feedback_components(reduction.free(signals)):
            # Which operands are inside, and how many are free, determines the reduced rules.
            key = tuple(members), tuple([missing[literal_of(signal, 1)] for signal in members])
            if key not in self._known:
                self._known[key] = Component(
                    members, engine or self._engine(reduction, members, self.budget)
                )
            components.append(self._known[key])
        return components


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
    """Return what the constants fix, and the reduced network of the nodes that stay free."""
    root = diagram_root(network, budget)
    budget.check()
    return root.space, Reduction.nothing_fixed(root.residual(root.upstream(root.free())))
