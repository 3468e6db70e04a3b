"""The command that checks the engines against each other."""

import os
from typing import Annotated

import typer

import motifctl
from motifctl.cli.job import Job, command
from motifctl.cli.options import MaxCycle, MaxUnion
from motifctl.runtime.result import Result


@command
def crosscheck(
    job: Job,
    model: Annotated[
        str, typer.Argument(metavar="MODEL", help="A model file, a bundled model or a folder.")
    ],
    target: Annotated[
        str | None,
        typer.Option(
            metavar="TARGET", help="Also check this target's control sets by certificates."
        ),
    ] = None,
    max_cycle: MaxCycle = None,
    max_union: MaxUnion = None,
    model_timeout: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="The time for each model. Default in a folder: 60."),
    ] = None,
) -> Result:
    """Compute the same answers by independent methods, and compare them.

    With --limit N, control sets are compared for N leaves only.
    """
    options, is_folder = job.options, os.path.isdir(model)
    return job.ask(
        motifctl.crosscheck,
        source=model if is_folder else job.network,  # loading applies --set and --inputs
        hold=",".join(options.settings or ()) if is_folder else "",
        inputs=options.inputs if is_folder else None,
        format=options.format,
    )
