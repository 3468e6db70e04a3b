"""Percolation by putting fixed nodes into the parsed rules. It needs no prime implicants."""

from collections.abc import Mapping

from motifctl.model.network import Network
from motifctl.model.rule import Rule
from motifctl.model.space import Space
from motifctl.model.target import substituted
from motifctl.model.truth_tables import always, table_of
from motifctl.runtime.budget import Budget

MOST_REGULATORS = 20


def reduce_network(
    network: Network, space: Mapping[str, int], budget: Budget
) -> tuple[Space, Network]:
    """Return the percolation of the held `space`, and the network of the nodes left free.

    A rule with over `MOST_REGULATORS` free regulators is too wide for a truth table, so it
    counts as constant only if substitution alone makes it so.
    """
    fixed = dict(space)
    rules = {node: rule for node, rule in network.rules.items() if node not in fixed}
    regulated: dict[str, list[str]] = {node: [] for node in network.nodes}
    for node, rule in rules.items():
        for regulator in rule.regulators:
            regulated[regulator].append(node)

    # Truth tables cost far more than substitution, so they wait until that has nothing to do.
    stale, untested = set(rules), set[str]()
    while stale or untested:
        budget.check()
        if stale:
            node = stale.pop()
            rules[node] = substituted(rules[node], fixed)
            value = rules[node].value
            untested.add(node)
        else:
            node = untested.pop()
            value = _hidden_constant(rules[node], budget)
        if value is not None:
            fixed[node] = value
            del rules[node]
            untested.discard(node)
            stale.update(other for other in regulated[node] if other in rules)
    return dict(sorted(fixed.items())), Network(rules, network.name)


def _hidden_constant(rule: Rule, budget: Budget) -> int | None:
    width = len(rule.regulators)
    if width > MOST_REGULATORS:
        return None
    return {0: 0, always(width): 1}.get(table_of(rule, budget))
