"""BooleanNet text, the paper's own format: `A* = B and not C`."""

import re
from collections.abc import Iterator, Sequence

from motifctl.formats.parsing.draft import (
    Draft,
    Statement,
    content_lines,
    listed,
    not_a_rule,
)
from motifctl.formats.parsing.expression import LONG_NAME, Notation, format_rule, with_long_names
from motifctl.model.network import Network
from motifctl.model.stochastic import StartGroup, Stochastic
from motifctl.runtime.errors import InputError

_EXAMPLE = "A* = B and not C"
_WORDS = Notation(negation="not ", joints=(" or ", " and "), constants=("False", "True"))
# Before the node may stand a rank, or before one with a star a label such as Gitsbe's `equation:`.
_LABEL = r"(?:(\d++)\s*+:\s*+|(?:equation:|\w++:\s)\s*+(?=[^=]*\*\s*+=))?"
_ASSIGNMENT = re.compile(rf"\s*+{_LABEL}({LONG_NAME})\s*+(\*?)\s*+=")
_GITSBE_REMARK = re.compile(r"\s*+(modelname|fitness|stablestate|trapspace|mapping):\s")
# The triple is a concentration, decay and threshold of BooleanNet's piecewise-linear mode.
_START = re.compile(
    rf"((?:\s*+{LONG_NAME}\s*+=)*+)\s*+(true|false|random|on|off|[01]|\((?:[\s\d.]++,){{2}}[\s\d.]++\))",
    re.IGNORECASE,
)


def read(text: str) -> Draft:
    """Read rules and start states. In a file with no star, `=` makes a rule."""
    titles: list[tuple[int, str]] = []
    starred: list[Statement] = []
    bare: list[Statement] = []
    ranks = set()
    for number, line in content_lines(text):
        if _GITSBE_REMARK.match(line):
            continue
        if head := _ASSIGNMENT.match(line):
            statement = head[2], line[head.end() :], number, head.end() + 1
            (starred if head[3] else bare).append(statement)
            ranks.add(head[1])
        elif starred or bare or "=" in line:
            raise not_a_rule(line, number, _EXAMPLE)
        else:
            titles.append((number, line))
    rules, starts = (starred, bare) if starred else _split_starless(bare)
    groups = tuple(map(_start_group, starts))
    started = [node for group in groups for node in group[0][1]]
    names = [*started, *(node for node, *_ in rules)]
    draft = Draft.parse(rules, with_long_names(names, semicolons=";" in text))
    draft.skip_titles(titles, _EXAMPLE)
    inputs = draft.check_inputs()
    for name in inputs:
        if name.lower() == "random":
            raise draft.error_at(name, f"{name} in a rule is a probability, which is not supported")
    if started and not rules:
        raise InputError("there are no rules, only start states")
    draft.stochastic = Stochastic(groups) if groups else None
    draft.note_start_states(started, draft.network().inputs if started else ())
    if not starred and (fixed := [node for node, text, _, _ in rules if _START.fullmatch(text)]):
        draft.caveat(f"No line has a star, so these are constants: {listed(fixed)}.")
    if len(ranks - {None}) > 1:
        draft.caveat("Ranks are ignored: nodes update one at a time, in any order.")
    return draft


def write(network: Network, comments: Sequence[str]) -> Iterator[str]:
    """Yield the lines of a BooleanNet file."""
    yield "#BOOLEAN RULES"
    yield from (f"# {comment}" for comment in comments)
    for node, rule in network.rules.items():
        yield f"{node}* = {format_rule(rule, _WORDS, str)}"


def _split_starless(bare: list[Statement]) -> tuple[list[Statement], list[Statement]]:
    """Return rules and start states. `A = True` is a rule unless the file has start states."""
    values = [one for one in bare if _START.fullmatch(one[1])]
    rules = [one for one in bare if not _START.fullmatch(one[1])]
    ruled = {node for node, *_ in rules}
    has_starts = not rules or any(
        node in ruled or text.strip().lower() not in ("true", "false", "0", "1")
        for node, text, *_ in values
    )
    return (rules, values) if has_starts else (bare, [])


def _start_group(statement: Statement) -> StartGroup:
    """Read a line such as `A = B = True`. As in BooleanNet, `A = B = Random` draws one value."""
    node, text, line, column = statement
    start = _START.fullmatch(text)
    if start is None:
        cause = f"this is not a start state, and as a rule it lacks its star: write '{node}* ='"
        raise InputError(cause, line=line, column=column - 1)
    nodes, word = [node, *re.findall(LONG_NAME, start[1])], start[2].lower()
    if word.startswith("("):
        try:
            level, decay, threshold = map(float, word[1:-1].split(","))
        except ValueError:
            raise InputError(f"{start[2]} must be three numbers", line=line) from None
        values = [int(level * decay > threshold)]
    else:
        values = [0, 1] if word == "random" else [int(word in ("true", "on", "1"))]
    return tuple((1 / len(values), dict.fromkeys(nodes, value)) for value in values)
