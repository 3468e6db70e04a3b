"""The one list of commands. Adding a command takes its function, a line and a word here.

It imports nothing of theirs: start-up is most of the time of a typical analysis, so a run loads
only the command that it needs.
"""

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import Any, NamedTuple

from motifctl.runtime.version import VERSION


class Entry(NamedTuple):
    """Where a command is, and what the rest of the command line must know about its answer."""

    module: str  # the module of this package that has a function of the command's name
    blank: Mapping[str, Any]  # the JSON keys that are there even if it is stopped at once
    is_table: bool = True  # whether `-o FILE.csv` saves the answer, if it has no `-o` of its own
    is_list: bool = True  # whether `--limit` has an effect
    is_analysis: bool = True  # whether it answers a question on one model, so `batch` can run it


_ONE_FILE = {"is_table": False, "is_list": False, "is_analysis": False}

COMMANDS = {
    "info": Entry(
        "analysis", {"nodes": [], "edges": 0, "inputs": []}, is_table=False, is_list=False
    ),
    "motifs": Entry("analysis", {"motifs": []}),
    "traps": Entry("analysis", {"count": 0, "spaces": []}),
    "diagram": Entry("analysis", {"nodes": [], "edges": [], "sequences": 0}),
    "attractors": Entry("analysis", {"count": 0, "attractors": []}),
    "fates": Entry("analysis", {"inputs": [], "settings": None, "fates": []}),
    "compare": Entry("analysis", {"rows": [], "agree": 0, "count": None}, is_list=False),
    "control": Entry("control", {"sets": [], "count": 0, "families": []}),
    "block": Entry("control", {"states": [], "count": 0}),
    "check": Entry(
        "control", {"permanent": None, "transient": None, "counterexample": None}, is_list=False
    ),
    "resist": Entry("control", {"sets": [], "count": 0, "families": []}),
    "explain": Entry("control", {"motifs": []}),
    "route": Entry("control", {"cost": None, "routes": [], "count": 0}),
    "simulate": Entry(
        "simulation", {"fraction": None, "interval": [0.0, 1.0], "runs": 0}, is_list=False
    ),
    "validate": Entry("simulation", {"baseline": None, "rows": []}),
    "course": Entry("simulation", {"times": [], "courses": []}, is_list=False),
    "equations": Entry("simulation", {"definitions": [], "equations": []}, is_table=False),
    "screen": Entry("campaigns", {"baseline": None, "rows": []}),
    "batch": Entry("campaigns", {"rows": []}, is_analysis=False),
    "crosscheck": Entry("crosscheck", {"agree": None, "checks": []}),
    "verify": Entry(
        "certificates", {"valid": None, "minimal": []}, is_list=False, is_analysis=False
    ),
    "reproduce": Entry("reproduce", {"agree": None, "sets": [], "rows": []}, is_analysis=False),
    "draw": Entry("pictures", {"path": None}, **_ONE_FILE),
    "report": Entry("pictures", {"path": None}, is_analysis=False),
    "convert": Entry("convert", {"path": None}, **_ONE_FILE),
}

# The JSON keys that a flag adds to those of some commands.
_ADDED: list[tuple[str, str, dict[str, Any]]] = [
    ("--target", "explain", {"subsets": []}),
    ("--drugs", "control block", {"sets": [], "families": [], "treatments": []}),
    ("--variants", "control block", {"sets": [], "families": [], "share": [], "works_in": []}),
    ("--variants", "check", {"share": None}),
    ("--certificate", "control", {"certified": []}),
    ("--certificate", "check", {"certified": False}),
    ("--minimal", "check", {"minimal": None}),
    ("--environments", "check", {"robustness": None, "when": None}),
    ("--score", "fates simulate", {"score": None}),
    ("--nodes", "simulate", {"levels": {}, "distribution": []}),
]

# How `--help` groups the commands.
_PURPOSES = {
    "What can this model do?": "info compare fates attractors traps motifs diagram",
    "How can it be steered?": "control block check resist route screen explain",
    "How often does it happen?": "simulate validate course equations",
    "Show and share": "report draw convert",
    "Many models, and second opinions": "batch verify crosscheck reproduce",
}
PANELS = {name: purpose for purpose, names in _PURPOSES.items() for name in names.split()}


def command_function(name: str) -> Callable[..., Any]:
    """Import and return the function that declares a command."""
    function: Callable[..., Any] = getattr(
        import_module(f"motifctl.cli.{COMMANDS[name].module}"), name
    )
    return function


def blank_fields(arguments: Sequence[str]) -> dict[str, Any]:
    """Return the JSON members of a command line's answer while nothing is known.

    >>> blank_fields(["traps", "tlgl", "--count"]).keys()
    dict_keys(['count', 'question'])
    """
    name = arguments[0] if arguments else ""
    fields = dict(COMMANDS[name].blank) if name in COMMANDS else {}
    if "--count" in arguments and "count" in fields:
        fields = {"count": 0}
    flags = {word.partition("=")[0] for word in arguments}
    if "--variants" in flags and name in ("fates", "check", "simulate"):
        fields, flags = {"variants": {}}, {"--variants"}
    for flag, names, added in _ADDED:
        fields |= added if flag in flags and name in names.split() else {}
    if name == "block" and {"exact", "--method=exact"} & set(arguments):
        fields |= {"sets": [], "families": []}
    return fields | {
        "question": {"version": VERSION, "command": name, "model": None, "options": {}}
    }
