"""From the text of a Boolean expression to a rule, and back."""

import re
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from motifctl.formats.parsing.limits import Allowance, check_size
from motifctl.formats.parsing.logic import parity, tidy
from motifctl.formats.parsing.plain import CONSTANTS, KEYWORDS, parse_plain
from motifctl.model.rule import (
    FALSE,
    TRUE,
    Rule,
    RuleBuilder,
    negated,
    polarity,
    step_literal,
    step_of,
)
from motifctl.model.space import unquote
from motifctl.model.syntax import ExpressionError, Grammar, Term, check_depth, postfix

SIGNS_IN_NAMES = r"+\-./⁺\N{MINUS SIGN}\N{EN DASH}\N{HYPHEN}\N{NON-BREAKING HYPHEN}"
LETTER = rf"[\w{SIGNS_IN_NAMES}]"
_REST = rf"{LETTER}*+(?::{LETTER}++)*+"
NAME = rf"\w{_REST}"
# Before a rule, where no operator can stand, a name may also hold spaces, or even semicolons.
LONG_NAME = rf"{NAME}(?:(?: ++|;){LETTER}{_REST})*+"
_QUOTED = r'"(?:[^"\n]|"")++"'


# The rules of .bnet and BooleanNet files and of `from_rules`.
COMMON = Grammar(
    operand=f"{NAME}|{_QUOTED}",
    unary=dict.fromkeys(["!", "~", "¬", "not"], "not"),
    binary=[
        dict.fromkeys(["^", "xor"], "xor"),
        dict.fromkeys(["|", "||", "\N{LOGICAL OR}", "or"], "or"),
        dict.fromkeys(["&", "&&", "\N{LOGICAL AND}", "and"], "and"),
    ],
    xor_needs_brackets=True,
    functions={"all", "any", "maj", "sumgt", "sumlt", "sumis"},
    braces=True,
)


def with_long_names(names: Iterable[str], *, semicolons: bool) -> Grammar:
    """Return the common grammar, in which each of `names` is one operand, spaces and all.

    With `semicolons`, any name may hold a semicolon between its letters.
    """
    spaced = sorted((name for name in names if " " in name), key=len, reverse=True)
    if not spaced and not semicolons:
        return COMMON
    whole = [rf"(?:{'|'.join(map(re.escape, spaced))})(?![:;]?{LETTER})"] if spaced else []
    word = rf"{NAME}(?:;{LETTER}{_REST})*+" if semicolons else NAME
    return replace(COMMON, operand="|".join([*whole, word]))


def parse_rule(
    text: str,
    grammar: Grammar = COMMON,
    names: Container[str] = (),
    allowance: Allowance | None = None,
) -> Rule:
    """Return the rule in `text`, or raise `ExpressionError`. Cost: linear.

    `names` are nodes even if they spell an operator, as the gene `Not` does. The rules of one
    file share an `allowance` for their counting functions.

    >>> format_rule(parse_rule("not (a or b) AND any(c, d)"))
    '!a & !b & (c | d)'
    """
    check_depth(text)
    if rule := parse_plain(text):
        return rule
    build = RuleBuilder()
    rule = build.rule(
        evaluate(postfix(text, grammar, names), build, allowance or Allowance(len(text)))
    )
    return tidy(rule, rule.regulators)


def evaluate(
    terms: Sequence[Term],
    build: RuleBuilder,
    allowance: Allowance,
    *,
    operand: Callable[[Term], int] | None = None,
    call: Callable[[RuleBuilder, str, list[int]], int] | None = None,
) -> int:
    """Return the literal of a Boolean expression in postfix order.

    A format may read an `operand` and a `call` in its own way. By default an operand is a constant
    or a name, and the functions are BoolNet's.
    """
    operand, stack = operand or partial(_operand, build), list[int]()
    for position, term in enumerate(terms):
        if not term.arity:
            is_threshold = position + 1 < len(terms) and _has_threshold(terms[position + 1])
            stack.append(TRUE if is_threshold and not call else operand(term))
            continue
        operands = stack[-term.arity :]
        del stack[-term.arity :]
        if term.operation == "call" and call:
            stack.append(call(build, term.text, operands))
        elif term.operation == "call":
            threshold = _threshold(term, operands, terms[position - 1])
            allowance.spend(2 * len(operands) * threshold)
            stack.append(_call(build, term.text.lower(), operands, threshold))
        else:
            stack.append(connect(build, term.operation, operands))
    return stack[0]


