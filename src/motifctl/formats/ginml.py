"""GINsim's .ginml, and the .zginml archive that holds one."""

import io
import re
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import BinaryIO, NamedTuple, cast

from motifctl.formats.files import read_stream
from motifctl.formats.parsing.draft import Draft, listed
from motifctl.formats.parsing.expression import evaluate
from motifctl.formats.parsing.levels import Ladders
from motifctl.formats.parsing.limits import check_size
from motifctl.formats.parsing.markup import Element, parse_xml
from motifctl.formats.parsing.plain import CONSTANTS
from motifctl.model.rule import RuleBuilder
from motifctl.model.syntax import ExpressionError, Grammar, Term, postfix, shown
from motifctl.runtime.errors import InputError, did_you_mean

_GRAMMAR = Grammar(operand=r"[^\s!&|()]++", unary={"!": "not"}, binary=[{"|": "or"}, {"&": "and"}])
_EXTRAS = {"initialState": "start states", "mutant": "perturbations"}


class _Edge(NamedTuple):
    """Active while the level of `source` is from `low` to `high`."""

    source: str
    low: int
    high: int


@dataclass
class _Incoming:
    """The edges into one node: by source in rising order, and by id."""

    sources: dict[str, list[_Edge]] = field(default_factory=dict)
    ids: dict[str, _Edge] = field(default_factory=dict)


def unzip(data: bytes) -> tuple[bytes, list[str]]:
    """Return the regulatory graph in a .zginml archive, and notes on what else it holds."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {
                one.filename.replace("\\", "/").rpartition("/")[2]: one
                for one in archive.infolist()
            }
            graph = members.get("regulatoryGraph.ginml") or members.get("ginml")
            if graph is None:
                raise InputError(
                    "this archive has no regulatoryGraph.ginml; "
                    "unpack any other archive, and save a workbook as CSV"
                )
            if graph.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("this archive is compressed in a way that GINsim does not use")
            check_size(graph.file_size, "the unzipped model")
            with archive.open(graph) as stream:
                content = read_stream(cast(BinaryIO, stream), "the unzipped model")
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError):
        raise InputError("this archive is damaged or encrypted") from None
    extras = " and ".join(kind for name, kind in _EXTRAS.items() if name in members)
    return content, [f"The archive's {extras} are not rules, and are ignored."] if extras else []


def read(text: str) -> Draft:
    """Read a regulatory graph whose nodes have formulas, truth-table rows, or both."""
    graph = _graph(parse_xml(text))
    nodes: dict[str, Element] = {}
    for node in graph.all("node"):
        if nodes.setdefault(node.need("id"), node) is not node:
            raise node.error(f"two nodes have the id {node.get('id')}")
    ladders = Ladders({id: max(1, node.level("maxvalue", 1)) for id, node in nodes.items()})
    incoming = _edges(graph, ladders)
    unlinked: dict[str, None] = {}
    for id, node in nodes.items():
        if node.flag("input"):
            ladders.define_input(id)
            continue
        function = _Function(node, incoming[id], ladders)
        ladders.define(id, function.build, function.terms())
        unlinked.update(dict.fromkeys(f"{source} of {id}" for source in function.unlinked))
    draft = ladders.draft()
    if unlinked:
        draft.notes.append(f"The formulas name regulators with no edge: {listed(unlinked)}.")
    return draft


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
            element, high = bundle[low], above - 1
            if not element.get("maxvalue").startswith(("m", "-")):  # "max", or -1
                high = min(high, element.level("maxvalue", high))
            active = _Edge(source, low, high)
            incoming[target].sources.setdefault(source, []).append(active)
            incoming[target].ids[f"{element.get('id')}:{low}"] = active
            if len(element.get("effects").split()) < 2:
                incoming[target].ids[element.get("id")] = active
    return incoming


class _Function:
    """The conditions under which one node tends to each level above 0."""

    def __init__(self, node: Element, incoming: _Incoming, ladders: Ladders) -> None:
        self.build = RuleBuilder()
        self.unlinked: list[str] = []
        self._node, self._incoming, self._ladders = node, incoming, ladders

    def terms(self) -> list[tuple[int, int]]:
        node = self._node
        terms = []
        for row in [node, *node.all("parameter")]:
            if level := self._level(row, "basevalue" if row is node else "val"):
                terms.append((level, self._row(row)))
        for value in node.all("value"):
            if level := self._level(value, "val"):
                terms += [(level, self._formula(one)) for one in value.all("exp") if one.get("str")]
        return terms

    def _level(self, element: Element, key: str) -> int:
        level = element.level(key, 0 if key == "basevalue" else None)
        if level > self._ladders.top(self._node.get("id")):
            raise element.error(
                f"the level {level} is above the maxvalue of {self._node.get('id')}"
            )
        return level

    def _row(self, row: Element) -> int:
        """Return the literal of "exactly the edges of this row are active"."""
        ids = row.get("idActiveInteractions").split()
        for id in ids:
            if id not in self._incoming.ids:
                raise row.error(f"no edge into {self._node.get('id')} has the id {shown(id)}")
        active = [self._incoming.ids[id] for id in ids]
        sources = {edge.source for edge in active}
        silent = [self._any(one) ^ 1 for one in self._incoming.sources if one not in sources]
        return self.build.all([*map(self._active, active), *silent])

    def _formula(self, formula: Element) -> int:
        try:
            return evaluate(postfix(formula.get("str"), _GRAMMAR), self.build, self._operand)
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
        edges = self._incoming.sources[source]
        if sum(edge.high - edge.low + 1 for edge in edges) == edges[-1].high - edges[0].low + 1:
            return self._active(_Edge(source, edges[0].low, edges[-1].high))
        return self.build.any(map(self._active, edges))
