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
        metavar="SPACE|NAME", help="Node states like A=1,B=0, a phenotype's name, or attractor:N."
    ),
]

Engine = Annotated[
    Literal["auto", "asp", "sat", "cycles"],
    typer.Option(help="What finds the motifs. auto is asp (clingo), with shortcuts."),
]
MaxCycle = Annotated[
    int | None, typer.Option(metavar="L", help="The cycle method's cutoff on a cycle's length.")
]
MaxUnion = Annotated[
    int | None, typer.Option(metavar="L", help="The cycle method's cutoff on a union's size.")
]

Forbid = Annotated[
    list[str] | None, typer.Option(metavar="A,B=1", help="Nodes or states never to hold.")
]
Only = Annotated[
    list[str] | None, typer.Option(metavar="A,B=0", help="The only nodes or states to hold.")
]

Seed = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same result.")]
Threads = Annotated[int | None, typer.Option(metavar="N", help="Threads. Default: one per core.")]

# For the commands that take no model, and so only these of the common options.
Timeout = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Stop then, and print what is known.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
