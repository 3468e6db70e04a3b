"""The .bnet format of BoolNet and pyboolnet, also as spreadsheets save it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from motifctl.formats.detection import RULE_COLUMNS
from motifctl.formats.parsing.draft import Draft, Statement, content, listed, not_a_rule
from motifctl.formats.parsing.expression import LONG_NAME, NAME, format_rule, with_long_names
from motifctl.formats.parsing.plain import CONSTANTS
from motifctl.formats.parsing.spreadsheet import PADDING
from motifctl.formats.table import Row, Table, split
from motifctl.model.network import Network
from motifctl.model.syntax import shown
from motifctl.runtime.errors import InputError

_EXAMPLE = "A, B & !C"
_NO_DELAY = re.compile(r"(?<=\w)[ \t]*+\[[ \t]*+-[ \t]*+1[ \t]*+\]")
_ALWAYS_ONE = {"probability": r"prob(abilit.*|\W.*)?", "level": "(max|maximum|result)? ?level"}
_UNSUPPORTED = {
    "probability": "the rule has the probability {}, but any probability must be 1",
    "level": "the rule is for level {}, and levels are read only from SBML-qual and GINsim files",
}
_ONE = r"1([.,]0*)?([eE][-+]?0+)?|100 ?%|"
_DATE = r"(?i)\d\d?-(?:feb|mar|apr|sep|oct|nov|dec)|(?:feb|mar|apr|sep|oct|nov|dec)-\d\d"


def read(text: str) -> Draft:
    """Read lines of `name, expression`, below an optional title and header."""
    if "[" in text:  # to BoolNet, A[-1] is the present value of A
        text = _NO_DELAY.sub(lambda index: " " * len(index[0]), text)
    table = Table(text, RULE_COLUMNS, _ALWAYS_ONE)
    if table.header and _is_rule(table.header, table.titles + table.rows):
        table = Table(text)
    titles, rows = _sort_out(table) if table.header else _split_titles(table.rows)
    rule = table.places.get("rule", [1])[0]
    node = min(table.places.get("node", [0]), key=lambda at: at > rule)
    statements = [_statement(row, table, node, rule) for row in rows]
    names = (node for node, _, _, _ in statements)
    draft = Draft.parse(statements, with_long_names(names, semicolons=";" in text))
    if table.header:
        draft.first_row = None
    draft.skip_titles([(row.line, content(row.text)) for row in titles], _EXAMPLE)
    draft.check_inputs(plain_names=True)
    if table.remarks:
        ignored = listed(map(str.lower, table.remarks.values()))
        draft.notes.append(f"These columns are ignored: {ignored}.")
    if dates := [node for node in draft.rules if "-" in node and re.fullmatch(_DATE, node)]:
        draft.notes.append(f"A spreadsheet may have turned names into dates: {listed(dates)}.")
    return draft


def write(network: Network, comments: Sequence[str]) -> Iterator[str]:
    """Yield the lines of a .bnet file. Inputs copy themselves, which every tool understands."""
    yield "targets, factors"
    yield from (f"# {comment}" for comment in comments)
    for node, rule in network.rules.items():
        text = format_rule(rule, name=str)
        is_header = rule.copies(text) and Table(f"{node}, {text}", RULE_COLUMNS).header
        yield f"{node}, ({text})" if is_header else f"{node}, {text}"


def _words(row: Row) -> list[str]:
    return re.findall(NAME, content(row.text))


def _is_rule(header: Row, rows: list[Row]) -> bool:
    """Whether a line like `Gene, Factor` is about nodes that other lines name too."""
    words = _words(header)
    if "targets" in map(str.lower, words) and all(word[-1] in "sS" for word in words):
        return False
    is_pair = words[2:] in ([], ["1"])  # a probability may follow
    return is_pair and any(word in words[:2] for row in rows for word in _words(row))


def _split_titles(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Without a header, a title is what comes before the first line that has cells."""
    count = next((at for at, row in enumerate(rows) if sum(map(bool, row.cells)) > 1), len(rows))
    if len(rows) > count + 1 and " " in (first := rows[count]).cells[0]:
        words = set(_words(first))
        is_prose = not re.search("[&|!]", content(first.text))
        if is_prose and all(words.isdisjoint(_words(row)) for row in rows[count + 1 :]):
            raise _title_or_rule(first)
    return rows[:count], rows[count:]


