"""What all public functions that take a model have in common."""

import inspect
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import replace
from functools import wraps
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, cast, get_args

from motifctl.formats.loading import ModelLike, as_network
from motifctl.model.network import Network
from motifctl.model.options import DrugsLike, spelled_out
from motifctl.model.space import format_space
from motifctl.model.stochastic import still_due
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError, require_one_of, require_type
from motifctl.runtime.garbage import rare_collections
from motifctl.runtime.interactive import DeferredInterrupt, NotebookProgress
from motifctl.runtime.result import Result, Update

P = ParamSpec("P")
R_co = TypeVar("R_co", covariant=True)
R = TypeVar("R")

# The analyses that speak of all completions at once, and their commands.
_TAKE_UNKNOWN_RULES = {
    "network_info": "info",
    "fates": "fates",
    "compare": "compare",
    "check": "check",
    "control_sets": "control",
    "blocking_states": "block",
    "resist": "resist",
    "screen": "screen",
}

_is_running = ContextVar("is_running", default=False)


class Analysis(Protocol[P, R_co]):
    """A function whose first argument is a model in any form."""

    def __call__(self, network: ModelLike, *args: P.args, **kwargs: P.kwargs) -> R_co: ...


def analysis(function: Callable[Concatenate[Network, P], R]) -> Analysis[P, R]:
    """Turn a function whose first argument is `network: Network` into a public one.

    - The caller may give the model in any form that `as_network` takes.
    - Its `**options` become keyword parameters, as `model/options.py` declares them.
    - If it takes a hold, it also takes `drugs`, and gets them as those of its network.
    - If it takes `update`, it gets that as its network's, and its `Result` names it.
    - A `Result` starts its notes with the network's caveats, and with what its drugs hold.
    - If the function takes a `budget`, a notebook shows its progress, and after Ctrl-C the
      `KeyboardInterrupt` carries the partial result as its attribute `partial`.

    When one analysis calls another, only the outer one adds notes and watches the budget.
    """
    signature = spelled_out(inspect.signature(function))
    if "hold" in signature.parameters and "drugs" not in signature.parameters:
        drugs = inspect.Parameter(
            "drugs", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=DrugsLike | None
        )
        signature = signature.replace(parameters=[*signature.parameters.values(), drugs])

    @wraps(function)
    def public(*args: Any, **kwargs: Any) -> Any:
        try:
            call = signature.bind(*args, **kwargs)
        except TypeError as error:
            raise TypeError(f"{function.__name__}(): {error}") from None
        require_type("budget", call.arguments.get("budget"), Budget | None, "like Budget(seconds)")
        network = as_network(call.arguments["network"])
        if (drugs := call.arguments.pop("drugs", None)) is not None:
            from motifctl.formats.drugs import with_drugs

            network = with_drugs(network, drugs)
        has_update = "update" in signature.parameters
        update = call.arguments.get("update", network.update if has_update else "asynchronous")
        require_one_of("update", update, get_args(Update))
        network = network if update == network.update else replace(network, update=update)
        call.arguments["network"] = network
        if function.__name__ not in _TAKE_UNKNOWN_RULES:
            require_known_rules(network)

        def answer() -> R:
            result = function(*call.args, **call.kwargs)
            return _with_update(result, call.arguments) if has_update else result

        if _is_running.get():
            return answer()

        @rare_collections()
        def run() -> R:
            token = _is_running.set(True)
            try:
                return _with_caveats(answer(), network, call.arguments)
            finally:
                _is_running.reset(token)

        in_notebook = NotebookProgress.is_possible()
        if "budget" not in signature.parameters or not (
            in_notebook or DeferredInterrupt.is_possible()
        ):
            return run()
        with NotebookProgress(function.__name__) as progress:
            whole = call.arguments.get("budget") or Budget()
            call.arguments["budget"] = whole.watched(progress.show if in_notebook else None)
            with DeferredInterrupt(call.arguments["budget"]) as work:
                work.result = run()
        return work.result

    first, *others = signature.parameters.values()
    parameters = [first.replace(annotation=ModelLike), *others]
    public.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    public.__annotations__ = function.__annotations__ | {first.name: ModelLike}
    return cast(Analysis[P, R], public)


def require_known_rules(network: Network, what: str = "this") -> None:
    """Raise `InputError` if a network has unknown rules, as `what` is asked needs one network."""
    if network.unknown:
        *others, last = _TAKE_UNKNOWN_RULES.values()
        raise InputError(
            f"{what} needs one network, but {_unknown_words(network)}. "
            f"Unknown rules work in {', '.join(others)} and {last}"
        )


def _unknown_words(network: Network) -> str:
    *others, last = network.unknown
    rules = f"rules of {', '.join(others)} and {last} are" if others else f"rule of {last} is"
    return f"the {rules} unknown"


def _with_update(result: R, arguments: Mapping[str, Any]) -> R:
    """Neither the ODE nor a weaker semantics updates any node."""
    is_weaker = arguments.get("semantics", "asynchronous") != "asynchronous"
    if is_weaker or arguments.get("ode") is not None or not isinstance(result, Result):
        return result
    return replace(result, update=arguments["network"].update)


def _with_caveats(result: R, network: Network, arguments: Mapping[str, Any]) -> R:
    if not isinstance(result, Result):
        return result
    has_names = network.drugs or network.perturbations
    drugs = network.names_in(arguments.get("hold")) if has_names else []
    notes = list(network.caveats)
    notes += [
        f"{name} holds {format_space(network.named_hold(name)) or 'nothing here'}."
        for name in drugs
    ]
    if network.unknown:
        notes.append(
            f"In this model {_unknown_words(network)}. A setting is a choice of the unknown rules "
            f"(a completion, of which there are {network.completions:,}) with values of the inputs."
        )
    due = tuple(dict.fromkeys(still_due([*notes, *result.notes], arguments)))
    return result if due == result.notes else replace(result, notes=due)
