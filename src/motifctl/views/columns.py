"""Each result as columns of plain values, for pandas and for spreadsheets.

A table has one row per result. The columns that describe the row come first, and then there is
one column for each node, which is empty where the row does not fix that node.
"""

import dataclasses
import sys
from collections.abc import Iterable, Mapping, Sequence
from functools import singledispatch
from typing import Any, TypeAlias

from motifctl.attractor_search.attractors import Attractors
from motifctl.campaigns.batch import Batch
from motifctl.campaigns.screen import Screen
from motifctl.campaigns.screen_row import ScreenRow
from motifctl.control.blocking import Blocking
from motifctl.control.by_variant import ByVariant
from motifctl.control.certificates.verification import Verification
from motifctl.control.control_sets import ControlSets
from motifctl.control.motif.explanation import Explanation
from motifctl.control.resistance import Resistance
from motifctl.control.routes import Routes
from motifctl.control.verdict import Verdict
from motifctl.formats.json import encode, json_fields
from motifctl.model.space import Space, format_space, format_treatment, quote
from motifctl.model.target import phenotypes_met
from motifctl.motifs.stable_motifs import Motifs
from motifctl.motifs.succession_diagram import Diagram
from motifctl.motifs.trap_spaces import TrapSpaces
from motifctl.readouts.comparison import Comparison
from motifctl.readouts.fates import Fates
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import Result
from motifctl.verification.course import TimeCourse
from motifctl.verification.crosscheck.checks import Crosscheck
from motifctl.verification.reproduction import Reproduction
from motifctl.verification.simulation import Simulation
from motifctl.verification.validation import Intervention, Validation
from motifctl.views.conditions import format_when
from motifctl.views.tables.comparison import at_fault
from motifctl.views.tables.course import clock_name, level_columns

Cell: TypeAlias = str | int | float | bool | None
Column: TypeAlias = Sequence[Cell]
Columns: TypeAlias = dict[str, Column]

_STATUS_KEYS = "complete", "stopped", "notes"
_ABOUT_A_TARGET = {
    *("permanent", "transient", "fraction", "low", "high", "hits", "runs", "undecided", "baseline"),
    *("first_alone", "second_alone", "expected", "excess", "needs_both"),
}


@singledispatch
def columns_of(result: Result) -> Columns:
    """Return the columns of a result under their heads, or raise `InputError` if it has none."""
    raise InputError(f"this answer ({type(result).__name__}) is not a table")


@columns_of.register
def _attractors(result: Attractors) -> Columns:
    if result.attractors is None:
        return {"least": [result.bounds.least], "most": [result.bounds.most]}
    found = result.attractors
    facts: Columns = {
        # `attractor:N` counts in the whole list, so a partial one has no numbers.
        **({"attractor": _numbers(found)} if result.is_numbered else {}),
        "phenotypes": [_cell(one.phenotypes) for one in found],
        "oscillating": [_cell(one.oscillating) for one in found],
        "undecided": [_cell(one.undecided) for one in found],
        "motif_avoidant": [one.motif_avoidant for one in found],
        "proven": [one.proven for one in found],
    }
    for name in ("period", "size", "basin", "weak_basin"):
        if any(getattr(one, name) is not None for one in found):
            facts[name] = [getattr(one, name) for one in found]
    nodes = result.nodes or (found[0].state if found else ())
    return _with_nodes(facts, [one.fixed for one in found], nodes)


@columns_of.register
def _trap_spaces(result: TrapSpaces) -> Columns:
    if result.spaces is None:
        return {"count": [result.count], "complete": [result.complete]}
    network = result.network
    met = [_cell(phenotypes_met(network.phenotype_targets, space)) for space in result.spaces]
    return _with_nodes({"phenotypes": met}, result.spaces, network.nodes)


@columns_of.register
def _motifs(result: Motifs) -> Columns:
    facts: Columns = {"motif": _numbers(result.motifs), "size": list(map(len, result.motifs))}
    return _with_nodes(facts, result.motifs)


@columns_of.register
def _diagram(result: Diagram) -> Columns:
    """One row for each edge, with the node states of its motif."""
    parts = list(enumerate(result.parts or [result], 1))
    edges = [(number, part, edge) for number, part in parts for edge in part.edges]
    ends = [part.nodes[edge.target] for _, part, edge in edges]
    facts: Columns = {
        **({"part": [number for number, _, _ in edges]} if result.parts else {}),
        "from": [edge.source for _, _, edge in edges],
        "to": [end.id for end in ends],
        "leaf": [end.leaf for end in ends],
        "phenotypes": [_cell(end.phenotypes) for end in ends],
    }
    return _with_nodes(facts, [edge.motif for _, _, edge in edges])


@columns_of.register
def _explanation(result: Explanation) -> Columns:
    accounts = result.motifs
    facts: Columns = {
        "motif": _numbers(accounts),
        "drivers": [_cell(one.drivers) for one in accounts],
        "context": [_cell(one.context) for one in accounts],
    }
    return _with_nodes(facts, [one.motif for one in accounts])


