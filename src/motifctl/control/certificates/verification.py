"""The public `verify`: run the checker on a certificate, and compare what it says with a model."""

from contextlib import suppress
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path
from typing import Any, Unpack

from motifctl.control.certificates import checker
from motifctl.control.certificates.texts import first_other_rule
from motifctl.formats.analysis import analysis
from motifctl.formats.files import FilePath, blaming, replacing
from motifctl.model.network import Network
from motifctl.model.options import DrugOptions
from motifctl.model.space import Space
from motifctl.model.syntax import shown
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import OPTIONAL, Result

_SAME = "it must be read with the same --set, --mutant and --inputs"
_UNKNOWN_DRUGS = (
    "The file groups some holds into drugs. Give the same --drugs to have it confirmed that a set "
    "of them is minimal."
)


@dataclass(frozen=True, kw_only=True)
class Verification(Result):
    """Whether a certificate is `valid` for a model, or None if the check was cut short.

    If it is, its rules are the model's, and each of `sets` forces the `target` while it is held.
    `minimal` has True for each set of which the file also proves that no smaller part works, and
    None for the others. If it is not valid, `reason` says why, and no set is listed.
    A verification is true if it is valid.
    """

    valid: bool | None
    minimal: list[bool | None] = field(default_factory=list)
    target: str | None = None
    sets: list[Space] = field(default_factory=list)
    reason: str | None = field(default=None, metadata=OPTIONAL)

    @property
    def failed(self) -> bool:
        """Whether the certificate is refused."""
        return self.valid is False

    def __bool__(self) -> bool:
        return bool(self.valid)


@analysis
def verify(
    network: Network,
    certificate: FilePath,
    *,
    budget: Budget | None = None,
    **options: Unpack[DrugOptions],
) -> Verification:
    """Check the proofs in a file that `check` or `control_sets` has written, and its rules.

    No search is repeated. A damaged file is not valid; only one that cannot be opened raises
    `InputError`. The `drugs` are needed only to confirm that a set of drugs is minimal.
    """
    budget = budget or Budget()
    with blaming(certificate), Path(certificate).open("rb") as file:
        data = file.read(checker.MOST_BYTES + 1)
    try:
        with Stoppable() as work:
            budget.report("checking the proofs")
            content = checker.load(data)
            minimal = checker.check(content, budget.check)
            _compare(network, content, budget)
    except checker.Refused as refusal:
        return Verification(valid=False, reason=str(refusal))
    if work.stopped:
        return Verification(valid=None, stopped=work.stopped)
    known = [
        all(_is_part(network, *part) for part in parts.items())
        for parts in content["parts"] or [{}] * len(minimal)
    ]
    return Verification(
        valid=True,
        minimal=[all(both) or None for both in zip(minimal, known, strict=True)],
        target=content["target"],
        sets=content["sets"],
        notes=() if all(known) else (_UNKNOWN_DRUGS,),
    )


def save_checker(path: FilePath) -> None:
    """Write the checker of certificates: one Python file that needs nothing installed."""
    with replacing(path) as temporary:
        temporary.write_bytes((files(__package__) / "checker.py").read_bytes())


def _compare(network: Network, content: dict[str, Any], budget: Budget) -> None:
    """Raise `Refused` unless the rules are the model's, and each set is a hold that it allows."""
    texts = content["rules"]
    for node in sorted(texts.keys() ^ network.rules.keys()):
        owner = "certificate" if node in texts else "model"
        raise checker.Refused(f"only the {owner} has the node {shown(node)}")
    if (node := first_other_rule(network, texts, budget)) is not None:
        raise checker.Refused(f"the rule of {shown(node)} is not the model's: {_SAME}")
    for number, hold in enumerate(content["sets"], 1):
        with suppress(InputError):
            if network.intervention(hold) == hold:
                continue
        raise checker.Refused(
            f"set {number} cannot be held in this model: it touches a mutation, names an edge "
            "that is not there, or lacks a level that it implies"
        )


def _is_part(network: Network, name: str, part: Space) -> bool:
    """Whether the model itself takes these states as one part of a hold."""
    is_named = name in network.drugs or name in network.perturbations
    return (is_named and network.named_hold(name) == part) or any(
        network.implied(*state) == part for state in part.items()
    )
