from xml.etree import ElementTree

import networkx
import pygraphviz
import pytest
from networks import network, random_network

from motifctl import Budget, InputError, Stop, draw, from_rules, load, succession_diagram
from motifctl.views.drawing.wiring import MOST_EDGES, MOST_NODES


def texts(svg):
    root = ElementTree.fromstring(svg)
    return [one.text.replace("\xa0", " ") for one in root.findall(".//{*}text")]


def graphml(model, tmp_path, **options):
    draw(model, tmp_path / "graph.graphml", **options)
    return networkx.read_graphml(tmp_path / "graph.graphml")


def ring_with_tail(length):
    rules = {f"t{at}": f"t{at - 1}" for at in range(1, length)} | {"t0": "x"}
    return from_rules(rules | {"x": "y", "y": "x"}, phenotypes={"late": {f"t{length - 1}": 1}})


@pytest.mark.parametrize(
    "name, start",
    [
        ("a.svg", b"<?xml"),
        ("a.PNG", b"\x89PNG"),
        ("a.pdf", b"%PDF"),
        ("a.dot", b"digraph"),
        ("a.graphml", b"<?xml"),
    ],
)
def test_the_extension_chooses_the_format(cli, tmp_path, name, start):
    outcome = cli("draw", "switch", "-o", tmp_path / name, "--json")
    assert (outcome.status, outcome.err) == (0, "")
    assert outcome.json["complete"] and outcome.json["nodes"] == len(load("switch").nodes)
    assert (tmp_path / name).read_bytes().startswith(start)
    assert [one.name for one in tmp_path.iterdir()] == [name]


def test_heads_show_the_true_sign(tmp_path):
    model = network("y, a & !b & ((c & !d) | (!c & d)) & (e | !e) & (f | (!f & a & !a))")
    draw(model, tmp_path / "a.dot")
    graph = pygraphviz.AGraph(str(tmp_path / "a.dot"))
    heads = {edge[0]: edge.attr["arrowhead"] for edge in graph.edges()}
    assert [heads[node] for node in "abcdef"] == [
        "normal",
        "tee",
        "odiamond",
        "odiamond",
        "none",
        "normal",
    ]


def test_opposite_edges_keep_both_heads():
    svg = ElementTree.fromstring(draw(network("a, !b / b, a")).svg)
    (edge,) = svg.findall(".//{*}g[@class='edge']")
    corners = sorted(len(one.get("points").split()) for one in edge.findall("{*}polygon"))
    assert corners == [4, 5]  # a closed triangle and a closed bar


def test_graphml_has_columns_and_places(tmp_path):
    model = load("tlgl")
    graph = graphml(model, tmp_path)
    assert sorted(graph.edges) == sorted(model.edges)
    assert graph.edges["S1P", "Ceramide"]["interaction"] == "inhibits"
    assert graph.edges["S1P", "Ceramide"]["sign"] == -1
    assert graph.nodes["S1P"]["motifs"] == "M4, M5, M6"
    assert graph.nodes["Stimuli"]["label"] == "Stimuli=1"
    assert len({(one["x"], one["y"]) for one in graph.nodes.values()}) == 60


def test_motifs_that_share_nodes_share_a_colour(tmp_path):
    draw(load("tlgl"), tmp_path / "a.dot")
    graph, groups = pygraphviz.AGraph(str(tmp_path / "a.dot")), {}
    for node in graph.nodes():
        groups.setdefault(node.attr["fillcolor"], set()).add(str(node))
    assert {"S1P", "PDGFR", "SPHK1", "Ceramide", "Fas", "sFas"} in groups.values()
    assert {"TBET"} in groups.values() and {"P2"} in groups.values()


@pytest.mark.parametrize("name", ["tlgl", "th"])
def test_no_labels_overlap(name):
    boxes = []
    for node in ElementTree.fromstring(draw(load(name)).svg).findall(".//{*}g[@class='node']"):
        outline = node[1].get("d") or node[1].get("points")
        points = outline.replace("M", "").replace("C", " ").split()
        xs, ys = zip(*(map(float, point.split(",")) for point in points), strict=True)
        box = min(xs), max(xs), min(ys), max(ys)
        assert not any(
            a < box[1] and box[0] < b and c < box[3] and box[2] < d for a, b, c, d in boxes
        )
        boxes.append(box)
    assert len(boxes) == len(load(name).nodes)


