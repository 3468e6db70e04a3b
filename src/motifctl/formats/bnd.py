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
from motifctl.formats.parsing.rates import Cases, Evaluator, Parameters, boolean
from motifctl.model.network import Network
from motifctl.model.rule import TRUE, Rule, negated
from motifctl.model.space import Space, format_space
from motifctl.model.stochastic import POINTERS, Rate, Rates, Stochastic
from motifctl.model.syntax import ExpressionError, Term
from motifctl.model.target import substituted
from motifctl.runtime.errors import did_you_mean

_RATES = ("rate_up", "rate_down")
_FIELDS = ("logic", *_RATES)


def read(text: str, path: str | None = None, configs: Sequence[FilePath] = ()) -> Draft:
    """Read a model with the given .cfg files, or else with the one of its name beside `path`."""
    text = without_comments(text)
    own = cfg.own_files(path)[:1] if path and not configs else []
    settings = cfg.read(configs or own)
    with locating(text):
        nodes, title, repeated = declarations(text)
        parameters = Parameters(set(nodes), settings.values, Allowance(len(text)))
        moves = {node: _moves(node, body, parameters) for node, body in nodes.items()}
        if parameters.switches:  # a switch may have been taken for a rate before it was found
            moves = {node: _moves(node, body, parameters) for node, body in nodes.items()}
    draft = Draft({node: rule for node, (rule, _) in moves.items()})
    rates = {node: both for node, (_, both) in moves.items()}
    unsupported = tuple(_unsupported(settings))
    draft.stochastic = Stochastic(tuple(settings.starts), rates, settings.max_time, unsupported)
    draft.skip_titles(title, "Node A { logic = B & !C; }")
    switches = set(parameters.switches.values())
    if undeclared := [name for name in draft.ruleless() if name not in switches]:
        draft.caveat(f"These nodes are not declared, and are inputs: {listed(undeclared)}.")
    if repeated:
        draft.caveat(
            f"These are given twice, and as in MaBoSS the last counts: {listed(repeated)}."
        )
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
    _apply_starts(draft, settings, draft.stochastic.certain_start())
    if sum(isinstance(size, float) for size in draft.stochastic.sizes) > 1:
        draft.caveat(
            "The rates differ in size, which changes no attractor. "
            f"Simulated runs follow the sizes {POINTERS['rates']}."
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


def _unsupported(settings: cfg.Settings) -> Iterator[str]:
    if settings.is_discrete:
        yield "discrete_time is not supported; set it to 0 for runs in continuous time"
    for node, field in settings.ignored:
        yield f"{node}.{field} is not supported"


def _apply_starts(draft: Draft, settings: cfg.Settings, certain: Space) -> None:
    """Fix the nodes that the start states make mutants, and say what else is ignored."""
    known = {*draft.rules, *draft.ruleless()}
    started = dict.fromkeys(node for group in settings.starts for node in group[0][1])
    ignored = [*settings.ignored, *((node, "istate") for node in started if node not in known)]
    doubtful = {node for node, _ in ignored}  # a schedule may flip a node whatever its rates
    draft.held = {
        node: value
        for node, value in certain.items()
        if node in draft.rules
        and node not in doubtful
        and _is_caught(node, draft.rules[node], value)
    }
    if draft.held:
        draft.caveat(
            "These nodes start at a value that they can never leave, and are fixed as by --set: "
            f"{format_space(draft.held)}."
        )
    if others := [node for node in started if node in known and node not in draft.held]:
        draft.note_start_states(others, draft.network().inputs)
    if ignored:
        draft.caveat(
            "These settings are ignored, so MaBoSS may give other answers: "
            f"{listed(f'{node}.{field}' for node, field in ignored)}."
        )


def _is_caught(node: str, rule: Rule, value: int) -> bool:
    """Whether a node can never leave `value`, though it could enter it, and is no constant."""

    def may_tend(present: int, to: int) -> bool:
        there = substituted(rule, {node: present})
        return may_hold(there._replace(output=negated(there.output, not to)))

    other = 1 - value
    return not may_tend(value, other) and may_tend(other, value) and may_tend(other, other)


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


def _moves(node: str, body: Body, parameters: Parameters) -> tuple[Rule, Rates]:
    """Return a node's rule and its rates."""
    evaluator = Evaluator(parameters)
    build, variables = evaluator.build, evaluator.variables
    for name, terms in _in_order(node, body, _deciding(node, body)):
        variables[name] = evaluator.cases(terms)

    def cases(rate: str) -> Cases:
        if rate in body:
            for number, when in variables[rate].items():
                if isinstance(number, float) and number < 0 and may_hold(build.rule(when)):
                    raise ExpressionError(f"{rate} can be negative", body[rate].offset)
            return variables[rate]
        if "logic" not in body:
            return {0.0: TRUE}
        logic = evaluator.truth(variables["logic"], body["logic"].offset)
        return boolean(negated(logic, rate == "rate_down"))

    def sizes(rate: Cases) -> Rate:
        return tuple(
            (number if isinstance(number, float) else number.parameter, build.pruned_rule(when))
            for number, when in rate.items()
            if not isinstance(number, float) or number > 0
        )

    up, down = map(cases, _RATES)
    rises, stays = evaluator.non_zero(up), negated(evaluator.non_zero(down))
    if may_hold(build.rule(build.xor(rises, stays))):
        rises = build.choice(build.regulator(node), stays, rises)
    return tidy(build.rule(rises)), Rates(sizes(up), sizes(down))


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
