"""The definitions, by exhaustive search over small networks. Spaces are frozensets of states."""

from functools import cache
from itertools import combinations, product

from motifctl.reference.state_graph import StateGraph


def as_set(spaces):
    """Return spaces in comparable form, refusing duplicates."""
    frozen = [frozenset(dict(space).items()) for space in spaces]
    assert len(frozen) == len(set(frozen))
    return set(frozen)


def minimal(family):
    return {one for one in family if not any(other < one for other in family)}


def subsets(items, most=None):
    items = sorted(items)
    for size in range(len(items) + 1 if most is None else most + 1):
        yield from map(frozenset, combinations(items, size))


def spaces_over(nodes):
    for values in product((None, 0, 1), repeat=len(nodes)):
        yield frozenset((n, v) for n, v in zip(nodes, values, strict=True) if v is not None)


class Brute:
    def __init__(self, network):
        self.network = network
        self.nodes = network.nodes
        states = [
            dict(zip(self.nodes, values, strict=True))
            for values in product((0, 1), repeat=len(self.nodes))
        ]

        def mask(test):
            return sum(1 << index for index, state in enumerate(states) if test(state))

        self.everything = (1 << len(states)) - 1
        self.states_with, self.rule_gives = {}, {}
        for node, rule in network.rules.items():
            on, true = mask(lambda state, node=node: state[node]), mask(rule.evaluate)
            self.states_with[node, 1], self.states_with[node, 0] = on, self.everything ^ on
            self.rule_gives[node, 1], self.rule_gives[node, 0] = true, self.everything ^ true
        self.motifs = cache(self.motifs)
        self.graph = StateGraph(network)
        self.attractors = self.graph.attractors()

    def supported(self, space):
        """The node states that the rules give in every state of a space."""
        inside = self.everything
        for state in space:
            inside &= self.states_with[state]
        return {state for state, mask in self.rule_gives.items() if not inside & ~mask}

    def percolate(self, space):
        while new := {(n, v) for n, v in self.supported(space) if n not in dict(space)}:
            space |= new
        return frozenset(space)

    def traps(self):
        return {space for space in spaces_over(self.nodes) if space <= self.supported(space)}

    def motifs(self, space):
        free = [node for node in self.nodes if node not in dict(space)]
        return minimal({m for m in spaces_over(free) if m and m <= self.supported(space | m)})

    def diagram(self):
        nodes, edges = [self.percolate(frozenset())], set()
        for space in nodes:
            for motif in self.motifs(space):
                child = self.percolate(space | motif)
                edges.add((space, child, motif))
                if child not in nodes:
                    nodes.append(child)
        return nodes, edges

    def sequences(self, space=None):
        """Each path to a leaf, as (node, motif) pairs and the leaf."""
        space = self.percolate(frozenset()) if space is None else space
        if not self.motifs(space):
            yield [], space
        for motif in self.motifs(space):
            for rest, leaf in self.sequences(self.percolate(space | motif)):
                yield [(space, motif), *rest], leaf

    def drivers(self, space, motif):
        return minimal({part for part in subsets(motif) if motif <= self.percolate(space | part)})

    def fates(self, space, target):
        """Whether each attractor inside a space meets the target."""
        return [one.meets(target) for one in self.attractors if space <= one.fixed.items()]

    def motif_control(self, target):
        @cache
        def onward(space):
            if all(self.fates(space, target)):
                return {frozenset()}
            return minimal(
                {
                    driver | rest
                    for motif in self.motifs(space)
                    for rest in onward(self.percolate(space | motif))
                    for driver in self.drivers(space, motif)
                }
            )

        return onward(self.percolate(frozenset()))

    def blocking(self, target):
        upstream = self.network.upstream(target).nodes
        return {
            frozenset({(node, 1 - value)})
            for _, child, motif in self.diagram()[1]
            if any(self.fates(child, target))
            for node, value in motif
            if node in upstream
        }

    def verdict(self, hold, target):
        held = StateGraph(self.network.hold(dict(hold))).attractors()
        released = self.graph.reachable_attractors([state for one in held for state in one])
        return all(one.meets(target) for one in held), all(one.meets(target) for one in released)
