"""The arguments and options that several commands take, each declared once."""

from typing import Annotated, Literal

import typer

Model = Annotated[
    str,
    typer.Argument(
        metavar="MODEL",
        help="A model file, - for standard input, or a bundled model such as tlgl or th.",
    ),
]
Target = Annotated[
    str,
    typer.Option(
        metavar="TARGET",
        help="The fate: node states (A=1,B=0), a formula ('A | !B'), A=osc, a phenotype's name,"
        " attractor:N or oscillation:N.",
    ),
]
Start = Annotated[
    str | None,
    typer.Option(
        metavar="SPACE|NAME",
        help="Start from these node states, a phenotype or attractor:N. Default: from every state.",
    ),
]
Duration = Annotated[
    Literal["permanent", "temporary", "instant"],
    typer.Option(
        metavar="permanent|temporary|instant",
        help="Hold for ever, until the network has settled, or only for an instant.",
    ),
]

Engine = Annotated[
    Literal["auto", "asp", "sat", "cycles"],
    typer.Option(help="What finds the motifs. auto is sat for small components, and else asp."),
]
MaxCycle = Annotated[
    int | None, typer.Option(metavar="L", help="The cycle method's cutoff on a cycle's length.")
]
MaxUnion = Annotated[
    int | None, typer.Option(metavar="L", help="The cycle method's cutoff on a union's size.")
]

Forbid = Annotated[
    list[str] | None, typer.Option(metavar="A,B=1", help="Nodes, states or edges never to hold.")
]
Only = Annotated[
    list[str] | None, typer.Option(metavar="A,B=0", help="The only nodes, states or edges to hold.")
]
Knockouts = Annotated[bool, typer.Option("--knockouts", help="Hold nodes at 0 only.")]
Indirect = Annotated[bool, typer.Option("--indirect", help="Do not hold the target's own nodes.")]
On = Annotated[
    Literal["nodes", "edges", "both"],
    typer.Option(
        metavar="nodes|edges|both",
        help="What may be held. The edge hold 'A->B=0' makes the rule of B read A as 0.",
    ),
]

Seed = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same result.")]
Threads = Annotated[int | None, typer.Option(metavar="N", help="Threads. Default: one per core.")]

Caption = Annotated[
    bool, typer.Option("--caption/--no-caption", help="Put a title and a key under the picture.")
]
