"""The page of control sets, and the words that it shares with that of exact blocking."""

from collections.abc import Iterator, Sequence
from math import prod
from typing import TYPE_CHECKING, TypeAlias

from motifctl.control.control_sets import ControlSets
from motifctl.control.results import Sets
from motifctl.model.space import Space, format_space, format_treatment
from motifctl.views.conditions import format_when
from motifctl.views.page import Block, Table, counted, describe, percent
from motifctl.views.tables.spaces import hold_cell, names, target_words

if TYPE_CHECKING:
    from motifctl.campaigns.screen import Screen
    from motifctl.control.blocking import Blocking
    from motifctl.control.verdict import Verdict

_Found: TypeAlias = "ControlSets | Blocking"

_MOST_LISTED = 20  # of more sets, the table shows the families
_MOST_VARIANTS_NAMED = 6
_METHODS = {
    "motif": "by stable motif control",
    "exact": "by exact search",
    "fvs": "by feedback vertex sets, one for each fixed point",
}
OVERLOOKED = {
    "trap-spaces": "This semantics overlooks any attractor outside the minimal trap spaces.",
    "fixed-points": "This semantics overlooks oscillations: the network need not come to rest.",
}
PASSING = (
    "An oscillation may still pass through the target. To rule that out, control its opposite."
)
_MORE = (
    "These are the motif method's sets: --method exact can find more,"
    " such as those that do not last."
)
_DURATIONS = {
    "permanent": "for as long as it is held",
    "temporary": "if it is held until the network has settled, and then released",
    "instant": "if its nodes are flipped and let go at once",
}


@describe.register(ControlSets)
def set_blocks(result: _Found) -> Iterator[Block]:
    """Yield the sets that force a target or block it, and say exactly what is proven of them."""
    sets, target = result.sets or [], target_words(result.target, result.conditions, result._asked)
    is_control = isinstance(result, ControlSets)
    kind, aim = ("control set", "for") if is_control else ("blocking set", "against")
    limits = "" if result.max_size is None else f" of size {result.max_size} or less"
    if result.treatments is not None:
        limits += " among the allowed drugs" if result.restricted else " among the drugs"
    elif result.restricted:
        limits += " among the allowed states"
    about = f"{limits} {aim} {target}{on_top_of(result.hold)}, {_METHODS[result.method]}."
    if not sets:
        yield f"There is no {kind}{about}" if result.complete else f"No {kind} was found{about}"
        yield from _demands(result)
        return
    if sets == [{}]:
        yield (
            f"Nothing need be held {aim} {target}{on_top_of(result.hold)}: {_claim(result)}"
            f"{_settings(result)}."
        )
        yield from _untreated(result)
    else:
        yield f"{counted(result.count, kind)}{about}"
        yield _table(result, sets)
        if shows_families(result):
            yield 'Each row is a family: take one hold of each "or". --expand lists the sets.'
        yield f"With each set, {_claim(result)}{_settings(result)}. This is so {_lasting(result)}."
        if result.method == "motif":
            yield _MORE
    if result.semantics in OVERLOOKED:
        yield OVERLOOKED[result.semantics]
    elif not is_control and not (result._asked and result._asked.oscillating):
        yield PASSING


def on_top_of(hold: Space | None) -> str:
    """Return a clause on the treatment that is given in any case, if there is one."""
    return f", on top of {format_space(hold)}" if hold else ""


def settings_words(when: list[Space] | None, share: float) -> str:
    """Return some settings as a formula, or as their share if they could not be listed."""
    return f"{percent(share)} of settings" if when is None else format_when(when, share, 60)


def where(
    result: "ControlSets | Blocking | Verdict", when: list[Space] | None, share: float
) -> str:
    """Return a clause that names some settings, unless only their completions set them apart."""
    if result.has_unknown:
        return (
            f"; with every completion if {settings_words(when, share)}" if any(when or ()) else ""
        )
    return f": {settings_words(when, share)}"


def _claim(result: _Found) -> str:
    every, all_do = (
        ("every", "all meet") if isinstance(result, ControlSets) else ("no", "none meets")
    )
    if result.semantics == "trap-spaces":
        return f"{every} minimal trap space lies inside the target (trap-spaces semantics)"
    if result.semantics == "fixed-points":
        return f"there are fixed points, and {all_do} the target (fixed-points semantics)"
    return (
        f"{every} attractor that can be reached from {result.start or 'any state'} meets the target"
    )


def _lasting(result: _Found) -> str:
    if result.transient:
        return "both while it is held and after its release"
    return _DURATIONS[result.duration or "permanent"]


def _settings(result: _Found) -> str:
    if result.min_share is not None:
        least = result.min_robustness
        settings = "" if least is None else f" in at least {percent(least)} of the settings,"
        return f",{settings} in {_variants(result)}"
    if result.min_robustness is not None and result.settings > 1:
        return f", in at least {percent(result.min_robustness)} of {counted_settings(result)}"
    if result.settings == 1 or result.semantics == "fixed-points":
        return ""
    return f", in each of {counted_settings(result)}"


