"""Results as lists, as data frames and as files for a spreadsheet."""

import csv
import sys
from dataclasses import dataclass

import pytest

import motifctl
from motifctl import InputError, from_rules, load
from motifctl.runtime.result import ListResult
from motifctl.views.frames import save_table

pandas = pytest.importorskip("pandas")

TABLES = {
    "attractors": motifctl.attractors,
    "counted attractors": lambda model: motifctl.attractors(model, count=True),
    "traps": motifctl.trap_spaces,
    "counted traps": lambda model: motifctl.trap_spaces(model, count=True),
    "motifs": motifctl.stable_motifs,
    "diagram": motifctl.succession_diagram,
    "explain": motifctl.explain,
    "control": lambda model: motifctl.control_sets(model, "mature"),
    "block": lambda model: motifctl.blocking_states(model, "mature"),
    "fates": motifctl.fates,
    "robust control": lambda model: motifctl.control_sets(
        model, "stem", method="exact", min_robustness=0.5
    ),
    "exact block": lambda model: motifctl.blocking_states(model, "mature", method="exact"),
    "route": lambda model: motifctl.route(model, "attractor:1", "mature"),
    "environments": lambda model: motifctl.check(model, "stem", "Mature=0", environments=True),
    "pairs": lambda model: motifctl.screen(model, "mature", size=2, runs=0, workers=1),
    "batch": lambda _: motifctl.batch(motifctl.attractors, ["switch"], workers=1),
    "crosscheck": lambda _: motifctl.crosscheck(load("unstable")),
    "reproduce": lambda _: motifctl.reproduce(tables=["1"]),
    "check": lambda model: motifctl.check(model, "mature", "Stem=1"),
    "simulate": lambda model: motifctl.simulate(model, "mature", runs=10, workers=1),
    "validate": lambda model: motifctl.validate(model, "mature", runs=10, workers=1),
    "screen": lambda model: motifctl.screen(model, "mature", runs=0, workers=1),
    "course": lambda model: motifctl.time_course(model, runs=5, points=3),
}


@dataclass(frozen=True, kw_only=True)
class Numbers(ListResult[int], items=("proven", "guessed")):
    proven: list[int] | None = None
    guessed: list[int] | None = None


def test_a_list_result_is_a_list_that_is_true_when_empty():
    found = Numbers(guessed=[4, 5])
    assert (list(found), len(found), found[-1]) == ([4, 5], 2, 5)
    assert Numbers(proven=[], guessed=[1]) and len(Numbers(proven=[], guessed=[1])) == 0
    with pytest.raises(InputError, match="only counted"):
        list(Numbers())


@pytest.mark.parametrize("name", TABLES)
def test_the_file_holds_the_frame(name, tmp_path):
    suffix = ".tsv" if name == "fates" else ".csv"
    result, path = TABLES[name](load("switch")), tmp_path / f"table{suffix}"
    save_table(result, path)
    frame = result.to_frame()
    with path.open(newline="") as file:
        head, *rows = csv.reader(file, delimiter="," if suffix == ".csv" else "\t")
    assert head == list(frame.columns) and rows
    cells = frame.astype(object).to_numpy()
    assert rows == [["" if pandas.isna(cell) else str(cell) for cell in row] for row in cells]


def test_node_columns_are_whole_numbers_with_gaps():
    found = motifctl.attractors(load("tlgl"))
    frame = found.to_frame()
    assert list(frame["attractor"]) == [1, 2, 3] and frame.attrs["complete"]
    nodes = frame[list(load("tlgl").nodes)]
    assert set(map(str, nodes.dtypes)) == {"Int64"}
    assert [row.dropna().to_dict() for _, row in nodes.iterrows()] == [
        one.fixed for one in found.attractors
    ]
    assert frame["oscillating"][0] == "CTLA4, TCR"


def test_an_empty_table_keeps_its_columns():
    frame = motifctl.control_sets(from_rules({"a": "0"}), "a=1").to_frame()
    assert len(frame) == 0 and {"hold", "size"} <= set(frame.columns)


def test_a_node_keeps_its_name_when_another_column_has_it():
    frame = motifctl.stable_motifs(from_rules({"size": "size"})).to_frame()
    assert (list(frame["size"]), list(frame["size_"])) == ([0, 1], [1, 1])


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    model = from_rules({"@β": '"@β"'}, phenotypes={"+1": {"@β": 1}})
    save_table(motifctl.attractors(model), tmp_path / "a.csv")
    text = (tmp_path / "a.csv").read_text(encoding="utf-8")
    assert text.startswith("\ufeff") and ",'@β\n" in text and ",'+1," in text


def test_what_is_no_table_is_refused_and_the_file_is_kept(tmp_path):
    (tmp_path / "a.csv").write_text("old")
    with pytest.raises(InputError, match="not a table"):
        save_table(motifctl.network_info(load("switch")), tmp_path / "a.csv")
    with pytest.raises(InputError, match=r"saved as \.csv, \.tsv"):
        save_table(motifctl.attractors(load("switch")), tmp_path / "a.xlsx")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_without_pandas_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        motifctl.attractors(load("switch")).to_frame()


def test_fates_and_robust_sets_come_with_their_conditions():
    model = from_rules({"x": "a & !x", "y": "x & b"})
    rows = motifctl.fates(model).to_frame()[["y", "settings", "when"]].to_numpy().tolist()
    assert rows == [[0, 3, "not a or not b"], ["osc", 1, "a and b"]]
    frame = motifctl.control_sets(model, "y=1", method="exact", min_robustness=0.5).to_frame()
    assert frame[["hold", "robustness", "when"]].to_numpy().tolist() == [
        ["x=1", 0.5, "b"],
        ["y=1", 1.0, "always"],
    ]
