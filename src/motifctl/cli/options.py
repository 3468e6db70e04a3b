"""The arguments and options that several commands take, each declared once."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias

import typer

from motifctl.model.stochastic import FILE

if TYPE_CHECKING:
    Joined: TypeAlias = str | None
else:  # the parser lets such an option be repeated, and `command` joins its values into one text
    Joined = list[str] | None

Model = Annotated[
    str,
    typer.Argument(
        metavar="MODEL",
        help="A model file, - for standard input, or a bundled model such as tlgl or th.",
    ),
]
_TARGET = typer.Option(
    metavar="TARGET",
    help="The fate: node states (A=1,B=0), a formula ('A | !B'), A=osc, steady,"
    " a phenotype's name, attractor:N or oscillation:N.",
)
Target = Annotated[str, _TARGET]
OptionalTarget = Annotated[str | None, _TARGET]

Engine = Annotated[
    Literal["auto", "asp", "sat", "cycles"],
    typer.Option(help="What finds the motifs. All give the same answer."),
]
MaxCycle = Annotated[
    int | None, typer.Option(metavar="L", help="The cycle method's cutoff on a cycle's length.")
]
MaxUnion = Annotated[
    int | None, typer.Option(metavar="L", help="The cycle method's cutoff on a union's size.")
]

Seed = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same result.")]
Rates = Annotated[
    str | None,
    typer.Option(
        metavar="file|TABLE",
        callback=lambda word: word if word in (None, FILE) else Path(word),
        help="Simulate in continuous time: with a MaBoSS model's own rates (file),"
        " or a table of node, up and down.",
    ),
]
Until = Annotated[
    float | None,
    typer.Option(
        metavar="T",
        help="The time at which a run ends, or a hold is released."
        " Default with --rates: the model's max_time; for the ODE: 15.",
    ),
]
Threads = Annotated[int | None, typer.Option(metavar="N", help="Threads. Default: one per core.")]

Caption = Annotated[
    bool, typer.Option("--caption/--no-caption", help="Put a title and a key under the picture.")
]

Workers = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="Processes to use. Default: one per core, or the whole cluster."
    ),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at tcp://HOST:8786.")
]

Score = Annotated[
    str | None,
    typer.Option(
        metavar="SUM|FILE",
        callback=lambda word: Path(word) if word and os.path.isfile(word) else word,
        help="A weighted sum of nodes, like 'A - 0.5*B', or a table of nodes and weights.",
    ),
]


def output_option(help: str, metavar: str = "FILE") -> Any:
    """Return the `-o` of a command that writes more than the usual table, or something else."""
    return typer.Option("--output", "-o", metavar=metavar, help=help)
