"""motifctl, through its public library and its command line."""

import compileall
import json
import pkgutil
import signal
import subprocess
import sys
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from inspect import signature
from pathlib import Path
from typing import Any

import motifctl
from benchmarks import answers
from benchmarks.harness import Unsolved
from benchmarks.query import MIN_ROBUSTNESS, MIN_SHARE, Query, Readout

DISTRIBUTION = "motifctl"

# The solver path, with `landscape` for a checkout of the first release. These do not import numba:
# a question that turns to the compiled walks pays for loading them, as it would for a user.
_LAYERS = {
    "attractor_search",
    "circuit",
    "control",
    "formats",
    "landscape",
    "model",
    "motifs",
    "readouts",
    "solvers",
}


def _import_lazy_modules() -> None:
    """Import now what motifctl would import on first use."""
    for layer in pkgutil.iter_modules(motifctl.__path__):
        if layer.name in _LAYERS:
            package = import_module(f"motifctl.{layer.name}")
            for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
                import_module(module.name)
    libraries = "clingo networkx numpy oxidd.bcdd oxidd.bdd pysat.card pysat.examples.rc2"
    for name in libraries.split():
        import_module(name)


# pip compiles the peers as it installs them, but not an editable install.
compileall.compile_dir(motifctl.__path__[0], quiet=2)
_import_lazy_modules()


def compile_loops() -> None:
    """Fill numba's cache, as the first hard question after an installation would."""
    loops = import_module("motifctl.circuit.walk_loops")
    # Walks now use them at once. A checkout of an earlier release has the second form.
    loops.COMPILED.bound([]) if hasattr(loops, "COMPILED") else loops.compiled_loops()
    network = motifctl.load("tlgl")
    motifctl.control_sets(network, "apoptosis", method="exact", transient=True, max_size=1)
    motifctl.check(network, "TCR=osc")


def start_solvers(query: Query) -> None:
    """The warm-up starts the peers' clingo, but is too easy to reach ours by default."""
    motifctl.stable_motifs(motifctl.load(query.path), engine="asp")


def diagram(query: Query) -> Readout:
    found = _ask(motifctl.succession_diagram, query)
    spaces = {node.id: node.fixed for node in found.nodes}
    return lambda: answers.of_diagram(spaces, ((edge.source, edge.target) for edge in found.edges))


def minimal_trap_spaces(query: Query) -> list[answers.Space]:
    return list(_ask(motifctl.trap_spaces, query, limit=query.limit).spaces)


def minimal_traps(query: Query) -> Readout:
    spaces = minimal_trap_spaces(query)
    return lambda: (answers.of_first_spaces if query.limit else answers.of_spaces)(spaces)


def root_motifs(query: Query) -> Readout:
    motifs = list(_ask(motifctl.stable_motifs, query, limit=query.limit).motifs)
    return lambda: answers.of_first_spaces(motifs)


def minimal_trap_count(query: Query) -> Readout:
    count = _ask(motifctl.trap_spaces, query, kind="minimal", count=True).count
    return lambda: {"count": count}


def fixed_point_count(query: Query) -> Readout:
    count = _ask(motifctl.trap_spaces, query, kind="fixed", count=True).count
    return lambda: {"count": count}


def attractor_count(query: Query) -> Readout:
    count = _ask(motifctl.attractors, query, count=True).count
    return lambda: {"count": count}


free_attractor_count = attractor_count


def fates(query: Query) -> Readout:
    (node,) = query.target
    found = _ask(motifctl.fates, query, nodes=[node])
    return lambda: answers.of_shares(
        {str(fate.nodes[node]): fate.settings / found.settings for fate in found.fates}
    )


def attractor_list(query: Query) -> Readout:
    spaces = [attractor.fixed for attractor in _ask(motifctl.attractors, query).attractors]
    return lambda: answers.of_spaces(spaces)


