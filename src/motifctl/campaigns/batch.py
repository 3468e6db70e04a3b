"""One analysis over many models."""

import json
import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import Any

from motifctl.campaigns.batch_file import BatchFile
from motifctl.campaigns.batch_row import (
    Answer,
    BatchRow,
    FileAnalysis,
    Model,
    ModelFiles,
    NamedNetwork,
    NetworkAnalysis,
)
from motifctl.campaigns.journal import Journal
from motifctl.campaigns.packed import Packed
from motifctl.formats.files import FilePath
from motifctl.formats.loading import ModelLike, as_network, model_files
from motifctl.model.network import Network
from motifctl.model.space import SpaceLike
from motifctl.parallel.pool import run_tasks
from motifctl.parallel.tasks import Failure, Resources, Status, overall_stop
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import NOT_IN_JSON, ListResult


@dataclass(frozen=True, kw_only=True)
class Batch(ListResult[BatchRow], items="rows"):
    """One row for each model that was tried, of `models` in all.

    `resumed` of the rows were read from the output file rather than computed.
    """

    rows: list[BatchRow]
    models: int
    resumed: int = field(default=0, compare=False, metadata=NOT_IN_JSON)
    output: FilePath | None = field(default=None, compare=False, metadata=NOT_IN_JSON)

    @property
    def failed(self) -> bool:
        """Whether a model was bad input, or failed a check."""
        return any(row.status in (Status.ERROR, Status.REFUTED) for row in self.rows)


def batch(
    analysis: Callable[..., object],
    models: FilePath | Network | Iterable[ModelLike] | Mapping[Any, ModelLike],
    *,
    hold: SpaceLike = "",
    inputs: int | None = None,
    output: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    task_timeout: float | None = None,
    task_memory: int | None = None,
    budget: Budget | None = None,
) -> Batch:
    """Apply `analysis` to the network of each model.

    `models` is a list of files, folders, bundled names and networks, or just one of these. It may
    also be a dict, whose keys then name the rows.

    The analysis is a function like `attractors`, a `functools.partial` of one, or your own. It is
    given a `budget` if it takes one. `hold` and `inputs` are applied first, as in `Network.hold`.
    Models are analysed in `workers` processes, or on the Dask cluster at `scheduler`, each within
    `task_timeout` seconds and `task_memory` bytes. Rows go to the JSON Lines file `output` as they
    finish, and those already there are not computed again.

    >>> from motifctl import trap_spaces
    >>> [row.result["count"] for row in batch(trap_spaces, ["th", "tlgl"], workers=1).rows]
    [12, 3]
    """
    resources = Resources(
        workers=workers, scheduler=scheduler, seconds=task_timeout, memory=task_memory
    )
    paths = _by_name(models)
    work: Any = analysis
    if not isinstance(work, FileAnalysis):
        work = NetworkAnalysis(analysis, hold, inputs)

    def read(path: str) -> Model:
        network = paths[path]
        return ModelFiles.read(path) if network is None else NamedNetwork(path, network)

    with ExitStack() as stack:
        file = None
        if output is not None:
            file = BatchFile(stack.enter_context(Journal(output, [".jsonl", ".json"])), work)
        stored = {path: file.stored(path, read) for path in paths} if file else {}
        rows = {path: replace(row, model=path) for path, row in stored.items() if row}
        # Models without a row come first, so that a rerun gets further before it tries again.
        pending = [path for path in paths if path not in rows or not rows[path].status.is_final]
        pending.sort(key=rows.__contains__)

        def record(model: Model, outcome: Answer | Failure) -> None:
            answer = outcome if isinstance(outcome, Answer) else _unanswered(outcome, work)
            rows[model.path] = BatchRow(model=model.path, **answer._asdict())
            if file:
                file.add(model, answer)

        if file and pending:
            file.open()
        stopped = run_tasks(
            work,
            map(read, pending),
            record,
            resources,
            lambda: f"{len(rows):,} of {len(paths):,} models done",
            budget or Budget(),
        )
        if file:
            file.tidy(in_haste=stopped is not None)
    return Batch(
        rows=[rows[path] for path in paths if path in rows],
        models=len(paths),
        resumed=len(paths) - len(pending),
        output=output,
        stopped=stopped or overall_stop(row.status for row in rows.values()),
    )


def _by_name(models: Any) -> dict[str, Network | None]:
    """Return each file's path once, sorted and with None, and then each network under its name."""
    if isinstance(models, Mapping):
        files, networks = [], [(str(name), as_network(one)) for name, one in models.items()]
    else:
        is_list = isinstance(models, Iterable) and not isinstance(models, str)
        given = list(models) if is_list else [models]
        files = [one for one in given if isinstance(one, str | os.PathLike)]
        others = [as_network(one) for one in given if not isinstance(one, str | os.PathLike)]
        networks = [(one.name, one) for one in others]
    if not (files or networks) or "" in files:
        raise InputError("a batch takes networks, or the names of model files or of folders")
    if "-" in files:
        raise InputError("a batch cannot read standard input; give it files or folders")
    spellings = {os.path.abspath(path): str(path) for path in reversed(model_files(files))}
    named: dict[str, Network | None] = dict.fromkeys(sorted(spellings.values()))
    repeats = Counter[str]()
    for name, network in networks:
        free = name
        while free in named:  # the mutants of one model all have its name
            repeats[name] += 1
            free = f"{name} ({repeats[name] + 1})"
        named[free] = network
    return named


def _unanswered(failure: Failure, work: FileAnalysis) -> Answer:
    """A model that ran into a limit has a result like any partial one, only empty."""
    stop = overall_stop([failure.status])
    if failure.status in (Status.ERROR, Status.CRASHED):
        return Answer(failure.status, None, failure.message)
    empty = {**work.blank, "complete": False, "stopped": stop, "notes": []}
    return Answer(failure.status, Packed(json.dumps(empty)), failure.message)
