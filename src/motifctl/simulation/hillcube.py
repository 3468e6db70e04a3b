"""The HillCube of each rule: its multilinear extension, as a decision diagram."""

from motifctl.model.network import Network
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError
from motifctl.simulation.decision import Decision, decide

EFFORT = 1_500_000


def hillcube(network: Network, node: str, budget: Budget) -> Decision:
    """Return the diagram of a node's rule, or raise `InputError` if it is too large."""
    rule = network.rules[node]
    budget.report(f"translating the rule of {node}")
    decision = decide(rule, EFFORT, budget)
    if decision is None:
        raise InputError(
            f"the rule of {node}, with {len(rule.regulators):,} regulators, is too tangled for"
            f" the ODE: its decision diagram takes over {EFFORT:,} steps to build."
            f" Set {node} to a constant, or split its rule"
        )
    return decision
