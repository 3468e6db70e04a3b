"""Everything that a report shows, gathered within one budget."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

from motifctl.attractor_search.attractors import Attractors, attractors
from motifctl.attractor_search.targets import Target, resolve_target
from motifctl.control.blocking import Blocking, blocking_states
from motifctl.control.constraints import Constraints
from motifctl.control.motif_sets import Lock, MotifSets
from motifctl.model.network import Network
from motifctl.model.space import Space, SpaceLike, format_space, lies_within, space_order
from motifctl.motifs.engines import ENGINES
from motifctl.motifs.succession_diagram import Diagram
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.errors import require_at_least
from motifctl.runtime.listing import collect
from motifctl.runtime.question import Question
from motifctl.runtime.result import Result, Stop
from motifctl.verification.simulation import Simulation, check_effort, simulate
from motifctl.verification.validation import Kind, Success, judge
from motifctl.views.drawing.legend import Legend, motifs_of, survey
from motifctl.views.drawing.outline import Outline, multiplied_out, outline, trace
from motifctl.views.drawing.wiring import Wiring, notable_nodes, wiring

R = TypeVar("R", bound=Result)

SECONDS = 60
RUNS = 1000
BASELINE_FACTOR = 10  # every other share is compared with the baseline, so it gets more runs
LIMIT = 50
_WRITING_SECONDS = 2
_MOST_SIMULATED = 30  # of each target's control sets, and of its blocking states
_MOST_ATTRACTOR_TARGETS = 6


@dataclass(frozen=True, kw_only=True)
class Locks(Result):
    """The sets of stable motif control, each with the motifs that it locks."""

    locks: list[Lock]


@dataclass(frozen=True)
class Trial:
    """The simulated outcome of a control set or blocking state, while held and after release."""

    hold: Space
    question: bool
    held: Simulation
    released: Simulation

    def success(self, baseline: Simulation) -> Success:
        """Return the verdict that `validate` would give on the lasting hold."""
        return judge(Kind.BLOCK if self.question else Kind.CONTROL, self.held, baseline)


@dataclass
class Fate:
    """How to force and how to block one target. `untried` holds were not simulated."""

    name: str
    space: Space
    control: Locks
    blocking: Blocking
    baseline: Simulation = field(default_factory=Simulation)
    trials: list[Trial] = field(default_factory=list)
    untried: int = 0
    simulation_stopped: Stop | None = None


@dataclass(frozen=True, kw_only=True)
class Dossier:
    """The content of a report. `unread` are targets whose meaning was out of reach, and why."""

    network: Network
    wiring: Wiring
    attractors: Attractors
    diagram: Diagram
    outline: Outline
    legend: Legend
    fates: list[Fate]
    unread: dict[str, Stop]
    runs: int
    seed: int


def allowance(budget: Budget) -> Budget:
    """Return what a report's analyses may spend: `SECONDS`, unless there is a time limit."""
    left = budget.remaining
    seconds = SECONDS if left is None else max(left - _WRITING_SECONDS, left / 2)
    return budget.share(1, seconds=seconds)


def gather(
    network: Network,
    targets: Iterable[SpaceLike] | None,
    *,
    runs: int | None,
    seed: int,
    limit: int | None,
    budget: Budget,
) -> Dossier:
    """Run each analysis in a share of the time left, so that none can starve the others.

    Lists end at `limit`; 0 means never. The simulations are left to `simulate_fates`.
    """
    check_effort(runs=runs, steps=None, workers=None, ode=None)
    require_at_least(0, limit=limit)
    most = LIMIT if limit is None else limit or None

    def listed(result: R) -> R:
        """Only a limit that the caller asked for makes a finished answer."""
        is_ours = limit is None and result.stopped is Stop.LIMIT
        return replace(result, stopped=Stop.SIZE) if is_ours else result

    spaces, unread = _read_targets(network, targets, budget.share(0.25))
    found = listed(_attractors(network, most, budget.share(0.3)))
    if targets is None:
        spaces = dict(network.phenotypes) or _attractor_targets(found)
    exploring = budget.share(0.25)
    diagram = multiplied_out(network, survey(network, exploring), exploring)
    if diagram.stopped is Stop.LIMIT:
        diagram = replace(diagram, stopped=Stop.SIZE)
    avoidant = [one for one in found.attractors or () if one.motif_avoidant and one.proven]
    drawn = outline(diagram, avoidant, list(spaces.values()))
    trace(drawn, network, {name: Target(one) for name, one in spaces.items()}, budget.share(0.15))

    fates = []
    for done, (name, space) in enumerate(spaces.items()):
        share = budget.share(1 / (len(spaces) - done + 1))
        control = listed(_locks(network, space, most, share.share(0.6)))
        blocking = listed(blocking_states(network, space, limit=most, budget=share))
        fates.append(Fate(name, space, control, blocking))

    locks = [lock for fate in fates for lock in fate.control.locks]
    locked = (motif for lock in locks for motif in lock.motifs)
    legend = Legend([*motifs_of(diagram), *locked], network.inputs)
    first = [*spaces.values(), *sorted((lock.hold for lock in locks), key=len)]
    return Dossier(
        network=network,
        wiring=wiring(network, notable_nodes(network, legend, first), whole=False),
        attractors=found,
        diagram=diagram,
        outline=drawn,
        legend=legend,
        fates=fates,
        unread=unread,
        runs=runs or RUNS,
        seed=seed,
    )


