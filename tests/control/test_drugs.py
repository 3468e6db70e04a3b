"""Drugs: their tables, their names in holds, and searches and screens with them."""

import csv

import pytest
from networks import network

import motifctl
from motifctl import InputError, check, control_sets, load, screen

PANEL = (
    "drug,targets,cost\nAKTi,AKT=0,3\nBCL2i,BCL2=0,2\nnutlin,MDM2=0,\ndual,AKT=0,5\ndual,ERK=0,\n"
)
ODD_NAMES = ["=1+1", "1,25-D3", 'say "no"', "<b>$x$</b>", "#7", "Tië or A=1"]


@pytest.fixture
def table(tmp_path):
    def write(text=PANEL):
        (path := tmp_path / "drugs.csv").write_text(text, "utf-8")
        return path

    return write


def test_sets_of_drugs_come_cheapest_first(cli, table, tmp_path):
    ask = "control", "cell", "--mutant", "PTEN=0", "--target", "death", "--drugs", table()
    answer = cli(*ask, "--json", "-o", tmp_path / "sets.csv").json
    assert answer["treatments"] == [["BCL2i", "nutlin"], ["AKTi", "nutlin"], ["dual"]]
    assert (answer["costs"], answer["sets"][2]) == ([3, 4, 5], {"AKT": 0, "ERK": 0})
    assert answer["families"][2] == [[{"AKT": 0, "ERK": 0}]]
    rows = list(csv.DictReader((tmp_path / "sets.csv").read_text().splitlines()))
    assert (rows[2]["treatment"], rows[2]["size"], rows[2]["ERK"]) == ("dual", "1", "0")
    assert cli(*ask, "--json", "--max-size", 1).json["treatments"] == [["dual"]]
    assert "a table of drugs needs --method exact" in cli(*ask, "--method", "motif").err
    (costs := tmp_path / "costs.csv").write_text("drug,cost\ndual,0.5\nMDM2,4\n")
    assert cli(*ask, "--json", "--costs", costs).json["costs"] == [0.5, 6, 7]


@pytest.mark.parametrize("command", ["check", "simulate", "attractors", "fates", "course"])
def test_a_name_is_a_hold_in_every_command(cli, table, command):
    ask = [command, "cell", "--json", *["--target", "death"] * (command in ("check", "simulate"))]
    ask += ["--runs", 20] * (command in ("simulate", "course"))
    named = cli(*ask, "--drugs", table(), "--hold", "dual", "--hold", "ATM=1").json
    spelled = cli(*ask, "--hold", "AKT=0,ERK=0,ATM=1").json
    assert named["notes"].pop(0) == "dual holds AKT=0, ERK=0."
    differing = {"question": None, "treatment": None}
    assert named | differing == spelled | differing


def test_a_drug_spares_a_mutated_target_and_acts_on_the_others():
    tumour, drugs = load("cell").mutate("AKT=1"), {"dual": "AKT=0, ERK=0, PI3K->AKT=0"}
    verdict = check(tumour, "Division=0", "dual", drugs=drugs)
    assert (verdict.hold, verdict.permanent) == ({"ERK": 0}, True)
    assert "no effect on a mutated target" in verdict.notes[1]
    assert motifctl.fates(tumour, hold="dual", drugs=drugs).hold == {"ERK": 0}


def test_drugs_that_clash_far_from_the_target_are_not_combined():
    model = network("a, a / b, b / y, a & b / z, y")
    drugs = {"p": "a=1,z=0", "q": "b=1,z=1", "r": "b=1"}
    assert control_sets(model, "y=1", drugs=drugs).treatments == [["p", "r"]]


def test_drugs_that_the_question_rules_out_are_named():
    drugs = {"ERKi": "ERK=0", "AKTa": "AKT=1", "both": "AKT=0,MDM2=0", "toxin": "Death=1"}
    found = control_sets("cell", "death", drugs=drugs, hold="AKT=0", indirect=True)
    assert (found.treatments, found.sets) == ([["ERKi"], ["both"]], [{"ERK": 0}, {"MDM2": 0}])
    assert found.notes == (
        "Drugs that contradict --hold are not tried: AKTa.",
        "Drugs that hold what these options spare are not tried: toxin.",
    )


def test_a_saved_perturbation_is_a_hold():
    model = motifctl.Network(load("cell").rules, perturbations={"A KO, E KO": {"AKT": 0, "ERK": 0}})
    assert check(model, "Death=1", "A KO, E KO")
    found = control_sets(model, "Death=1", method="exact", only='"A KO, E KO", ATM=0')
    assert found.sets == [{"AKT": 0, "ERK": 0}]


