"""A command with its options, as the work of a batch.

The command line is parsed once. Each worker then runs the command's body, which calls the library,
so every command and option works in a batch without being listed here.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

import motifctl
from motifctl.campaigns.batch_row import Answer, FileAnalysis, status_of
from motifctl.campaigns.packed import Packed
from motifctl.cli.app import options_of, parse, parser_for
from motifctl.cli.commands import COMMANDS, blank_fields
from motifctl.cli.job import Call
from motifctl.cli.outlet import advice
from motifctl.cli.output import lacking, result_of
from motifctl.formats.digests import digest
from motifctl.formats.files import blaming, read_bytes
from motifctl.formats.json import encode, json_fields
from motifctl.formats.loading import files_of
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.errors import InputError, did_you_mean
from motifctl.runtime.result import Result, Stop

_LONGEST_RESULT = 32 * 2**20  # characters


class Subcommand(FileAnalysis):
    """A `call` whose model is yet to be filled in."""

    def __init__(self, call: Call, blank: dict[str, Any]) -> None:
        self.blank = blank
        self._call = call
        self._given = call.given | {key: one for key, one in call.values.items() if key == "table"}
        self._options = _stored_form(self._given)

    def identity(self) -> tuple[str, dict[str, Any]]:
        """Return the command and its options. A file stands for its content."""
        return self._call.name, self._options

    def prepare(self) -> None:
        """Load the solvers or the simulator, by running them on a bundled model."""
        network = motifctl.load("tlgl")
        if "runs" in self._call.values:
            ode = motifctl.Ode() if "ode" in self._given else None
            motifctl.simulate(network, "apoptosis", runs=1, workers=1, ode=ode)
        else:
            motifctl.stable_motifs(network)

    def answer(self, path: str, budget: Budget) -> Answer:
        """Run the command on one model."""
        if _stored_form(self._given) != self._options:
            raise InputError("a file that an option names has changed, or differs on this worker")
        values = self._call.values | {"model": path}
        if "workers" in values:  # the batch keeps every core busy as it is
            values["workers"] = 1
        call = replace(self._call, values=values)
        collector = _Collector(is_capped="limit" not in self._given)
        result = result_of(lambda: call.result(collector, budget))
        text = collector.json_of(result, self.blank)
        return Answer(status_of(result), Packed(text), " ".join(collector.remarks))


def read_subcommand(words: Sequence[str]) -> tuple[Subcommand, list[str]]:
    """Return the checked command in `COMMAND PATH... [OPTIONS]`, and the paths."""
    name, analyses = words[0], [name for name, entry in COMMANDS.items() if entry.is_analysis]
    if name not in analyses:
        hint = did_you_mean(name, analyses) or f"; it runs {', '.join(analyses)}"
        raise InputError(f"batch cannot run {name!r}{hint}")
    program = parser_for([name])
    options = options_of(program, name)
    valued = {flag for one in options if not one.is_flag for flag in one.opts}
    own, paths = _split(words[1:], valued)
    if name == "compare" and (not paths[1:] or Path(paths[-1]).is_dir()):
        raise InputError("give the models, and then the table of experiments")
    table = [paths.pop()] if name == "compare" else []
    call = parse(program, [name, "MODEL", *table, *own])
    if not paths:
        raise InputError(f"give the model files or folders that {name} is to run on")
    values = vars(call.options) | call.values
    for one in options:
        if getattr(one.type, "writable", False) and values.get(one.name):
            raise InputError(f"{one.opts[0]} cannot be used in a batch: each model would write it")
    return Subcommand(call, blank_fields([name, *own])), paths


def _split(words: Sequence[str], valued: set[str]) -> tuple[list[str], list[str]]:
    """Return the options with their values, and the other words."""
    options, others = [], []
    rest = iter(words)
    for word in rest:
        if word == "-" or not word.startswith("-"):
            others.append(word)
            continue
        options.append(word)
        if word in valued and (value := next(rest, None)) is not None:
            options.append(value)
    return options, others


def _stored_form(value: object) -> Any:
    """Return options as the file of a batch holds them, with a digest in place of each file."""
    if isinstance(value, dict):
        if "variants" in value:  # a model among them comes with the files beside it
            beside = [Path(one) for path in value["variants"] for one in files_of(str(path))[1:]]
            value = value | {"variants": [*value["variants"], *beside]}
        return {key: _stored_form(one) for key, one in value.items()}
    if isinstance(value, list | tuple):
        return [_stored_form(one) for one in value]
    if isinstance(value, Path) and value.is_dir():
        files = sorted(filter(Path.is_file, value.rglob("*")))
        return digest([[one.relative_to(value).as_posix(), _stored_form(one)] for one in files])
    if isinstance(value, Path):
        with blaming(value):
            return sha256(read_bytes(value)).hexdigest()
    return value if isinstance(value, int | float) else str(value)


@dataclass
class _Collector:
    """Listens to a command in place of the terminal. If `is_capped`, an endless list is cut."""

    is_capped: bool
    json: bool = True
    is_saved: bool = False
    free_inputs: int = 0
    remarks: list[str] = field(default_factory=list)
    _question: dict[str, object] = field(default_factory=dict)
    _key: str | None = None
    _items: list[str] = field(default_factory=list)  # as JSON, which takes far less memory
    _size: int = 0

    def stream(self, key: str, item: object, line: Callable[[], str]) -> None:
        if self.is_capped and self._size > _LONGEST_RESULT:
            self.remark("The list is cut short; give --count, --inputs or --limit.")
            raise OutOfBudget(Stop.SIZE)
        self._key = key
        self._items.append(encode(item))
        self._size += len(self._items[-1])

    def keep(self, partial: Result) -> None:
        pass

    def note_question(self, **members: object) -> None:
        self._question |= members

    def remark(self, text: str) -> None:
        self.remarks.append(text)

    def json_of(self, result: Result, blank: Any) -> str:
        """Return what the command would print with `--json`."""
        result = replace(result, notes=(*result.notes, *advice(result.stopped, self.free_inputs)))
        fields = json_fields(result)
        fields = lacking(fields, blank) | fields
        fields["question"] = blank["question"] | self._question
        members = {key: encode(value) for key, value in fields.items()}
        if self._key is not None:
            members[self._key] = f"[{', '.join(self._items)}]"
            members |= {"count": encode(len(self._items))} if "count" in members else {}
        return "{" + ", ".join(f"{encode(key)}: {text}" for key, text in members.items()) + "}"
