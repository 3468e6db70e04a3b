"""The page of control sets, and the words that it shares with that of exact blocking."""

from collections.abc import Iterator

from motifctl.control.blocking import Blocking
from motifctl.control.sets import ControlSets
from motifctl.model.space import Space, format_space
from motifctl.views.conditions import format_when
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.simulation import percent
from motifctl.views.tables.spaces import states

_METHODS = {
    "motif": "by stable motif control",
    "exact": "by exact search",
    "fvs": "by feedback vertex sets, one for each fixed point",
}
_DURATIONS = {
    "permanent": "for as long as it is held",
    "temporary": "if it is held until the network has settled, and then released",
    "instant": "if its nodes are flipped and let go at once",
}


def target_words(space: Space, conditions: str | None) -> str:
    """Return a result's target as it is shown."""
    return conditions or (states(space) if space else "the target")


@describe.register
def _control_sets(result: ControlSets) -> Iterator[Block]:
    yield from set_blocks(result)


def set_blocks(result: ControlSets | Blocking) -> Iterator[Block]:
    """Yield the sets that force a target or block it, and say exactly what is proven of them."""
    sets, target = result.sets or [], target_words(result.target, result.conditions)
    kind, aim = (
        ("blocking set", "against") if isinstance(result, Blocking) else ("control set", "for")
    )
    limits = "" if result.max_size is None else f" of size {result.max_size} or less"
    limits += " among the allowed states" if result.restricted else ""
    about = f"{limits} {aim} {target}, {_METHODS[result.method]}."
    if sets == [{}]:
        yield f"Nothing need be held {aim} {target}: {_claim(result)}{_settings(result)}."
        if result.when and result.robustness and result.settings > 1:
            yield f"It is so when: {settings_words(result.when[0], result.robustness[0])}."
    elif not sets:
        yield f"There is no {kind}{about}" if result.complete else f"No {kind} was found{about}"
        yield from _advice(result)
    else:
        yield f"{counted(result.count, kind)}{about}"
        yield _table(result, sets)
        held = "both while it is held and after its release" if result.transient else None
        held = held or _DURATIONS[result.duration or "permanent"]
        yield f"With each set, {_claim(result)}{_settings(result)}. This is so {held}."


def settings_words(when: list[Space] | None, share: float) -> str:
    """Return some settings as a formula, or as their share if they could not be listed."""
    return f"{percent(share)} of settings" if when is None else format_when(when, share, 60)


def _claim(result: ControlSets | Blocking) -> str:
    every = "no" if isinstance(result, Blocking) else "every"
    if result.semantics == "trap-spaces":
        return f"{every} minimal trap space lies inside the target (trap-spaces semantics)"
    if result.semantics == "fixed-points":
        return f"there are fixed points, and {every} one meets the target (fixed-points semantics)"
    return (
        f"{every} attractor that can be reached from {result.start or 'any state'} meets the target"
    )


def _settings(result: ControlSets | Blocking) -> str:
    settings = f"the {counted(result.settings, 'setting')} of the inputs"
    if result.settings == 1 or result.start is not None or result.semantics == "fixed-points":
        return ""
    if result.min_robustness is None:
        return f", in each of {settings}"
    return f", in at least {percent(result.min_robustness)} of {settings}"


def _advice(result: ControlSets | Blocking) -> Iterator[str]:
    if not result.complete:
        return
    if result.semantics not in (None, "asynchronous"):
        yield f"Holds were judged by the {result.semantics} semantics."
    elif result.start is not None or result.duration not in (None, "permanent"):
        yield f"Holds were {result.duration}, and began in {result.start or 'any state'}."
    elif result.settings > 1 and result.min_robustness is None:
        exact = "" if result.method == "exact" else "--method exact with "
        yield (
            f"A set must work in all {counted(result.settings, 'setting')} of the inputs. "
            f"For sets that work in a share of them, give {exact}--min-robustness."
        )
    if result.method == "motif" and not result.notes:
        yield "The method is not complete: --method exact may find one."


def _table(result: ControlSets | Blocking, sets: list[Space]) -> Table:
    """Sets that hold a node of the target go last, as they say least."""
    direct = result.direct or [False] * len(sets)
    order = sorted(range(len(sets)), key=direct.__getitem__)
    shares = result.robustness or []
    columns = {
        "Size": [str(len(hold)) for hold in sets],
        "Cost": [f"{cost:.12g}" for cost in result.costs or ()],
        "Hold": list(map(format_space, sets)),
        "Robustness": list(map(percent, shares)),
        "Works when": list(map(settings_words, result.when or (), shares)),
        "Note": ["holds a target node" if one else "" for one in direct],
    }
    numbers = {"#": [str(number) for number in range(1, len(sets) + 1)]}
    ordered = {head: [cells[at] for at in order] for head, cells in columns.items() if cells}
    return Table.of_columns(numbers | ordered)
