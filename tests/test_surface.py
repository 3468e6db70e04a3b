"""What all commands and public functions have in common."""

import dataclasses
import inspect
import typing

import pytest
import typer

import motifctl
from motifctl.cli.app import build_app

PUBLIC = {name: getattr(motifctl, name) for name in motifctl.__all__}
LISTINGS = {
    name: function
    for name, function in PUBLIC.items()
    if inspect.isfunction(function) and "limit" in inspect.signature(function).parameters
}


def records_in(hint):
    if dataclasses.is_dataclass(hint) or hasattr(hint, "_fields"):
        yield hint
    for inner in typing.get_args(hint):
        yield from records_in(inner)


def test_each_record_in_a_result_has_a_public_name():
    results = [one for one in PUBLIC.values() if dataclasses.is_dataclass(one)]
    results.remove(motifctl.Network)  # its rules are opaque
    exposed = {
        record
        for result in results
        for name, hint in typing.get_type_hints(result, localns=PUBLIC).items()
        if not name.startswith("_")
        for record in records_in(hint)
    }
    assert motifctl.ScreenRow in exposed and exposed <= set(PUBLIC.values())


@pytest.mark.parametrize("name", LISTINGS)
def test_a_limit_of_zero_means_all_and_a_negative_one_is_refused(name, tmp_path):
    known = {"target": "mature", "path": tmp_path / "report.html", "runs": 10, "workers": 1}
    known |= {"start": "attractor:1"} if name == "route" else {}
    taken = inspect.signature(LISTINGS[name]).parameters
    arguments = {key: value for key, value in known.items() if key in taken}
    network = motifctl.load("switch")
    assert LISTINGS[name](network, **arguments, limit=0).complete
    with pytest.raises(motifctl.InputError, match="limit must be at least 0"):
        LISTINGS[name](network, **arguments, limit=-1)


def test_each_option_has_help_and_names_its_value():
    for name, command in typer.main.get_command(build_app([])).commands.items():
        for option in (one for one in command.params if one.param_type_name == "option"):
            is_plain = option.is_flag or option.name in ("duration", "engine", "kind", "method")
            assert option.help and (is_plain or option.metavar), (name, option.name)


@pytest.mark.parametrize("arguments", [["crosscheck", "switch"], ["reproduce", "--table", "1"]])
def test_nothing_compared_is_no_agreement(cli, arguments):
    outcome = cli(*arguments, "--timeout", 0, "--json")
    assert (outcome.status, outcome.json["agree"]) == (3, None)


@pytest.mark.parametrize(
    ("command", "file"),
    [("course", "c.csv"), ("diagram", "d.svg"), ("draw", "d.svg"), ("report", "r.html")],
)
def test_an_output_that_cannot_be_written_is_refused_before_the_work(cli, tmp_path, command, file):
    outcome = cli(command, "switch", "-o", tmp_path / "missing" / file, "--timeout", 0)
    assert (outcome.status, outcome.out) == (2, "")
    assert "folder does not exist" in outcome.err
