"""The .aeon format: regulations such as `A -> B`, and rules such as `$B: A`."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from motifctl.formats.files import on_line
from motifctl.formats.parsing.draft import (
    ANNOTATIONS_DROPPED,
    Draft,
    Statement,
    content_lines,
    listed,
    not_a_rule,
)
from motifctl.formats.parsing.expression import Notation, evaluate, format_rule
from motifctl.formats.parsing.limits import Allowance
from motifctl.formats.parsing.logic import is_read_once, signs, written_signs
from motifctl.model.network import Network
from motifctl.model.rule import Rule, RuleBuilder
from motifctl.model.syntax import ExpressionError, Grammar, postfix
from motifctl.model.unknown import count_completions
from motifctl.runtime.errors import InputError, did_you_mean

_EXAMPLE = "$A: B & !C"
_NAME = r"[\w{}]++"
_GRAMMAR = Grammar(
    operand=_NAME,
    unary={"!": "not"},
    binary=[{"<=>": "iff"}, {"=>": "implies"}, {"?": "?"}, {"|": "or"}, {"&": "and"}, {"^": "xor"}],
)
_RULE = re.compile(rf"\s*+\$\s*+({_NAME})\s*+:")
_REGULATION = re.compile(rf"\s*+({_NAME})\s*+(-[>|?]\??)\s*+({_NAME})")
_NOTATION = Notation(constants=("false", "true"))
_CALL = re.compile(r"[\w}]\s*+\(")
_NO_ARGUMENTS = re.compile(r"(?<=[\w}])\s*+\(\s*+\)")  # to AEON, both `p()` and `p` are an input
_ARROWS = {1: "->", -1: "-|", 0: "-?"}

_Regulations = dict[tuple[str, str], tuple[int, str]]  # each with its line and its arrow


def read(text: str) -> Draft:
    """Read a model. A regulated node without a rule, and a call like `f(a, b)`, are unknown."""
    titles: list[tuple[int, str]] = []
    statements: list[Statement] = []
    regulations: _Regulations = {}
    twice: list[tuple[tuple[str, str], int]] = []  # edges with a second, different arrow
    for number, line in content_lines(text):
        if head := _RULE.match(line):
            rule = _NO_ARGUMENTS.sub(lambda found: " " * len(found[0]), line[head.end() :])
            statements.append((head[1], rule, number, head.end() + 1))
        elif regulation := _REGULATION.fullmatch(line):
            edge, arrow = (regulation[1], regulation[3]), regulation[2]
            if regulations.setdefault(edge, (number, arrow))[1] != arrow:
                twice.append((edge, number))
        elif statements or regulations or re.search(r"\$|-[>|?]", line):
            raise not_a_rule(line, number, _EXAMPLE)
        else:
            titles.append((number, line))
    known = [(one[0], "true", *one[2:]) if _CALL.search(one[1]) else one for one in statements]
    draft = Draft.parse(known, _GRAMMAR)
    _read_unknown(draft, [one for one in statements if _CALL.search(one[1])], regulations)
    for (source, node), number in twice:
        if node in draft.unknown:  # elsewhere the rule decides
            cause = f"{source} has another arrow to {node} on line {regulations[source, node][0]}"
            raise InputError(cause, line=number)
    _check_regulations(draft, regulations)
    draft.skip_titles(titles, _EXAMPLE)
    sources = sorted({source for source, _ in regulations}.difference(draft.rules))
    draft.rules.update((source, Rule.identity(source)) for source in sources)
    draft.check_inputs()
    draft.first_row = None  # no header looks like `$A: B`
    if "#!" in text and re.search(r"(?m)^\s*+#!", text):
        draft.notes.append(ANNOTATIONS_DROPPED)
    return draft


def write(network: Network, comments: Sequence[str]) -> Iterator[str]:
    """Yield the lines of an .aeon file, claiming of each regulation only what is certain."""
    yield from (f"# {comment}" for comment in comments)
    for node, rule in network.rules.items():
        effects, doubt = signs(rule), "" if is_read_once(rule) else "?"
        for regulator in sorted(written_signs(rule)):
            yield f"{regulator} {_ARROWS[effects.get(regulator, 0)]}{doubt} {node}"
        yield f"${node}: {format_rule(rule, _NOTATION, str)}"


def _read_unknown(draft: Draft, calling: Sequence[Statement], regulations: _Regulations) -> None:
    """Add the rules that call unknown functions, and those that the file leaves out."""
    lines = {node: line for (_, node), (line, _) in regulations.items() if node not in draft.rules}
    if not (calling or lines):
        return
    from motifctl.formats.unknown import Arrow, Functions, any_rule

    signs_of = {arrow: sign for sign, arrow in _ARROWS.items()}
    arrows = defaultdict[str, dict[str, Arrow]](dict)
    for (source, node), (_, arrow) in sorted(regulations.items()):
        arrows[node][source] = Arrow(signs_of[arrow[:2]], has_effect=len(arrow) == 2)
    functions, nodes = Functions(), {*draft.rules, *chain.from_iterable(regulations)}
    read = {(source, node) for node, rule in draft.rules.items() for source in rule.regulators}
    lacking = {name for edge in read - regulations.keys() for name in edge}
    for node, line in lines.items():
        with on_line(line):
            _refuse_misspelt(node, lacking)
            draft.unknown[node] = any_rule(node, arrows[node])
    for node, text, line, column in calling:
        build = RuleBuilder()
        called = {name.lower() for name in re.findall(_NAME, text) if name not in nodes}
        try:
            terms = postfix(text, replace(_GRAMMAR, functions=called))
            rule = build.rule(evaluate(terms, build, Allowance(len(text)), call=functions.call))
            draft.unknown[node] = functions.unknown_rule(rule, arrows[node])
        except InputError as error:
            place = column + (error.offset if isinstance(error, ExpressionError) else 0)
            cause = f"in the rule of {node}, {error.cause}"
            raise InputError(cause, line=line, column=place) from None
        if not count_completions(draft.unknown[one] for one, *_ in calling if one in draft.unknown):
            cause = f"no choice of the unknown functions gives {node} the arrows that it has"
            raise InputError(cause, line=line)
    draft.rules.update((node, one.outline) for node, one in draft.unknown.items())


def _refuse_misspelt(node: str, lacking: set[str]) -> None:
    """A node without a rule is a slip if its arrows seem to be those that others are `lacking`."""
    twins = [name for name in lacking if name != node and name.casefold() == node.casefold()]
    if twins:
        raise InputError(f"{node} has regulators but no rule{did_you_mean(node, twins)}")


def _check_regulations(draft: Draft, regulations: _Regulations) -> None:
    undeclared = [
        f"{regulator} of {node}"
        for node, rule in draft.rules.items()
        for regulator in rule.regulators
        if (regulator, node) not in regulations
    ]
    if undeclared:
        draft.notes.append(f"The rules name regulators with no arrow: {listed(undeclared)}.")
    opposite = [
        f"{regulator} {_ARROWS[-sign]} {node}"
        for node, rule in draft.rules.items()
        for regulator, sign in written_signs(rule).items()
        if sign and regulations.get((regulator, node), (0, ""))[1][:2] == _ARROWS[-sign]
        if node not in draft.unknown
    ]
    if opposite:
        draft.caveat(
            f"The rules decide, although these arrows say the opposite: {listed(opposite)}."
        )
