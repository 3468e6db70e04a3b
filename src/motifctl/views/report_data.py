"""Everything that a report shows, gathered within one budget."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from motifctl.attractor_search.attractors import Attractors, attractors
from motifctl.attractor_search.targets import read_target
from motifctl.control.blocking import Blocking, blocking_states
from motifctl.control.control_sets import ControlSets, control_sets
from motifctl.model.network import Network, input_settings
from motifctl.model.space import Space, lies_within
from motifctl.model.target import Numbered, Target, TargetLike
from motifctl.motifs.succession_diagram import Diagram
from motifctl.readouts.fates import Fates, fates
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError, require_at_least
from motifctl.runtime.result import Result, Stop
from motifctl.verification.simulation import Simulation, check_effort, simulate
from motifctl.verification.validation import Kind, Success, judge
from motifctl.views.drawing.legend import Legend, motifs_of, survey
from motifctl.views.drawing.paths import is_met
from motifctl.views.drawing.selection import multiplied_out, stages_to_draw
from motifctl.views.drawing.stages import StageGraph
from motifctl.views.drawing.wiring import Wiring, notable_nodes, wiring
from motifctl.views.node_roles import readouts

R = TypeVar("R", bound=Result)

SECONDS = 60
RUNS = 1000
BASELINE_FACTOR = 10  # every other share is compared with the baseline, so it gets more runs
LIMIT = 50
_WRITING_SECONDS = 2
_MOST_SIMULATED = 30  # of each target's control sets, and of its blocking holds
_MOST_ATTRACTOR_TARGETS = 6
_MOST_READOUTS = 10
_MOST_NODES_TESTED_FOR_OSCILLATION = 12


@dataclass(frozen=True)
class SimulatedHold:
    """The simulated outcome of a hold, while held and after release.

    It `blocks` if it is meant to keep the network from the target, and not to force it there.
    """

    hold: Space
    blocks: bool
    held: Simulation
    released: Simulation

    def success(self, baseline: Simulation) -> Success:
        """Return the verdict that `validate` would give on the lasting hold."""
        return judge(Kind.BLOCK if self.blocks else Kind.CONTROL, self.held, baseline)


@dataclass
class TargetData:
    """How to force and how to block one target.

    `is_met` says whether some attractor of the untouched network meets it, and is None if that is
    not known. If none does, `oscillating` has its nodes that oscillate in some attractor.
    `untried` holds were not simulated.
    """

    name: str
    target: Target
    is_met: bool | None
    oscillating: list[str]
    control: ControlSets
    blocking: Blocking
    baseline: Simulation = field(default_factory=Simulation)
    simulated: list[SimulatedHold] = field(default_factory=list)
    untried: int = 0
    simulation_stopped: Stop | None = None

    @property
    def blocking_holds(self) -> list[Space]:
        """The holds that block the target, or that may, with the proven ones first."""
        if self.blocking.sets is not None:
            return self.blocking.sets
        pairs = zip(self.blocking.states, self.blocking.proven or (), strict=True)
        return [hold for hold, _ in sorted(pairs, key=lambda pair: not pair[1])]

    @property
    def sequences(self) -> list[list[Space]]:
        """The motifs that each control set locks, in order. Exact control names none."""
        return self.control.motifs or [[] for _ in self.control.sets]


@dataclass(frozen=True, kw_only=True)
class ReportData:
    """The content of a report. `unread` has the targets that could not be looked up, and why.

    `fates` is None without free inputs. `options` are those of `control_sets` that were given.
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
    runs: int
    seed: int

    @property
    def is_exact(self) -> bool:
        """Whether the interventions come from exact search, and not from stable motifs."""
        return self.options.get("method") == "exact"


def allowance(budget: Budget) -> Budget:
    """Return what a report's analyses may spend: `SECONDS`, unless there is a time limit."""
    left = budget.remaining
    seconds = SECONDS if left is None else max(left - _WRITING_SECONDS, left / 2)
    return budget.share(1, seconds=seconds)


