"""Targets and start states as a user names them, with attractors looked up by their numbers."""

from dataclasses import dataclass, replace

from motifctl.model.attractor import Attractor
from motifctl.model.conditions import parse_target
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.model.target import Target, TargetLike
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.errors import InputError


@dataclass(frozen=True)
class Start:
    """The states in which an experiment may begin, and the `text` that named them.

    These are the states of `attractor` if there is one; `space` then holds its fixed nodes.
    Otherwise they are all states of `space`.
    """

    space: Space
    attractor: Attractor | None = None
    text: str = ""


def read_target(network: Network, target: TargetLike, budget: Budget) -> Target:
    """Return the meaning of a target, or raise `InputError`.

    For `attractor:N` and `oscillation:N`, all attractors are listed first, within the budget.
    """
    parsed = parse_target(network, target)
    is_named = parsed.text in network.phenotype_targets or parsed.attractor is not None
    if parsed.is_space and not parsed.space and not is_named:
        raise InputError("the target is empty: give node states like A=1,B=0, or a phenotype")
    return _resolved(network, parsed, budget)


def read_start(network: Network, start: TargetLike | None, budget: Budget) -> Start:
    """Return the start states in a space, a phenotype or `attractor:N`. None means every state."""
    try:
        parsed = parse_target(network, "" if start is None else start)
    except InputError as error:
        raise InputError(error.cause.replace("the target", "the start", 1)) from None
    is_attractor = len(parsed.numbered) == 1 and replace(parsed, numbered=()) == Target({})
    if not parsed.is_space and not is_attractor:
        raise InputError(
            f"{parsed.text!r} cannot be a start: give node states like A=1,B=0, "
            "a phenotype that consists of such states, or attractor:N alone"
        )
    found = _resolved(network, parsed, budget)
    return Start(found.space, found.attractor, found.text)


def _resolved(network: Network, target: Target, budget: Budget) -> Target:
    if not target.numbered:
        return target
    from motifctl.attractor_search.attractors import attractors

    found = attractors(network, budget=budget)
    if found.stopped is not None:  # numbers mean nothing in a partial list
        raise OutOfBudget(found.stopped)
    return target.resolved(found.attractors or [])
