"""Targets and start states as a user names them, with attractors looked up by their numbers."""

from functools import partial

from motifctl.attractor_search.starts import resolved_start
from motifctl.formats.analysis import require_known_rules
from motifctl.model.attractor import Attractor
from motifctl.model.conditions import parse_start, parse_target
from motifctl.model.network import Network
from motifctl.model.target import Start, Target, TargetLike
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError


def read_target(network: Network, target: TargetLike, budget: Budget) -> Target:
    """Return the meaning of a target, or raise `InputError`.

    For `attractor:N` and `oscillation:N`, all attractors are listed first, within the budget.
    """
    parsed = checked_target(network, target)
    return parsed.resolved(numbered_attractors(network, budget)) if parsed.numbered else parsed


def checked_target(network: Network, target: TargetLike) -> Target:
    """Return a target whose attractors are not looked up yet. An empty text is refused."""
    parsed = parse_target(network, target)
    is_meant = isinstance(target, Target) or parsed.text in network.phenotype_targets
    if parsed.is_space and not parsed.space and not is_meant:
        raise InputError("the target is empty: give node states like A=1,B=0, or a phenotype")
    return parsed


def read_start(network: Network, start: TargetLike | Start, budget: Budget) -> Start:
    """Return the meaning of a start, or raise `InputError`."""
    attractors = partial(numbered_attractors, network, budget)
    return resolved_start(network, parse_start(network, start), attractors, budget)


def numbered_attractors(network: Network, budget: Budget) -> list[Attractor]:
    """Return the list in which `attractor:N` counts, or raise `OutOfBudget` if it is not whole."""
    from motifctl.attractor_search import attractors  # most targets need none of it

    require_known_rules(network, "numbering the attractors")
    return attractors.numbered_attractors(network, budget)
