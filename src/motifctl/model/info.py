"""The summary of a network."""

from dataclasses import dataclass, field

from motifctl.model.space import Space
from motifctl.runtime.result import OPTIONAL, Result


@dataclass(frozen=True, kw_only=True)
class Info(Result):
    """A network's nodes, the number of its edges, and its inputs, constants and phenotypes.

    `phenotypes` are those that consist of node states; the others are in `formula_phenotypes`.
    `idle` holds each (regulator, node) where the rule names a regulator that has no effect.
    `perturbations` and `starts` are the mutants and start states saved in a GINsim archive.
    `drugs` has what each drug holds.
    The rules of the nodes `unknown` are not fully known, and have so many `completions`.
    """

    name: str
    nodes: list[str]
    edges: int
    inputs: list[str]
    constants: Space
    phenotypes: dict[str, Space]
    formula_phenotypes: dict[str, str] = field(default_factory=dict)
    idle: list[tuple[str, str]] = field(default_factory=list)
    perturbations: dict[str, Space] = field(default_factory=dict)
    starts: dict[str, Space] = field(default_factory=dict)
    drugs: dict[str, Space] | None = field(default=None, metadata=OPTIONAL)
    unknown: list[str] = field(default_factory=list)
    completions: int = 1
