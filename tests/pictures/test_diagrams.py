from xml.etree import ElementTree

import networkx
import pytest
from networks import network, random_network

import motifctl
from motifctl import Budget, Stop, draw_diagram, load, succession_diagram
from motifctl.model.space import format_space, lies_within
from motifctl.reference.state_graph import StateGraph
from motifctl.views.drawing.outline import MOST_EDGES, outline

AVOIDANT = "a, (!a & !b) | c / b, (!a & !b) | c / c, a & b"


def exported(model, diagram, tmp_path, **options):
    draw_diagram(model, diagram, tmp_path / "d.graphml", **options)
    return networkx.read_graphml(tmp_path / "d.graphml", force_multigraph=True)


def words(svg):
    lines = ElementTree.fromstring(svg).findall(".//{*}text")
    return " ".join(line.text.replace("\xa0", " ") for line in lines)


def switches(count):
    return network(" / ".join(f"e{at}, !f{at} / f{at}, !e{at}" for at in range(count)))


def test_a_graph_file_has_every_edge_with_its_motif(tmp_path):
    model = load("th")
    diagram = succession_diagram(model)
    graph = exported(model, diagram, tmp_path)
    assert sorted((int(a), int(b), motif) for a, b, motif in graph.edges(data="motif")) == sorted(
        (edge.source, edge.target, format_space(edge.motif)) for edge in diagram.edges
    )
    assert sum(role == "leaf" for _, role in graph.nodes(data="role")) == 12


def test_the_command_names_leaves_and_motifs(cli, tmp_path):
    outcome = cli("diagram", "tlgl", "--target", "apoptosis", "-o", tmp_path / "d.svg")
    assert (outcome.status, outcome.err) == (0, "")
    text = words((tmp_path / "d.svg").read_bytes())
    assert text.count("leukemia leaf") == 2 and text.count("apoptosis leaf") == 1
    assert "Dark lines lead to apoptosis" in text
    for number, motif in enumerate(motifctl.stable_motifs(load("tlgl"), all=True).motifs, 1):
        node, value = next(iter(motif.items()))
        assert f"M{number} {node}={value}" in text


@pytest.mark.parametrize("seed", range(40))
def test_a_path_is_picked_out_exactly_if_an_attractor_beyond_it_meets_the_target(seed, tmp_path):
    model = random_network(seed, largest=6)
    target = {model.nodes[seed % len(model.nodes)]: seed % 2}
    diagram = succession_diagram(model)
    good = [one.fixed for one in StateGraph(model).attractors() if one.meets(target)]
    graph = exported(model, diagram, tmp_path, target=target)
    leads = {
        str(node.id): any(lies_within(fixed, node.fixed) for fixed in good)
        for node in diagram.nodes
    }
    assert dict(graph.nodes(data="leads_to_target")) == leads
    assert all(picked == leads[end] for _, end, picked in graph.edges(data="leads_to_target"))


def test_a_target_that_no_trap_space_fixes(tmp_path):
    model = network("A, !A & !B / B, !A & !B / s, s / C, (A & B) | s")
    graph = exported(model, succession_diagram(model), tmp_path, target="C=0")
    picked = {one.get("fixed", "") for one in graph.nodes.values() if one["leads_to_target"]}
    assert picked == {"", "s=0"}


def test_an_attractor_outside_the_motifs_is_an_end_of_its_own(tmp_path):
    model = network(AVOIDANT)
    diagram = succession_diagram(model, attractors=True)
    graph = exported(model, diagram, tmp_path, target="c=0")
    assert graph.has_edge("0", "attractor.1")
    assert dict(graph.nodes(data="leads_to_target")) == {"0": 1, "1": 0, "attractor.1": 1}
    assert "avoids the motifs" in words(draw_diagram(model, diagram).svg)


def test_a_reduced_diagram_keeps_every_leaf_and_motif_on_true_paths():
    model = load("th")
    diagram = succession_diagram(model)
    drawn = outline(diagram)
    edges = [(drawn.stages[m.source].id, drawn.stages[m.target].id, m.motif) for m in drawn.moves]
    whole = [(edge.source, edge.target, edge.motif) for edge in diagram.edges]
    assert len(edges) <= MOST_EDGES and all(edge in whole for edge in edges)
    assert len({format_space(motif) for _, _, motif in edges}) == 17
    assert [stage.kind for stage in drawn.stages].count("leaf") == 12
    assert "open" not in [stage.kind for stage in drawn.stages]
    assert f"Reduced to {len(edges)} of 175 edges" in words(draw_diagram(model, diagram).svg)


def test_the_target_survives_reduction():
    model = switches(6)
    diagram = succession_diagram(model)
    for leaf in [node for node in diagram.nodes if node.leaf][::21]:
        assert leaf.id in [stage.id for stage in outline(diagram, favoured=[leaf.fixed]).stages]


def test_a_small_product_is_drawn_whole_and_a_large_one_by_its_parts(tmp_path):
    small, large = switches(4), switches(40)
    assert len(exported(small, succession_diagram(small, compact=True), tmp_path)) == 3**4
    diagram = succession_diagram(large, compact=True)
    picture = draw_diagram(large, diagram)
    assert picture.reduced and "of its 40 independent parts" in picture.notes[0]
    graph = exported(large, diagram, tmp_path, target="e7=1")
    dead_ends = [one["fixed"] for one in graph.nodes.values() if not one["leads_to_target"]]
    assert (len(graph), dead_ends) == (120, ["e7=0, f7=1"])


def test_an_unexplored_node_is_not_drawn_as_a_leaf():
    model = load("tlgl")
    picture = draw_diagram(model, succession_diagram(model, limit=4))
    assert picture.stopped is Stop.LIMIT and "partial" in picture.notes[0]
    assert "leaf 1" not in words(picture.svg).lower() and "1 …" in words(picture.svg)


def test_a_diagram_without_nodes():
    model = load("tlgl")
    picture = draw_diagram(model, succession_diagram(model, budget=Budget(0)), target="apoptosis")
    assert (picture.nodes, picture.stopped) == (0, Stop.TIME)


def test_paths_that_were_not_judged_are_owned_up_to():
    model = load("tlgl")
    picture = draw_diagram(model, succession_diagram(model), target="apoptosis", budget=Budget(0))
    assert picture.stopped is Stop.TIME and "could not be judged" in picture.notes[-1]


def test_names_stay_text(awkward):
    (phenotype,) = awkward.phenotypes
    text = words(draw_diagram(awkward, succession_diagram(awkward), target=phenotype).svg)
    assert f"{phenotype} leaf" in text and f"lead to {phenotype}." in text
    for node in awkward.nodes:
        assert f"{node}=1" in text
