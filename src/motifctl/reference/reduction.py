"""A network as the prime implicants of its rules, and its reduction (Text S2 A.3)."""

from collections.abc import Mapping, Sequence
from functools import reduce
from operator import or_
from typing import TypeAlias

from motifctl.model.network import Network
from motifctl.model.rule import Rule
from motifctl.model.space import Space
from motifctl.model.truth_tables import always, table_of
from motifctl.reference.primes import MOST_PRIMES, TooManyPrimes, prime_implicants
from motifctl.reference.substitution import MOST_REGULATORS, reduce_network
from motifctl.reference.terms import (
    Term,
    complement,
    contains_any,
    minimal,
    node_state,
    position_of,
    states_of,
    value_of,
)
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError

# For each state of a free node, the prime implicants that lead to it.
Primes: TypeAlias = Mapping[Term, Sequence[Term]]


class RuleTooWide(InputError):
    """The cycle method cannot write a rule as prime implicants."""

    def __init__(self, node: str, excess: str) -> None:
        self.reason = f"the rule of {node} is too wide for the cycle method, as it has {excess}"
        super().__init__(f"{self.reason}; use the engine asp or sat")


class PrimeNetwork:
    """A network in which each node state has the list of prime implicants that lead to it.

    The constants are percolated first. Terms speak only of the nodes that are still `free` then,
    so the empty term, 0, is the root of the succession diagram.
    """

    def __init__(self, network: Network, budget: Budget) -> None:
        self.constants, self.free = reduce_network(network, {}, budget)
        self.budget = budget
        for node, rule in self.free.rules.items():
            if (width := len(rule.regulators)) > MOST_REGULATORS:
                raise RuleTooWide(node, f"{width} free regulators (at most {MOST_REGULATORS})")

        self._primes: dict[Term, list[Term]] = {}
        for node, rule in self.free.rules.items():
            budget.report(f"prime implicants of {node}")
            try:
                self._add_rule(node, rule)
            except TooManyPrimes:
                raise RuleTooWide(node, f"over {MOST_PRIMES:,} prime implicants") from None

        self._named = {state: reduce(or_, terms) for state, terms in self._primes.items()}
        self._helped: dict[Term, list[Term]] = {state: [] for state in self._primes}
        for state, named in self._named.items():
            for helper in states_of(named):
                self._helped[helper].append(state)
        self._reduced: dict[tuple[Term, Term, Term], list[Term]] = {}

    def term(self, space: Mapping[str, int]) -> Term:
        """Return the states that `space` gives to free nodes."""
        index = self.free.index
        return sum(node_state(index[node], space[node]) for node in space if node in index)

    def states(self, term: Term) -> Space:
        """Return the states of a term by name."""
        return {self.free.nodes[position_of(state)]: value_of(state) for state in states_of(term)}

    def space(self, term: Term) -> Space:
        """Return the states of a term together with the constants."""
        return dict(sorted((self.constants | self.states(term)).items()))

    def percolate(self, space: Term, held: Term) -> Term:
        """Return all that is fixed once `held` is added to the percolated `space`."""
        space |= held
        news = list(states_of(held))
        for new in news:
            for state in self._helped[new]:
                is_free = not (state | complement(state)) & space
                if is_free and contains_any(space, self._primes[state]):
                    space |= state
                    news.append(state)
        return space

    def reduced(self, space: Term) -> Primes:
        """Return the prime implicants of the rules that the percolated `space` leaves."""
        opposite = complement(space)
        fixed = space | opposite
        primes = {}
        for state, terms in self._primes.items():
            if not state & fixed:
                self.budget.check()
                key = state, self._named[state] & space, self._named[state] & opposite
                if key not in self._reduced:
                    possible = (term & ~space for term in terms if not term & opposite)
                    self._reduced[key] = minimal(possible, self.budget)
                primes[state] = self._reduced[key]
        return primes

    def _add_rule(self, node: str, rule: Rule) -> None:
        index = self.free.index
        width = len(rule.regulators)
        renamed = {
            node_state(position, value): node_state(index[regulator], value)
            for position, regulator in enumerate(rule.regulators)
            for value in (0, 1)
        }
        on = table_of(rule, self.budget)
        for value, table in enumerate((on ^ always(width), on)):
            self._primes[node_state(index[node], value)] = sorted(
                sum(renamed[state] for state in states_of(term))
                for term in prime_implicants(table, width, self.budget)
            )
