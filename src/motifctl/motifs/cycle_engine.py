"""The paper's cycle method as an engine for motifs, the diagram and control.

The `cutoffs` are `max_cycle` and `max_union`, as `CycleMethod` takes them.
"""

from collections.abc import Callable, Collection, Iterator, Mapping

from motifctl.model.network import Network
from motifctl.model.space import Space, lies_within, space_order
from motifctl.motifs.succession_diagram import Diagram, assemble_diagram
from motifctl.reference.control import MotifControl
from motifctl.reference.succession import CycleMethod
from motifctl.reference.terms import Term
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.listing import collect
from motifctl.runtime.result import Stop


def cycle_motifs(
    network: Network, *, all: bool, limit: int | None, budget: Budget, **cutoffs: int | None
) -> tuple[list[Space], Stop | None]:
    """Return the motifs of the root, or with `all` those of the whole diagram, and any stop."""

    def distinct() -> Iterator[Space]:
        method = CycleMethod(network, budget, **cutoffs)
        seen = set()
        for motif in (step.motif for step in method.diagram()) if all else method.motifs(0):
            if motif not in seen:
                seen.add(motif)
                yield method.network.states(motif)

    kept = collect(distinct(), space_order, limit=limit)
    return kept.items, _with_cutoff(kept.stopped, cutoffs)


def cycle_diagram(
    network: Network, *, limit: int | None, budget: Budget, **cutoffs: int | None
) -> Diagram:
    """Return the succession diagram, with at most `limit` stages."""
    budget = budget.share(tuning.CYCLE_METHOD_SHARE)
    with Stoppable() as work:
        method = CycleMethod(network, budget, **cutoffs)
    if work.stopped:
        return Diagram(nodes=[], edges=[], sequences=0, stopped=work.stopped)

    primes, stopped = method.network, None
    spaces = {0: primes.space(0)}
    edges: list[tuple[Term, Term, Space]] = []
    with Stoppable() as work:
        for source, motif, target in method.diagram():
            if target not in spaces:
                if len(spaces) == limit:
                    stopped = Stop.LIMIT
                    break
                spaces[target] = primes.space(target)
            edges.append((source, target, primes.states(motif)))

    whole = [space for space in spaces if method.is_expanded(space)]
    ids = {space: position for position, space in enumerate(dict.fromkeys([*whole, *spaces]))}
    return assemble_diagram(
        network,
        [spaces[space] for space in ids],
        [(ids[source], ids[target], motif) for source, target, motif in edges],
        _with_cutoff(work.stopped or stopped, cutoffs),
        expanded=len(whole),
    )


def cycle_control(
    network: Network,
    target: Space,
    commits: Callable[[Space], bool],
    *,
    budget: Budget,
    oscillating: Collection[str],
    **cutoffs: int | None,
) -> tuple[list[Space], Stop | None]:
    """Return the minimal control sets, and why the list is partial if it is.

    The target is the space `target`, and that the nodes `oscillating` oscillate. `commits(space)`
    says whether every attractor of a stage meets it. Only the target's ancestors are analysed, so
    `space` fixes no other node.
    """
    with Stoppable() as work:
        method = CycleMethod(network.upstream([*target, *oscillating]), budget, **cutoffs)
    if work.stopped:
        return [], work.stopped
    primes = method.network
    if any(primes.constants.get(node, value) != value for node, value in target.items()):
        return [], _with_cutoff(None, cutoffs)

    def is_committed(term: Term) -> bool:
        space = primes.space(term)
        return (not oscillating and lies_within(space, target)) or commits(space)

    sets, stopped = MotifControl(method).sets(primes.term(target), is_committed)
    return sorted(map(primes.states, sets), key=space_order), stopped


def _with_cutoff(stopped: Stop | None, cutoffs: Mapping[str, int | None]) -> Stop | None:
    """A cutoff makes an answer partial even where a limit alone would not."""
    return Stop.CUTOFF if any(cutoffs.values()) and stopped in (None, Stop.LIMIT) else stopped
