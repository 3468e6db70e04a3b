"""How a command is declared: the options that all share, and the job that a command's body gets."""

import inspect
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Annotated, Any, Literal, Protocol, TypeVar

import typer

import motifctl
from motifctl.cli.commands import COMMANDS, command_function
from motifctl.cli.output import Output
from motifctl.cli.question import Flags
from motifctl.formats.files import TABLES, check_output
from motifctl.model.network import Network
from motifctl.model.options import MOTIF_IF_POSSIBLE, spelled_out
from motifctl.model.space import unbraced
from motifctl.model.stochastic import still_due
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError
from motifctl.runtime.processes import total_memory
from motifctl.runtime.result import Result, Stop
from motifctl.views.page import UNTOUCHED

R = TypeVar("R", bound=Result)
T = TypeVar("T")

_ROWS = 100
_WITHOUT_A_MODEL = ("timeout", "json", "table_file")
_FOR_ONE_MODEL = ("mutant", "unknown", "drugs", "cfg", "logic")
_NOT_ASKED = ("json", "output", "workers", "scheduler", "expand")
_JOINED = {"hold", "start", "nodes"}  # if repeated, their values become one text
_COMMON = "Common options"
_BYTES = {"": 2**20, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}


def _common(*flags: str, **settings: Any) -> Any:
    return typer.Option(*flags, rich_help_panel=_COMMON, **settings)


