"""Reading the text of a target: a list of conditions, joined by commas.

A condition is a node state `A=1`, a comparison with a level `A>=2`, an oscillation `A=osc`, the
name of a phenotype, `attractor:N`, `oscillation:N`, `steady`, `!steady`, or a formula over node
states, comparisons and phenotypes. In a formula, a bare `A` is short for `A=1`, unless a phenotype
has that name. A start is read in the same way, and may also name a saved start or `file`, or say
`*=0`.

A condition is tried as a formula last, so a name may hold brackets and operators. Inside a
formula, such a name goes in double quotes.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, Protocol, TypeAlias

from motifctl.model.attractor import Attractor
from motifctl.model.rule import FALSE, Rule, RuleBuilder, negated
from motifctl.model.space import (
    QUOTED,
    WORD,
    Space,
    SpaceLike,
    format_space,
    is_value,
    parse_value,
    unbraced,
    unquote,
)
from motifctl.model.stochastic import FILE, Stochastic, is_file
from motifctl.model.syntax import ExpressionError, Grammar, postfix, shown
from motifctl.model.target import (
    Numbered,
    Start,
    Target,
    TargetLike,
    all_of,
    state_literal,
    substituted,
)
from motifctl.runtime.errors import InputError, did_you_mean

Phenotypes: TypeAlias = Mapping[str, Target]

GIVEN = "the given attractor"
_OSCILLATES = ("osc", "*")
_NUMBERED = re.compile(r"(attractor|oscillation)\s*:\s*(\d{1,18})", re.IGNORECASE)
_OPERATOR = re.compile(r'[!~&|()"]|(?<!\S)(and|or|not)(?!\S)', re.IGNORECASE)
_STEADY = re.compile(r"([!~]\s*|not\s+)?(steady)", re.IGNORECASE)
_COMPARISON = re.compile(r"(.*?\S)\s*+(==|[<>]=?)\s*+(\d{1,9})")
_ALL_OTHERS = re.compile(r"(?<![^,])\s*+\*\s*+=([^,]*+)")
_GRAMMAR = Grammar(
    operand=rf"(?:{QUOTED}|{WORD})(?:\s*+(?:==?|[<>]=?)\s*+[^\s!~&|(),]*+|(?<=[<>])\s++\d++)?",
    unary=dict.fromkeys(["!", "~", "not"], "not"),
    binary=[dict.fromkeys(["|", "||", "or"], "or"), dict.fromkeys(["&", "&&", "and"], "and")],
)
_UP_TO_COMMA = re.compile(r"[^,]*+")
_UP_TO_UNQUOTED_COMMA = re.compile(rf"(?:{QUOTED}|[^,])*+")


class Names(Protocol):
    """What it takes to read the names in a target. A `Network` has it all."""

    @property
    def name(self) -> str: ...
    @property
    def nodes(self) -> tuple[str, ...]: ...
    @property
    def held(self) -> Space: ...
    @property
    def phenotype_targets(self) -> Phenotypes: ...
    @property
    def starts(self) -> Mapping[str, Space]: ...
    @property
    def stochastic(self) -> Stochastic | None: ...
    def knows(self, name: str) -> bool: ...
    def ladder(self, name: str) -> tuple[str, ...]: ...
    def node(self, name: str) -> str: ...
    def space(self, *spaces: SpaceLike) -> Space: ...


def parse_start(network: Names, start: TargetLike | Start) -> Start:
    """Return the start states in a space, a phenotype, a saved start, `file` or an attractor.

    An attractor is not looked up.

    >>> from motifctl import load
    >>> parse_start(load("switch"), "Stem=1, *=0").space
    {'Diff': 0, 'Mature': 0, 'Signal': 0, 'Stem': 1}
    """
    if isinstance(start, Start):
        return start
    if isinstance(start, Attractor):
        return Start(_attractor_space(network, start), text=GIVEN, given=start)
    saved = {name: Target(dict(space)) for name, space in network.starts.items()}
    if is_file(start) and FILE not in {**saved, **network.phenotype_targets}:
        return _start_of_file(network)
    named, others = split_all_others(network, start)
    try:
        parsed = parse_target(network, named, {**saved, **network.phenotype_targets})
    except InputError as error:
        cause = error.cause.replace("the target", "the start", 1)
        if saved:
            cause = cause.replace("has no phenotype", "has no phenotype or saved start", 1)
        raise InputError(cause) from None
    text = parsed.text
    if others is not None:
        text = start.strip() if isinstance(start, str) else f"{text}, *={others}".lstrip(", ")
    elif len(parsed.numbered) == 1 and replace(parsed, numbered=()) == Target({}):
        return Start({}, text=text, number=parsed.numbered[0].number)
    if not parsed.is_space:
        raise InputError(
            f"{text!r} cannot be a start: give node states like A=1,B=0, "
            "a phenotype that consists of such states, or attractor:N alone"
        )
    space = dict(sorted((all_others(network, others) | parsed.space).items()))
    return Start(space, text=text, notes=overridden(network, space))


def _start_of_file(network: Names) -> Start:
    own = network.stochastic or Stochastic()
    groups = own.start_groups(set(network.nodes))
    if not groups:
        raise InputError(
            f"the file of {network.name} has no start: that is an istate in a MaBoSS .cfg file, "
            "or a line like 'A = True' in a BooleanNet file"
        )
    space = Stochastic(groups).certain_start()
    start = Start(space, text=FILE, groups=groups)
    note = (
        f"The file's start gives {len(space):,} of the {len(network.nodes):,} nodes a sure value."
    )
    if start.joint_nodes:
        note += f" It draws {len(start.joint_nodes):,} of the others jointly."
    return replace(start, notes=(note, *overridden(network, space)))


def split_all_others(network: Names, start: Any) -> tuple[Any, int | None]:
    """Return a start without its `*=0` or `*=1`, and that value or None."""
    if network.knows("*"):
        return start, None
    if isinstance(start, str) and (written := _ALL_OTHERS.findall(unbraced(start))):
        start = _ALL_OTHERS.sub("", unbraced(start)).strip(",")
    elif isinstance(start, Mapping) and "*" in start:
        written, start = [start["*"]], {name: on for name, on in start.items() if name != "*"}
    else:
        return start, None
    value, *others = {parse_value("*", one) for one in written}
    if others:
        raise InputError("* is set to both 0 and 1")
    return start, value


def all_others(network: Names, value: int | None) -> Space:
    """Return what `*` says of the nodes that a start does not name. It spares the fixed ones."""
    return {} if value is None else {x: value for x in network.nodes if x not in network.held}


def _attractor_space(network: Names, attractor: Attractor) -> Space:
    if not attractor.proven:
        raise InputError("an attractor that is not proven can be neither a start nor a target")
    return network.space(attractor.fixed)


def overridden(network: Names, start: Mapping[str, float]) -> tuple[str, ...]:
    """Return a note if a start names states that the network has fixed otherwise."""
    fixed = {node: on for node, on in network.held.items() if start.get(node, on) != on}
    note = f"--set, --mutant or --inputs overrides the start, which thus has {format_space(fixed)}."
    return (note,) if fixed else ()


def parse_target(
    network: Names, target: TargetLike, phenotypes: Phenotypes | None = None
) -> Target:
    """Return the conditions in a text, or in a mapping of nodes to 0, 1 or "osc".

    An `Attractor` stands for the nodes that it fixes.

    Raises `InputError`, with the place of a syntax error. Attractors are not looked up: their
    numbers are left in `Target.numbered`. The `phenotypes` are the network's, unless given.

    >>> from motifctl import load
    >>> print(parse_target(load("switch"), "not mature and (Signal=1 or Diff=0)"))
    Mature=0, Signal=1 | Diff=0
    """
    if isinstance(target, Target):
        return target
    if isinstance(target, Attractor):
        note = "The target is what the given attractor fixes, so its oscillation may stop."
        notes = (note,) if target.oscillating else ()
        return Target(_attractor_space(network, target), text=GIVEN, notes=notes)
    if not isinstance(target, str):
        if not hasattr(target, "items"):
            raise InputError(f"a target is text like 'A=1,B=0' or a dict, not {target!r}")
        whole = _joined(network, [_state(network, name, value) for name, value in target.items()])
        return replace(whole, text=str(whole))
    text = target.strip()
    phenotypes = network.phenotype_targets if phenotypes is None else phenotypes
    if text in phenotypes:
        return replace(phenotypes[text], text=text)
    bare = unbraced(text)
    whole = _joined(network, list(_conditions(network, phenotypes, bare)))
    if whole.formula is not None and whole.formula.value is not None:
        truth = "Every" if whole.formula.value else "No"
        whole = replace(whole, notes=(f"{truth} state satisfies the target {text}.",))
    return replace(whole, text=text)


def _conditions(network: Names, phenotypes: Phenotypes, text: str) -> Iterator[Target]:
    start = 0
    while start < len(text):
        # A quotation mark may be part of a name, so the piece up to the next comma is tried first.
        for pattern in (_UP_TO_COMMA, _UP_TO_UNQUOTED_COMMA):
            piece = pattern.match(text, start)[0]  # type: ignore[index]
            if (condition := _simple(network, phenotypes, piece.strip())) is not None:
                break
        if condition is None and not _OPERATOR.search(piece):
            raise _unreadable(network, phenotypes, piece.strip())
        yield condition or Target(
            {}, _formula(network, phenotypes, text, start, start + len(piece))
        )
        start += len(piece) + 1


def _simple(network: Names, phenotypes: Phenotypes, piece: str) -> Target | None:
    """Return a condition that is no formula, or None."""
    name, _, value = map(str.strip, piece.rpartition("="))
    if network.knows(name) and (is_value(value) or value.casefold() in _OSCILLATES):
        return _state(network, name, value)
    for spelling in (piece, unquote(piece)):
        if spelling in phenotypes:
            return phenotypes[spelling]
    if numbered := _NUMBERED.fullmatch(piece):
        return Target({}, numbered=(Numbered(numbered[1].lower(), int(numbered[2])),))
    if (steady := _STEADY.fullmatch(piece)) and not _is_name(network, phenotypes, steady[2]):
        return Target({}, steady=not steady[1])
    return _comparison(network, piece) if piece else Target({})


def _is_name(network: Names, phenotypes: Phenotypes, word: str) -> bool:
    return network.knows(word) or word in phenotypes


def _comparison(network: Names, text: str) -> Target | None:
    """Return a condition like `A>=2` as states of the node's levels, or None if it is none."""
    found = _COMPARISON.fullmatch(text)
    if not found or network.knows(text):
        return None
    name, sign, level = found[1], found[2], int(found[3])
    if not network.knows(name) and not re.fullmatch(f"{QUOTED}|{WORD}", name):
        return None
    ladder = network.ladder(name)
    lowest = {">": level + 1, ">=": level, "==": level}.get(sign, 0)
    highest = {"<": level - 1, "<=": level, "==": level}.get(sign, len(ladder))
    if lowest > highest or level > len(ladder) + (sign == "<"):
        raise InputError(f"{text} makes no sense, as {name} has the levels 0 to {len(ladder)}")
    space = dict.fromkeys(ladder[:lowest], 1) | dict.fromkeys(ladder[highest:], 0)
    return Target(space, None if space else Rule.constant(1))


