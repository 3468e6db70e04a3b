import networkx
import pytest
from formats.samples import SAME, SAME_TABLE, WRITTEN, fixed_points, sbml, species, table
from networks import network, random_network

from motifctl import (
    InputError,
    dumps,
    from_networkx,
    from_rules,
    load,
    loads,
    save,
    succession_diagram,
    to_networkx,
)
from motifctl.formats.parsing.expression import quoted
from motifctl.formats.parsing.names import rename

ODD = ["AP-1", "AP_1", "AP 1", "4E", "NFκB", "not", "true", "Node", "Random", "x, y", '<"&">', "#"]


def odd_network():
    rules = {node: f"!{quoted(ODD[at - 1])}" for at, node in enumerate(ODD)}
    return from_rules(rules, phenotypes={"up": {"AP-1": 1, "x, y": 0}})


def libsbml_errors(text):
    import libsbml

    document = libsbml.readSBMLFromString(text)
    document.checkConsistency()
    return [document.getError(at).getMessage() for at in range(document.getNumErrors())]


@pytest.mark.parametrize("format", WRITTEN)
def test_random_networks_survive_a_round_trip(format):
    for seed in range(40):
        original = random_network(seed, largest=6)
        copy = loads(dumps(original, format))
        assert (table(copy), copy.notes) == (table(original), ())
        assert copy.constants == original.constants
        assert set(copy.inputs) >= set(original.inputs)


@pytest.mark.parametrize("format", WRITTEN)
def test_a_constant_survives_convert(cli, model_file, tmp_path, format):
    out = tmp_path / f"out.{format}"
    assert cli("convert", model_file("k, 1 / w, k & w / z, !k"), out).status == 0
    assert fixed_points(load(out), "kwz") == {"100", "110"}


@pytest.mark.parametrize("format", WRITTEN)
def test_odd_names_change_visibly_and_never_clash(tmp_path, format):
    original, path = odd_network(), tmp_path / f"out.{format}"
    renamed = save(original, path).renamed
    assert "AP 1" in renamed and "AP_1" not in renamed
    assert len({renamed.get(node, node) for node in ODD}) == len(ODD)
    assert load(path) == (original if format == "sbml" else rename(original, renamed))
    assert load(path).space({"AP 1": 1}) == {"AP 1" if format == "sbml" else renamed["AP 1"]: 1}


def test_a_rule_that_looks_like_the_header_is_kept():
    original = from_rules({"genes": "factors"})
    assert loads(dumps(original)) == original


@pytest.mark.parametrize("name", ["Targets", "targets", "TARGETS"])
def test_aeon_keeps_the_rule_of_a_node_called_targets(name):
    text = dumps({"Sig": "Sig", name: "Sig"})
    assert loads(text).node(name) == f"n_{name}"
    aeon = pytest.importorskip("biodivine_aeon")
    assert str(aeon.BooleanNetwork.from_bnet(text).get_update_function(f"n_{name}")) == "Sig"


@pytest.mark.parametrize("name", ["R&amp;D", "R&D", "&lt;a&gt;", "&#65;", "&#x41;", "a&quot;'"])
@pytest.mark.parametrize("format", WRITTEN)
def test_text_stays_text(name, format):
    copy = loads(dumps({name: 1}, format))
    assert copy.nodes == (name if format == "sbml" else copy.node(name),)


@pytest.mark.parametrize(
    "text",
    [
        SAME["sbml"].replace("<model>", "<model><notes><p>Smith 2001</p></notes>"),
        SAME["ginml"].replace("</graph>", "<annotation><comment>Hi</comment></annotation></graph>"),
    ],
)
def test_only_a_conversion_says_that_annotations_are_dropped(cli, model_file, tmp_path, text):
    (note,) = save(model_file(text, "model.xml"), tmp_path / "out.sbml").notes
    assert "annotations" in note
    assert note in cli("convert", tmp_path / "model.xml", tmp_path / "out.bnet").out
    assert "annotations" not in cli("attractors", tmp_path / "model.xml").err


