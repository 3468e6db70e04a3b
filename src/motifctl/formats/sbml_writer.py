"""Writing SBML-qual, with libsbml. A ladder of levels becomes one multi-valued species again."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import libsbml

from motifctl.formats.parsing.expression import Notation, spell
from motifctl.formats.parsing.idle import idle_regulators
from motifctl.formats.parsing.logic import signs, tidy
from motifctl.formats.parsing.names import fresh, identifier
from motifctl.model.network import Network
from motifctl.model.rule import Rule, RuleBuilder, negated, polarity, step_of
from motifctl.model.target import substituted

_MATHML = Notation(
    joints=("", ""),
    constants=("<false/>", "<true/>"),
    openings=("<apply><or/>", "<apply><and/>"),
    closing="</apply>",
)
_SIGNS = {
    frozenset({1}): libsbml.INPUT_SIGN_POSITIVE,
    frozenset({-1}): libsbml.INPUT_SIGN_NEGATIVE,
    frozenset(): libsbml.INPUT_SIGN_UNKNOWN,
}


def write(network: Network, names: Mapping[str, str]) -> str:
    """Return the document of a network whose nodes are valid ids. `names` are shown for them."""
    document = libsbml.SBMLDocument(libsbml.QualPkgNamespaces(3, 1, 1))
    document.setPackageRequired("qual", True)
    writer = _Writer(document.createModel(), network)
    for node, rungs in writer.ladders.items():
        is_input = node in writer.graded_inputs
        writer.add_species(node, names.get(node, node), is_input=is_input)
        if not is_input:
            writer.add_transition(node, [network.rules[rung] for rung in rungs])
    # libsbml takes quadratic time over a wide condition and recurses over a deep one,
    # so it writes the terms empty, and they are filled in here.
    conditions = iter(writer.conditions)
    return re.sub(
        r"(<qual:functionTerm [^>]*)/>",
        lambda term: f"{term[1]}>{next(conditions)}</qual:functionTerm>",
        libsbml.writeSBMLToString(document),
    )


class _Writer:
    """Fills a libsbml model. `conditions` gathers the MathML of its function terms, in order."""

    def __init__(self, model: Any, network: Network) -> None:
        graded = {ladder.nodes[0]: ladder for ladder in network.levels.values()}
        upper = {rung for ladder in graded.values() for rung in ladder.nodes[1:]}
        self.ladders = {
            node: graded[node].nodes if node in graded else (node,)
            for node in network.nodes
            if node not in upper
        }
        self.conditions: list[str] = []
        inputs = set(network.inputs)
        self.graded_inputs = {node for node in graded if inputs.issuperset(self.ladders[node])}
        self._rungs = {
            rung: (node, level)
            for node, rungs in self.ladders.items()
            for level, rung in enumerate(rungs, 1)
        }
        self._taken = set(network.nodes)
        model.setId(fresh(identifier(network.name), self._taken))
        self._compartment = fresh("cell", self._taken)
        compartment = model.createCompartment()
        compartment.setId(self._compartment)
        compartment.setConstant(True)
        compartment.setSpatialDimensions(3)
        compartment.setSize(1)
        compartment.setUnits("dimensionless")
        self._qual = model.getPlugin("qual")

    def add_species(self, node: str, name: str, *, is_input: bool) -> None:
        species = self._qual.createQualitativeSpecies()
        species.setId(node)
        species.setName(name.replace("&", "&amp;"))  # libsbml leaves what looks like an entity
        species.setCompartment(self._compartment)
        species.setConstant(is_input)
        species.setMaxLevel(len(self.ladders[node]))

    def add_transition(self, node: str, rules: Sequence[Rule]) -> None:
        transition = self._qual.createTransition()
        transition.setId(fresh(f"tr_{node}", self._taken))
        output = transition.createOutput()
        output.setQualitativeSpecies(node)
        output.setTransitionEffect(libsbml.OUTPUT_TRANSITION_EFFECT_ASSIGNMENT_LEVEL)
        terms = {level: _term(rules, level) for level in range(1, len(rules) + 1)}
        default = max((level for level, term in terms.items() if term.value), default=0)
        transition.createDefaultTerm().setResultLevel(default)
        effects: dict[str, set[int]] = {}
        for level, condition in terms.items():
            if condition.value is None:
                transition.createFunctionTerm().setResultLevel(level)
                self.conditions.append(self._math(condition))
                effects.update((self._rungs[rung][0], set()) for rung in condition.regulators)
        for rule in rules:
            for rung, sign in signs(rule).items():
                effects.get(self._rungs[rung][0], set()).add(sign)
        for regulator, found in sorted(effects.items()):
            one = transition.createInput()
            one.setQualitativeSpecies(regulator)
            one.setTransitionEffect(libsbml.INPUT_TRANSITION_EFFECT_NONE)
            one.setSign(_SIGNS.get(frozenset(found), libsbml.INPUT_SIGN_DUAL))

    def _math(self, rule: Rule) -> str:
        body = spell(rule, _MATHML, self._comparison)
        if not isinstance(rule.steps[step_of(rule.output)], str):
            body = _MATHML.openings[polarity(rule.output)] + body + _MATHML.closing
        return f'<math xmlns="http://www.w3.org/1998/Math/MathML">{body}</math>'

    def _comparison(self, rung: str, value: int) -> str:
        node, level = self._rungs[rung]
        relation, bound = ("lt", "geq")[value], level
        if len(self.ladders[node]) == 1:
            relation, bound = "eq", value
        return f'<apply><{relation}/><ci>{node}</ci><cn type="integer">{bound}</cn></apply>'


def _term(rules: Sequence[Rule], level: int) -> Rule:
    """Return the condition that the rungs up to `level` tend to on, and the next to off.

    It names no idle regulator, as AEON refuses a model in which a listed one has no effect.
    """
    build = RuleBuilder()
    rungs = [negated(build.embed(rule), at == level) for at, rule in enumerate(rules[: level + 1])]
    term = tidy(build.rule(build.all(rungs)))
    idle = dict.fromkeys(idle_regulators(term), 0)
    return tidy(substituted(term, idle)) if idle else term