def _state(network: Names, name: str, value: Any) -> Target:
    if str(value).strip().casefold() in _OSCILLATES:
        return Target({}, oscillating=(network.node(name),))
    return Target(network.space({name: value}))


def _joined(network: Names, conditions: list[Target]) -> Target:
    """Return all the conditions, with the node states that the formula plainly needs as a space."""
    network.space(*(one.space for one in conditions))  # its message knows of implied levels
    target = all_of(conditions)
    if target.formula is None:
        return target
    try:
        target = all_of([target, Target(network.space(_needed(target.formula)))])
    except InputError:
        return replace(target, formula=Rule.constant(0))
    formula = substituted(target.formula or Rule.constant(1), target.space)
    if formula.value == 1 and (target.space or not target.is_about_states):
        return replace(target, formula=None)
    return replace(target, formula=formula)


def _needed(formula: Rule) -> Space:
    """Return the node states without which the formula is plainly false."""

    # Each value is a pair of spaces: what the term needs to be false, and to be true.
    def conjunction(terms: list[tuple[Space, Space]]) -> tuple[Space, Space]:
        return {}, {node: value for _, needs in terms for node, value in needs.items()}

    return formula.fold(lambda node: ({node: 0}, {node: 1}), lambda two: two[::-1], conjunction)[1]


