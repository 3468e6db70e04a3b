"""The control question: one value that says all that is asked, and which options go together."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from numbers import Real
from typing import Any, Literal, cast, get_args

from motifctl.attractor_search.starts import resolved_start
from motifctl.attractor_search.targets import checked_target, numbered_attractors
from motifctl.control.interventions import Catalogue
from motifctl.model.attractor import Attractor
from motifctl.model.conditions import parse_start
from motifctl.model.network import Network, setting_count
from motifctl.model.options import ControlOptions, Semantics, is_chosen
from motifctl.model.score import Score
from motifctl.model.space import Duration, Space
from motifctl.model.stochastic import is_file
from motifctl.model.target import Start, Target, TargetLike
from motifctl.model.variants import Variant, effective, with_file
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError, require_one_of

Method = Literal["motif", "exact", "fvs"]

_UNREACHED = "{0} needs the asynchronous semantics: {1} does not say what can be reached"
_ASYNCHRONOUS_ONLY = (
    "the {0} method is for asynchronous updating: it overlooks the cycles that arise only when "
    "all nodes are updated at once. For synchronous updating, use --method exact"
)

# The pairs of features that have no meaning together, each with the reason. The features are
# those of `Question.features`, whose words fill the gaps.
_MEANINGLESS = {
    ("transient", "duration"): "transient asks for a hold that works both as a permanent and as "
    "a temporary one, so it does not go with {1}",
    ("start", "semantics"): _UNREACHED,
    ("duration", "semantics"): _UNREACHED,
    ("transient", "semantics"): _UNREACHED,
    ("oscillation", "semantics"): "{0} needs the asynchronous semantics: {1} does not say whether "
    "a node oscillates",
    ("steady", "semantics"): "{0} needs the asynchronous semantics: {1} does not say whether "
    "anything oscillates",
    ("score", "semantics"): "{0} needs the asynchronous semantics: it is a mean over attractors, "
    "which {1} does not tell",
    ("update", "semantics"): "{1} are the same under any updating, so leave out --update",
    ("edges", "instant"): "an edge cannot be held for an instant: it has no state to flip",
}
# The features that only the exact method has. Blocking by motifs also lacks the second group.
_EXACT_ONLY = (
    *("start", "duration", "semantics", "min_robustness", "edges", "hold"),
    *("steady", "drugs", "unknown", "variants"),
)
_EXACT_ONLY_TO_BLOCK = "max_size", "costs", "transient"


@dataclass(frozen=True)
class Criterion:
    """When a hold works. By default every attractor must meet the target, in every setting.

    With `block`, none may meet it. The other fields are the options of the same names.
    """

    start: Start | None = None
    duration: Duration = "permanent"
    transient: bool = False
    semantics: Semantics = "asynchronous"
    min_robustness: float | None = None
    block: bool = False

    @property
    def durations(self) -> tuple[Duration, ...]:
        """The durations for which a hold must work."""
        return ("permanent", "temporary") if self.transient else (self.duration,)

    @property
    def least_robustness(self) -> Fraction | None:
        """`min_robustness` as the decimal number that was typed."""
        return None if self.min_robustness is None else Fraction(str(self.min_robustness))


@dataclass(frozen=True)
class Question:
    """Which holds of the `catalogue` meet the `criterion` for a `target`, on top of `hold`?

    With `variants`, they must meet it in those that have `min_share` of the weight.
    If it `seeks_failure`, it asks which holds do not meet it.

    Get one from `Question.of`, and then call `resolved`. It never changes, and can be pickled.
    A screen may ask for a `score` as well, or for that alone, and then the target is empty.
    """

    network: Network
    target: Target
    catalogue: Catalogue
    criterion: Criterion = Criterion()
    hold: Space = field(default_factory=dict)
    method: Method = "exact"
    variants: tuple[Variant, ...] = ()
    min_share: float | None = None
    remarks: tuple[str, ...] = ()  # by the reader of the variants
    score: Score | None = None
    seeks_failure: bool = False

    @staticmethod
    def of(
        network: Network,
        target: TargetLike,
        given: Any,
        *,
        method: Method = "exact",
        block: bool = False,
    ) -> "Question":
        """Return the question that some of the `ControlOptions` ask, or raise `InputError`."""
        options = cast(ControlOptions, given)
        start, share = options.get("start"), options.get("min_robustness")
        variants: tuple[Variant, ...] = ()
        if (given := options.get("variants")) is not None:
            from motifctl.formats.variants import read_variants

            variants, remarks = read_variants(network, given)
        source = with_file(network, variants) if is_file(start) else network
        criterion = Criterion(
            None if start is None else parse_start(source, start),
            options.get("duration", "permanent"),
            options.get("transient", False),
            options.get("semantics", "asynchronous"),
            share,
            block,
        )
        require_one_of("method", method, get_args(Method)[: 2 if block else 3])
        require_one_of("duration", criterion.duration, get_args(Duration))
        require_one_of("semantics", criterion.semantics, get_args(Semantics))
        for what, least in (("robustness", share), ("share", options.get("min_share"))):
            if least is not None and not (isinstance(least, Real) and 0 < least <= 1):
                raise InputError(f"the least {what} must be above 0 and at most 1, not {least!r}")
        hold = network.intervention(options.get("hold") or {})
        catalogue = Catalogue.of(network, options).on_top_of(hold)
        catalogue = catalogue.sparing(network.inputs if share else ())
        if criterion.duration == "instant":  # an edge has no state to flip
            targets = (key for drug in network.drugs.values() for key in drug.targets)
            catalogue = catalogue.sparing(filter(network.edge, targets))
        question = Question(network, checked_target(network, target), catalogue, criterion, hold)
        if variants:
            least = options.get("min_share") or 1
            question = replace(question, variants=variants, min_share=least, remarks=remarks)
        elif options.get("min_share") is not None:
            raise InputError("the least share is one of the variants, so it needs --variants")
        features = question._checked_features()
        names = _EXACT_ONLY + (_EXACT_ONLY_TO_BLOCK if block else ())
        exact_only = [features[name] for name in (*names, "update") if name in features]
        if "update" in features and is_chosen(method) and method != "exact":
            raise InputError(_ASYNCHRONOUS_ONLY.format(method))
        if exact_only and is_chosen(method) and method != "exact":
            raise InputError(f"{exact_only[0]} needs --method exact, not {method}")
        return question if exact_only else replace(question, method=cast(Method, str(method)))

    def resolved(self, budget: Budget, attractors: Sequence[Attractor] = ()) -> "Question":
        """Return the question with `attractor:N` looked up, which may raise `OutOfBudget`.

        `attractors` is the network's whole list, if that is at hand.
        """
        network, start, catalogue = self.network, self.criterion.start, self.catalogue
        numbered = cache(lambda: attractors or numbered_attractors(network, budget))
        target = self.target.resolved(numbered()) if self.target.numbered else self.target
        start = start and resolved_start(network, start, numbered, budget)
        own = [*target.nodes, *(self.score.weights if self.score else ())]
        whole = replace(
            self,
            target=target if self.method == "motif" else target.distinct(),
            catalogue=catalogue.sparing(own if catalogue.indirect else ()),
            criterion=replace(self.criterion, start=start),
        )
        whole._checked_features()
        return whole

    @property
    def has_target(self) -> bool:
        """Whether more than a score is asked for."""
        return self.score is None or self.target != Target({})

    def start_in(self, variant: Variant) -> Start | None:
        """Return the start in a variant. `file` and `*` mean what they do in its own file."""
        start = self.criterion.start
        if start and variant.own and (start.groups or "*" in start.text):
            return parse_start(variant.own, start.text)
        return start

    def in_variant(self, variant: Variant) -> "Question":
        """Return a resolved question as it is asked of one variant. Its catalogue is the model's.

        A start that oscillates must be an attractor of the variant too. `resolved` tests that.
        """
        network, start = variant.network(self.network), self.start_in(variant)
        if start and (attractor := start.attractor):
            start = replace(start, given=attractor, notes=())
            start = start if attractor.oscillating else Start(start.space, text=start.text)
        criterion, hold = replace(self.criterion, start=start), effective(network, self.hold)
        return replace(
            self, network=network, criterion=criterion, hold=hold, variants=(), min_share=None
        )

    @property
    def notes(self) -> list[str]:
        """What a result should say about how the question was read."""
        start = self.criterion.start
        on_start = start.notes if start else ()
        if start and start.groups and any(one.own for one in self.variants):
            on_start = ("A variant with a file of its own starts as that file says.",)
        return [*self.remarks, *self.target.notes, *on_start, *self.catalogue.notes]

    def repeated_in(self, result: type, **others: object) -> dict[str, Any]:
        """Return those fields of a kind of result that repeat the question, and some `others`."""
        target, criterion = self.target, self.criterion
        known = vars(criterion) | {
            "target": target.space,
            "conditions": None if target.is_space else str(target),
            "_asked": target,
            "start": criterion.start and criterion.start.text,
            "settings": setting_count(self.network, criterion.start),
            "has_unknown": bool(self.network.unknown),
            "min_share": self.min_share,
            "variant_names": tuple(one.name for one in self.variants),
            "hold": self.hold or None,
            "score_text": self.score and self.score.text,
            "method": self.method,
            "update": self.network.update if criterion.semantics == "asynchronous" else None,
            "max_size": self.catalogue.max_size,
            "restricted": self.catalogue.restricted,
            **others,
        }
        return {name: known[name] for name in known.keys() & result.__dataclass_fields__}  # type: ignore[attr-defined]

    def _checked_features(self) -> dict[str, str]:
        features = self.features()
        for pair, reason in _MEANINGLESS.items():
            if features.keys() >= set(pair):
                raise InputError(reason.format(*map(features.__getitem__, pair)))
        return features

    def features(self) -> dict[str, str]:
        """Return words for each way in which the question differs from the plainest one."""
        criterion, catalogue = self.criterion, self.catalogue
        has_edges = catalogue.on != "nodes" or any(map(self.network.edge, self.hold))
        features = {
            "start": criterion.start and "a start",
            "duration": criterion.duration != "permanent" and f"the duration {criterion.duration}",
            "instant": criterion.duration == "instant" and "the duration instant",
            "transient": criterion.transient and "transient",
            "semantics": criterion.semantics != "asynchronous" and criterion.semantics,
            "update": self.network.is_synchronous and "synchronous updating",
            "min_robustness": criterion.min_robustness and "a least robustness",
            "oscillation": self.target.oscillating and "an oscillating target",
            "steady": self.target.steady is not None and "the condition steady",
            "score": self.score and "a score",
            "edges": has_edges and "holding edges",
            "hold": self.hold and "a hold that is given in any case",
            "drugs": self.network.drugs and "a table of drugs",
            "unknown": self.network.unknown and "a model with unknown rules",
            "variants": self.variants and "a search across variants",
            "max_size": catalogue.max_size is not None and "a size",
            "costs": catalogue.costs is not None and "a table of costs",
        }
        return {name: str(words) for name, words in features.items() if words}
