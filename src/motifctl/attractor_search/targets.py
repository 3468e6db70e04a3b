"""What a user may name as a target: a space, a phenotype, or an attractor by its number."""

import re
from dataclasses import dataclass

from motifctl.model.attractor import Attractor
from motifctl.model.network import Network
from motifctl.model.space import Space, SpaceLike, lies_within
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.errors import InputError, did_you_mean


@dataclass(frozen=True)
class Target:
    """The space that a target stands for.

    For `attractor:N` that is what the attractor fixes. `twins` are the numbers of the other
    attractors inside that space, which no node's value tells from it.
    """

    space: Space
    attractor: Attractor | None = None
    twins: tuple[int, ...] = ()

    def distinct_space(self) -> Space:
        """Return the space, refusing an attractor that has none of its own."""
        if self.twins:
            raise InputError(
                f"that attractor cannot be a target here: attractor {self.twins[0]} agrees with "
                "all its fixed nodes, so no node's value tells them apart"
            )
        return self.space


def read_target(network: Network, target: SpaceLike, budget: Budget) -> Target:
    """Return the meaning of a target, or raise `InputError`."""
    if isinstance(target, str):
        name = target.strip()
        if name in network.phenotypes:
            return Target(dict(network.phenotypes[name]))
        if numbered := re.fullmatch(r"attractor\s*:\s*(\d{1,18})", name, re.IGNORECASE):
            return _attractor_target(network, int(numbered[1]), budget)
        if name and "=" not in name:
            raise InputError(_no_such_phenotype(network, name))
    space = network.space(target)
    if not space:
        raise InputError("the target is empty: give node states like A=1,B=0, or a phenotype")
    return Target(space)


def resolve_target(network: Network, target: SpaceLike, budget: Budget) -> Space:
    """Return the space that a target stands for."""
    return read_target(network, target, budget).distinct_space()


def _attractor_target(network: Network, number: int, budget: Budget) -> Target:
    from motifctl.attractor_search.attractors import attractors

    found = attractors(network, budget=budget)
    if found.stopped is not None:  # numbers mean nothing in a partial list
        raise OutOfBudget(found.stopped)
    listed = found.attractors or []
    if not 1 <= number <= len(listed):
        raise InputError(f"there is no attractor {number}: they are numbered 1 to {len(listed)}")
    chosen = listed[number - 1]
    twins = [
        place
        for place, other in enumerate(listed, 1)
        if place != number and lies_within(other.fixed, chosen.fixed)
    ]
    return Target(chosen.fixed, chosen, tuple(twins))


def _no_such_phenotype(network: Network, name: str) -> str:
    if name in network.rules:
        return f"the target {name} needs a value: write {name}=1 or {name}=0"
    hint = did_you_mean(name, network.phenotypes)
    if not hint and network.phenotypes:
        hint = f"; it has {', '.join(network.phenotypes)}"
    hint = hint or did_you_mean(f"{name}=1", [f"{node}=1" for node in network.nodes])
    return f"{network.name} has no phenotype {name!r}{hint or '; give node states like A=1,B=0'}"
