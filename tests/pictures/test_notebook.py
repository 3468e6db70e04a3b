from xml.etree import ElementTree

from networks import network

import motifctl
from motifctl import load


def shown(thing):
    """What a notebook shows is well-formed, so it cannot disturb other outputs."""
    return ElementTree.fromstring(thing._repr_html_())


def test_a_model_shows_its_picture_and_summary():
    page = shown(load("switch"))
    assert len(page.findall(".//{*}g[@class='node']")) == len(load("switch").nodes)
    assert "Free inputs: Signal" in "".join(page.itertext())


def test_a_diagram_shows_its_picture_and_tables():
    page = shown(motifctl.succession_diagram(load("tlgl")))
    assert "apoptosis" in [text.text for text in page.findall(".//{*}text")]
    assert len(page.find(".//tbody")) == 30


def test_a_picture_shows_itself_or_says_where_it_went(tmp_path):
    assert shown(motifctl.draw(load("switch"))).find("{*}svg") is not None
    assert "a.dot" in shown(motifctl.draw(load("switch"), tmp_path / "a.dot")).findtext(".//p")


def test_a_result_shows_its_table_with_names_as_text(awkward):
    cells = " ".join(cell.text for cell in shown(motifctl.stable_motifs(awkward)).iter("td"))
    assert all(f"{node}=1" in cells for node in awkward.nodes)


def test_a_long_table_is_cut_and_a_partial_result_says_so():
    model = network(" / ".join(f"x{at}, x{at}" for at in range(9)))
    page = shown(motifctl.trap_spaces(model, limit=300))
    assert len(page.find(".//tbody")) == 200
    assert "first 200 rows" in "".join(page.itertext()) and "cut short" in "".join(page.itertext())
