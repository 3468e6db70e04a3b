"""What the verifier says of a hold: a proof, a counterexample, or that it does not know."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from motifctl.attractor_search.escapes import Escape
from motifctl.attractor_search.patterns import Evidence
from motifctl.circuit.lemma import Lemma
from motifctl.model.space import Duration

if TYPE_CHECKING:
    from motifctl.solvers.settings import Settings


class Proof(NamedTuple):
    """The hold works: in exactly these `settings`, or if that is None in all that count.

    A proof that must be pickled has `columns` in their place: what a result says of them.
    """

    settings: "Settings | None" = None
    columns: Mapping[str, object] = {}


class Counterexample(NamedTuple):
    """The hold fails for a `duration`, and so does every hold to which `lemma` applies.

    Without a lemma, only this hold is refuted. It fails at least in `settings`, or if that is None
    in those that agree with the lemma's cube. Without start states, `evidence` shows the attractor
    that is at fault. With them, `escape` leads to it. For a temporary hold that is the held
    attractor which fails after its release.
    """

    lemma: Lemma | None = None
    evidence: Evidence | None = None
    escape: Escape | None = None
    duration: Duration = "permanent"
    settings: "Settings | None" = None


class Unknown:
    """The hold could be neither proven nor refuted in its share of the time."""


Outcome: TypeAlias = Proof | Counterexample | Unknown


def works(outcome: Outcome) -> bool | None:
    """Return an outcome as a result gives it: True, False, or None for unknown."""
    return None if isinstance(outcome, Unknown) else isinstance(outcome, Proof)