def gather(
    network: Network,
    targets: Iterable[TargetLike] | None,
    *,
    runs: int | None,
    seed: int,
    limit: int | None,
    budget: Budget,
    **control: Any,
) -> ReportData:
    """Run each analysis in a share of the time left, so that none can starve the others.

    Lists end at `limit`; 0 means never. `control` holds options of `control_sets`. The
    simulations are left to `simulate_holds`.
    """
    check_effort(runs=runs, steps=None, workers=None, ode=None)
    require_at_least(0, limit=limit)
    named, unread = _read_targets(network, targets, budget.share(0.25))
    for target in named.values():  # with no time, this only checks the options
        control_sets(network, target, budget=Budget(0), **control)

    by_environment = _fates(network, named.values(), limit, budget.share(0.2))
    found = _attractors(network, limit, budget.share(0.3))
    if targets is None and not network.phenotype_targets:
        named = _attractor_targets(found)
    if control and not (named or unread):
        raise InputError("the options for control need a target: name one with --target")
    exploring = budget.share(0.25)
    diagram = _own_limit(multiplied_out(network, survey(network, exploring), exploring), None)
    avoidant = [one for one in found.attractors or () if one.motif_avoidant and one.proven]
    stages = stages_to_draw(network, diagram, avoidant, named, budget.share(0.25))
    studied = [
        _study(network, name, target, limit, budget.share(1 / (len(named) - done + 1)), control)
        for done, (name, target) in enumerate(named.items())
    ]

    locked = [motif for one in studied for sequence in one.sequences for motif in sequence]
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
        options=control,
        runs=runs or RUNS,
        seed=seed,
    )


def simulate_holds(data: ReportData, budget: Budget) -> None:
    """Fill in the simulations: all baselines first, then as many holds as there is time for."""

    def outcome(aim: TargetData, hold: Space, release: bool, share: Budget) -> Simulation:
        result = simulate(
            data.network,
            aim.target,
            hold=hold,
            release=release,
            runs=data.runs if hold else BASELINE_FACTOR * data.runs,
            seed=data.seed,
            budget=share,
        )
        aim.simulation_stopped = result.stopped or aim.simulation_stopped
        return result

    for aim in data.targets:
        aim.baseline = outcome(aim, {}, False, budget.share(0.4))
    for done, aim in enumerate(data.targets):
        share = budget.share(1 / min(len(data.targets) - done, 2))
        forcing, blocking = (
            list(filter(None, one)) for one in (aim.control.sets, aim.blocking_holds)
        )
        holds = [(hold, False) for hold in forcing[:_MOST_SIMULATED]]
        holds += [(hold, True) for hold in blocking[:_MOST_SIMULATED]]
        for hold, blocks in holds:
            held = outcome(aim, hold, False, share.share(0.25))
            released = outcome(aim, hold, True, share.share(0.25))
            if not (held.runs and released.runs):
                break
            aim.simulated.append(SimulatedHold(hold, blocks, held, released))
        aim.untried = len(forcing) + len(blocking) - len(aim.simulated)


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
    if isinstance(targets, str | Mapping | Target):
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
    limit: int | None,
    budget: Budget,
    options: Mapping[str, Any],
) -> TargetData:
    met = is_met(network, target, budget.share(0.1))
    tested = [node for node in target.nodes if met is False and node not in target.oscillating]
    oscillating = [
        node
        for node in tested[:_MOST_NODES_TESTED_FOR_OSCILLATION]
        if is_met(network, Target({}, oscillating=(node,)), budget.share(0.05))
    ]
    most = _most(limit)
    control = control_sets(network, target, limit=most, budget=budget.share(0.6), **options)
    # The candidates of motif blocking are not filtered, so only exact blocking takes the options.
    exact = options if options.get("method") == "exact" else {}
    blocking = blocking_states(network, target, limit=most, budget=budget, **exact)
    return TargetData(
        name=name,
        target=target,
        is_met=met,
        oscillating=oscillating,
        control=_own_limit(control, limit),
        blocking=_own_limit(blocking, limit),
    )
