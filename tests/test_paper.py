"""The paper's two case studies, with the values that a right implementation gives."""

import pytest
from brute import as_set

import motifctl
from motifctl.model.space import format_space

TLGL, TH = motifctl.load("tlgl"), motifctl.load("th")


def sets(network, text):
    return as_set(network.space(one) for one in text.split(";"))


def states(text):
    """Read 'A=1 B=*' as single states, where * is both."""
    pairs = [item.split("=") for item in text.split()]
    return {
        frozenset({(node, int(v))}) for node, values in pairs for v in values.replace("*", "01")
    }


@pytest.mark.parametrize("engine", ["auto", "asp", "sat"])
@pytest.mark.parametrize(
    ("network", "nodes", "motifs", "size", "sequences"),
    [(TLGL, 60, (4, 7), (15, 30, 3), 28), (TH, 68, (8, 17), (56, 175, 12), 781)],
)
def test_the_landscape(network, nodes, motifs, size, sequences, engine):
    found = [motifctl.stable_motifs(network, all=every, engine=engine) for every in (False, True)]
    diagram = motifctl.succession_diagram(network, engine=engine)
    assert len(network.nodes) == nodes
    assert tuple(len(one.motifs) for one in found) == motifs
    assert (len(diagram.nodes), len(diagram.edges), sum(one.leaf for one in diagram.nodes)) == size
    assert diagram.sequences == sequences


def test_tlgl_has_141_edges_and_three_attractors_in_which_tcr_oscillates():
    assert motifctl.network_info(TLGL).edges == 141
    assert [one.oscillating for one in motifctl.attractors(TLGL).attractors] == [
        ["CTLA4", "TCR"]
    ] * 3


def test_th_has_twelve_fixed_points_under_thirteen_inputs():
    assert motifctl.trap_spaces(TH, kind="fixed").count == motifctl.attractors(TH).count == 12
    environment = {
        node: v for node, v in TH.constants.items() if node.endswith("_e") or node == "APC"
    }
    assert len(environment) == 13
    assert {node for node, value in environment.items() if value} == {"APC", "TGFB_e", "IL2_e"}


def test_the_misprinted_rule_gives_other_results(tmp_path):
    from motifctl.runtime.resources import MODELS

    text = (MODELS / "tlgl.bnet").read_text().replace("FasT & S1P", "FasT & S1P & !Apoptosis")
    printed = motifctl.loads(text)
    assert len(motifctl.stable_motifs(printed, all=True).motifs) == 11
    assert [motifctl.control_sets(printed, {"Apoptosis": on}).count for on in (1, 0)] == [54, 18]


WITH_TBET = "; ".join(
    f"TBET=1,Ceramide=1,{rest}"
    for rest in ["RAS=1", "GRB2=1", "IL2RB=1", "IL2RBT=1", "ERK=1", "MEK=1,PI3K=1"]
)
TH17 = "; ".join(
    f"GATA3=0,FOXP3=0,TBET=0,{rest}"
    for rest in ["STAT3=1", "IL10=1", "IL10R=1", "IL21=1", "IL21R=1", "IL23R=1,RORGT=1"]
)
TREG = "; ".join(
    f"GATA3=0,TBET=0,{rest}"
    for rest in ["FOXP3=1", "STAT3=0"]
    + [f"IL23R=0,{a}=0,{b}=0" for a in ("IL10", "IL10R") for b in ("IL21", "IL21R")]
)


@pytest.mark.parametrize(
    ("network", "target", "expected"),
    [
        (TLGL, "apoptosis", f"S1P=0; PDGFR=0; SPHK1=0; {WITH_TBET}"),
        (TLGL, "leukemia", "S1P=1; Ceramide=0,SPHK1=1; Ceramide=0,PDGFR=1"),
        (TH, "Th1", "TBET=1"),
        (TH, "Th2", "GATA3=1"),
        (TH, "Th17", TH17),
        (TH, "Treg", TREG),
    ],
)
def test_control_sets(network, target, expected):
    found = motifctl.control_sets(network, target)
    assert found.complete and as_set(found.sets) == sets(network, expected)


def test_the_command_prints_the_nine_sets_of_table_1(cli):
    outcome = cli("control", "tlgl", "--target", "apoptosis")
    assert outcome.status == 0 and outcome.out.startswith("9 control sets")
    for hold in f"S1P=0; PDGFR=0; SPHK1=0; {WITH_TBET}".split(";"):
        assert f"  {format_space(TLGL.space(hold))}\n" in outcome.out


RAS_LOOP = "TBET=0 PI3K=0 RAS=0 GRB2=0 MEK=0 ERK=0 IL2RBT=0 IL2RB=0"
RIVALS = "GATA3=1 IL4=1 IL4R_2=1 STAT6=1"
TH1_LOOP = "TBET=1 STAT1=1 IFNG=1 IFNGR=1"
STAT3_LOOPS = "IL23=0 IL10=* IL10R=* IL21=* IL21R=* STAT3=* IL23R=* RORGT=*"
STAT3_OFF = "IL23=0 IL10=0 IL10R=0 IL21=0 IL21R=0 STAT3=0 IL23R=0 RORGT=0"


@pytest.mark.parametrize(
    ("network", "target", "expected"),
    [
        (TLGL, "leukemia", f"S1P=0 PDGFR=0 SPHK1=0 Ceramide=1 P2=* {RAS_LOOP}"),
        (TLGL, "apoptosis", f"S1P=1 PDGFR=1 SPHK1=1 Ceramide=0 sFas=1 Fas=0 P2=0 {RAS_LOOP}"),
        (TH, "Th1", f"{RIVALS} TBET=0 STAT1=0 IFNG=0 IFNGR=0 {STAT3_LOOPS} FOXP3=*"),
        (TH, "Th2", f"GATA3=0 {TH1_LOOP} {STAT3_OFF} FOXP3=*"),
        (TH, "Th17", f"{RIVALS} {TH1_LOOP} {STAT3_OFF} FOXP3=1"),
        (TH, "Treg", f"{RIVALS} {TH1_LOOP} {STAT3_LOOPS} FOXP3=0"),
    ],
)
def test_blocking_states(network, target, expected):
    found = motifctl.blocking_states(network, target)
    assert found.complete and as_set(found.states) == states(expected)


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        (
            "apoptosis",
            "PDGFR=0 SPHK1=0 S1P=0 Ceramide=1 MEK=0 ERK=0 IL2RB=0 IL2RBT=0 STAT3=0 MCL1=0 IL15=0 "
            "BID=1 DISC=1 Caspase=1 Apoptosis=1",
        ),
        ("leukemia", "S1P=1 sFas=1 Fas=0 FasL=0 FasT=0 DISC=0 Caspase=0 Apoptosis=0"),
    ],
)
def test_single_states_that_force_a_fate(target, expected):
    found = motifctl.control_sets(TLGL, target, method="exact", max_size=1)
    assert found.complete and as_set(found.sets) == states(expected)


def test_ceramide_lasts_after_release_and_mek_does_not():
    found = motifctl.control_sets(TLGL, "apoptosis", method="exact", max_size=1, transient=True)
    assert found.complete and {"Ceramide": 1} in found.sets and {"MEK": 0} not in found.sets


def test_any_of_the_s1p_motifs_decides_tlgl():
    subsets = [motifctl.explain(TLGL, fate).subsets for fate in ("apoptosis", "leukemia")]
    assert [[motif.get("S1P") for (motif,) in one] for one in subsets] == [[0, 0], [None, 1]]
    assert subsets[1][0] == [{"P2": 0}]  # which is a motif only once S1P is on
