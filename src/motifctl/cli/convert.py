"""The command that writes a model in another format."""

import os
from typing import Annotated

import typer

import motifctl
from motifctl.cli.job import Job, command
from motifctl.cli.options import Model
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import Result


@command
def convert(
    job: Job,
    model: Model,
    out: Annotated[
        str,
        typer.Argument(metavar="OUT", help="A .bnet, .booleannet, .aeon, .sbml or .bnd file."),
    ],
    to: Annotated[
        str | None, typer.Option(metavar="NAME", help="The format, if not that of OUT's extension.")
    ] = None,
) -> Result:
    """Write the model in another format, with its phenotypes beside it."""
    if out == "-":
        raise InputError("OUT must be the name of a file")
    if os.path.isfile(model) and os.path.isfile(out) and os.path.samefile(model, out):
        raise InputError("OUT is the model itself, whose comments would be lost", path=out)
    return motifctl.save(job.network, out, format=to)
