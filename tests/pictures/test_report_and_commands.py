"""The report says neither more nor less than the commands print for the same question."""

import re
import sys
from html import unescape

import pytest
from networks import random_network

import motifctl

GROUPS = "phenotype|kind|input|readout|other"  # a terminal names each only in its first row


def plain(lines):
    """Return lines without their layout, and without the rule under a table's heads."""
    texts = (" ".join(line.replace(",", " ").split()) for line in lines)
    return [re.sub(f"^({GROUPS}) ", "", text) for text in texts if text.strip("- ")]


def shown(page, mark):
    """Return the sentences and rows of the command's page that follows `mark` in a report."""
    part = re.search('<article class="page">(.*?)</article>', page[page.index(mark) :], re.S)[1]
    part = re.sub('<span class="locks">.*?(?=</td>)|</code>', "", part).replace("</p>", "\n")
    return plain(unescape(re.sub("<[^>]*>", " ", part)).splitlines())


@pytest.fixture
def printed(cli, monkeypatch):
    """Run a command in a terminal that is so wide that nothing wraps."""

    def run(*words):
        monkeypatch.setenv("COLUMNS", "5000")
        monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
        outcome = cli(*words)
        assert outcome.status == 0, outcome.err
        return plain(outcome.out.splitlines())

    return run


@pytest.fixture
def reported(printed, tmp_path):
    def write(*words):
        printed("report", *words, "--runs", 30, "-o", tmp_path / "r.html")
        return (tmp_path / "r.html").read_text(encoding="utf-8")

    return write


@pytest.mark.parametrize(
    "question",
    [
        "tlgl --target apoptosis",
        "tlgl --target apoptosis --only TBET=0,Ceramide=0",
        "cell --target death --knockouts --indirect --forbid AKT",
        "cell --target death --method exact --max-size 1 --mutant PTEN=0",
        "cell --target death --max-size 1 --min-robustness 0.5",
        "cell --target death --max-size 1 --semantics trap-spaces",
        "cell --target division --max-size 1 --semantics fixed-points --min-robustness 0.5",
        "switch --target mature --on edges --max-size 2",
        "switch --target mature --method exact --start attractor:1 --duration instant",
        "switch --target stem --method exact --start Signal=0 --duration temporary",
        # These pick the exact method for `control` and `block`, but not for `validate`.
        "switch --target mature --start stem --duration temporary --on both --max-size 1 !",
        "cell --target death --hold ERK=0 --max-size 1 --start rest --min-robustness 0.5 !",
        "switch --target mature --transient !",
        "cell --target death --max-size 1 !",
    ],
)
def test_control_blocking_and_simulation_are_those_of_the_commands(question, printed, reported):
    words = question.removesuffix("!").split()
    page = reported(*words)
    assert shown(page, 'class="sets"') == printed("control", *words)
    assert shown(page, 'class="blockers"') == printed("block", *words)
    if not question.endswith("!"):  # the report simulates the proven blockers first
        assert sorted(shown(page, 'class="chart"')) == sorted(
            printed("validate", *words, "--runs", 30)
        )


@pytest.mark.parametrize("seed", range(8))
def test_so_they_are_for_random_networks(seed, printed, reported, tmp_path):
    model, path = random_network(seed), tmp_path / "model.bnet"
    motifctl.save(model, path)
    method = ["motif", "exact"][seed // 2 % 2]
    words = path, "--target", f"{model.nodes[0]}={seed % 2}", "--method", method
    page = reported(*words)
    assert shown(page, 'id="attractors"') == printed("attractors", path)
    assert shown(page, 'class="sets"') == printed("control", *words)
    assert shown(page, 'class="blockers"') == printed("block", *words)
    assert sorted(shown(page, 'class="chart"')) == sorted(printed("validate", *words, "--runs", 30))


def test_fates_and_attractors_are_those_of_the_commands(printed, reported):
    page = reported("cell")
    assert shown(page, 'id="environments"') == printed("fates", "cell")
    assert shown(page, 'id="attractors"') == printed("attractors", "cell")


def test_an_option_that_the_chosen_blocking_lacks_is_named(printed, reported):
    words = "tlgl", "--target", "apoptosis", "--method", "motif", "--only", "TBET=0,S1P"
    page = reported(*words, "--max-size", 1)
    note = "The motif method blocks without --max-size."
    assert shown(page, 'class="blockers"') == [*printed("block", *words), note]


@pytest.mark.parametrize("duration", ["permanent", "temporary", "instant"])
def test_every_run_has_the_hold_that_is_given_in_any_case(duration, reported):
    asked = {"start": "Growth=1", "duration": duration}
    words = [f"--{name}={value}" for name, value in asked.items()]
    page = reported("cell", "--target", "death", "--hold", "ERK=0", "--max-size", 1, *words)

    def share(hold, lasts):
        options = asked | {"duration": lasts, "hold": {"ERK": 0, **hold}, "runs": 30}
        return motifctl.simulate("cell", "death", **options).fraction

    assert f"Under ERK=0 alone, {share({}, 'permanent'):.1%}" in page
    rows = re.findall(r'<tr><td data-label="Kind">.*', page)
    assert len(rows) >= 2
    for row in rows:
        hold = {node: int(on) for node, on in re.findall(r'state \w+">(\w+)=(\d)', row)}
        lengths = ["permanent", "temporary", *(["instant"] if duration == "instant" else [])]
        bars = re.findall(r'"width:([\d.]+)%.*?<b style="left:([\d.]+)%', row)
        assert bars == [
            (f"{100 * share(hold, one):.1f}", f"{100 * share({}, one):.1f}") for one in lengths
        ]


@pytest.mark.parametrize("more", ["--max-size 2", "--drugs d.csv --hold Growth=1 --start rest"])
def test_with_variants_it_has_the_verdicts_of_a_screen_and_no_runs(
    more, printed, reported, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "v.csv").write_text("name,mutant\n<b>&,PTEN=0\n$x$,p53=0\n=1+1,AKT=1\n")
    (tmp_path / "d.csv").write_text("drug,targets\n<i>,BCL2=0\n$y$,AKT=0\nUV,Damage=1\n")
    words = ["cell", "--target", "death", "--variants", "v.csv", "--indirect", *more.split()]
    page = reported(*words, "--min-share", 0.6)
    assert shown(page, 'class="sets"') == printed("control", *words, "--min-share", 0.6)
    assert shown(page, 'class="blockers"') == printed("block", *words, "--min-share", 0.6)
    assert "<b>&" not in page and "simulated run" not in page
    heat = shown(page, "Which hold forces")
    words = [word for word in words if word not in ("--max-size", "2")] + ["--runs", 0]
    pages = (printed("screen", *words, "--size", size) for size in (1, 2))
    screened = [line.replace("*", "") for lines in pages for line in lines]
    rows = [line for line in heat if line.endswith((" yes", " no"))]
    assert "Hold Share <b>& $x$ =1+1" in heat and len(rows) > 3 and set(rows) <= set(screened)