def test_formulas_among_phenotypes_are_converted(tmp_path):
    original = from_rules({"AP-1": "b"}, phenotypes={"either": "AP-1=1 | b=1", "up": "b=1"})
    for _ in range(2):  # the second time, the file of phenotypes is there already
        assert save(original, tmp_path / "out.bnet").notes == ()
        assert load(tmp_path / "out.bnet").phenotype_targets["either"].nodes == ("AP_1", "b")
    assert set(from_networkx(to_networkx(original)).phenotype_targets) == {"either", "up"}


def test_the_graph_of_a_diagram():
    diagram = succession_diagram(network("a, b / b, a / c, c | a"))
    graph = to_networkx(diagram)
    assert graph.graph == {"complete": True} and len(graph) == len(diagram.nodes)
    assert graph.number_of_edges() == len(diagram.edges)
    leaves = [stage for stage, leaf in graph.nodes(data="leaf") if leaf]
    assert sorted("".join(map(str, graph.nodes[one]["fixed"].values())) for one in leaves) == [
        "000",
        "001",
        "111",
    ]
    assert {"a": 1, "b": 1} in [motif for _, _, motif in graph.out_edges(0, data="motif")]


def test_libsbml_finds_nothing_wrong():
    graded = loads(sbml([species("x", maxLevel=2)]))
    clashing = from_rules({"cell": "tr_cell & !time", "network": "pi"})
    for one in (
        odd_network(),
        graded,
        graded.hold("x=1"),
        clashing,
        *map(random_network, range(8)),
    ):
        assert libsbml_errors(dumps(one, "sbml")) == []


@pytest.mark.parametrize("format", ["bnet", "aeon", "sbml"])
def test_aeon_agrees(format):
    aeon = pytest.importorskip("biodivine_aeon")
    for ours in map(random_network, range(25)):
        theirs = getattr(aeon.BooleanNetwork, f"from_{format}")(dumps(ours, format))
        if format != "aeon":
            theirs = theirs.infer_valid_graph()  # or AEON insists that each regulator has an effect
        points = aeon.FixedPoints.symbolic_vertices(aeon.AsynchronousGraph(theirs))
        found = {"".join(str(int(point[node])) for node in ours.nodes) for point in points}
        assert found == fixed_points(ours, ours.nodes)


def test_mpbn_agrees():
    mpbn = pytest.importorskip("mpbn")
    for ours in map(random_network, range(10)):
        points = mpbn.MPBooleanNetwork(dumps(ours)).fixedpoints()
        found = {"".join(str(point[node]) for node in ours.nodes) for point in points}
        assert found == fixed_points(ours, ours.nodes)


def test_maboss_agrees():
    cmaboss = pytest.importorskip("cmaboss")
    for seed in range(10):
        ours = random_network(seed, largest=5)
        config = "max_time = 20; sample_count = 1000; seed_pseudorandom = 1;"
        run = cmaboss.MaBoSSSim(network_str=dumps(ours, "bnd"), config_str=config).run()
        ends = [end.split(" -- ") for _, end in run.get_fp_table().values()]
        found = {"".join(str(int(node in end)) for node in ours.nodes) for end in ends}
        assert found == fixed_points(ours, ours.nodes)


def test_peers_load_changed_names():
    aeon, mpbn, cmaboss = map(pytest.importorskip, ["biodivine_aeon", "mpbn", "cmaboss"])
    odd = odd_network()
    assert aeon.BooleanNetwork.from_aeon(dumps(odd, "aeon")).variable_count() == len(ODD)
    assert aeon.BooleanNetwork.from_sbml(dumps(odd, "sbml")).variable_count() == len(ODD)
    assert len(mpbn.MPBooleanNetwork(dumps(odd))) == len(ODD)
    simulation = cmaboss.MaBoSSSim(network_str=dumps(odd, "bnd"), config_str="max_time = 1;")
    assert len(simulation.get_nodes()) == len(ODD)


def test_convert_applies_settings_and_carries_phenotypes(cli, tmp_path):
    out = tmp_path / "mutant"
    result = cli("convert", "tlgl", out, "--to", "sbml", "--set", "S1P=0", "--json").json
    assert (result["format"], result["nodes"], result["complete"]) == ("sbml", 60, True)
    assert load(out).constants["S1P"] == 0
    assert load(out).phenotypes == load("tlgl").phenotypes