def synchronous_attractors(query: Query) -> Readout:
    found = _ask(motifctl.attractors, query, update="synchronous")
    return lambda: answers.of_cycles(one.states for one in found)


def basins(query: Query) -> Readout:
    found = _ask(motifctl.attractors, query, basins=True)
    return lambda: answers.of_basins(
        (one.fixed, one.size, one.basin_states, one.weak_basin_states) for one in found
    )


def synchronous_control(query: Query) -> Readout:
    return _control(query, "exact", update="synchronous")


def motif_control(query: Query) -> Readout:
    return _control(query, "motif")


def exact_control(query: Query) -> Readout:
    return _control(query, "exact")


def transient_control(query: Query) -> Readout:
    return _control(query, "exact", transient=True)


def trap_space_control(query: Query) -> Readout:
    return _control(query, "exact", semantics="trap-spaces")


def oscillation_control(query: Query) -> Readout:
    (node,) = query.target
    return _control(replace(query, target=f"{node}=osc"), "exact")


def permanent_control(query: Query) -> Readout:
    return _control(query, "exact", start=query.start)


def temporary_control(query: Query) -> Readout:
    return _control(query, "exact", start=query.start, duration="temporary")


def instant_control(query: Query) -> Readout:
    return _control(query, "exact", start=query.start, duration="instant")


def robust_control(query: Query) -> Readout:
    found = _control_sets(query, "exact", min_robustness=MIN_ROBUSTNESS)
    return lambda: answers.of_shares(
        dict(zip(map(answers.spell, found.sets), found.robustness, strict=True))
    )


def unknown_control(query: Query) -> Readout:
    return _control(query, "exact")


def variant_control(query: Query) -> Readout:
    return _control(query, "exact", variants=query.variants, min_share=MIN_SHARE)


def screen(query: Query) -> Readout:
    options = {"size": query.max_size, "limit": query.limit, "runs": 0, "workers": 1}
    rows = _ask(motifctl.screen, query, query.target, **options).rows
    return lambda: answers.of_shares(
        {answers.spell(row.hold): row.permanent + 2 * row.transient for row in rows}
    )


def control_command(query: Query) -> Readout:
    program = Path(sys.executable).with_name("motifctl")
    command = [program, "control", query.path, "--target", answers.spell(query.target)]
    subprocess.run(command, capture_output=True, check=True)
    # The timed run prints the table. A second one gives the same sets in a form to compare.
    return lambda: answers.of_sets(
        json.loads(subprocess.check_output([*command, "--json"]))["sets"]
    )


def _control(query: Query, method: str, **options: Any) -> Readout:
    sets = list(_control_sets(query, method, **options).sets)
    return lambda: answers.of_sets(sets)


def _control_sets(query: Query, method: str, **options: Any) -> Any:
    options |= {"method": method, "max_size": query.max_size, "forbid": query.forbid or None}
    if "workers" in signature(motifctl.control_sets).parameters:  # a release may have none
        options["workers"] = 1
    return _ask(motifctl.control_sets, query, query.target, **options)


def _ask(analysis: Callable[..., Any], query: Query, *arguments: Any, **options: Any) -> Any:
    """Return a whole result, or raise `Unsolved` with what motifctl was doing and what it says.

    A budget's own limit is in wall time, so it is cancelled when the CPU cap is reached instead.
    """
    activities = ["starting"]
    budget = motifctl.Budget(progress=activities.append)
    signal.signal(signal.SIGXCPU, lambda *_: budget.cancel())
    network = motifctl.load(query.path)
    if query.unknown:
        network = motifctl.forget_rules(network, query.unknown)
    found = analysis(network, *arguments, budget=budget, **options)
    if found.stopped not in (None, motifctl.Stop.LIMIT):
        cut_off = found.stopped == motifctl.Stop.INTERRUPT
        raise Unsolved("; ".join([activities[-1] if cut_off else found.stopped, *found.notes]))
    return found
