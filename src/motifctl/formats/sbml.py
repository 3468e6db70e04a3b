"""Reading SBML-qual.

This walks the XML itself, where libsbml would drop a malformed condition among errors that
are mostly harmless, and would recurse on a deep one. Each fault here has its line.
"""

from collections import ChainMap, Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from motifctl.formats.detection import BMA_REFUSAL
from motifctl.formats.parsing.draft import ANNOTATIONS_DROPPED, Draft, listed
from motifctl.formats.parsing.levels import Ladders
from motifctl.formats.parsing.limits import Allowance
from motifctl.formats.parsing.markup import Element, parse_xml
from motifctl.formats.parsing.mathml import RELATIONS, Conditions, NamedLevel
from motifctl.model.rule import RuleBuilder, negated
from motifctl.model.syntax import shown
from motifctl.runtime.errors import did_you_mean

_TERMS = "listOfFunctionTerms"
_QUANTITATIVE = {"listOfReactions": "reactions", "listOfRules": "rules", "listOfEvents": "events"}


def read(text: str) -> Draft:
    """Read the species and transitions of a qualitative model."""
    root = parse_xml(text)
    species = _species(root)
    nodes = _node_names(species)
    transitions, blank = _transitions(root, species)
    own_levels = {one: _named_levels(one, nodes) for group in transitions.values() for one in group}
    all_levels = {id: level for levels in own_levels.values() for id, level in levels.items()}
    # Ids should be unique in a model, but some writers repeat them in each transition.
    named_levels = {one: ChainMap(levels, all_levels) for one, levels in own_levels.items()}
    tops = _top_levels(species, transitions, named_levels)
    ladders = Ladders(
        {nodes[id]: max(1, top) for id, top in tops.items()}, Allowance(len(text)), list(species)
    )
    levelless: dict[str, None] = {}
    undefined = []
    for id, node in nodes.items():
        if id not in transitions and tops[id]:
            ladders.define_input(node)
            continue
        conditions = Conditions(RuleBuilder(), ladders, nodes, {})
        _define(node, transitions.get(id, []), conditions, named_levels)
        levelless.update(dict.fromkeys(conditions.levelless))
        if conditions.is_undefined:
            undefined.append(node)

    draft = ladders.draft()
    draft.aliases = {
        alias: rung
        for id, node in nodes.items()
        for level, rung in enumerate(ladders.rungs[node], 1)
        if (alias := id if level == 1 else f"{id}_{level}") not in draft.rules
        if level == 1 or alias not in species
    }
    started = [nodes[id] for id, one in species.items() if one.get("initialLevel")]
    draft.note_start_states(started, draft.network().inputs if started else ())
    guesses = {
        "These nodes have a blank rule, and are read as inputs": [nodes[id] for id in blank],
        "These nodes are marked constant but follow a rule": [
            nodes[id] for id in transitions if species[id].flag("constant")
        ],
        "These nodes have several transitions, which are read as alternatives (OR)": [
            nodes[id] for id, group in transitions.items() if len(group) > 1
        ],
        "These nodes have no default term, and tend to 0 where no term holds": [
            nodes[id]
            for id, group in transitions.items()
            if not all(one.all(_TERMS, "defaultTerm") for one in group)
        ],
        "These nodes have no maxLevel, and get the highest level that the model speaks of": [
            nodes[id] for id, top in tops.items() if top > 1 and not species[id].get("maxLevel")
        ],
        "These inputs or outputs state no thresholdLevel or outputLevel, and count as 1": [
            *levelless
        ],
        "Where no piece holds, a <piecewise> without <otherwise> counts as 0, in": undefined,
        "Only the qualitative part of the model is read, and not its": [
            what
            for tag, what in _QUANTITATIVE.items()
            for one in root.all("model", tag)
            if one.children
        ],
    }
    for guess, names in guesses.items():
        if names:
            draft.caveat(f"{guess}: {listed(names)}.")
    if _has_annotations(root, text):
        draft.notes.append(ANNOTATIONS_DROPPED)
    return draft


def _has_annotations(root: Element, text: str) -> bool:
    if "notes" not in text and "annotation" not in text:
        return False
    return any(
        one.tag in ("notes", "annotation") and (one.children or one.text) for one in root.below()
    )


def _species(root: Element) -> dict[str, Element]:
    if root.tag in ("Model", "AnalysisInput") and root.all("Variables"):
        raise root.error(BMA_REFUSAL)
    if root.tag != "sbml":
        raise root.error(f"this XML is neither SBML nor GINML: it starts with <{root.tag}>")
    species: dict[str, Element] = {}
    for one in root.all("model", "listOfQualitativeSpecies", "qualitativeSpecies"):
        if species.setdefault(one.need("id"), one) is not one:
            raise one.error(f"two species have the id {one.get('id')}")
    if not species:
        raise root.error("there are no rules: this SBML has no qualitative species (SBML-qual)")
    return species


def _node_names(species: Mapping[str, Element]) -> dict[str, str]:
    """Map each id to the species' name, if that can mean nothing else, or to itself."""
    names = {id: " ".join(one.get("name").split()) for id, one in species.items()}
    counts = Counter(names.values())
    return {
        id: name if name and counts[name] == 1 and name not in species else id
        for id, name in names.items()
    }


