import re
import shlex
import subprocess
import sys
from dataclasses import replace
from html import unescape

import pytest
from networks import network, random_network

import motifctl
from motifctl import Budget, InputError, Stop, load, report
from motifctl.views.report_content import decided_fates
from motifctl.views.report_data import gather


def gathered(model, targets=None):
    return gather(model, targets, "motif", {}, None, Budget())


def inputs(count):
    return network(" / ".join(f"x{at}, x{at}" for at in range(count)) + " / y, x0 & x1")


@pytest.mark.parametrize("seed", range(10))
def test_motifs_have_the_numbers_of_the_command(seed):
    model = random_network(seed)
    motifs = motifctl.stable_motifs(model, all=True).motifs
    assert [one.states for one in gathered(model, []).legend] == motifs


def test_default_targets_are_phenotypes_or_else_a_few_attractors():
    assert [fate.name for fate in gathered(load("switch")).targets] == ["mature", "stem"]
    fates = gathered(network("a, !b / b, !a")).targets
    assert [(fate.name, fate.target.space) for fate in fates] == [
        ("attractor:1", {"a": 0, "b": 1}),
        ("attractor:2", {"a": 1, "b": 0}),
    ]
    assert gathered(inputs(4)).targets == []


def test_the_command_in_the_report_makes_the_same_bytes_in_another_process(cli, tmp_path):
    options = "--set", "Signal = 1", "--target", "stem", "--target", "Diff=1", "--runs", 30
    options += "--method", "motif", "--max-size", 1  # without the method, blocking would be exact
    outcome = cli(
        "report", "switch", *options, "--seed", 5, "-o", tmp_path / "first.html", "--json"
    )
    assert outcome.status == 0 and list(outcome.json["targets"]) == ["stem", "Diff=1"]
    page = (tmp_path / "first.html").read_text(encoding="utf-8")
    command = shlex.split(unescape(page.split("<pre><code>")[1].split("</code>")[0]))
    subprocess.run([sys.executable, "-m", *command], cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "report.html").read_text(encoding="utf-8") == page


def test_very_many_attractors_are_counted_and_marked_partial(cli, model_file, tmp_path):
    rules = " / ".join(f"x{at}, x{at}" for at in range(40))
    outcome = cli("report", model_file(rules), "-o", tmp_path / "r.html", "--json")
    assert (outcome.status, outcome.json["complete"]) == (3, False)
    assert {"title": "Attractors", "stopped": "size"} in outcome.json["sections"]
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "1.09\N{MULTIPLICATION SIGN}10¹²" in page and "Listed here: 50 attractors" in page
    assert len(page) < 500_000


def test_a_limit_that_was_asked_for_is_no_failure(cli, tmp_path):
    outcome = cli("report", "switch", "--limit", 1, "--runs", 10, "-o", tmp_path / "r.html")
    assert outcome.status == 0 and "cut short at the limit" in outcome.out


def test_without_time_the_report_claims_nothing(tmp_path):
    targets = ["stem", "attractor:1"]
    result = report(load("switch"), tmp_path / "r.html", targets=targets, budget=Budget(0))
    assert [section.stopped for section in result.sections] == [Stop.TIME] * 6
    assert result.fates.stopped is Stop.TIME
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    for claim in (
        "badge proven",
        "badge complete",
        "has no stable motif",
        "There is no",
        "finds no",
    ):
        assert claim not in page


def test_one_slow_analysis_does_not_starve_the_rest(tmp_path, monkeypatch):
    given = []

    def slow(model, *, budget, **options):
        given.append(budget.remaining)
        return motifctl.attractors(model, budget=Budget(0), **options)

    monkeypatch.setattr("motifctl.views.report_data.attractors", slow)
    result = report(load("switch"), tmp_path / "r.html", runs=10)
    assert given[0] < 30
    assert [section.title for section in result.sections if section.stopped] == ["Attractors"]


