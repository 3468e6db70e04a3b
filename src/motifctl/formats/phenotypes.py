"""Phenotype files: one named target to a line, as in `apoptosis: Apoptosis=1`.

A spreadsheet's rows are read too. The name is then in the first cell and the conditions in the
others, unless a header says which columns hold them.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from motifctl.formats.files import on_line
from motifctl.formats.parsing.draft import content, listed
from motifctl.formats.parsing.plain import KEYWORDS
from motifctl.formats.parsing.slips import resembles
from motifctl.formats.parsing.spreadsheet import PADDING
from motifctl.formats.table import DELIMITERS, Table, split
from motifctl.model.conditions import Phenotypes, parse_target
from motifctl.model.network import Network
from motifctl.model.space import QUOTED, WORD, Space, format_space, quoted, unquote
from motifctl.model.syntax import shown
from motifctl.model.target import Target
from motifctl.runtime.errors import InputError

SUFFIX = ".phenotypes"

_COLUMNS = {
    "name": "phenotype|fate|name|label|(phenotype|fate) name",
    "target": "(node )?(state|target|condition|formula|space|definition), rule|expression|logic",
}
_TITLE_WORDS = 20  # that are compared with all nodes, which is slow in a large model
_UNCOMMENTED = re.compile(rf"(?:{QUOTED}|[^#])*+")


def read(
    text: str, network: Network, caveat: Callable[[str], None] = lambda _: None
) -> dict[str, Space | Target]:
    """Return the phenotypes in `text`, checked against `network`, for `with_phenotypes`.

    One that consists of node states is returned as a space. Each may name those above it.
    `caveat` is told of whatever had to be assumed.
    """
    found: dict[str, Target] = {}
    lines: dict[str, int] = {}
    titles: dict[int, str] = {}
    repeated: dict[str, None] = {}
    table = Table(re.sub("[“”]", '"', text), _COLUMNS)
    for number, row in _rows(table):
        is_headed = table.header and number > table.header.line
        with on_line(number):
            try:
                name, target = _phenotype(row, table if is_headed else None, network, found)
            except InputError:
                if found or is_headed or not _is_title(content(row), network):
                    raise
                titles[number] = row
                continue
            if found.setdefault(name, target) != target:
                if not is_headed:
                    raise InputError(
                        f"{name} is defined twice, on lines {lines[name]} and {number}"
                    )
                found[name], repeated[name] = _either(name, target, network, found), None
        lines.setdefault(name, number)
    if not found and (titles or table.header):
        raise InputError("there are no phenotypes; write each as 'name: A=1, B=0'")
    for number, title in titles.items():
        _refuse_if_formula(title, number, network, found)
        if re.search("[:&|]", content(title)):
            caveat(f"Line {number} of the phenotypes is read as a title: {shown(title)}.")
    if repeated:
        caveat(f"The rows of one phenotype are alternatives (OR): {listed(repeated)}.")
    return {name: one.space if one.is_space else one for name, one in found.items()}


def write(phenotypes: Mapping[str, Space | Target]) -> Iterator[str]:
    """Yield the lines of a phenotype file."""
    for name, phenotype in phenotypes.items():
        text = str(phenotype) if isinstance(phenotype, Target) else format_space(phenotype)
        if not can_hold(name) or ":" in name or not text:
            raise InputError(f"a phenotype file cannot hold the phenotype {shown(name)}")
        yield f"{name}: {text}"


def can_hold(name: str) -> bool:
    """Whether a name reads back from a phenotype file as it is written."""
    return bool(name) and name == name.strip() and not re.search(r'[,;=#"“”\t\n]', name)


def _rows(table: Table) -> Iterator[tuple[int, str]]:
    """Yield each row on one line, with the number of its first line."""
    for number, row, _, _ in table.titles + table.rows:
        # One quoted cell may hold whole phenotypes, each on a line of its own.
        is_list = re.match(r' *"?[^"=\n]*:[^"=\n]*=[^"\n]*\n', row)
        lines = row.split("\n") if is_list else [row.replace("\n", " ")]
        yield from (one for one in enumerate(lines, number) if content(one[1]))


def _tight(text: str) -> str:
    """Drop the blanks around each `=`, where a tab does not part two cells."""
    return re.sub(r"(?<!\s)\s*+=\s*+", "=", text)


def _pieces(text: str) -> list[str]:
    """Split a list of conditions, in which all delimiters mean the same, outside double quotes."""
    return re.findall(f"((?:{QUOTED}|[^{DELIMITERS}])*+)[{DELIMITERS}]", text + ",")


def _is_title(line: str, network: Network) -> bool:
    """Whether a row that is no phenotype is a title, and not one with a slip in it."""
    _, *cells = re.split(r"[:,;\t]", line.lstrip(PADDING))
    if re.search(r"=|:\s*!", line) or any(cell.strip() in network.rules for cell in cells):
        return False
    words = [one for one in re.findall(WORD, " ".join(cells)) if one.lower() not in KEYWORDS]
    nodes = sum(resembles(word, network.rules) for word in words[:_TITLE_WORDS])
    return not nodes or 2 * nodes < len(words[:_TITLE_WORDS])


def _either(name: str, target: Target, network: Network, found: Phenotypes) -> Target:
    """Return the phenotype `name` with `target` as one more way to meet it."""
    for user, other in found.items():
        if user != name and re.search(rf"(?<!\w){re.escape(name)}(?![\w=])", other.text):
            raise InputError(f"all rows of {name} must stand above {user}, which names it")
    if not (found[name].is_about_states and target.is_about_states):
        raise InputError(f"{name} has several rows, so each must be about node states only")
    either = parse_target(network, "above | here", {"above": found[name], "here": target})
    return replace(either, text=str(either))


def _refuse_if_formula(title: str, line: int, network: Network, found: Phenotypes) -> None:
    """Refuse a line that was taken for a title, but is a formula over the phenotypes below it."""
    if re.search(r"[!|&]|\bnot\b", title):
        try:
            name, _ = _phenotype(title, None, network, found)
        except InputError:
            return
        raise InputError(f"{name} must stand below the phenotypes that it names", line=line)


def _phenotype(
    row: str, table: Table | None, network: Network, found: Phenotypes
) -> tuple[str, Target]:
    """Return the first reading of a row that makes sense, or raise the likeliest one's error.

    A semicolon parts cells or, if that makes no sense, belongs to a node's name.
    """
    for spelling in dict.fromkeys([row, _with_names_quoted(row, network)]):
        errors = []
        for written, cells in _readings(spelling, table, network):
            name = " ".join(written.replace('"', " ").strip(PADDING).split())
            text = ",".join(piece for cell in cells for piece in _pieces(cell)).strip(PADDING)
            if name and "=" not in name and text and not network.knows(text):
                try:
                    return name, parse_target(network, text, found)
                except InputError as error:
                    errors.append(error)
    cause = f"cannot read {shown(content(row).strip())}: write a phenotype as 'name: A=1, B=0'"
    raise errors[0] if errors else InputError(cause)


def _with_names_quoted(row: str, network: Network) -> str:
    """Put double quotes around each node's name in a row that a semicolon would otherwise split."""
    known = (*network.rules, *network.aliases) if ";" in row else ()
    if not (names := [name for name in known if ";" in name and name in row]):
        return row
    choices = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    return re.sub(
        rf"{QUOTED}|(?<!\w)(?P<name>{choices})(?!\w)",
        lambda found: quoted(found[0]) if found["name"] else found[0],
        row,
    )


