"""The results of control and of blocking, and what their readers must know."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, TypeVar

from motifctl.control.families import families
from motifctl.control.interventions import Catalogue
from motifctl.control.question import Criterion, Question
from motifctl.model.network import Network
from motifctl.model.options import DRUG
from motifctl.model.space import Space
from motifctl.model.target import Target
from motifctl.model.variants import Variant
from motifctl.runtime.result import NOT_IN_JSON, OPTIONAL, Result, Stop

T = TypeVar("T")

TOO_LONG = "Some settings take too many spaces to list, and their `when` is left out (null)."
_COLUMNS = "direct", "costs", "robustness", "when", "works_in", "certified"  # a family shares them
_WEAKER = (
    "A weaker answer can often be had at once: --semantics trap-spaces judges by minimal trap "
    "spaces, and needs no proof about oscillations."
)


@dataclass(frozen=True, kw_only=True)
class AboutTarget(Result):
    """A result that repeats its target: its plain node states, and all `conditions` if more."""

    target: Space
    conditions: str | None = field(default=None, metadata=OPTIONAL)
    has_unknown: bool = field(default=False, metadata=NOT_IN_JSON)
    _asked: Target | None = field(default=None, compare=False, repr=False, metadata=NOT_IN_JSON)


@dataclass(frozen=True, kw_only=True)
class Sets(AboutTarget):
    """The fields that `ControlSets` and `Blocking` share. The former explains them."""

    count: int
    treatments: list[list[str]] | None = field(default=None, metadata=OPTIONAL)
    drugs: dict[str, Space] | None = field(default=None, metadata=OPTIONAL)
    costs: list[float] | None = field(default=None, metadata=OPTIONAL)
    start: str | None = field(default=None, metadata=OPTIONAL)
    hold: Space | None = field(default=None, metadata=OPTIONAL)
    min_robustness: float | None = field(default=None, metadata=OPTIONAL)
    robustness: list[float] | None = field(default=None, metadata=OPTIONAL)
    when: list[list[Space] | None] | None = field(default=None, metadata=OPTIONAL)
    min_share: float | None = field(default=None, metadata=OPTIONAL)
    share: list[float] | None = field(default=None, metadata=OPTIONAL)
    works_in: list[list[str]] | None = field(default=None, metadata=OPTIONAL)
    variant_names: tuple[str, ...] = field(default=(), metadata=NOT_IN_JSON)
    settings: int = field(default=1, metadata=NOT_IN_JSON)
    restricted: bool = field(default=False, metadata=NOT_IN_JSON)
    expand: bool = field(default=False, compare=False, metadata=NOT_IN_JSON)

    _derived_keys: ClassVar[tuple[str, ...]] = ("families", "treatment_families")

    @property
    def families(self) -> list[list[list[Space]]] | None:
        """The sets as families. Each is a list of choices, and each choice a list of holds.

        To take one hold from each choice gives a set. Every set is in exactly one family, and all
        sets of a family have the same size, cost and robustness.
        """
        if self._families is None:
            return None
        drugs = self.drugs
        return [
            [[drugs[one] if drugs else dict([one]) for one in choice] for choice in family]
            for _, family in self._families
        ]

    @property
    def treatment_families(self) -> list[list[list[str]]] | None:
        """With drugs, the `families` with each drug's name in place of its hold."""
        return None if self.treatments is None else [family for _, family in self._families or ()]

    @cached_property
    def _families(self) -> list[tuple[int, list[list[Any]]]] | None:
        """Each family, of node states or of drugs, with the position of its first set.

        It takes a while, so it is no field.
        """
        if (sets := getattr(self, "sets", None)) is None:
            return None
        items = self.treatments or [one.items() for one in sets]
        columns = [getattr(self, name, None) for name in _COLUMNS]
        kinds = list(map(repr, zip(map(len, items), *filter(None, columns), strict=True)))
        return families(items, kinds)


def drug_fields(catalogue: Catalogue, listed: Sequence[Space]) -> dict[str, Any]:
    """Return the fields of `Sets` that name drugs, for some sets as a search has `listed` them."""
    if not catalogue.network.drugs:
        return {}
    names = sorted({name for one in listed for name in one})
    drugs = {name: catalogue.holds({name: DRUG}) for name in names}
    return {"treatments": list(map(list, listed)), "drugs": drugs}


def weaker_form(question: Question, stopped: Stop | None) -> list[str]:
    """Return a note if proofs ran out of time, and the question can be asked of trap spaces."""
    criterion = question.criterion
    is_plain = criterion == Criterion(block=criterion.block)
    is_plain &= not question.target.oscillating and question.target.steady is None
    is_plain &= not question.network.is_synchronous
    return [_WEAKER] if is_plain and stopped in (Stop.TIME, Stop.UNPROVEN) else []


def notes_on_holds(
    network: Network, holds: Sequence[Space], variants: Sequence[Variant] = ()
) -> list[str]:
    """Return what a reader must know about holds that touch an input, or undo a fixed node."""
    listed = {state for hold in holds for state in hold.items()}
    states = {state for one in listed for state in network.implied(*one).items()}
    names = {node: name for name, one in network.levels.items() for node in one.nodes}
    inputs = sorted({names.get(key, key) for key, _ in states if key in network.inputs})
    undone = sorted({key for key, value in states if network.held.get(key, value) != value})
    notes = []
    if inputs:
        notes.append(
            f"{_named(inputs)} {'is an input' if len(inputs) == 1 else 'are inputs'}. To hold an "
            "input is a lasting change of environment, and a release does not undo it: the new "
            "value must last."
        )
    if undone:
        notes.append(
            f"Holding {_named(undone)} overrides what --set or --inputs has fixed. "
            "To fix a node so that no intervention may touch it, use --mutant."
        )
    own = {state for one in variants for state in one.settings.items()}
    if restored := sorted({key for key, on in states if (key, 1 - on) in own}.difference(undone)):
        notes.append(
            f"Holding {_named(restored)} overrides what is fixed in some variants, as their "
            "`set` or by their files. To rule that out, use --forbid."
        )
    return notes


def _named(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