def simulate_fates(dossier: Dossier, budget: Budget) -> None:
    """Fill in the simulations: all baselines first, then as many holds as there is time for."""
    network, fates, runs, seed = dossier.network, dossier.fates, dossier.runs, dossier.seed

    def outcome(fate: Fate, hold: Space, release: bool, share: Budget) -> Simulation:
        count = runs if hold else BASELINE_FACTOR * runs
        result = simulate(
            network, fate.space, hold=hold, release=release, runs=count, seed=seed, budget=share
        )
        fate.simulation_stopped = result.stopped or fate.simulation_stopped
        return result

    for fate in fates:
        fate.baseline = outcome(fate, {}, False, budget.share(0.4))
    for done, fate in enumerate(fates):
        share = budget.share(1 / min(len(fates) - done, 2))
        sets = [lock.hold for lock in fate.control.locks if lock.hold]
        holds = [(hold, False) for hold in sets[:_MOST_SIMULATED]]
        holds += [(hold, True) for hold in fate.blocking.states[:_MOST_SIMULATED]]
        for hold, question in holds:
            held = outcome(fate, hold, False, share.share(0.25))
            released = outcome(fate, hold, True, share.share(0.25))
            if not (held.runs and released.runs):
                break
            fate.trials.append(Trial(hold, question, held, released))
        fate.untried = len(sets) + len(fate.blocking.states) - len(fate.trials)


def _read_targets(
    network: Network, targets: Iterable[SpaceLike] | None, budget: Budget
) -> tuple[dict[str, Space], dict[str, Stop]]:
    spaces, unread = {}, {}
    if isinstance(targets, str | Mapping):
        targets = [targets]
    for target in targets or ():
        name = target.strip() if isinstance(target, str) else format_space(target)
        try:
            spaces[name] = resolve_target(network, target, budget)
        except OutOfBudget as error:
            unread[name] = error.stop
    return spaces, unread


def _attractors(network: Network, most: int | None, budget: Budget) -> Attractors:
    """List some attractors, and if there are more, count them."""
    found = attractors(network, limit=most, budget=budget)
    if found.stopped is not Stop.LIMIT:
        return found
    bounds = attractors(network, count=True, budget=budget.share(0.3)).bounds
    settings = 2 ** sum(rule.copies(node) for node, rule in network.rules.items())
    least = max(bounds.least, found.bounds.least, settings)  # each setting of the inputs has one
    return replace(found, bounds=bounds._replace(least=least))


def _attractor_targets(found: Attractors) -> dict[str, Space]:
    """Return each attractor that its fixed nodes tell from the rest, if there are only a few."""
    listed = found.attractors or []
    if not found.complete or not 2 <= len(listed) <= _MOST_ATTRACTOR_TARGETS:
        return {}
    return {
        f"attractor:{number}": one.fixed
        for number, one in enumerate(listed, 1)
        if sum(lies_within(other.fixed, one.fixed) for other in listed) == 1
    }


def _locks(network: Network, target: Space, most: int | None, budget: Budget) -> Locks:
    question = Question(budget)

    def attempt() -> Locks:
        search = MotifSets(network, target, Constraints.read(network), ENGINES["auto"], question)
        found = search.locks(most and most + 1)
        listing = collect(found, lambda lock: space_order(lock.hold), limit=most)
        is_unproven = search.unproven and listing.stopped in (None, Stop.LIMIT)
        return Locks(locks=listing.items, stopped=Stop.UNPROVEN if is_unproven else listing.stopped)

    return question.answer(attempt)
