"""Which observed results a model reproduces."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Unpack

from motifctl.formats.analysis import analysis
from motifctl.formats.experiments import (
    ExperimentsLike,
    read_experiments,
)
from motifctl.formats.files import blaming
from motifctl.formats.parsing.draft import listed
from motifctl.model.attractor import Attractor
from motifctl.model.network import Network
from motifctl.model.options import DrugOptions
from motifctl.model.space import Space
from motifctl.readouts.predictions import Prediction, predict
from motifctl.runtime.budget import Budget
from motifctl.runtime.result import NOT_IN_JSON, OPTIONAL, ListResult, Update


@dataclass(frozen=True, kw_only=True)
class ExperimentRow:
    """What the model has `predicted` for an experiment, and whether that is among the `expected`.

    The experiment looks for `target`, from `start`, with the nodes and edges of `fixed` held. The
    prediction is None if it is undecided, and so is `agrees`, unless what is known settles it.
    `counterexample` is an attractor that by itself rules out what was expected, if there is one.
    """

    name: str
    predicted: str | None = None
    agrees: bool | None = None
    expected: list[str]
    target: str
    fixed: Space
    start: str | None = field(default=None, metadata=OPTIONAL)
    counterexample: Attractor | None = field(default=None, metadata=OPTIONAL)
    nodes: tuple[str, ...] = field(default=(), metadata=NOT_IN_JSON)


@dataclass(frozen=True, kw_only=True)
class Comparison(ListResult[ExperimentRow], items="rows"):
    """One row for each of `count` experiments, in the table's order. So many of them `agree`."""

    rows: list[ExperimentRow]
    agree: int
    count: int
    inputs: tuple[str, ...] = field(default=(), metadata=NOT_IN_JSON)

    @property
    def failed(self) -> bool:
        """Whether a row is proven to disagree."""
        return any(row.agrees is False for row in self.rows)

    def __bool__(self) -> bool:
        return self.agree == self.count


@analysis
def compare(
    network: Network,
    experiments: ExperimentsLike,
    *,
    counterexamples: bool = True,
    update: Update = "asynchronous",
    budget: Budget | None = None,
    **options: Unpack[DrugOptions],
) -> Comparison:
    """Return which of the observed results in a table the model reproduces. All are proven.

    `experiments` is a file, a data frame or a list of dicts. A row has a `name`, and the target
    that is `expected`. It may have `set`, `mutant`, `hold` and `start`, and `how` the target is met
    by the attractors that can be reached: `always` (the default), `sometimes` or `never`, or two
    of these with `/`. The tables of boolmore are read too. The result is true if all rows agree.
    Without `counterexamples`, the work of describing the attractors at fault is saved.

    >>> rows = [{"name": "no PTEN", "mutant": "PTEN=0", "set": "Damage=1", "expected": "death"}]
    >>> [(row.predicted, row.agrees) for row in compare("cell", rows)]
    [('sometimes', False)]
    """
    budget = budget or Budget()
    observations, notes = read_experiments(experiments)
    path = experiments if isinstance(experiments, str | os.PathLike) else None
    with blaming(path):
        predictions = [Prediction(network, one, options) for one in observations]
        stopped = predict(network, predictions, budget, describe=counterexamples)
    rows = [_row(one, network) for one in predictions]
    return Comparison(
        rows=rows,
        agree=sum(row.agrees is True for row in rows),
        count=len(rows),
        inputs=network.inputs,
        stopped=stopped,
        notes=(*notes, *_notes(predictions)),
    )


def _row(prediction: Prediction, model: Network) -> ExperimentRow:
    observed = prediction.observed
    agreements = {one in observed.expected for one in prediction.possible}
    return ExperimentRow(
        name=observed.name,
        predicted=None if prediction.is_open else prediction.possible[0],
        agrees=agreements.pop() if len(agreements) == 1 else None,
        expected=list(observed.expected),
        target=observed.target,
        fixed=prediction.hold_on(model),
        start=observed.start or None,
        counterexample=prediction.counterexample,
        nodes=prediction.question.target.nodes,
    )


def _notes(predictions: Sequence[Prediction]) -> list[str]:
    """Return each note on a target or a start once, with the experiments that it is about."""
    names: dict[str, list[str]] = {}
    for one in predictions:
        for note in one.question.notes:
            names.setdefault(note, []).append(one.observed.name)
    return [f"For {listed(about)}: {note}" for note, about in names.items()]
