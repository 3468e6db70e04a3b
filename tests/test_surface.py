"""What all commands and public functions have in common."""

import ast
import dataclasses
import inspect
import typing

import pytest
import typer

import motifctl
from motifctl.cli.app import build_app
from motifctl.cli.commands import COMMANDS, command_function
from motifctl.cli.job import Options
from motifctl.cli.ode import Continuous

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


@pytest.mark.parametrize("name", sorted(COMMANDS.keys() - {"batch"}))
def test_each_flag_is_read_by_its_command_or_handed_to_the_library(name):
    function = command_function(name)
    body = inspect.getclosurevars(function.body).nonlocals.get("body", function.body)
    source = ast.parse(inspect.getsource(body)).body[0]
    nodes = [node for statement in source.body for node in ast.walk(statement)]
    used = {node.id for node in nodes if isinstance(node, ast.Name)}
    for called in {node.attr for node in nodes if isinstance(node, ast.Attribute)} & set(PUBLIC):
        used.update(inspect.signature(PUBLIC[called]).parameters)
    flags = (
        inspect.signature(function).parameters.keys() - inspect.signature(Options).parameters.keys()
    )
    flags -= inspect.signature(Continuous).parameters.keys() if body is not function.body else set()
    assert flags - used - {"context", "model"} == ({"release"} if name == "validate" else set())


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: motifctl.attractors("switch", limit="3"), "limit must be a whole number, not '3'"),
        (lambda: motifctl.attractors("switch", budget=3), "budget must be"),
        (lambda: motifctl.fates("switch", nodes=3), "nodes must be"),
        (lambda: motifctl.control_sets("switch", "stem", max_size=1.5), "max size must be a whole"),
        (lambda: motifctl.control_sets("switch", "stem", workers="2"), "workers must be"),
        (lambda: motifctl.control_sets("switch", "stem", forbid=3), "what may be held must be"),
        (lambda: motifctl.control_sets("switch", "stem", only=[3]), "what may be held must be"),
        (lambda: motifctl.control_sets("switch", "stem", costs=[3]), "costs are a file or a dict"),
        (lambda: motifctl.check("switch", "stem", certificate=True), "a file must be"),
        (lambda: motifctl.simulate("switch", "stem", ode=True), "ode must be an Ode, not True"),
        (lambda: motifctl.equations("switch", ode=True), "ode must be"),
        (lambda: motifctl.time_course("switch", points=2.5), "points must be"),
        (lambda: motifctl.screen("switch", "stem", seed="a"), "seed must be"),
        (lambda: motifctl.screen("switch", "stem", output=3), "a file must be"),
        (lambda: motifctl.dumps("switch", format=3), "a format must be"),
        (lambda: motifctl.loads(b"a, a"), "text must be"),
        (lambda: motifctl.loads("a: a", cfg=3), "a file must be"),
        (lambda: motifctl.from_rules({"a": "a"}, phenotypes="a=1"), "phenotypes must be"),
        (lambda: motifctl.forget_rules("switch", "Diff"), "must be a Network"),
        (lambda: motifctl.Budget("3"), "a time limit must be"),
        (lambda: motifctl.Budget(memory="1G"), "a memory limit must be"),
        (lambda: motifctl.Ode(until="3"), "until must be"),
    ],
)
def test_an_argument_of_the_wrong_type_is_bad_input(call, words):
    with pytest.raises(motifctl.InputError, match=words):
        call()
