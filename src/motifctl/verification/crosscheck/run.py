"""A cross-check of one model, or of a folder of them."""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from motifctl.formats.loading import load, model_files
from motifctl.model.network import Network
from motifctl.model.space import SpaceLike
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.errors import InputError, require_at_least
from motifctl.runtime.result import Stop, gravest
from motifctl.verification.crosscheck.attractors import (
    check_oscillations,
    compare_with_diagram,
    compare_with_state_graph,
    solver_attractors,
)
from motifctl.verification.crosscheck.checks import Crosscheck, agreement
from motifctl.verification.crosscheck.control import (
    compare_controls,
    cycle_controls,
    solver_controls,
    try_controls,
)
from motifctl.verification.crosscheck.diagrams import compare_motifs, cycle_outline, solver_outline
from motifctl.verification.crosscheck.trial import ASP, AUTO, SAT, Gap, Trial

FOLDER_SECONDS = 60


def crosscheck(
    source: Network | str | os.PathLike[str],
    *,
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

    `source` is a network, a model file or a folder of them. `format` is as for `load`, and
    `hold` and `inputs` are as for `Network.hold`. In a folder, a file that cannot be read costs
    only its own checks, and `model_timeout` is 60 seconds unless given. Control sets are
    compared for at most `limit` leaves of each model. `max_cycle` and `max_union` are the cycle
    method's cutoffs.

    Each route gets a share of the time, so one that never ends leaves the rest to be compared.

    >>> crosscheck("unstable").agree
    True
    """
    require_at_least(1, max_cycle=max_cycle, max_union=max_union)
    require_at_least(0, limit=limit)
    if model_timeout is not None and not model_timeout > 0:
        raise InputError(f"the time for a model must be above zero, not {model_timeout}")
    budget = budget or Budget()
    folder = None if isinstance(source, Network) or not os.path.isdir(source) else Path(source)
    seconds = model_timeout or (None if folder is None else FOLDER_SECONDS)

    def run(model: Network | str | os.PathLike[str], name: str | None = None) -> Trial:
        network = model if isinstance(model, Network) else load(model, format=format)
        # Without levels, a target or a hold means its own states and implies no others.
        network = replace(network.hold(hold, inputs=inputs), levels={}, name=name or network.name)
        trial = Trial(network, budget.share(1, seconds=seconds))
        _compare_all(trial, max_cycle, max_union, limit or None)
        return trial

    trials = [run(source)] if folder is None else list(_run_folder(folder, run, budget))
    checks = [check for trial in trials for check in trial.checks]
    return Crosscheck(
        agree=agreement(checks),
        checks=checks,
        seconds={
            trial.network.name: {route: round(time, 4) for route, time in trial.seconds.items()}
            for trial in trials
        },
        stopped=gravest(check.stopped for check in checks),
    )


def _run_folder(folder: Path, run: Callable[[Path, str], Trial], budget: Budget) -> Iterator[Trial]:
    for path in model_files([folder]):
        name = path.relative_to(folder).as_posix()
        try:
            budget.check()
            yield run(path, name)
        except InputError as error:
            yield _unchecked(name, Gap(str(error), Stop.UNPROVEN), budget)
        except OutOfBudget as error:
            yield _unchecked(name, Gap.of("the folder", error.stop), budget)


def _unchecked(name: str, gap: Gap | None, budget: Budget) -> Trial:
    trial = Trial(Network({}, name), budget)
    with trial.check("model", (), "model") as comparison:
        comparison.lack(gap)
    return trial


def _compare_all(
    trial: Trial, max_cycle: int | None, max_union: int | None, limit: int | None
) -> None:
    """Run every check. The fractions are of the time that is left at each point."""
    asp, sat = solver_outline(trial, ASP, 1 / 5), solver_outline(trial, SAT, 1 / 4)
    compare_motifs(trial, asp, sat)
    compare_motifs(trial, asp, solver_outline(trial, AUTO, 1 / 8))
    listing = solver_attractors(trial, 1 / 4)
    cycles = cycle_outline(trial, 1 / 2, max_cycle, max_union)
    compare_motifs(trial, asp, cycles)

    best = next((one for one in (cycles, asp, sat) if one.gap is None), asp)
    compare_with_state_graph(trial, listing, best, 1 / 4)
    lodgers = compare_with_diagram(trial, listing, cycles)
    check_oscillations(trial, listing, cycles, lodgers, 1 / 4)

    # A leaf that fixes nothing is no target.
    leaves = [leaf for leaf in best.leaves if leaf]
    gap = best.gap
    if limit is not None and len(leaves) > limit:
        gap = gap or Gap(f"only {limit:,} of {len(leaves):,} leaves are targets", Stop.LIMIT)
        del leaves[limit:]
    by_asp = solver_controls(trial, ASP, leaves, trial.budget.share(1 / 5))
    by_sat = solver_controls(trial, SAT, leaves, trial.budget.share(1 / 4))
    compare_controls(trial, by_asp, by_sat, gap)
    by_cycles = cycle_controls(trial, cycles, listing, leaves, trial.budget.share(1 / 2))
    compare_controls(trial, by_asp, by_cycles, gap)
    try_controls(trial, [by_asp, by_sat, by_cycles], gap)
