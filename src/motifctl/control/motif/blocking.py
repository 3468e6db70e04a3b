"""Stable motif blocking, as in the paper: oppose the motifs on the way to an unwanted fate."""

from collections.abc import Callable, Iterator

from motifctl.attractor_search.problem import pattern_of
from motifctl.circuit.literals import literals_of, opposite
from motifctl.circuit.reduction import Reduction
from motifctl.control.motif.commitment import Commitment
from motifctl.model.network import Network, with_readout
from motifctl.model.space import Space
from motifctl.model.target import Target
from motifctl.motifs.components import Component, MotifFinder, independent_groups, reduced_network
from motifctl.runtime.workspace import Unproven, Workspace


def blocking_candidates(network: Network, target: Target, workspace: Workspace) -> Iterator[Space]:
    """Yield the negation of each state of a motif on a path to an attractor that meets the target.

    Raises `Unproven` at the end if some stage could not be judged, so that one may be missing.
    """
    network, target = with_readout(network, target)
    fixed, root = reduced_network(network.upstream(target.nodes), workspace.budget)
    if any(fixed.get(node, value) != value for node, value in target.space.items()):
        return
    if not fixed.keys().isdisjoint(target.oscillating):
        return
    circuit = root.circuit
    commitment = Commitment(circuit, pattern_of(circuit, target), workspace)
    state = circuit.atoms(target.attractor.state) if target.attractor else None

    def leads_there(stage: Reduction) -> bool:
        return commitment.allows(stage) if state is None else not stage.contradicts(state)

    contrary = root.causes(map(opposite, state or commitment.target.always))
    for atom in _motif_atoms(MotifFinder(circuit, workspace.budget), root, leads_there, contrary):
        yield circuit.space([opposite(atom)])
    if commitment.unproven:
        raise Unproven


def _motif_atoms(
    finder: MotifFinder,
    root: Reduction,
    leads_there: Callable[[Reduction], bool],
    contrary: list[int],
) -> Iterator[int]:
    """Yield each atom of the motifs on edges into stages that lead to the target.

    Fixing more nodes can only close paths, so each independent group of components is explored
    with the others left free. A group is given up once all its atoms are either found or
    hopeless. The `contrary` atoms, which percolate against the target, are hopeless from the start.
    """
    found: set[int] = set()
    verdicts: dict[bytes, bool] = {}
    seen: set[object] = set()
    pending: list[tuple[Reduction, tuple[int, ...], list[Component] | None, frozenset[int]]]
    pending = [(root, (), None, frozenset(contrary))]
    while pending:
        finder.budget.report(f"{len(verdicts):,} stages")
        parent, step, earlier, hopeless = pending.pop()
        space = parent.fix(step)
        for group in independent_groups(space, finder.components(space, earlier)):
            nodes = [s for one in group for s in one.signals if s < space.circuit.size]
            open_atoms = {atom for node in nodes for atom in literals_of(node)}
            key = space.key, frozenset(group)
            if key in seen or open_atoms - hopeless <= found:
                continue
            seen.add(key)
            onward, dead_ends = [], set(hopeless)
            for motif in finder.motifs(space, group):
                finder.budget.check()
                child = space.fix(motif)
                if child.key not in verdicts:
                    verdicts[child.key] = leads_there(child)
                if verdicts[child.key]:
                    onward.append(motif)
                    yield from sorted(set(motif) - found)
                    found.update(motif)
                elif len(motif) == 1:
                    dead_ends.update(motif)
            hopeless_below = frozenset(dead_ends)
            pending += [(space, motif, group, hopeless_below) for motif in onward]
