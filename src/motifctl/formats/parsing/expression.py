"""From the text of a Boolean expression to a rule, and back."""

import re
from collections.abc import Callable, Container, Sequence
from typing import NamedTuple

from motifctl.formats.parsing.limits import check_size
from motifctl.formats.parsing.logic import parity, tidy
from motifctl.formats.parsing.plain import CONSTANTS, KEYWORDS, parse_plain
from motifctl.model.rule import FALSE, TRUE, Rule, RuleBuilder
from motifctl.model.syntax import ExpressionError, Grammar, Term, check_depth, postfix

NAME = r"\w[\w+\-./⁺]*+"
_QUOTED = r'"(?:[^"\n]|"")++"'
_MAX_COUNTER = 250_000  # arguments times threshold, in one call of maj or sumgt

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
)


def parse_rule(text: str, grammar: Grammar = COMMON, names: Container[str] = ()) -> Rule:
    """Return the rule in `text`, or raise `ExpressionError`. Cost: linear.

    `names` are nodes even if they spell an operator, as the gene `Not` does.

    >>> format_rule(parse_rule("not (a or b) AND any(c, d)"))
    '!a & !b & (c | d)'
    """
    check_depth(text)
    if rule := parse_plain(text):
        return rule
    build = RuleBuilder()

    def operand(term: Term) -> int:
        if term.text.startswith('"'):
            return build.regulator(term.text[1:-1].replace('""', '"'))
        constant = CONSTANTS.get(term.text.lower())
        return build.regulator(term.text) if constant is None else constant

    rule = build.rule(evaluate(postfix(text, grammar, names), build, operand))
    return tidy(rule, rule.regulators)


def evaluate(terms: Sequence[Term], build: RuleBuilder, operand: Callable[[Term], int]) -> int:
    """Return the literal of a Boolean expression in postfix order."""
    stack: list[int] = []
    for position, term in enumerate(terms):
        if not term.arity:
            is_threshold = position + 1 < len(terms) and _has_threshold(terms[position + 1])
            stack.append(TRUE if is_threshold else operand(term))
            continue
        operands = stack[-term.arity :]
        del stack[-term.arity :]
        if term.operation == "call":
            stack.append(_call(build, term, operands, terms[position - 1]))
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
            return operands[0] ^ 1
        case "xor":
            return parity(build, operands)
        case "iff":
            return parity(build, operands) ^ 1
        case "implies":
            return build.any([operands[0] ^ 1, operands[1]])
    return build.choice(*operands)


def _has_threshold(term: Term) -> bool:
    return term.operation == "call" and term.text.lower().startswith("sum")


def _call(build: RuleBuilder, call: Term, operands: list[int], last: Term) -> int:
    """Return the literal of one of BoolNet's functions."""
    function = call.text.lower()
    if function in ("all", "any"):
        return connect(build, "and" if function == "all" else "or", operands)
    if function == "maj":
        threshold = len(operands) // 2
    elif last.arity or call.arity < 2 or not re.fullmatch("[0-9]{1,9}", last.text):
        raise ExpressionError(f"{call.text}() takes nodes and then a whole number", call.offset)
    else:
        operands.pop()
        threshold = min(int(last.text), len(operands) + 1)
    if len(operands) * threshold > _MAX_COUNTER:
        raise ExpressionError(f"{call.text}() has too many arguments", call.offset)
    at_least = [TRUE] + [FALSE] * (threshold + 1)
    for operand in operands:
        for count in range(threshold + 1, 0, -1):
            reaches = build.all([at_least[count - 1], operand])
            at_least[count] = build.any([at_least[count], reaches])
    if function == "sumis":
        return build.all([at_least[-2], at_least[-1] ^ 1])
    return at_least[-2] ^ 1 if function == "sumlt" else at_least[-1]


def quoted(name: str) -> str:
    """Return a name as `parse_rule` reads it: in double quotes if it is not a plain word."""
    if re.fullmatch(NAME, name) and name.lower() not in KEYWORDS and name.lower() not in CONSTANTS:
        return name
    return '"' + name.replace('"', '""') + '"'


class Notation(NamedTuple):
    """How a format spells an expression. The pairs are indexed by a Boolean value."""

    negation: str = "!"
    joints: tuple[str, str] = (" | ", " & ")
    constants: tuple[str, str] = ("0", "1")
    openings: tuple[str, str] = ("(", "(")
    closing: str = ")"


_SYMBOLS = Notation()


def format_rule(
    rule: Rule, notation: Notation = _SYMBOLS, name: Callable[[str], str] = quoted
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
        2 * position + value: atom(step, value)
        for position, step in enumerate(steps)
        if isinstance(step, str)
        for value in (0, 1)
    }
    _check_length(rule, notation, atoms)
    pieces: list[str] = []
    # Each entry is text, or a literal with the kind of group (AND is 1) that it stands in.
    stack: list[str | tuple[int, int]] = [(rule.output, rule.output & 1)]
    while stack:
        entry = stack.pop()
        if isinstance(entry, str):
            pieces.append(entry)
            continue
        literal, around = entry
        step, kind = steps[literal >> 1], literal & 1
        if isinstance(step, str):
            pieces.append(atoms[literal])
            continue
        if kind != around:
            pieces.append(notation.openings[kind])
            stack.append(notation.closing)
        for operand in reversed(step):
            stack += (operand ^ kind ^ 1, kind), notation.joints[kind]
        stack.pop()
    return "".join(pieces)


def _check_length(rule: Rule, notation: Notation, atoms: dict[int, str]) -> None:
    lengths: list[float] = []
    for position, step in enumerate(rule.steps):
        if isinstance(step, str):
            lengths.append(float(len(atoms[2 * position + 1])))
        else:
            lengths.append(sum(lengths[one >> 1] + len(notation.joints[1]) for one in step))
    check_size(int(min(lengths[rule.output >> 1], 2.0**62)), "written out, the rule")
