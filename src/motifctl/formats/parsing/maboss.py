"""The syntax of MaBoSS files: comments, `Node` blocks, and rules written as `name: logic`."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from motifctl.formats.parsing.draft import two_rules
from motifctl.formats.parsing.plain import CONSTANTS, KEYWORDS
from motifctl.model.syntax import ExpressionError, Grammar, Term, postfix, shown
from motifctl.runtime.errors import InputError

GRAMMAR = Grammar(
    operand=r'(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?(?![\w.])|[$@]?\w++|"[^"]*+"',
    unary={"!": "not", "not": "not", "-": "minus", "+": "plus"},
    binary=[
        {"?": "?"},
        dict.fromkeys(["^", "xor"], "xor"),
        dict.fromkeys(["|", "||", "or"], "or"),
        dict.fromkeys(["&", "&&", "and"], "and"),
        {"==": "eq", "!=": "ne"},
        {"<": "lt", "<=": "le", ">": "gt", ">=": "ge"},
        {"+": "add", "-": "sub"},
        {"*": "mul", "/": "truediv"},
    ],
    functions={"log", "exp"},
)

_POPULATION = (
    "this is a PopMaBoSS model, in which cells divide, die or count each other; "
    "only MaBoSS models of a single cell are supported"
)
_COMMENT = re.compile(r'"(?:[^"\\]|\\.)*+("?)|//[^\n]*+|#[^\n]*+|/\*.*?(?:(\*/)|\Z)', re.DOTALL)
_CELL_COUNT = re.compile(r"#cell\s*+\(", re.IGNORECASE)
_POPULATION_BLOCK = re.compile(r"(?:division|death)\s*+\{", re.IGNORECASE)
_BLOCK = re.compile(r"(?<!\w)node\s++(\w++)\s*+\{", re.IGNORECASE)
_SHORT_HEAD = re.compile(r"(\w++)\s*+[:,]")
_ASSIGNMENT = re.compile(r"(\w++)\s*+=([^;{}]*+)(?=[;}])")
_GAP = re.compile(r"[\s;]*+")


class Expression(NamedTuple):
    """The text of an expression, and where it starts in its file."""

    text: str
    offset: int

    def terms(self) -> list[Term]:
        """Return the terms in postfix order, with offsets into the whole file."""
        try:
            terms = postfix(self.text, GRAMMAR)
        except ExpressionError as error:
            raise ExpressionError(error.cause, self.offset + error.offset) from None
        return [Term(one.operation, one.text, self.offset + one.offset, one.arity) for one in terms]


Body: TypeAlias = dict[str, Expression]


def without_comments(text: str) -> str:
    """Blank out comments and the insides of quoted texts, keeping every position."""

    def blank(match: re.Match[str]) -> str:
        found, start = match[0], match.start()
        before = text[max(0, start - 80) : start]
        if _CELL_COUNT.match(found) and re.search(r"[=(?:&|!<>*/+-]\s*$", before):
            raise ExpressionError(_POPULATION, start)
        if found.startswith("/*") and not match[2]:
            raise ExpressionError("this comment is never closed", start)
        spaces = re.sub(r"[^\n]", " ", found)
        if not found.startswith('"'):
            return spaces
        if not match[1]:
            raise ExpressionError("this quotation mark is never closed", start)
        return f'"{spaces[1:-1]}"'

    with locating(text):
        return _COMMENT.sub(blank, text)


@contextmanager
def locating(text: str) -> Iterator[None]:
    """Give the errors of a block, which know an offset into `text`, their line and column."""
    try:
        yield
    except ExpressionError as error:
        column = error.offset - text.rfind("\n", 0, error.offset)
        raise InputError(error.cause, line=_line(text, error.offset), column=column) from None


def declarations(text: str) -> tuple[dict[str, Body], list[tuple[int, str]], list[str]]:
    """Return the assignments of each node, the lines of a title, and the repeated fields."""
    title, at = _title(text)
    nodes: dict[str, Body] = {}
    starts: dict[str, int] = {}
    repeated: list[str] = []
    while (start := _skip(text, at)) < len(text):
        if head := _BLOCK.match(text, start):
            body, at = _body(text, head, repeated)
        elif head := _SHORT_HEAD.match(text, start):
            at = _end_of_expression(text, head.end())
            body = {"logic": Expression(text[head.end() : at], head.end())}
            if (head[1], body["logic"].text.strip()) == ("targets", "factors"):
                continue
        elif _POPULATION_BLOCK.match(text, start):
            raise ExpressionError(_POPULATION, start)
        else:
            found = shown(text[start : start + 80].partition("\n")[0])
            raise ExpressionError(f"expected 'Node NAME {{' or 'NAME: rule', not {found}", start)
        if head[1].lower() in CONSTANTS:
            raise ExpressionError(f"{head[1]} is a constant, and cannot name a node", start)
        if starts.setdefault(head[1], start) != start:
            raise two_rules(head[1], _line(text, starts[head[1]]), _line(text, start))
        nodes[head[1]] = body
    return nodes, title, repeated


def _line(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def _skip(text: str, offset: int) -> int:
    gap = _GAP.match(text, offset)
    return gap.end() if gap else offset


def _title(text: str) -> tuple[list[tuple[int, str]], int]:
    """Return the lines above the first declaration, and the offset after them.

    A line like `Author: Smith` is a title if it has no operator, and none of its words recurs.
    """
    first = _BLOCK.search(text)
    above = text[: first.start()] if first else text
    if not above.strip():
        return [], 0
    counts = Counter(re.findall(r"\w+", text))
    title, at = [], 0
    for number, line in enumerate(above.split("\n"), 1):
        words = [word for word in re.findall(r"\w+", line) if word.lower() not in KEYWORDS]
        if re.search("[{}=]", line) or (
            _SHORT_HEAD.match(line.strip())
            and (
                re.search(r"[&|!?^]|\b(AND|OR|NOT|XOR)\b|[:,]\s*[01]?[\s;]*$", line)
                or any(counts[word] > 1 for word in words)
            )
        ):
            break
        at += len(line) + 1
        if line.strip():
            title.append((number, line))
    return title, min(at, len(above))


def _end_of_expression(text: str, start: int) -> int:
    """Return where a rule without a block ends: at `;`, or where the next declaration begins."""
    is_whole = False
    for token in GRAMMAR.token.finditer(text, start):
        word = token[0].lower()
        is_operand = token[1] is not None and word not in KEYWORDS
        if word == ";" or (is_whole and is_operand):
            return token.start()
        is_whole = is_operand or word == ")"
    return len(text)


def _body(text: str, head: re.Match[str], repeated: list[str]) -> tuple[Body, int]:
    """Return a block's assignments and its end, and add those that it overwrites to `repeated`."""
    body: Body = {}
    at = _skip(text, head.end())
    while not text.startswith("}", at):
        assignment = _ASSIGNMENT.match(text, at)
        if assignment is None:
            raise ExpressionError(f"expected 'name = ...;' or the }} that closes {head[1]}", at)
        if assignment[1] in body:
            repeated.append(f"{assignment[1]} of {head[1]}")
        body[assignment[1]] = Expression(assignment[2], assignment.start(2))
        at = _skip(text, assignment.end())
    return body, at + 1
