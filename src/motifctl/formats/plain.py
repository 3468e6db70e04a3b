"""The quick way through a rule that has only names, `!`, `&`, `|` and brackets.

Nearly every rule is like that, and reading it is much of the time of a small analysis.
"""

import re

from motifctl.model.rule import FALSE, TRUE, Rule, RuleBuilder

_TOKEN = re.compile(r"\w+|\S")
_NAME = re.compile(r"\w+")
CONSTANTS = {"0": FALSE, "false": FALSE, "1": TRUE, "true": TRUE}
KEYWORDS = frozenset({"and", "or", "not", "xor"})
_RESERVED = KEYWORDS.union(CONSTANTS)


def parse_plain(text: str) -> Rule | None:
    """Return the rule in `text`, or None if it is malformed or has other syntax.

    Cost: linear in the text. Chains such as `((a & b) & c)` become one conjunction.

    >>> parse_plain("a & !(b | c)").regulators
    ['a', 'b', 'c']
    """
    word = text.strip()
    if _NAME.fullmatch(word) and word.lower() not in _RESERVED:
        return Rule.identity(word)
    build = RuleBuilder()
    operands: dict[str, int] = {}
    # All open brackets share these stacks, each from its own offsets. A bracket that only
    # continues the chain around it closes by leaving its operands where they are.
    factors: list[int] = []
    negated_terms: list[int] = []
    brackets: list[tuple[int, int, int, int]] = []
    first_factor = first_term = negate = 0
    wants_operand = True

    tokens = _TOKEN.findall(f"({text})")
    tokens.append("")
    for position, token in enumerate(tokens):
        if wants_operand:
            if token == "(":
                brackets.append((first_factor, first_term, negate, position))
                first_factor, first_term, negate = len(factors), len(negated_terms), 0
            elif token == "!":
                negate ^= 1
            else:
                literal = operands.get(token)
                if literal is None:
                    word = token.lower()
                    if word in KEYWORDS or not _NAME.match(token):
                        return None
                    literal = CONSTANTS[word] if word in CONSTANTS else build.regulator(token)
                    operands[token] = literal
                factors.append(literal ^ negate)
                negate = 0
                wants_operand = False
        elif token == "&":
            wants_operand = True
        elif token == "|":
            negated_terms.append(_pop_conjunction(build, factors, first_factor) ^ 1)
            wants_operand = True
        elif token == ")":
            outer_factor, outer_term, negated, opened = brackets.pop()
            if opened == 0 and tokens[position + 1]:
                return None
            if len(negated_terms) == first_term:
                if negated:
                    factors.append(_pop_conjunction(build, factors, first_factor) ^ 1)
            elif negated or outer_factor < first_factor or tokens[position + 1] == "&":
                negated_terms.append(_pop_conjunction(build, factors, first_factor) ^ 1)
                factors.append(_pop_conjunction(build, negated_terms, first_term) ^ 1 ^ negated)
            first_factor, first_term = outer_factor, outer_term
        elif token or brackets:
            return None
    negated_terms.append(_pop_conjunction(build, factors, 0) ^ 1)
    return build.rule(_pop_conjunction(build, negated_terms, 0) ^ 1)


def _pop_conjunction(build: RuleBuilder, stack: list[int], start: int) -> int:
    if len(stack) == start + 1:
        return stack.pop()
    literal = build.all(stack[start:])
    del stack[start:]
    return literal
