"""What a release offers, as data. Run as a script under a release, it writes that release's pins.

PYTHONPATH=CHECKOUT/src python tests/release/surface.py tests/release/COMMIT
"""

import contextlib
import dataclasses
import enum
import inspect
import io
import json
import os
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

import typer

import motifctl
from motifctl.cli.app import build_app, run

COMMAND_LINES = [
    *(
        f"{command} {model}"
        for command in ("info", "motifs", "traps", "diagram", "attractors", "explain")
        for model in ("switch", "unstable", "incomplete", "tlgl")
    ),
    "motifs th --all",
    "motifs tlgl --engine cycles",
    "motifs th --engine sat",
    "traps th --kind fixed",
    "traps switch --kind all --within Signal=1",
    "traps th --count",
    "diagram unstable --attractors",
    "diagram switch --engine cycles --compact",
    "attractors th --count",
    "attractors switch --inputs 1",
    "control tlgl --target apoptosis",
    "control tlgl --target leukemia --engine asp",
    "control th --target Treg",
    "control th --target Th17 --max-size 2",
    "control switch --target attractor:1",
    "control switch --target mature --engine cycles",
    "control switch --target stem --method fvs",
    "control tlgl --target apoptosis --method exact --max-size 1",
    "control tlgl --target leukemia --method exact --max-size 2 --forbid Apoptosis",
    "control tlgl --target apoptosis --method exact --max-size 1 --transient",
    "control switch --target mature --method exact --costs costs.csv",
    "control unstable --target attractor:1 --method exact",
    "block tlgl --target apoptosis",
    "block th --target Th2",
    "check tlgl --target apoptosis --hold S1P=0",
    "check tlgl --target apoptosis --set P2=0 --hold MEK=0 --transient",
    "check switch --target mature --set Signal=1 --hold Stem=1",
    "explain tlgl --target apoptosis",
    "explain switch --target mature",
    "simulate tlgl --target apoptosis --runs 200",
    "simulate switch --target mature --hold Diff=1 --release --runs 200 --seed 3",
    "simulate switch --target mature --ode --runs 50",
    "validate switch --target mature --runs 100",
    "course switch --hold Stem=0 --runs 20 --points 4",
    "equations switch",
    "screen switch --target mature --runs 50 --workers 1",
    "batch attractors switch unstable --workers 1",
    "crosscheck unstable",
    "reproduce --table 1",
    "draw switch -o switch.svg",
    "report switch -o switch.html --runs 20",
    "convert switch switch.aeon",
    "attractors switch --start Signal=1,Stem=1 --nodes Mature",
    "fates cell",
    "fates tlgl --nodes Apoptosis,TCR",
    "control cell --target death --method exact --max-size 2 --knockouts --indirect",
    "control cell --target death --method exact --max-size 1 --min-robustness 0.5",
    "control muscle --target muscle --method exact --start attractor:2 --duration temporary",
    "control muscle --target muscle --method exact --start attractor:2 --duration instant",
    "control muscle --target muscle --method exact --start attractor:2 --on edges",
    "control unstable --target A=1 --method exact --semantics trap-spaces",
    "control switch --target 'Mature | !Stem' --method exact --semantics fixed-points",
    "control muscle --target muscle --mutant Fast=0 --only Diff,MyoD",
    "block switch --target mature --method exact --costs costs.csv --only Stem,Mature",
    "block cell --target death --method exact --max-size 1 --min-robustness 0.5",
    "check cell --target death --hold AKT=0 --environments",
    "check muscle --target muscle --hold Mef2=1,MyoD=1 --start attractor:2 --duration instant",
    "check muscle --target muscle --hold 'Mef2->MyoD=1,Diff=1' --duration temporary",
    "check unstable --target A=0 --semantics trap-spaces",
    "route muscle --start attractor:1 --target muscle --max-size 1",
    "simulate muscle --target muscle --hold MyoD=1 --start attractor:2 --duration instant --runs 9",
    "validate muscle --target muscle --method exact --start attractor:2 --runs 100",
    "screen muscle --target muscle --start attractor:2 --duration instant --runs 20 --workers 1",
    "screen muscle --target muscle --size 2 --only Diff,Mef2 --runs 20 --workers 1",
    "report cell -o cell.html --method exact --max-size 1 --runs 20",
]
# The files of a release's users, and the command lines that made them.
STORED = {
    "screen.csv": "screen switch --target mature --size 2 --runs 50 --workers 1 -o screen.csv",
    "screen-2.csv": "screen muscle --target 'Fast | Slow' --start attractor:2 --duration instant"
    " --runs 50 --workers 1 -o screen-2.csv",
    "batch.jsonl": "batch control switch --target mature --max-size 2 --workers 1 -o batch.jsonl",
    "th.phenotypes": "convert th th.bnet",
}
COSTS = "node,state,cost\nMature,,5\nStem,0,0.5\n"


def parameters(function):
    """Return each public parameter's name, kind and default. One without a default has None."""
    return [
        [name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for name, one in inspect.signature(function).parameters.items()
        if not name.startswith("_")
    ]


def describe(value):
    """Return the signature of a public function or class, and a class's public attributes."""
    if isinstance(value, enum.EnumType):
        return {"values": {member.name: member.value for member in value}}
    if not inspect.isclass(value):
        return {"parameters": parameters(value)} if inspect.isfunction(value) else {}
    fields = (
        [one.name for one in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    )
    names = sorted(name for name in {*dir(value), *fields} if not name.startswith("_"))
    methods = [name for name in names if inspect.isfunction(getattr(value, name, None))]
    return {
        "parameters": parameters(value),
        "attributes": names,
        "methods": {name: parameters(getattr(value, name)) for name in methods},
    }


def library():
    return {name: describe(getattr(motifctl, name)) for name in sorted(motifctl.__all__)}


def flags():
    commands = typer.main.get_command(build_app([])).commands
    return {
        name: sorted(flag for one in command.params for flag in one.opts if flag.startswith("-"))
        for name, command in commands.items()
    }


def answer(line):
    """Return the exit status and the JSON of a command line, run in the current folder."""
    Path("costs.csv").write_text(COSTS)
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        status = run([*shlex.split(line), "--json"])
    return {"status": status, "json": json.loads(printed.getvalue())}


def write_pins(folder):
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        answers = {line: answer(line) for line in COMMAND_LINES}
        for name, line in STORED.items():
            answer(line)
            shutil.copy(name, folder)
    for name, pins in {"library": library(), "flags": flags(), "answers": answers}.items():
        lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in pins.items()]
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    write_pins(Path(os.path.abspath(sys.argv[1])))