@columns_of.register
def _fates(result: Fates) -> Columns:
    """A node's column holds 0, 1 or "osc", as in JSON."""
    fates = result.fates
    facts: Columns = {
        "phenotypes": [_cell(fate.phenotypes) for fate in fates],
        **({"score": [fate.score for fate in fates]} if result.score_text else {}),
        "settings": [fate.settings for fate in fates],
        "share": [fate.settings / result.settings for fate in fates],
        "when": [_condition(fate.when) for fate in fates],
    }
    return _with_nodes(facts, [fate.nodes for fate in fates], result.nodes)


@columns_of.register
def _comparison(result: Comparison) -> Columns:
    columns = _fields(
        dataclasses.replace(row, counterexample=None, rules=None) for row in result.rows
    )
    columns["expected"] = ["/".join(row.expected) for row in result.rows]
    return columns | {"counterexample": [at_fault(row, result.inputs) for row in result.rows]}


@columns_of.register
def _control_sets(result: ControlSets) -> Columns:
    return _holds(result.sets, **_set_facts(result))


@columns_of.register
def _blocking(result: Blocking) -> Columns:
    if result.sets is None:
        return _holds(result.states, proven=result.proven, forces=result.forces)
    return _holds(result.sets, **_set_facts(result))


@columns_of.register
def _resistance(result: Resistance) -> Columns:
    """A table of variants. It has no column for each node, as those would be read as mutants."""
    mutants = [
        ", ".join(f"{quote(key) if '->' not in key else key}={on}" for key, on in one.items())
        for one in result.sets
    ]
    return {"name": list(map(_hold, result.sets)), "mutant": mutants}


@columns_of.register
def _routes(result: Routes) -> Columns:
    """One row for each step of each route. `to` is missing where several attractors are goals."""
    steps = [
        (number, place, step)
        for number, chain in enumerate(result.routes, 1)
        for place, step in enumerate(chain, 1)
    ]
    facts: Columns = {
        "route": [number for number, _, _ in steps],
        "step": [place for _, place, _ in steps],
        "hold": [format_space(step.hold) for _, _, step in steps],
        "to": [step.to for _, _, step in steps],
    }
    if any(step.treatment for _, _, step in steps):
        facts["treatment"] = [format_treatment(step.treatment or ()) for _, _, step in steps]
    return _with_nodes(facts, [step.hold for _, _, step in steps])


@columns_of.register
def _verdict(result: Verdict) -> Columns:
    facts: Columns = {
        "hold": [_hold(result.hold)],
        **({"treatment": [format_treatment(result.treatment)]} if result.treatment else {}),
        "permanent": [result.permanent],
        "transient": [result.transient],
    }
    if result.duration == "instant":
        facts["instant"] = [result.instant]
    if result.robustness is not None:
        facts |= {"robustness": [result.robustness], "when": [_condition(result.when)]}
    for name in ("minimal", "certified"):
        facts |= {} if getattr(result, name) is None else {name: [getattr(result, name)]}
    return _with_nodes(facts, [result.hold])


@columns_of.register
def _verification(result: Verification) -> Columns:
    return _holds(result.sets, minimal=result.minimal)


@columns_of.register
def _simulation(result: Simulation) -> Columns:
    if result.distribution is None:
        return _with_nodes(_fields([result]), [result.hold])
    shares = {
        head: cells for head, cells in _fields(result.distribution).items() if head != "nodes"
    }
    return _with_nodes(shares, [one.nodes for one in result.distribution], result.levels or ())


@columns_of.register(ByVariant)
def _by_variant(result: ByVariant[Any]) -> Columns:
    """The rows of each variant's own table, one below the other."""
    rows = [
        (name, dict(zip(own, cells, strict=True)))
        for name, own in zip(
            result.variants, map(columns_of, result.variants.values()), strict=True
        )
        for cells in zip(*own.values(), strict=True)
    ]
    heads = dict.fromkeys(head for _, row in rows for head in row)
    columns: Columns = {head: [row.get(head) for _, row in rows] for head in heads}
    return {_free_head("variant", columns): [name for name, _ in rows], **columns}


@columns_of.register
def _screen(result: Screen) -> Columns:
    """The holds in the order of the printed table: those that matter most come first."""
    rows, baselines = result.ranked, {row.variant: row.fraction for row in result.baselines or ()}
    columns = _tried_holds(rows, [baselines.get(row.variant, result.baseline) for row in rows])
    idle = _ABOUT_A_TARGET.difference(*(row.hold for row in result.rows))
    return columns if result.has_target else {k: v for k, v in columns.items() if k not in idle}


@columns_of.register
def _validation(result: Validation) -> Columns:
    return _tried_holds(result.rows, [result.baseline] * len(result.rows))


@columns_of.register
def _time_course(result: TimeCourse) -> Columns:
    levels: Columns = dict(level_columns(result))
    return {_free_head(clock_name(result), levels): list(result.times), **levels}