def _formula(network: Names, phenotypes: Phenotypes, text: str, start: int, end: int) -> Rule:
    """Return the formula in `text[start:end]`."""
    build, stack, offset = RuleBuilder(), [FALSE], 0
    try:
        for term in postfix(text[start:end], _GRAMMAR):
            offset = term.offset
            operands = [stack.pop() for _ in range(term.arity)][::-1]
            if term.operation == "operand":
                stack.append(_operand(network, phenotypes, build, term.text))
            elif term.operation == "not":
                stack.append(negated(operands[0]))
            else:
                stack.append((build.all if term.operation == "and" else build.any)(operands))
    except InputError as error:
        cause = error.cause
        if isinstance(error, ExpressionError):
            offset, cause = error.offset, _reworded(cause, ends_at_comma=end < len(text))
        place = f"in the target {shown(text)}, at character {start + offset + 1}"
        raise InputError(f"{place}: {cause}") from None
    return build.pruned_rule(stack.pop())


def _reworded(cause: str, *, ends_at_comma: bool) -> str:
    """Turn the parser's words about a rule into words about a formula."""
    if "never closed" in cause and ends_at_comma:
        return f"{cause} before the next comma: inside brackets, write & for AND"
    if "function" in cause or "depends on time" in cause:
        return "an operator is missing before the bracket; a name with brackets needs double quotes"
    if "not '='" in cause:
        return "= must stand between a node and its value, as in A=1"
    return cause.replace("the rule", "the formula")