def _title_or_rule(row: Row) -> InputError:
    cause = f"{shown(content(row.text))} may be a title or a rule: start it with #, or move it down"
    return InputError(cause, line=row.line, column=1)


def _sort_out(table: Table) -> tuple[list[Row], list[Row]]:
    """Tell titles from rules above the header, where sorting a file's lines puts some rules."""
    titles: list[Row] = []
    rules: list[Row] = []
    every = table.titles and table.titles + table.rows
    mentions = Counter(word for row in every for word in _words(row))
    for row in table.titles:
        (name, *others), words = filter(None, row.cells), _words(row)
        if not others or not re.fullmatch(LONG_NAME, name):
            is_rule = False
        elif " " in name:
            is_rule = all(mentions[word] > 1 for word in re.findall(NAME, name))
        elif re.search("[&|!]", content(row.text)) or any(mentions[word] > 1 for word in words[:2]):
            is_rule = True
        elif (is_rule := len(words) == 2) and words[1].lower() not in CONSTANTS:
            raise _title_or_rule(row)
        (rules if is_rule else titles).append(row)
    return titles, rules + table.rows


def _statement(row: Row, table: Table, node: int, rule: int) -> Statement:
    """Return the rule in a row, given the positions of the two columns that matter."""
    line, cells = content(row.text), [*row.cells, ""]
    if table.header and (table.remarks or len(table.places) > 2 or rule < node):
        cells += [""] * table.header.width
        text, why = content(cells[rule]), _objection(row, table, table.header.width)
    else:  # two columns need not line up, and the rule is the rest of the row
        if not any(cells[node : node + 1]):
            node = next((at for at in range(node, len(cells)) if cells[at]), 0)
        rule = node + 1
        text, why = line[row.starts[rule] :] if rule < len(row.cells) else "", None
        if (delimiter := ";" if table.delimiter == ";" else ",") in text:
            text, *others = split(text, delimiter).cells
            why = _leftover(delimiter.join(others).strip())
    name = content(cells[node]).lstrip(PADDING)
    if not name.isidentifier() and not re.fullmatch(LONG_NAME if text else NAME, name):
        raise not_a_rule(line, row.line, _EXAMPLE)
    if why:
        why = f"in the row of {name}, {why}"
    elif not text:
        why = f"the rule of {name} is empty; an input is written '{name}, {name}'"
    column = 1 + (row.starts[rule] if text else len(line))
    if why:
        raise InputError(why, line=row.line, column=column + len(text))
    return name, text, row.line, column


def _leftover(rest: str) -> str | None:
    """Return why the cells after a rule, which no header names, cannot be passed over."""
    if re.fullmatch(_ONE, rest):
        return None
    if re.fullmatch(r"\d*+[.,]?\d+", rest):
        return _UNSUPPORTED["probability"].format(rest)
    return f"{shown(rest)} follows the rule; a row holds a name and a rule"


def _objection(row: Row, table: Table, width: int) -> str | None:
    """Return why the other cells of a row, below a header of this width, cannot be passed over."""
    # A delimiter inside a remark shifts the cells after it.
    shift, remark = max(0, row.width - width), min(table.remarks, default=width)
    if shift and not max(table.places["node"][0], table.places["rule"][0]) < remark < width:
        return "there are more cells than in the header; put a cell with a comma in quotes"
    for key, cause in _UNSUPPORTED.items():
        for at in table.places.get(key, ()):
            cell = "".join(row.cells[at + shift * (at > remark) :][:1])
            is_remark = key == "level" and not re.search(r"\d", cell)  # such as "protein"
            if not is_remark and not re.fullmatch(_ONE, cell):
                return cause.format(cell)
    return None
