"""MaBoSS .bnd files. A node can turn on where its `rate_up` is not zero, and likewise off."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from motifctl.formats.files import blaming, read_text
from motifctl.formats.parsing.draft import Draft, listed, two_rules
from motifctl.formats.parsing.expression import format_rule
from motifctl.formats.parsing.logic import may_hold, tidy
from motifctl.formats.parsing.plain import CONSTANTS
from motifctl.formats.parsing.rates import GRAMMAR, Evaluator, Parameters
from motifctl.model.network import Network
from motifctl.model.rule import FALSE, TRUE, Rule
from motifctl.model.syntax import ExpressionError, Term, postfix, shown
from motifctl.runtime.errors import InputError, did_you_mean

_RATES = ("rate_up", "rate_down")
_FIELDS = ("logic", *_RATES)
_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*+"?|//[^\n]*+|#[^\n]*+|/\*.*?(?:\*/|\Z)', re.DOTALL)
_NODE = re.compile(r"node\s++(\w++)\s*+\{", re.IGNORECASE)
_ASSIGNMENT = re.compile(r"(\w++)\s*+=([^;{}]*+)(?=[;}])")
_GAP = re.compile(r"[\s;]*+")


class _Expression(NamedTuple):
    text: str
    offset: int

    def terms(self) -> list[Term]:
        """Return the terms, with offsets into the whole file."""
        try:
            terms = postfix(self.text, GRAMMAR)
        except ExpressionError as error:
            raise ExpressionError(error.cause, self.offset + error.offset) from None
        return [
            Term(one.operation, _key(one.text), self.offset + one.offset, one.arity)
            for one in terms
        ]


def read(text: str, path: str | None = None) -> Draft:
    """Read a model, with the values of its parameters from a .cfg file beside `path`, if any."""
    text = _without_comments(text)
    config = _config_beside(path) if path and "$" in text else None
    with _locating(text):
        nodes, title = _nodes(text)
        parameters = Parameters(set(nodes), _read_config(config) if config else {})
        draft = Draft({node: _rule(node, body, parameters) for node, body in nodes.items()})
        if parameters.switches:  # a switch may have been taken for a rate before it was found
            draft = Draft({node: _rule(node, body, parameters) for node, body in nodes.items()})
    draft.skip_titles(title, "Node A { logic = B & !C; }")
    switches = set(parameters.switches.values())
    if undeclared := [name for name in draft.ruleless() if name not in switches]:
        draft.notes.append(f"These nodes are not declared, and are inputs: {listed(undeclared)}.")
        draft.note_case_slips(undeclared)
    if config:
        draft.notes.append(
            f"Parameters are read from {os.path.basename(config)}; its start states are ignored."
        )
    if switches:
        draft.notes.append(
            "The rules depend on parameters with no value, which become inputs of 0 or 1: "
            f"{listed(parameters.switches.values())}. "
            "Fix them with --set, or give their values in a .cfg file of the model's name."
        )
    return draft


def write(network: Network, comments: Sequence[str]) -> Iterator[str]:
    """Yield the lines of a .bnd file in which every rate is 1, so that it needs no parameters."""
    yield from (f"// {comment}" for comment in comments)
    for node, rule in network.rules.items():
        yield f"Node {node} {{"
        yield f"  logic = {format_rule(rule, name=str)};"
        yield "  rate_up = @logic ? 1 : 0;"
        yield "  rate_down = @logic ? 0 : 1;"
        yield "}"


def _key(name: str) -> str:
    """Return a token, in lower case if it is `@logic` or one of the rates."""
    return name.lower() if name[0] == "@" and name[1:].lower() in _FIELDS else name


def _without_comments(text: str) -> str:
    """Blank out comments and the insides of texts, keeping every position."""

    def blank(match: re.Match[str]) -> str:
        if match[0].startswith("/*") and (len(match[0]) < 4 or not match[0].endswith("*/")):
            raise ExpressionError("this comment is never closed", match.start())
        spaces = re.sub(r"[^\n]", " ", match[0])
        return f'"{spaces[2:]}"' if match[0].startswith('"') and len(spaces) > 1 else spaces

    with _locating(text):
        return _COMMENT.sub(blank, text)


@contextmanager
def _locating(text: str) -> Iterator[None]:
    try:
        yield
    except ExpressionError as error:
        column = error.offset - text.rfind("\n", 0, error.offset)
        raise InputError(error.cause, line=_line(text, error.offset), column=column) from None


def _line(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def _skip(text: str, offset: int) -> int:
    gap = _GAP.match(text, offset)
    return gap.end() if gap else offset


def _nodes(text: str) -> tuple[dict[str, dict[str, _Expression]], list[tuple[int, str]]]:
    """Return the assignments of each node, and the lines of a title above them."""
    first = _NODE.search(text)
    at = first.start() if first and not re.search("[{}=]", text[: first.start()]) else 0
    title = [(n, line) for n, line in enumerate(text[:at].split("\n"), 1) if line.strip()]
    nodes: dict[str, dict[str, _Expression]] = {}
    starts: dict[str, int] = {}
    while (at := _skip(text, at)) < len(text):
        head = _NODE.match(text, at)
        if head is None:
            found = shown(text[at : at + 80].partition("\n")[0])
            raise ExpressionError(f"expected 'Node NAME {{', not {found}", at)
        if head[1].lower() in CONSTANTS:
            raise ExpressionError(f"{head[1]} is a constant, and cannot name a node", at)
        if starts.setdefault(head[1], at) != at:
            raise two_rules(head[1], _line(text, starts[head[1]]), _line(text, at))
        nodes[head[1]], at = _body(text, head)
    return nodes, title


def _body(text: str, head: re.Match[str]) -> tuple[dict[str, _Expression], int]:
    body: dict[str, _Expression] = {}
    at = _skip(text, head.end())
    while not text.startswith("}", at):
        assignment = _ASSIGNMENT.match(text, at)
        if assignment is None:
            raise ExpressionError(f"expected 'name = ...;' or the }} that closes {head[1]}", at)
        name = _key(f"@{assignment[1]}")[1:]
        if name in body:
            raise ExpressionError(f"{head[1]} has a second {name}", at)
        body[name] = _Expression(assignment[2], assignment.start(2))
        at = _skip(text, assignment.end())
    return body, at + 1


def _rule(node: str, body: Mapping[str, _Expression], parameters: Parameters) -> Rule:
    evaluator = Evaluator(parameters)
    build, variables = evaluator.build, evaluator.variables
    for name, terms in _in_order(node, body, _deciding(node, body)):
        variables[name] = evaluator.cases(terms)

    def can_move(rate: str) -> int:
        if rate in body:
            for number, when in variables[rate].items():
                if isinstance(number, float) and number < 0 and may_hold(build.rule(when)):
                    raise ExpressionError(f"{rate} can be negative", body[rate].offset)
            return evaluator.non_zero(variables[rate])
        if "logic" not in body:
            return FALSE
        return evaluator.truth(variables["logic"], body["logic"].offset) ^ (rate == "rate_down")

    rises, stays = can_move("rate_up"), can_move("rate_down") ^ 1
    if may_hold(build.rule(build.xor(rises, stays))):
        rises = build.choice(build.regulator(node), stays, rises)
    return tidy(build.rule(rises))


def _deciding(node: str, body: Mapping[str, _Expression]) -> list[str]:
    """Return the fields that decide how a node moves: its rates, and `logic` for a missing one."""
    fields = [name for name in _FIELDS if name in body]
    if all(rate in body for rate in _RATES):
        return list(_RATES)
    # A misspelt field would be a variable that nothing uses, and would change the rule.
    missing = [name for name in _FIELDS if name not in body]
    used = {*fields, *(name for one in body.values() for name in re.findall(r"@(\w+)", one.text))}
    for name, expression in body.items():
        if name not in used and (hint := did_you_mean(name, missing)):
            raise ExpressionError(f"{node} never uses its {name}{hint}", expression.offset)
    return fields


def _in_order(
    node: str, body: Mapping[str, _Expression], needed: Sequence[str]
) -> list[tuple[str, list[Term]]]:
    """Return the `needed` variables and those that they use, each after its own."""
    terms: dict[str, list[Term]] = {}
    uses: dict[str, list[str]] = {}
    queue = list(needed)
    for name in queue:
        if name in terms:
            continue
        terms[name] = body[name].terms()
        references = [term for term in terms[name] if term.text.startswith("@")]
        for term in references:
            if term.text[1:] not in body:
                raise ExpressionError(f"{node} does not define {term.text}", term.offset)
        uses[name] = [term.text[1:] for term in references]
        queue += uses[name]
    try:
        return [(name, terms[name]) for name in TopologicalSorter(uses).static_order()]
    except CycleError as error:
        name = error.args[1][0]
        raise ExpressionError(f"@{name} is defined by itself", body[name].offset) from None


def _config_beside(path: str) -> str | None:
    candidates = f"{os.path.splitext(path)[0]}.cfg", f"{path}.cfg"
    return next(filter(os.path.isfile, candidates), None)


def _read_config(path: str) -> dict[str, float]:
    """Return the parameters that a .cfg file sets. A later value replaces an earlier one."""
    values: dict[str, float] = {}
    with blaming(path):
        text = _without_comments(read_text(path))
        with _locating(text):
            for setting in re.finditer(r"(?<![^\s;])(\$\w++)\s*+=(?!=)([^;]*+)", text):
                terms = _Expression(setting[2], setting.start(2)).terms()
                for term in terms:
                    if term.text.startswith("@"):
                        raise ExpressionError(f"{term.text} has no value here", term.offset)
                (number, when), *_ = Evaluator(Parameters(set(), values)).cases(terms).items()
                if when != TRUE or not isinstance(number, float):
                    raise ExpressionError(f"{setting[1]} is not set to a number", setting.start())
                values[setting[1]] = number
    return values
