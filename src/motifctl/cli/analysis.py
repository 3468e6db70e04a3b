"""Commands on what a network can do."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

import motifctl
from motifctl.cli.job import Job, command
from motifctl.cli.options import Caption, Engine, MaxCycle, MaxUnion, Model, Score
from motifctl.cli.question import Hold, Start, Updating, Variants
from motifctl.formats.files import PICTURES
from motifctl.model.attractor import Attractor
from motifctl.model.network import read_nodes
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
        bool, typer.Option("--all", help="Also those that arise after others have locked in.")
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
            spill=job.spill("spaces", format_space),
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
            "--output",
            "-o",
            metavar="FILE",
            help="Draw it (.svg, .png, .pdf, .dot, .graphml), or save it (.csv).",
        ),
    ] = None,
    target: Annotated[
        str | None,
        typer.Option(metavar="TARGET", help="In the picture, pick out the paths to this target."),
    ] = None,
    paper: Annotated[
        bool,
        typer.Option("--paper", help="Draw it as the paper does, with each motif's own wiring."),
    ] = False,
    fold: Annotated[
        bool | None,
        typer.Option(
            "--fold/--no-fold",
            help="Fold the branching on inputs. Default: if the diagram is large.",
        ),
    ] = None,
    caption: Caption = True,
    engine: Engine = "auto",
    max_cycle: MaxCycle = None,
    max_union: MaxUnion = None,
) -> Result:
    """Show the succession diagram: which motif can follow which, and where they end."""
    network = job.load(model)
    is_table = output is not None and output.suffix.lower() in (".csv", ".tsv")
    if output is not None and not is_table:
        from motifctl.views.pictures import check_picture_path

        check_picture_path(output)
    elif target is not None:
        raise InputError("--target picks out paths in a picture: give -o FILE too, such as d.svg")
    elif paper or fold is not None or not caption:
        flag = "--paper" if paper else "--no-caption" if fold is None else "--fold or --no-fold"
        raise InputError(f"{flag} is for a picture: give -o FILE too, such as d.svg")
    if output is not None and is_table:
        from motifctl.views.frames import check_table_path

        check_table_path(output)
        if compact:
            raise InputError("--compact leaves the stages out, so there is no table for -o to save")
    result = job.listed(
        lambda limit: motifctl.succession_diagram(
            network,
            attractors=attractors,
            compact=compact or not (job.output.json or is_table),
            engine=engine,
            max_cycle=max_cycle,
            max_union=max_union,
            limit=job.limit if is_table else limit,
            budget=job.budget,
        ),
        rows=1000,
    )
    if compact and (engine == "cycles" or not job.output.json):
        why = "the cycles engine lists every stage" if engine == "cycles" else "it is for --json"
        result = replace(result, notes=(*result.notes, f"--compact has no effect: {why}."))
    if output is None:
        return result
    if is_table:
        job.save(result, output)
        return result
    picture = motifctl.draw_diagram(
        network,
        result,
        output,
        target=target,
        paper=paper,
        fold=fold,
        caption=caption,
        budget=job.budget,
    )
    for note in picture.notes:
        job.output.remark(note)
    return replace(result, stopped=gravest([result.stopped, picture.stopped]))


@command
def attractors(
    job: Job,
    model: Model,
    count: Count = False,
    start: Start = None,
    hold: Hold = None,
    nodes: Annotated[
        str | None, typer.Option(metavar="A,B", help="Show only these nodes in the table.")
    ] = None,
    update: Updating = "asynchronous",
    basins: Annotated[
        bool,
        typer.Option(
            "--basins", help="Count the start states that must, or may, end in each attractor."
        ),
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Save the table (.csv, .tsv), or draw synchronous cycles (.svg, .png, .pdf).",
        ),
    ] = None,
) -> Result:
    """List every attractor, or those that a start can reach."""
    is_picture = output is not None and output.suffix.lower() in PICTURES
    if output is not None and count:
        raise InputError("--count lists nothing, so there is no table for -o to save")
    if output is not None and is_picture:
        from motifctl.views.cycle_strips import check_strips_path

        check_strips_path(output)
        if update != "synchronous":
            raise InputError("a picture shows cycles in order, so it needs --update synchronous")
    elif output is not None:
        job.check_table(output)
    network = job.load(model)
    shown = set(network.nodes if nodes is None else read_nodes(network, nodes))

    def line(attractor: Attractor) -> str:
        return format_space({node: on for node, on in attractor.fixed.items() if node in shown})

    def search(limit: int | None) -> "motifctl.Attractors":
        return motifctl.attractors(
            network,
            count=count,
            limit=limit,
            spill=None if output else job.spill("attractors", line),
            budget=job.budget,
            start=start,
            nodes=nodes,
            hold=hold,
            update=update,
            basins=basins,
        )

    result = job.listed(search) if output is None or is_picture else search(job.limit)
    if output is not None and not is_picture:
        job.save(result, output)
    elif output is not None and any(one.oscillating and one.states for one in result):
        motifctl.draw_cycles(result, output)
        job.output.remark(f"the picture is in {output}")
    elif output is not None:
        job.output.remark(f"{output} is not written, as there is no cycle with states to show")
    return result


@command
def fates(
    job: Job,
    model: Model,
    nodes: Annotated[
        str | None,
        typer.Option(
            metavar="A,B",
            help="Default: the phenotypes' nodes, or else the nodes that regulate nothing.",
        ),
    ] = None,
    start: Start = None,
    hold: Hold = None,
    variants: Variants = None,
    score: Score = None,
    update: Updating = "asynchronous",
) -> Result:
    """List how some nodes behave together in attractors, and under which inputs."""
    network = job.load(model)
    return job.listed(
        lambda limit: motifctl.fates(
            network,
            nodes,
            start=start,
            hold=hold,
            variants=variants,
            update=update,
            limit=limit,
            score=score,
            budget=job.budget,
        )
    )


@command
def compare(
    job: Job,
    model: Model,
    table: Annotated[
        Path,
        typer.Argument(
            metavar="TABLE",
            help="The experiments: name, expected, and any of set, mutant, hold, start and how.",
        ),
    ],
    update: Updating = "asynchronous",
    variants: Variants = None,
) -> Result:
    """Say which observed results the model reproduces. Exit with 1 if one disagrees."""
    return motifctl.compare(
        job.load(model), table, variants=variants, update=update, budget=job.budget
    )