def _operand(network: Names, phenotypes: Phenotypes, build: RuleBuilder, token: str) -> int:
    if token not in phenotypes and (comparison := _comparison(network, token)):
        return comparison.literal(build)
    written = re.match(f"{QUOTED}|{WORD}", token)[0]  # type: ignore[index]
    name, value = unquote(written), token[len(written) :].strip()
    if value:
        if value[0] != "=" or value.startswith("=="):
            raise InputError(f"cannot read {token!r}: compare a node with a level, as in A>=2")
        value = value[1:].strip()
        if value.casefold() in _OSCILLATES:
            raise InputError(f"{token} must be a whole condition, between commas")
        _state(network, name, value)  # checks the name and the value
        return state_literal(build, network.node(name), parse_value(name, value))
    phenotype = phenotypes.get(name)
    if phenotype is None and network.knows(name):
        return build.regulator(network.node(name))
    if phenotype is None and not _NUMBERED.fullmatch(name) and not _STEADY.fullmatch(name):
        raise _unreadable(network, phenotypes, name)
    if phenotype is None or not phenotype.is_about_states:
        cause = "is about a whole attractor, so it must be a whole condition, between commas"
        raise InputError(f"{name} {cause}")
    return phenotype.literal(build)


def _unreadable(network: Names, phenotypes: Phenotypes, piece: str) -> InputError:
    if re.search("[<>=]=", piece):
        return InputError(f"cannot read {piece!r}: compare a node with a level, as in A>=2")
    if "=" in piece:
        name, _, value = piece.partition("=")
        if value.strip().casefold() in _OSCILLATES:
            network.node(name.strip())
        network.space(piece)
        return InputError(f"cannot read {piece!r}: write node states as A=1,B=0")
    if network.knows(piece):
        return InputError(f"the target {piece} needs a value: write {piece}=1 or {piece}=0")
    hint = did_you_mean(piece, phenotypes)
    if not hint and phenotypes:
        hint = f"; it has {', '.join(phenotypes)}"
    hint = hint or did_you_mean(f"{piece}=1", [f"{node}=1" for node in network.nodes])
    hint = hint or "; give node states like A=1,B=0"
    return InputError(f"{network.name} has no phenotype {piece!r}{hint}")
