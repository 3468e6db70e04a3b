"""Commands that write a picture or a report."""

import shlex
from pathlib import Path
from typing import Annotated, Literal, Unpack

import typer

import motifctl
from motifctl.cli.job import Job, command
from motifctl.cli.options import Caption, Model, Rates, Seed, Until, output_option
from motifctl.model.options import ControlOptions, is_chosen
from motifctl.runtime.result import Result


@command
def draw(
    job: Job,
    model: Model,
    output: Annotated[Path, output_option("A .svg, .png, .pdf, .dot or .graphml file.")],
    expanded: Annotated[
        bool, typer.Option("--expanded", help="The expanded network: a vertex for each state.")
    ] = False,
    caption: Caption = True,
) -> Result:
    """Draw the network, with its stable motifs in colour."""
    return job.ask(motifctl.draw, path=output)


@command
def report(
    job: Job,
    model: Model,
    output: Annotated[Path, output_option("The .html file to write.")],
    target: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SPACE|NAME",
            help="A fate to control; may be repeated. Default: the model's phenotypes.",
        ),
    ] = None,
    experiments: Annotated[
        Path | None,
        typer.Option(metavar="TABLE", help="Also compare the model with these experiments."),
    ] = None,
    method: Annotated[
        Literal["motif", "exact"],
        typer.Option(help="motif: the paper's method. exact: every minimal hold."),
    ] = "motif",
    runs: Annotated[
        int | None, typer.Option(metavar="N", help="Simulated runs for each hold. Default: 1,000.")
    ] = None,
    rates: Rates = None,
    until: Until = None,
    seed: Seed = 0,
    **options: Unpack[ControlOptions],
) -> Result:
    """Write one HTML file with the model's fates, motifs and interventions, to send to others."""
    # The file's own name is left out, so that equal reports are equal bytes.
    words = ["motifctl", "report", model]
    chosen = {"method": method} if is_chosen(method) else {}  # "motif" differs from no choice
    for flag, given in {**job.given, **chosen}.items():
        for value in given if isinstance(given, list | tuple) else [given]:
            if flag not in ("output", "json"):
                words += [f"--{flag}"] if value is True else [f"--{flag}", str(value)]
    again = shlex.join([*words, "-o", "report.html"])
    limit = job.options.limit  # to a report, 0 is not the same as none
    return job.ask(motifctl.report, path=output, targets=target, limit=limit, command=again)