def test_convert_shows_changed_names_and_shares_a_phenotype_file(cli, model_file, tmp_path):
    source = model_file("Ca2+c* = not V-PPase", "model.txt")
    beside = model_file("# mine / high: Ca2+c=1", "model.phenotypes")
    outcome = cli("convert", source, tmp_path / "model.bnet")
    assert "V-PPase  V_PPase" in outcome.out and "left as it was" not in outcome.out
    assert beside.read_text().startswith("# mine")
    assert load(tmp_path / "model.bnet").phenotypes == {"high": {"Ca2_plus_c": 1}}


def test_convert_never_overwrites_other_phenotypes(cli, model_file, tmp_path):
    beside = model_file("mine: S1P=1", "out.phenotypes")
    assert "left as it was" in cli("convert", "tlgl", tmp_path / "out.aeon").out
    assert beside.read_text() == "mine: S1P=1\n"


@pytest.mark.parametrize(
    ("rules", "out", "message"),
    [
        ("a, (b", "old.aeon", "never closed"),
        ("a, b", "model.bnet", "the model itself"),
        ("a, b", "new.pdf", "extension"),
        ("a, b", "new.zginml", "can only be read"),
        ("a, b", "missing/new.aeon", "folder does not exist"),
        (f"a, maj({', '.join(f'x{at}' for at in range(60))})", "old.aeon", "larger than the limit"),
    ],
)
def test_a_failed_conversion_changes_nothing(cli, model_file, tmp_path, rules, out, message):
    source, _ = model_file(rules), model_file("precious", "old.aeon")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    outcome = cli("convert", source, tmp_path / out)
    assert (outcome.status, outcome.out) == (2, "") and message in outcome.err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_graphs_have_signs_and_round_trip():
    graph = to_networkx(network("y, a & !b & (c & d | !c & !d)"))
    assert {u: sign for u, _, sign in graph.edges(data="sign")} == {"a": 1, "b": -1, "c": 0, "d": 0}
    for one in (odd_network(), loads(sbml([species("x", maxLevel=2)]))):
        copy = from_networkx(to_networkx(one))
        assert (table(copy), copy.levels, copy.phenotypes) == (
            table(one),
            one.levels,
            one.phenotypes,
        )
    assert table(from_networkx(to_networkx(loads(SAME["bnet"])))) == SAME_TABLE


@pytest.mark.parametrize(
    ("logic", "rule"), [("and", "a & b & !c"), ("or", "a | b | !c"), ("veto", "(a | b) & !c")]
)
def test_a_signed_graph_needs_a_stated_logic(logic, rule):
    edges = [("a", "y", {"sign": 1}), ("b", "y", {"sign": "+"}), ("c", "y", {"sign": -1})]
    graph = networkx.DiGraph(edges)
    assert table(from_networkx(graph, logic=logic)) == table(network(f"y, {rule}"))
    with pytest.raises(InputError, match="y has regulators but no rule"):
        from_networkx(graph)
    graph.add_edge("d", "y")
    with pytest.raises(InputError, match="from d to y needs a sign"):
        from_networkx(graph, logic=logic)


def test_numbered_nodes_are_not_constants():
    graph = networkx.DiGraph([(0, 1, {"sign": -1}), (1, 2, {"sign": 1})])
    assert from_networkx(graph, logic="and").edges == [("0", "1"), ("1", "2")]


@pytest.mark.parametrize("rule", ["a | a & b", "a & b | a & !b", "(a | b) & (a | !b) & (c | !c)"])
def test_aeon_analyses_sbml_of_a_rule_with_an_idle_regulator(rule):
    aeon = pytest.importorskip("biodivine_aeon")
    text = dumps({"y": rule}, "sbml")
    assert loads(text).edges == [("a", "y")] and "b" in loads(text).inputs
    assert (
        aeon.AsynchronousGraph(aeon.BooleanNetwork.from_sbml(text)).mk_unit_colors().cardinality()
        == 1
    )
