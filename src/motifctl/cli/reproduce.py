"""The command that recomputes the paper's tables."""

from typing import Annotated

import typer

import motifctl
from motifctl.cli.job import Job, command
from motifctl.cli.options import Seed, Threads
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import Result


@command
def reproduce(
    job: Job,
    table: Annotated[
        list[str] | None,
        typer.Option(metavar="1,2,S1...S7", help="The tables to compute. Default: all."),
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Make few runs.")] = False,
    full: Annotated[bool, typer.Option("--full", help="Make as many runs as the paper.")] = False,
    seed: Seed = 0,
    workers: Threads = None,
) -> Result:
    """Compute the paper's tables, and print them beside its own values."""
    if quick and full:
        raise InputError("choose --quick or --full, not both")
    effort = "quick" if quick else "full" if full else "standard"
    return job.ask(motifctl.reproduce, tables=table or None, effort=effort)
