"""One HTML file that tells a colleague what a model can do, and how to steer it."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, Literal, NamedTuple, Unpack

from motifctl.formats.analysis import analysis
from motifctl.formats.experiments import ExperimentsLike
from motifctl.formats.files import FilePath, check_output, replacing
from motifctl.model.network import Network
from motifctl.model.options import DEFAULTS, MOTIF_IF_POSSIBLE, ControlOptions, is_chosen
from motifctl.model.space import Space
from motifctl.model.target import TargetLike
from motifctl.readouts.comparison import compare
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError, require_at_least
from motifctl.runtime.result import OPTIONAL, Result, Stop, gravest
from motifctl.runtime.version import VERSION
from motifctl.simulation.experiment import Experiment
from motifctl.simulation.rates import RatesLike
from motifctl.verification.simulation import with_rates
from motifctl.views import report_content as content
from motifctl.views.drawing.diagrams import diagram_figure
from motifctl.views.drawing.figure import Figure
from motifctl.views.drawing.graphviz import to_svg
from motifctl.views.drawing.networks import network_figure
from motifctl.views.html import render
from motifctl.views.page import UNTOUCHED, WHY_PARTIAL, Block, Table, body, describe
from motifctl.views.pictures import is_interrupted
from motifctl.views.report_data import ReportData, add_simulations, gather

_RUNS = 1000
_SECONDS = 60
_WRITING_SECONDS = 2
_NO_RUNS = (
    "--runs, --seed and --rates have no effect: a report on variants has proofs alone. "
    "For runs, give --variants to screen or simulate."
)


@dataclass(frozen=True)
class ReportSection:
    """One analysis of a report, and why it is partial if it is."""

    title: str
    stopped: Stop | None


@dataclass(frozen=True, kw_only=True)
class Report(Result):
    """A report that was written to `path`. It is complete if all its sections are.

    A model with free inputs has the section `fates` in front of the other `sections`. `targets`
    has the node states that each target asks for, and `conditions` the whole text of those that
    also have a formula or oscillating nodes.
    """

    path: str | None = None
    targets: dict[str, Space] = field(default_factory=dict)
    sections: list[ReportSection] = field(default_factory=list)
    fates: ReportSection | None = field(default=None, metadata=OPTIONAL)
    conditions: dict[str, str] = field(default_factory=dict)


@analysis
def report(
    network: Network,
    path: FilePath,
    *,
    targets: Iterable[TargetLike] | None = None,
    experiments: ExperimentsLike | None = None,
    method: Literal["motif", "exact"] = MOTIF_IF_POSSIBLE,
    runs: int | None = None,
    rates: RatesLike | None = None,
    until: float | None = None,
    seed: int = 0,
    limit: int | None = None,
    command: str | None = None,
    budget: Budget | None = None,
    **options: Unpack[ControlOptions],
) -> Report:
    """Write a page that works offline: fates, attractors, motifs, control and blocking.

    `targets` default to the model's phenotypes or, without any, to its attractors if there are
    two to six. Each intervention is simulated in `runs` runs (1,000). Lists end at `limit` (50;
    0 means all). Without a time limit the analyses share one minute, and the page says which
    were cut short. It shows `command` as the way to make it again. With a table of
    `experiments`, as for `compare`, it also shows which of them the model reproduces.

    `method` and the options after it are those of `control_sets` and `blocking_states`, and the
    page shows what these two answer. Simulated runs follow `start`, `duration` and `hold`,
    and have the `rates` of `simulate`. With `variants`, a heat map of holds by variants takes the
    place of the runs.
    """
    check_output(path, "a report", ".html", ".htm")
    if network.is_synchronous:
        raise InputError(
            "a report explains control by motifs, which is for asynchronous updating: "
            "use --update synchronous with attractors, fates, control or block"
        )
    plain = with_rates(Experiment(network, seed=seed, runs=runs), rates, until)
    require_at_least(0, limit=limit)
    if method not in ("motif", "exact"):
        raise InputError(f"a report's method is motif or exact, not {method!r}")
    given = {
        name: _reusable(value)
        for name, value in options.items()
        if value is not None and (name not in DEFAULTS or value != DEFAULTS[name])
    }
    is_idle = "variants" in given and bool(runs or seed or plain.timing)
    budget, runs = budget or Budget(), runs or _RUNS
    left = budget.remaining
    seconds = _SECONDS if left is None else max(left - _WRITING_SECONDS, left / 2)
    spendable = budget.share(1, seconds=seconds)
    experiments = _reusable(experiments)
    compared = (
        None if experiments is None else compare(network, experiments, budget=spendable.share(0.25))
    )
    data = replace(gather(network, targets, method, given, limit, spendable), comparison=compared)
    if not is_interrupted(budget):
        # Layout cannot be cut short, so it comes before the simulations, which can.
        pictures = _pictures(data)
        add_simulations(data, replace(plain, runs=runs), spendable)
    if is_interrupted(budget):
        return Report(stopped=Stop.INTERRUPT, notes=(UNTOUCHED,))
    claims = list(_claims(data))
    chosen = method if is_chosen(method) else None
    clock = {"rates": os.fspath(rates) if isinstance(rates, os.PathLike) else rates, "until": until}
    table = os.fspath(experiments) if isinstance(experiments, os.PathLike) else experiments
    page = render(
        "report.html",
        data=data,
        network=network,
        content=content,
        options=given,
        claims=claims,
        command=command
        or _call(
            data,
            runs=runs,
            **clock,
            seed=seed,
            limit=limit,
            method=chosen,
            experiments=table,
            **given,
        ),
        version=VERSION,
        **pictures,
    )
    with replacing(path) as temporary:
        temporary.write_bytes(page.encode())
    sections = [ReportSection(claim.title, claim.stopped) for claim in claims]
    fates = None if data.fates is None else sections.pop(0)
    return Report(
        path=os.fspath(path),
        targets={aim.name: aim.target.space for aim in data.targets},
        conditions={aim.name: str(aim.target) for aim in data.targets if not aim.target.is_space},
        sections=sections,
        fates=fates,
        notes=(_NO_RUNS,) * is_idle,
        stopped=gravest(claim.stopped for claim in claims),
    )


@describe.register
def _report(result: Report) -> Iterator[Block]:
    if result.path is None:
        return
    yield f"Wrote {result.path}."
    if not any(one.title.startswith("Control") for one in result.sections):
        yield "It has no control sets, as it has no target: name one with --target."
    sections = filter(None, [result.fates, *result.sections])
    if partial := [(one.title, WHY_PARTIAL[one.stopped]) for one in sections if one.stopped]:
        yield Table(["Partial section", "Why"], partial)


def _reusable(option: Any) -> Any:
    """Return an option that can be read once for each target, which an iterator cannot."""
    return list(option) if isinstance(option, Iterator) else option


def _call(data: ReportData, **options: object) -> str:
    """Return the Python call that makes the report again."""
    options = {"targets": [*(aim.name for aim in data.targets), *data.unread], **options}
    texts = {name: repr(value) for name, value in options.items() if value is not None}
    if isinstance(path := options.get("variants"), str | os.PathLike):
        texts["variants"] = repr(os.fspath(path))
    elif path is not None:
        texts["variants"] = "variants"  # a frame or networks cannot be written out
    words = ", ".join(f"{name}={text}" for name, text in texts.items())
    return f"motifctl.report(network, 'report.html', {words})"


class _Claim(NamedTuple):
    """What one analysis says, and how firmly if it is not `stopped`."""

    title: str
    standing: str
    sentences: list[str]
    stopped: Stop | None


def _claims(data: ReportData) -> Iterator[_Claim]:
    """Yield a claim for each analysis, in the first sentences of the command's own page."""

    def claim(title: str, standing: str, result: Result, most: int | None) -> _Claim:
        sentences = (block for block in body(result) if isinstance(block, str))
        return _Claim(title, standing, list(islice(sentences, most)), result.stopped)

    if data.fates is not None:
        yield claim("Fates by environment", "Proven", data.fates, 1)
    if data.comparison is not None:
        yield claim("Experiments", "Proven", data.comparison, 1)
    yield claim("Attractors", "Proven", data.attractors, 1)
    diagram = claim("Motifs and diagram", "Proven", data.diagram, 1)
    yield diagram._replace(stopped=diagram.stopped or data.stages.stopped)
    for aim in data.targets:
        standing = "Candidates" if aim.blocking.method == "motif" else "Proven"
        yield claim(f"Control of {aim.name}", "Proven", aim.control, None)
        yield claim(f"Blocking of {aim.name}", standing, aim.blocking, None)
        if aim.coverage is None:
            yield claim(f"Simulation of {aim.name}", "Estimated", aim.validation, 2)
        else:
            yield claim(f"Variants for {aim.name}", "Proven", aim.coverage, 1)
    for name, stop in data.unread.items():
        why = "Attractors have numbers only when all are known."
        yield _Claim(f"Control of {name}", "Partial", [why], stop)


def _pictures(data: ReportData) -> dict[str, object]:
    wiring = network_figure(data.network, data.wiring, data.legend)
    names = [aim.name for aim in data.targets]
    diagram = diagram_figure(data.diagram, data.stages, data.legend, targets=names)
    return {
        "wiring": wiring,
        "wiring_svg": _inline(wiring),
        "diagram": diagram,
        "diagram_svg": _inline(diagram) if diagram.shapes else None,
    }


def _inline(figure: Figure) -> str:
    """Return SVG with one pixel to the point: the size at which a narrow screen shows it."""
    return to_svg(figure, caption=False).replace('pt"', 'px"', 2)  # its width and its height
