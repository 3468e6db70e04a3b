"""The flag of each option of the control question, which `model/options.py` declares in groups."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from motifctl.cli.options import Joined
from motifctl.model.options import On, Semantics
from motifctl.model.space import Duration
from motifctl.runtime.result import Update

Start = Annotated[
    str | None,
    Option(
        metavar="SPACE|NAME",
        help="Start from these node states ('*=0' for all others), a phenotype, a saved start, "
        "attractor:N, or file for the start in the model's file. Default: from every state.",
    ),
]
Hold = Annotated[
    Joined,
    Option(metavar="SPACE", help="A treatment that is given in any case, from the start on."),
]
Variants = Annotated[
    list[Path] | None,
    Option(
        metavar="PATH",
        help="Versions of the model, such as cell lines: a table of mutants, a model file "
        "or a folder of them. May be repeated.",
    ),
]
Updating = Annotated[
    Update,
    Option(
        metavar="NAME",
        help="Update one node at a time (asynchronous), or all at once (synchronous).",
    ),
]

_Restriction = partial(Option, rich_help_panel="What may be held")


class Flags:
    """A command with `**options` gets those of these flags that are in its group."""

    max_size: Annotated[
        int | None, _Restriction(metavar="K", help="At most K nodes, edges or drugs in a set.")
    ]
    forbid: Annotated[
        list[str] | None,
        _Restriction(metavar="A,B=1", help="Never these nodes, states, edges or drugs."),
    ]
    only: Annotated[
        list[str] | None,
        _Restriction(metavar="A,B=0", help="Only these nodes, states, edges or drugs."),
    ]
    knockouts: Annotated[bool, _Restriction("--knockouts", help="Hold nodes at 0 only.")]
    indirect: Annotated[
        bool, _Restriction("--indirect", help="Do not hold the target's own nodes.")
    ]
    on: Annotated[
        On,
        _Restriction(
            metavar="nodes|edges|both",
            help="Hold nodes, edges or both. The edge hold 'A->B=0' makes B's rule read A as 0.",
        ),
    ]
    costs: Annotated[
        Path | None,
        _Restriction(
            metavar="FILE", help="A table of node, optional state, and cost. Others cost 1."
        ),
    ]
    hold: Hold
    start: Start
    duration: Annotated[
        Duration,
        Option(
            metavar="permanent|temporary|instant",
            help="Hold for ever, until the network has settled, or only for an instant.",
        ),
    ]
    transient: Annotated[
        bool, Option("--transient", help="Only holds that also work after release.")
    ]
    semantics: Annotated[
        Semantics,
        Option(
            metavar="NAME",
            help="Judge a hold by all attractors (asynchronous), "
            "or only by trap-spaces or fixed-points, which can overlook oscillations.",
        ),
    ]
    update: Updating
    min_robustness: Annotated[
        float | None,
        Option(
            metavar="R",
            help="Accept holds that work in this share of the inputs' settings, such as 0.5.",
        ),
    ]
    variants: Variants
    min_share: Annotated[
        float | None,
        Option(
            metavar="R",
            help="Accept holds that work in this share of the variants. Default: all.",
        ),
    ]
