"""Reading SBML-qual.

This walks the XML itself, where libsbml would drop a malformed condition among errors that
are mostly harmless, and would recurse on a deep one. Each fault here has its line.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from motifctl.formats.parsing.draft import Draft, listed, start_state_note
from motifctl.formats.parsing.levels import Ladders
from motifctl.formats.parsing.markup import Element, parse_xml
from motifctl.formats.parsing.mathml import RELATIONS, Conditions, Threshold
from motifctl.model.rule import RuleBuilder
from motifctl.model.syntax import shown
from motifctl.runtime.errors import did_you_mean

_TERMS = "listOfFunctionTerms"


def read(text: str) -> Draft:
    """Read the species and transitions of a qualitative model."""
    root = parse_xml(text)
    species = _species(root)
    nodes = _node_names(species)
    transitions, blank = _transitions(root, species)
    tops = _top_levels(species, transitions)
    ladders = Ladders({nodes[id]: top for id, top in tops.items()}, list(species))
    for id, node in nodes.items():
        if id in transitions:
            _define(node, transitions[id], ladders, nodes)
        else:
            ladders.define_input(node)

    draft = ladders.draft()
    draft.aliases = {
        alias: rung
        for id, node in nodes.items()
        for level, rung in enumerate(ladders.rungs[node], 1)
        if (alias := id if level == 1 else f"{id}_{level}") not in draft.rules
        if level == 1 or alias not in species
    }
    inputs = [node for id, node in nodes.items() if id not in transitions]
    if started := [nodes[id] for id, one in species.items() if one.get("initialLevel")]:
        draft.notes.append(start_state_note(started, inputs))
    if blank:
        names = listed(nodes[id] for id in blank)
        draft.notes.append(f"These nodes have a blank rule, and are read as inputs: {names}.")
    if moving := [nodes[id] for id in transitions if species[id].flag("constant")]:
        draft.notes.append(f"These nodes are marked constant but follow a rule: {listed(moving)}.")
    return draft


def _species(root: Element) -> dict[str, Element]:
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
) -> tuple[dict[str, Element], list[str]]:
    """Return the transition that rules each species, and the species whose rule is left blank."""
    transitions: dict[str, Element] = {}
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
        for output in outputs:
            id = _reference(output, species)
            if terms and all(map(_is_blank, terms)):
                blank.append(id)
            elif (first := transitions.setdefault(id, transition)) is not transition:
                cause = f"{id} has two rules, on lines {first.line} and {transition.line}"
                raise transition.error(cause)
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


def _top_levels(
    species: Mapping[str, Element], transitions: Mapping[str, Element]
) -> dict[str, int]:
    """Return each `maxLevel`. A missing one is the highest level that the model speaks of."""
    tops = {id: max(1, one.level("maxLevel", 1)) for id, one in species.items()}
    unstated = {id for id, one in species.items() if not one.get("maxLevel")}
    for id in unstated:
        tops[id] = max(1, species[id].level("initialLevel", 0))
    for id, transition in transitions.items():
        for term in transition.all(_TERMS, "functionTerm") + transition.all(_TERMS, "defaultTerm"):
            level = term.level("resultLevel")
            if level > tops[id] and id not in unstated:
                raise term.error(f"the level {level} is above the maxLevel of {id}")
            tops[id] = max(tops[id], level)
    if open_inputs := unstated.difference(transitions):
        for transition in transitions.values():
            for id, level in _compared_levels(transition):
                if id in open_inputs:
                    tops[id] = max(tops[id], level)
    return tops


def _compared_levels(transition: Element) -> Iterator[tuple[str, int]]:
    """Yield each species of a transition with a level that it is expected to reach."""
    for one in transition.all("listOfInputs", "input"):
        yield one.get("qualitativeSpecies"), one.level("thresholdLevel", 0)
    stack = transition.all(_TERMS, "functionTerm", "math")
    while stack:
        element = stack.pop()
        stack += element.children
        if element.children and element.children[0].tag in RELATIONS:
            strict = [one.tag for one in element.children] in (
                ["gt", "ci", "cn"],
                ["lt", "cn", "ci"],
            )
            top = max((one.as_level(one.text) for one in element.all("cn")), default=0)
            yield from ((name.text, top + strict) for name in element.all("ci"))


def _define(node: str, transition: Element, ladders: Ladders, nodes: Mapping[str, str]) -> None:
    inputs = {
        one.get("id"): Threshold(
            nodes[_reference(one, nodes)],
            one.level("thresholdLevel") if one.get("thresholdLevel") else None,
        )
        for one in transition.all("listOfInputs", "input")
        if one.get("id")
    }
    conditions = Conditions(RuleBuilder(), ladders, nodes, inputs)
    terms = [
        (term.level("resultLevel"), conditions.literal(_only(term, term.all("math"), "math")))
        for term in transition.all(_TERMS, "functionTerm")
    ]
    defaults = transition.all(_TERMS, "defaultTerm")
    if defaults or not any(level for level, _ in terms):
        default = _only(transition, defaults, "defaultTerm").level("resultLevel")
    else:
        default = 0  # left out by some writers, whose terms then say when the node is on
    ladders.define(node, conditions.build, terms, default)


def _only(parent: Element, found: Sequence[Element], tag: str) -> Element:
    if len(found) != 1:
        raise parent.error(f"this <{parent.tag}> needs one <{tag}>, not {len(found)}")
    return found[0]
