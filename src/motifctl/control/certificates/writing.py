"""Writing a certificate: which questions can have one, and what goes into its file."""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from motifctl.control.certificates import checker
from motifctl.control.certificates.prover import Json, Prover
from motifctl.control.certificates.texts import WrittenRules, target_text
from motifctl.control.parts import Parts, smaller_holds, union
from motifctl.control.question import Criterion, Question
from motifctl.formats.files import FilePath, check_output, replacing
from motifctl.model.space import Space
from motifctl.model.target import Target
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import Result, gravest
from motifctl.runtime.workspace import Workspace

R = TypeVar("R", bound=Result)

# The features of a question that a certificate can speak of. Any other one is refused.
_IN_SCOPE = {"edges", "drugs", "hold", "max_size", "costs"}
_SCOPE = (
    "a certificate is for permanent holds that force node states or a formula, from every state, "
    "in every setting and under asynchronous updating, so it does not go with {}"
)
_NOT_COMPLETE = "It does not show that the list of sets is complete."
_FRAME = 200  # bytes for the keys and brackets of the file

_encode = json.JSONEncoder(separators=(",", ":")).encode


class CertificateFile:
    """The file that is to certify an answer. Make it before the search, as it may refuse.

    The search should keep to `search_budget`, which leaves time for the proofs.
    """

    def __init__(self, path: FilePath, question: Question, budget: Budget | None) -> None:
        require_in_scope(question)
        check_output(path, "a certificate")
        self._path, self._budget = path, budget or Budget()
        self._rules = WrittenRules(question.network)
        self.search_budget = self._budget.share(tuning.SEARCH_SHARE)

    def added_to(
        self, result: R, question: Question, sets: Sequence[Parts]
    ) -> tuple[R, list[bool]]:
        """Write the file. Return the result with notes on it, and whether it has each set."""
        draft = _Draft(self._rules, question.target, sets)
        with Stoppable() as work:
            draft.fill(self._budget)
        stopped = gravest([result.stopped, work.stopped])
        if stopped and not draft.entries:
            note = f"{self._path} is not written, as nothing is certified yet."
        else:
            with replacing(self._path) as temporary:
                temporary.write_bytes(draft.text().encode())
            note = f"The certificate in {self._path} {draft.summary()} {_NOT_COMPLETE}"
        certified = [at in draft.entries for at in range(len(sets))]
        return replace(result, stopped=stopped, notes=(*result.notes, note)), certified


def require_in_scope(question: Question) -> None:
    """Raise `InputError` unless a certificate can state what a question asks."""
    others = [words for name, words in question.features().items() if name not in _IN_SCOPE]
    others += ["blocking"] * question.criterion.block
    others += [
        "an oscillating target" for one in question.target.numbered if one.kind != "attractor"
    ]
    others += ["these options"] * (question.criterion != Criterion())
    if others:
        raise InputError(_SCOPE.format(others[0]))


class _Draft:
    """What a certificate has so far, as JSON texts. It never outgrows what the checker reads.

    `entries` has the hold, the proof and the parts of each set that is proven, by its position.
    """

    def __init__(self, rules: WrittenRules, target: Target, sets: Sequence[Parts]) -> None:
        self.entries: dict[int, list[str]] = {}
        self._rules, self._target, self._sets = rules, target, sets
        self._holds = [union(parts.values()) for parts in sets]
        self._has_parts = any(
            list(map(len, parts.values())) != [1] * len(hold)
            for parts, hold in zip(sets, self._holds, strict=True)
        )
        self._failures: dict[str, str] = {}
        self._minimal: set[int] = set()
        self._head = {
            "format": _encode(checker.FORMAT),
            "target": _encode(target_text(target)),
            "rules": json.dumps(rules.texts, indent=0),
        }
        self._room = checker.MOST_BYTES - _FRAME - sum(map(len, self._head.values()))

    def fill(self, budget: Budget) -> None:
        """Prove the sets and refute their smaller parts: first quickly, and then by all means."""
        if not self._sets:
            return
        prover = Prover(self._rules, self._target, self._holds, Workspace(budget, is_patient=True))
        for quickly in (True, False):
            for at, hold in enumerate(self._holds):
                budget.report(f"certificate: {len(self.entries):,} of {len(self._sets):,} sets")
                if at not in self.entries and (proof := prover.works(hold, quickly=quickly)):
                    parts = self._sets[at] if self._has_parts else None
                    if self._has_room(lines := list(map(_encode, (hold, proof, parts)))):
                        self.entries[at] = lines
            self._show_minimal(partial(prover.fails, quickly=quickly), budget)

    def text(self) -> str:
        """Return the whole file, with a line for each rule, set and proof."""
        members = dict(self._head)
        for place, key in enumerate(("sets", "proofs", "parts")):
            members[key] = _list(self.entries[at][place] for at in sorted(self.entries))
        members["parts"] = members["parts"] if self._has_parts else "null"
        members["failures"] = _list(self._failures.values())
        return "{" + ",\n".join(f'"{key}": {value}' for key, value in members.items()) + "}\n"

    def summary(self) -> str:
        """Say what the file proves."""
        count, total, minimal = len(self.entries), len(self._sets), len(self._minimal)
        if not count:
            return "has no set, and so proves nothing."
        if total == 1:
            smaller = ", and that no smaller part of it does" * minimal
            return f"proves that the set works while it is held{smaller}."
        every = "both sets" if total == 2 else f"all {total:,} sets"
        some = f"{count:,} of the {total:,} sets" if count < total else every
        shown = f", and that {minimal:,} of them {'is' if minimal == 1 else 'are'} minimal"
        return f"proves that {some} work while held{shown if minimal else ''}."

    def _show_minimal(self, fails: Callable[[Space], Json | None], budget: Budget) -> None:
        tried = set()

        def is_refuted(hold: Space) -> bool:
            if (key := _encode(hold)) not in self._failures and key not in tried:
                tried.add(key)
                proof = fails(hold)
                if proof and self._has_room([line := _encode({"hold": hold, "proof": proof})]):
                    self._failures[key] = line
            return key in self._failures

        for at in sorted(self.entries.keys() - self._minimal):
            budget.report(f"certificate: {len(self._minimal):,} sets shown minimal")
            is_small = len(self._sets[at]) <= tuning.MOST_PARTS_SHOWN_MINIMAL
            if is_small and all(map(is_refuted, smaller_holds(self._sets[at]))):
                self._minimal.add(at)

    def _has_room(self, lines: list[str]) -> bool:
        """Take the room for some lines, if there is enough."""
        size = sum(len(line) + 2 for line in lines)
        if fits := size <= self._room:
            self._room -= size
        return fits


def _list(lines: Iterable[str]) -> str:
    return "[" + ",".join(f"\n{line}" for line in lines) + "]"
