"""The page of a network's summary."""

from collections.abc import Iterator

from motifctl.formats.info import Info
from motifctl.model.space import format_space
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.spaces import briefly, names, states

_MOST_IDLE = 50


@describe.register
def _info(result: Info) -> Iterator[Block]:
    yield f"{result.name}: {counted(len(result.nodes), 'node')}, {counted(result.edges, 'edge')}."
    yield f"Nodes: {names(result.nodes)}"
    yield f"Free inputs: {names(result.inputs)}"
    yield f"Constants: {states(result.constants)}"
    if result.unknown:
        yield f"Unknown rules: {names(result.unknown)}"
    if result.idle:
        shown = result.idle[:_MOST_IDLE]
        idle = "; ".join(f"{regulator} has no effect on {node}" for regulator, node in shown)
        if more := len(result.idle) - len(shown):
            idle += f"; and {more:,} more, which --json lists"
        yield f"Named in a rule, but idle: {idle}."
    phenotypes = {name: format_space(space) for name, space in result.phenotypes.items()}
    if rows := sorted((phenotypes | result.formula_phenotypes).items()):
        yield Table(
            ["Phenotype", "Conditions" if result.formula_phenotypes else "Node states"], rows
        )
    if result.drugs:
        yield Table(["Drug", "Holds"], [(name, states(one)) for name, one in result.drugs.items()])
    if result.perturbations:
        rows = [(name, states(space)) for name, space in result.perturbations.items()]
        yield Table(["Perturbation (for --mutant)", "Holds"], rows)
    if result.starts:
        rows = [(name, briefly(space)) for name, space in result.starts.items()]
        yield Table(["Start (for --start)", "Node states"], rows)