def _variants(result: _Found) -> str:
    every = counted(len(result.variant_names), "variant")
    if result.min_share == 1:
        return f"each of the {every}" if result.variant_names[1:] else "the one variant"
    return f"at least {percent(result.min_share or 0)} of the {every}, by weight"


def _failing(result: _Found, position: int) -> str:
    """Name the variants in which a set does not work."""
    failing = sorted(set(result.variant_names).difference((result.works_in or [])[position]))
    return names(failing, _MOST_VARIANTS_NAMED) if failing else ""


def counted_settings(result: "Sets | Verdict | Screen", whose: str = " of the inputs") -> str:
    """Name the settings that count."""
    whose = "" if result.has_unknown else whose
    allowed = "" if result.start is None else " that the start allows"
    return f"the {counted(result.settings, 'setting')}{whose}{allowed}"


def _untreated(result: _Found) -> Iterator[str]:
    """Say where the untreated network does as asked, and how to find the holds that do better."""
    if result.share and (failing := _failing(result, 0)):
        yield f"It is not so in {failing}. For holds that do better, raise --min-share."
    if not result.when or not result.robustness or result.robustness[0] == 1:
        return
    share = result.robustness[0]
    yield f"It is so in {percent(share)} of them{where(result, result.when[0], share)}."
    yield "For holds that do better, raise --min-robustness above that share."


def _demands(result: _Found) -> Iterator[str]:
    """Say all that was asked of a set, since "there is none" is true only of that question."""
    if not result.complete:
        return
    if result.semantics in OVERLOOKED:
        yield f"Holds were judged by the {result.semantics} semantics."
    elif (
        result.start
        or result.duration != "permanent"
        or (result.method == "exact" and result.transient)
    ):
        yield f"A set must work from {result.start or 'any state'}, {_lasting(result)}."
    if result.min_share is not None:
        yield f"A set must work{_settings(result)[1:]}."
    elif result.min_robustness is not None:
        yield (
            f"A set must work in at least {percent(result.min_robustness)} of "
            f"{counted_settings(result)}."
        )
    elif result.settings > 1:
        yield (
            f"A set must work in all {counted_settings(result).removeprefix('the ')}. "
            "For sets that work in a share of them, give --min-robustness."
        )
    if result.method == "motif" and not result.notes:
        yield "The motif method can miss a hold that works: --method exact may find one."


def shows_families(result: Sets) -> bool:
    """Whether a table has a row for each family, and not for each set."""
    is_long = result.count > _MOST_LISTED and not result.expand
    return is_long and len(result._families or ()) < result.count


def _table(result: _Found, sets: list[Space]) -> Table:
    """A row is a set, or a family. Those that hold a target node go last, as they say least."""
    locked = result.motifs if isinstance(result, ControlSets) else None
    holds = (
        dict(enumerate(map(hold_cell, sets, locked or [[]] * len(sets))))
        if not shows_families(result)
        else {}
    )
    counts = {}
    for first, family in (result._families or ()) if not holds else ():
        holds[first] = hold_cell(sets[first], locked[first] if locked else [], family_words(family))
        counts[first] = f"{prod(map(len, family)):,}"
    if result.treatments and counts:
        drugs = holds
    else:
        drugs = {
            at: hold_cell(sets[at], text=format_treatment(treatment))
            for at, treatment in enumerate(result.treatments or ())
        }
    direct = result.direct or [False] * len(sets)
    rows = sorted(holds, key=direct.__getitem__)
    certified = result.certified if isinstance(result, ControlSets) else None
    costs, shares, when = result.costs, result.robustness, result.when
    if result.has_unknown and not any(map(any, filter(None, when or ()))):
        when = None  # the inputs tell nothing
    return Table.of_columns(
        {
            "#": [str(number) for number in range(1, len(rows) + 1)],
            "Size": [str(len((result.treatments or sets)[at])) for at in rows],
            "Sets": [counts.get(at, "") for at in rows],
            "Cost": [f"{costs[at]:.12g}" for at in rows] if costs else [],
            "Drugs": [drugs[at] for at in rows] if drugs else [],
            "Hold": [] if drugs is holds else [holds[at] for at in rows],
            "Share": [percent(result.share[at]) for at in rows] if result.share else [],
            "Fails in": [_failing(result, at) for at in rows] if result.share else [],
            "Robustness": [percent(shares[at]) for at in rows] if shares else [],
            "Works in every completion when" if result.has_unknown else "Works when": [
                settings_words(when[at], shares[at]) for at in rows
            ]
            if when and shares
            else [],
            "Certified": ["yes" if certified[at] else "no" for at in rows] if certified else [],
            "Note": ["holds a target node" if direct[at] else "" for at in rows],
        }
    )


def family_words(family: Sequence[Sequence[str | tuple[str, int]]]) -> str:
    """Write a family of drugs or of node states, like `(A=0 or B=0), C=1`."""
    choices = [
        [format_treatment([x]) if isinstance(x, str) else format_space(dict([x])) for x in choice]
        for choice in family
    ]
    is_alone = len(choices) == 1
    return ", ".join(
        " or ".join(one) if is_alone or len(one) == 1 else f"({' or '.join(one)})"
        for one in choices
    )