@pytest.mark.parametrize(
    "rules, target, sentence",
    [
        ("k, 1 / z, !k", "z=0", "Nothing need be held"),
        ("k, 1 / z, !k", "z=1", "There is no control set for z=1, by stable motif control"),
        ("p, !q / q, p", "p=1", "has no stable motif"),
        ("a, (!a & !b) | c / b, (!a & !b) | c / c, a & b", "a=1,b=1", "avoids the motifs"),
    ],
)
def test_unusual_answers_are_put_in_words(rules, target, sentence, tmp_path):
    assert report(network(rules), tmp_path / "r.html", targets=target, runs=5).complete
    assert sentence in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "name, options",
    [
        ("r.pdf", {}),
        ("missing/r.html", {}),
        ("r.html", {"targets": ["stem", "nonsense"]}),
        ("r.html", {"runs": 0}),
        ("r.html", {"limit": -1}),
    ],
)
def test_bad_input_is_refused_before_any_work(name, options, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "motifctl.views.report_data.attractors", lambda *_, **__: pytest.fail("began")
    )
    with pytest.raises(InputError):
        report(load("switch"), tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_an_interrupt_leaves_the_old_file(tmp_path):
    path = tmp_path / "r.html"
    path.write_text("old")
    budget = Budget()
    budget.cancel()
    written = report(load("switch"), path, budget=budget)
    assert motifctl.to_text(written) == "No file was written.\nPartial: interrupted."
    assert path.read_text() == "old"


def page_text(model, tmp_path, runs=50, **options):
    assert report(model, tmp_path / "r.html", runs=runs, **options).complete
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    body = page[page.index("<main>") : page.index("</main>")]
    return " ".join(unescape(re.sub("<[^>]*>", " ", body)).split())


def test_a_target_that_only_oscillates_gets_no_share(tmp_path):
    text = page_text(network("p, !q / q, p"), tmp_path, targets="p=1")
    assert "Unaided, no attractor is reached that meets this target." in text
    assert "Oscillating in some attractor without a hold: p." in text
    assert "end here" not in text


def test_runs_that_pass_through_a_target_are_not_said_to_end_there(tmp_path):
    text = page_text(network("s, s / p, s | !p"), tmp_path, targets="p=1", runs=500)
    stay, passing = re.search(r"at least (\S+)% of 500 .*? Another (\S+)%", text).groups()
    assert (float(stay), float(passing)) == pytest.approx((50, 25), abs=8)


def test_with_free_inputs_the_fates_by_environment_come_first(tmp_path):
    text = page_text(network("a, a / b, b / out, a & !b"), tmp_path, targets="out=1")
    assert text.index("1 1 a and not b") < text.index("1 control set for out=1")
    assert "A change of input must last" in text
    assert "environment" not in page_text(network("a, !b / b, !a"), tmp_path)


def test_formulas_and_oscillations_are_targets(tmp_path):
    model, targets = network("s, s / p, s & !p / q, !s"), ["p=osc", "p=1 | q=1"]
    written = report(model, tmp_path / "r.html", targets=targets, runs=10)
    assert written.complete and list(written.conditions) == targets
    assert [one.control.sets for one in gathered(model, targets).targets] == [
        [{"s": 1}],
        [{"s": 0}],
    ]


def test_exact_control_of_a_mutant_with_a_list_of_drugs(cli, model_file, tmp_path):
    model = model_file("a, a / b, b / m, 0 / x, a | m / y, a & b / out, x | y")
    options = ["--mutant", "m=1", "--method", "exact", "--only", "x=0,y=0", "--target", "out=0"]
    options += ["--min-robustness", "0.7", "--runs", "10"]
    assert cli("report", model, *options, "-o", tmp_path / "r.html").status == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    text = " ".join(unescape(re.sub("<[^>]*>", " ", page)).split())
    assert "Mutant: m=1" in text and "Only these may be held: x=0,y=0" in text
    assert "The first: x=0 Robustness: 75.0% Works when: not a or not b" in text
    assert "after its release" not in text
    assert all(word in text[text.index("motifctl report") :] for word in options)


@pytest.mark.parametrize(
    "options", [{"min_robustness": 0.5, "method": "motif"}, {"method": "fvs"}, {"only": "nonsense"}]
)
def test_senseless_control_options_are_refused(options, tmp_path):
    with pytest.raises(InputError):
        report(load("switch"), tmp_path / "r.html", **options)
    with pytest.raises(InputError):
        report(inputs(4), tmp_path / "r.html", **options)
    assert not list(tmp_path.iterdir())


def test_a_mutant_has_its_name_in_the_title_and_the_readouts_of_the_plain_model(tmp_path):
    plain = network("s, s / inner, s / m, inner / out, m / other, s")
    mutant = replace(plain, name="toy", perturbations={"M KO": {"m": 0}}).mutate("M KO")
    text = page_text(mutant, tmp_path)
    assert "<title>toy, mutant M KO:" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "toy, mutant M KO" in text and "toy, mutant M KO" in motifctl.draw(mutant).svg
    assert re.findall(r"readout (\w+) [01]", text) == ["other", "out"]
    for changed in mutant, plain.hold("inner->m=1"), plain.hold("out=1", "m=1", inputs=0):
        assert motifctl.fates(changed).nodes == motifctl.fates(plain).nodes == ("other", "out")


def test_blockers_that_work_in_half_of_the_settings_each_say_which_half(tmp_path):
    model = network("a, a / b, b / x, a / y, b / out, x | y")
    text = page_text(model, tmp_path, targets="out=1", min_robustness=0.5, max_size=1)
    assert "x=0 50.0% not b" in text and "y=0 50.0% not a" in text


def test_options_that_are_given_as_python_values_are_named(tmp_path):
    text = page_text(load("switch"), tmp_path, only={"Stem", "Diff"}, costs={("Stem", 0): 2})
    assert "Only these may be held: Diff, Stem" in text and "Costs: Stem=0 at 2" in text


def test_the_python_call_in_the_report_makes_it_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    asked = {"start": "stem", "duration": "temporary", "on": "both", "max_size": 1, "limit": 0}
    report(load("switch"), "first.html", runs=10, only=iter(["Stem", "Diff->Stem"]), **asked)
    page = (tmp_path / "first.html").read_text(encoding="utf-8")
    call = unescape(page.split("<pre><code>")[1].split("</code>")[0])
    eval(call, {"motifctl": motifctl, "network": load("switch")})
    assert (tmp_path / "report.html").read_text(encoding="utf-8") == page


def test_a_motif_is_said_to_decide_a_fate_only_if_it_always_does():
    decided = decided_fates(gathered(load("tlgl"), []))
    names = {number: fate.name for number, fate in decided.items()}
    assert names == {4: "apoptosis", 5: "leukemia", 6: "apoptosis"}
