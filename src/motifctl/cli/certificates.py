"""The command that checks a certificate."""

from pathlib import Path
from typing import Annotated

import typer

import motifctl
from motifctl.cli.job import Job, command
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import Result


@command
def verify(
    job: Job,
    model: Annotated[
        str,
        typer.Argument(
            metavar="MODEL", help="The model that it should be about.", show_default=False
        ),
    ] = "",
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="What --certificate has written.")
    ] = None,
    checker: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.py",
            help="Write the checker, which needs only Python, to send along. Needs no MODEL.",
        ),
    ] = None,
) -> Result:
    """Check the proofs in a certificate, and that its rules are the model's."""
    if file is None and (model or checker is None):
        raise InputError("give a model and a certificate: verify MODEL FILE")
    if checker is not None:
        job.check_unused(checker)
        motifctl.save_checker(checker)
        job.output.remark(f"the checker is in {checker}; run it as: python {checker} CERTIFICATE")
    if file is None:
        return Result()
    return job.ask(motifctl.verify, certificate=file)