def test_a_drugpanel_may_name_targets_that_the_model_lacks(table):
    path = table("#Name\tEffect\tTarget\nPD\tinhibits\tMAPK1\tERK\tAKT\n5Z\tactivates\tp53\n")
    found = control_sets("cell", "death", drugs=path)
    assert (found.drugs["PD"], found.treatments) == ({"AKT": 0, "ERK": 0}, [["5Z"], ["PD"]])
    assert found.notes[0] == "These targets of PD are not in the model, and are left out: MAPK1."


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("drug,targets\na,AKT=0\nb,Akt=0\n", ":3: cell has no node 'Akt'; did you mean AKT?"),
        ("drug,targets\na,AKT=0\na,AKT=1\n", ":3: AKT is set to both 0 and 1"),
        ("drug,targets\na,AKT\n", ":2: cannot read 'AKT'"),
        ("drug,targets\na,AKT=0,ERK=0\n", ":2: a cell has no column"),
        ("drug,targets,cost\na,AKT=0,1\na,ERK=0,2\n", ":3: a has another cost"),
        ("drug,targets,cost\na,AKT=0,-1\n", ":2: a cost is a finite number"),
        ("drug,targets\n", "there are no drugs"),
        ("a\tinhibits\tAKT\nb\tinhibits\terk\n", ":2: the drug b has no target in cell: erk; did"),
        ("a\tinhibits\tAKT\nb\tblocks\tERK\n", ":2: the effect is inhibits or activates"),
    ],
)
def test_a_bad_row_gets_one_error_with_its_line(cli, table, text, error):
    outcome = cli("control", "cell", "--target", "death", "--drugs", table(text))
    assert (outcome.status, outcome.out) == (2, "") and error in outcome.err


@pytest.mark.parametrize("flag", ["--hold", "--only", "--forbid", "--mutant"])
def test_an_unknown_drug_gets_a_suggestion(cli, table, flag):
    outcome = cli("control", "cell", "--target", "death", "--drugs", table(), flag, "nutlim")
    assert outcome.status == 2 and "did you mean nutlin?" in outcome.err


def test_a_thousand_drugs_are_searched_and_too_many_refused(monkeypatch):
    model = load("cell")
    drugs = {f"d{n}": {model.nodes[n % 13]: n % 2} for n in range(1001)}
    found = control_sets(model, "Division=0", drugs=drugs, max_size=1)
    alone = control_sets(model, "Division=0", method="exact", max_size=1).sets
    assert found.treatments == sorted([name] for name in drugs if drugs[name] in alone)
    assert " or ".join(found.treatment_families[0][0][:3]) in motifctl.to_text(found)
    monkeypatch.setattr("motifctl.formats.drugs.MAX_DRUGS", 1000)
    with pytest.raises(InputError, match="more drugs than the limit of 1,000"):
        control_sets(model, "death", drugs=drugs)


def test_names_stay_text_in_frames_spreadsheets_and_pages(tmp_path):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"drug": ODD_NAMES, "targets": "AKT=0,ERK=0"})
    model = load("cell", drugs=frame)
    found = control_sets(model, "death")
    assert found.treatments == sorted([name] for name in ODD_NAMES)
    assert all(check(model, "death", typed) for typed in [*found.to_frame().treatment, *ODD_NAMES])
    motifctl.save_table(found, path := tmp_path / "sets.csv")
    assert not any(cell.startswith("=") for row in csv.reader(path.open()) for cell in row)
    motifctl.report(model, path := tmp_path / "report.html", targets=["death"], runs=10)
    page = path.read_text("utf-8")
    assert page.count("&lt;b&gt;$x$") >= 3 and "<b>$x$" not in page


def test_a_screen_of_drugs_resumes_and_may_gain_drugs(tmp_path):
    drugs = dict.fromkeys(ODD_NAMES, "AKT=0") | {"ERKi": "ERK=0", "ERKa": "ERK=1"}
    path = tmp_path / "screen.csv"

    def run(**more):
        options = {"size": 2, "runs": 0, "workers": 1, "output": path}
        return screen("cell", "death", drugs=drugs | more, **options)

    first = run()
    assert len(first) == 27 and sum(row.needs_both for row in first) == 6
    assert all("ERKi" in row.treatment for row in first if row.permanent)
    motifctl.draw_screen(first, tmp_path / "map.svg")
    path.write_bytes(path.read_bytes()[:-20])
    again = run()
    assert (again, again.resumed) == (first, 26)
    grown = run(new="BCL2=0")
    assert (len(grown), grown.resumed) == (35, 27)
    with pytest.raises(InputError, match=r"made for other targets of .*ERKi"):
        run(ERKi="RAS=0")
    with pytest.raises(InputError, match="this file was made for other"):
        screen("cell", "death", size=2, runs=0, output=path)


def test_a_route_and_a_validation_name_their_drugs(tmp_path):
    latches = network("a, a / b, a & b")
    routes = motifctl.route(latches, 1, "b=1", drugs={"<p>": "a=1", "q": "b=1"}, max_size=1)
    assert [step.treatment for step in routes[0]] == [["<p>"], ["q"]]
    motifctl.draw_routes(latches, routes, tmp_path / "routes.svg")
    assert "&lt;p&gt;" in (tmp_path / "routes.svg").read_text("utf-8")
    assert "2 drugs in all" in motifctl.to_text(routes)
    rows = motifctl.validate("cell", "death", drugs={"A": "AKT=0", "E": "ERK=0"}, runs=10).rows
    assert [(row.kind, row.treatment) for row in rows] == [
        ("control", ["A", "E"]),
        ("single", ["A"]),
        ("single", ["E"]),
    ]
