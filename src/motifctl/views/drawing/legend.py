"""The numbers by which pictures and the report name the stable motifs."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from motifctl.attractor_search.succession_diagram import succession_diagram
from motifctl.model.graph import connected_parts
from motifctl.model.network import Network
from motifctl.model.space import Space, space_order
from motifctl.motifs.succession_diagram import Diagram
from motifctl.runtime.budget import Budget

MOST_EDGES_READ = 20_000
_NODES_SURVEYED = 1000


@dataclass(frozen=True)
class NumberedMotif:
    """A motif under the number that `motifs --all` gives it, if all motifs are known.

    Motifs that share a node, directly or through others, are of one `family`. Families count
    from 0, largest first; the state of an input has none.
    """

    number: int
    states: Space
    family: int | None

    @property
    def label(self) -> str:
        """What pictures and tables call it."""
        return f"M{self.number}"


class Legend:
    """Distinct motifs, numbered smallest first."""

    def __init__(self, motifs: Iterable[Space], inputs: Collection[str] = ()) -> None:
        distinct = sorted({tuple(one.items()): one for one in motifs}.values(), key=space_order)
        free = set(inputs)
        families = _families([one for one in distinct if not one.keys() <= free])
        self._numbered = {
            tuple(one.items()): NumberedMotif(number, one, families.get(next(iter(one))))
            for number, one in enumerate(distinct, 1)
        }

    def __iter__(self) -> Iterator[NumberedMotif]:
        return iter(self._numbered.values())

    def __len__(self) -> int:
        return len(self._numbered)

    def __getitem__(self, motif: Space) -> NumberedMotif:
        return self._numbered[tuple(motif.items())]

    def circuits(self) -> list[NumberedMotif]:
        """Return the motifs that are more than the state of an input."""
        return [one for one in self if one.family is not None]


def survey(network: Network, budget: Budget) -> Diagram:
    """Return as much of the succession diagram as a picture can use."""
    return succession_diagram(network, compact=True, limit=_NODES_SURVEYED, budget=budget)


def motifs_of(diagram: Diagram) -> Iterator[Space]:
    """Yield the motif of each edge that a picture reads, of the diagram or else of its parts."""
    for part in diagram.parts or [diagram]:
        yield from (edge.motif for edge in islice(part.edges, MOST_EDGES_READ))


def _families(motifs: list[Space]) -> dict[str, int]:
    nodes = sorted({node for motif in motifs for node in motif})
    index = {node: position for position, node in enumerate(nodes)}
    partners: list[set[int]] = [set() for _ in nodes]
    for motif in motifs:
        partners[index[next(iter(motif))]].update(index[node] for node in motif)
    parts = sorted(connected_parts(range(len(nodes)), partners.__getitem__), key=len, reverse=True)
    return {nodes[member]: family for family, part in enumerate(parts) for member in part}
