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
from motifctl.formats.parsing.expression import (
    LONG_NAME,
    NAME,
    SPACED_NAME,
    format_rule,
    with_long_names,
)
from motifctl.formats.parsing.plain import CONSTANTS
from motifctl.model.network import Network
from motifctl.model.syntax import shown
from motifctl.runtime.errors import InputError

_EXAMPLE = "A, B & !C"
_ROW = re.compile(rf"[\s,;]*+({SPACED_NAME})(?:\s*+[,;]| *+\t)")
_LONG_ROW = re.compile(rf"[\s,;]*+({LONG_NAME})(?:\s*+,| *+\t(?!\s*+;))")
_NO_DELAY = re.compile(r"(?<=\w)[ \t]*+\[[ \t]*+-[ \t]*+1[ \t]*+\]")
_PROBABILITY = re.compile(r"prob(?:s|abilit.*)?|prob\W.*")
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
    if "[" in text:  # to BoolNet, A[-1] is the present value of A
        text = _NO_DELAY.sub(lambda index: " " * len(index[0]), text)
    lines = [one for one in content_lines(text) if one[0] > 1 or one[1].strip().lower() != "sep="]
    headers = ((at, _HEADER.match(line)) for at, (_, line) in enumerate(lines))
    at, header = next((pair for pair in headers if pair[1]), (0, None))
    if header and _is_rule(header[0], lines):
        header = None
    titles, rows = (
        _around_header(header, lines[:at], lines[at + 1 :]) if header else _split_titles(lines)
    )
    columns = _heads(header["more"]) if header and header["more"] else []
    # Where commas or tabs separate the cells, a semicolon is part of a name.
    semicolons = (
        ";" in text
        and not (header and ";" in header[0])
        and all(_LONG_ROW.match(line) for _, line in rows)
    )
    if header and header["swapped"]:
        statements = [_swapped_statement(row) for row in rows]
    else:
        statements = [_statement(row, columns, semicolons=semicolons) for row in rows]
    names = (node for node, _, _, _ in statements)
    draft = Draft.parse(statements, with_long_names(names, semicolons=semicolons))
    draft.skip_titles(titles, _EXAMPLE)
    draft.check_inputs(plain_names=True)
    if ignored := [name for name in columns if name and not _PROBABILITY.fullmatch(name)]:
        draft.notes.append(f"These columns are ignored: {listed(ignored)}.")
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


def _heads(header: str) -> list[str]:
    return [cell.strip() for cell in re.split(r"[,;\t]", header.lower())]


def _is_rule(header: str, lines: list[Line]) -> bool:
    """Whether a line like `Gene, Factor` is about nodes that other lines name too."""
    words = re.findall(NAME, header)[:2]
    if "targets" in map(str.lower, words) and all(word[-1] in "sS" for word in words):
        return False
    others = (line for _, line in lines if line != header)
    return any(word in words for line in others for word in re.findall(NAME, line))


def _around_header(
    header: re.Match[str], above: list[Line], below: list[Line]
) -> tuple[list[Line], list[Line]]:
    """Return the title and the rules of a file with a header, which may be repeated."""
    rows = [row for row in below if row[1] != header[0]]
    if header["swapped"]:
        return above, rows
    if header["indent"].strip():  # an unnamed first column holds row numbers
        rows = [(number, _blank_row_number(line)) for number, line in rows]
    if not above:
        return [], rows
    titles, rules = _sort_out(above, rows)
    return titles, rules + rows


def _swapped_statement(row: Line) -> Statement:
    number, line = row
    cut = max(map(line.rfind, ",;\t"))
    if cut < 0 or not re.fullmatch(SPACED_NAME, node := line[cut + 1 :].strip()):
        raise not_a_rule(line, number, "B & !C, A")
    return node, line[:cut].rstrip(PADDING), number, 1


def _split_titles(lines: list[Line]) -> tuple[list[Line], list[Line]]:
    """Without a header, a title is what comes before the first line that has cells."""
    count = next((at for at, (_, line) in enumerate(lines) if re.search(r"[,;\t]", line)), None)
    if count is None:
        return lines, []
    (number, first), *others = lines[count:]
    cells = _heads(first.strip(PADDING))
    if (
        len(cells) > 2
        and {"targets", "factors"} < set(cells)
        and any(map(_PROBABILITY.fullmatch, cells))
    ):
        cause = "the columns targets and factors must come first, and any probability must be 1"
        raise InputError(cause, line=number, column=1)
    if (row := _ROW.match(first)) and " " in row[1] and others and not re.search("[&|!]", first):
        words = set(re.findall(NAME, first))
        if all(words.isdisjoint(re.findall(NAME, line)) for _, line in others):
            raise _title_or_rule(first, number)
    return lines[:count], lines[count:]


