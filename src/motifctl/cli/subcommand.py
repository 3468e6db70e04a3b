"""An analysis command with its options, as the work of a batch."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

import typer

from motifctl.campaigns.batch_row import Answer, FileAnalysis, status_of
from motifctl.campaigns.packed import Packed
from motifctl.campaigns.tasks import Status
from motifctl.cli.app import COMMANDS, build_app, invoke, usage_error
from motifctl.cli.outlet import Outlet, blank_fields
from motifctl.cli.output import Output
from motifctl.formats.files import blaming, read_bytes
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.errors import InputError, did_you_mean
from motifctl.runtime.result import Result, Stop

_NO_ANALYSES = ("batch", "convert", "draw", "report", "reproduce")
_FILE_OPTIONS = ("costs", "parameters", "phenotypes")
_LONGEST_RESULT = 32 * 2**20  # characters


@dataclass
class Subcommand(FileAnalysis):
    """The command `name` with its option `words`, which set `options`."""

    name: str
    words: list[str]
    options: dict[str, Any]

    def __post_init__(self) -> None:
        self.blank = blank_fields([self.name, *self.words])
        self._digests = self._file_digests()

    def identity(self) -> tuple[str, dict[str, Any]]:
        """Return the command and its options. A file stands for its content."""
        return self.name, self.options | self._digests

    def prepare(self) -> None:
        """Load the solvers or compile the simulator, by a trial on a bundled model."""
        trial = ["motifs", "tlgl"]
        if self.name in ("simulate", "validate"):
            trial = ["simulate", "tlgl", "--target", "apoptosis", "--runs", "1"]
            trial += ["--ode"] if "ode" in self.options else []
        invoke(trial, _Collector(trial, capped=False))

    def answer(self, path: str, budget: Budget) -> Answer:
        """Run the command on one model."""
        if self._file_digests() != self._digests:
            raise InputError("a file that an option names has changed, or differs on this worker")
        words = [self.name, *self.words, "--json"]
        if budget.remaining is not None:
            words += ["--timeout", str(budget.remaining)]
        if budget.memory is not None:
            words += ["--max-memory", f"{budget.memory // 1024}k"]
        collector = _Collector(words, capped="limit" not in self.options)
        invoke([*words, "--", path], collector)
        return collector.answer()

    def _file_digests(self) -> dict[str, str]:
        digests = {}
        for key in self.options.keys() & _FILE_OPTIONS:
            with blaming(self.options[key]):
                digests[key] = sha256(read_bytes(self.options[key])).hexdigest()
        return digests


def read_subcommand(words: Sequence[str]) -> tuple[Subcommand, list[str]]:
    """Return the checked command in `COMMAND PATH... [OPTIONS]`, and the paths."""
    name, analyses = words[0], [one for one in COMMANDS if one not in _NO_ANALYSES]
    if name not in analyses:
        hint = did_you_mean(name, analyses) or f"; it runs {', '.join(analyses)}"
        raise InputError(f"batch cannot run {name!r}{hint}")
    parser = typer.main.get_command(build_app([name])).commands[name]  # type: ignore[attr-defined]
    options = [one for one in parser.params if one.param_type_name == "option"]
    own, paths = _split(
        words[1:], {flag for one in options if not one.is_flag for flag in one.opts}
    )
    try:
        values = parser.make_context(name, ["MODEL", *own]).params
    except typer.TyperException as error:
        raise usage_error(error, [name]) from None
    if not paths:
        raise InputError(f"give the model files or folders that {name} is to run on")
    given = {
        one.opts[0].removeprefix("--"): _plain(values[one.name])
        for one in options
        if values.get(one.name) not in (one.default, None, [], ())
    }
    if "workers" in values:  # the batch keeps every core busy as it is
        own += ["--workers", "1"]
    return Subcommand(name, own, dict(sorted(given.items()))), paths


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


def _plain(value: object) -> object:
    if isinstance(value, list | tuple):
        return [_plain(one) for one in value]
    return value if isinstance(value, int | float) else str(value)


class _Transcript(Outlet):
    """Keeps what would be printed."""

    def __init__(self, arguments: Sequence[str]) -> None:
        super().__init__(arguments)
        self.chunks: list[str] = []
        self.size = 0

    def _print(self, text: str) -> None:
        self.chunks.append(text)
        self.size += len(text)


class _Collector(Output):
    """Turns the output of a command into an answer. If `capped`, an endless list is cut."""

    def __init__(self, arguments: Sequence[str], *, capped: bool) -> None:
        self._transcript = _Transcript(arguments)
        super().__init__(json=True, outlet=self._transcript)
        self._capped = capped
        self._remarks: list[str] = []
        self._status = Status.OK

    def answer(self) -> Answer:
        text = "".join(self._transcript.chunks).rstrip()
        return Answer(self._status, Packed(text), " ".join(self._remarks))

    def deliver(self, compute: Callable[[], Result], budget: Budget) -> int:
        def observed() -> Result:
            try:
                result = compute()
            except OutOfBudget as error:
                result = Result(stopped=error.stop)
            self._status = status_of(result)
            return result

        self._status = Status.MEMORY  # the only other way for `deliver` to return
        return super().deliver(observed, budget)

    def stream(self, key: str, item: object, line: Callable[[], str]) -> None:
        if self._capped and self._transcript.size > _LONGEST_RESULT:
            self.remark("The list is cut short; give --count, --inputs or --limit.")
            raise OutOfBudget(Stop.SIZE)
        super().stream(key, item, line)

    def remark(self, text: str) -> None:
        self._remarks.append(text)

    def progress(self, activity: str) -> None:
        pass