@dataclass(frozen=True, kw_only=True)
class Options:
    """The common options, as typed."""

    settings: Annotated[
        list[str] | None,
        _common("--set", metavar="SPACE", help="Fix these nodes first: A=1,B=0."),
    ] = None
    mutants: Annotated[
        list[str] | None,
        _common(
            "--mutant",
            metavar="SPACE|NAME",
            help="As --set, but no hold can undo it. info lists saved mutants by NAME.",
        ),
    ] = None
    inputs: Annotated[
        Literal[0, 1] | None, _common(metavar="0|1", help="Fix all other inputs to this.")
    ] = None
    unknown: Annotated[
        list[str] | None,
        _common(
            metavar="A,B",
            help="Treat these nodes' rules as unknown, except for their regulators' signs.",
        ),
    ] = None
    phenotypes: Annotated[
        Path | None, _common(metavar="FILE", help="Named phenotypes, if not beside the model.")
    ] = None
    drugs: Annotated[
        Path | None,
        _common(
            metavar="FILE",
            help="A table of drug, targets and optional cost. Searches try only these.",
        ),
    ] = None
    format: Annotated[
        str | None, _common(metavar="NAME", help="The model's format, if not to be detected.")
    ] = None
    cfg: Annotated[
        list[Path] | None,
        _common(metavar="FILE", help="The MaBoSS settings for a .bnd model; may be repeated."),
    ] = None
    logic: Annotated[
        Literal["and", "or", "veto"] | None,
        _common(metavar="and|or|veto", help="How to make rules from a signed edge list (.sif)."),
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
    table_file: Annotated[
        Path | None,
        _common("--output", "-o", metavar="FILE", help="Save the whole table as .csv or .tsv."),
    ] = None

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


class Listener(Protocol):
    """What a running command can tell the terminal, or the batch that it is a task of."""

    json: bool
    is_saved: bool
    free_inputs: int

    def stream(self, key: str, item: object, line: Callable[[], str]) -> None:
        """Take one item of the list `key` ahead of its result."""

    def keep(self, partial: Result) -> None:
        """Take the answer so far, in case the command is cut off."""

    def note_question(self, **members: object) -> None:
        """Take some members of the JSON key `question`."""

    def remark(self, text: str) -> None:
        """Take something that the user should know, but that is no part of the result."""


@dataclass
class Job:
    """One run of a command: its common options, its budget, and who listens to it."""

    options: Options
    output: Listener
    budget: Budget
    files: Sequence[str | Path] = ()  # the model, and each file that an option names
    given: Mapping[str, Any] = field(default_factory=dict)  # as in `Call`
    values: Mapping[str, Any] = field(default_factory=dict)  # likewise
    caveats: tuple[str, ...] = ()  # the reader's notes that can change the answer

    @property
    def limit(self) -> int | None:
        """The user's limit on a list, or None for all."""
        return self.options.limit or None

    def ask(self, analysis: Callable[..., R], /, **arguments: Any) -> R:
        """Call a function of the library, with the command's values of its parameters' names.

        If it takes a `network`, a `limit` or a `budget`, it gets the job's. Any `arguments` take
        the place of all these.
        """
        taken = inspect.signature(analysis).parameters
        known = {"limit": self.limit, "budget": self.budget, **self.values}
        if "network" in taken:
            known["network"] = self.network
        return analysis(**{name: known[name] for name in taken if name in known} | arguments)

    def listed(self, analysis: Callable[..., R], /, rows: int = _ROWS, **arguments: Any) -> R:
        """As `ask`, but if the user gives no limit, a table that is printed stops at `rows`."""
        if self.options.limit is not None or self.output.json or self.options.table_file:
            return self.ask(analysis, **arguments)
        result = self.ask(analysis, **arguments, limit=rows)
        if result.stopped is not Stop.LIMIT:
            return result
        advice = f"A table stops at {rows:,}. For more, give --limit N, or --limit 0 for all."
        return replace(result, stopped=Stop.SIZE, notes=(*result.notes, advice))

    def spill(self, key: str, line: Callable[[T], str]) -> Callable[[T], None] | None:
        """Return what prints the items of the list `key` as they come, if too many to keep.

        Return None if the list is to be saved as a table, which needs all of it.
        """
        if self.options.table_file:
            return None
        return lambda item: self.output.stream(key, item, partial(line, item))

    @cached_property
    def network(self) -> Network:
        """The command's model, with the common options that change it applied."""
        from motifctl.formats.parsing.draft import ANNOTATIONS_DROPPED

        options = self.options
        network = motifctl.load(
            self.values["model"],
            format=options.format,
            phenotypes=options.phenotypes,
            cfg=options.cfg,
            logic=options.logic,
            drugs=options.drugs,
        )
        start = self.given.get("start")  # a list, where the flag may be repeated
        given = {**self.given, "start": start if isinstance(start, str) else ",".join(start or ())}
        for note in still_due(network.notes, given):
            if note != ANNOTATIONS_DROPPED:  # only a conversion loses them, and it says so itself
                self.output.remark(note)
        self.caveats = tuple(still_due(network.caveats, given))
        if self.output.json:
            from motifctl.formats.digests import network_digest

            self.output.note_question(
                model={"name": network.name, "digest": network_digest(network)}
            )
        if options.unknown:
            network = motifctl.forget_rules(network, ",".join(options.unknown))
        if options.mutants:
            network = network.mutate(*options.mutants)
        network = network.hold(*options.settings or (), inputs=options.inputs)
        self.output.free_inputs = len(network.inputs)
        return network

    def check_table(self, path: Path) -> None:
        """Raise `InputError` unless a table can be saved at `path` without any loss."""
        check_output(path, "a table", *TABLES)
        self.check_unused(path)

    def table_or_graph(self, path: Path | None) -> tuple[Path | None, Path | None]:
        """Return a checked `-o FILE` as that of a table, or else as that of a drawn graph."""
        if path is None:
            return None, None
        if path.suffix.lower() in TABLES:
            self.check_table(path)
            return path, None
        from motifctl.views.pictures import check_picture_path

        check_picture_path(path)
        return None, path

    def check_unused(self, path: Path) -> None:
        """Raise `InputError` if to write `path` would replace a file that the command uses."""
        others = [one for one in self.files if one and one is not path]
        if os.path.realpath(path) in map(os.path.realpath, others) or (
            path.exists() and any(map(path.samefile, filter(os.path.isfile, others)))
        ):
            raise InputError("the command uses this file; choose another", path=str(path))

    def save(self, result: Result, path: Path) -> None:
        """Write a result's table. A long one is then left out of the printed text."""
        from motifctl.views.frames import save_table

        if type(result) is Result:
            self.output.remark(f"{path} is not written, as nothing is known yet")
            return
        save_table(result, path)
        self.output.remark(f"the {'' if result.complete else 'partial '}table is in {path}")
        self.output.is_saved = True


@dataclass(frozen=True)
class Call:
    """A parsed command line: the command's `name`, and its arguments in `options` and `values`.

    `given` has the options that differ from their defaults, under their flags without dashes.
    `notes` tell the user what of the command line has no effect.
    """

    name: str
    options: Options
    values: dict[str, Any]
    given: dict[str, Any]
    notes: tuple[str, ...] = ()

    def __call__(self) -> int:
        """Run the command, print its result and return the exit status."""
        output = Output(json=self.options.json, notes=(UNTOUCHED,) if self._writes_last else ())
        budget = Budget(self.options.timeout, memory=self.options.memory, progress=output.progress)
        return output.deliver(lambda: self.result(output, budget), budget)

    def result(self, listener: Listener, budget: Budget) -> Result:
        """Run the command and return its result."""
        given = [*vars(self.options).values(), *(self.options.cfg or ()), *self.values.values()]
        given += self.values.get("variants") or ()
        files = [self.values.get("model", ""), *(one for one in given if isinstance(one, Path))]
        job = Job(self.options, listener, budget, files, self.given, self.values)
        listener.note_question(command=self.name, model=None, options=self.asked)
        table = self.options.table_file
        notes = [*self.notes, *self._ignored()]
        if table is not None:
            if self.values.get("count"):
                raise InputError("--count lists nothing, so there is no table for -o to save")
            job.check_table(table)
        result: Result = command_function(self.name).body(job, **self.values)  # type: ignore[attr-defined]
        if table is not None:
            job.save(result, table)
        # A person has just seen the caveats as remarks. A script reads only the JSON.
        notes = [note for note in (*result.notes, *notes) if note not in job.caveats]
        return replace(result, notes=(*(job.caveats if listener.json else ()), *notes))

    @property
    def asked(self) -> dict[str, Any]:
        """The options that JSON repeats: not those that only say where work and output go."""
        return {flag: value for flag, value in self.given.items() if flag not in _NOT_ASKED}

    @property
    def _writes_last(self) -> bool:
        """Whether the last step is to write one file. A campaign fills its own as it goes."""
        paths = self.given.get("output", ())
        is_one = not isinstance(paths, list | tuple) or len(paths) == 1
        return is_one and COMMANDS[self.name].module != "campaigns"

    def _ignored(self) -> Iterator[str]:
        """Yield a note for each common option that has no effect here, or refuse it."""
        if self.options.limit is not None and not COMMANDS[self.name].is_list:
            yield f"--limit has no effect: {self.name} gives one answer, not a list."
        if self.options.limit is not None and self.values.get("count"):
            yield "--limit has no effect: --count lists nothing."
        has_holds = "only" in self.values or self.given.keys() & {"hold", "set", "mutant"}
        if self.options.drugs and not has_holds and self.name not in ("info", "compare"):
            yield "--drugs has no effect: nothing is held."
        if os.path.isdir(self.values.get("model", "")):
            if self.options.phenotypes:
                yield "--phenotypes has no effect on a folder of models."
            for flag in filter(self.given.__contains__, _FOR_ONE_MODEL):
                raise InputError(f"--{flag} is for one model, not for a folder; or use batch")


def command(body: Callable[..., Result]) -> Callable[..., Call]:
    """Declare `body(job, own options...)` as a command that also takes the common options.

    Its `**options` stand for a group of `model/options.py`, and become the flags of that group.
    The body need not hand its parameters on: `Job.ask` does that by their names.

    The parser calls the returned function with the options' values, and gets a `Call`.
    A body without a `model` parameter gets only the common options that need no model.
    """
    name, keyword = body.__name__, inspect.Parameter.KEYWORD_ONLY
    _, *own = spelled_out(inspect.signature(body), Flags.__annotations__).parameters.values()
    own_names = {one.name for one in own}
    common = dict(inspect.signature(Options).parameters)
    if "model" not in own_names:
        common = {key: common[key] for key in _WITHOUT_A_MODEL}
    if "output" in own_names or (name in COMMANDS and not COMMANDS[name].is_table):
        del common["table_file"]

    def parsed(context: typer.Context, **values: Any) -> Call:
        given = {
            one.opts[0].removeprefix("--"): values[str(one.name)]
            for one in context.command.params
            if one.param_type_name == "option"
            and values[str(one.name)] not in (one.default, None, [], ())
        }
        if (source := context.get_parameter_source("method")) and source.name == "DEFAULT":
            values["method"] = MOTIF_IF_POSSIBLE
        for key in _JOINED.intersection(values):
            if isinstance(values[key], list):
                values[key] = ",".join(map(unbraced, values[key])) or None
        options = Options(**{key: values.pop(key) for key in common})
        return Call(name, options, values, dict(sorted(given.items())), tuple(context.obj or ()))

    parameters = [inspect.Parameter("context", keyword, annotation=typer.Context)]
    parameters += [*(one.replace(kind=keyword) for one in own), *common.values()]
    vars(parsed).update(__signature__=inspect.Signature(parameters), body=body)
    parsed.__annotations__ = {one.name: one.annotation for one in parameters}
    parsed.__name__, parsed.__doc__ = name, body.__doc__
    return parsed
