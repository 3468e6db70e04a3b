"""Which observed results a model reproduces."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import ParamSpec, cast

from motifctl.control.by_variant import AnalysisOfVariants, ByVariant
from motifctl.formats.analysis import Analysis, analysis
from motifctl.formats.experiments import (
    ExperimentsLike,
    read_experiments,
)
from motifctl.formats.files import blaming
from motifctl.formats.parsing.draft import listed
from motifctl.formats.variants import Variants, in_variant, read_variants, shared_notes
from motifctl.model.attractor import Attractor
from motifctl.model.network import Network
from motifctl.model.options import DrugsLike
from motifctl.model.space import Space
from motifctl.model.variants import Variant, VariantsLike
from motifctl.readouts.predictions import Prediction, in_turns, predict, resolve
from motifctl.runtime.budget import Budget, OutOfBudget, Stoppable
from motifctl.runtime.result import NOT_IN_JSON, OPTIONAL, ListResult, Update

P = ParamSpec("P")


@dataclass(frozen=True, kw_only=True)
class ExperimentRow:
    """What the model has `predicted` for an experiment, and whether that is among the `expected`.

    The experiment looks for `target`, from `start`, with the nodes and edges of `fixed` held. The
    prediction is None if it is undecided, and so is `agrees`, unless what is known settles it.
    `counterexample` is an attractor that by itself rules out what was expected, if there is one.
    In a model with unknown rules, it is one under the `rules` that are given with it.
    """

    name: str
    predicted: str | None = None
    agrees: bool | None = None
    expected: list[str]
    target: str
    fixed: Space
    start: str | None = field(default=None, metadata=OPTIONAL)
    counterexample: Attractor | None = field(default=None, metadata=OPTIONAL)
    rules: dict[str, str] | None = field(default=None, metadata=OPTIONAL)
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


@dataclass(frozen=True, kw_only=True)
class Ranking(ByVariant[Comparison]):
    """The comparison for each variant. `ranking` names them, first those that agree most often."""

    ranking: list[str]

    def __bool__(self) -> bool:
        return len(self.variants) == self.count and all(self.variants.values())


def _by_variants(function: Analysis[P, Comparison | Ranking]) -> AnalysisOfVariants[P, Comparison]:
    """Tell type checkers that the answer is a comparison, unless there are `variants`."""
    return cast(AnalysisOfVariants[P, Comparison], function)


@_by_variants
@analysis
def compare(
    network: Network,
    experiments: ExperimentsLike,
    *,
    drugs: DrugsLike | None = None,
    variants: VariantsLike | None = None,
    counterexamples: bool = True,
    update: Update = "asynchronous",
    budget: Budget | None = None,
) -> Comparison | Ranking:
    """Return which of the observed results in a table the model reproduces, by proof.

    `experiments` is a file, a data frame or a list of dicts. A row has a `name`, and the target
    that is `expected`. It may have `set`, `mutant`, `hold` and `start`, and `how` the target is met
    by the attractors that can be reached: `always` (the default), `sometimes` or `never`, or two
    of these with `/`. The tables of boolmore are read too. The result is true if all rows agree.
    Without `counterexamples`, the work of describing the attractors at fault is saved.

    A hold may name `drugs`.
    With `variants`, as in `control_sets`, the answer is a `Ranking`, and has no counterexamples.

    >>> rows = [{"name": "no PTEN", "mutant": "PTEN=0", "set": "Damage=1", "expected": "death"}]
    >>> [(row.predicted, row.agrees) for row in compare("cell", rows)]
    [('sometimes', False)]
    """
    budget = budget or Budget()
    observations, notes = read_experiments(experiments)
    path = experiments if isinstance(experiments, str | os.PathLike) else None
    with blaming(path):
        predictions = [Prediction.of(network, one) for one in observations]
    known = None if variants is None else read_variants(network, variants)
    with blaming(path):
        result = (
            _compared(network, predictions, budget, describe=counterexamples)
            if known is None
            else _ranked(network, predictions, known, budget)
        )
    return replace(result, notes=(*notes, *result.notes))


def _compared(
    network: Network, predictions: Sequence[Prediction], budget: Budget, *, describe: bool
) -> Comparison:
    stopped = predict(network, predictions, budget, describe=describe)
    rows = list(map(_row, predictions))
    return Comparison(
        rows=rows,
        agree=sum(row.agrees is True for row in rows),
        count=len(rows),
        inputs=network.inputs,
        stopped=stopped,
        notes=tuple(_notes(predictions)),
    )


def _ranked(
    model: Network,
    predictions: Sequence[Prediction],
    known: Variants,
    budget: Budget,
) -> Ranking:
    found: dict[str, Comparison] = {}

    def answer(variant: Variant, share: Budget) -> None:
        network = variant.network(model)
        with in_variant(variant.name):
            own = [one.in_variant(network) for one in predictions]
            found[variant.name] = _compared(network, own, share, describe=False)
        if stopped := found[variant.name].stopped:
            raise OutOfBudget(stopped)

    with Stoppable() as reading:
        resolve(predictions, budget)  # attractors are numbered in the model
    stopped = reading.stopped or in_turns(known.variants, answer, "variants", budget)
    ranking = sorted(found, key=lambda name: -found[name].agree)
    return Ranking(
        variants={name: found[name] for name in ranking},
        ranking=ranking,
        count=len(known.variants),
        stopped=stopped,
        notes=(*known.notes, *shared_notes({name: one.notes for name, one in found.items()})),
    )


def _row(prediction: Prediction) -> ExperimentRow:
    observed = prediction.observed
    agreements = {one in observed.expected for one in prediction.possible}
    return ExperimentRow(
        name=observed.name,
        predicted=None if prediction.is_open else prediction.possible[0],
        agrees=agreements.pop() if len(agreements) == 1 else None,
        expected=list(observed.expected),
        target=observed.target,
        fixed=prediction.fixed,
        start=observed.start or None,
        counterexample=prediction.description.get("counterexample"),
        rules=prediction.description.get("rules"),
        nodes=prediction.question.target.nodes,
    )


def _notes(predictions: Sequence[Prediction]) -> list[str]:
    """Return each note on a target or a start once, with the experiments that it is about."""
    names: dict[str, list[str]] = {}
    for one in predictions:
        for note in one.question.notes:
            names.setdefault(note, []).append(one.observed.name)
    return [f"For {listed(about)}: {note}" for note, about in names.items()]
