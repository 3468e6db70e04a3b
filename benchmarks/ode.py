"""The ODE integrator against a loop over scipy's `solve_ivp`, on T-LGL to t=15.

Both use Dormand and Prince's pair with the same tolerances, on one thread. scipy gets the
equations of the same nodes (the ancestors of Apoptosis) as plain Python with shared
subexpressions, and is timed on the first of the same starts. Neither side's compilation is timed.
"""

import argparse
from collections.abc import Callable
from functools import partial

import sympy
from scipy.integrate import solve_ivp

import motifctl
from benchmarks.harness import Caps, measure
from motifctl.simulation.experiment import Experiment
from motifctl.simulation.starts import Starts

CAPS = Caps(seconds=600)
ODE = motifctl.Ode()


def scipy_loop(network: motifctl.Network, right: Callable[..., list[float]], runs: int) -> float:
    """Return the share of runs that `solve_ivp` ends with Apoptosis above one half."""
    nodes = network.upstream(["Apoptosis"]).nodes
    hits = 0
    for start in Starts(Experiment(network), nodes).draw(range(runs)):
        solution = solve_ivp(
            lambda _, state: right(state.tolist()),
            (0, ODE.until),
            start,
            method="RK45",
            rtol=ODE.rtol,
            atol=ODE.atol,
        )
        hits += solution.y[nodes.index("Apoptosis"), -1] > 0.5
    return hits / runs


def ours(network: motifctl.Network, runs: int) -> float | None:
    """Return the share of runs that motifctl ends with Apoptosis above one half."""
    return motifctl.simulate(network, "Apoptosis=1", runs=runs, workers=1, ode=ODE).fraction


def main() -> None:
    """Print the times and their ratio."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=25_000)
    parser.add_argument("--sample", type=int, default=1000, help="the runs that scipy makes")
    options = parser.parse_args()
    tlgl = motifctl.load("tlgl")
    system = motifctl.equations(tlgl.upstream(["Apoptosis"])).derivatives()
    right = sympy.lambdify([list(system)], list(system.values()), modules="math", cse=True)

    per_run = []
    for name, job, runs in [
        ("solve_ivp", partial(scipy_loop, tlgl, right), options.sample),
        ("motifctl", partial(ours, tlgl), options.runs),
    ]:
        found = measure(partial(job, runs), CAPS, warm_up=partial(job, 1))
        if not found.solved:
            raise SystemExit(f"{name}: {found.status} {found.reason}")
        per_run.append(found.seconds / runs)
        print(
            f"{name:<10}{runs:>8,} runs{found.seconds:>8.2f} s{1e6 * per_run[-1]:>8.0f} us a run"
            f"{found.answer:>8.1%} apoptosis"
        )
    print(f"On scipy's sample, motifctl finds {ours(tlgl, options.sample):.1%} apoptosis.")
    print(f"motifctl is {per_run[0] / per_run[1]:.0f} times as fast.")


if __name__ == "__main__":
    main()
