"""simulate, course and equations, as a user meets them."""

import csv
from xml.etree import ElementTree

import pytest
import sympy
from networks import network

import motifctl
from motifctl import InputError, Ode
from motifctl.formats.parsing.spreadsheet import cell_text, text_cell
from motifctl.model.network import Network
from motifctl.model.rule import Rule
from motifctl.simulation.parameters import load_parameters
from motifctl.views.course import save_course

SWITCH = "simulate", "switch", "--target", "mature"


def test_simulate_has_the_papers_defaults(cli):
    found = cli(*SWITCH, "--hold", "Signal=1", "--hold", "Stem=off", "--release", "--json").json
    assert (found["fraction"], found["runs"], found["steps"]) == (1, 100_000, 50_000)
    assert found["interval"] == [pytest.approx(0.99996, abs=1e-5), 1]
    assert (found["hold"], found["complete"]) == ({"Signal": 1, "Stem": 0}, True)
    found = cli(*SWITCH, "--ode", "--json").json
    assert (found["runs"], found["until"]) == (25_000, 15)


def test_simulate_says_how_many_runs_are_undecided(cli, model_file):
    assert "No run was undecided" in cli(*SWITCH, "--runs", 100).out
    ring = model_file("p, !q / q, p")
    assert "Undecided: 10 runs" in cli("simulate", ring, "--target", "p=1", "--runs", 10).out


@pytest.mark.parametrize("command", [SWITCH, ("course", "switch")])
def test_no_time_at_all(cli, command):
    outcome = cli(*command, "--timeout", 0)
    assert outcome.status == 3
    assert "No run was finished" in outcome.out
    assert cli(*command, "--timeout", 0, "--json").json["complete"] is False


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--hill 2", "--hill needs --ode"),
        ("--ode --steps 5", "the ODE has no steps"),
        ("--ode --tau fast", "takes a number or a range"),
        ("--ode --draws 3", "--draws needs"),
        ("--ode --hold Stem=1.5", "from 0 to 1"),
        ("--ode --hold Stem=0.2,Stem=0.3", "both 0.2 and 0.3"),
        ("--ode --parameters missing.csv", "missing.csv: no such file"),
    ],
)
def test_bad_usage(cli, options, message):
    outcome = cli(*SWITCH, *options.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    "text",
    [
        "node,hill,tau,source\nStem,2,,a guess\nDiff,,0.5\n",
        "\ufeff# fitted\r\nTau;Node;N;\r\n;Stem;2;\r\n\r\n0,5;Diff\r\n",
        'name\tn\ttime scale\n"Stem"\t2.0\nDiff\t\t5e-1\nStem\t2',
    ],
)
def test_parameter_files(tmp_path, text):
    (tmp_path / "p.csv").write_bytes(text.encode())
    found = load_parameters(tmp_path / "p.csv", motifctl.load("switch"))
    assert found == {"Stem": {"hill": 2}, "Diff": {"tau": 0.5}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "there are no parameters"),
        ("Stem,2", "p.csv:1: the first row names the columns"),
        ("node,tau,treshold\nStem,2,0.3", "p.csv:2: the column 'treshold' holds a number"),
        ("node,n,hill", "p.csv:1: two columns hold hill"),
        ("node,tau\nStam,2", "p.csv:2: switch has no node 'Stam'"),
        ("node,tau\nStem,0,5", "p.csv:2: a cell has no column"),
        ("node;tau\nStem;1,500", "p.csv:2: 1,500 is ambiguous"),
        ("node,tau\nStem,slow", "p.csv:2: the tau of Stem is no number"),
        ("node,threshold\nStem,2", "p.csv:2: a threshold must lie"),
        ("node,tau\nStem,2\nStem,3", "p.csv:3: Stem has other parameters on line 2"),
    ],
)
def test_bad_parameter_files(tmp_path, text, message):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        load_parameters(tmp_path / "p.csv", motifctl.load("switch"))


