"""SIF, the edge list of Cytoscape and CellNOpt: `source sign target...` on each line.

A header may name the three columns, in any order and among others. Signs alone make
no rule, so the user says how they combine.
"""

import re
from collections.abc import Mapping
from typing import TypeAlias

from motifctl.formats.parsing.draft import Draft, listed
from motifctl.formats.parsing.expression import NAME
from motifctl.formats.parsing.limits import Allowance
from motifctl.formats.parsing.signed import Logic, sign_of, signed_rule
from motifctl.formats.parsing.spreadsheet import PADDING
from motifctl.formats.table import DELIMITERS, Row, Table, split
from motifctl.model.rule import Rule, RuleBuilder, negated
from motifctl.model.syntax import shown
from motifctl.runtime.errors import InputError

# For each node, its (regulator, sign) pairs, each with the line that first names it.
Incoming: TypeAlias = dict[str, dict[tuple[str, int], int]]

_EXAMPLE = "A -1 B"
_COLUMNS = {
    "source": "source|from|regulator",
    "sign": "sign|effect, interaction|type|relation, weight",
    "target": "target|to",
}
_ARROW = re.compile(r"--?[>|]\??|[→⊣]")


def read(text: str, logic: Logic | None) -> Draft:
    """Read signed edges, and give each node the rule that `logic` makes of them."""
    incoming, titles = _edges(text)
    gates = {node for node in incoming if re.fullmatch(r"(?i)and[0-9]+", node) and incoming[node]}
    draft, allowance = Draft(), Allowance(len(text))
    for node, edges in incoming.items():
        if node in gates:
            _check_gate(node, edges, gates)
        elif not edges:
            draft.rules[node] = Rule.identity(node)
        elif logic is None:
            cause = (
                f"{node} has regulators but no rule: for a list of signed edges (SIF), "
                "say how they combine, with --logic and, --logic or, or --logic veto"
            )
            raise InputError(cause, line=min(edges.values()), column=1)
        else:
            allowance.spend(sum(len(incoming[source]) for source, _ in edges if source in gates))
            draft.rules[node] = _rule(node, incoming, gates, logic)
    draft.skip_titles(titles, _EXAMPLE)
    sources = {source for edges in incoming.values() for source, _ in edges}
    inputs = [node for node, edges in incoming.items() if not edges]
    draft.note_case_slips(inputs)
    if alone := [node for node in inputs if node not in sources]:
        draft.caveat(f"These nodes have no edge, and are read as inputs: {listed(alone)}.")
    if gates:
        draft.notes.append(
            f"As in CellNOpt, these are AND gates, not nodes: {listed(sorted(gates))}."
        )
    both = [
        f"{source} to {node}"
        for node, edges in incoming.items()
        for source, sign in edges
        if sign > 0 and (source, -1) in edges
    ]
    if both:
        draft.caveat(f"These edges are listed with both signs, and both count: {listed(both)}.")
    return draft


def _edges(text: str) -> tuple[Incoming, list[tuple[int, str]]]:
    """Return the edges into each node, and the lines of a title above them."""
    incoming: Incoming = {}
    titles = []
    table = Table(text, _COLUMNS, delimiters=DELIMITERS + " ")
    header = table.header
    columns = [places[0] for places in table.places.values()]
    if header and columns == list(range(header.width)):
        columns = []  # in the usual order, a row may have more targets
    has_begun = False
    for row in table.titles + table.rows:
        number, line, cells = row.line, row.text.strip(PADDING), _cells(row)
        has_begun |= bool(header and number > header.line)
        if columns and len(cells) > max(columns):
            cells = [cells[at] for at in columns]
        source, *others = [cell for cell in cells if cell] or [""]
        if len(others) > 1 and (sign := sign_of(others[0])):
            has_begun = True
            incoming.setdefault(source, {})
            for target in others[1:]:
                incoming.setdefault(target, {}).setdefault((source, sign), number)
        elif len(cells) == 1 and re.fullmatch(NAME, source):
            incoming.setdefault(source, {})
        elif has_begun or len(cells) == 3 or any(map(sign_of, others[:1])):
            cause = (
                f"cannot read {shown(line)}: an edge is a source, a sign and a target, "
                "and a sign is 1, -1, ->, -|, activates or inhibits; a comment starts with #"
            )
            raise InputError(cause, line=number, column=1)
        else:
            titles.append((number, line))
    return incoming, titles


def _cells(row: Row) -> list[str]:
    """Return the cells of a row, or its words if the cells show no sign."""
    cells = [" ".join(cell.partition("# ")[0].split()) for cell in row.cells[: row.width]]
    if len(cells) > 2 and any(map(sign_of, cells)):
        return cells
    spaced = _ARROW.sub(r" \g<0> ", row.text.strip(PADDING)).replace("\t", " ")
    words = list(filter(None, split(spaced, " ").cells))
    cells = list(filter(None, cells)) if sum(map(bool, cells)) == 1 else cells
    return words if len(row.cells) == 1 or any(map(sign_of, words[1:2])) else cells


def _check_gate(gate: str, edges: Mapping[tuple[str, int], int], gates: set[str]) -> None:
    for (source, _), line in edges.items():
        if source in gates:
            raise InputError(f"the AND gate {source} leads into the gate {gate}", line=line)


def _rule(node: str, incoming: Incoming, gates: set[str], logic: Logic) -> Rule:
    build = RuleBuilder()

    def literal(source: str) -> int:
        if source not in gates:
            return build.regulator(source)
        return build.all(negated(build.regulator(one), sign < 0) for one, sign in incoming[source])

    return signed_rule(build, [(literal(source), sign) for source, sign in incoming[node]], logic)
