"""The report's rows and sentences on interventions. Each claims only what its method proves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from motifctl.control.blocking import Blocking
from motifctl.control.control_sets import ControlSets
from motifctl.model.space import Space
from motifctl.verification.validation import Success
from motifctl.views.page import counted, percent
from motifctl.views.report_data import ReportData, SimulatedHold, TargetData
from motifctl.views.tables.spaces import names

# What a candidate of motif blocking can turn out to do, and the heading for those that do.
_CANDIDATES = (
    ("blocks the target", "Proven: no attractor meets the target"),
    ("may make the target rarer", "Not proven to block it: see the simulations"),
    ("in fact forces the target", "These force the target instead"),
)
_SIMULATED_EFFECTS = {
    Success.YES: "lowers",
    Success.PARTIAL: "lowers a little",
    Success.NO: "does not lower",
}


@dataclass(frozen=True)
class HoldRow:
    """A hold that forces or blocks a target. `effect` completes "Holding these nodes ...".

    With a `robustness`, it works only in that share of the input settings, namely `when`.
    """

    hold: Space
    effect: str
    remark: str = ""
    motifs: Sequence[Space] = ()
    cost: float | None = None
    robustness: float | None = None
    when: Sequence[Space] | None = None

    @property
    def where(self) -> str:
        """The words that limit a claim to the settings in which it holds, if it needs any."""
        return _where(self.robustness)


def control_rows(aim: TargetData) -> list[HoldRow]:
    """Return the control sets: cheap and robust ones first, those that hold the target last."""
    found = aim.control
    rows = [
        HoldRow(
            hold,
            "forces the target" + _where(_robustness(found, at)),
            remark="holds a node of the target" if found.direct[at] else "",
            motifs=aim.sequences[at],
            cost=found.costs[at] if found.costs else None,
            robustness=_robustness(found, at),
            when=found.when[at] if found.when else None,
        )
        for at, hold in enumerate(found.sets)
    ]

    def rank(row: HoldRow) -> tuple[bool, float, float]:
        price = len(row.hold) if row.cost is None else row.cost
        return bool(row.remark), price, -(row.robustness or 0)

    return sorted(rows, key=rank)


def blocking_rows(aim: TargetData) -> list[HoldRow]:
    """Return the sets that are proven to block a target, or the single states that may."""
    found = aim.blocking
    if found.sets is not None:
        shares = [_robustness(found, at) for at in range(len(found.sets))]
        return [
            HoldRow(hold, f"blocks the target{where}", where.strip().capitalize(), robustness=share)
            for hold, share in zip(found.sets, shares, strict=True)
            for where in [_where(share)]
        ]
    verdicts = zip(found.states, found.proven or (), found.forces or (), strict=True)
    kinds = [(0 if proven else 2 if forces else 1, hold) for hold, proven, forces in verdicts]
    kinds.sort(key=lambda pair: pair[0])
    return [HoldRow(hold, *_CANDIDATES[kind]) for kind, hold in kinds]


def effect(aim: TargetData, tried: SimulatedHold) -> str:
    """Sum a hold up for the chart: by what is proven of it, or else by what the runs showed."""
    rows = blocking_rows(aim) if tried.blocks else control_rows(aim)
    row = next(row for row in rows if row.hold == tried.hold)
    if not row.effect.startswith("may"):
        return row.effect.replace(" the target", "")
    return _SIMULATED_EFFECTS[tried.success(aim.baseline)] if aim.baseline.hits else "\N{EN DASH}"


def never_met(aim: TargetData) -> str:
    """Say that no attractor meets a target, and why a run may be seen there all the same."""
    sentence = "Unaided, no attractor meets this target."
    if not aim.oscillating:
        return sentence
    verb = "oscillates" if len(aim.oscillating) == 1 else "oscillate"
    return f"{sentence} In some attractors {names(aim.oscillating)} {verb}."


def no_set(data: ReportData, verb: str = "forces") -> str:
    """Say what it means that a finished search has found no set that forces, or blocks."""
    options = data.options
    kind = "No allowed set" if options.keys() - {"method", "min_robustness", "costs"} else "No set"
    share = options.get("min_robustness", 1)
    where = "in every setting" if share == 1 else f"in at least {percent(share)} of the settings"
    where = f" {where} of the inputs" if data.network.inputs else ""
    if data.is_exact:
        return f"{kind} {verb} this target{where}."
    return f"Stable motif control has {kind.lower()} that {verb} this target{where}."


def control_terms(data: ReportData) -> Iterator[str]:
    """Yield a sentence on each condition under which the sets were sought."""
    options = data.options
    if share := options.get("min_robustness"):
        yield f"A set must work in at least {percent(share)} of the settings of the inputs."
    elif data.network.inputs:
        yield (
            "A set must work in every setting of the inputs that it does not hold. "
            "To accept fewer, give --method exact --min-robustness."
        )
    if "only" in options:
        yield f"Only these may be held: {_listed(options['only'])}."
    if "forbid" in options:
        yield f"These may not be held: {_listed(options['forbid'])}."
    if "max_size" in options:
        yield f"A set has at most {counted(options['max_size'], 'node')}."
    if "knockouts" in options:
        yield "Nodes may only be knocked out."
    if "indirect" in options:
        yield "The target's own nodes may not be held."


def _listed(items: object) -> str:
    if isinstance(items, dict):
        return names([f"{node}={value}" for node, value in items.items()])
    texts = map(str, items if isinstance(items, list) else [items])
    return names([part.strip() for text in texts for part in text.split(",")])


def _robustness(found: ControlSets | Blocking, position: int) -> float | None:
    return found.robustness[position] if found.robustness else None


def _where(robustness: float | None) -> str:
    return "" if robustness in (None, 1) else f" in {percent(robustness or 0)} of settings"
