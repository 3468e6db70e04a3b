"""Commands on what a network can do."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

import motifctl
from motifctl.cli.job import Job, command
from motifctl.cli.options import Caption, Engine, MaxCycle, MaxUnion, Model, Score, output_option
from motifctl.cli.question import Hold, Start, Updating, Variants
from motifctl.formats.files import PICTURES, check_output
from motifctl.model.attractor import Attractor
from motifctl.model.network import read_nodes
from motifctl.model.space import format_space
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import Result, gravest

Count = Annotated[bool, typer.Option("--count", help="Count them without listing.")]


@command
def info(job: Job, model: Model) -> Result:
    """Show a model's nodes, inputs, constants and phenotypes."""
    return job.ask(motifctl.network_info)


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
    return job.listed(motifctl.stable_motifs)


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
    inside, spill = job.network.space(*within or ()), job.spill("spaces", format_space)
    return job.listed(motifctl.trap_spaces, within=inside, spill=spill)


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
        Path | None, output_option("Draw it (.svg, .png, .pdf, .dot, .graphml), or save it (.csv).")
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
    table, drawing = job.table_or_graph(output)
    if not drawing and target is not None:
        raise InputError("--target picks out paths in a picture: give -o FILE too, such as d.svg")
    if not drawing and (paper or fold is not None or not caption):
        flag = "--paper" if paper else "--no-caption" if fold is None else "--fold or --no-fold"
        raise InputError(f"{flag} is for a picture: give -o FILE too, such as d.svg")
    if table and compact:
        raise InputError("--compact leaves the stages out, so there is no table for -o to save")
    if table:
        job.save(result := job.ask(motifctl.succession_diagram), table)
        return result
    result = job.listed(motifctl.succession_diagram, 1000, compact=compact or not job.output.json)
    if compact and (engine == "cycles" or not job.output.json):
        why = "the cycles engine lists every stage" if engine == "cycles" else "it is for --json"
        result = replace(result, notes=(*result.notes, f"--compact has no effect: {why}."))
    if not drawing:
        return result
    picture = job.ask(motifctl.draw_diagram, diagram=result, path=drawing)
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
        output_option(
            "Save the table (.csv, .tsv), or draw synchronous cycles (.svg, .png, .pdf)."
        ),
    ] = None,
) -> Result:
    """List every attractor, or those that a start can reach."""
    is_picture = output is not None and output.suffix.lower() in PICTURES
    if output is not None and count:
        raise InputError("--count lists nothing, so there is no table for -o to save")
    if output is not None and is_picture:
        check_output(output, "a picture of cycles", *PICTURES)
        if update != "synchronous":
            raise InputError("a picture shows cycles in order, so it needs --update synchronous")
    elif output is not None:
        job.check_table(output)
    shown = set(job.network.nodes if nodes is None else read_nodes(job.network, nodes))

    def line(attractor: Attractor) -> str:
        return format_space({node: on for node, on in attractor.fixed.items() if node in shown})

    if output is None:
        return job.listed(motifctl.attractors, spill=job.spill("attractors", line))
    result = (job.listed if is_picture else job.ask)(motifctl.attractors)
    if not is_picture:
        job.save(result, output)
    elif any(one.oscillating and one.states for one in result):
        motifctl.draw_cycles(result, output)
        job.output.remark(f"the picture is in {output}")
    else:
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
    return job.listed(motifctl.fates)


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
    return job.ask(motifctl.compare, experiments=table)