def _title_or_rule(line: str, number: int) -> InputError:
    cause = f"{shown(line)} may be a title or a rule: start it with #, or move it down"
    return InputError(cause, line=number, column=1)


def _sort_out(above: list[Line], rows: list[Line]) -> tuple[list[Line], list[Line]]:
    """Tell titles from rules above the header, where sorting a file's lines puts some rules."""
    titles: list[Line] = []
    rules: list[Line] = []
    mentions = Counter(word for _, line in above + rows for word in re.findall(NAME, line))
    for number, line in above:
        row = _ROW.match(line)
        words = re.findall(NAME, line)
        if row and " " in row[1]:
            is_named = all(mentions[word] > 1 for word in re.findall(NAME, row[1]))
            (rules if is_named else titles).append((number, line))
        elif row and (re.search("[&|!]", line) or any(mentions[word] > 1 for word in words[:2])):
            rules.append((number, line))
        elif row and len(words) == 2:
            if words[1].lower() not in CONSTANTS:
                raise _title_or_rule(line, number)
            rules.append((number, line))
        else:
            titles.append((number, line))
    return titles, rules


def _blank_row_number(line: str) -> str:
    return re.sub(r"^\s*+\d++\s*+(?=[,;])", lambda number: " " * len(number[0]), line)


def _statement(row: Line, columns: Sequence[str], *, semicolons: bool) -> Statement:
    """Return the rule in a row. `columns` are those that the header names after the rule's."""
    number, line = row
    start = (_LONG_ROW if semicolons else _ROW).match(line)
    if start is None:
        if re.fullmatch(NAME, node := line.strip(PADDING)):
            cause = f"the rule of {node} is empty; an input is written '{node}, {node}'"
            raise InputError(cause, line=number, column=len(line) + 1)
        raise not_a_rule(line, number, _EXAMPLE)
    text, column = line[start.end() :], start.end() + 1
    if "," in text or ";" in text or columns:
        separators = "," + ";" * (not semicolons) + "\t" * start[0].endswith("\t")
        end = _end_of_cell(text, separators)
        if end < len(text) and (why := _objection(text[end + 1 :], text[end], columns)):
            raise InputError(why, line=number, column=column + end)
        text = text[:end]
    return start[1], text, number, column


def _end_of_cell(text: str, separators: str) -> int:
    """Return the position of the first separator outside brackets, or the length of the text."""
    depth = 0
    for mark in re.finditer(f"[(){separators}]", text):
        depth += (mark[0] == "(") - (mark[0] == ")")
        if depth <= 0 and mark[0] in separators:
            return mark.start()
    return len(text)


def _objection(rest: str, separator: str, columns: Sequence[str]) -> str | None:
    """Return why the cells after a rule cannot be passed over, or None if they can."""
    if not columns:
        rest = rest.strip(PADDING)
        if not _is_certain(rest) and not re.fullmatch(r"\d*+[.,]?\d+", rest):
            return f"a row holds a name and a rule, but {shown(rest)} follows"
        doubts = [] if _is_certain(rest) else [rest]
    else:
        # A separator inside a comment shifts the later cells, so each possible one is looked at.
        cells = [cell.strip() for cell in rest.split(separator)]
        shift = max(0, len(cells) - len(columns))
        places = [at for at, name in enumerate(columns) if _PROBABILITY.fullmatch(name)]
        if len(places) > 1:
            return "the header has several columns of probabilities"
        doubts = _uncertain(cells[places[0] : places[0] + shift + 1]) if places else []
    if doubts:
        return f"this rule has the probability {doubts[0]}; probabilities are not supported"
    return None


def _is_certain(probability: str) -> bool:
    return bool(re.fullmatch(r"1([.,]0*)?([eE][-+]?0+)?|100 ?%|", probability))


def _uncertain(candidates: Sequence[str]) -> list[str]:
    """Of some cells, one of which is a probability, return those that may be one other than 1."""
    if _is_certain(",".join(candidates)):
        return []
    fractions = [one for one in candidates if re.fullmatch(r"0|0?[.,]\d+|[\d.,]+ ?%|\d+/\d+", one)]
    return fractions if fractions or any(map(_is_certain, candidates)) else list(candidates)
