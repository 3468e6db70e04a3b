"""The asynchronous simulator against MaBoSS on T-LGL, and its memory against the number of runs.

Both tools run on one thread and report only Apoptosis. With all rates 1, MaBoSS reaches the
same end states as general asynchronous updating. Compiling motifctl's kernels is not timed.
"""

import argparse
from functools import partial

import motifctl
from benchmarks.harness import MB, Caps, Measurement, measure

CAPS = Caps(seconds=600)


def maboss_model(network: motifctl.Network) -> str:
    """Return a network in MaBoSS's language, with all rates 1."""

    def conjunction(terms: list[str]) -> str:
        return f"({' & '.join(terms)})" if terms else "1"

    return "".join(
        f"Node {node} {{ logic = {rule.fold(str, '!({})'.format, conjunction)};"
        " rate_up = @logic ? 1 : 0; rate_down = @logic ? 0 : 1; }\n"
        for node, rule in network.rules.items()
    )


def maboss(network: motifctl.Network, runs: int) -> float:
    """Return the share of runs that MaBoSS ends with Apoptosis on."""
    import cmaboss

    settings = [f"sample_count = {runs}", "max_time = 80", "time_tick = 1", "thread_count = 1"]
    settings += [f"{node}.is_internal = {int(node != 'Apoptosis')}" for node in network.nodes]
    settings += [f"{node}.istate = {value}" for node, value in network.constants.items()]
    simulation = cmaboss.MaBoSSSim(
        network_str=maboss_model(network), config_str=";\n".join([*settings, ""])
    )
    # Keeping only the last state is MaBoSS's fastest mode.
    shares, _, states, *_ = simulation.run(only_last_state=True).get_last_probtraj()
    return dict(zip(states, shares[0].tolist(), strict=True)).get("Apoptosis", 0.0)


def ours(network: motifctl.Network, runs: int) -> float | None:
    """Return the share of runs that motifctl ends with Apoptosis on."""
    return motifctl.simulate(network, "apoptosis", runs=runs, workers=1).fraction


def show(name: str, runs: int, found: Measurement) -> None:
    """Print one line of the table, or end if there is no answer."""
    if not found.solved:
        raise SystemExit(f"{name}: {found.status} {found.reason}")
    print(
        f"{name:<10}{runs:>11,} runs{found.seconds:>8.2f} s{found.peak / MB:>7.0f} MB at peak"
        f"{found.answer:>8.1%} apoptosis"
    )


def main() -> None:
    """Print the times, their ratio, and motifctl's memory."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100_000)
    runs = parser.parse_args().runs
    network = motifctl.load("tlgl")

    rival = measure(partial(maboss, network, runs), CAPS, warm_up=partial(maboss, network, 1))
    show("MaBoSS", runs, rival)
    found = {}
    for count in max(1, runs // 10), runs, 10 * runs:
        job = partial(ours, network, count)
        found[count] = measure(job, CAPS, warm_up=partial(ours, network, 1))
        show("motifctl", count, found[count])
    print(f"motifctl is {rival.seconds / found[runs].seconds:.0f} times as fast.")


if __name__ == "__main__":
    main()
