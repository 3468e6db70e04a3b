"""SIF, the edge list of Cytoscape and CellNOpt: `source sign target...` on each line.

A header may name the three columns, in any order and among others. Without one, the sign may also
be the last of three cells. Signs alone make no rule, so the user says how they combine.
"""

import re
from collections.abc import Mapping
from typing import TypeAlias

from motifctl.formats.detection import EDGE_COLUMNS
from motifctl.formats.files import on_line
from motifctl.formats.parsing.draft import Draft, content, listed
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
_EDGE = (
    "an edge is a source, a sign and a target, "
    "and a sign is 1, -1, ->, -|, activates or inhibits; a comment starts with #"
)
_ARROW = re.compile(r"--?[>|]\??|[→⊣]")


def read(text: str, logic: Logic | None) -> Draft:
    """Read signed edges, and give each node the rule that `logic` makes of them."""
    draft, allowance = Draft(), Allowance(len(text))
    incoming, titles = _edges(text, draft)
    gates = {node for node in incoming if re.fullmatch(r"(?i)and[0-9]+", node) and incoming[node]}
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
    if alone := [node for node, edges in incoming.items() if not edges and node not in sources]:
        draft.caveat(f"These nodes have no edge, and are read as inputs: {listed(alone)}.")
    if draft.first_row and (gates or len(incoming[draft.first_row[1]]) > 1):
        draft.first_row = None  # other rows are tied to it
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


def _edges(text: str, draft: Draft) -> tuple[Incoming, list[tuple[int, str]]]:
    """Return the edges into each node, and the lines of a title above them."""
    table = Table(text, EDGE_COLUMNS, delimiters=DELIMITERS + " ")
    rows, has_cells = _rows(table, draft)
    incoming: Incoming = {}
    titles = []
    header_line, has_begun = table.header.line if table.header else 0, False
    named = {cell for row in rows if row.width > 2 and row.line > header_line for cell in row.cells}
    for row in _in_order(rows, table, draft):
        has_begun |= 0 < header_line < row.line
        source, *others = list(filter(None, row.cells)) or [""]
        # Among rows with cells, a lone name may hold any letters, unless it could be a title.
        is_word = re.fullmatch(NAME, source) and row.line > header_line
        is_name = is_word or source in named or (has_cells and has_begun)
        if len(others) > 1 and (sign := sign_of(others[0])):
            if not has_begun:
                draft.first_row, has_begun = (row.line, others[1]), True
            incoming.setdefault(source, {})
            for target in others[1:]:
                incoming.setdefault(target, {}).setdefault((source, sign), row.line)
        elif not others and is_name and re.search(r"\w", source):
            incoming.setdefault(source, {})
        elif has_begun or any(map(sign_of, others[:1])) or (row.width == 3 and not header_line):
            word = f"{shown(others[0])} is no sign; " if len(others) > 1 else ""
            cause = f"cannot read {shown(row.text.strip(PADDING))}: {word}{_EDGE}"
            raise InputError(cause, line=row.line, column=1)
        else:
            titles.append((row.line, content(row.text)))
    return incoming, titles


def _rows(table: Table, draft: Draft) -> tuple[list[Row], bool]:
    """Return the rows, split at spaces where they have too few cells, and whether most have enough.

    If they do, a row is split only where its second word is a sign.
    """
    rows = table.titles + table.rows
    has_cells = 2 * sum(row.width > 2 for row in rows) >= len(rows)
    found, mixed = [], []
    for row in rows:
        cells = [" ".join(cell.partition("# ")[0].split()) for cell in row.cells]
        if row.width < 3:
            spaced = _ARROW.sub(r" \g<0> ", row.text.strip(PADDING)).replace("\t", " ")
            words = list(filter(None, split(spaced, " ").cells))
            if len(words) > 3 and sign_of(phrase := " ".join(words[1:3])):
                words[1:3] = [phrase]
            if any(map(sign_of, words[1:2])) or (row.width == 1 and not has_cells):
                cells = words
                mixed += [shown(row.text)] * has_cells
        found.append(row._replace(cells=cells))
    if mixed:
        draft.caveat(f"Unlike the others, these rows are split at spaces: {listed(mixed)}.")
    return found, has_cells


def _in_order(rows: list[Row], table: Table, draft: Draft) -> list[Row]:
    """Return the rows as source, sign and targets, with RACIPE's sign 2 written as -1."""
    heads = table.header.cells[: table.header.width] if table.header else ["", "", ""]
    columns = [places[0] for places in table.places.values()] or _usual_columns(rows)
    if columns == list(range(len(heads))):
        widths = {row.width for row in rows}
        if len(rows) > 1 and len(widths) == 1 and min(widths) > 3:
            more = listed(dict.fromkeys(cell for row in rows for cell in row.cells[3 : row.width]))
            draft.caveat(f"No header names the last cells, so they are more targets: {more}.")
        return rows  # only in this order may a row have more targets
    full = {row.line: row.cells for row in rows if len(row.cells) > max(columns)}
    signs = {line: cells[columns[1]] for line, cells in full.items()}
    is_racipe = heads[columns[1]].lower() in ("", "type", "sign") and columns == [0, 2, 1]
    if is_racipe and "2" in signs.values() and -1 not in map(sign_of, signs.values()):
        signs = {line: "-1" if sign == "2" else sign for line, sign in signs.items()}
        remark = draft.notes.append if heads[2].lower() == "type" else draft.caveat
        remark("As in RACIPE, the sign 2 is an inhibition.")
    for row in filter(lambda one: sign_of(signs.get(one.line)), rows):
        with on_line(row.line):
            _check_other_cells(row, heads, columns)
    ordered = {
        line: [cells[columns[0]], signs[line], cells[columns[2]]] for line, cells in full.items()
    }
    return [row._replace(cells=ordered.get(row.line, row.cells)) for row in rows]


def _check_other_cells(row: Row, heads: list[str], columns: list[int]) -> None:
    """Refuse to pass over a cell that may be a target, or the true sign."""
    if row.width > len(heads) and len(heads) - 1 in columns:
        raise InputError(f"{shown(row.cells[len(heads)])} has no column; {_EDGE}")
    heading = heads[columns[1]]
    if heading.lower() != "sign" and sign_of(row.cells[columns[1]]) == 1:
        for at, (head, cell) in enumerate(zip(heads, row.cells, strict=False)):
            if at not in columns and cell != "-" and sign_of(cell) == -1:
                raise InputError(f"{heading} and {head} disagree: head the right column 'sign'")


def _usual_columns(rows: list[Row]) -> list[int]:
    """Without a header, return where most rows have their source, sign and target."""
    middle = sum(bool(sign_of(row.cells[1])) for row in rows if row.width > 2)
    last = sum(bool(sign_of(row.cells[2])) or row.cells[2] == "2" for row in rows if row.width == 3)
    return [0, 2, 1] if last > middle else [0, 1, 2]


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
