"""One operator-precedence parser for the expressions of every text format, and for targets.

A `Grammar` says how a format spells its operators and how tightly they bind. `postfix` turns a
text into a flat list of terms, which a caller evaluates with a stack. Nothing here recurses, so
deeply nested brackets are safe.
"""

import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from motifctl.runtime.errors import InputError

MAX_DEPTH = 100_000  # of brackets in an expression, and of elements in XML

_CHAINS = frozenset({"and", "or", "xor"})
_OPENERS = frozenset({"(", "call", "?"})
_OPEN, _LOOSEST, _TIGHTEST = -1, 0, 100
_MAX_PENDING = 4 * MAX_DEPTH  # each level of `a | b & !(...)` leaves four operations open
_HINTS = {
    "[": "time delays such as A[-2] are not supported, and square brackets do not group",
    "+": "write | for OR",
    "*": "write & for AND",
    "-": "write ! for NOT",
    "=": "each rule needs a line of its own, and levels cannot be compared",
}


class ExpressionError(InputError):
    """A fault at `offset` in an expression. Its reader knows the line and column."""

    def __init__(self, cause: str, offset: int = 0) -> None:
        super().__init__(cause)
        self.offset = offset


class Term(NamedTuple):
    """An operand, or an operation on the `arity` values before it.

    `text` is the token as it is written, and `offset` is where it starts in the expression.
    """

    operation: str  # "operand", "call", "if", or an operation of the grammar
    text: str
    offset: int
    arity: int


@dataclass(frozen=True)
class Grammar:
    """The spelling and binding of a format's operators. Words match in any case."""

    operand: str  # a regular expression
    unary: Mapping[str, str]
    binary: Sequence[Mapping[str, str]]  # loosest first; "?" is that of `a ? b : c`
    xor_needs_brackets: bool = False  # for formats whose tools disagree on its binding
    functions: Container[str] = field(default_factory=frozenset)
    braces: bool = False  # whether { } group, as ( ) do

    @cached_property
    def binding(self) -> dict[str, tuple[str, int]]:
        """Each binary operator's operation and strength."""
        return {
            spelling: (operation, strength)
            for strength, group in enumerate(self.binary, _LOOSEST)
            for spelling, operation in group.items()
        }

    @cached_property
    def token(self) -> re.Pattern[str]:
        """Matches one token."""
        symbols = sorted((one for one in self.binding if not one.isalpha()), key=len, reverse=True)
        return re.compile("|".join([f"({self.operand})", *map(re.escape, symbols), r"\S"]))


def postfix(text: str, grammar: Grammar, names: Container[str] = ()) -> list[Term]:
    """Return the terms of an expression, each operation after its operands.

    `names` are read as operands even if they spell an operator. Cost: linear.
    """
    check_depth(text)
    parser = _Parser(grammar, names)
    for token in grammar.token.finditer(text):
        if parser.wants_operand:
            parser.operand(token[0], token.start(), is_word=token[1] is not None)
        else:
            parser.operator(token[0], token.start())
    return parser.finish(len(text.rstrip()))


def check_depth(text: str) -> None:
    """Refuse brackets that are nested beyond the limit."""
    if text.count("(") <= MAX_DEPTH:
        return
    depth = 0
    for bracket in re.finditer("[()]", text):
        depth += 1 if bracket[0] == "(" else -1
        if depth > MAX_DEPTH:
            cause = f"brackets nest beyond the limit of {MAX_DEPTH:,}"
            raise ExpressionError(cause, bracket.start())