def _readings(row: str, table: Table | None, network: Network) -> Iterator[tuple[str, list[str]]]:
    """Yield the ways to split a row into a name and conditions, the likeliest first."""
    line = _tight(_UNCOMMENTED.findall(row)[0].rstrip(PADDING))
    if table and table.header:
        cells = split(line, table.delimiter).cells
        named, target = table.places["name"][0], table.places["target"][0]
        # Conditions may spill over into other columns. Any other text there is a remark.
        spilled = [
            cell
            for at, cell in enumerate(cells)
            if at > named and at != target
            if at >= table.header.width or _is_condition(cell, network)
        ]
        if len(cells) > max(named, target):
            is_node = network.knows(cells[target]) and not any(cells[target + 1 : target + 2])
            yield cells[named], [cells[target] + "=1" * is_node, *spilled]
    for text in (line.lstrip(PADDING), _tight(content(row)).lstrip(PADDING)):
        name, colon, rest = text.partition(":")
        if colon and not re.search(r"[,;\t]\W*(attractor|oscillation)\s*$", name, re.IGNORECASE):
            yield name, [rest]
        first, *others = (unquote(piece.strip()) for piece in _pieces(text))
        if ":" not in first or text.startswith('"'):
            yield first, others


def _is_condition(cell: str, network: Network) -> bool:
    if re.fullmatch(r"[^\s=]++=(0|1|osc|\*)", cell):  # even if its node is misspelled
        return True
    try:
        parse_target(network, re.sub(r"[;\t]", ",", cell), {})
    except InputError:
        return False
    return True
