"""The options that all analyses share, and the job that they describe."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import typer

import motifctl
from motifctl.cli.output import Output
from motifctl.model.network import Network
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError
from motifctl.runtime.processes import total_memory
from motifctl.runtime.result import Result, Stop

R = TypeVar("R", bound=Result)

_COMMON = "Common options"
_BYTES = {"": 2**20, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}


def _common(*flags: str, **settings: Any) -> Any:
    return typer.Option(*flags, rich_help_panel=_COMMON, **settings)


@dataclass(frozen=True, kw_only=True)
class Options:
    """The common options, as typed."""

    settings: Annotated[
        list[str] | None,
        _common("--set", metavar="SPACE", help="Make these nodes constant first: A=1,B=0."),
    ] = None
    inputs: Annotated[
        Literal[0, 1] | None, _common(metavar="0|1", help="Fix all other inputs to this.")
    ] = None
    phenotypes: Annotated[
        Path | None, _common(metavar="FILE", help="Named phenotypes, if not beside the model.")
    ] = None
    format: Annotated[
        str | None, _common(metavar="NAME", help="The model's format, if not to be detected.")
    ] = None
    timeout: Annotated[
        float | None, _common(metavar="SECONDS", help="Stop then, and print what is known.")
    ] = None
    max_memory: Annotated[
        str | None,
        _common(metavar="SIZE", help="Stop at this much memory: 500M, 4G. Default: half of all."),
    ] = None
    limit: Annotated[
        int | None, _common(min=0, metavar="N", help="List at most N results; 0 means all.")
    ] = None
    json: Annotated[bool, _common("--json", help="Print one JSON object.")] = False

    @property
    def memory(self) -> int:
        """The memory limit in bytes. A bare number counts megabytes."""
        if self.max_memory is None:
            return total_memory() // 2
        size = re.fullmatch(
            r"\s*(\d+\.?\d*)\s*([kmgt]?)(?:(?<=[kmgt])i?b)?\s*", self.max_memory.lower()
        )
        if size is None:
            raise InputError(f"--max-memory takes a size like 500M or 4G, not {self.max_memory!r}")
        return int(float(size[1]) * _BYTES[size[2]])


@dataclass
class Job:
    """One run of a command: its options, its budget and where its result goes."""

    options: Options
    output: Output
    budget: Budget = field(init=False)

    def __post_init__(self) -> None:
        options = self.options
        self.budget = Budget(options.timeout, memory=options.memory, progress=self.output.progress)

    @property
    def limit(self) -> int | None:
        """The user's limit on a list, or None for all."""
        return self.options.limit or None

    def listed(self, analysis: Callable[[int | None], R], rows: int = 100) -> R:
        """Run an analysis with the user's limit, or for a table with at most `rows` results."""
        if self.options.limit is not None or self.output.json:
            return analysis(self.limit)
        result = analysis(rows)
        if result.stopped is not Stop.LIMIT:
            return result
        advice = f"A table stops at {rows:,}. For more, give --limit N, or --limit 0 for all."
        return replace(result, stopped=Stop.SIZE, notes=(*result.notes, advice))

    def load(self, model: str) -> Network:
        """Read a model and apply `--set` and `--inputs`."""
        options = self.options
        network = motifctl.load(model, format=options.format, phenotypes=options.phenotypes)
        for note in network.notes:
            self.output.remark(note)
        network = network.hold(*options.settings or (), inputs=options.inputs)
        self.output.free_inputs = len(network.inputs)
        return network


def command(body: Callable[..., Result]) -> Callable[..., None]:
    """Turn `body(job, own options...)` into a command that also takes the common options.

    If the context's `obj` is an `Output`, the result goes there instead of to the terminal.
    """
    keyword = inspect.Parameter.KEYWORD_ONLY
    own = [one.replace(kind=keyword) for one in inspect.signature(body).parameters.values()][1:]
    common = inspect.signature(Options).parameters

    def run(context: typer.Context, **values: Any) -> None:
        options = Options(**{name: values.pop(name) for name in common})
        output = context.obj if isinstance(context.obj, Output) else Output(json=options.json)
        job = Job(options, output)
        raise typer.Exit(output.deliver(lambda: body(job, **values), job.budget))

    parameters = [inspect.Parameter("context", keyword, annotation=typer.Context)]
    parameters += [*own, *common.values()]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {one.name: one.annotation for one in parameters}
    run.__name__, run.__doc__ = body.__name__, body.__doc__
    return run
