"""Asking the same question of each variant of a model."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, Concatenate, Generic, ParamSpec, Protocol, TypeVar, cast, overload

from motifctl.attractor_search.targets import read_start, read_target
from motifctl.control.parts import parts_of
from motifctl.formats.analysis import analysis
from motifctl.formats.loading import ModelLike
from motifctl.model.network import Network
from motifctl.model.space import NamedHold, Space
from motifctl.model.target import Start
from motifctl.model.variants import Variant, VariantsLike, effective
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import NOT_IN_JSON, OPTIONAL, Result, Stop, gravest
from motifctl.simulation.experiment import read_activities

P = ParamSpec("P")
R = TypeVar("R", bound=Result)


@dataclass(frozen=True, kw_only=True)
class ByVariant(Result, Generic[R]):
    """The answer for each variant, under its name. A partial one may lack some of the `count`.

    For `check`, `share` is the weight of the variants in which the hold is proven, as a share of
    all. The whole has `failed` if one has, and is true if it is complete and has not.
    """

    variants: dict[str, R]
    count: int
    share: float | None = field(default=None, metadata=OPTIONAL)
    hold: dict[str, Any] = field(default_factory=dict, metadata=NOT_IN_JSON)
    parts: tuple[str, ...] = field(default=(), metadata=NOT_IN_JSON)  # if a check names drugs

    @property
    def failed(self) -> bool:
        """Whether a check has failed in some variant."""
        return any(one.failed for one in self.variants.values())

    def __bool__(self) -> bool:
        return self.share is None or (self.complete and not self.failed)


class AnalysisOfVariants(Protocol[P, R]):
    """An analysis whose answer is a `ByVariant` if it is given `variants`."""

    @overload
    def __call__(
        self, network: ModelLike, *args: Any, variants: VariantsLike, **kwargs: Any
    ) -> ByVariant[R]: ...

    @overload
    def __call__(
        self, network: ModelLike, *args: Any, variants: VariantsLike | None, **kwargs: Any
    ) -> R | ByVariant[R]: ...

    @overload
    def __call__(self, network: ModelLike, *args: P.args, **kwargs: P.kwargs) -> R: ...


def analysis_of_variants(
    function: Callable[Concatenate[Network, P], R],
) -> AnalysisOfVariants[P, R]:
    """As `analysis`, for a function with a `hold` and a `budget`. It gains `variants`."""
    signature = inspect.signature(function)

    @wraps(function)
    def whole(*args: Any, variants: VariantsLike | None = None, **kwargs: Any) -> Result:
        if variants is None:
            return function(*args, **kwargs)
        return _each(
            function, variants, **dict(zip(signature.parameters, args, strict=False)), **kwargs
        )

    added = inspect.Parameter(
        "variants", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=VariantsLike | None
    )
    parameters = sorted([*signature.parameters.values(), added], key=lambda one: one.kind)
    vars(whole)["__signature__"] = signature.replace(parameters=parameters)
    return cast(AnalysisOfVariants[P, R], analysis(whole))


def _each(
    function: Callable[..., R],
    given: VariantsLike,
    network: Network,
    budget: Budget | None = None,
    **arguments: Any,
) -> ByVariant[R]:
    """Run an analysis on each variant. A slow one waits until the others have had their turn."""
    from motifctl.formats.variants import in_variant, read_variants, shared_notes

    if arguments.get("certificate") is not None:
        raise InputError("a certificate is for one network, so it does not go with variants")
    variants, notes = read_variants(network, given)
    budget, is_continuous = budget or Budget(), arguments.get("ode") is not None
    hold = read_activities(network, arguments.get("hold") or {}, partial=is_continuous)
    drugs = network.names_in(arguments.get("hold"))
    found: dict[str, R] = {}

    def answer(variant: Variant, share: float) -> None:
        budget.report(f"variant {variant.name}, {len(found):,} of {len(variants):,} done")
        own = variant.network(network)
        with in_variant(variant.name):
            acting = NamedHold(effective(own, hold), drugs)
            asked = arguments | {"hold": acting, "budget": budget.share(share)}
            found[variant.name] = function(own, **asked)

    with Stoppable() as work:
        arguments |= _numbered_in_model(network, arguments, budget)
        for variant in variants:
            answer(variant, tuning.FIRST_PROOF_SHARE if variants[1:] else 1)
        for variant in variants:
            if found[variant.name].stopped is Stop.TIME:
                answer(variant, 1)
    stopped = gravest([work.stopped, *(one.stopped for one in found.values())])
    share = None
    if function.__name__ == "check":
        proven = sum(one.weight for one in variants if found.get(one.name))
        share = float(proven / sum(one.weight for one in variants))
    notes = (*notes, *shared_notes({name: one.notes for name, one in found.items()}))
    return ByVariant(
        variants=found,
        count=len(variants),
        share=share,
        hold=hold,
        stopped=stopped,
        notes=notes,
        parts=tuple(parts_of(network, cast(Space, hold), drugs))
        if drugs and share is not None
        else (),
    )


def _numbered_in_model(model: Network, arguments: dict[str, Any], budget: Budget) -> dict[str, Any]:
    """Return the target and the start, if they are attractors: those are numbered in the model."""
    found: dict[str, Any] = {}
    if (target := arguments.get("target")) is not None:
        found["target"] = read_target(model, target, budget)
    if isinstance(start := arguments.get("start"), str) and "attractor" in start.lower():
        own = read_start(model, start, budget)
        if own.attractor is not None:
            found["start"] = Start(own.space, text=own.text, given=own.attractor)
    return found
