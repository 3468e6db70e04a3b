"""Commands on how to steer a network."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import motifctl
from motifctl.cli.job import Job, command
from motifctl.cli.options import (
    Caption,
    Duration,
    Engine,
    Forbid,
    Indirect,
    Knockouts,
    MaxCycle,
    MaxUnion,
    Model,
    On,
    Only,
    Start,
    Target,
)
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import Result

_ROWS = 1000

MaxSize = Annotated[
    int | None, typer.Option(metavar="K", help="Only sets of at most K nodes or edges.")
]
CostFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A CSV of node, optional state, and cost (default 1)."),
]
MinRobustness = Annotated[
    float | None,
    typer.Option(metavar="R", help="Sets need work only in this share of the inputs' settings."),
]
Transient = Annotated[
    bool, typer.Option("--transient", help="Only holds that also work after release.")
]
Semantics = Annotated[
    Literal["asynchronous", "trap-spaces", "fixed-points"],
    typer.Option(
        metavar="NAME",
        help="Judge by attractors (asynchronous), or more weakly by trap-spaces or fixed-points.",
    ),
]


@command
def control(
    job: Job,
    model: Model,
    target: Target,
    method: Annotated[
        Literal["motif", "exact", "fvs"],
        typer.Option(help="The paper's method, every minimal hold, or a feedback vertex set."),
    ] = "motif",
    max_size: MaxSize = None,
    forbid: Forbid = None,
    only: Only = None,
    knockouts: Knockouts = False,
    indirect: Indirect = False,
    costs: CostFile = None,
    transient: Transient = False,
    min_robustness: MinRobustness = None,
    start: Start = None,
    duration: Duration = "permanent",
    on: On = "nodes",
    semantics: Semantics = "asynchronous",
    engine: Engine = "auto",
    max_cycle: MaxCycle = None,
    max_union: MaxUnion = None,
) -> Result:
    """Find the sets of nodes to hold so that the network must reach a target."""
    network = job.load(model)
    prices = None if costs is None else motifctl.load_costs(costs, network)
    return job.listed(
        lambda limit: motifctl.control_sets(
            network,
            target,
            method=method,
            max_size=max_size,
            forbid=forbid,
            only=only,
            knockouts=knockouts,
            indirect=indirect,
            costs=prices,
            transient=transient,
            min_robustness=min_robustness,
            start=start,
            duration=duration,
            on=on,
            semantics=semantics,
            engine=engine,
            max_cycle=max_cycle,
            max_union=max_union,
            limit=limit,
            budget=job.budget,
        ),
        _ROWS,
    )


@command
def block(
    job: Job,
    model: Model,
    target: Target,
    method: Annotated[
        Literal["motif", "exact"],
        typer.Option(help="The paper's candidates, or every minimal hold that is proven to block."),
    ] = "motif",
    max_size: MaxSize = None,
    forbid: Forbid = None,
    only: Only = None,
    knockouts: Knockouts = False,
    indirect: Indirect = False,
    costs: CostFile = None,
    transient: Transient = False,
    min_robustness: MinRobustness = None,
    start: Start = None,
    duration: Duration = "permanent",
    on: On = "nodes",
    semantics: Semantics = "asynchronous",
) -> Result:
    """Find the nodes to hold so that the network cannot stay in a target."""
    network = job.load(model)
    prices = None if costs is None else motifctl.load_costs(costs, network)
    return job.listed(
        lambda limit: motifctl.blocking_states(
            network,
            target,
            method=method,
            max_size=max_size,
            forbid=forbid,
            only=only,
            knockouts=knockouts,
            indirect=indirect,
            costs=prices,
            transient=transient,
            min_robustness=min_robustness,
            start=start,
            duration=duration,
            on=on,
            semantics=semantics,
            limit=limit,
            budget=job.budget,
        ),
        _ROWS,
    )


@command
def check(
    job: Job,
    model: Model,
    target: Target,
    hold: Annotated[
        list[str] | None,
        typer.Option(metavar="SPACE", help="The intervention, on nodes or edges: 'A=1,B->C=0'."),
    ] = None,
    transient: Annotated[
        bool, typer.Option("--transient", help="Exit with 1 also if it fails after release.")
    ] = False,
    environments: Annotated[
        bool,
        typer.Option("--environments", help="Also say in which settings of the inputs it works."),
    ] = False,
    start: Start = None,
    duration: Duration = "permanent",
    semantics: Semantics = "asynchronous",
) -> Result:
    """Prove or refute that an intervention forces a target, while held and after release."""
    network = job.load(model)
    return motifctl.check(
        network,
        target,
        network.intervention(*hold or ()),
        transient=transient,
        environments=environments,
        start=start,
        duration=duration,
        semantics=semantics,
        budget=job.budget,
    )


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
    max_size: Annotated[
        int | None, typer.Option(metavar="K", help="At most K nodes or edges in each step.")
    ] = None,
    steps: Annotated[int | None, typer.Option(metavar="S", help="At most S steps.")] = None,
    forbid: Forbid = None,
    only: Only = None,
    knockouts: Knockouts = False,
    indirect: Indirect = False,
    on: On = "nodes",
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="A picture (.svg, .png, .pdf) or a table (.csv)."
        ),
    ] = None,
    caption: Caption = True,
) -> Result:
    """Find the cheapest chains of interventions from one attractor, through others, to a target."""
    from motifctl.views.frames import TABLE_SUFFIXES

    network = job.load(model)
    is_table = output is not None and output.suffix.lower() in TABLE_SUFFIXES
    if output is not None and not is_table:
        from motifctl.views.pictures import check_picture_path

        check_picture_path(output)
    elif not caption:
        raise InputError("--no-caption is for a picture: give -o FILE.svg")
    elif output is not None:
        job.check_table(output)

    def find(limit: int | None) -> motifctl.Routes:
        return motifctl.route(
            network,
            start,
            target,
            duration=duration,
            max_size=max_size,
            steps=steps,
            forbid=forbid,
            only=only,
            knockouts=knockouts,
            indirect=indirect,
            on=on,
            limit=limit,
            budget=job.budget,
        )

    result = find(job.limit) if is_table else job.listed(find)
    if output is not None and is_table:
        job.save(result, output)
    elif output is not None:
        for note in motifctl.draw_routes(network, result, output, caption=caption).notes:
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
    network = job.load(model)
    return job.listed(
        lambda limit: motifctl.explain(network, target, limit=limit, budget=job.budget), _ROWS
    )