def shown(text: str) -> str:
    """Quote a piece of a file for a message: short, and with no control characters."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


class _Parser:
    """Dijkstra's shunting yard, which is fed one token at a time.

    `_pending` holds the open brackets and the operations that still wait for an operand, each
    with the strength of its binding. `_terms` is the output so far.
    """

    def __init__(self, grammar: Grammar, names: Container[str]) -> None:
        self.wants_operand = True
        self._grammar = grammar
        self._names = names
        self._terms: list[Term] = []
        self._pending: list[tuple[int, Term]] = []
        self._last = ""

    def operand(self, token: str, offset: int, *, is_word: bool) -> None:
        grammar, word = self._grammar, "" if token in self._names else token.lower()
        if len(self._pending) > _MAX_PENDING:
            raise ExpressionError(f"operators nest beyond the limit of {_MAX_PENDING:,}", offset)
        if token == "(" or (token == "{" and grammar.braces):
            self._pending.append((_OPEN, Term("(", token, offset, 1)))
        elif word in grammar.unary:
            self._pending.append((_TIGHTEST, Term(grammar.unary[word], token, offset, 1)))
        elif is_word and word not in grammar.binding:
            self._terms.append(Term("operand", token, offset, 0))
            self.wants_operand = False
        else:
            raise _unexpected(token, offset, "a name")
        self._last = token

    def operator(self, token: str, offset: int) -> None:
        grammar = self._grammar
        closes = token == ")" or (token == "}" and grammar.braces)
        self.wants_operand = not closes
        if binding := grammar.binding.get(token.lower()):
            self._binary(Term(binding[0], token, offset, 2), binding[1])
        elif token == "(" and self._last not in (")", "}"):
            self._call(self._terms.pop())
        elif closes:
            opener = self._close(token, offset, "(", "call")
            if (opener.text == "{") != (token == "}"):
                raise _unclosed(opener)
            if opener.operation == "call":
                self._terms.append(opener)
        elif token == ",":
            call = self._close(token, offset, "call")
            self._pending.append((_OPEN, call._replace(arity=call.arity + 1)))
        elif token == ":" and "?" in grammar.binding:
            choice = self._close(token, offset, "?")._replace(operation="if", arity=3)
            self._pending.append((grammar.binding["?"][1], choice))
        else:
            raise _unexpected(token, offset, "an operator")
        self._last = token

    def finish(self, end: int) -> list[Term]:
        if not self._last:
            raise ExpressionError("the rule is empty", end)
        if self.wants_operand:
            raise ExpressionError(f"the rule ends after {shown(self._last)}", end - len(self._last))
        self._reduce(_LOOSEST)
        if self._pending:
            raise _unclosed(self._pending[-1][1])
        return self._terms

    def _binary(self, term: Term, strength: int) -> None:
        pending = self._pending
        self._reduce(_TIGHTEST)
        if self._grammar.xor_needs_brackets and pending:
            pair = {pending[-1][1].operation, term.operation} - _OPENERS
            if "xor" in pair and len(pair) > 1:
                raise ExpressionError(
                    "XOR beside AND or OR is ambiguous: add brackets", term.offset
                )
        self._reduce(strength + 1)
        if term.operation == "?":
            strength = _OPEN
        elif term.operation in _CHAINS and pending and pending[-1][1].operation == term.operation:
            term = Term(term.operation, term.text, term.offset, pending.pop()[1].arity + 1)
        elif term.operation != "implies":  # the one that groups to the right
            self._reduce(strength)
        pending.append((strength, term))

    def _call(self, name: Term) -> None:
        if name.text.lower() in ("timeis", "timegt", "timelt"):
            cause = f"{name.text}() depends on time, and time delays are not supported"
            raise ExpressionError(cause, name.offset)
        if name.text.lower() not in self._grammar.functions:
            cause = f"{shown(name.text)} is an unknown function, or an operator is missing after it"
            raise ExpressionError(cause, name.offset)
        self._pending.append((_OPEN, name._replace(operation="call", arity=1)))

    def _close(self, token: str, offset: int, *openers: str) -> Term:
        self._reduce(_LOOSEST)
        if self._pending and self._pending[-1][1].operation in openers:
            return self._pending.pop()[1]
        if token not in (")", "}"):
            raise _unexpected(token, offset, "an operator")
        if self._pending:
            raise _unclosed(self._pending[-1][1])
        raise ExpressionError("this bracket was never opened", offset)

    def _reduce(self, strength: int) -> None:
        while self._pending and self._pending[-1][0] >= strength:
            self._terms.append(self._pending.pop()[1])


def _unexpected(token: str, offset: int, wanted: str) -> ExpressionError:
    hint = f": {_HINTS[token]}" if token in _HINTS else ""
    return ExpressionError(f"expected {wanted}, not {shown(token)}{hint}", offset)


def _unclosed(opener: Term) -> ExpressionError:
    cause = "this ? has no :" if opener.operation == "?" else "this bracket is never closed"
    return ExpressionError(cause, opener.offset)
