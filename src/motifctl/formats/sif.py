"""SIF, the edge list of Cytoscape and CellNOpt: `source sign target...` on each line.

Signs alone make no rule, so the user says how they combine.
"""

import re
from collections.abc import Mapping
from typing import TypeAlias

from motifctl.formats.parsing.draft import PADDING, Draft, content_lines, listed
from motifctl.formats.parsing.signed import Logic, sign_of, signed_rule
from motifctl.model.rule import Rule, RuleBuilder, negated
from motifctl.model.syntax import shown
from motifctl.runtime.errors import InputError

# For each node, its (regulator, sign) pairs, each with the line that first names it.
Incoming: TypeAlias = dict[str, dict[tuple[str, int], int]]

_EXAMPLE = "A -1 B"
_HEADER = re.compile(r"(?i)[\s,;]*+(?:sep=$|(?:source|from|regulator)\b.*\b(?:target|to)s?\b)")
_ARROW = re.compile(r"--?[>|]\??|[→⊣]")


def read(text: str, logic: Logic | None) -> Draft:
    """Read signed edges, and give each node the rule that `logic` makes of them."""
    incoming, titles = _edges(text)
    gates = {node for node in incoming if re.fullmatch(r"(?i)and[0-9]+", node) and incoming[node]}
    draft = Draft()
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
    has_edges = False
    for number, line in content_lines(text):
        source, *others = _cells(line)
        if len(others) > 1 and (sign := sign_of(others[0])):
            has_edges = True
            incoming.setdefault(source, {})
            for target in others[1:]:
                incoming.setdefault(target, {}).setdefault((source, sign), number)
        elif not has_edges and _HEADER.match(line):
            continue
        elif not others and not sign_of(source):
            incoming.setdefault(source, {})
        elif has_edges or len(others) == 2 or any(map(sign_of, [source, *others[:1]])):
            cause = (
                f"cannot read {shown(line.strip())}: an edge is a source, a sign and a target, "
                "and a sign is 1, -1, ->, -|, activates or inhibits; a comment starts with #"
            )
            raise InputError(cause, line=number, column=1)
        else:
            titles.append((number, line))
    return incoming, titles


def _cells(line: str) -> list[str]:
    """Split a line at tabs, semicolons or commas if that shows an edge, and else at spaces."""
    for delimiter in "\t;,":
        cells = [" ".join(words) for cell in line.split(delimiter) if (words := cell.split())]
        if len(cells) > 2 and sign_of(cells[1]):
            return cells
    return _ARROW.sub(r" \g<0> ", line.strip(PADDING)).split() or [""]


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
