"""The manual's commands and snippets run, and print what it shows.

A page's blocks run in order in a scratch folder: `sh` and `python` are run, `text output` must be
among the last command's lines, and `text NAME` is saved under that name.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from motifctl.cli.app import COMMANDS

TOP = Path(__file__).parent.parent
PAGES = [TOP / "README.md", *sorted((TOP / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed, names = [], {}
    for kind, block in re.findall(r"^```(.+?)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        if kind == "python":
            exec(compile(block, page.name, "exec"), names)
        elif kind == "sh":
            for line in block.splitlines():
                command = [sys.executable, "-m", *shlex.split(line, comments=True)]
                run = subprocess.run(command, capture_output=True, encoding="utf-8")
                assert run.returncode == 0, f"{line}\n{run.stderr}"
                printed = run.stdout.splitlines()
        elif kind == "text output":
            assert [line for line in block.splitlines() if line not in printed] == []
        elif kind.startswith("text "):
            Path(kind.removeprefix("text ")).write_text(block, "utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / file if file else page
        assert linked.is_file(), file
        headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
        anchors = [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]
        assert not anchor or anchor in anchors, f"{file}#{anchor}"


def test_the_manual_names_every_command():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    assert [name for name in COMMANDS if not re.search(rf"(`|motifctl ){name}\b", text)] == []
