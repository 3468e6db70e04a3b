"""What a batch does with one model, and the row that comes of it."""

import inspect
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from motifctl.campaigns.packed import Packed
from motifctl.formats.digests import digest, network_digest
from motifctl.formats.files import blaming, read_bytes
from motifctl.formats.json import to_json
from motifctl.formats.loading import as_network, files_of
from motifctl.model.network import Network
from motifctl.model.space import SpaceLike
from motifctl.parallel.tasks import Status
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import Result


@dataclass(frozen=True, kw_only=True)
class BatchRow:
    """How the analysis of one `model` ended. `result` is its JSON object, if it has one."""

    model: str
    status: Status
    result: Mapping[str, Any] | None = None
    message: str = ""


class Answer(NamedTuple):
    """What a worker sends back for one model: a `BatchRow` without the model's path."""

    status: Status
    result: Packed | None
    message: str = ""


class ModelFiles(NamedTuple):
    """A model as it is sent to a worker, which may be on a machine that lacks its files.

    `path` is relative to `folder`. `files` has the content of each of its files, by name.
    """

    path: str
    folder: str
    files: dict[str, bytes]

    @staticmethod
    def read(path: str) -> "ModelFiles":
        """Read a model's files. If it has none, its analysis will say why."""
        files = {}
        for one in files_of(path):
            with suppress(InputError), blaming(one):
                files[os.path.basename(one)] = read_bytes(one)
        return ModelFiles(path, os.getcwd(), files)

    @property
    def digest(self) -> str:
        """A digest of the files' contents."""
        return sha256(b"".join(sha256(data).digest() for data in self.files.values())).hexdigest()


class NamedNetwork(NamedTuple):
    """A model that is given as an object. Its name stands where another row has a `path`."""

    path: str
    network: Network

    @property
    def digest(self) -> str:
        """A digest of all that can change an answer."""
        network = self.network
        phenotypes = {name: str(target) for name, target in network.phenotype_targets.items()}
        named = phenotypes, network.levels, network.aliases, network.held, network.mutated
        drugs = [sorted(network.drugs.items())] if network.drugs else []
        return digest([network_digest(network), *(sorted(one.items()) for one in named), *drugs])


Model = ModelFiles | NamedNetwork


class FileAnalysis(ABC):
    """The work of a batch: an analysis that is given the path of a model."""

    blank: Mapping[str, Any] = {}  # the members of a result while nothing is known

    @abstractmethod
    def identity(self) -> tuple[str, dict[str, Any]]:
        """Return a name and options, in JSON's types. A stored file resumes only if they match."""

    @abstractmethod
    def answer(self, path: str, budget: Budget) -> Answer:
        """Analyse the model in a file."""

    def prepare(self) -> None:  # noqa: B027
        """Do what each worker process needs only once."""

    def __call__(self, model: ModelFiles, budget: Budget) -> Answer:
        """Analyse a model in place, or a copy if this machine does not have the same files."""
        with suppress(OSError):
            os.chdir(model.folder)
        if not model.files or ModelFiles.read(model.path).files == model.files:
            return self.answer(model.path, budget)
        with TemporaryDirectory() as folder:
            copies = [Path(folder, name) for name in model.files]
            for copy, data in zip(copies, model.files.values(), strict=True):
                copy.write_bytes(data)
            try:
                return self.answer(str(copies[0]), budget)
            except InputError as error:
                if error.path is not None and Path(error.path) in copies:
                    error.path = str(Path(model.path).with_name(Path(error.path).name))
                raise


def status_of(result: Result) -> Status:
    """Return the status of a model whose analysis has returned."""
    return Status.REFUTED if result.failed else Status.after(result.stopped)


@dataclass(frozen=True, kw_only=True)
class _Value(Result):
    value: object


class NetworkAnalysis(FileAnalysis):
    """A function of a network, applied after `hold` and `inputs`."""

    def __init__(self, function: Callable[..., object], hold: SpaceLike, inputs: int | None):
        if not callable(function):
            raise InputError(f"the analysis must be a function of a network, not {function!r}")
        self._function, self._hold, self._inputs = function, hold, inputs

    def identity(self) -> tuple[str, dict[str, Any]]:
        """Return the function's name and arguments, or refuse one that those do not describe."""
        function = self._function
        given: dict[str, object] = {"hold": self._hold, "inputs": self._inputs}
        if isinstance(function, partial):
            given |= {"arguments": function.args, "keywords": function.keywords}
            function = function.func
        name = getattr(function, "__name__", "<lambda>")
        # A decorator makes a closure too, but its module's name for it still says what it does.
        is_global = getattr(inspect.getmodule(function), name, None) is function
        has_state = inspect.ismethod(function) or getattr(function, "__closure__", None)
        if name == "<lambda>" or (has_state and not is_global):
            raise InputError(
                "to be resumed from a file, an analysis must be a named function that is no"
                " closure, or a functools.partial of one"
            )
        options = {key: _plain(one) for key, one in given.items() if one not in (None, "", (), {})}
        return f"{function.__module__.partition('.')[0]}.{name}", options

    def __call__(self, model: Model, budget: Budget) -> Answer:
        """Analyse a model, whether it has files or not."""
        if isinstance(model, NamedNetwork):
            return self.answer(model.network, budget)
        return super().__call__(model, budget)

    def answer(self, path: str | Network, budget: Budget) -> Answer:
        """Analyse the model in a file, or a network."""
        network = as_network(path)
        held = network.hold(self._hold, inputs=self._inputs)
        if "budget" in inspect.signature(self._function).parameters:
            value = self._function(held, budget=budget)
        else:
            value = self._function(held)
        result = value if isinstance(value, Result) else _Value(value=value)
        return Answer(status_of(result), Packed(to_json(result)), " ".join(network.notes))


def _plain(value: object) -> Any:
    """Return an argument in a JSON form that is the same in every run."""
    if isinstance(value, Mapping):
        return {str(key): _plain(one) for key, one in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(_plain, value), key=repr)
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return value if value is None or isinstance(value, str | int) else repr(value)
