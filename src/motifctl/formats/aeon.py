"""The .aeon format: regulations such as `A -> B`, and rules such as `$B: A`."""

import re
from collections.abc import Iterator, Sequence

from motifctl.formats.parsing.draft import (
    ANNOTATIONS_DROPPED,
    Draft,
    Statement,
    content_lines,
    listed,
    not_a_rule,
)
from motifctl.formats.parsing.expression import Notation, format_rule
from motifctl.formats.parsing.logic import is_read_once, signs, written_signs
from motifctl.model.network import Network
from motifctl.model.rule import Rule
from motifctl.model.syntax import Grammar
from motifctl.runtime.errors import InputError, did_you_mean

_EXAMPLE = "$A: B & !C"
_NAME = r"[\w{}]++"
_GRAMMAR = Grammar(
    operand=_NAME,
    unary={"!": "not"},
    binary=[{"<=>": "iff"}, {"=>": "implies"}, {"?": "?"}, {"|": "or"}, {"&": "and"}, {"^": "xor"}],
)
_RULE = re.compile(rf"\s*+\$\s*+({_NAME})\s*+:")
_REGULATION = re.compile(rf"\s*+({_NAME})\s*+(-[>|?])\??\s*+({_NAME})")
_NOTATION = Notation(constants=("false", "true"))
_ARROWS = {1: "->", -1: "-|", 0: "-?"}


def read(text: str) -> Draft:
    """Read a model in which every regulated node has a rule."""
    titles: list[tuple[int, str]] = []
    statements: list[Statement] = []
    regulations: dict[tuple[str, str], tuple[int, str]] = {}  # with their line and arrow
    for number, line in content_lines(text):
        if head := _RULE.match(line):
            statements.append((head[1], line[head.end() :], number, head.end() + 1))
        elif regulation := _REGULATION.fullmatch(line):
            regulations.setdefault((regulation[1], regulation[3]), (number, regulation[2]))
        elif statements or regulations or re.search(r"\$|-[>|?]", line):
            raise not_a_rule(line, number, _EXAMPLE)
        else:
            titles.append((number, line))
    draft = Draft.parse(statements, _GRAMMAR)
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


def _check_regulations(draft: Draft, regulations: dict[tuple[str, str], tuple[int, str]]) -> None:
    for (_, target), (line, _) in regulations.items():
        if target not in draft.rules:
            cause = f"{target} has regulators but no rule, and unknown functions are not supported"
            raise InputError(cause + did_you_mean(target, draft.rules), line=line, column=1)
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
        if sign and regulations.get((regulator, node), (0, ""))[1] == _ARROWS[-sign]
    ]
    if opposite:
        draft.caveat(
            f"The rules decide, although these arrows say the opposite: {listed(opposite)}."
        )
