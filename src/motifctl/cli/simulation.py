"""The commands that simulate: simulate, validate, course and equations."""

from pathlib import Path
from typing import Annotated, Literal, Unpack

import typer

import motifctl
from motifctl.cli.job import Job, command
from motifctl.cli.ode import Continuous, Kinetic, spread
from motifctl.cli.options import (
    Joined,
    Model,
    OptionalTarget,
    Score,
    Seed,
    Target,
    Threads,
    output_option,
)
from motifctl.cli.question import Updating, Variants
from motifctl.formats.files import PICTURES, TABLES, check_output
from motifctl.model.options import ValidationOptions
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import Result

Hold = Annotated[
    Joined,
    typer.Option(
        metavar="SPACE", help="Hold nodes or edges: 'A=1,B->C=0'. With --ode, also A=0.2."
    ),
]
Release = Annotated[bool, typer.Option("--release", help="Short for --duration temporary.")]
Duration = Annotated[
    Literal["permanent", "temporary", "instant"] | None,
    typer.Option(
        metavar="permanent|temporary|instant",
        help="Hold for the whole run (the default); release at its end and run as long again;"
        " or only set the first state.",
    ),
]
Start = Annotated[
    Joined,
    typer.Option(
        metavar="SPACE|NAME",
        help="Start from these node states, a phenotype, a saved start, attractor:N, or file for"
        " the chances in the model's file. Default: at random.",
    ),
]
Runs = Annotated[
    int | None,
    typer.Option(metavar="N", help="Runs. Default: 100,000; with --ode, 25,000; with osc, 2,000."),
]
Steps = Annotated[int | None, typer.Option(metavar="N", help="Updates in a run. Default: 50,000.")]
Nodes = Annotated[Joined, typer.Option(metavar="A,B", help="The nodes to show.")]


@command
@spread
def simulate(
    job: Job,
    model: Model,
    target: OptionalTarget = None,
    nodes: Annotated[
        Joined, typer.Option(metavar="A,B", help="Count how these nodes end. Needs no target.")
    ] = None,
    score: Score = None,
    hold: Hold = None,
    release: Release = False,
    duration: Duration = None,
    start: Start = None,
    runs: Runs = None,
    steps: Steps = None,
    seed: Seed = 0,
    workers: Threads = None,
    variants: Variants = None,
    update: Updating = "asynchronous",
    output: Annotated[
        list[Path] | None,
        output_option("Save the table as .csv or .tsv, or bars for --nodes as .svg, .png or .pdf."),
    ] = None,
    *,
    continuous: Continuous,
) -> Result:
    """Estimate how often a run ends in the target, or how some nodes end."""
    from motifctl.views.distribution import drawable

    tables = [path for path in output or () if path.suffix.lower() in TABLES]
    pictures = [path for path in output or () if path not in tables]
    for path in tables:
        job.check_table(path)
    for path in pictures:
        check_output(path, "a simulation", *TABLES, *PICTURES)
        if nodes is None:
            raise InputError("a picture shows how some nodes end: name them with --nodes A,B")
    result = job.ask(motifctl.simulate, **continuous.arguments(job.network))
    for path in tables:
        job.save(result, path)
    for path in pictures:
        if drawable(result):
            motifctl.draw_distribution(result, path)
            job.output.remark(f"the bars are in {path}")
        else:
            job.output.remark(f"{path} is not written, as no run was finished")
    return result


@command
@spread
def validate(  # type: ignore[misc]  # its own --start may be repeated, as that of simulate
    job: Job,
    model: Model,
    target: Target,
    hold: Annotated[
        Joined, typer.Option(metavar="SPACE", help="Test this hold of your own too.")
    ] = None,
    release: Annotated[
        bool, typer.Option("--release", help="Implied: every hold is also tested with release.")
    ] = False,
    start: Start = None,
    method: Annotated[
        Literal["motif", "exact"], typer.Option(help="What finds the control and blocking sets.")
    ] = "motif",
    runs: Runs = None,
    steps: Steps = None,
    seed: Seed = 0,
    workers: Threads = None,
    *,
    continuous: Continuous,
    **options: Unpack[ValidationOptions],
) -> Result:
    """Simulate the target's control sets and blocking states, held and released.

    Exact sets are proven for --duration. Every hold is simulated as permanent and as temporary.
    """
    return job.listed(motifctl.validate, **continuous.arguments(job.network))


@command
@spread
def course(
    job: Job,
    model: Model,
    nodes: Nodes = None,
    hold: Hold = None,
    release: Release = False,
    duration: Duration = None,
    start: Start = None,
    runs: Annotated[
        int | None, typer.Option(metavar="N", help="Runs to average. Default: 1,000.")
    ] = None,
    steps: Annotated[
        int | None, typer.Option(metavar="N", help="Updates in a run. Default: 30 per node.")
    ] = None,
    points: Annotated[int, typer.Option(metavar="N", help="The number of times sampled.")] = 101,
    seed: Seed = 0,
    workers: Threads = None,
    output: Annotated[list[Path] | None, output_option("Save as .csv, .png, .svg or .pdf.")] = None,
    update: Updating = "asynchronous",
    *,
    continuous: Continuous,
) -> Result:
    """Follow the mean level of nodes over time, with and without a hold."""
    from motifctl.views.course import check_course_path, save_course

    for path in output or ():
        check_course_path(path)
    result = job.ask(motifctl.time_course, **continuous.arguments(job.network))
    for path in output or ():
        if result.complete:
            save_course(result, path)
        else:
            job.output.remark(f"{path} is not written, as the result is partial")
    return result


@command
@spread
def equations(
    job: Job,
    model: Model,
    nodes: Nodes = None,
    latex: Annotated[bool, typer.Option("--latex", help="Write LaTeX.")] = False,
    seed: Seed = 0,
    *,
    kinetic: Kinetic,
) -> Result:
    """Write out the model's differential equations: its normalised HillCubes."""
    return job.ask(motifctl.equations, ode=motifctl.Ode(**kinetic.settings(job.network)))
