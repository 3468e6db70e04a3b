"""A cross-check of one model, or of a folder of them."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from motifctl.formats.analysis import analysis
from motifctl.formats.loading import ModelLike, load, model_files
from motifctl.model.network import Network
from motifctl.model.space import SpaceLike
from motifctl.model.target import TargetLike
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError, require_at_least
from motifctl.runtime.result import Stop, gravest
from motifctl.verification.crosscheck.attractors import (
    check_oscillations,
    compare_with_diagram,
    compare_with_state_graph,
    solver_attractors,
)
from motifctl.verification.crosscheck.certificates import certifiable, certify_controls
from motifctl.verification.crosscheck.checks import Crosscheck, agreement
from motifctl.verification.crosscheck.control import (
    compare_controls,
    cycle_controls,
    solver_controls,
    try_controls,
)
from motifctl.verification.crosscheck.diagrams import compare_motifs, cycle_diagram, solver_diagram
from motifctl.verification.crosscheck.exact_control import compare_exact_control
from motifctl.verification.crosscheck.referee import ASP, AUTO, SAT, Gap, Referee

FOLDER_SECONDS = 60


def crosscheck(
    source: ModelLike,
    *,
    target: TargetLike | None = None,
    hold: SpaceLike = "",
    inputs: int | None = None,
    format: str | None = None,
    max_cycle: int | None = None,
    max_union: int | None = None,
    model_timeout: float | None = None,
    limit: int | None = None,
    budget: Budget | None = None,
) -> Crosscheck:
    """Compare independent routes to the motifs, attractors and control sets of a network.

    `source` is a model in any form, or a folder of model files. `format` is as for `load`, and
    `hold` and `inputs` are as for `Network.hold`. In a folder, a file that cannot be read costs
    only its own checks, and `model_timeout` is 60 seconds unless given. Control sets are
    compared for at most `limit` leaves of each model. `max_cycle` and `max_union` are the cycle
    method's cutoffs. The control sets of a `target` are also put to the checker of certificates.

    A route is one way to an answer: a solver, the paper's cycle method, the explicit state graph
    or simulation. Each gets a share of the time, so if one never ends, the rest are still compared.

    >>> crosscheck("unstable").agree
    True
    """
    require_at_least(1, max_cycle=max_cycle, max_union=max_union)
    require_at_least(0, limit=limit)
    if model_timeout is not None and not model_timeout > 0:
        raise InputError(f"the time for a model must be above zero, not {model_timeout}")
    compare = partial(
        _crosscheck_model,
        target=target,
        hold=hold,
        inputs=inputs,
        cutoffs=(max_cycle, max_union),
        limit=limit,
    )
    if not isinstance(source, str | os.PathLike):
        return compare(source, seconds=model_timeout, budget=budget)
    if not os.path.isdir(source):
        return compare(load(source, format=format), seconds=model_timeout, budget=budget)

    budget, results = budget or Budget(), list[Crosscheck]()
    for path in model_files([source]):
        name = path.relative_to(source).as_posix()
        try:
            with Stoppable() as reading:
                budget.check()
                network = replace(load(path, format=format), name=name)
            if reading.stopped is None:
                result = compare(network, seconds=model_timeout or FOLDER_SECONDS, budget=budget)
            else:
                result = _unchecked(name, Gap.of("the folder", reading.stopped))
        except InputError as error:
            result = _unchecked(name, Gap(str(error), Stop.UNPROVEN))
        except KeyboardInterrupt as interrupt:
            so_far = replace(_merged(results), stopped=Stop.INTERRUPT)
            interrupt.partial = so_far  # type: ignore[attr-defined]
            raise
        results.append(replace(result, notes=tuple(f"{name}: {note}" for note in result.notes)))
    return _merged(results)


@analysis
def _crosscheck_model(
    network: Network,
    *,
    target: TargetLike | None,
    hold: SpaceLike,
    inputs: int | None,
    cutoffs: tuple[int | None, int | None],
    limit: int | None,
    seconds: float | None,
    budget: Budget | None,
) -> Crosscheck:
    network = network.hold(hold, inputs=inputs)
    goal = None if target is None else certifiable(network, target)
    # Without levels, a target or a hold means its own states and implies no others.
    # Without drugs, a search tries single nodes.
    network = replace(network, levels={}, drugs={})
    referee = Referee(network, (budget or Budget()).share(1, seconds=seconds))
    if goal is not None:
        certify_controls(referee, goal, 1 / 2)
    _compare_all(referee, *cutoffs, limit or None)
    return referee.result()


def _unchecked(name: str, gap: Gap | None) -> Crosscheck:
    """Return the result for a file of a folder that was not checked, with the reason."""
    referee = Referee(Network({}, name), Budget())
    with referee.check("model", (), "model") as comparison:
        comparison.lack(gap)
    return referee.result()


def _merged(results: Sequence[Crosscheck]) -> Crosscheck:
    checks = [check for result in results for check in result.checks]
    return Crosscheck(
        agree=agreement(checks),
        checks=checks,
        seconds={name: times for result in results for name, times in result.seconds.items()},
        stopped=gravest(result.stopped for result in results),
        notes=tuple(note for result in results for note in result.notes),
    )


def _compare_all(
    referee: Referee, max_cycle: int | None, max_union: int | None, limit: int | None
) -> None:
    """Run every check. The fractions are of the time that is left at each point."""
    asp, sat = solver_diagram(referee, ASP, 1 / 5), solver_diagram(referee, SAT, 1 / 4)
    compare_motifs(referee, asp, sat)
    compare_motifs(referee, asp, solver_diagram(referee, AUTO, 1 / 8))
    solver = solver_attractors(referee, 1 / 4)
    cycles = cycle_diagram(referee, 1 / 2, max_cycle, max_union)
    compare_motifs(referee, asp, cycles)

    best = next((one for one in (cycles, asp, sat) if one.gap is None), asp)
    compare_with_state_graph(referee, solver, best, 1 / 4)
    located = compare_with_diagram(referee, solver, cycles)
    check_oscillations(referee, solver, cycles, located, 1 / 4)

    # A leaf that fixes nothing is no target.
    leaves = [leaf for leaf in best.leaves if leaf]
    gap = best.gap
    if limit is not None and len(leaves) > limit:
        gap = gap or Gap(f"only {limit:,} of {len(leaves):,} leaves are targets", Stop.LIMIT)
        del leaves[limit:]
    by_asp = solver_controls(referee, ASP, leaves, referee.budget.share(1 / 5))
    by_sat = solver_controls(referee, SAT, leaves, referee.budget.share(1 / 4))
    compare_controls(referee, by_asp, by_sat, gap)
    by_cycles = cycle_controls(referee, cycles, solver, leaves, referee.budget.share(1 / 2))
    compare_controls(referee, by_asp, by_cycles, gap)
    compare_exact_control(referee, leaves, gap, 1 / 3)
    try_controls(referee, [by_asp, by_sat, by_cycles], gap)
