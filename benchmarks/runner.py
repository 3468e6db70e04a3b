"""Putting queries to tools."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from benchmarks import models
from benchmarks.checkout import Checkout
from benchmarks.harness import Caps, Measurement, measure
from benchmarks.query import Query, Readout
from benchmarks.store import Store

OURS = "motifctl"
CHECKOUT = "checkout"

_GRACE_SECONDS = 2
_COMPILING_SECONDS = 600


class Reuse(Enum):
    """When a peer's stored measurement stands in for a run. Ours is always measured anew."""

    NEVER = auto()
    IF_STORED = auto()
    ONLY = auto()


@dataclass(frozen=True)
class Row:
    """A query, with the measurement of each tool that it was put to."""

    query: Query
    found: dict[str, Measurement]

    @property
    def comparable(self) -> bool:
        """Whether we have an answer, and a peer's or a known one to compare it with."""
        solved = {name for name, found in self.found.items() if found.solved}
        return OURS in solved and (len(solved) > 1 or self.query.expected is not None)


@cache
def _compile_once() -> None:
    """Compile in a child, so that no measurement includes it."""
    compile_loops = import_module(f"benchmarks.tools.{OURS}").compile_loops
    measure(compile_loops, Caps(seconds=_COMPILING_SECONDS), repeats=1)


class Tool:
    """A module of `tools/` with its stored measurements."""

    def __init__(self, name: str, *, checkout: Path | None = None, repeats: int = 3) -> None:
        """The tool named `CHECKOUT` is the motifctl in the folder `checkout`."""
        self.name, self._repeats = name, repeats
        if name == CHECKOUT:
            self._module = Checkout(checkout)
            self.version = self._module.version
        else:
            self._module = import_module(f"benchmarks.tools.{name}")
            self.version = getattr(self._module, "VERSION", "") or version(
                self._module.DISTRIBUTION
            )
        if name == OURS:
            _compile_once()
        self._stores: dict[str, Store] = {}
        self._tiny = models.warm_up_model()

    def answer(self, query: Query, caps: Caps, reuse: Reuse) -> Measurement | None:
        """Return a stored or a new measurement, or None if `reuse` allows neither."""
        function = getattr(self._module, query.question)
        store = self._store(function.__name__)
        if self.name == OURS:
            caps = replace(caps, grace=_GRACE_SECONDS)
        elif reuse != Reuse.NEVER:
            stored = store.find(query, caps)
            if stored is not None or reuse == Reuse.ONLY:
                return stored
        found = self._measure(function, query, caps)
        store.add(query, caps, found)
        return found

    def _measure(
        self, function: Callable[[Query], Readout], query: Query, caps: Caps
    ) -> Measurement:
        rehearsal = replace(query, path=self._tiny, target={"a": 1}, forbid=())
        if query.unknown:
            rehearsal = replace(rehearsal, unknown=("a", "b"))
        if query.variants:
            rehearsal = replace(rehearsal, variants=models.seeded_variants(self._tiny, 8, 0))
        if query.start is not None:
            point = models.WARM_UP_FIXED_POINT
            rehearsal = replace(rehearsal, start=point, target=point)

        def warm_up() -> None:
            if hasattr(self._module, "start_solvers"):
                self._module.start_solvers(rehearsal)
            function(rehearsal)

        found = measure(
            lambda: function(query),
            caps,
            warm_up=warm_up,
            digest=lambda readout: readout(),
            repeats=self._repeats,
        )
        if found.solved and "seconds" in found.answer:  # a tool that has timed itself
            return replace(found, seconds=found.answer.pop("seconds"))
        return found

    def _store(self, question: str) -> Store:
        if question not in self._stores:
            path = models.RESULTS / f"{question}-{self.name}-{self.version}.jsonl"
            self._stores[question] = Store(path)
        return self._stores[question]
