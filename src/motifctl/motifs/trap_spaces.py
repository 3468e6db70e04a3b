"""Trap spaces, the paper's partial fixed points: listing and counting them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from math import prod
from typing import Literal

from motifctl.circuit.circuit import compile_circuit
from motifctl.circuit.literals import literals_of, node_of
from motifctl.circuit.reduction import Reduction, diagram_root
from motifctl.formats.analysis import analysis
from motifctl.model.graph import connected_parts
from motifctl.model.network import Network, input_settings
from motifctl.model.space import Space, SpaceLike, space_order
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import require_at_least, require_one_of
from motifctl.runtime.listing import collect, product
from motifctl.runtime.result import NOT_IN_JSON, OPTIONAL, ListResult
from motifctl.solvers.asp import Keep, Program, circuit_facts

Kind = Literal["minimal", "fixed", "all"]

_KEEP: dict[str, Keep] = {"minimal": "maximal", "fixed": "all", "all": "all"}


@dataclass(frozen=True, kw_only=True)
class TrapSpaces(ListResult[Space], items="spaces"):
    """Trap spaces of one kind. When only counted, `spaces` is None.

    A partial `count` is a lower bound.
    """

    count: int
    spaces: list[Space] | None = field(default=None, metadata=OPTIONAL)
    kind: Kind
    network: Network = field(repr=False, compare=False, metadata=NOT_IN_JSON)


@analysis
def trap_spaces(
    network: Network,
    *,
    kind: Kind = "minimal",
    within: SpaceLike | None = None,
    count: bool = False,
    limit: int | None = None,
    spill: Callable[[Space], None] | None = None,
    budget: Budget | None = None,
) -> TrapSpaces:
    """Return the spaces that no update leaves: the `minimal` ones, the `fixed` points, or `all`.

    `within` keeps those that lie inside a space. With `count` they are counted symbolically
    and not listed. If the list grows too long to hold in memory and `spill` is given, every
    space goes to that function instead, and `spaces` stays empty.

    >>> from motifctl import load
    >>> trap_spaces(load("switch"), within="Diff=1, Signal=1").spaces
    [{'Diff': 1, 'Mature': 1, 'Signal': 1, 'Stem': 0}]
    """
    require_one_of("kind of trap space", kind, tuple(_KEEP))
    require_at_least(0, limit=limit)
    inside = network.space(within or {})
    budget = budget or Budget()
    least = 0 if inside or kind == "fixed" else input_settings(network)
    if count:
        total = least
        with Stoppable() as work:
            for bound in _rising_counts(network, kind, inside, budget):
                total = max(total, bound)
        return TrapSpaces(count=total, kind=kind, network=network, stopped=work.stopped)
    found = find_traps(network, kind, inside, budget)
    kept = collect(
        found,
        space_order,
        limit=limit or None,
        spill=spill,
        width=len(network.rules),
        at_least=least,
    )
    return TrapSpaces(
        count=kept.count,
        spaces=kept.items,
        kind=kind,
        network=network,
        stopped=kept.stopped,
    )


def _traps_of(
    reduction: Reduction,
    signals: Sequence[int],
    budget: Budget,
    kind: Kind = "minimal",
    required: Sequence[int] = (),
) -> Iterator[list[int]]:
    """Yield the atoms of each trap space on free `signals`, which have nothing free upstream."""
    own = set(signals)
    required = [atom for atom in required if node_of(atom) in own]
    if len(signals) == 1 and signals[0] < reduction.circuit.size and not required:
        off, on = literals_of(signals[0])
        if reduction.circuit.support(on) == on:  # an input, of which there may be thousands
            return iter([[off], [on], []] if kind == "all" else [[off], [on]])
    facts = {**circuit_facts(reduction, signals), "required": required}
    facts["full"] = [()] if kind == "fixed" else []
    return Program("trap_spaces", facts, _KEEP[kind], budget).answer_sets()


def _start(
    network: Network, kind: Kind, within: Mapping[str, int], budget: Budget
) -> tuple[Reduction, list[int]]:
    """Return what every trap space of this kind fixes anyway, and the atoms of `within`."""
    if kind == "all":
        start = Reduction.nothing_fixed(compile_circuit(network, budget))
    else:
        start = diagram_root(network, budget)
    return start, start.circuit.atoms(within) if within else []


def find_traps(network: Network, kind: Kind, within: Space, budget: Budget) -> Iterator[Space]:
    """Yield the trap spaces of one kind inside a space, in no set order."""
    start, required = _start(network, kind, within, budget)
    if start.contradicts(required):
        return
    signals = start.upstream(start.free())
    parts = sorted(connected_parts(signals, start.regulators), key=len, reverse=True)
    fixed = start.atoms
    factors = [_traps_of(start, part, budget, kind, required) for part in parts]
    for count, choice in enumerate(product(factors)):
        budget.report(f"{count:,} trap spaces")
        yield start.circuit.space(chain(fixed, *choice))


def _rising_counts(network: Network, kind: Kind, within: Space, budget: Budget) -> Iterator[int]:
    """Count the trap spaces part by part. Yield lower bounds, of which the last is exact."""
    start, required = _start(network, kind, within, budget)
    if start.contradicts(required):
        return
    kept = start.free()
    if kind != "all":
        # Nodes downstream of all feedback follow by percolation, in exactly one way.
        feedback = start.feedback_components(start.upstream(kept))
        kept = [*(members[0] for members in feedback), *map(node_of, required)]
    parts = connected_parts(start.upstream(kept), start.regulators)
    counts = []
    for part in parts:
        found = _traps_of(start, part, budget, kind, required)
        counts.append(sum(1 for _ in islice(found, tuning.QUICKER_TO_LIST)))
        if not counts[-1]:
            return
    yield prod(counts)
    for index, part in enumerate(parts):
        if counts[index] == tuning.QUICKER_TO_LIST:
            from motifctl.motifs.counting import count_traps

            circuit = start.residual(part)
            atoms = circuit.atoms(start.circuit.space(required))
            counts[index] = count_traps(circuit, kind, atoms, budget)
            yield prod(counts)
