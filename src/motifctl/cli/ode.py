"""The options of the continuous model and of continuous time, which several commands share."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

import typer

from motifctl.cli.options import Rates, Until
from motifctl.model.network import Network
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import Result
from motifctl.simulation.hill import Ode, Parameter
from motifctl.simulation.parameters import load_parameters


def _option(*flags: str, **settings: Any) -> Any:
    return typer.Option(*flags, rich_help_panel="The continuous model", **settings)


@dataclass(frozen=True, kw_only=True)
class Kinetic:
    """The options that shape the equations, as typed."""

    hill: Annotated[
        str | None, _option(metavar="N", help="Hill coefficient, or a range like 1..4. Default: 3.")
    ] = None
    threshold: Annotated[
        str | None, _option(metavar="X", help="Threshold, or a range to draw from. Default: 0.5.")
    ] = None
    tau: Annotated[
        str | None, _option(metavar="T", help="Time scale, or a range to draw from. Default: 1.")
    ] = None
    parameters: Annotated[
        Path | None, _option(metavar="FILE", help="CSV with columns node, hill, threshold, tau.")
    ] = None
    random_parameters: Annotated[
        bool, _option("--random-parameters", help="Draw thresholds and time scales from 0..1.")
    ] = False

    def settings(self, network: Network) -> dict[str, Any]:
        """Return the arguments of `Ode` that these options give."""
        settings: dict[str, Any] = {}
        if self.random_parameters:
            settings |= {"threshold": (0, 1), "tau": (0, 1)}
        for name in "hill", "threshold", "tau":
            if (text := getattr(self, name)) is not None:
                settings[name] = _parameter(name, text)
        if self.parameters is not None:
            settings["nodes"] = load_parameters(self.parameters, network)
        return settings


@dataclass(frozen=True, kw_only=True)
class Continuous(Kinetic):
    """All options of a simulation in continuous time, by rates or by the ODE, as typed."""

    rates: Rates = None
    ode: Annotated[bool, _option("--ode", help="Simulate the HillCube equations.")] = False
    draws: Annotated[
        int | None, _option(metavar="N", help="Random models that share the runs. Default: 40.")
    ] = None
    until: Until = None
    rtol: Annotated[
        float | None, _option(metavar="X", help="Relative tolerance. Default: 1e-3.")
    ] = None
    atol: Annotated[
        float | None, _option(metavar="X", help="Absolute tolerance. Default: 1e-6.")
    ] = None

    def arguments(self, network: Network) -> dict[str, Any]:
        """Return the arguments of `simulate` that these options give."""
        if self.until is not None and not self.ode and self.rates is None:
            raise InputError("--until needs --ode or --rates")
        until = None if self.ode else self.until
        return {"ode": self._model(network), "rates": self.rates, "until": until}

    def _model(self, network: Network) -> Ode | None:
        """Return the continuous model, or None without `--ode`."""
        if not self.ode:
            for option in fields(self):
                is_given = getattr(self, option.name) is not option.default
                if is_given and option.name not in ("rates", "until"):
                    raise InputError(f"--{option.name.replace('_', '-')} needs --ode")
            return None
        numbers = {name: getattr(self, name) for name in ("draws", "until", "rtol", "atol")}
        given = {name: value for name, value in numbers.items() if value is not None}
        ode = Ode(**self.settings(network), **given)
        if self.draws is not None and not ode.is_random:
            raise InputError("--draws needs --random-parameters, or a range like --tau 0.5..2")
        return ode


def spread(body: Callable[..., Result]) -> Callable[..., Result]:
    """Turn a command's keyword-only parameter, a group of options, into those options."""
    own = list(inspect.signature(body).parameters.values())
    group = next(one for one in own if one.kind is one.KEYWORD_ONLY)
    at = own.index(group)
    members = inspect.signature(group.annotation).parameters

    def run(*arguments: Any, **values: Any) -> Result:
        options = group.annotation(**{name: values.pop(name) for name in members})
        return body(*arguments, **values, **{group.name: options})

    run.__signature__ = inspect.Signature([*own[:at], *members.values(), *own[at + 1 :]])  # type: ignore[attr-defined]
    run.__name__, run.__doc__ = body.__name__, body.__doc__
    return run


def _parameter(name: str, text: str) -> Parameter:
    low, is_range, high = text.partition("..")
    try:
        return (float(low), float(high)) if is_range else float(low)
    except ValueError:
        raise InputError(
            f"--{name} takes a number or a range like 0.2..0.8, not {text!r}"
        ) from None
