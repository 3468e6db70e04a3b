import re
from itertools import product
from xml.etree import ElementTree

import networkx
import pytest
from networks import network, random_network, with_inputs

import motifctl
from motifctl import Budget, InputError, Stop, draw_diagram, load, succession_diagram
from motifctl.model.space import format_space, lies_within
from motifctl.model.target import Target
from motifctl.reference.state_graph import StateGraph
from motifctl.views.drawing.figure import PALETTE
from motifctl.views.drawing.selection import MOST_EDGES, stages_to_draw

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
    assert "Dark lines can lead to apoptosis" in text
    for number, motif in enumerate(motifctl.stable_motifs(load("tlgl"), all=True).motifs, 1):
        node, value = next(iter(motif.items()))
        assert re.search(rf"M{number} (→ \w+ )?{node}={value}", text)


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
    drawn = stages_to_draw(model, diagram, (), {}, Budget())
    edges = [(drawn.stages[m.source].id, drawn.stages[m.target].id, m.motif) for m in drawn.edges]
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
        drawn = stages_to_draw(model, diagram, (), {"leaf": Target(leaf.fixed)}, Budget())
        assert leaf.id in [stage.id for stage in drawn.stages]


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


def fills(svg):
    """Return the fill colours of the shapes, by their first line of text."""
    found = {}
    for shape in ElementTree.fromstring(svg).findall(".//{*}g[@class='node']"):
        if (text := shape.find("{*}text")) is not None:
            outline = next(one for one in shape if one.get("stroke"))
            found.setdefault(text.text.replace("\xa0", " "), set()).add(outline.get("fill"))
    return found


@pytest.mark.parametrize("paper", [False, True])
def test_a_motif_has_the_colour_of_the_fate_that_it_decides(paper):
    model = load("tlgl")
    found = fills(draw_diagram(model, succession_diagram(model), paper=paper).svg)
    blue, orange = PALETTE[:2]
    assert found["apoptosis"] == {blue.line} and found["leukemia"] == {orange.line}
    assert found["M4 → apoptosis"] == found["M6 → apoptosis"] == {blue.tint}
    assert found["M5 → leukemia"] == {orange.tint} and found["M3"] == {"#ffffff"}


def test_the_papers_style_wires_each_motif():
    model = load("tlgl")
    svg = draw_diagram(model, succession_diagram(model), paper=True).svg
    found = fills(svg)
    assert len(found["S1P"]) == 2 and len(found["TBET"]) == 1  # S1P is ON in M5 and OFF in M4
    assert "M1" not in found  # it forms only after the fate is decided


@pytest.mark.parametrize("seed", range(25))
def test_a_stage_has_a_fate_exactly_if_all_its_leaves_have_it(seed):
    model = random_network(seed, largest=6)
    model = model.with_phenotypes({name: {model.nodes[0]: on} for on, name in enumerate("ab")})
    diagram = succession_diagram(model)
    leaves = [node for node in diagram.nodes if node.leaf]
    graph = stages_to_draw(model, diagram, (), {}, Budget(), whole=True)
    for stage in graph.stages if any(leaf.phenotypes for leaf in leaves) else ():
        inside = {tuple(one.phenotypes) for one in leaves if lies_within(one.fixed, stage.fixed)}
        assert stage.fate == ((inside.pop() or ("no phenotype",)) if len(inside) == 1 else None)


@pytest.mark.parametrize("seed", range(25))
def test_a_folded_diagram_gives_each_setting_its_own_sequences(seed):
    model = with_inputs(random_network(seed, largest=4), seed, 2)
    graph = stages_to_draw(model, succession_diagram(model), (), {}, Budget(), fold=True)
    leaving = graph.leaving()

    def sequences(stage, edges_of):
        return {
            (format_space(edge.motif), *rest)
            for edge in edges_of(stage)
            for rest in sequences(edge.target, edges_of)
        } or {()}

    for values in product((0, 1), repeat=len(model.inputs)) if not graph.reduced else ():
        setting = dict(zip(model.inputs, values, strict=True))
        (choice,) = [e for e in leaving[0] if any(lies_within(setting, one) for one in e.when)]
        own = list(succession_diagram(model.hold(setting)).edges)
        assert sequences(choice.target, leaving.__getitem__) == sequences(
            0, lambda stage, own=own: [edge for edge in own if edge.source == stage]
        )


def test_a_large_diagram_is_folded_unless_that_is_switched_off():
    model = network("a, a / b, b / c, c / d, d / out, a & b | c")
    diagram = succession_diagram(model)
    folded = draw_diagram(model, diagram)
    assert (folded.nodes, folded.reduced) == (3, False)
    assert "If c or (a and b)" in words(folded.svg) and "out=1" in words(folded.svg)
    assert draw_diagram(model, diagram, fold=False).reduced


def test_too_many_settings_are_not_folded():
    model = network(" / ".join(f"x{at}, x{at}" for at in range(9)))
    picture = draw_diagram(model, succession_diagram(model, compact=True), fold=True)
    assert "not folded" in picture.notes[-1]


@pytest.mark.parametrize(
    ("target", "leaves"),
    [("A=osc", {"s=1"}), ("!A=1 | !B=1", {"s=0", "s=1"}), ("A=0 | s=0", {"s=0"})],
)
def test_formulas_and_oscillations_pick_out_paths(target, leaves, tmp_path):
    model = network("A, s & !A / B, !s & A / s, s")
    graph = exported(model, succession_diagram(model), tmp_path, target=target)
    led = [one for one in graph.nodes.values() if one["leads_to_target"] and one["role"] == "leaf"]
    assert {one["fixed"][-3:] for one in led} == leaves


@pytest.mark.parametrize("suffix", [".svg", ".dot"])
def test_captions_can_be_switched_off(suffix, tmp_path):
    model, path = load("switch"), tmp_path / f"picture{suffix}"
    for caption in (True, False):
        draw_diagram(model, succession_diagram(model), path, caption=caption)
        assert ("left to right" in path.read_text(encoding="utf-8")) is caption
        motifctl.draw(model, path, caption=caption)
        assert ("arrow activates" in path.read_text(encoding="utf-8")) is caption


@pytest.mark.parametrize(
    ("name", "options"),
    [("d.dot", {"paper": True}), ("d.graphml", {"caption": False}), ("d.svg", {"fold": True})],
)
def test_options_that_cannot_apply_are_refused(name, options, tmp_path):
    model = load("tlgl")
    with pytest.raises(InputError):
        draw_diagram(model, succession_diagram(model), tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_names_stay_text_in_the_papers_style(awkward):
    text = words(draw_diagram(awkward, succession_diagram(awkward), paper=True).svg)
    assert all(node in text for node in awkward.nodes)
