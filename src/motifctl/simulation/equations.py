"""The differential equations of a network, to read or to compute with."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from motifctl.formats.analysis import analysis
from motifctl.model.network import Network, read_nodes
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import require_at_least, require_type
from motifctl.runtime.result import NOT_IN_JSON, OPTIONAL, Result, Stop
from motifctl.simulation.hill import Ode

_UNUSED_SEED = "The seed has no effect: no parameter is drawn at random."


@dataclass(frozen=True, kw_only=True)
class Equation:
    """The equation of a `node`, or else a definition, as `text` and as `latex`."""

    node: str | None = field(default=None, metadata=OPTIONAL)
    text: str
    latex: str


@dataclass(frozen=True, kw_only=True)
class Equations(Result):
    """The `equations` of nodes, with the `definitions` of the Hill functions and terms they use.

    `derivatives()` returns a dict from each node's sympy symbol to its right-hand side.
    """

    definitions: list[Equation]
    equations: list[Equation]
    derivatives: Callable[[], dict[Any, Any]] = field(
        repr=False, compare=False, metadata=NOT_IN_JSON
    )
    show_latex: bool = field(default=False, metadata=NOT_IN_JSON)


@analysis
def equations(
    network: Network,
    *,
    nodes: Iterable[str] | str | None = None,
    ode: Ode | None = None,
    seed: int = 0,
    latex: bool = False,
    limit: int | None = None,
    budget: Budget | None = None,
) -> Equations:
    """Return the normalised HillCube equations of `nodes`, by default of all.

    Random parameters are those of the first draw that `simulate` makes with this `seed`.
    With `latex`, the result shows itself as LaTeX.

    >>> import motifctl
    >>> equations(motifctl.load("tlgl"), nodes="S1P").equations[0].text
    'dS1P/dt = H(SPHK1)*(1 - H(Ceramide)) - S1P'
    """
    from motifctl.simulation.symbolic import System

    require_at_least(0, limit=limit)
    require_type("ode", ode, Ode | None, "an Ode")
    budget, ode = budget or Budget(), ode or Ode()
    chosen = network.nodes if nodes is None else sorted(read_nodes(network, nodes))
    system = System(network, ode.kinetics(network, seed=seed))
    found = []
    stopped = Stop.LIMIT if limit and limit < len(chosen) else None
    with Stoppable() as work:
        for node in chosen[: limit or None]:
            found.append(Equation(node=node, **system.add(node, budget)._asdict()))
    return Equations(
        definitions=[Equation(**formula._asdict()) for formula in system.definitions],
        equations=found,
        derivatives=system.derivatives,
        show_latex=latex,
        notes=(_UNUSED_SEED,) if seed and not ode.is_random else (),
        stopped=work.stopped or stopped,
    )