@columns_of.register
def _batch(result: Batch) -> Columns:
    """Each model's status, and the members of its result."""
    answers = [row.result or {} for row in result.rows]
    keys = dict.fromkeys(key for answer in answers for key in answer if key != "question")
    columns: Columns = {
        "model": [row.model for row in result.rows],
        "status": [str(row.status) for row in result.rows],
        "message": [row.message for row in result.rows],
    }
    for key in keys:
        columns[_free_head(key, columns)] = [_member(answer.get(key)) for answer in answers]
    return columns


def _member(value: Any) -> Cell:
    """Return a JSON value as one cell. What is more than a list of spaces or words stays JSON."""
    items = value if isinstance(value, list) else [value]
    if all(isinstance(one, dict) and all(x in (0, 1) for x in one.values()) for one in items):
        return "; ".join(map(_hold, items))
    is_nested = any(isinstance(one, list | dict | None) for one in items)
    return encode(value) if is_nested and value is not None else _cell(value)


@columns_of.register
def _crosscheck(result: Crosscheck) -> Columns:
    return _fields(result.checks)


@columns_of.register
def _reproduction(result: Reproduction) -> Columns:
    return _fields([*result.sets, *result.rows])


def _tried_holds(rows: Sequence[ScreenRow | Intervention], baselines: Column) -> Columns:
    facts = {"hold": [], **_fields(rows), "baseline": baselines}
    if all(cell is None for cell in facts.get("instant", ())):  # that test was not asked for
        facts.pop("instant", None)
    return _with_nodes(facts, [row.hold for row in rows])


def _set_facts(result: ControlSets | Blocking) -> dict[str, Column | None]:
    treatments = result.treatments
    return {
        "size": None if treatments is None else list(map(len, treatments)),
        "treatment": None if treatments is None else list(map(format_treatment, treatments)),
        "cost": result.costs,
        "direct": result.direct,
        "share": result.share,
        "works_in": None if result.works_in is None else list(map(_cell, result.works_in)),
        "certified": result.certified if isinstance(result, ControlSets) else None,
        "robustness": result.robustness,
        "when": None if result.when is None else list(map(_condition, result.when)),
    }


def _condition(when: Sequence[Space] | None) -> str | None:
    """Return the whole formula of some settings, however long, or None if it is not known."""
    return None if when is None else format_when(when, longest=sys.maxsize)


def _hold(hold: Mapping[str, int]) -> str:
    """Name the empty hold, as a blank cell would read as a missing value."""
    return format_space(hold) or "nothing"


def _holds(holds: Sequence[Mapping[str, int]], **facts: Column | None) -> Columns:
    """Return the columns of a list of holds, with those of the `facts` that are known."""
    known = {head: cells for head, cells in facts.items() if cells is not None}
    basics: Columns = {"hold": list(map(_hold, holds)), "size": list(map(len, holds))}
    return _with_nodes(basics | known, holds)


def _with_nodes(
    facts: Mapping[str, Column], spaces: Sequence[Mapping[str, Cell]], nodes: Iterable[str] = ()
) -> Columns:
    """Add a column for each of `nodes`, or by default for each node that a space names."""
    heads = list(nodes) or sorted({node for space in spaces for node in space})
    states: Columns = {node: [space.get(node) for space in spaces] for node in heads}
    return {_free_head(head, states): cells for head, cells in facts.items()} | states


def _free_head(head: str, taken: Mapping[str, object]) -> str:
    """A node keeps its name. Another column that would have the same one gains an underscore."""
    while head in taken:
        head += "_"
    return head


def _numbers(items: Sequence[object]) -> list[int]:
    return list(range(1, len(items) + 1))


def _fields(records: Iterable[object]) -> Columns:
    """Return a column for each JSON key of some dataclasses."""
    rows = [dict(_flattened(record)) for record in records]
    heads = dict.fromkeys(head for row in rows for head in row)
    return {head: [row.get(head) for row in rows] for head in heads}


def _flattened(record: object, prefix: str = "") -> Iterable[tuple[str, Cell]]:
    for key, value in json_fields(record).items():
        head = prefix + key
        if isinstance(record, Result) and key in _STATUS_KEYS:
            continue
        if key == "score_range":
            yield from zip(("least_score", "greatest_score"), value, strict=True)
        elif key.endswith("interval"):
            stem = head.removesuffix("interval")
            yield from zip((f"{stem}low", f"{stem}high"), value, strict=True)
        elif key == "treatment":
            yield head, format_treatment(value)
        elif dataclasses.is_dataclass(value):
            yield from _flattened(value, f"{head}_")
        else:
            yield head, _cell(value)


def _cell(value: Any) -> Cell:
    """Return a value as one cell: a space as it is typed, and a list joined into one text."""
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, str):
        return str(value)
    if isinstance(value, Mapping):
        return format_space(value)
    if dataclasses.is_dataclass(value):
        return encode(value)
    joint = ", " if all(isinstance(item, str) for item in value) else "; "
    return joint.join(str(_cell(item)) for item in value)
