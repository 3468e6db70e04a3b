import json
import os
from pathlib import Path
from typing import NamedTuple

import pytest

from motifctl.cli.app import run


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run a command line in this process."""

    def invoke(*arguments):
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return invoke


@pytest.fixture
def model_file(tmp_path):
    """Write rules, separated by ' / ', to a file and return its path."""

    def write(rules, name="model.bnet"):
        path = tmp_path / name
        path.write_text(rules.replace(" / ", "\n") + "\n", encoding="utf-8")
        return path

    return write


@pytest.fixture(scope="session")
def corpus():
    """The folder of published models that MOTIFCTL_CORPUS names."""
    folder = os.environ.get("MOTIFCTL_CORPUS")
    if not folder:
        pytest.skip("set MOTIFCTL_CORPUS to a folder of models with answers.json")
    return Path(folder).resolve()
