"""Commands on what a network can do."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer

import motifctl
from motifctl.cli.job import Job, command
from motifctl.cli.options import Engine, MaxCycle, MaxUnion, Model
from motifctl.model.space import format_space
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import Result, gravest

Count = Annotated[bool, typer.Option("--count", help="Count them without listing.")]


@command
def info(job: Job, model: Model) -> Result:
    """Show a model's nodes, inputs, constants and phenotypes."""
    return motifctl.network_info(job.load(model))


@command
def motifs(
    job: Job,
    model: Model,
    all: Annotated[
        bool, typer.Option("--all", help="Those of the whole diagram, not only of its root.")
    ] = False,
    engine: Engine = "auto",
    max_cycle: MaxCycle = None,
    max_union: MaxUnion = None,
) -> Result:
    """List the stable motifs: node states that, once reached, sustain themselves."""
    network = job.load(model)
    return job.listed(
        lambda limit: motifctl.stable_motifs(
            network,
            all=all,
            engine=engine,
            max_cycle=max_cycle,
            max_union=max_union,
            limit=limit,
            budget=job.budget,
        )
    )


@command
def traps(
    job: Job,
    model: Model,
    kind: Annotated[
        Literal["minimal", "fixed", "all"],
        typer.Option(help="Minimal trap spaces, fixed points, or all trap spaces."),
    ] = "minimal",
    within: Annotated[
        list[str] | None, typer.Option(metavar="SPACE", help="Only those inside this space.")
    ] = None,
    count: Count = False,
) -> Result:
    """List trap spaces, the paper's partial fixed points."""
    network = job.load(model)
    return job.listed(
        lambda limit: motifctl.trap_spaces(
            network,
            kind=kind,
            within=network.space(*within or ()),
            count=count,
            limit=limit,
            spill=lambda space: job.output.stream("spaces", space, partial(format_space, space)),
            budget=job.budget,
        )
    )


@command
def diagram(
    job: Job,
    model: Model,
    attractors: Annotated[
        bool, typer.Option("--attractors", help="Also find attractors that avoid the motifs.")
    ] = False,
    compact: Annotated[
        bool,
        typer.Option("--compact", help="In JSON too, give a large product by its parts alone."),
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Draw it: .svg, .png, .pdf, .dot or .graphml."
        ),
    ] = None,
    target: Annotated[
        str | None,
        typer.Option(
            metavar="SPACE|NAME", help="In the picture, pick out the paths to this target."
        ),
    ] = None,
    engine: Engine = "auto",
    max_cycle: MaxCycle = None,
    max_union: MaxUnion = None,
) -> Result:
    """Show the succession diagram: which motif can follow which, and where they end."""
    network = job.load(model)
    if target is not None and output is None:
        raise InputError("--target picks out paths in a picture: give -o FILE too")
    if output is not None:
        from motifctl.views.pictures import check_picture_path

        check_picture_path(output)
    result = job.listed(
        lambda limit: motifctl.succession_diagram(
            network,
            attractors=attractors,
            compact=compact or not job.output.json,
            engine=engine,
            max_cycle=max_cycle,
            max_union=max_union,
            limit=limit,
            budget=job.budget,
        ),
        rows=1000,
    )
    if output is None:
        return result
    picture = motifctl.draw_diagram(network, result, output, target=target, budget=job.budget)
    for note in picture.notes:
        job.output.remark(note)
    return replace(result, stopped=gravest([result.stopped, picture.stopped]))


@command
def attractors(job: Job, model: Model, count: Count = False) -> Result:
    """List every attractor under asynchronous updating, with proof."""
    network = job.load(model)
    return job.listed(
        lambda limit: motifctl.attractors(
            network,
            count=count,
            limit=limit,
            spill=lambda one: job.output.stream(
                "attractors", one, partial(format_space, one.fixed)
            ),
            budget=job.budget,
        )
    )
