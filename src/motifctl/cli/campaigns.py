"""The commands that run many tasks: screen and batch."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal, Unpack

import typer

import motifctl
from motifctl.cli.job import Job, Options, command
from motifctl.cli.options import (
    Model,
    OptionalTarget,
    Rates,
    Scheduler,
    Score,
    Seed,
    Until,
    Workers,
    output_option,
)
from motifctl.cli.output import Output
from motifctl.formats.files import PICTURES, check_output
from motifctl.model.options import ScreenOptions
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import Result

_RESUMES = "Write each row there as it finishes. A rerun resumes from it."


@command
def screen(
    job: Job,
    model: Model,
    target: OptionalTarget = None,
    score: Score = None,
    size: Annotated[
        Literal[1, 2], typer.Option(metavar="1|2", help="Try single holds, or pairs.")
    ] = 1,
    runs: Annotated[
        int, typer.Option(metavar="N", help="Simulated runs for each hold; 0 for proofs alone.")
    ] = 1000,
    steps: Annotated[int, typer.Option(metavar="N", help="Updates in a run.")] = 50_000,
    rates: Rates = None,
    until: Until = None,
    seed: Seed = 0,
    task_timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="The time limit for each hold.")
    ] = 60,
    workers: Workers = None,
    scheduler: Scheduler = None,
    output: Annotated[
        Path | None,
        output_option(f"{_RESUMES} A picture's name is taken as --heat-map.", "FILE.csv"),
    ] = None,
    ranking: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.csv",
            writable=True,
            help="At the end, save the ranked table with all columns.",
        ),
    ] = None,
    heat_map: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            writable=True,
            help="Draw pairs, or holds by variants: .svg, .png or .pdf.",
        ),
    ] = None,
    **options: Unpack[ScreenOptions],
) -> Result:
    """Try every knock-out and activation against a target or a score.

    --timeout is for the whole screen, --max-memory for each process, --limit for the holds tried.
    """
    if output is not None and output.suffix.lower() in PICTURES:
        if heat_map is not None:
            raise InputError("-o and --heat-map both name a picture: give one, or -o FILE.csv")
        output, heat_map = None, output
    if ranking is not None:
        job.check_table(ranking)
    if heat_map is not None:
        if size != 2 and not options.get("variants"):
            raise InputError("a heat map shows pairs or variants: give --size 2, or --variants")
        check_output(heat_map, "a heat map", *PICTURES)
    result = job.ask(motifctl.screen, output=output, task_memory=_task_memory(job.options))
    if ranking is not None:
        job.save(replace(result, rows=result.ranked), ranking)
    if heat_map is not None and result.rows:
        motifctl.draw_screen(result, heat_map)
        job.output.remark(f"the heat map is in {heat_map}")
    elif heat_map is not None:
        job.output.remark(f"{heat_map} is not written, as there is no row to show")
    return result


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
    output: Annotated[Path | None, output_option(_RESUMES, "FILE.jsonl")] = None,
    timeout: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The time for each model.")
    ] = None,
    max_memory: Annotated[
        str | None, typer.Option(metavar="SIZE", help="The memory for each model: 500M, 4G.")
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Run any analysis on many models.

    For example: motifctl batch attractors models/ --inputs 1 --timeout 60 -o attractors.jsonl
    """
    from motifctl.cli.subcommand import read_subcommand

    analysis, paths = read_subcommand(words)
    printer = Output(json=json)
    limits = {"timeout": timeout, "max-memory": max_memory}
    asked = {flag: value for flag, value in limits.items() if value is not None}
    printer.note_question(options={"command": words[0], **analysis.identity()[1], **asked})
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
