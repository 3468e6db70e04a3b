"""GINsim's .ginml: a regulatory graph whose nodes have formulas, parameters, or both.

A *parameter* is one row of a node's truth table: the level that the node tends to when exactly
the listed edges are active. As in GINsim, it overrides the formulas in that row.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

from motifctl.formats.parsing.draft import ANNOTATIONS_DROPPED, Draft, listed
from motifctl.formats.parsing.expression import evaluate
from motifctl.formats.parsing.levels import Ladders
from motifctl.formats.parsing.limits import Allowance
from motifctl.formats.parsing.logic import may_hold
from motifctl.formats.parsing.markup import Element, parse_xml
from motifctl.formats.parsing.plain import CONSTANTS
from motifctl.model.rule import RuleBuilder, negated
from motifctl.model.syntax import ExpressionError, Grammar, Term, postfix, shown
from motifctl.runtime.errors import did_you_mean

_GRAMMAR = Grammar(operand=r"[^\s!&|()]++", unary={"!": "not"}, binary=[{"|": "or"}, {"&": "and"}])


class _Edge(NamedTuple):
    """Active while the level of `source` is from `low` to `high`."""

    source: str
    low: int
    high: int


@dataclass
class _Incoming:
    """The edges into one node: by source in rising order, and by id.

    `other_maxvalue` names those whose stated `maxvalue` is not the level at which they end.
    """

    sources: dict[str, list[_Edge]] = field(default_factory=dict)
    ids: dict[str, _Edge] = field(default_factory=dict)
    other_maxvalue: list[str] = field(default_factory=list)


def read(text: str) -> Draft:
    """Read a regulatory graph as GINsim does."""
    graph = _graph(parse_xml(text))
    nodes: dict[str, Element] = {}
    for node in graph.all("node"):
        if nodes.setdefault(node.need("id"), node) is not node:
            raise node.error(f"two nodes have the id {node.get('id')}")
    tops = {id: max(1, node.level("maxvalue", 1)) for id, node in nodes.items()}
    ladders = Ladders(tops, Allowance(len(text)))
    incoming = _edges(graph, ladders)
    inputs = {id for id, node in nodes.items() if node.flag("input") and node.level("maxvalue", 1)}
    unlinked: dict[str, None] = {}
    overridden = []
    for id, node in nodes.items():
        if id in inputs:
            ladders.define_input(id)
            continue
        function = _Function(node, incoming[id], ladders)
        ladders.define(id, function.build, function.terms())
        unlinked.update(dict.fromkeys(f"{source} of {id}" for source in function.unlinked))
        if function.is_overridden:
            overridden.append(id)

    draft = ladders.draft()
    if unlinked:
        draft.caveat(f"The formulas name regulators with no edge: {listed(unlinked)}.")
    if differing := [name for edges in incoming.values() for name in edges.other_maxvalue]:
        draft.caveat(
            "As in GINsim, an edge is active up to the next threshold of its source, "
            f"although these state another maxvalue: {listed(differing)}."
        )
    if overridden:
        draft.caveat(f"As in GINsim, a parameter overrides a formula of: {listed(overridden)}.")
    if ruled := [id for id in nodes if id in inputs and _has_function(nodes[id])]:
        draft.caveat(
            f"These nodes are marked as inputs, so their rules are ignored: {listed(ruled)}."
        )
    if bare := [id for id in nodes if id not in inputs and not _has_function(nodes[id])]:
        draft.notes.append(
            f"These nodes are not inputs and have no rule, so are 0: {listed(bare)}."
        )
    if any(one.tag == "link" or (one.tag == "comment" and one.text) for one in graph.below()):
        draft.notes.append(ANNOTATIONS_DROPPED)
    return draft


def _has_function(node: Element) -> bool:
    return bool(
        node.all("parameter") or node.all("value", "exp") or node.get("basevalue").strip("0")
    )


def _graph(root: Element) -> Element:
    graphs = root.all("graph")
    if root.tag != "gxl" or len(graphs) != 1:
        raise root.error("a GINML file is one <graph> inside <gxl>")
    if graphs[0].get("class") not in ("regulatory", ""):
        raise graphs[0].error(f"this is a {graphs[0].get('class')} graph, not a regulatory one")
    return graphs[0]


def _edges(graph: Element, ladders: Ladders) -> dict[str, _Incoming]:
    """Return the edges into each node. An edge is active up to the next from the same source."""
    bundles: dict[tuple[str, str], dict[int, Element]] = {}
    for edge in graph.all("edge"):
        ends = edge.need("from"), edge.need("to")
        for end in ends:
            if end not in ladders.rungs:
                raise edge.error(f"there is no node {shown(end)}{did_you_mean(end, ladders.rungs)}")
        lows = [edge.as_level(effect.partition(":")[0]) for effect in edge.get("effects").split()]
        for low in lows or [edge.level("minvalue", 1)]:
            if bundles.setdefault(ends, {}).setdefault(low, edge).get("id") != edge.get("id"):
                raise edge.error(f"two edges from {ends[0]} to {ends[1]} have the same threshold")
    incoming = {node: _Incoming() for node in ladders.rungs}
    for (source, target), bundle in bundles.items():
        lows = sorted(bundle)
        for low, above in zip_longest(lows, lows[1:], fillvalue=ladders.top(source) + 1):
            element, top = bundle[low], ladders.top(source)
            active = _Edge(source, low, min(above - 1, top))
            if not element.get("maxvalue").startswith("-"):  # -1 states nothing
                is_top = element.get("maxvalue").startswith("m")
                if active.high != min(top, top if is_top else element.level("maxvalue", above - 1)):
                    incoming[target].other_maxvalue.append(f"{source} to {target}")
            incoming[target].sources.setdefault(source, []).append(active)
            incoming[target].ids[f"{element.get('id')}:{low}"] = active
            if len(element.get("effects").split()) < 2:
                incoming[target].ids[element.get("id")] = active
    return incoming


class _Function:
    """The conditions under which one node tends to each level."""

    def __init__(self, node: Element, incoming: _Incoming, ladders: Ladders) -> None:
        self.build = RuleBuilder()
        self.unlinked: list[str] = []
        self.is_overridden = False
        self._node, self._incoming, self._ladders = node, incoming, ladders

    def terms(self) -> list[tuple[int, int]]:
        """Return pairs of a level and the literal of a condition for it."""
        node, build = self._node, self.build
        rows = [(self._level(row, "val"), self._row(row)) for row in node.all("parameter")]
        if base := self._level(node, "basevalue"):
            rows.append((base, self._row(node)))
        terms = list(rows)
        for level, formula in self._formulas().items():
            overridden = build.any([row for other, row in rows if other != level])
            self._ladders.allowance.spend(len(build.steps) if rows else 0)
            self.is_overridden |= may_hold(build.rule(build.all([formula, overridden])))
            terms.append((level, build.all([formula, negated(overridden)])))
        return terms

    def _formulas(self) -> dict[int, int]:
        """Return the literal of the formulas for each level above 0."""
        formulas: dict[int, list[int]] = {}
        for value in self._node.all("value"):
            if level := self._level(value, "val"):
                written = [one for one in value.all("exp") if one.get("str")]
                formulas.setdefault(level, []).extend(map(self._formula, written))
        return {level: self.build.any(literals) for level, literals in formulas.items()}

    def _level(self, element: Element, key: str) -> int:
        level = element.level(key, 0 if key == "basevalue" else None)
        if level > self._node.level("maxvalue", 1):
            raise element.error(
                f"the level {level} is above the maxvalue of {self._node.get('id')}"
            )
        return level

    def _row(self, row: Element) -> int:
        """Return the literal of "exactly the edges of this row are active"."""
        active = [self._edge(row, id) for id in row.get("idActiveInteractions").split()]
        sources = {edge.source for edge in active}
        silent = [negated(self._any(one)) for one in self._incoming.sources if one not in sources]
        return self.build.all([*map(self._active, active), *silent])

    def _edge(self, row: Element, id: str) -> _Edge:
        """Look an edge up by its id. Failing that, GINsim drops an ending like `#1` or `:1`."""
        for spelling in (id, re.sub(r"[:#][0-9]+$", "", id)):
            if spelling in self._incoming.ids:
                return self._incoming.ids[spelling]
        raise row.error(f"no edge into {self._node.get('id')} has the id {shown(id)}")

    def _formula(self, formula: Element) -> int:
        try:
            terms = postfix(formula.get("str"), _GRAMMAR)
            return evaluate(terms, self.build, self._ladders.allowance, operand=self._operand)
        except ExpressionError as error:
            raise formula.error(f"in the rule of {self._node.get('id')}, {error.cause}") from None

    def _operand(self, term: Term) -> int:
        """`A` is any edge from A; `A:2` the one with threshold 2, and `A#2` the second."""
        nodes: Mapping[str, object] = self._ladders.rungs
        if term.text in self._incoming.sources:
            return self._any(term.text)
        if term.text in nodes:
            self.unlinked.append(term.text)
            return self._active(_Edge(term.text, 1, self._ladders.top(term.text)))
        if term.text.lower() in CONSTANTS:
            return CONSTANTS[term.text.lower()]
        named = re.fullmatch(r"(.+)([:#])([0-9]{1,9})", term.text)
        if named is None:
            raise ExpressionError(f"{shown(term.text)} is no node{did_you_mean(term.text, nodes)}")
        for position, edge in enumerate(self._incoming.sources.get(named[1], ()), 1):
            if int(named[3]) == (edge.low if named[2] == ":" else position):
                return self._active(edge)
        raise ExpressionError(f"{shown(term.text)} is not one of its edges")

    def _active(self, edge: _Edge) -> int:
        return self._ladders.between(self.build, *edge)

    def _any(self, source: str) -> int:
        lowest = self._incoming.sources[source][0].low
        return self._active(_Edge(source, lowest, self._ladders.top(source)))
