"""The commands that run many tasks: screen and batch."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import motifctl
from motifctl.cli.job import Job, Options, command
from motifctl.cli.options import Forbid, Json, Model, Only, Seed, Target
from motifctl.cli.output import Output
from motifctl.runtime.budget import Budget
from motifctl.runtime.result import Result

Workers = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="Tasks at a time. Default: one per core, or all that a cluster takes."
    ),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at tcp://HOST:8786.")
]


def _output(metavar: str) -> object:
    help = "Write each row there as it finishes. A rerun resumes from it."
    return typer.Option("--output", "-o", metavar=metavar, help=help)


@command
def screen(
    job: Job,
    model: Model,
    target: Target,
    size: Annotated[
        Literal[1, 2], typer.Option(metavar="1|2", help="Hold single nodes, or pairs.")
    ] = 1,
    forbid: Forbid = None,
    only: Only = None,
    runs: Annotated[
        int, typer.Option(metavar="N", help="Simulated runs for each hold; 0 for proofs alone.")
    ] = 1000,
    steps: Annotated[int, typer.Option(metavar="N", help="Updates in a run.")] = 50_000,
    seed: Seed = 0,
    task_timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="The time for each hold.")
    ] = 60,
    workers: Workers = None,
    scheduler: Scheduler = None,
    output: Annotated[Path | None, _output("FILE.csv")] = None,
) -> Result:
    """Try every knock-out and activation against a target, by proof and by simulation.

    --timeout is for the whole screen, --max-memory for each process, --limit for the holds tried.
    """
    return motifctl.screen(
        job.load(model),
        target,
        size=size,
        forbid=forbid,
        only=only,
        runs=runs,
        steps=steps,
        seed=seed,
        output=output,
        workers=workers,
        scheduler=scheduler,
        task_timeout=task_timeout,
        task_memory=_task_memory(job.options),
        limit=job.limit,
        budget=job.budget,
    )


def batch(
    context: typer.Context,
    words: Annotated[
        list[str],
        typer.Argument(
            metavar="COMMAND PATH... [ITS OPTIONS]",
            help="An analysis, then model files or folders, then that analysis's own options.",
        ),
    ],
    workers: Workers = None,
    scheduler: Scheduler = None,
    output: Annotated[Path | None, _output("FILE.jsonl")] = None,
    timeout: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The time for each model.")
    ] = None,
    max_memory: Annotated[
        str | None, typer.Option(metavar="SIZE", help="The memory for each model: 500M, 4G.")
    ] = None,
    json: Json = False,
) -> None:
    """Run any analysis on many models.

    For example: motifctl batch attractors models/ --inputs 1 --timeout 60 -o attractors.jsonl
    """
    from motifctl.cli.subcommand import read_subcommand

    analysis, paths = read_subcommand(words)
    printer = Output(json=json)
    for note in context.obj:
        printer.remark(note)
    budget = Budget(progress=printer.progress)

    def compute() -> Result:
        return motifctl.batch(
            analysis,
            paths,
            output=output,
            workers=workers,
            scheduler=scheduler,
            task_timeout=timeout,
            task_memory=_task_memory(Options(max_memory=max_memory)),
            budget=budget,
        )

    raise typer.Exit(printer.deliver(compute, budget))


def _task_memory(options: Options) -> int | None:
    return None if options.max_memory is None else options.memory
