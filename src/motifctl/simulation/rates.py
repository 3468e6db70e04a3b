"""Rates for runs in continuous time: those of a MaBoSS model, or those of a table."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from motifctl.formats.files import FilePath, blaming
from motifctl.formats.foreign import is_a
from motifctl.formats.parsing.numbers import number
from motifctl.formats.table import Record, read_table
from motifctl.model.network import Network
from motifctl.model.rule import Rule
from motifctl.model.stochastic import FILE, Rate, Stochastic, is_file
from motifctl.model.syntax import shown
from motifctl.model.target import substituted
from motifctl.runtime.errors import InputError

UNTIL = 1000.0  # MaBoSS's own default for max_time

_COLUMNS = {"up": "up|rate up|rate_up", "down": "down|rate down|rate_down"}


class Transition(NamedTuple):
    """`node` leaves `value` at this `rate`, in the states in which a `condition` holds."""

    node: str
    value: int
    rate: float
    condition: Rule


@dataclass(frozen=True)
class Timing:
    """How fast nodes change, and `until` when. `source` says where the rates are from.

    A node that disagrees with its rule leaves its value at the rate `fixed[node, value]`, or 1 if
    there is none. A rate that depends on the state is 0 there, and is listed in `varying`.
    """

    fixed: Mapping[tuple[str, int], float]
    varying: tuple[Transition, ...]
    until: float
    source: str

    @property
    def blocked(self) -> list[tuple[str, int]]:
        """Each node with the value that it cannot leave, as its rate is always 0."""
        varying = {(one.node, one.value) for one in self.varying}
        return [key for key, rate in self.fixed.items() if not rate and key not in varying]


# `file`, a file or a data frame with a table, or a dict of (up, down).
RatesLike: TypeAlias = FilePath | Mapping[str, tuple[float, float]] | Timing | Any


def read_timing(
    network: Network, rates: RatesLike | None, until: float | None, usual_end: float = UNTIL
) -> Timing | None:
    """Return what the options `rates` and `until` of `simulate` mean, or raise `InputError`."""
    if rates is None and until is not None:
        raise InputError("an end time (--until) needs --rates; the ODE's own is a part of its Ode")
    if rates is None or isinstance(rates, Timing):
        return rates
    stochastic = network.stochastic or Stochastic()
    if until is None:
        until = usual_end if stochastic.max_time is None else stochastic.max_time
    if not isinstance(until, Real) or not 0 <= until < math.inf:
        raise InputError(f"the end time must be a number from 0 up, not {until!r}")
    if is_file(rates):
        return _of_file(network, stochastic, float(until))
    if isinstance(rates, str | os.PathLike):
        pairs, source = _load(rates, network), os.fspath(rates)
    elif is_a(rates, "pandas", "DataFrame"):
        pairs, source = _load(rates, network), "given"
    elif isinstance(rates, Mapping):
        pairs, source = {_name(network, x): _checked(x, two) for x, two in rates.items()}, "given"
    else:
        raise InputError(f"rates are 'file', a table, or a dict of (up, down), not {rates!r}")
    fixed = {
        (node, value): pairs[name][value]
        for name in sorted(pairs, key=lambda name: name not in network.levels)
        for node in (network.levels[name].nodes if name in network.levels else [name])
        for value in (0, 1)
    }
    return Timing(fixed, (), float(until), source)


def _of_file(network: Network, stochastic: Stochastic, until: float) -> Timing:
    if not stochastic.rates:
        raise InputError(
            f"{network.name} has no rates of its own, as only a MaBoSS model does: "
            "give --rates a table with the columns node, up and down"
        )
    if stochastic.unsupported:
        raise InputError(f"the rates of {network.name} cannot be used: {stochastic.unsupported[0]}")
    readings = network.readings(network.held)
    fixed, varying = {}, []
    for node, both in stochastic.rates.items():
        for value, rate in enumerate(both):
            cases = [] if node in network.held else _known(node, value, rate)
            if len(cases) > 1:
                read = readings.get(node, {})
                varying += [x._replace(condition=substituted(x.condition, read)) for x in cases]
            if cases:  # without any, the node's rule says that it stays
                fixed[node, value] = cases[0].rate if len(cases) == 1 else 0.0
    return Timing(fixed, tuple(varying), until, FILE)


def _known(node: str, value: int, rate: Rate) -> list[Transition]:
    name, cases = f"{('rate_up', 'rate_down')[value]} of {node}", []
    for size, condition in rate:
        if isinstance(size, str):
            raise InputError(
                f"the {name} depends on {size}, which has no value: give it with --cfg"
            )
        if size == math.inf:
            raise InputError(f"the {name} can be infinite, which is not supported")
        cases.append(Transition(node, value, size, condition))
    return cases


def _load(source: Any, network: Network) -> dict[str, tuple[float, float]]:
    """Return the rates up and down in a table. An empty cell is 1."""
    pairs: dict[str, tuple[float, float]] = {}
    lines: dict[str, int] = {}

    def rate(cell: str) -> float | str:
        # Semicolons between cells go with a decimal comma, and all else with a point.
        value = number(cell or "1", *marks)
        return cell if value is None else value

    def add(record: Record) -> None:
        name = _name(network, record["node"])
        both = _checked(name, [rate(record[column]) for column in _COLUMNS])
        first = lines.setdefault(name, record.row.line)
        if pairs.setdefault(name, both) != both:
            raise InputError(f"{name} has other rates on line {first}")

    table = read_table(source, {"node": "node|name"}, _COLUMNS)
    with blaming(table.path):
        marks = table.marks()
        table.each(add)
        if not pairs or not table.places.keys() >= _COLUMNS.keys():
            raise InputError(
                "a table of rates has the columns node, up and down, and a row or more"
            )
    return pairs


def _name(network: Network, name: str) -> str:
    """Return a node, or a multi-valued node, whose rates are those of all its levels."""
    return name if name in network.levels else network.node(name)


def _checked(node: str, rates: object) -> tuple[float, float]:
    if not isinstance(rates, tuple | list) or len(rates) != 2:
        raise InputError(f"the rates of {node} are a pair (up, down), not {rates!r}")
    for rate in rates:
        if not isinstance(rate, Real) or not 0 <= float(rate) < math.inf:
            raise InputError(f"a rate of {node} must be a number from 0 up, not {shown(str(rate))}")
    return float(rates[0]), float(rates[1])
