"""Fates: the ways in which some nodes behave together, and under which settings of the inputs."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import or_

from motifctl.attractor_search.witnesses import OSCILLATING, Behaviour
from motifctl.control.by_variant import analysis_of_variants
from motifctl.control.question import Question
from motifctl.formats.scores import ScoreLike, read_score
from motifctl.model.extended import with_readout
from motifctl.model.network import Network, read_nodes
from motifctl.model.space import Space, SpaceLike
from motifctl.model.target import Target, TargetLike
from motifctl.readouts.fate_search import FateSearch
from motifctl.readouts.scores import mean_score
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError, require_at_least
from motifctl.runtime.result import OPTIONAL, ListResult, Stop, Update
from motifctl.solvers.settings import MOST_SPACES


@dataclass(frozen=True, kw_only=True)
class Fate:
    """How the `nodes` behave in some attractor: each stays at 0, stays at 1, or oscillates ("osc").

    There is such an attractor in so many `settings` of the inputs: those that lie in one of the
    spaces `when`. If that list is too long to write, it is None, and `depends_on` has the inputs
    that matter, the weightiest first. All these attractors meet the `phenotypes`. If a score
    was asked for, `score` is theirs.
    """

    nodes: dict[str, Behaviour]
    phenotypes: list[str]
    settings: int
    when: list[Space] | None
    depends_on: list[str] | None = field(default=None, metadata={"optional": True})
    score: float | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class Fates(ListResult[Fate], items="fates"):
    """The fates of some `nodes`, the most common first, in a network whose `inputs` are free.

    `settings` is the number of settings of those inputs that the `start` allows. One setting may
    have several fates. A search that was cut short may have missed fates, and further settings of
    the listed ones.

    For the sum `score_text`, a complete answer has the `score` and `score_range` of a screen's row.
    """

    inputs: list[str]
    settings: int
    fates: list[Fate]
    start: str | None = field(default=None, metadata=OPTIONAL)
    hold: Space | None = field(default=None, metadata=OPTIONAL)
    score_text: str | None = field(default=None, metadata=OPTIONAL)
    score: float | None = field(default=None, metadata=OPTIONAL)
    score_range: tuple[float, float] | None = field(default=None, metadata=OPTIONAL)
    nodes: tuple[str, ...] = field(default=(), metadata={"json": None})
    network: Network | None = field(
        default=None, repr=False, compare=False, metadata={"json": None}
    )


@analysis_of_variants
def fates(
    network: Network,
    nodes: str | Iterable[str] | None = None,
    *,
    start: TargetLike | None = None,
    hold: SpaceLike | None = None,
    score: ScoreLike | None = None,
    update: Update = "asynchronous",
    limit: int | None = None,
    budget: Budget | None = None,
) -> Fates:
    """Return each way in which some nodes behave together in an attractor, and in which settings.

    By default the nodes are those of the phenotypes, or else those that regulate nothing.
    The answer is exact. The settings are never listed, so there may be hundreds of inputs.

    `start` keeps the fates that can be reached from a space, a phenotype or `attractor:N`, and
    the settings that it allows. `hold` is a treatment that begins at the start and stays;
    `attractor:N` is numbered without it.

    With `variants`, as in `control_sets`, the answer is a `ByVariant` with the fates of each.

    `score` is a weighted sum of nodes like `"A - 0.5*B"`, or a table or a dict of weights. Its
    nodes are then the default, and are added to any others. One that oscillates counts as one half.

    >>> from motifctl import from_rules
    >>> network = from_rules({"x": "a & !x", "y": "x & b"})
    >>> [(fate.nodes, fate.when) for fate in fates(network)]
    [({'y': 0}, [{'a': 0}, {'b': 0}]), ({'y': 'osc'}, [{'a': 1, 'b': 1}])]
    """
    require_at_least(0, limit=limit)
    budget = budget or Budget()
    weighted = None if score is None else read_score(network, score)
    named = [] if nodes is None else read_nodes(network, nodes)
    named += weighted.weights if weighted else ()
    shown = tuple(dict.fromkeys(named)) or _default_nodes(network)
    # A readout tells whether a formula holds throughout, which its nodes' behaviours may not.
    extended, phenotypes = network, {}
    for name, target in sorted(network.phenotype_targets.items()):
        if not target.numbered and target.steady is None and set(shown).issuperset(target.nodes):
            extended, phenotypes[name] = with_readout(extended, target)
    readouts = [node for node in extended.nodes if node not in network.rules]
    question = Question.of(network, Target({}), {"start": start, "hold": hold})
    with Stoppable():  # if this is cut short, so is the search
        question = question.resolved(budget)
    search = FateSearch(replace(question, network=extended), shown, readouts, limit or None)
    stopped = search.run(budget.share(tuning.LAST_STEP_SHARE))
    mean = mean_score(weighted, shown, search) if weighted and not stopped else None

    found, notes = [], [*question.notes]
    for behaviours, kinds in search.found.items():
        settings = reduce(or_, kinds.values())
        fate = dict(zip(shown, behaviours, strict=True))
        cases = [fate | dict(zip(readouts, values, strict=True)) for values in kinds]
        is_whole = stopped in (None, Stop.LIMIT)
        met = _phenotypes_met(phenotypes, cases if is_whole else [fate])
        found.append(Fate(nodes=fate, phenotypes=list(met), settings=settings.count, when=None))
        if weighted:
            found[-1] = replace(found[-1], score=float(weighted.of(fate)))
        with Stoppable() as work:
            when = settings.when(budget)
            depends_on = settings.most_influential() if when is None else None
            found[-1] = replace(found[-1], when=when, depends_on=depends_on)
        stopped = work.stopped or stopped
    if any(fate.depends_on for fate in found):
        notes.append(f"A condition of more than {MOST_SPACES:,} alternatives is not written out.")
    if stopped not in (None, Stop.LIMIT):
        notes.append("There may be more fates, and each may occur in more settings than are given.")
    found.sort(key=lambda fate: (-fate.settings, list(map(str, fate.nodes.values()))))
    asked = question.repeated_in(Fates)
    return Fates(
        inputs=sorted(search.every.variable.keys() & network.rules),
        settings=search.every.count,
        fates=found[: limit or None],
        start=asked["start"],
        hold=asked["hold"],
        score_text=weighted.text if weighted else None,
        score=mean.score if mean else None,
        score_range=mean.score_range if mean else None,
        nodes=shown,
        network=network,
        stopped=stopped,
        notes=tuple(notes),
    )


def _default_nodes(network: Network) -> tuple[str, ...]:
    if not (nodes := network.readouts):
        raise InputError(
            f"{network.name} has no phenotypes and no node that regulates nothing: "
            "name the nodes whose fates you want, with --nodes A,B"
        )
    return tuple(nodes)


def _phenotypes_met(
    phenotypes: Mapping[str, Target], cases: list[dict[str, Behaviour]]
) -> Iterator[str]:
    """Yield the names of the phenotypes, all without a formula, that every case meets."""
    for name, target in phenotypes.items():
        needed = {**target.space, **dict.fromkeys(target.oscillating, OSCILLATING)}
        if all(needed.items() <= case.items() for case in cases):
            yield name
