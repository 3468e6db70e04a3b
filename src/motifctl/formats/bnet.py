"""The .bnet format of BoolNet and pyboolnet, also as spreadsheets save it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from motifctl.formats.parsing.draft import (
    PADDING,
    Draft,
    Statement,
    content_lines,
    listed,
    not_a_rule,
)
from motifctl.formats.parsing.expression import NAME, format_rule
from motifctl.formats.parsing.plain import CONSTANTS
from motifctl.model.network import Network
from motifctl.model.syntax import shown
from motifctl.runtime.errors import InputError

_EXAMPLE = "A, B & !C"
_ROW = re.compile(rf"[\s,;]*+({NAME})(?:\s*+[,;]| *+\t)")
_SEPARATOR = r"(?:\s*+[,;]| *+\t)\s*+"
_TARGETS = "(?:target|node|gene|name|variable|component)s?+"
_FACTORS = "(?:factor|function|rule|expression|formula)s?+"
_HEADER = re.compile(
    rf"(?P<indent>[\s,;]*+)(?:{_TARGETS}{_SEPARATOR}{_FACTORS}(?:{_SEPARATOR}(?P<more>.*))?"
    rf"|(?P<swapped>factors|functions){_SEPARATOR}targets)$",
    re.IGNORECASE,
)
_DATE = r"(?i)\d\d?-(?:feb|mar|apr|sep|oct|nov|dec)|(?:feb|mar|apr|sep|oct|nov|dec)-\d\d"

Line = tuple[int, str]


def read(text: str) -> Draft:
    """Read lines of `name, expression`, below an optional title and header."""
    lines = [one for one in content_lines(text) if one[0] > 1 or one[1].strip().lower() != "sep="]
    headers = ((at, _HEADER.match(line)) for at, (_, line) in enumerate(lines))
    at, header = next((pair for pair in headers if pair[1]), (0, None))
    if header and not _is_rule(header[0], lines):
        titles, statements = _around_header(header, lines[:at], lines[at + 1 :])
    else:
        titles, rows = _split_titles(lines)
        statements = [_statement(row, ()) for row in rows]
    draft = Draft.parse(statements)
    draft.skip_titles(titles, _EXAMPLE)
    draft.check_inputs(plain_names=True)
    if dates := [node for node in draft.rules if "-" in node and re.fullmatch(_DATE, node)]:
        draft.notes.append(f"A spreadsheet may have turned names into dates: {listed(dates)}.")
    return draft


def write(network: Network, comments: Sequence[str]) -> Iterator[str]:
    """Yield the lines of a .bnet file. Inputs copy themselves, which every tool understands."""
    yield "targets, factors"
    yield from (f"# {comment}" for comment in comments)
    for node, rule in network.rules.items():
        text = format_rule(rule, name=str)
        yield f"{node}, ({text})" if _HEADER.match(f"{node}, {text}") else f"{node}, {text}"


def _is_rule(header: str, lines: list[Line]) -> bool:
    """Whether a line like `Gene, Factor` is about nodes that other lines name too."""
    words = re.findall(NAME, header)[:2]
    if "targets" in map(str.lower, words) and all(word[-1] in "sS" for word in words):
        return False
    others = (line for _, line in lines if line != header)
    return any(word in words for line in others for word in re.findall(NAME, line))


def _around_header(
    header: re.Match[str], above: list[Line], below: list[Line]
) -> tuple[list[Line], list[Statement]]:
    """Return the title and the rules of a file with a header, which may be repeated."""
    rows = [row for row in below if row[1] != header[0]]
    if header["swapped"]:
        return above, [_swapped_statement(row) for row in rows]
    if header["indent"].strip():  # an unnamed first column holds row numbers
        rows = [(number, _blank_row_number(line)) for number, line in rows]
    columns = re.split(r"[,;\t]", header["more"].lower()) if header["more"] else []
    titles, rules = _sort_out(above, rows) if above else ([], [])
    return titles, [_statement(row, columns) for row in rules + rows]


def _swapped_statement(row: Line) -> Statement:
    number, line = row
    cut = max(map(line.rfind, ",;\t"))
    if cut < 0 or not re.fullmatch(NAME, node := line[cut + 1 :].strip()):
        raise not_a_rule(line, number, "B & !C, A")
    return node, line[:cut].rstrip(PADDING), number, 1


def _split_titles(lines: list[Line]) -> tuple[list[Line], list[Line]]:
    """Without a header, a title is what comes before the first line that has cells."""
    count = next((at for at, (_, line) in enumerate(lines) if re.search(r"[,;\t]", line)), None)
    return (lines, []) if count is None else (lines[:count], lines[count:])


def _sort_out(above: list[Line], rows: list[Line]) -> tuple[list[Line], list[Line]]:
    """Tell titles from rules above the header, where sorting a file's lines puts some rules."""
    titles, rules = [], []
    mentions = Counter(word for _, line in above + rows for word in re.findall(NAME, line))
    for number, line in above:
        row = _ROW.match(line)
        words = re.findall(NAME, line)
        if row and (re.search("[&|!]", line) or any(mentions[word] > 1 for word in words[:2])):
            rules.append((number, line))
        elif row and len(words) == 2:
            if words[1].lower() not in CONSTANTS:
                cause = f"{shown(line)} may be a title or a rule: start it with #, or move it down"
                raise InputError(cause, line=number, column=1)
            rules.append((number, line))
        else:
            titles.append((number, line))
    return titles, rules


def _blank_row_number(line: str) -> str:
    return re.sub(r"^\s*+\d++\s*+(?=[,;])", lambda number: " " * len(number[0]), line)


def _statement(row: Line, columns: Sequence[str]) -> Statement:
    number, line = row
    start = _ROW.match(line)
    if start is None:
        if re.fullmatch(NAME, node := line.strip(PADDING)):
            cause = f"the rule of {node} is empty; an input is written '{node}, {node}'"
            raise InputError(cause, line=number, column=len(line) + 1)
        raise not_a_rule(line, number, _EXAMPLE)
    text = line[start.end() :]
    if "," in text or ";" in text or columns:
        text = _first_cell(text, columns, number, start.end() + 1, tabs=start[0].endswith("\t"))
    return start[1], text, number, start.end() + 1


def _first_cell(text: str, columns: Sequence[str], line: int, column: int, *, tabs: bool) -> str:
    """Return the rule in the rest of a row, if the cells after it leave its meaning alone."""
    depth = 0
    for mark in re.finditer(r"[(),;\t]" if tabs else "[(),;]", text):
        depth += (mark[0] == "(") - (mark[0] == ")")
        if depth > 0 or mark[0] in "()":
            continue
        rest = text[mark.end() :].strip(PADDING)
        if re.fullmatch(r"1([.,]0*)?", rest) or (columns and not columns[0].startswith("prob")):
            return text[: mark.start()]
        if re.fullmatch(r"\d*+[.,]?\d+", rest):
            cause = f"this rule has the probability {rest}; probabilities are not supported"
        else:
            cause = f"a row holds a name and a rule, but {shown(rest)} follows"
        raise InputError(cause, line=line, column=column + mark.start())
    return text
