"""Trap spaces: the paper's partial fixed points."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from math import prod
from typing import Literal

from motifctl.circuit.circuit import compile_circuit
from motifctl.circuit.reduction import Reduction, diagram_root
from motifctl.model.graph import connected_parts
from motifctl.model.network import Network, input_settings
from motifctl.model.space import Space, SpaceLike, space_order
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.errors import InputError, require_at_least
from motifctl.runtime.listing import collect, product
from motifctl.runtime.result import Result
from motifctl.solvers.asp import Keep, Program, circuit_facts

Kind = Literal["minimal", "fixed", "all"]

_KEEP: dict[str, Keep] = {"minimal": "maximal", "fixed": "all", "all": "all"}
_QUICKER_TO_LIST = 300


@dataclass(frozen=True, kw_only=True)
class TrapSpaces(Result):
    """Trap spaces of one kind. When only counted, `spaces` is None.

    A partial `count` is a lower bound.
    """

    count: int
    spaces: list[Space] | None = field(default=None, metadata={"optional": True})
    kind: Kind
    network: Network = field(repr=False, compare=False, metadata={"json": None})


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
    if kind not in _KEEP:
        raise InputError(f"the kind of trap space is minimal, fixed or all, not {kind!r}")
    require_at_least(0, limit=limit)
    inside = network.space(within or {})
    budget = budget or Budget()
    if count:
        counter = _Counter(kind, budget)
        try:
            total, stopped = counter.count(*_start(network, kind, inside, budget)), None
        except OutOfBudget as error:
            total, stopped = counter.at_least, error.stop
        return TrapSpaces(count=total, kind=kind, network=network, stopped=stopped)
    found = find_traps(network, kind, inside, budget)
    least = 0 if inside or kind == "fixed" else input_settings(network)
    listing = collect(
        found,
        space_order,
        limit=limit or None,
        spill=spill,
        width=len(network.rules),
        at_least=least,
    )
    return TrapSpaces(
        count=listing.count,
        spaces=listing.items,
        kind=kind,
        network=network,
        stopped=listing.stopped,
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
    required = [atom for atom in required if atom >> 1 in own]
    if len(signals) == 1 and signals[0] < reduction.circuit.size and not required:
        atom = 2 * signals[0]
        if reduction.circuit.support(atom) == atom:
            return iter([[atom], [atom + 1], []] if kind == "all" else [[atom], [atom + 1]])
    facts = {**circuit_facts(reduction, signals), "required": required}
    facts["full"] = [()] if kind == "fixed" else []
    return Program("trap_spaces", facts, _KEEP[kind], budget).answer_sets()


def _start(
    network: Network, kind: Kind, within: Mapping[str, int], budget: Budget
) -> tuple[Reduction, list[int]]:
    """Return what all the spaces asked for have fixed, and the atoms that they must have."""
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


class _Counter:
    """Counts trap spaces part by part, and knows a lower bound meanwhile."""

    def __init__(self, kind: Kind, budget: Budget) -> None:
        self.kind = kind
        self.budget = budget
        self.at_least = 0

    def count(self, start: Reduction, required: list[int]) -> int:
        if start.contradicts(required):
            return 0
        kept = start.free()
        if self.kind != "all":
            # Nodes downstream of all feedback follow by percolation, in exactly one way.
            feedback = start.feedback_components(start.upstream(kept))
            kept = [members[0] for members in feedback] + [atom >> 1 for atom in required]
        parts = connected_parts(start.upstream(kept), start.regulators)
        counts = []
        for part in parts:
            found = _traps_of(start, part, self.budget, self.kind, required)
            counts.append(sum(1 for _ in islice(found, _QUICKER_TO_LIST)))
            if not counts[-1]:
                return 0
        for index, part in enumerate(parts):
            if counts[index] == _QUICKER_TO_LIST:
                from motifctl.motifs.counting import count_traps

                self.at_least = prod(counts)
                circuit = start.residual(part)
                atoms = circuit.atoms(start.circuit.space(required))
                counts[index] = count_traps(circuit, self.kind, atoms, self.budget)
        return prod(counts)
