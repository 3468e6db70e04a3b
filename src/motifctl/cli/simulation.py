"""The commands that simulate: simulate, validate, course and equations."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import motifctl
from motifctl.cli.control import MaxSize, MinRobustness
from motifctl.cli.job import Job, command
from motifctl.cli.ode import Continuous, Kinetic, spread
from motifctl.cli.options import Forbid, Indirect, Knockouts, Model, On, Only, Seed, Target, Threads
from motifctl.runtime.result import Result

Hold = Annotated[
    list[str] | None,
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
    list[str] | None,
    typer.Option(
        metavar="SPACE|NAME",
        help="Start from these node states, a phenotype or attractor:N. Default: at random.",
    ),
]
Runs = Annotated[
    int | None,
    typer.Option(metavar="N", help="Runs. Default: 100,000; with --ode, 25,000; with osc, 2,000."),
]
Steps = Annotated[int | None, typer.Option(metavar="N", help="Updates in a run. Default: 50,000.")]
Nodes = Annotated[list[str] | None, typer.Option(metavar="A,B", help="The nodes to show.")]


@command
@spread
def simulate(
    job: Job,
    model: Model,
    target: Target,
    hold: Hold = None,
    release: Release = False,
    duration: Duration = None,
    start: Start = None,
    runs: Runs = None,
    steps: Steps = None,
    seed: Seed = 0,
    workers: Threads = None,
    *,
    continuous: Continuous,
) -> Result:
    """Estimate how often a run ends in the target, with a hold or without."""
    network = job.load(model)
    return motifctl.simulate(
        network,
        target,
        hold=_joined(hold),
        release=release,
        duration=duration,
        start=_joined(start),
        runs=runs,
        steps=steps,
        seed=seed,
        workers=workers,
        ode=continuous.model(network),
        budget=job.budget,
    )


@command
@spread
def validate(
    job: Job,
    model: Model,
    target: Target,
    hold: Annotated[
        list[str] | None, typer.Option(metavar="SPACE", help="Test this hold of your own too.")
    ] = None,
    release: Annotated[
        bool, typer.Option("--release", help="Implied: every hold is also tested with release.")
    ] = False,
    start: Start = None,
    duration: Annotated[
        Literal["permanent", "temporary", "instant"],
        typer.Option(
            metavar="permanent|temporary|instant",
            help="What exact sets must be proven for. Holds are always simulated as permanent"
            " and as temporary; instant adds a column.",
        ),
    ] = "permanent",
    method: Annotated[
        Literal["motif", "exact"], typer.Option(help="What finds the control and blocking sets.")
    ] = "motif",
    max_size: MaxSize = None,
    forbid: Forbid = None,
    only: Only = None,
    knockouts: Knockouts = False,
    indirect: Indirect = False,
    on: On = "nodes",
    min_robustness: MinRobustness = None,
    runs: Runs = None,
    steps: Steps = None,
    seed: Seed = 0,
    workers: Threads = None,
    *,
    continuous: Continuous,
) -> Result:
    """Simulate the target's control sets and blocking states, held and released."""
    network = job.load(model)
    return job.listed(
        lambda limit: motifctl.validate(
            network,
            target,
            hold=_joined(hold),
            start=_joined(start),
            duration=duration,
            method=method,
            max_size=max_size,
            forbid=forbid,
            only=only,
            knockouts=knockouts,
            indirect=indirect,
            on=on,
            min_robustness=min_robustness,
            runs=runs,
            steps=steps,
            seed=seed,
            workers=workers,
            ode=continuous.model(network),
            limit=limit,
            budget=job.budget,
        )
    )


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
    output: Annotated[
        list[Path] | None,
        typer.Option("--output", "-o", metavar="FILE", help="Save as .csv, .png, .svg or .pdf."),
    ] = None,
    *,
    continuous: Continuous,
) -> Result:
    """Follow the mean level of nodes over time, with and without a hold."""
    from motifctl.views.course import check_course_path, save_course

    for path in output or ():
        check_course_path(path)
    network = job.load(model)
    result = motifctl.time_course(
        network,
        _joined(nodes),
        hold=_joined(hold),
        release=release,
        duration=duration,
        start=_joined(start),
        runs=runs,
        steps=steps,
        points=points,
        seed=seed,
        workers=workers,
        ode=continuous.model(network),
        budget=job.budget,
    )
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
    network = job.load(model)
    return motifctl.equations(
        network,
        nodes=_joined(nodes),
        ode=motifctl.Ode(**kinetic.settings(network)),
        seed=seed,
        latex=latex,
        limit=job.limit,
        budget=job.budget,
    )


def _joined(repeated: list[str] | None) -> str | None:
    """Return the values of a repeated option as one list, so that none is lost."""
    return ",".join(repeated) if repeated else None
