"""Commands on how to steer a network."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import motifctl
from motifctl.cli.job import Job, command
from motifctl.cli.options import Engine, Forbid, MaxCycle, MaxUnion, Model, Only, Target
from motifctl.runtime.result import Result

_ROWS = 1000


@command
def control(
    job: Job,
    model: Model,
    target: Target,
    method: Annotated[
        Literal["motif", "exact", "fvs"],
        typer.Option(help="The paper's method, every minimal hold, or a feedback vertex set."),
    ] = "motif",
    max_size: Annotated[
        int | None, typer.Option(metavar="K", help="Only sets of at most K nodes.")
    ] = None,
    forbid: Forbid = None,
    only: Only = None,
    transient: Annotated[
        bool, typer.Option("--transient", help="Only holds that also work after release.")
    ] = False,
    costs: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A CSV of node, optional state, and cost (default 1)."),
    ] = None,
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
            costs=prices,
            transient=transient,
            engine=engine,
            max_cycle=max_cycle,
            max_union=max_union,
            limit=limit,
            budget=job.budget,
        ),
        _ROWS,
    )


@command
def block(job: Job, model: Model, target: Target) -> Result:
    """Find single node states that may keep the network from a target."""
    network = job.load(model)
    return job.listed(
        lambda limit: motifctl.blocking_states(network, target, limit=limit, budget=job.budget),
        _ROWS,
    )


@command
def check(
    job: Job,
    model: Model,
    target: Target,
    hold: Annotated[
        list[str] | None, typer.Option(metavar="SPACE", help="The intervention: A=1,B=0.")
    ] = None,
    transient: Annotated[
        bool, typer.Option("--transient", help="Exit with 1 also if it fails after release.")
    ] = False,
) -> Result:
    """Prove or refute that an intervention forces a target, while held and after release."""
    network = job.load(model)
    held = network.space(*hold or ())
    return motifctl.check(network, target, held, transient=transient, budget=job.budget)


@command
def explain(
    job: Job,
    model: Model,
    target: Annotated[
        str | None,
        typer.Option(metavar="SPACE|NAME", help="Also explain how motifs commit to this target."),
    ] = None,
) -> Result:
    """Show what drives and sustains each motif, and which motifs decide a target."""
    network = job.load(model)
    return job.listed(
        lambda limit: motifctl.explain(network, target, limit=limit, budget=job.budget), _ROWS
    )
