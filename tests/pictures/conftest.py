import os
import shutil

import pytest

from motifctl import from_rules

# Chromium otherwise calls home as it starts.
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]

_AWKWARD_NAMES = [
    'say "hi"',
    "back\\slash\\",
    "\\N and \\G\\n\\l",
    "<b>bold</b>",
    "</script><i id=x>",
    "&lt; &amp;lt; &",
    "{{ 7 * 7 }} it's",
    "a -> b; } [x]]>",
    "<html>β-カテニン",
]


@pytest.fixture(scope="session")
def awkward():
    """A network whose names look like markup. It is three rings, so each name is in a motif."""
    names = _AWKWARD_NAMES
    quoted = ['"' + name.replace('"', '""') + '"' for name in names]
    rules = {name: quoted[at // 3 * 3 + (at + 1) % 3] for at, name in enumerate(names)}
    return from_rules(rules, name=names[4], phenotypes={names[3]: {names[0]: 1}})


@pytest.fixture(scope="module")  # Playwright occupies the thread's event loop while it lives
def browser():
    """Playwright's own Chromium, or one on PATH."""
    give_up = pytest.fail if os.environ.get("MOTIFCTL_REQUIRE_BROWSER") == "1" else pytest.skip
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        give_up("the browser tests need playwright: pip install playwright")
    with sync_playwright() as playwright:
        names = playwright.chromium.executable_path, "chromium", "chromium-browser", "google-chrome"
        program = next(filter(None, map(shutil.which, names)), None)
        if program is None:
            give_up("no Chromium found: run `playwright install chromium`, or put one on PATH")
        chromium = playwright.chromium.launch(executable_path=program, args=_QUIET, timeout=0)
        yield chromium
        chromium.close()
