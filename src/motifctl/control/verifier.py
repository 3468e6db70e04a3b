"""The verifier: does one hold work, for a given duration and from given start states?

`check`, `screen`, exact control, blocking and routes all ask it. It keeps what it learns, so each
hold is decided faster than the one before.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from motifctl.attractor_search.behaviours import AttractorFinder, Evidence, Pattern
from motifctl.circuit.lemma import Lemma
from motifctl.control.criterion import Duration
from motifctl.control.escapes import EscapePath, Escapes, Starts, Unwanted
from motifctl.control.problem import Problem
from motifctl.control.release import MissesAfterRelease
from motifctl.runtime.question import chain_searches


class Counterexample(NamedTuple):
    """Why a hold fails. So does every hold to which `lemma` applies.

    Without start states, `evidence` shows the attractor that is at fault. With them, `escape`
    leads to it. For a temporary hold that is the held attractor which fails after its release.
    """

    lemma: Lemma
    evidence: Evidence | None = None
    escape: EscapePath | None = None


class Misses:
    """The attractors that fit one of some patterns, and so make a hold fail."""

    def __init__(self, finder: AttractorFinder, patterns: Sequence[Pattern]) -> None:
        self.patterns = patterns
        self.nodes = sorted({node for pattern in patterns for node in pattern.nodes})
        self._finder = finder

    def find(self, held: Collection[int], within: Collection[int] = ()) -> Evidence | None:
        """Return such an attractor of the held network inside `within`, or None."""
        searches = (self._finder.find_all(pattern, held, within) for pattern in self.patterns)
        return next(chain_searches(searches), None)

    def cover(self, held: Collection[int], within: Collection[int]) -> Iterator[Evidence]:
        """Yield evidence that covers all such attractors of the held network inside `within`."""
        trap = self._finder.percolation([*held, *within])
        return chain_searches(self._finder.search_exactly(one, trap) for one in self.patterns)


class Verifier:
    """Decides holds that must keep a network from all attractors of `misses`."""

    def __init__(self, problem: Problem, finder: AttractorFinder, misses: Unwanted) -> None:
        self._misses = misses
        self._escapes = Escapes(finder, problem.gaps)
        self.released = MissesAfterRelease(finder, misses, self._escapes, problem.switches_off)

    @staticmethod
    def of(problem: Problem, finder: AttractorFinder, *, block: bool = False) -> "Verifier":
        """Return the verifier of holds that force the problem's target, or `block` it."""
        return Verifier(problem, finder, Misses(finder, problem.unwanted(block=block)))

    def counterexample(
        self, held: Collection[int], duration: Duration = "permanent", starts: Starts | None = None
    ) -> Counterexample | None:
        """Return why a hold fails, or None if it is proven to work. May raise `Unproven`.

        Without `starts`, every state is a start. An instant hold needs them.
        """
        unwanted: Unwanted = self.released if duration == "temporary" else self._misses
        if duration == "instant":
            assert starts is not None
            escape = self._escapes.find(starts, held, (), unwanted)
            if escape is None:
                return None
            return Counterexample(escape.conditions()._replace(blockers=frozenset()), None, escape)
        if starts is None:
            evidence = unwanted.find(held)
            return evidence and Counterexample(evidence.lemma, evidence)
        escape = self._escapes.find(starts, held, held, unwanted)
        return escape and Counterexample(escape.conditions(), None, escape)
