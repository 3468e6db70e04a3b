"""When does a hold count as working? The options that say so, and which of them go together."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, get_args

from motifctl.model.space import Duration as Duration
from motifctl.model.target import Target, TargetLike
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import Stop

Semantics = Literal["asynchronous", "trap-spaces", "fixed-points"]

WEAKER = (
    "A weaker answer can often be had at once: --semantics trap-spaces judges by minimal trap "
    "spaces, and needs no proof about oscillations."
)


@dataclass(frozen=True)
class Criterion:
    """By default, every attractor of the held network must meet the target, in every setting.

    With `block`, none may meet it. `environments` asks in which settings a hold works. The other
    fields are the arguments of `control_sets`. Options that do not go together raise `InputError`.
    """

    duration: Duration = "permanent"
    transient: bool = False
    start: TargetLike | None = None
    semantics: Semantics = "asynchronous"
    min_robustness: float | None = None
    environments: bool = False
    block: bool = False

    def __post_init__(self) -> None:
        require_one_of("duration", self.duration, get_args(Duration))
        require_one_of("semantics", self.semantics, get_args(Semantics))
        share = self.min_robustness
        if share is not None and (isinstance(share, str) or not 0 < share <= 1):
            raise InputError(f"the least robustness must be above 0 and at most 1, not {share!r}")
        if self.transient and self.duration != "permanent":
            raise InputError(
                "transient asks for a hold that works both as a permanent and as a temporary one, "
                f"so it does not go with the duration {self.duration}"
            )
        timed = next(iter(self._timed_options()), None)
        if timed and self.semantics != "asynchronous":
            raise InputError(
                f"{timed} needs the asynchronous semantics: "
                f"{self.semantics} does not say what can be reached"
            )
        if share is not None or self.environments:
            other = timed if self.semantics == "asynchronous" else f"the {self.semantics} semantics"
            if other and (share is not None or self.start is not None or not timed):
                raise InputError(
                    "robustness is the share of settings in which every attractor of the held "
                    f"network is as asked, so it does not go with {other}"
                )

    @property
    def share(self) -> Fraction | None:
        """`min_robustness` as the decimal number that was typed."""
        return None if self.min_robustness is None else Fraction(str(self.min_robustness))

    @property
    def durations(self) -> tuple[Duration, ...]:
        """The durations for which a hold must work."""
        return ("permanent", "temporary") if self.transient else (self.duration,)

    @property
    def start_text(self) -> str | None:
        """The start as a result names it."""
        start = self.start
        if isinstance(start, Mapping):
            return ", ".join(f"{node}={value}" for node, value in start.items())
        return None if start is None else str(start)

    def has_weaker_form(self, target: Target, stopped: Stop | None) -> bool:
        """Whether proofs ran out of time, and the question can be asked of trap spaces instead."""
        is_plain = self == Criterion(block=self.block) and not target.oscillating
        return is_plain and stopped in (Stop.TIME, Stop.UNPROVEN)

    def exact_options(self) -> list[str]:
        """Return words for the options that were given and that only the exact method has."""
        words = [word for word in self._timed_options() if word != "transient"]
        words += [] if self.semantics == "asynchronous" else [f"the {self.semantics} semantics"]
        return words + ([] if self.min_robustness is None else ["a least robustness"])

    def admit(self, target: Target | None = None, *, edges: bool = False) -> None:
        """Raise `InputError` if this cannot judge a target, or holds on edges."""
        if edges and self.duration == "instant":
            raise InputError("an edge cannot be held for an instant: it has no state to flip")
        if target is not None and target.oscillating and self.semantics != "asynchronous":
            raise InputError(
                f"an oscillating target needs the asynchronous semantics: {self.semantics} "
                "does not say whether a node oscillates"
            )

    def _timed_options(self) -> list[str]:
        words = [] if self.start is None else ["a start"]
        words += [] if self.duration == "permanent" else [f"the duration {self.duration}"]
        return words + (["transient"] if self.transient else [])


def require_one_of(name: str, value: object, choices: tuple[str, ...]) -> None:
    """Raise `InputError` if an option has none of its possible values."""
    if value not in choices:
        listed = f"{', '.join(choices[:-1])} or {choices[-1]}"
        raise InputError(f"the {name} is {listed}, not {value!r}")
