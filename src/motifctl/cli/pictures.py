"""Commands that write a picture or a report."""

import shlex
from pathlib import Path
from typing import Annotated, Literal

import typer

import motifctl
from motifctl.cli.control import CostFile, MaxSize, MinRobustness
from motifctl.cli.job import Job, command
from motifctl.cli.options import Caption, Forbid, Indirect, Knockouts, Model, Only, Seed
from motifctl.runtime.result import Result


@command
def draw(
    job: Job,
    model: Model,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="A .svg, .png, .pdf, .dot or .graphml file."
        ),
    ],
    expanded: Annotated[
        bool, typer.Option("--expanded", help="The expanded network: a vertex for each state.")
    ] = False,
    caption: Caption = True,
) -> Result:
    """Draw the network, with its stable motifs in colour."""
    network = job.load(model)
    return motifctl.draw(network, output, expanded=expanded, caption=caption, budget=job.budget)


@command
def report(
    job: Job,
    model: Model,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The .html file to write.")
    ],
    target: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SPACE|NAME",
            help="A fate to control; may be repeated. Default: the model's phenotypes.",
        ),
    ] = None,
    method: Annotated[
        Literal["motif", "exact"],
        typer.Option(help="The paper's method, or every minimal hold, with proven blocking."),
    ] = "motif",
    max_size: MaxSize = None,
    only: Only = None,
    forbid: Forbid = None,
    costs: CostFile = None,
    knockouts: Knockouts = False,
    indirect: Indirect = False,
    min_robustness: MinRobustness = None,
    runs: Annotated[
        int | None, typer.Option(metavar="N", help="Simulated runs for each hold. Default: 1,000.")
    ] = None,
    seed: Seed = 0,
) -> Result:
    """Write one HTML file with the model's fates, motifs and interventions, to send to others."""
    options = job.options
    given = [
        *options.model_flags,
        *(("--target", one) for one in target or ()),
        ("--method", None if method == "motif" else method),
        ("--max-size", max_size),
        *(("--only", one) for one in only or ()),
        *(("--forbid", one) for one in forbid or ()),
        ("--costs", costs),
        ("--min-robustness", min_robustness),
        ("--runs", runs),
        ("--seed", seed or None),
        ("--limit", options.limit),
        ("--timeout", None if options.timeout is None else f"{options.timeout:g}"),
    ]
    words = [str(word) for pair in given if pair[1] is not None for word in pair]
    words += ["--knockouts"] * knockouts + ["--indirect"] * indirect
    network = job.load(model)
    return motifctl.report(
        network,
        output,
        targets=target,
        method=method,
        max_size=max_size,
        only=only,
        forbid=forbid,
        costs=None if costs is None else motifctl.load_costs(costs, network),
        knockouts=knockouts,
        indirect=indirect,
        min_robustness=min_robustness,
        runs=runs,
        seed=seed,
        limit=options.limit,
        # The file's own name is left out, so that equal reports are equal bytes.
        command=shlex.join(["motifctl", "report", model, *words, "-o", "report.html"]),
        budget=job.budget,
    )
