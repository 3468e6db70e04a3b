"""Naming attractors by the phenotypes that they meet."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from motifctl.attractor_search.witnesses import behaves
from motifctl.circuit.circuit import compile_circuit
from motifctl.circuit.reduction import Reduction
from motifctl.model.attractor import Attractor
from motifctl.model.extended import with_readout
from motifctl.model.network import Network
from motifctl.model.target import Target
from motifctl.runtime.errors import InputError
from motifctl.runtime.workspace import Workspace


def named(attractor: Attractor, network: Network, workspace: Workspace | None = None) -> Attractor:
    """Return an attractor with the names of the network's phenotypes that it meets.

    Phenotypes that speak of `attractor:N` are left out. If the proof for a formula is cut short,
    the attractor is no longer `proven`.
    """
    targets = network.phenotype_targets
    if not targets:
        return attractor
    met = {name: meets(attractor, targets[name], network, workspace) for name in sorted(targets)}
    proven = attractor.proven and None not in met.values()
    return replace(attractor, phenotypes=[name for name in met if met[name]], proven=proven)


def named_by_number(
    attractors: Sequence[Attractor], network: Network, workspace: Workspace
) -> list[Attractor]:
    """Return the whole sorted list of attractors, named also by phenotypes with `attractor:N`."""
    resolved = {}
    for name, target in network.formula_phenotypes.items():
        with suppress(InputError):  # a held network may have fewer attractors
            resolved[name] = target.resolved(attractors)
    network = replace(network, formula_phenotypes=resolved)
    return [named(attractor, network, workspace) for attractor in attractors]


def meets(
    attractor: Attractor, target: Target, network: Network, workspace: Workspace | None
) -> bool | None:
    """Whether an attractor meets a target, or None if that could not be decided."""
    answer = False if target.numbered else target.met_by(attractor)
    if answer is not None or not attractor.proven:
        return answer
    # The formula reads several oscillating nodes, so it matters which states occur.
    workspace = workspace or Workspace()
    extended, with_node = with_readout(network, target)
    (readout,) = with_node.space.keys() - target.space.keys()
    if attractor.period is not None:
        from motifctl.attractor_search.synchronous.cycles import Runs

        runs = Runs.of(extended.upstream([readout]), workspace.budget)
        return runs.attractor(attractor.state).fixed.get(readout) == 1
    circuit = compile_circuit(extended.upstream([readout]), workspace.budget)
    space = Reduction.substitution(circuit, circuit.atoms(attractor.fixed))
    part = space.residual(space.upstream([circuit.names.index(readout)]))
    state = tuple(sorted(part.atoms(attractor.state | {readout: 1})))
    return behaves(part, state, {part.names.index(readout): [1]}, workspace)