def test_equations_as_text_and_latex(cli, model_file, tmp_path):
    model = model_file("a, a / k, 0 / y_1, a & !k")
    assert cli("equations", model).out.splitlines() == [
        "H(x) = 1.125*x**3/(0.125 + x**3)",
        "da/dt = 0",
        "dk/dt = -k",
        "dy_1/dt = H(a)*(1 - H(k)) - y_1",
    ]
    (tmp_path / "p.csv").write_text("node,hill,tau\nk,1,\ny_1,,2\n")
    options = "--nodes", "y_1", "--parameters", tmp_path / "p.csv"
    assert cli("equations", model, *options).out.splitlines()[1:] == [
        "H2(x) = 1.5*x/(0.5 + x)",
        "dy_1/dt = (H1(a)*(1 - H2(k)) - y_1)/2",
    ]
    latex = cli("equations", model, "--latex").out
    assert latex.startswith("\\begin{align*}\n")
    assert r"\frac{d\,\mathrm{y\_1}}{dt} &= " in latex


def test_a_seed_without_random_parameters_gets_a_note(cli):
    (note,) = cli("equations", "switch", "--seed", 1, "--json").json["notes"]
    assert "seed has no effect" in note
    assert not cli("equations", "switch", "--seed", 1, "--tau", "1..2", "--json").json["notes"]


def test_written_equations_mean_what_the_integrator_does():
    terms = " | ".join(f"(x{i} & !x{(i + 1) % 12} & x{(i + 5) % 12})" for i in range(12))
    net = network(f"y, {terms} | (H & u1)")
    result = motifctl.equations(net, nodes="y", ode=Ode(hill=2))
    hill, *terms = result.definitions
    assert hill.text.startswith("HH(x) = ")
    assert terms[0].text.startswith("uu1 = ")

    levels = {node: (1 + index) / 20 for index, node in enumerate(net.nodes)}
    known = levels | {"HH": lambda x: eval(hill.text.split(" = ")[1], {"x": x})}
    for term in terms:
        name, meaning = term.text.split(" = ")
        known[name] = eval(meaning, known)
    slope = result.derivatives()[sympy.Symbol("y")]
    expected = float(slope.xreplace({sympy.Symbol(node): x for node, x in levels.items()}))
    assert eval(result.equations[0].text.split(" = ")[1], known) == pytest.approx(expected)


def test_a_course_is_saved_as_csv_and_as_a_plot(cli, tmp_path):
    files = [tmp_path / f"course.{suffix}" for suffix in ("csv", "png", "svg", "pdf")]
    outputs = [part for file in files for part in ("-o", file)]
    outcome = cli("course", "switch", "--nodes", "Diff", "--hold", "Stem=0", "--ode", *outputs)
    assert outcome.status == 0
    header, *rows = csv.reader(files[0].read_text().splitlines())
    assert header == ["time", "Diff", "Diff (with hold)"]
    assert len(rows) == 101
    assert [float(cell) for cell in rows[-1]] == pytest.approx([15, 0.5, 1], abs=0.05)
    assert [file.read_bytes()[:4] for file in files[1:]] == [b"\x89PNG", b"<?xm", b"%PDF"]


def test_a_bad_or_partial_course_leaves_the_file_alone(cli, tmp_path):
    kept = tmp_path / "kept.csv"
    kept.write_text("old")
    assert cli("course", "switch", "-o", kept, "-o", tmp_path / "x.doc").status == 2
    assert cli("course", "switch", "-o", kept, "--timeout", 0).status == 3
    assert kept.read_text() == "old"


def test_odd_names_stay_text(tmp_path):
    names = ["=1+1", r"_$\frac$<b>"]
    net = Network({name: Rule.constant(1) for name in names})
    result = motifctl.time_course(net, hold={names[1]: 0}, runs=1)
    save_course(result, tmp_path / "c.csv")
    save_course(result, tmp_path / "c.svg")
    assert (tmp_path / "c.csv").read_text().startswith("step,'=1+1,")
    assert ElementTree.parse(tmp_path / "c.svg").getroot().tag.endswith("svg")
    assert r"\mathrm{\_\$\backslash{}frac\$<b>}" in motifctl.equations(net).equations[1].latex


@pytest.mark.parametrize("name", ["A", "=A", "+A", "-A", "@A", "'A", " =A", "\tA", ""])
def test_a_cell_gives_its_name_back(name):
    assert cell_text(text_cell(name)) == name
    assert not text_cell(name).lstrip().startswith(("=", "+", "-", "@"))
