"""Every attractor under general asynchronous updating, with proof."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from motifctl.attractor_search.counting import AttractorCounter, Bounds
from motifctl.attractor_search.enumeration import AttractorSearch
from motifctl.circuit.reduction import diagram_root
from motifctl.model.attractor import Attractor
from motifctl.model.network import Network, input_settings
from motifctl.motifs.succession_diagram import phenotypes_met
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.errors import require_at_least
from motifctl.runtime.listing import collect
from motifctl.runtime.question import Question
from motifctl.runtime.result import Result, Stop


@dataclass(frozen=True, kw_only=True)
class Attractors(Result):
    """Attractors, or only their `count`. The true number lies within `bounds`.

    `count` is the number listed. When counting, it is the lower bound.
    """

    count: int
    bounds: Bounds
    attractors: list[Attractor] | None = field(default=None, metadata={"optional": True})


def attractors(
    network: Network,
    *,
    count: bool = False,
    limit: int | None = None,
    spill: Callable[[Attractor], None] | None = None,
    budget: Budget | None = None,
) -> Attractors:
    """Return the terminal strongly connected sets of states, or with `count` only their number.

    What cannot be settled within the budget is marked unproven. `spill` is as for `trap_spaces`.

    >>> from motifctl import load
    >>> [(one.phenotypes, one.oscillating) for one in attractors(load("tlgl")).attractors][0]
    (['leukemia'], ['CTLA4', 'TCR'])
    """
    require_at_least(0, limit=limit)
    if not count:
        return _listed(network, budget or Budget(), limit=limit or None, spill=spill)
    question = Question(budget)
    try:
        root = diagram_root(network, question.budget)
    except OutOfBudget as error:
        return Attractors(count=1, bounds=Bounds(1, None), stopped=error.stop)

    def attempt() -> Attractors:
        counter = AttractorCounter(question)
        bounds = counter.count(root)
        stopped = None if bounds.least == bounds.most else counter.stopped or Stop.UNPROVEN
        return Attractors(count=bounds.least, bounds=bounds, stopped=stopped)

    return question.answer(attempt)


def motif_avoidant_attractors(network: Network, limit: int | None, budget: Budget) -> Attractors:
    """Return the attractors that lie in no minimal trap space."""
    return _listed(network, budget, limit=limit, only_avoidant=True)


def named(attractor: Attractor, network: Network) -> Attractor:
    """Return an attractor with the names of the network's phenotypes that it meets."""
    if not network.phenotypes:
        return attractor
    return replace(attractor, phenotypes=phenotypes_met(network.phenotypes, attractor.fixed))


def _listed(
    network: Network,
    budget: Budget,
    *,
    limit: int | None = None,
    spill: Callable[[Attractor], None] | None = None,
    only_avoidant: bool = False,
) -> Attractors:
    question = Question(budget)
    results: list[Attractors] = []

    def attempt() -> Attractors:
        if results and results[0].count > len(results[0].attractors or ()):
            return results[0]  # what has been spilled cannot be taken back
        search = AttractorSearch(question, only_avoidant=only_avoidant)

        def found() -> Iterator[Attractor]:
            root = diagram_root(network, budget)
            for attractor in search.attractors(root):
                yield named(attractor, network)

        listing = collect(
            found(),
            _order,
            limit=limit,
            spill=spill,
            width=2 * len(network.rules),
            at_least=input_settings(network),
        )
        bounds = search.bounds if listing.stopped is None else Bounds(search.bounds.least, None)
        stopped = listing.stopped
        if stopped in (None, Stop.LIMIT) and not search.all_proven:
            stopped = Stop.UNPROVEN
        results.append(
            Attractors(
                count=listing.count, bounds=bounds, attractors=listing.items, stopped=stopped
            )
        )
        return results[-1]

    return question.answer(attempt)


def _order(attractor: Attractor) -> tuple[object, ...]:
    fixed = attractor.fixed
    return [fixed.get(node, 2) for node in attractor.state], list(attractor.state.values())
