"""A shortcut for the rules that have only names, `!`, `&`, `|` and round brackets.

Nearly every published rule is like that, and reading is much of the time of a small analysis.
Here regular expressions check the syntax and find the names, so that a loop sees only what is
left. Any other text, and every error, is left to the general parser in `model/syntax.py`.

The shortcut is kept because users would notice its absence. Measured in CPU time, 189 published
models take 0.9 s to read with it and 5.8 s without, and five networks of 1,659 to 9,649 nodes
take about three times as long without. For the same reason, the loops below negate a literal
with `^ 1`, and do not call `negated`.
"""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import count, product

from motifctl.model.rule import FALSE, TRUE, Rule, RuleBuilder, Step, step_literal

Token = int | str  # a regulator's literal, or one of ( ) | !

CONSTANTS = {"0": FALSE, "false": FALSE, "1": TRUE, "true": TRUE}
KEYWORDS = frozenset({"and", "or", "not", "xor"})

_RESERVED = frozenset(
    "".join(letters)
    for word in (*KEYWORDS, *CONSTANTS)
    for letters in product(*zip(word, word.upper(), strict=True))
)
_OPERAND = r"(?:[ (]|!(?=[\w(]))*+\w++[ )]*+"
_WELL_FORMED = re.compile(rf"{_OPERAND}(?:[&|]{_OPERAND})*+")
_MOST_TOKENS_REMEMBERED = 60
_CONSTANT_RULES = Rule.constant(0), Rule.constant(1)


def parse_plain(text: str) -> Rule | None:
    """Return the rule in `text`, or None if it is malformed or has other syntax.

    Cost: linear in the text. Chains such as `((a & b) & c)` become one conjunction.

    >>> parse_plain("a & !(b | c)").regulators
    ['a', 'b', 'c']
    """
    text = text.strip()
    if text.isidentifier() and text.isascii() and text not in _RESERVED:
        return Rule.identity(text)
    if text in CONSTANTS:
        return _CONSTANT_RULES[CONSTANTS[text]]
    if not _WELL_FORMED.fullmatch(text):
        return None
    spaced = text.replace("&", " ").replace("|", " | ").replace("(", "( ").replace(")", " )")
    tokens = spaced.replace("!", "! ").split()
    mentions = [token for token in tokens if token not in "(|!)"]
    literals = dict(zip(dict.fromkeys(mentions), count(step_literal(1), 2)))
    if not _RESERVED.isdisjoint(literals):
        return None
    shape: tuple[Token, ...] = tuple(map(literals.get, tokens, tokens))
    build = _remembered_gates if len(shape) <= _MOST_TOKENS_REMEMBERED else _gates
    if (gates := build(shape, len(literals), len(literals) < len(mentions))) is None:
        return None
    return Rule(((), *literals, *gates.steps), gates.output)


def _gates(shape: Sequence[Token], names: int, repeated: bool) -> Rule | None:
    """Return the steps that follow a rule's `names` regulators, and its output."""
    steps: list[Step] = [()] * (1 + names)

    def plainly(operands: list[int]) -> int:
        """Unless a name is repeated, there is nothing to share or to fold."""
        steps.append(tuple(operands))
        return step_literal(len(steps) - 1)

    conjunction: Callable[[list[int]], int] = plainly
    if repeated:
        build = RuleBuilder(Rule(((), *map(str, range(names))), TRUE))
        steps, conjunction = build.steps, build.all
    output = _combine([*shape, "|"], conjunction)
    return None if output is None else Rule(tuple(steps[1 + names :]), output)


# Many rules of a model differ only in their names.
_remembered_gates = lru_cache(maxsize=4096)(_gates)


def _combine(tokens: list[Token], conjunction: Callable[[list[int]], int]) -> int | None:
    """Return the literal of tokens in which `&` is implied, or None if brackets do not match.

    `factors` holds the operands of the conjunction that is being read, and `negated_terms` the
    finished operands of the disjunction. All open brackets share these two stacks, and each
    remembers where its own part begins. A bracket that only continues the chain around it, as
    in `(a & b) & c`, closes by leaving its operands where they are.
    """

    def pop(stack: list[int], start: int) -> int:
        if len(stack) == start + 1:
            return stack.pop()
        literal = conjunction(stack[start:])
        del stack[start:]
        return literal

    factors: list[int] = []
    negated_terms: list[int] = []
    brackets: list[tuple[int, int, int]] = []
    first_factor = first_term = negate = 0
    for position, token in enumerate(tokens):
        if isinstance(token, int):
            factors.append(token ^ negate)
            negate = 0
        elif token == "(":
            brackets.append((first_factor, first_term, negate))
            first_factor, first_term, negate = len(factors), len(negated_terms), 0
        elif token == ")":
            if not brackets:
                return None
            outer_factor, outer_term, negated = brackets.pop()
            if len(negated_terms) == first_term:
                if negated:
                    factors.append(pop(factors, first_factor) ^ 1)
            elif negated or outer_factor < first_factor or tokens[position + 1] not in (")", "|"):
                negated_terms.append(pop(factors, first_factor) ^ 1)
                factors.append(pop(negated_terms, first_term) ^ 1 ^ negated)
            first_factor, first_term = outer_factor, outer_term
        elif token == "|":
            negated_terms.append(pop(factors, first_factor) ^ 1)
        else:
            negate = 1
    return None if brackets else pop(negated_terms, 0) ^ 1
