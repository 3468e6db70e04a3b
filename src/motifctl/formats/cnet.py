"""CNET, the format of CANA and BNS: a truth table for each numbered node.

.v 2          # two nodes
.l 1 left     # node 1 is called left
.n 1 1 2      # node 1 has one regulator, node 2
0 1           # a row: where the regulator is 0, the node tends to 1
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from motifctl.formats.files import on_line
from motifctl.formats.parsing.draft import Draft, content_lines, listed, two_rules
from motifctl.formats.parsing.logic import may_hold, tidy
from motifctl.formats.parsing.names import fresh
from motifctl.model.rule import FALSE, Rule, RuleBuilder, negated
from motifctl.model.syntax import shown
from motifctl.model.truth_tables import prime_cover
from motifctl.runtime.errors import InputError

_COMMAND = re.compile(r"[\s,;]*+\.([a-z])(?!\w)[\s,;]*+(.*)", re.IGNORECASE)
_END = re.compile(r"[\s,;]*+\.e(nd)?\b", re.IGNORECASE)
_ROW = re.compile(r"[-01\s,;]++")
_NAME_IN_COMMENT = r"(?m)^[ \t]*+#[ \t]*+([0-9]{1,9})[ \t]*+=[ \t]*+(\S++)[ \t]*+$"
_INCOMPLETE = "These tables lack some rows, which are read as 0"
_OVERLAPPING = "In these tables rows overlap and disagree, and as in CANA the later one counts"


@dataclass
class _Table:
    """A node's regulators, and its rows: each pattern of their values, with the node's value."""

    line: int
    regulators: list[int]
    rows: dict[str, int] = field(default_factory=dict)


def read(text: str) -> Draft:
    """Read the tables. A row may have `-` for either value, and a missing row means 0."""
    lines = list(content_lines(text))
    first = next((at for at, (_, line) in enumerate(lines) if _COMMAND.match(line)), len(lines))
    end = next((at for at in range(first, len(lines)) if _END.match(lines[at][1])), len(lines))
    tables, labels = _tables(lines[first:end])
    draft = Draft()
    if lines[end + 1 :]:
        draft.notes.append(f"The text after .e, on line {lines[end][0]}, is ignored.")
    if not labels:
        comments = {int(node): name for node, name in re.findall(_NAME_IN_COMMENT, text)}
        if tables and comments.keys() == tables.keys() and len({*comments.values()}) == len(tables):
            labels = comments
            draft.notes.append("The nodes have no labels, and take their names from the comments.")
    names = {node: labels.get(node, f"x{node}") for node in tables}
    counts, taken = Counter(names.values()), set(names.values())
    if shared := [name for name, count in counts.items() if count > 1]:
        draft.notes.append(f"Nodes that share a label have their number added: {listed(shared)}.")
        names |= {at: fresh(f"{one}_{at}", taken) for at, one in names.items() if counts[one] > 1}
    doubts: dict[str, list[str]] = {_INCOMPLETE: [], _OVERLAPPING: []}
    for node, table in tables.items():
        draft.rules[names[node]], found = _rule(names[node], table, names)
        for doubt in found:
            doubts[doubt].append(names[node])
    draft.aliases = {
        f"x{node}": one for node, one in names.items() if f"x{node}" not in draft.rules
    }
    draft.skip_titles(lines[:first], ".n 1 2 3 4")
    if blank := [names[node] for node, one in tables.items() if not (one.regulators or one.rows)]:
        draft.caveat(
            f"These nodes have no regulator and no value, and are inputs: {listed(blank)}."
        )
    for doubt in filter(doubts.get, doubts):
        draft.caveat(f"{doubt}: {listed(doubts[doubt])}.")
    return draft


def _tables(lines: Sequence[tuple[int, str]]) -> tuple[dict[int, _Table], dict[int, str]]:
    """Return the table and the label of each node, by its number."""
    tables: dict[int, _Table] = {}
    labels: dict[int, str] = {}
    count, table = 0, None
    for number, line in lines:
        command = _COMMAND.match(line)
        kind, rest = (command[1].lower(), command[2]) if command else ("", line)
        if kind == "n" and count:
            with on_line(number):
                node, table = _heading(rest, count, number)
            if tables.setdefault(node, table) is not table:
                raise two_rules(f"node {node}", tables[node].line, number)
            continue
        with on_line(number):
            if not count:
                if kind != "v" or not re.fullmatch("0*[1-9][0-9]{0,8}", rest):
                    raise InputError("a CNET model starts with .v and the number of its nodes")
                count = int(rest)
            elif not kind and table is not None and _ROW.fullmatch(line):
                _add_row(table, line)
            elif kind == "l" and (label := re.fullmatch(r"([0-9]++)[\s,;]++(.+)", rest)):
                name = " ".join(label[2].split())
                if labels.setdefault(_node(label[1], count), name) != name:
                    raise InputError(f"node {label[1]} has two labels")
            else:
                raise InputError(
                    f"cannot read {shown(line.strip())}: expected '.l NODE NAME', "
                    "'.n NODE COUNT REGULATORS', or below that a row like '01- 1'"
                )
    if len(tables) < count:
        missing = next(node for node in range(1, count + 1) if node not in tables)
        raise InputError(f".v announces {count} nodes, but node {missing} has no .n line")
    return tables, labels


def _node(word: str, count: int) -> int:
    if not re.fullmatch("[0-9]{1,9}", word) or not 1 <= int(word) <= count:
        raise InputError(f"nodes are numbered from 1 to {count}, not {shown(word)}")
    return int(word)


def _heading(text: str, count: int, line: int) -> tuple[int, _Table]:
    words = re.findall(r"[^\s,;]+", text)
    if len(words) < 2 or words[1] != str(len(words) - 2):
        raise InputError(".n takes a node, the number of its regulators, and so many regulators")
    return _node(words[0], count), _Table(line, [_node(word, count) for word in words[2:]])


def _add_row(table: _Table, line: str) -> None:
    cells, width = re.findall("[-01]+", line), len(table.regulators)
    pattern = "".join(cells[:-1])
    if not cells or cells[-1] not in ("0", "1") or len(pattern) != width:
        raise InputError(f"a row here has {width} of 0, 1 or -, then a space, then 0 or 1")
    if table.rows.setdefault(pattern, int(cells[-1])) != int(cells[-1]):
        raise InputError(f"the row {pattern} has both 0 and 1")
    table.rows[pattern] = table.rows.pop(pattern)  # a repeated row counts where it stands last


def _rule(node: str, table: _Table, names: Mapping[int, str]) -> tuple[Rule, list[str]]:
    """Return the rule of a table, and the doubts about it.

    A table that lists only the rows with 1 is a usual way to write one, and lacks nothing.
    """
    if not table.regulators and not table.rows:
        return Rule.identity(node), []
    build, regulators = RuleBuilder(), [names[one] for one in table.regulators]
    literals = [build.regulator(name) for name in regulators]

    def any_of(patterns: Sequence[str]) -> int:
        return build.any(
            build.all(
                negated(literal, value == "0")
                for literal, value in zip(literals, pattern, strict=True)
                if value != "-"
            )
            for pattern in patterns
        )

    ones = [pattern for pattern, value in table.rows.items() if value]
    if len(table.rows) == 1 << len(literals) and not any("-" in one for one in table.rows):
        # A whole table can have thousands of rows, where its rule needs a few terms.
        digits = [str(value) for _, value in sorted(table.rows.items(), reverse=True)]
        cover = prime_cover(int("".join(digits), 2), len(literals))
        return tidy(build.rule(any_of(cover)), regulators), []
    on, off = any_of(ones), any_of([pattern for pattern, value in table.rows.items() if not value])
    doubts, lists_zeros = [], len(ones) < len(table.rows) or not ones
    if lists_zeros and may_hold(build.rule(negated(build.any([on, off])))):
        doubts.append(_INCOMPLETE)
    if may_hold(build.rule(build.all([on, off]))):
        doubts.append(_OVERLAPPING)
        on = FALSE
        for pattern, value in table.rows.items():
            row = any_of([pattern])
            on = build.any([on, row]) if value else build.all([on, negated(row)])
    return tidy(build.rule(on), regulators), doubts
