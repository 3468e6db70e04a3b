"""Everything that a report shows, gathered within one budget."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any, TypeVar

from motifctl.attractor_search.attractors import Attractors, attractors
from motifctl.attractor_search.targets import read_target
from motifctl.control.blocking import Blocking, blocking_states
from motifctl.control.control_sets import ControlSets, control_sets
from motifctl.control.coverage import Coverage, coverage
from motifctl.control.question import Question
from motifctl.control.verdict import check
from motifctl.formats.variants import Variants
from motifctl.model.attractor import Attractor
from motifctl.model.network import Network, input_settings
from motifctl.model.options import is_chosen
from motifctl.model.space import Space, lies_within
from motifctl.model.target import Numbered, Target, TargetLike
from motifctl.motifs.succession_diagram import Diagram
from motifctl.readouts.comparison import Comparison
from motifctl.readouts.fates import Fates, fates
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import Result, Stop, gravest
from motifctl.simulation.experiment import Experiment
from motifctl.verification.validation import (
    Kind,
    Validation,
    motif_blocking_options,
    simulate_holds,
    single_states,
    tested_sets,
)
from motifctl.views.drawing.legend import Legend, motifs_of, survey
from motifctl.views.drawing.selection import multiplied_out, stages_to_draw
from motifctl.views.drawing.stages import StageGraph
from motifctl.views.drawing.wiring import Wiring, notable_nodes, wiring
from motifctl.views.node_roles import readouts
from motifctl.views.page import counted

R = TypeVar("R", bound=Result)

LIMIT = 50
_MOST_SIMULATED = 30  # of each kind of hold, for each target
_MOST_ATTRACTOR_TARGETS = 6
_MOST_READOUTS = 10


@dataclass
class TargetData:
    """How to force and how to block one target, and how those holds fare in simulation.

    It is `never_met` if `check` proves that no attractor meets it without a further hold.
    With variants it has their `coverage`, and is neither checked nor simulated in the model.
    """

    name: str
    target: Target
    never_met: bool
    control: ControlSets
    blocking: Blocking
    validation: Validation = field(default_factory=Validation)
    coverage: Coverage | None = None

    @property
    def locked(self) -> list[Space]:
        """The motifs that the control sets lock. Exact control names none."""
        return [motif for sequence in self.control.motifs or () for motif in sequence]


@dataclass(frozen=True, kw_only=True)
class ReportData:
    """The content of a report. `unread` has the targets that could not be looked up, and why.

    `fates` is None without free inputs. `options` are the `ControlOptions` that were given.
    """

    network: Network
    wiring: Wiring
    fates: Fates | None
    attractors: Attractors
    diagram: Diagram
    stages: StageGraph
    legend: Legend
    targets: list[TargetData]
    unread: dict[str, Stop]
    options: Mapping[str, Any]
    comparison: Comparison | None = None


def gather(
    network: Network,
    targets: Iterable[TargetLike] | None,
    method: Any,
    options: Mapping[str, Any],
    limit: int | None,
    budget: Budget,
) -> ReportData:
    """Run each analysis in a share of the time left, so that none can starve the others.

    Lists end at `limit`; 0 means never. The simulations are left to `add_simulations`.
    """
    question = Question.of(network, Target({}), options, method=method)
    if question.variants:  # spares each analysis the reading
        options = {**options, "variants": Variants(question.variants, question.remarks)}
    named, unread = _read_targets(network, targets, budget.share(0.25))
    for target in named.values():  # refuses bad options before any work
        Question.of(network, target, options, method=method)
    if "start" in options:
        with Stoppable():  # spares each analysis the search for `attractor:N`
            options = {**options, "start": question.resolved(budget.share(0.25)).criterion.start}

    by_environment = _fates(network, named.values(), limit, budget.share(0.2))
    found = _attractors(network, limit, budget.share(0.3))
    if targets is None and not network.phenotype_targets:
        named = _attractor_targets(found)
    if (options or network.drugs or method != "motif") and not (named or unread):
        raise InputError("the options for control need a target: name one with --target")
    exploring = budget.share(0.25)
    diagram = _own_limit(multiplied_out(network, survey(network, exploring), exploring), None)
    avoidant = [one for one in found.attractors or () if one.motif_avoidant and one.proven]
    stages = stages_to_draw(network, diagram, avoidant, named, budget.share(0.25))
    studied: list[TargetData] = []
    for name, target in named.items():
        share = budget.share(1 / (len(named) - len(studied) + 1))
        studied.append(_study(network, name, target, method, options, limit, share))

    locked = [motif for one in studied for motif in one.locked]
    legend = Legend([*motifs_of(diagram), *stages.motifs(), *locked], network.inputs)
    holds = sorted((hold for one in studied for hold in one.control.sets), key=len)
    first = [*(target.nodes for target in named.values()), *holds]
    return ReportData(
        network=network,
        wiring=wiring(network, notable_nodes(network, legend, first), whole=False),
        fates=by_environment,
        attractors=found,
        diagram=diagram,
        stages=stages,
        legend=legend,
        targets=studied,
        unread=unread,
        options=options,
    )


def add_simulations(data: ReportData, plain: Experiment, budget: Budget) -> None:
    """Simulate the first holds of each kind as `validate` does, with a share for each target."""
    for done, aim in enumerate(() if "variants" in data.options else data.targets):
        control, blocking = aim.control, aim.blocking
        proven = list(compress(blocking, blocking.proven or ()))
        found = {
            Kind.CONTROL: tested_sets(control),
            Kind.BLOCK: sorted(tested_sets(blocking), key=lambda hold: hold not in proven),
            Kind.SINGLE: single_states(control),
        }
        holds = [(kind, hold) for kind in found for hold in found[kind][:_MOST_SIMULATED]]
        share = budget.share(1 / min(len(data.targets) - done, 2))
        tried = simulate_holds(plain, aim.target, holds, data.options, share)
        if untried := sum(map(len, found.values())) - len(tried):
            tried = _noted(tried, f"Not simulated: {counted(untried, 'further hold')}.")
        if not holds:  # only a complete search shows that there is nothing to simulate
            tried = replace(
                tried, stopped=gravest(one.stopped for one in (tried, control, blocking))
            )
        method: Any = control.method
        aim.validation = replace(
            tried, method=method, update=control.update, _blocking_method=blocking.method
        )


def _noted(result: R, note: str) -> R:
    return replace(result, notes=(*result.notes, note))


def _most(limit: int | None) -> int | None:
    return LIMIT if limit is None else limit or None


def _own_limit(result: R, limit: int | None) -> R:
    """Mark a list as too long if it was the report that cut it, and not the caller's `limit`."""
    is_ours = limit is None and result.stopped is Stop.LIMIT
    return replace(result, stopped=Stop.SIZE) if is_ours else result


