"""The manual's site in a real browser, opened from disk and without a network."""

import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import motifctl

# Each function's signature, and the names in its table of options.
ENTRIES = """entries => Object.fromEntries(entries.map(one => [
    one.querySelector(".doc-heading").id,
    [
        one.querySelector(".doc-signature").textContent,
        [...one.querySelectorAll("td:first-child")].map(cell => cell.textContent.trim()),
    ],
]))"""


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    for package in ("material", "mkdocstrings"):
        pytest.importorskip(package)
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--quiet", "-d", folder]
    subprocess.run(command, cwd=Path(__file__).parents[2], check=True)
    return folder


@pytest.fixture
def page(browser):
    page, trouble = browser.new_page(offline=True), []
    page.set_default_timeout(0)
    page.on("pageerror", trouble.append)
    page.on("requestfailed", lambda sent: sent.url.startswith("http") and trouble.append(sent.url))
    yield page
    page.context.close()
    assert trouble == []


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("--duration", "commands.html#"),
        ("--max-size=2", "commands.html#"),
        ("--only", "commands.html#"),
        ("motifctl.control_sets", "api.html#motifctl.control_sets"),
        ("motifctl.check", "api.html#motifctl.check"),
        ("max_union", "api.html#"),
    ],
)
def test_a_search_finds_the_reference_first(site, page, query, found):
    page.goto((site / "index.html").as_uri())
    box = page.get_by_role("textbox", name="Search")
    box.fill(query)
    box.press("End")  # the search follows the keys
    count = page.locator(".md-search-result__meta", has_text="matching").inner_text()
    assert not count.startswith("No")
    best = page.locator(".md-search-result__item").first.locator("a").nth(1)
    assert found in best.get_attribute("href")


def test_the_reference_spells_out_and_explains_shared_options(site, page):
    page.goto((site / "api.html").as_uri())
    entries = page.locator(".doc-function").evaluate_all(ENTRIES)
    explained = {}
    for name in filter(str.islower, motifctl.__all__):
        function, (signature, options) = getattr(motifctl, name), entries[f"motifctl.{name}"]
        parameters, explained[name] = inspect.signature(function).parameters.keys(), set(options)
        assert [one for one in parameters if f"{one}:" not in signature] == [], name
        shared = parameters - inspect.signature(inspect.unwrap(function)).parameters.keys()
        assert shared | (parameters & {"engine", "max_cycle", "max_union"}) <= explained[name], name
    assert {"duration", "forbid", "engine", "max_cycle", "max_union"} <= explained["control_sets"]