@pytest.mark.parametrize("seed", range(12))
def test_the_expanded_network_computes_the_rules(seed, tmp_path):
    model = random_network(seed, largest=5)
    graph = graphml(model, tmp_path, expanded=True)
    states = {key: one["name"] for key, one in graph.nodes.items() if one["role"] != "composite"}
    free = sorted({name.split("=")[0] for name in states.values()})
    fixed = succession_diagram(model, limit=1).nodes[0].fixed
    assert free == [node for node in model.nodes if node not in fixed]
    for bits in range(2 ** len(free)):
        state = fixed | {node: bits >> at & 1 for at, node in enumerate(free)}
        true = {key for key, name in states.items() if state[name[:-2]] == int(name[-1])}
        true |= {key for key in graph if key not in states and set(graph.pred[key]) <= true}
        for key, name in states.items():
            caused = not true.isdisjoint(graph.pred[key])
            assert caused == (model.rules[name[:-2]].evaluate(state) == int(name[-1]))


def test_a_wide_rule_is_left_out_of_the_expanded_network_and_named(tmp_path):
    model = from_rules({"y": " | ".join(f"(a{at} & b{at})" for at in range(20))})
    picture = draw(model, tmp_path / "a.graphml", expanded=True)
    assert picture.reduced and any("(y)" in note for note in picture.notes)
    assert not networkx.read_graphml(tmp_path / "a.graphml").pred["y.on"]


@pytest.mark.parametrize("expanded", [False, True])
def test_a_big_picture_keeps_motifs_and_phenotypes_and_says_so(expanded):
    picture = draw(ring_with_tail(400), expanded=expanded)
    assert picture.reduced and picture.complete
    assert picture.nodes <= MOST_NODES and picture.edges <= MOST_EDGES
    assert "of 402" in picture.notes[0]
    shown = texts(picture.svg)
    assert {name + "=1" * expanded for name in ("x", "y", "t399")} <= set(shown)
    assert any("of 402" in line for line in shown)


def test_a_graph_file_is_never_reduced(tmp_path):
    graph = graphml(ring_with_tail(400), tmp_path)
    assert (len(graph), len(graph.edges)) == (402, 402)


@pytest.mark.parametrize("rules", ["k, 1", "a, !a", "a, a"])
@pytest.mark.parametrize("expanded", [False, True])
@pytest.mark.parametrize("suffix", [".svg", ".png", ".graphml"])
def test_the_smallest_networks(rules, expanded, suffix, tmp_path):
    picture = draw(network(rules), tmp_path / f"a{suffix}", expanded=expanded)
    assert picture.nodes == (1 if not expanded else 0 if rules == "k, 1" else 2)


def test_names_stay_text(awkward, tmp_path):
    shown = texts(draw(awkward).svg)
    assert set(awkward.nodes) <= set(shown)
    for node in awkward.nodes:  # the list of motifs is another kind of label
        assert any(line.lstrip().startswith("M") and f"{node}=1" in line for line in shown), node
    assert {one["name"] for one in graphml(awkward, tmp_path).nodes.values()} == set(awkward.nodes)

    draw(awkward, tmp_path / "a.dot")
    read_back = pygraphviz.AGraph(str(tmp_path / "a.dot")).draw(format="svg", prog="neato")
    assert set(awkward.nodes) <= set(texts(read_back))


@pytest.mark.parametrize("name", ["a.jpg", "a", "missing/a.svg", "folder.svg"])
def test_a_bad_path_is_refused_before_any_work(name, tmp_path, monkeypatch):
    (tmp_path / "folder.svg").mkdir()
    monkeypatch.setattr("motifctl.views.pictures.survey", lambda *_: pytest.fail("work began"))
    with pytest.raises(InputError, match=name):
        draw(load("switch"), tmp_path / name)
    assert [one.name for one in tmp_path.iterdir()] == ["folder.svg"]


def test_without_time_the_network_is_drawn_uncoloured():
    picture = draw(load("switch"), budget=Budget(0))
    assert picture.stopped is Stop.TIME and picture.nodes == len(load("switch").nodes)
    assert "may be more motifs" in picture.notes[-1]


def test_an_interrupt_leaves_the_old_file(tmp_path):
    (tmp_path / "a.svg").write_text("old")
    budget = Budget()
    budget.cancel()
    assert draw(load("switch"), tmp_path / "a.svg", budget=budget).stopped is Stop.INTERRUPT
    assert (tmp_path / "a.svg").read_text() == "old"
