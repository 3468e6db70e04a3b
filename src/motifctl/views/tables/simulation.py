"""The page of a simulation."""

from collections.abc import Iterator

from motifctl.model.space import format_space
from motifctl.verification.simulation import Simulation
from motifctl.views.page import Block, counted, describe


def percent(fraction: float) -> str:
    """Write a share. It reads 0% or 100% only if it is exactly that.

    >>> percent(0.6213), percent(1), percent(0.99999), percent(0.00003)
    ('62.1%', '100%', '99.999%', '0.003%')
    """
    if fraction in (0, 1):
        return f"{fraction:.0%}"
    digits = 1
    while round(100 * fraction, digits) in (0, 100):
        digits += 1
    return f"{fraction:.{digits}%}"


def estimate(fraction: float, interval: tuple[float, float]) -> str:
    """Write a share with its interval."""
    return f"{percent(fraction)} (95% interval {percent(interval[0])} to {percent(interval[1])})"


def horizon(steps: int | None, until: float | None) -> str:
    """Say how long a run is."""
    return f"ODE to t={until:g}" if steps is None else counted(steps, "asynchronous step")


@describe.register
def _simulation(result: Simulation) -> Iterator[Block]:
    if result.fraction is None:
        yield "No run was finished."
        return
    target = format_space(result.target)
    yield f"{estimate(result.fraction, result.interval)} of runs end in {target}."
    setting = f"{counted(result.runs, 'run')}, {horizon(result.steps, result.until)}"
    if result.hold:
        setting += f", holding {format_space(result.hold)}"
    yield setting + (", then as long again after release." if result.release else ".")
    if not result.undecided:
        yield "No run was undecided at the end."
        return
    state = "still moving" if result.steps is None else "not proven to stay in or out of it"
    yield (
        f"Undecided: {counted(result.undecided, 'run')}, {result.undecided_hits:,} of them in the"
        f" target at the end, but {state}. Either the target's nodes oscillate, or a longer run"
        f" ({'--until' if result.steps is None else '--steps'}) would settle them."
    )
