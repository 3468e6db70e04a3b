"""The ladders against the multi-valued dynamics, which are worked out here from tables."""

import random
from itertools import combinations_with_replacement, product

import networkx
import pytest
from formats.samples import (
    WRITTEN,
    apply,
    compare,
    ginml,
    refusal,
    sbml,
    species,
    states,
    transition,
)

import motifctl
from motifctl import dumps, loads


class Model:
    """Three nodes. Each is an input, or has a table from its regulators' levels to a level."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.tops = dict(zip("pqr", rng.choice([(2, 2, 1), (3, 1, 1), (1, 3, 2)]), strict=True))
        self.tables = {}
        for node, top in self.tops.items():
            if rng.random() < 0.8:
                sources = rng.sample("pqr", rng.choice([1, 2]))
                rows = product(*(range(self.tops[one] + 1) for one in sources))
                self.tables[node] = sources, {row: rng.randint(0, top) for row in rows}
        self.states = list(product(*(range(top + 1) for top in self.tops.values())))

    def successors(self, state):
        for at, node in enumerate("pqr"):
            if node in self.tables:
                sources, rows = self.tables[node]
                gap = rows[tuple(state["pqr".index(one)] for one in sources)] - state[at]
                if gap:
                    yield (*state[:at], state[at] + (1 if gap > 0 else -1), *state[at + 1 :])

    def space(self, intervals):
        return frozenset(
            (node if rung == 1 else f"{node}_{rung}", int(rung <= low))
            for (node, top), (low, high) in zip(self.tops.items(), intervals, strict=True)
            for rung in range(1, top + 1)
            if not low < rung <= high
        )

    def encode(self, state):
        return self.space([(level, level) for level in state])

    def attractors(self):
        found = attractors({state: list(self.successors(state)) for state in self.states})
        return {frozenset(map(self.encode, one)) for one in found}

    def trap_spaces(self):
        spans = [combinations_with_replacement(range(top + 1), 2) for top in self.tops.values()]
        for box in product(*spans):
            inside = set(product(*(range(low, high + 1) for low, high in box)))
            if all(inside.issuperset(self.successors(state)) for state in inside):
                yield self.space(box)

    def sbml(self):
        def terms(sources, rows):
            for row, level in rows.items():
                tests = [compare("eq", *pair) for pair in zip(sources, row, strict=True)]
                if level != 1:
                    yield level, apply("and", *tests)

        return sbml(
            [species(node, maxLevel=top) for node, top in self.tops.items()],
            *(transition(node, terms(*one), default=1) for node, one in self.tables.items()),
        )

    def ginml(self):
        parts = []
        for node, top in self.tops.items():
            sources, rows = self.tables.get(node, ([], {}))
            parts.append(f'<node id="{node}" maxvalue="{top}" input="{not rows}">')
            for row, level in rows.items():
                ids = [f"{u}:{node}:{k}" for u, k in zip(sources, row, strict=True) if k]
                parts.append(f'<parameter idActiveInteractions="{" ".join(ids)}" val="{level}"/>')
            parts.append("</node>")
            for u in sources:
                effects = " ".join(f"{k + 1}:unknown" for k in range(self.tops[u]))
                parts.append(f'<edge id="{u}:{node}" from="{u}" to="{node}" effects="{effects}"/>')
        return ginml(*parts)


def attractors(successors):
    return networkx.attracting_components(networkx.DiGraph(successors))


def state_graph(network):
    return {
        frozenset(state.items()): {
            frozenset((state | {node: 1 - state[node]}).items())
            for node, rule in network.rules.items()
            if rule.evaluate(state) != state[node]
        }
        for state in states(network.nodes)
    }


def trap_spaces(network):
    graph = state_graph(network)
    for values in product((0, 1, None), repeat=len(network.nodes)):
        space = frozenset(one for one in zip(network.nodes, values, strict=True) if None not in one)
        if all(space <= after for state in graph if space <= state for after in graph[state]):
            yield space


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("format", ["sbml", "ginml"])
def test_ladders_have_the_multi_valued_dynamics(format, seed):
    model = Model(seed)
    network = loads(getattr(model, format)())
    graph = state_graph(network)
    assert len(network.notes) == 1 and "Multi-valued" in network.notes[0]
    assert set(map(frozenset, attractors(graph))) == model.attractors()
    if any(node in network.constants for one in network.levels.values() for node in one.nodes):
        return  # the rungs of a constant move all at once
    assert set(trap_spaces(network)) == set(model.trap_spaces())
    for state in model.states:
        assert graph[model.encode(state)] == set(map(model.encode, model.successors(state)))


@pytest.mark.parametrize("seed", range(25))
def test_the_solver_finds_the_multi_valued_minimal_trap_spaces(seed):
    model = Model(seed)
    every = set(model.trap_spaces())
    found = motifctl.trap_spaces(loads(model.sbml())).spaces
    assert {frozenset(one.items()) for one in found} == {
        space for space in every if not any(space < other for other in every)
    }


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("format", WRITTEN)
def test_levels_survive_conversion(format, seed):
    model = Model(seed)
    free = loads(model.sbml())
    for network in (free, free.hold("p=1"), free.hold(inputs=1)):
        copy = loads(dumps(network, format))
        ladders = [{name: one.nodes for name, one in x.levels.items()} for x in (network, copy)]
        assert ladders[0] == ladders[1]
        before, after = (set(map(frozenset, attractors(state_graph(x)))) for x in (network, copy))
        assert before == after
    assert loads(dumps(free, format)).levels == free.levels


def test_a_hold_covers_the_levels_that_it_implies():
    network = loads(sbml([species("x", maxLevel=3), species("x_2")]))
    assert network.levels["x"].nodes == ("x", "x_2_v2", "x_3")
    assert network.hold("x_3=1").constants == {"x": 1, "x_2_v2": 1, "x_3": 1}
    assert network.hold("x=0").constants == {"x": 0, "x_2_v2": 0, "x_3": 0}


def test_a_stale_comment_on_levels_is_refused():
    text = dumps(loads(sbml([species("x", maxLevel=2)])))
    assert "2:1: this comment does not fit" in refusal(text.replace('"x_2"', '"gone"'))
