"""Files of version 3, as they were first written, resume and are written again byte for byte."""

import shlex
from pathlib import Path

import pytest

STORED = {
    "screen-3.csv": "--hold Signal=1 --score 'Mature - 0.5*Stem' --runs 20",
    "screen-3-robustness.csv": "--min-robustness 0.5 --duration temporary --runs 0",
    "screen-3-variants.csv": "--drugs drugs.csv --variants lines.csv --size 2 --runs 20",
}
SIDE_FILES = {
    "drugs.csv": 'drug,targets\npush,Diff=1\nboth,"Stem=0,Signal=1"\nstop,Mature=0\n',
    "lines.csv": "name,mutant\nwild,\nstuck,Diff=0\n",
}


@pytest.mark.parametrize("torn", [0, 2])
@pytest.mark.parametrize("name", STORED)
def test_a_stored_screen_of_version_3_resumes(cli, tmp_path, monkeypatch, name, torn):
    whole = (Path(__file__).parent / "stored" / name).read_text().splitlines()
    monkeypatch.chdir(tmp_path)
    for file, text in {**SIDE_FILES, name: "\n".join(whole[: len(whole) - torn]) + "\n"}.items():
        Path(file).write_text(text)
    asked = f"screen switch --target mature {STORED[name]} --workers 1 -o {name}"
    outcome = cli(*shlex.split(asked))
    assert "screen3-" in whole[1] and f"{len(whole) - 1 - torn} were there already" in outcome.out
    assert Path(name).read_text().splitlines() == whole
