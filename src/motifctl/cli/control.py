"""Commands on how to steer a network."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal, Unpack, cast

import typer

import motifctl
from motifctl.cli.job import Job, command
from motifctl.cli.options import (
    Caption,
    Engine,
    Joined,
    MaxCycle,
    MaxUnion,
    Model,
    Scheduler,
    Target,
    Workers,
    output_option,
)
from motifctl.cli.question import Variants
from motifctl.model.options import ControlOptions, ResistanceOptions, SetOptions, TestOptions
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import Result

_ROWS = 1000

Expand = Annotated[
    bool, typer.Option("--expand", help="List every set. Otherwise similar ones share a row.")
]

Certificate = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", writable=True, help="Save a proof, to check with motifctl verify."
    ),
]

_PICKED = " Options that need the exact method select it."


@command
def control(
    job: Job,
    model: Model,
    target: Target,
    method: Annotated[
        Literal["motif", "exact", "fvs"],
        typer.Option(
            help="motif: the paper's method. exact: every minimal hold. "
            "fvs: a feedback vertex set." + _PICKED
        ),
    ] = "motif",
    engine: Engine = "auto",
    max_cycle: MaxCycle = None,
    max_union: MaxUnion = None,
    certificate: Certificate = None,
    expand: Expand = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    **options: Unpack[ControlOptions],
) -> Result:
    """Find the sets of nodes to hold so that the network must reach a target."""
    if certificate is not None:
        job.check_unused(certificate)
    return _searched(job, motifctl.control_sets, expand, workers, scheduler)


@command
def block(
    job: Job,
    model: Model,
    target: Target,
    method: Annotated[
        Literal["motif", "exact"],
        typer.Option(
            help="motif: the paper's candidates, each tested. "
            "exact: every minimal hold that blocks." + _PICKED
        ),
    ] = "motif",
    expand: Expand = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    **options: Unpack[ControlOptions],
) -> Result:
    """Find the nodes to hold so that the network cannot stay in a target."""
    return _searched(job, motifctl.blocking_states, expand, workers, scheduler)


@command
def resist(
    job: Job,
    model: Model,
    target: Target,
    hold: Annotated[
        Joined, typer.Option(metavar="SPACE", help="The treatment: node states, or drugs.")
    ] = None,
    max_size: Annotated[int, typer.Option(metavar="K", help="At most K mutations in a set.")] = 1,
    expand: Expand = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    **options: Unpack[ResistanceOptions],
) -> Result:
    """Find the mutations under which a treatment no longer forces a target.

    A mutation is a permanent hold on any node but those of the treatment and of the target.
    -o FILE.csv saves them as a table for --variants.
    """
    return job.ask(motifctl.resist, hold=hold or "", checkpoint=job.output.keep)


def _searched(
    job: Job, search: Callable[..., Any], expand: bool, workers: int | None, scheduler: str | None
) -> Result:
    """Run a search for sets. Families keep the table of a bounded one short, so that is not cut."""
    if "max-size" in job.given and not expand:
        result = job.ask(search, checkpoint=job.output.keep)
    else:
        result = job.listed(search, _ROWS, checkpoint=job.output.keep)
    if result.method != "exact" and (scheduler is not None or (workers or 1) > 1):
        job.output.remark(
            f"the {result.method} method runs in one process; the exact one uses workers"
        )
    return cast(Result, result)


@command
def check(
    job: Job,
    model: Model,
    target: Target,
    hold: Annotated[
        Joined,
        typer.Option(metavar="SPACE", help="The nodes, edges or drugs to hold: 'A=1,B->C=0'."),
    ] = None,
    transient: Annotated[
        bool, typer.Option("--transient", help="Exit with 1 also if it fails after release.")
    ] = False,
    environments: Annotated[
        bool,
        typer.Option("--environments", help="Also say in which settings of the inputs it works."),
    ] = False,
    blocks: Annotated[
        bool, typer.Option("--blocks", help="Test that no attractor meets the target.")
    ] = False,
    variants: Variants = None,
    minimal: Annotated[
        bool, typer.Option("--minimal", help="Also say whether a smaller part of the hold works.")
    ] = False,
    certificate: Certificate = None,
    **options: Unpack[TestOptions],
) -> Result:
    """Prove or refute that an intervention forces a target, while held and after release."""
    if certificate is not None:
        job.check_unused(certificate)
    return job.ask(motifctl.check, hold=hold or "")


@command
def route(
    job: Job,
    model: Model,
    start: Annotated[
        str, typer.Option(metavar="attractor:N", help="The attractor that the cell is in now.")
    ],
    target: Target,
    duration: Annotated[
        Literal["temporary", "instant"],
        typer.Option(help="Hold until the network has settled, or only for an instant."),
    ] = "temporary",
    steps: Annotated[int | None, typer.Option(metavar="S", help="At most S steps.")] = None,
    output: Annotated[
        Path | None, output_option("A picture (.svg, .png, .pdf) or a table (.csv).")
    ] = None,
    caption: Caption = True,
    **options: Unpack[SetOptions],
) -> Result:
    """Find the cheapest chains of interventions from one attractor, through others, to a target."""
    table, drawing = job.table_or_graph(output)
    if not (drawing or caption):
        raise InputError("--no-caption is for a picture: give -o FILE.svg")
    result = (job.ask if table else job.listed)(motifctl.route)
    if table:
        job.save(result, table)
    elif drawing:
        for note in job.ask(motifctl.draw_routes, routes=result, path=drawing).notes:
            job.output.remark(note)
    return result


@command
def explain(
    job: Job,
    model: Model,
    target: Annotated[
        str | None,
        typer.Option(metavar="TARGET", help="Also explain how motifs commit to this target."),
    ] = None,
) -> Result:
    """Show what drives and sustains each motif, and which motifs decide a target."""
    return job.listed(motifctl.explain, _ROWS)
