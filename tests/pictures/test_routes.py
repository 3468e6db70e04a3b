from xml.etree import ElementTree

import networkx
import pytest
from networks import network

from motifctl import Budget, Stop, draw_routes, route
from motifctl.model.space import format_space


def words(picture):
    lines = ElementTree.fromstring(picture.svg).findall(".//{*}text")
    return " ".join(line.text.replace("\xa0", " ") for line in lines)


@pytest.mark.parametrize("duration", ["temporary", "instant"])
def test_the_paths_of_the_picture_are_the_routes(duration, tmp_path):
    model = network("a, !b / b, !a / c, !d / d, !c")
    found = route(model, "attractor:1", "a=1,c=1", duration=duration, max_size=2)
    draw_routes(model, found, tmp_path / "r.graphml")
    graph = networkx.read_graphml(tmp_path / "r.graphml")
    goals = [node for node in graph if node.startswith("goal")]
    drawn = set()
    for path in networkx.all_simple_edge_paths(graph, "start", goals):
        chains = [()]
        for edge in path:
            holds = graph.edges[edge]["holds"].split("; ")
            chains = [(*chain, hold) for chain in chains for hold in holds]
        drawn.update(chains)
    assert drawn == {tuple(format_space(step.hold) for step in chain) for chain in found.routes}
    assert max(map(len, drawn)) == 2


@pytest.mark.parametrize(
    ("target", "sentence"), [("a=0", "Nothing need be held"), ("k=0", "There is no route")]
)
def test_an_answer_without_steps_is_put_in_words(target, sentence):
    model = network("a, a / k, 1")
    assert sentence in words(draw_routes(model, route(model, "attractor:1", target)))


def test_without_time_nothing_is_drawn(tmp_path):
    model = network("a, !b / b, !a")
    found = route(model, "attractor:1", "a=1", budget=Budget(0))
    assert draw_routes(model, found, tmp_path / "r.svg").stopped is Stop.TIME
    assert not list(tmp_path.iterdir())