def connect(build: RuleBuilder, operation: str, operands: Sequence[int]) -> int:
    """Return the literal of one Boolean operation."""
    match operation:
        case "and":
            return build.all(operands)
        case "or":
            return build.any(operands)
        case "not":
            return negated(operands[0])
        case "xor":
            return parity(build, operands)
        case "iff":
            return negated(parity(build, operands))
        case "implies":
            return build.any([negated(operands[0]), operands[1]])
    return build.choice(*operands)


def _operand(build: RuleBuilder, term: Term) -> int:
    constant = CONSTANTS.get(term.text.lower())
    return build.regulator(unquote(term.text)) if constant is None else constant


def _has_threshold(term: Term) -> bool:
    return term.operation == "call" and term.text.lower().startswith("sum")


def _threshold(call: Term, operands: list[int], last: Term) -> int:
    """Return the number with which a call compares its count, and take it off `operands`."""
    if not _has_threshold(call):
        return len(operands) // 2 if call.text.lower() == "maj" else 0
    if last.arity or call.arity < 2 or not re.fullmatch("[0-9]{1,9}", last.text):
        raise ExpressionError(f"{call.text}() takes nodes and then a whole number", call.offset)
    operands.pop()
    return min(int(last.text), len(operands) + 1)


def _call(build: RuleBuilder, function: str, operands: list[int], threshold: int) -> int:
    """Return the literal of one of BoolNet's functions."""
    if function in ("all", "any"):
        return connect(build, "and" if function == "all" else "or", operands)
    at_least = [TRUE] + [FALSE] * (threshold + 1)
    for operand in operands:
        for count in range(threshold + 1, 0, -1):
            reaches = build.all([at_least[count - 1], operand])
            at_least[count] = build.any([at_least[count], reaches])
    if function == "sumis":
        return build.all([at_least[-2], negated(at_least[-1])])
    return negated(at_least[-2]) if function == "sumlt" else at_least[-1]


def quoted(name: str) -> str:
    """Return a name as `parse_rule` reads it: in double quotes if it is not a plain word."""
    if re.fullmatch(NAME, name) and name.lower() not in KEYWORDS and name.lower() not in CONSTANTS:
        return name
    return '"' + name.replace('"', '""') + '"'


class Notation(NamedTuple):
    """How a format spells an expression. In each pair, OR or 0 comes first, then AND or 1."""

    negation: str = "!"
    joints: tuple[str, str] = (" | ", " & ")
    constants: tuple[str, str] = ("0", "1")
    openings: tuple[str, str] = ("(", "(")
    closing: str = ")"


SYMBOLS = Notation()


def format_rule(
    rule: Rule, notation: Notation = SYMBOLS, name: Callable[[str], str] = quoted
) -> str:
    """Return a rule as text, with negations on names only and every inner group in brackets.

    Cost: linear in the text. Nested XORs and counts can make that far longer than the rule;
    beyond the limit on files this raises `InputError`.

    >>> format_rule(parse_rule("a & !(b & !c) | d"))
    '(a & (!b | c)) | d'
    """
    words = {regulator: name(regulator) for regulator in rule.regulators}
    return spell(rule, notation, lambda node, on: notation.negation * (not on) + words[node])


def spell(rule: Rule, notation: Notation, atom: Callable[[str, int], str]) -> str:
    """Return the negation normal form of a rule, with `atom(name, value)` at its leaves."""
    if rule.value is not None:
        return notation.constants[rule.value]
    steps = rule.steps
    atoms = {
        step_literal(position, value): atom(step, value)
        for position, step in enumerate(steps)
        if isinstance(step, str)
        for value in (0, 1)
    }
    _check_length(rule, notation, atoms)
    pieces: list[str] = []
    # Each entry is text, or a literal with the kind of group (AND is 1) that it stands in.
    stack: list[str | tuple[int, int]] = [(rule.output, polarity(rule.output))]
    while stack:
        entry = stack.pop()
        if isinstance(entry, str):
            pieces.append(entry)
            continue
        literal, around = entry
        step, kind = steps[step_of(literal)], polarity(literal)
        if isinstance(step, str):
            pieces.append(atoms[literal])
            continue
        if kind != around:
            pieces.append(notation.openings[kind])
            stack.append(notation.closing)
        for operand in reversed(step):
            stack += (negated(operand, not kind), kind), notation.joints[kind]
        stack.pop()
    return "".join(pieces)


def _check_length(rule: Rule, notation: Notation, atoms: dict[int, str]) -> None:
    lengths: list[float] = []
    for position, step in enumerate(rule.steps):
        if isinstance(step, str):
            lengths.append(float(len(atoms[step_literal(position)])))
        else:
            lengths.append(sum(lengths[step_of(one)] + len(notation.joints[1]) for one in step))
    check_size(int(min(lengths[step_of(rule.output)], 2.0**62)), "written out, the rule")
