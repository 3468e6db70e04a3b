"""Comments that keep what a format has no words for: levels, and names that were changed.

Other tools see plain comments. For example:

    # motifctl: {"levels": "IL2R", "nodes": ["IL2R", "IL2R_2"], "input": false}
    # motifctl: {"renamed": "AP-1", "to": "AP_1"}
"""

import json
import re
from collections.abc import Iterator, Mapping

from motifctl.formats.parsing.draft import Draft
from motifctl.model.network import Levels, Network
from motifctl.runtime.errors import InputError

_MOST_BRACKETS = 5000


def write(network: Network, renamed: Mapping[str, str]) -> Iterator[str]:
    """Yield the comments for a network, without the format's comment sign."""
    for name, (nodes, is_input) in network.levels.items():
        yield "motifctl: " + json.dumps({"levels": name, "nodes": nodes, "input": is_input})
    for old, new in renamed.items():
        yield "motifctl: " + json.dumps({"renamed": old, "to": new})


def read(text: str, draft: Draft) -> None:
    """Add what the comments in `text` say to `draft`."""
    nodes = {*draft.rules, *draft.ruleless()}
    ungraded = set(nodes)
    for number, line in enumerate(text.split("\n"), 1):
        comment = re.match(r"\s*+(?:#|//)\s*+motifctl:\s*+(\{.*\})", line)
        if comment is None:
            continue
        match _record(comment[1]):
            case {"renamed": str(old), "to": str(new)}:
                if new in nodes and old not in nodes:
                    draft.aliases[old] = new
            case {"levels": str(name), "nodes": [_, *_] as ladder, "input": bool(is_input)} if len(
                ungraded.intersection(one for one in ladder if isinstance(one, str))
            ) == len(ladder):
                ungraded.difference_update(ladder)
                draft.levels[name] = Levels(tuple(ladder), is_input and _is_closed(ladder, draft))
            case _:
                cause = "this comment does not fit the model's nodes: correct or delete it"
                raise InputError(cause, line=number, column=1)


def _record(text: str) -> object:
    try:  # deep nesting would crash the parser where the recursion limit has been raised
        return json.loads(text) if text.count("[") + text.count("{") < _MOST_BRACKETS else None
    except (ValueError, RecursionError):
        return None


def _is_closed(ladder: list[str], draft: Draft) -> bool:
    """Whether no other node regulates the ladder, as one might after the file was edited."""
    rules = [draft.rules[node] for node in ladder if node in draft.rules]
    return all(set(ladder).issuperset(rule.regulators) for rule in rules)
