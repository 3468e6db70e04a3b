"""Programs and files made for a release keep working. Each folder here pins one release."""

import json
import shlex
import shutil
from pathlib import Path

import pytest
from release import surface

import motifctl

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/library.json"))


def pins(name):
    return [
        pytest.param(key, value, id=f"{release.name} {key}")
        for release in RELEASES
        for key, value in json.loads((release / f"{name}.json").read_text()).items()
    ]


def assert_takes_the_same_calls(old, new):
    def positional(parameters):
        return [name for name, kind, _ in parameters if "POSITIONAL" in kind]

    assert positional(new)[: len(positional(old))] == positional(old)
    defaults = {name: default for name, _, default in new}
    for name, _, default in old:
        assert name in defaults and default in (None, defaults.pop(name)), name
    assert None not in defaults.values()  # an added parameter is optional


def assert_has_all_of(old, new, place):
    """Records may gain keys; spaces and lists may not change. Notes are prose, and times vary."""
    if isinstance(old, dict) and not all(value in (0, 1) for value in old.values()):
        for key in old:
            assert key in new, f"{place}.{key}"
            if key == "checks":  # a later release may check more
                assert all(one in new[key] for one in old[key]), place
            elif key not in ("notes", "seconds"):
                assert_has_all_of(old[key], new[key], f"{place}.{key}")
    elif isinstance(old, list):
        assert len(old) == len(new), place
        for index, pair in enumerate(zip(old, new, strict=True)):
            assert_has_all_of(*pair, f"{place}[{index}]")
    else:
        assert new == (pytest.approx(old) if isinstance(old, float) else old), place


@pytest.mark.parametrize(("name", "old"), pins("library"))
def test_a_public_name_keeps_its_signature_and_attributes(name, old):
    assert name in motifctl.__all__
    new = surface.describe(getattr(motifctl, name))
    assert old.get("values", {}).items() <= new.get("values", {}).items()
    assert set(old.get("attributes", ())) <= set(new.get("attributes", ()))
    assert_takes_the_same_calls(old.get("parameters", []), new.get("parameters", []))
    for method, parameters in old.get("methods", {}).items():
        assert_takes_the_same_calls(parameters, new["methods"][method])


@pytest.mark.parametrize(("command", "old"), pins("flags"))
def test_a_command_keeps_its_flags(command, old):
    assert set(old) <= set(surface.flags()[command])


@pytest.mark.parametrize(("line", "old"), pins("answers"))
def test_a_command_line_keeps_its_json(line, old, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    new = surface.answer(line)
    assert new["status"] == old["status"]
    assert_has_all_of(old["json"], new["json"], "")


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def stored(request, tmp_path, monkeypatch):
    """Work in a folder with the files that a release wrote."""
    shutil.copytree(request.param, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("torn", [False, True])
def test_a_stored_screen_resumes(stored, torn):
    whole = Path("screen.csv").read_text().splitlines()
    Path("screen.csv").write_text("\n".join(whole[: len(whole) - 5 * torn]) + "\n")
    network, options = motifctl.load("switch"), {"size": 2, "runs": 50, "workers": 1}
    resumed = motifctl.screen(network, "mature", output="screen.csv", **options)
    assert resumed.resumed == len(whole) - 1 - 5 * torn
    assert resumed.rows == motifctl.screen(network, "mature", **options).rows
    assert Path("screen.csv").read_text().splitlines() == whole


@pytest.mark.parametrize("torn", [False, True])
def test_a_stored_screen_of_version_2_resumes(cli, tmp_path, monkeypatch, torn):
    whole = (Path(__file__).parent / "cba5175" / "screen-2.csv").read_text().splitlines()
    monkeypatch.chdir(tmp_path)
    Path("screen-2.csv").write_text("\n".join(whole[: len(whole) - 5 * torn]) + "\n")
    outcome = cli(*shlex.split(surface.STORED["screen-2.csv"]))
    assert "screen2-" in whole[1] and f"{len(whole) - 1 - 5 * torn} " in outcome.out
    assert Path("screen-2.csv").read_text().splitlines() == whole


def test_a_stored_batch_resumes(stored, cli):
    line = Path("batch.jsonl").read_text()
    outcome = cli(*shlex.split(surface.STORED["batch.jsonl"]), "unstable")
    assert "1 was there already" in outcome.out
    assert Path("batch.jsonl").read_text().startswith(line)
    assert len(Path("batch.jsonl").read_text().splitlines()) == 2


def test_a_stored_phenotype_file_opens(stored):
    phenotypes = motifctl.load("th", phenotypes="th.phenotypes").phenotypes
    assert list(phenotypes) == ["Th1", "Th2", "Th17", "Treg"]
    assert phenotypes["Th2"] == {"GATA3": 1, "TBET": 0}
