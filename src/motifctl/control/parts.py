"""The parts of a hold, and whether fewer of them would do.

A part is a drug, or the state of a node or an edge with the levels that it implies.
"""

from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import TypeAlias

from motifctl.control.interventions import without_implied
from motifctl.control.search.proposer import Proposer, Weighted
from motifctl.control.verify.verifier import Verifier
from motifctl.model.network import Network
from motifctl.model.space import Space, format_space
from motifctl.model.variants import effective
from motifctl.runtime.workspace import Unproven

Parts: TypeAlias = dict[str, Space]
"""What each part holds, by its name. That of a node state is like `A=1`."""


def parts_of(network: Network, hold: Space, drugs: Iterable[str] = ()) -> Parts:
    """Return some drugs, and a part for each state of a hold that these do not account for."""
    parts = {name: effective(network, network.named_hold(name)) for name in drugs}
    rest = without_implied(network, hold).items() - union(parts.values()).items()
    return parts | {format_space(dict([one])): network.implied(*one) for one in sorted(rest)}


def union(parts: Iterable[Space]) -> Space:
    """Return all that some parts hold."""
    return dict(sorted(state for part in parts for state in part.items()))


def smaller_holds(parts: Parts) -> Iterator[Space]:
    """Yield the hold of each proper subset of some parts, the largest first."""
    for size in reversed(range(len(parts))):
        yield from map(union, combinations(parts.values(), size))


def smallest_working(verifier: Verifier, parts: Parts) -> Parts | None:
    """Return the fewest of the parts that work, or None if it is proven that no fewer than all do.

    To leave out one part at a time is not enough, as holding more can spoil what worked. So this
    is a control search among the parts. Raises `Unproven` if it has no answer.
    """
    if not parts:
        return None
    problem, budget = verifier.problem, verifier.finder.workspace.budget
    names = [name for name, part in parts.items() if problem.atoms(part)]
    singles = [Weighted(problem.atoms(parts[name]), 1) for name in names]
    proposer = Proposer(problem.circuit, singles, budget, max_size=len(parts) - 1)
    for chosen, _ in proposer.search(verifier.verify):
        return {names[at]: parts[names[at]] for at in sorted(chosen)}
    if proposer.unproven:
        raise Unproven
    return None
