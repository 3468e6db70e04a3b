"""The flag of each option of the control question, which `model/options.py` declares in groups."""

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
        help="Versions of the model: a table, a model file or a folder of them; may be repeated.",
    ),
]
Updating = Annotated[
    Update,
    Option(metavar="NAME", help="One node at a time (asynchronous), or all at once (synchronous)."),
]


class Flags:
    """A command with `**options` gets those of these flags that are in its group."""

    max_size: Annotated[int | None, Option(metavar="K", help="At most K nodes or edges in a hold.")]
    forbid: Annotated[
        list[str] | None, Option(metavar="A,B=1", help="Nodes, states or edges never to hold.")
    ]
    only: Annotated[
        list[str] | None, Option(metavar="A,B=0", help="The only nodes, states or edges to hold.")
    ]
    knockouts: Annotated[bool, Option("--knockouts", help="Hold nodes at 0 only.")]
    indirect: Annotated[bool, Option("--indirect", help="Do not hold the target's own nodes.")]
    on: Annotated[
        On,
        Option(
            metavar="nodes|edges|both",
            help="What may be held. The edge hold 'A->B=0' makes the rule of B read A as 0.",
        ),
    ]
    costs: Annotated[
        Path | None,
        Option(metavar="FILE", help="A CSV of node, optional state, and cost (default 1)."),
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
            help="Judge by attractors (asynchronous), or weakly by trap-spaces or fixed-points.",
        ),
    ]
    update: Updating
    min_robustness: Annotated[
        float | None,
        Option(metavar="R", help="Holds need work only in this share of the inputs' settings."),
    ]
    variants: Variants
    min_share: Annotated[
        float | None,
        Option(metavar="R", help="Holds need work only in this share of the variants. Default: 1."),
    ]
