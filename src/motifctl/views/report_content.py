"""What only a report shows: the table of numbered motifs, and the rules in words."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from motifctl.formats.parsing.expression import Notation, format_rule
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.views.drawing.diagrams import fate_colour
from motifctl.views.drawing.legend import MOST_EDGES_READ, NumberedMotif
from motifctl.views.page import counted
from motifctl.views.report_data import ReportData

# These keep the file small enough to send.
MOST_RULES = 1000
MOST_MOTIFS = 200
_LONGEST_RULE = 60  # mentions of regulators

_WORDS = Notation(negation="NOT ", joints=(" OR ", " AND "))


class DecidedFate(NamedTuple):
    """The fate that a motif decides, and its colour in the diagram."""

    name: str
    colour: str


def decided_fates(data: ReportData) -> dict[int, DecidedFate]:
    """Return the fate that a motif decides, by the motif's number, for those that decide one."""
    numbers = {tuple(motif.states.items()): motif.number for motif in data.legend}
    return {
        numbers[key]: DecidedFate(", ".join(fate), fate_colour(data.stages, fate).line)
        for motif, fate in data.stages.deciding
        if (key := tuple(motif.items())) in numbers
    }


def motif_rows(data: ReportData) -> list[NumberedMotif]:
    """Return the motifs to list: those that are drawn or locked, and others while there is room.

    The states of inputs come last.
    """
    used = data.stages.motifs()
    used += [motif for aim in data.targets for motif in aim.locked]
    numbers = {data.legend[motif].number for motif in used}
    ranked = sorted(data.legend, key=lambda one: (one.number not in numbers, one.family is None))
    return sorted(
        ranked[: max(MOST_MOTIFS, len(numbers))], key=lambda one: (one.family is None, one.number)
    )


def root_motifs(data: ReportData) -> set[int]:
    """Return the numbers of the motifs that are known to need no other before them."""
    numbers = set()
    for part in data.diagram.parts or [data.diagram]:
        for edge in islice(part.edges, MOST_EDGES_READ):  # the root's come first
            if edge.source != 0:
                break
            numbers.add(data.legend[edge.motif].number)
    return numbers


def positions(network: Network, spaces: Iterable[Space]) -> str:
    """Return the nodes and edges of some spaces as a picture marks them, like `3 0-7`."""
    ends = sorted({network.edge(key) or (key,) for space in spaces for key in space})
    return " ".join("-".join(str(network.index[node]) for node in one) for one in ends)


def option_text(value: object) -> str:
    """Write an option's value as it would be typed."""
    if isinstance(value, Mapping):  # the key of a cost may be a node with its state
        keys = [f"{key[0]}={key[1]} at " if isinstance(key, tuple) else f"{key}=" for key in value]
        return ", ".join(f"{key}{one}" for key, one in zip(keys, value.values(), strict=True))
    return (
        ", ".join(sorted(map(str, value))) if isinstance(value, list | tuple | set) else str(value)
    )


def rule_rows(network: Network) -> Iterator[tuple[str, str, bool]]:
    """Yield each node with its rule in words, or with a remark; the flag says which."""
    inputs = set(network.inputs)
    for node in network.nodes[:MOST_RULES]:
        rule = network.rules[node]
        mentions = rule.fold(lambda _: 1, lambda size: size, lambda sizes: min(sum(sizes), 10**6))
        if node in inputs:
            yield node, "A free input: it keeps the value that it starts with.", False
        elif rule.value is not None:
            yield node, f"Constant: always {'ON' if rule.value else 'OFF'}.", False
        elif mentions > _LONGEST_RULE:
            yield node, f"Too long to show: {counted(len(rule.regulators), 'regulator')}.", False
        else:
            yield node, format_rule(rule, _WORDS), True
