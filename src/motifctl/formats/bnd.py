"""MaBoSS .bnd files. A node can turn on where its `rate_up` is not zero, and likewise off."""

import os
import re
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from motifctl.formats import cfg
from motifctl.formats.files import FilePath
from motifctl.formats.parsing.draft import ANNOTATIONS_DROPPED, Draft, listed
from motifctl.formats.parsing.expression import format_rule
from motifctl.formats.parsing.limits import Allowance
from motifctl.formats.parsing.logic import may_hold, tidy
from motifctl.formats.parsing.maboss import Body, declarations, locating, without_comments
from motifctl.formats.parsing.rates import Evaluator, Parameters
from motifctl.model.network import Network
from motifctl.model.rule import FALSE, Rule, negated
from motifctl.model.syntax import ExpressionError, Term
from motifctl.runtime.errors import did_you_mean

_RATES = ("rate_up", "rate_down")
_FIELDS = ("logic", *_RATES)


def read(text: str, path: str | None = None, configs: Sequence[FilePath] = ()) -> Draft:
    """Read a model with the given .cfg files, or else with the one of its name beside `path`."""
    text = without_comments(text)
    own = cfg.own_files(path)[:1] if path and not configs else []
    settings = cfg.read(configs or own)
    with locating(text):
        nodes, title = declarations(text)
        parameters = Parameters(set(nodes), settings.values, Allowance(len(text)))
        sizes: set[float] = set()
        draft = Draft({node: _rule(node, body, parameters, sizes) for node, body in nodes.items()})
        if parameters.switches:  # a switch may have been taken for a rate before it was found
            draft.rules = {
                node: _rule(node, body, parameters, sizes) for node, body in nodes.items()
            }
    draft.skip_titles(title, "Node A { logic = B & !C; }")
    switches = set(parameters.switches.values())
    if undeclared := [name for name in draft.ruleless() if name not in switches]:
        draft.caveat(f"These nodes are not declared, and are inputs: {listed(undeclared)}.")
        draft.note_case_slips(undeclared)
    if ignored := [f"{name} of {node}" for node, body in nodes.items() for name in _miscased(body)]:
        draft.caveat(
            "MaBoSS knows logic, rate_up and rate_down only in lower case, "
            f"so these are ignored: {listed(ignored)}."
        )
    if "$" in text:
        if own:
            draft.caveat(f"Parameters are read from {os.path.basename(own[0])}.")
        _note_parameters(
            draft,
            parameters,
            cfg.unread_files(path, configs or own) if path else [],
            is_chosen=bool(configs),
        )
    if settings.started:
        draft.note_start_states(settings.started, draft.network().inputs)
    if len(sizes) > 1:
        draft.caveat(
            "The rates differ in size, but only whether they are 0 is used. "
            "Attractors are the same as in MaBoSS, but shares of simulated runs are not."
        )
    if any("description" in body for body in nodes.values()):
        draft.notes.append(ANNOTATIONS_DROPPED)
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


def _note_parameters(
    draft: Draft, parameters: Parameters, unread: Sequence[Path], *, is_chosen: bool
) -> None:
    """Say what stands in for the parameters with no value, and which files might have one.

    If all have a value and the user has chosen the files, the others are of no concern.
    """
    if parameters.switches:
        draft.caveat(
            "The rules depend on parameters with no value, which become inputs of 0 or 1: "
            f"{listed(parameters.switches.values())}. "
            "Fix them with --set, or give their values with --cfg."
        )
    tested = {name for test in parameters.switches for name in re.findall(r"\$\w+", test)}
    if assumed := [name for name in parameters.valueless if name not in tested]:
        draft.caveat(
            f"These rates have no value, and are assumed to be above 0: {listed(assumed)}. "
            "A rate of 0 would change the rules; give the values with --cfg."
        )
    if not parameters.valueless:
        unread = [] if is_chosen else [one for one in unread if not _has_own_model(one)]
    if unread:
        names = listed(one.name for one in unread)
        draft.caveat(f"These files beside the model are not read unless --cfg names them: {names}.")


def _has_own_model(config: Path) -> bool:
    return config.with_suffix(".bnd").exists()


def _miscased(body: Body) -> list[str]:
    """Return the names like `Rate_Up`, which to MaBoSS are variables, if nothing uses them."""
    names = [name for name in body if name not in _FIELDS and name.lower() in _FIELDS]
    return sorted(set(names) - _references(body)) if names else []


def _references(body: Body) -> set[str]:
    written = {name for one in body.values() for name in re.findall(r"@(\w+)", one.text)}
    return {_variable(name, body) for name in written}


def _variable(name: str, body: Body) -> str:
    """Return the variable that `@name` means. Where MaBoSS knows none, `@Logic` is `@logic`."""
    if name in body or name.lower() not in _FIELDS:
        return name
    return next((one for one in body if one.lower() == name.lower()), name)


def _rule(node: str, body: Body, parameters: Parameters, sizes: set[float]) -> Rule:
    """Return a node's rule, and add the sizes of its rates, where they are known, to `sizes`."""
    evaluator = Evaluator(parameters)
    build, variables = evaluator.build, evaluator.variables
    for name, terms in _in_order(node, body, _deciding(node, body)):
        variables[name] = evaluator.cases(terms)

    def can_move(rate: str) -> int:
        if rate in body:
            for number, when in variables[rate].items():
                if isinstance(number, float) and number < 0 and may_hold(build.rule(when)):
                    raise ExpressionError(f"{rate} can be negative", body[rate].offset)
                if isinstance(number, float) and number > 0:
                    sizes.add(number)
            return evaluator.non_zero(variables[rate])
        if "logic" not in body:
            return FALSE
        sizes.add(1.0)
        logic = evaluator.truth(variables["logic"], body["logic"].offset)
        return negated(logic, rate == "rate_down")

    rises, stays = can_move("rate_up"), negated(can_move("rate_down"))
    if may_hold(build.rule(build.xor(rises, stays))):
        rises = build.choice(build.regulator(node), stays, rises)
    return tidy(build.rule(rises))


def _deciding(node: str, body: Body) -> list[str]:
    """Return the fields that decide how a node moves: its rates, and `logic` for a missing one."""
    if all(rate in body for rate in _RATES):
        return list(_RATES)
    # A misspelt field would be a variable that nothing uses, and would change the rule.
    missing, used = [name for name in _FIELDS if name not in body], _references(body)
    for name, expression in body.items():
        is_unused = name.lower() not in _FIELDS and name not in used
        if is_unused and (hint := did_you_mean(name, missing)):
            raise ExpressionError(f"{node} never uses its {name}{hint}", expression.offset)
    return [name for name in _FIELDS if name in body]


def _in_order(node: str, body: Body, needed: Sequence[str]) -> list[tuple[str, list[Term]]]:
    """Return the `needed` variables and those that they use, each after the ones it uses."""
    terms: dict[str, list[Term]] = {}
    uses: dict[str, list[str]] = {}
    queue = list(needed)
    for name in queue:
        if name in terms:
            continue
        terms[name] = [
            term._replace(text=f"@{_variable(term.text[1:], body)}")
            if term.text[0] == "@"
            else term
            for term in body[name].terms()
        ]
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
