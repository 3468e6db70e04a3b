"""Targets: the conditions that an attractor is asked to meet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, TypeAlias

from motifctl.model.attractor import Attractor
from motifctl.model.rule import FALSE, TRUE, Rule, RuleBuilder, negated
from motifctl.model.space import Space, lies_within, quote
from motifctl.model.stochastic import StartGroup
from motifctl.runtime.errors import InputError

_MOST_SPLITS = 2_000
_LONGEST_TEXT = 10_000_000


class Numbered(NamedTuple):
    """The condition `attractor:N` or `oscillation:N`, before attractor N has been looked up."""

    kind: str
    number: int


@dataclass(frozen=True)
class Target:
    """Conditions on an attractor, which *meets* the target if all of them hold.

    Every state of the attractor lies in `space` and satisfies `formula`, and each node of
    `oscillating` is 0 in some of its states and 1 in others. Unless `steady` is None, it says
    whether the attractor is a fixed point. `text` is what the user typed, and `str(target)`
    spells the same conditions out in node states.

    If the target is just `attractor:N` or `oscillation:N`, then `attractor` is that attractor.
    For `attractor:N`, `twins` are the numbers of the other attractors that meet the target too.
    `notes` belong in the result. `numbered` is empty once `resolved` has been called.
    """

    space: Space
    formula: Rule | None = None
    oscillating: tuple[str, ...] = ()
    text: str = field(default="", compare=False)
    attractor: Attractor | None = None
    twins: tuple[int, ...] = ()
    notes: tuple[str, ...] = field(default=(), compare=False)
    numbered: tuple[Numbered, ...] = ()
    steady: bool | None = None

    def __str__(self) -> str:
        conditions = [f"{kind}:{number}" for kind, number in self.numbered]
        conditions += [f"{quote(node)}={value}" for node, value in self.space.items()]
        conditions += [] if self.formula is None else [_spelled(self.formula) or self.text]
        conditions += [f"{quote(node)}=osc" for node in self.oscillating]
        conditions += [] if self.steady is None else ["steady" if self.steady else "!steady"]
        return ", ".join(conditions)

    @property
    def nodes(self) -> tuple[str, ...]:
        """The nodes that the conditions name, sorted."""
        in_formula = () if self.formula is None else self.formula.regulators
        return tuple(sorted({*self.space, *in_formula, *self.oscillating}))

    @property
    def is_space(self) -> bool:
        """Whether `space` is all that is asked for."""
        return self.formula is None and self.is_about_states

    @property
    def is_about_states(self) -> bool:
        """Whether each condition is one on single states, and none on an attractor as a whole."""
        return not self.oscillating and not self.numbered and self.steady is None

    def distinct(self) -> "Target":
        """Return this target, but refuse `attractor:N` if another attractor meets it too."""
        if self.twins:
            raise InputError(
                f"that attractor cannot be a target here: attractor {self.twins[0]} agrees with "
                "all its fixed nodes, so no node's value tells them apart"
            )
        return self

    def contains(self, space: Mapping[str, int]) -> bool:
        """Whether every state of `space` is shown to lie in `self.space` and satisfy the formula.

        Oscillation is not considered. The answer is exact, except that it is False for a
        formula that is still undecided after 2,000 case distinctions.
        """
        if self.numbered or not lies_within(space, self.space):
            return False
        return self.formula is None or _is_true_throughout(self.formula, space)

    def met_by(self, attractor: Attractor) -> bool | None:
        """Whether an attractor meets the target, or None if its description does not tell.

        For a proven attractor, None means that the formula names two or more of its oscillating
        nodes, so that it matters which states occur. `with_readout` then gives the answer.
        """
        if self.numbered:
            return None
        fixed, varying = attractor.fixed, set(attractor.oscillating)
        if (
            any(node in varying or fixed.get(node, on) != on for node, on in self.space.items())
            or not fixed.keys().isdisjoint(self.oscillating)
            or (attractor.proven and not self.contains(attractor.state))
            or (self.steady and varying)
            or (self.steady is False and not varying and not attractor.undecided)
        ):
            return False
        if self.steady is not None and attractor.undecided and not varying:
            return None
        if self.contains(fixed):
            return varying.issuperset(self.oscillating) or None
        if attractor.proven and self.formula is not None:
            return False if len(varying.intersection(self.formula.regulators)) < 2 else None
        return None

    def resolved(self, attractors: Sequence[Attractor]) -> "Target":
        """Return the target with each `attractor:N` and `oscillation:N` turned into conditions.

        `attractors` is the whole list of the network's attractors, numbered from 1.
        """
        target = replace(self, numbered=())
        is_alone = len(self.numbered) == 1 and target == Target({})
        for kind, number in self.numbered:
            if not 1 <= number <= len(attractors):
                cause = f"there is no attractor {number}: they are numbered 1 to {len(attractors)}"
                raise InputError(cause)
            part = _numbered_target(kind, number, attractors)
            target = part if is_alone else all_of([target, part])
        return replace(target, text=self.text)

    def renamed(self, names: Mapping[str, str]) -> "Target":
        """Return the same conditions for a network in which some nodes have new `names`."""
        return replace(
            self,
            space=dict(sorted((names.get(node, node), on) for node, on in self.space.items())),
            formula=self.formula and self.formula.renamed(names),
            oscillating=tuple(sorted(names.get(node, node) for node in self.oscillating)),
        )

    @property
    def rule(self) -> Rule:
        """The rule that is true in just the states that lie in `space` and satisfy `formula`."""
        build = RuleBuilder()
        return build.pruned_rule(self.literal(build))

    def literal(self, build: RuleBuilder) -> int:
        """Return the literal of "the state lies in `space` and satisfies `formula`"."""
        terms = [state_literal(build, node, value) for node, value in self.space.items()]
        if self.formula is not None:
            terms.append(build.embed(self.formula))
        return build.all(terms)


TargetLike: TypeAlias = Mapping[str, int | str] | str | Target | Attractor


@dataclass(frozen=True)
class Start:
    """The states in which an experiment may begin, and the `text` that named them.

    These are the states of `attractor` if there is one; `space` then holds its fixed nodes.
    Otherwise they are all states of `space`. `number` is the N of `attractor:N`.
    `notes` belong in the result. An attractor that was `given` as an object is not yet known to be
    one of this network. `attractor_search/starts.py` looks both kinds up.

    The start of the model's file has its `groups`, with their chances. Its states are only those
    of `space` that also lie in one space of each list in `joint`.
    """

    space: Space
    attractor: Attractor | None = None
    text: str = ""
    number: int | None = None
    notes: tuple[str, ...] = field(default=(), compare=False)
    given: Attractor | None = None
    groups: tuple[StartGroup, ...] = ()

    @cached_property
    def joint(self) -> list[list[Space]]:
        """The ways in which each group can start, if they are not simply all ways in `space`."""
        lists = []
        for group in self.groups:
            fixed = {node: self.space[node] for node in group[0][1].keys() & self.space}
            ways = [way for _, way in group if lies_within(way, fixed)]
            if len(ways) < 2 ** (len(group[0][1]) - len(fixed)):
                lists.append(ways)
        return lists

    @property
    def joint_nodes(self) -> set[str]:
        """The nodes outside `space` that cannot start at any value regardless of the others."""
        return {node for ways in self.joint for way in ways for node in way} - self.space.keys()

    def around(self, known: Space) -> Space:
        """Return a space of start states that does not contradict some `known` part of one."""
        space = dict(self.space)
        for ways in self.joint:
            space |= next(
                x for x in ways if all(known.get(node, on) == on for node, on in x.items())
            )
        return space


def phenotypes_met(phenotypes: Mapping[str, Target], fixed: Space) -> list[str]:
    """Return the names of the phenotypes that every state of a space has."""
    return sorted(
        name for name, one in phenotypes.items() if one.is_about_states and one.contains(fixed)
    )


def all_of(targets: Sequence[Target]) -> Target:
    """Return the target that asks for all of `targets`. Plain contradictions are refused."""
    space: Space = {}
    for target in targets:
        for node, value in target.space.items():
            if space.setdefault(node, value) != value:
                raise InputError(f"{node} is set to both 0 and 1")
    oscillating = sorted({node for target in targets for node in target.oscillating})
    for node in filter(space.__contains__, oscillating):
        raise InputError(f"{node} cannot both oscillate and stay at {space[node]}")
    steady = {target.steady for target in targets} - {None}
    if True in steady and (oscillating or False in steady):
        raise InputError("an attractor cannot both be steady and oscillate")
    build = RuleBuilder()
    formulas = [build.embed(one.formula) for one in targets if one.formula]
    return Target(
        dict(sorted(space.items())),
        build.pruned_rule(build.all(formulas)) if formulas else None,
        tuple(oscillating),
        notes=tuple(dict.fromkeys(note for target in targets for note in target.notes)),
        numbered=tuple(dict.fromkeys(one for target in targets for one in target.numbered)),
        steady=next(iter(steady), None),
    )


def state_literal(build: RuleBuilder, node: str, value: int) -> int:
    """Return the literal of "`node` has `value`"."""
    return negated(build.regulator(node), not value)


def substituted(rule: Rule, space: Mapping[str, int]) -> Rule:
    """Return a rule that reads the nodes of `space` as constants."""
    build = RuleBuilder()

    def read(node: str) -> int:
        return (FALSE, TRUE)[space[node]] if node in space else build.regulator(node)

    return build.pruned_rule(build.embed(rule, read))


def _numbered_target(kind: str, number: int, attractors: Sequence[Attractor]) -> Target:
    chosen = attractors[number - 1]
    oscillating = tuple(chosen.oscillating) if kind == "oscillation" else ()
    target = Target(dict(chosen.fixed), None, oscillating, attractor=chosen)
    twins = tuple(
        place for place, one in enumerate(attractors, 1) if place != number and target.met_by(one)
    )
    notes = []
    if kind == "attractor" and chosen.oscillating:
        notes.append(
            f"Attractor {number} oscillates, but attractor:{number} asks only for the nodes that "
            f"it fixes, so the oscillation may stop. To keep it, use oscillation:{number}."
        )
    if kind == "oscillation" and not chosen.oscillating:
        notes.append(f"Attractor {number} is a fixed point: no node oscillates in it.")
    if kind == "oscillation" and twins:
        notes.append(f"Attractor {twins[0]} meets oscillation:{number} too.")
    return replace(target, twins=twins if kind == "attractor" else (), notes=tuple(notes))


def _is_true_throughout(formula: Rule, space: Mapping[str, int]) -> bool:
    """Split on one free node after another, until each case is plainly true or one is false."""
    cases = [substituted(formula, space)]
    for _ in range(2 * _MOST_SPLITS):
        case = cases.pop()
        if case.value is None:
            cases += [substituted(case, {case.regulators[0]: value}) for value in (0, 1)]
        elif not case.value or not cases:
            return bool(case.value)
    return False


def _spelled(formula: Rule) -> str:
    """Return a formula as the parser reads it, or nothing for a constant, which names no node."""
    if formula.value is not None:
        return ""

    # Each value is a pair of texts: that of the negation, then that of the term itself.
    def joined(terms: list[tuple[str, str]]) -> tuple[str, str]:
        if sum(len(text) for text, _ in terms) > _LONGEST_TEXT:
            raise InputError("written out in node states, the target is too long")
        return f"({' | '.join(no for no, _ in terms)})", f"({' & '.join(yes for _, yes in terms)})"

    _, text = formula.fold(
        lambda node: (f"{quote(node)}=0", f"{quote(node)}=1"), lambda pair: pair[::-1], joined
    )
    return text[1:-1] if text.startswith("(") else text