def _read_targets(
    network: Network, targets: Iterable[TargetLike] | None, budget: Budget
) -> tuple[dict[str, Target], dict[str, Stop]]:
    named, unread = {}, {}
    if isinstance(targets, str | Mapping | Target | Attractor):
        targets = [targets]
    for given in network.phenotype_targets if targets is None else targets:
        with Stoppable() as reading:
            target = read_target(network, given, budget).distinct()
            named[given.strip() if isinstance(given, str) else str(target)] = target
        if reading.stopped:
            unread[str(given).strip()] = reading.stopped
    return named, unread


def _fates(
    network: Network, targets: Iterable[Target], limit: int | None, budget: Budget
) -> Fates | None:
    """Return the fates of the first few nodes of the targets and readouts, if inputs are free."""
    named = [node for target in targets if target.attractor is None for node in target.nodes]
    nodes = list(dict.fromkeys([*named, *readouts(network)]))[:_MOST_READOUTS]
    if not network.inputs or not nodes:
        return None
    return _own_limit(fates(network, nodes=nodes, limit=_most(limit), budget=budget), limit)


def _attractors(network: Network, limit: int | None, budget: Budget) -> Attractors:
    """List some attractors, and if there are more, count them."""
    found = attractors(network, limit=_most(limit), budget=budget)
    if found.stopped is not Stop.LIMIT:
        return found
    bounds = attractors(network, count=True, budget=budget.share(0.3)).bounds
    least = max(bounds.least, found.bounds.least, input_settings(network))
    return _own_limit(replace(found, bounds=bounds._replace(least=least)), limit)


def _attractor_targets(found: Attractors) -> dict[str, Target]:
    """Return each attractor that its fixed nodes tell from the rest, if there are only a few."""
    listed = found.attractors or []
    if not found.complete or not 2 <= len(listed) <= _MOST_ATTRACTOR_TARGETS:
        return {}
    return {
        f"attractor:{number}": Target({}, numbered=(Numbered("attractor", number),)).resolved(
            listed
        )
        for number, one in enumerate(listed, 1)
        if sum(lies_within(other.fixed, one.fixed) for other in listed) == 1
    }


def _study(
    network: Network,
    name: str,
    target: Target,
    method: Any,
    options: Mapping[str, Any],
    limit: int | None,
    budget: Budget,
) -> TargetData:
    given = {key: options[key] for key in ("hold", "start") if key in options}
    has_variants = "variants" in options
    never_met = not has_variants and (
        check(
            network, target, **given, blocks=True, counterexample=False, budget=budget.share(0.1)
        ).permanent
    )
    common = {"method": method, "limit": _most(limit)}
    control = control_sets(network, target, **common, **options, budget=budget.share(0.6))
    covered = None
    if has_variants:
        question = Question.of(network, target, options)
        covered = _own_limit(coverage(question, control, _most(limit), budget.share(0.6)), limit)
    # `block --method motif` refuses some options that `control --method motif` has.
    kept = motif_blocking_options(options) if is_chosen(method) and method == "motif" else options
    blocking = blocking_states(network, target, **common, **kept, budget=budget)
    if lost := [f"--{key.replace('_', '-')}" for key in options if key not in kept]:
        blocking = _noted(blocking, f"The motif method blocks without {', '.join(lost)}.")
    return TargetData(
        name,
        target,
        never_met=bool(never_met),
        coverage=covered,
        control=_own_limit(control, limit),
        blocking=_own_limit(blocking, limit),
    )
