"""The manual's commands and snippets run, and print what it shows.

A page's blocks run in order in a scratch folder. `sh` and `python` are run, and `text NAME` is
saved under that name. The lines of `text output` must be among those of the last command, or of
the last expression of a snippet.
"""

import ast
import json
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import motifctl
from motifctl.cli.app import COMMANDS, parser_for, run
from motifctl.runtime.resources import MODELS

TOP = Path(__file__).parent.parent
DOCS = TOP / "docs"
PAGES = [TOP / "README.md", TOP / "CONTRIBUTING.md", *sorted(DOCS.glob("*.md"))]
HOOKS = runpy.run_path(str(DOCS / "hooks.py"))


def read(name):
    return (DOCS / name).read_text("utf-8")


def shown_by(snippet, names):
    """Run a snippet, and return the text of its last expression, which a notebook would show."""
    tree = ast.parse(snippet)
    last = tree.body.pop().value if isinstance(tree.body[-1], ast.Expr) else ast.Constant(None)
    exec(compile(tree, "snippet", "exec"), names)
    value = eval(ast.unparse(last), names)
    return motifctl.to_text(value) if isinstance(value, motifctl.Result) else str(value)


def labels(picture):
    """Return the words of an SVG file. Its layout depends on the machine's fonts."""
    texts = ElementTree.parse(picture).iterfind(".//{*}text")
    return sorted(word for text in texts for word in "".join(text.itertext()).split())


def answer(line, capsys):
    assert run([*shlex.split(line), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_and_pictures_of_a_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    printed, names = [], {}
    for kind, block in re.findall(r"^```(.+?)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        if kind == "python":
            printed = shown_by(block, names).splitlines()
        elif kind == "sh":
            for line in block.splitlines():
                command = [sys.executable, "-m", *shlex.split(line, comments=True)]
                done = subprocess.run(command, capture_output=True, encoding="utf-8")
                assert done.returncode == 0, f"{line}\n{done.stderr}"
                printed = done.stdout.splitlines()
        elif kind == "text output":
            missing = [line for line in block.splitlines() if line not in printed]
            assert not missing, "\n".join(printed)
        elif kind.startswith("text "):
            Path(kind.removeprefix("text ")).write_text(block, "utf-8")
    for drawn in tmp_path.glob("*.svg"):
        if (DOCS / drawn.name).exists():
            assert labels(drawn) == labels(DOCS / drawn.name), f"copy {drawn} to docs/"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / file if file else page
        assert linked.is_file(), file
        headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
        anchors = [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]
        assert not anchor or anchor in anchors, f"{file}#{anchor}"


def test_the_kinds_of_control_give_the_sets_in_their_table(capsys):
    rows = re.findall(r"^\| .*\? \| `(.*?)` \| (.*) \|$", read("kinds.md"), re.M)
    assert len(rows) >= 8
    for options, cell in rows:
        sets = answer(f"control muscle --target muscle {options}", capsys)["sets"]
        found = [", ".join(f"{key}={value}" for key, value in one.items()) for one in sets]
        assert found == re.findall("`(.*?)`", cell), options


def test_the_commands_have_the_json_keys_in_their_table(capsys):
    needs = dict.fromkeys(["control", "block"], "--target muscle")
    needs["check"] = needs["resist"] = "--target muscle --hold Diff=1,Mef2=1"
    needs["route"] = "--target muscle --start attractor:1"
    rows = re.findall(r"^\| `(\w+)` \| `(\w+)` \| (.*?) \|", read("commands.md"), re.M)
    assert len(rows) >= 11
    for name, function, keys in rows:
        assert function in motifctl.__all__
        found = answer(f"{name} muscle {needs.get(name, '')}", capsys)
        assert {"complete", "stopped", "notes", *re.findall("`(.*?)`", keys)} <= found.keys(), name


def test_the_manual_names_every_command_function_and_bundled_model():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    assert [name for name in COMMANDS if not re.search(rf"(`|motifctl ){name}\b", text)] == []
    functions = [name for name in motifctl.__all__ if name.islower()]
    assert [name for name in functions if f"`{name}`" not in read("api.md")] == []
    models = [path.stem for path in MODELS.glob("*.bnet")]
    assert [name for name in models if f"`{name}`" not in read("commands.md")] == []


def test_the_references_have_every_option_and_public_name():
    reference = HOOKS["on_page_markdown"](read("commands.md"))
    sections = dict(part.split("\n", 1) for part in reference.split("\n## "))
    for name, command in parser_for(["--help"]).commands.items():
        flags = [one.opts[0] for one in command.params if one.param_type_name == "option"]
        assert [flag for flag in flags if f"`{flag}" not in sections[name]] == [], name
    named = re.findall(r"^::: motifctl\.(\w+)", HOOKS["on_page_markdown"](read("api.md")), re.M)
    assert sorted(named) == sorted(motifctl.__all__)


def test_the_files_in_the_architecture_exist():
    paths = re.findall(r"`([\w/-]+(?:/|\.py|\.pyi|\.lp))`", read("architecture.md"))
    places = [TOP, TOP / "src" / "motifctl"]
    assert len(paths) > 40
    assert [path for path in paths if not any((place / path).exists() for place in places)] == []


def test_the_notebook_is_the_tutorial():
    assert read("tutorial.ipynb") == HOOKS["notebook"](), "run `make notebook`"


def test_the_notebook_shows_its_tables_and_figures_in_a_real_kernel(tmp_path, monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    for name in ("JUPYTER_DATA_DIR", "IPYTHONDIR"):  # not the user's own kernels and settings
        monkeypatch.setenv(name, str(tmp_path / name))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(DOCS / "tutorial.ipynb", as_version=4)
    nbformat.validate(notebook)
    nbclient.execute(notebook, cwd=tmp_path, timeout=None, startup_timeout=10**6)

    def shown(code):
        (cell,) = [one for one in notebook.cells if one.cell_type == "code" and code in one.source]
        return {kind: data for one in cell.outputs for kind, data in one.get("data", {}).items()}

    assert "Damage or not Growth" in shown("fates = ")["text/html"]
    assert "PI3K=0" in shown("ranked = ")["text/html"]
    assert "image/png" in shown("plot.barh")
    assert any("<svg" in data and "Treg" in data for data in shown("draw_routes").values())
