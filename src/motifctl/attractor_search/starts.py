"""Looking up the attractor that a start names, and saying in words what the start is."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from motifctl.circuit.reduction import diagram_root
from motifctl.formats.parsing.draft import listed
from motifctl.model.attractor import Attractor
from motifctl.model.conditions import overridden
from motifctl.model.network import Network
from motifctl.model.space import lies_within
from motifctl.model.target import Numbered, Start, Target, phenotypes_met
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import Stop
from motifctl.runtime.workspace import Unproven, Workspace


def resolved_start(
    network: Network, start: Start, attractors: Callable[[], Sequence[Attractor]], budget: Budget
) -> Start:
    """Return the start with its attractor looked up, and with a note that says what it is.

    `attractors` gives the whole list in which `attractor:N` counts. May raise `OutOfBudget`.
    """
    if start.given is not None:
        start = _own(network, start, start.given, budget)
    elif start.number is not None and start.attractor is None:
        asked = Target({}, numbered=(Numbered("attractor", start.number),))
        found = asked.resolved(attractors())
        start = replace(start, space=found.space, attractor=found.attractor)
    return replace(start, notes=tuple(dict.fromkeys([*_in_words(network, start), *start.notes])))


def _own(network: Network, start: Start, given: Attractor, budget: Budget) -> Start:
    """Return the start in an attractor that may have been found in another network.

    A fixed point is a state, and so can start any network. An oscillation is known only by one of
    its states, so it must be an attractor here too.
    """
    if not given.oscillating:
        return replace(start, given=None, notes=overridden(network, start.space))
    from motifctl.attractor_search.enumeration import attractor_after
    from motifctl.attractor_search.phenotypes import named
    from motifctl.attractor_search.synchronous.cycles import Runs

    root = diagram_root(network, budget)
    if given.state.keys() == set(network.nodes) and lies_within(given.state, root.space):
        try:
            if network.is_synchronous:
                own = Runs(root, budget).attractor(given.state)
            else:
                own = attractor_after(root, given.state, Workspace(budget, is_patient=True))
        except Unproven:
            raise OutOfBudget(Stop.UNPROVEN) from None
        if not own.proven:
            raise OutOfBudget(Stop.UNPROVEN)
        if own.fixed == given.fixed:
            return replace(start, attractor=named(own, network), given=None)
    raise InputError(
        f"the start oscillates, and is no attractor of {network.title} as it is fixed here: "
        "give its fixed nodes or its state as the start, or give the change as a hold"
    )


def _in_words(network: Network, start: Start) -> list[str]:
    """Return a note on a start's phenotypes or read-out nodes, unless its text names them."""
    attractor, targets = start.attractor, network.phenotype_targets
    fixed = start.space | network.held
    met = phenotypes_met(targets, fixed) if attractor is None else attractor.phenotypes
    if start.text in targets:
        return []
    if met:
        return [f"The start has the phenotype{'s' * (len(met) > 1)} {listed(sorted(met))}."]
    values = {**fixed, **dict.fromkeys(attractor.oscillating if attractor else (), "osc")}
    shown = [node for node in network.readouts if node in values]
    if attractor is None and all(node in start.text or node in network.held for node in shown):
        return []
    states = listed(f"{node}={values[node]}" for node in shown)
    return [f"The start has the read-outs {states}."] if shown else []
