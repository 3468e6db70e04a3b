"""The rows and verdicts of a report, ready for its templates."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from motifctl.attractor_search.attractors import Attractors
from motifctl.formats.parsing.expression import Notation, format_rule
from motifctl.model.attractor import Attractor
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.runtime.result import Stop
from motifctl.views.drawing.diagrams import fate_colour
from motifctl.views.drawing.legend import MOST_EDGES_READ, NumberedMotif
from motifctl.views.node_roles import roles
from motifctl.views.page import counted
from motifctl.views.report_control import no_set
from motifctl.views.report_data import BASELINE_FACTOR, ReportData, TargetData
from motifctl.views.tables.spaces import without

# These keep the file small enough to send.
MOST_RULES = 1000
MOST_MOTIFS = 200
MOST_COLUMNS = 50
MOST_PATTERNS = 150
_LONGEST_RULE = 60  # mentions of regulators

WHY = {
    Stop.LIMIT: "The list ends at the limit that was asked for.",
    Stop.SIZE: "There is more than a report can list.",
    Stop.CUTOFF: "A cutoff was used.",
    Stop.UNPROVEN: "A proof was out of reach.",
    Stop.TIME: "Its share of the time ran out.",
    Stop.MEMORY: "Memory ran out.",
    Stop.INTERRUPT: "It was interrupted.",
}
_WORDS = Notation(negation="NOT ", joints=(" OR ", " AND "))


class Claim(NamedTuple):
    """What one analysis says, and how firmly: Proven, Candidates, Estimated or Partial."""

    title: str
    standing: str
    meaning: str
    stopped: Stop | None


class Pattern(NamedTuple):
    """Nodes that behave alike in each attractor: on, off, oscillates or undecided."""

    nodes: list[str]
    behaviour: tuple[str, ...]
    role: str = ""


class DecidedFate(NamedTuple):
    """The fate that a motif decides, and its colour in the diagram."""

    name: str
    colour: str


def claims(data: ReportData) -> Iterator[Claim]:
    """Yield a verdict on each analysis, first that on the fates if there are free inputs."""
    if data.fates is not None:
        yield _claim(
            "Fates by environment",
            data.fates.stopped,
            ("Proven", "Every setting of the inputs is covered."),
            "Each fate occurs in the settings shown, and may occur in more.",
        )
    yield _claim(
        "Attractors",
        data.attractors.stopped,
        ("Proven", "These are all the attractors under asynchronous updating."),
        "Those listed are proven unless marked, and there may be more.",
    )
    yield _claim(
        "Motifs and diagram",
        data.diagram.stopped or data.stages.stopped,
        ("Proven", "Every stable motif and every sequence of them was found."),
        "Each motif and path shown is true, and there may be more.",
    )
    for aim in data.targets:
        yield from _target_claims(aim, data)
    for name, stop in data.unread.items():
        meaning = f"{WHY[stop]} Attractors have numbers only when all are known."
        yield Claim(f"Control of {name}", "Partial", meaning, stop)


def _target_claims(aim: TargetData, data: ReportData) -> Iterator[Claim]:
    effort = f"{counted(data.runs, 'run')} for each hold and {BASELINE_FACTOR * data.runs:,}"
    settings = " in the settings given" if "min_robustness" in data.options else ""
    forcing = f"Each set forces the target from any state{settings}, " + (
        "for as long as it is held."
        if data.is_exact
        else f"and can then be released{', inputs apart' if data.network.inputs else ''}."
    )
    yield _claim(
        f"Control of {aim.name}",
        aim.control.stopped,
        ("Proven", forcing if aim.control.sets else no_set(data)),
        "Each set shown is proven to work, and there may be more.",
    )
    blocking = (
        "Candidates",
        "The list is whole, but only a state marked as proven is sure to block.",
    )
    if data.is_exact:
        meaning = f"While a set is held, no attractor meets the target{settings}."
        blocking = "Proven", meaning if aim.blocking_holds else no_set(data, "blocks")
    yield _claim(f"Blocking of {aim.name}", aim.blocking.stopped, blocking, "There may be more.")
    yield _claim(
        f"Simulation of {aim.name}",
        aim.simulation_stopped,
        ("Estimated", f"From {effort} for the baseline, each from a random start."),
        "Some shares rest on fewer runs, or are missing.",
    )


def _claim(title: str, stopped: Stop | None, whole: tuple[str, str], partial: str) -> Claim:
    if stopped is None:
        return Claim(title, *whole, None)
    return Claim(title, "Partial", f"{WHY[stopped]} {partial}", stopped)


def attractor_count(found: Attractors) -> tuple[int, bool]:
    """Return how many attractors there are at least, and whether that is all."""
    least, most = found.bounds
    return max(least, 1), least == most


def kinds(attractors: list[Attractor]) -> list[tuple[Attractor, list[int]]]:
    """Return one attractor of each kind, with the numbers of all that are like it."""
    groups: dict[object, tuple[Attractor, list[int]]] = {}
    for number, one in enumerate(attractors, 1):
        flags = one.motif_avoidant, one.proven, bool(one.undecided)
        kind = tuple(one.phenotypes), tuple(one.oscillating), flags
        groups.setdefault(kind, (one, []))[1].append(number)
    return list(groups.values())


def patterns(network: Network, attractors: list[Attractor]) -> list[Pattern]:
    """Say what the nodes do in each attractor: inputs, readouts, then the others in groups.

    Groups that differ between attractors come before those that do not.
    """
    columns = [
        dict.fromkeys(one.oscillating, "oscillates")
        | {node: "on" if value else "off" for node, value in one.fixed.items()}
        for one in attractors
    ]
    does = {node: tuple(one.get(node, "undecided") for one in columns) for node in network.nodes}
    leading = roles(network)
    groups: dict[tuple[str, ...], list[str]] = {}
    for node in network.nodes:
        if node not in leading:
            groups.setdefault(does[node], []).append(node)
    others = [Pattern(nodes, behaviour) for behaviour, nodes in groups.items()]
    others.sort(key=lambda one: len(set(one.behaviour)) == 1)
    return [*(Pattern([node], does[node], role) for node, role in leading.items()), *others]


def fixed_nodes(network: Network) -> Iterator[tuple[str, Space]]:
    """Yield what was changed in the model as it was read, each under its label."""
    if network.mutated:
        yield "Mutant:", network.mutated
    if fixed := without(network.held, network.mutated):
        yield "Fixed:", fixed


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
    used += [motif for aim in data.targets for sequence in aim.sequences for motif in sequence]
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
    """Return the nodes of some spaces as the numbers by which a picture marks them."""
    nodes = {node for one in spaces for key in one for node in network.edge(key) or (key,)}
    return " ".join(map(str, sorted(network.index[node] for node in nodes)))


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