def _transitions(
    root: Element, species: Mapping[str, Element]
) -> tuple[dict[str, list[Element]], list[str]]:
    """Return the transitions that rule each species, and the species whose rule is left blank."""
    transitions: dict[str, list[Element]] = {}
    blank: list[str] = []
    for transition in root.all("model", "listOfTransitions", "transition"):
        terms = transition.all(_TERMS, "functionTerm")
        outputs = transition.all("listOfOutputs", "output")
        if not terms and not transition.all(_TERMS, "defaultTerm"):
            if transition.all("listOfInputs", "input"):
                blank += [_reference(output, species) for output in outputs]
            continue
        if not outputs:
            raise transition.error("this transition has no output")
        for end in outputs + transition.all("listOfInputs", "input"):
            if (effect := end.get("transitionEffect").lower()) in ("production", "consumption"):
                raise end.error(f"{effect} belongs to Petri nets, which are not supported")
        ruled = dict.fromkeys(_reference(output, species) for output in outputs)
        if terms and all(map(_is_blank, terms)):
            blank += ruled
            continue
        for id in ruled:
            transitions.setdefault(id, []).append(transition)
    return transitions, [id for id in blank if id not in transitions]


def _is_blank(term: Element) -> bool:
    """Whether a term has no `<math>`, or nothing in it but an empty `<apply>`."""
    inside = [child for math in term.all("math") for child in math.children]
    return all(one.tag == "apply" and not one.children and not one.text for one in inside)


def _reference(element: Element, species: Mapping[str, object]) -> str:
    id = element.need("qualitativeSpecies")
    if id not in species:
        raise element.error(f"there is no species {shown(id)}{did_you_mean(id, species)}")
    return id


def _named_levels(transition: Element, nodes: Mapping[str, str]) -> dict[str, NamedLevel]:
    """Return the level that the id of each input and output of a transition stands for."""
    levels = {}
    for one in transition.all("listOfOutputs", "output") + transition.all("listOfInputs", "input"):
        if id := one.get("id"):
            key = "thresholdLevel" if one.tag == "input" else "outputLevel"
            source = nodes[_reference(one, nodes)] if one.tag == "input" else None
            levels[id] = NamedLevel(id, one.level(key) if one.get(key) else None, source)
    return levels


def _top_levels(
    species: Mapping[str, Element],
    transitions: Mapping[str, Sequence[Element]],
    named_levels: Mapping[Element, Mapping[str, NamedLevel]],
) -> dict[str, int]:
    """Return each `maxLevel`. A missing one is the highest level that the model speaks of."""
    tops = {id: one.level("maxLevel", 1) for id, one in species.items()}
    unstated = {id for id, one in species.items() if not one.get("maxLevel")}
    for id in unstated:
        tops[id] = max(1, species[id].level("initialLevel", 0))
    highest = {one: _highest_term(one) for one in named_levels}
    for id, group in transitions.items():
        for term in map(highest.__getitem__, group):
            level = term.level("resultLevel")
            if level > tops[id] and id not in unstated:
                raise term.error(f"the level {level} is above the maxLevel of {id}")
            tops[id] = max(tops[id], level)
    if open_inputs := unstated.difference(transitions):
        for transition, levels in named_levels.items():
            for id, level in _compared_levels(transition, levels, species):
                if id in open_inputs:
                    tops[id] = max(tops[id], level)
    return tops


def _highest_term(transition: Element) -> Element:
    terms = transition.all(_TERMS, "functionTerm") + transition.all(_TERMS, "defaultTerm")
    return max(terms, key=lambda term: term.level("resultLevel"))


def _compared_levels(
    transition: Element, named_levels: Mapping[str, NamedLevel], species: Mapping[str, Element]
) -> Iterator[tuple[str, int]]:
    """Yield each species of a transition with a level that it is expected to reach."""

    def level_of(operand: Element) -> int | None:
        if operand.tag == "cn" and not operand.children:
            return operand.as_level(operand.text)
        if operand.tag != "ci" or operand.text in species or operand.text not in named_levels:
            return None
        stated = named_levels[operand.text].level
        return 1 if stated is None else stated

    for one in transition.all("listOfInputs", "input"):
        yield one.get("qualitativeSpecies"), one.level("thresholdLevel", 0)
    for element in transition.below():
        if not element.children or (relation := element.children[0].tag) not in RELATIONS:
            continue
        for left, right in pairwise(element.children[1:]):
            for node, bound, exceeds in (left, right, "gt"), (right, left, "lt"):
                if node.tag == "ci" and (level := level_of(bound)) is not None:
                    yield node.text, level + (relation == exceeds)


def _define(
    node: str,
    transitions: Sequence[Element],
    conditions: Conditions,
    named_levels: Mapping[Element, Mapping[str, NamedLevel]],
) -> None:
    """Make `node` tend to the highest level that one of its transitions gives it."""
    build = conditions.build
    alternatives: list[tuple[int, int]] = []
    for transition in transitions:
        conditions.named_levels = named_levels[transition]
        terms = [
            (term.level("resultLevel"), conditions.literal(_only(term, term.all("math"), "math")))
            for term in transition.all(_TERMS, "functionTerm")
        ]
        conditions.ladders.allowance.spend(len(terms))
        defaults = transition.all(_TERMS, "defaultTerm")
        if defaults or not any(level for level, _ in terms):
            default = _only(transition, defaults, "defaultTerm").level("resultLevel")
        else:
            default = 0  # left out by some writers, whose terms then say when the node is on
        if len(transitions) == 1:
            conditions.ladders.define(node, build, terms, default)
            return
        terms.append((default, build.all([negated(literal) for _, literal in terms])))
        alternatives += [(level, literal) for level, literal in terms if level]
    conditions.ladders.define(node, build, alternatives)


def _only(parent: Element, found: Sequence[Element], tag: str) -> Element:
    if len(found) != 1:
        raise parent.error(f"this <{parent.tag}> needs one <{tag}>, not {len(found)}")
    return found[0]
