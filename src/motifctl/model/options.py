"""The options of a control question. Each is declared once, here, for every function that has it.

A function takes a group as `**options: Unpack[Group]`. `spelled_out` turns that into ordinary
keyword parameters, for the library's signatures and for the command line's flags alike.
"""

import os
from collections.abc import Iterable, Mapping
from inspect import Parameter, Signature
from typing import Any, Literal, TypeAlias, TypedDict, get_args

from motifctl.model.space import Duration, SpaceLike
from motifctl.model.target import TargetLike
from motifctl.model.variants import VariantsLike
from motifctl.runtime.result import Update

NodeState: TypeAlias = tuple[str, int]  # a node or an edge, and a value
Selection: TypeAlias = str | Mapping[str, int] | Iterable[str]
Costs: TypeAlias = Mapping[str, float] | Mapping[NodeState, float]
# A file, a dict from names to holds, or a data frame with the columns of the file.
DrugsLike: TypeAlias = str | os.PathLike[str] | Mapping[str, SpaceLike] | Any
DRUG = 2  # where drugs are listed among node states, this is the value that goes with their names
On = Literal["nodes", "edges", "both"]
Semantics = Literal["asynchronous", "trap-spaces", "fixed-points"]


class DrugOptions(TypedDict, total=False):
    """Names for holds.

    Attributes:
        drugs: A table of drugs, or a dict from their names to their holds. A name then works
            wherever a hold is typed, and a search or a screen tries only the drugs.
    """

    drugs: DrugsLike | None


class HoldOptions(DrugOptions, total=False):
    """What may be held.

    Attributes:
        forbid: Nodes, single states or edges never to hold, like `"A,B=1,A->B"`.
        only: The only ones to hold, written in the same way.
        knockouts: Hold at 0 only.
        indirect: Do not hold the target's own nodes.
        on: Whether `nodes`, `edges` or `both` may be held.
    """

    forbid: Selection | None
    only: Selection | None
    knockouts: bool
    indirect: bool
    on: On


class SetOptions(HoldOptions, total=False):
    """What a set of holds may consist of, and what it costs.

    Attributes:
        max_size: The most single holds in a set.
        costs: Numbers for nodes or for (node, state) pairs, or a file of them. The rest cost 1.
    """

    max_size: int | None
    costs: Costs | str | os.PathLike[str] | None


class PermanentTestOptions(DrugOptions, total=False):
    """What it means for a permanent hold to work.

    Attributes:
        start: It need work only from these states: a space, a phenotype, a saved start,
            `attractor:N`, an `Attractor`, or `file` for those of the model's own file.
        semantics: Judge by attractors (`asynchronous`), or by `trap-spaces` or `fixed-points`.
        update: One node is updated at a time (`asynchronous`), or all at once (`synchronous`).
    """

    start: TargetLike | None
    semantics: Semantics
    update: Update


class TestOptions(PermanentTestOptions, total=False):
    """What it means for a hold to work.

    Attributes:
        duration: It is held for good (`permanent`), until the network has settled (`temporary`),
            or flipped and let go at once (`instant`).
    """

    duration: Duration


class ResistanceOptions(HoldOptions, PermanentTestOptions, total=False):
    """What may mutate, and what it means for the treatment to work."""


class ShareOptions(TestOptions, total=False):
    """Where a hold must work, if not everywhere.

    Attributes:
        min_robustness: In at least this share of the settings of the inputs that the start
            allows. Inputs are then not held.
    """

    min_robustness: float | None


class ScreenOptions(HoldOptions, ShareOptions, total=False):
    """The holds that are tried, and their test.

    Attributes:
        hold: A treatment that is given in any case. It begins at the start, and lasts as long as
            the holds that are tried. Its nodes are not offered again, and results do not list it.
        variants: Versions of the model, such as cell lines: a table, model files, a data frame, or
            a dict from names to mutants or networks. A search asks for holds that work in all.
    """

    hold: SpaceLike | None
    variants: VariantsLike | None


class ValidationOptions(SetOptions, ShareOptions, total=False):
    """The sets that are sought, and their test."""


class ControlOptions(SetOptions, ScreenOptions, total=False):
    """All options of a search for control sets.

    Attributes:
        transient: A hold must work both as a permanent and as a temporary one.
        min_share: It need work only in variants with this share of the weight. The default is 1.
    """

    transient: bool
    min_share: float | None


# The defaults that are not None.
DEFAULTS = {
    "knockouts": False,
    "indirect": False,
    "transient": False,
    "on": "nodes",
    "duration": "permanent",
    "semantics": "asynchronous",
    "update": "asynchronous",
}


class _Unchosen(str):
    """A default that can be told from the same word given by the caller."""


# The default `method`: "motif", unless an option is given that only the exact method has.
MOTIF_IF_POSSIBLE: Any = _Unchosen("motif")


def is_chosen(method: str) -> bool:
    """Whether the caller has named this method."""
    return not isinstance(method, _Unchosen)


def spelled_out(signature: Signature, annotations: Mapping[str, Any] | None = None) -> Signature:
    """Return a signature with a keyword parameter for each member of its `**options`.

    They keep the types of their group, unless other `annotations` are given.
    """
    parameters = list(signature.parameters.values())
    if parameters[-1].kind is Parameter.VAR_KEYWORD:
        (group,) = get_args(parameters.pop().annotation)
        parameters += [
            Parameter(name, Parameter.KEYWORD_ONLY, default=DEFAULTS.get(name), annotation=kind)
            for name, kind in (annotations or group.__annotations__).items()
            if name in group.__annotations__ and name not in signature.parameters
        ]
    return signature.replace(parameters=parameters)
