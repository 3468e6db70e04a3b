"""The parameters of the continuous model."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from random import Random
from typing import NamedTuple, TypeAlias

from motifctl.model.network import Network
from motifctl.runtime.errors import InputError, did_you_mean, require_at_least, require_type

Parameter: TypeAlias = float | tuple[float, float]


class Kinetics(NamedTuple):
    """How steeply and from what level a node acts on others, and how slowly it moves."""

    hill: float
    threshold: float
    tau: float


# Below a Hill coefficient of 1 the slope at 0 is infinite, and solutions are not unique.
_RANGES = {"hill": (1, 100), "threshold": (0, 1), "tau": (0, math.inf)}
_IN_WORDS = {
    "hill": "a Hill coefficient must be from 1 to 100",
    "threshold": "a threshold must lie between 0 and 1",
    "tau": "a time scale (tau) must be a number above 0",
}


@dataclass(frozen=True, kw_only=True)
class Ode:
    """The normalised HillCube model of a network (Text S6), and how to integrate it.

    Each node follows `dx/dt = (f - x) / tau`. Here `f` is the multilinear extension of its rule,
    applied to `H(x) = x**hill * (1 + threshold**hill) / (x**hill + threshold**hill)` of each
    regulator, with that regulator's parameters. Inputs keep their value.

    A parameter is a number, or a range `(low, high)` from which each node draws its own; the runs
    are then shared among `draws` such models. `nodes` sets parameters of single nodes. A run lasts
    `until` that time, and as long again after a release. Table S6 uses:

    >>> Ode(threshold=(0, 1), tau=(0, 1)).is_random
    True
    """

    hill: Parameter = 3
    threshold: Parameter = 0.5
    tau: Parameter = 1
    nodes: Mapping[str, Mapping[str, Parameter]] = field(default_factory=dict)
    draws: int = 40
    until: float = 15
    rtol: float = 1e-3
    atol: float = 1e-6

    def __post_init__(self) -> None:
        for name in Kinetics._fields:
            check_parameter(name, getattr(self, name))
        for node, own in self.nodes.items():
            for name, value in own.items():
                try:
                    check_parameter(name, value)
                except InputError as error:
                    raise InputError(f"{node}: {error}") from None
        require_at_least(1, draws=self.draws)
        for name in "until", "rtol", "atol":
            require_type(name, getattr(self, name), Real, "a number")
        if not 0 <= self.until < math.inf:
            raise InputError(f"the end time must be zero or more, not {self.until}")
        if not 1e-13 <= self.rtol <= 0.1:
            raise InputError(f"the relative tolerance must be from 1e-13 to 0.1, not {self.rtol}")
        if not 0 < self.atol <= 0.1:
            raise InputError(f"the absolute tolerance must be above 0, up to 0.1, not {self.atol}")

    @property
    def is_random(self) -> bool:
        """Whether some parameter is drawn from a range."""
        return any(isinstance(value, Sequence) for value in self._parameters())

    def _parameters(self) -> list[Parameter]:
        own = [value for values in self.nodes.values() for value in values.values()]
        return [self.hill, self.threshold, self.tau, *own]

    def kinetics(self, network: Network, *, seed: int = 0, draw: int = 0) -> dict[str, Kinetics]:
        """Return the parameters of every node, in one of the draws."""
        own = {network.node(name): values for name, values in self.nodes.items()}
        random = Random(f"kinetics {seed} {draw}")

        def value(node: str, name: str) -> float:
            chance = 1 - random.random()  # drawn in any case, so that no choice shifts another
            low, high = _ends(own.get(node, {}).get(name, getattr(self, name)))
            return float(low + chance * (high - low))

        return {
            node: Kinetics(*(value(node, name) for name in Kinetics._fields))
            for node in network.nodes
        }


def check_parameter(name: str, value: Parameter) -> None:
    """Raise `InputError` unless `value` suits the parameter `name`."""
    if name not in _RANGES:
        hint = did_you_mean(name, _RANGES) or ": use hill, threshold or tau"
        raise InputError(f"there is no parameter {name!r}{hint}")
    least, most = _RANGES[name]
    ends = _ends(value)
    if len(ends) != 2 or not all(isinstance(end, Real) for end in ends):
        raise InputError(f"{_IN_WORDS[name]}, not {value!r}")
    low, high = ends
    if isinstance(value, Sequence):
        if not (least <= low < high <= most and high < math.inf):
            raise InputError(
                f"cannot draw from {low:g}..{high:g}: a range must rise, and {_IN_WORDS[name]}"
            )
    elif not (least < low < most or (name == "hill" and low in (least, most))):
        raise InputError(f"{_IN_WORDS[name]}, not {low:g}")


def _ends(parameter: Parameter) -> tuple[float, float]:
    return parameter if isinstance(parameter, Sequence) else (parameter, parameter)
