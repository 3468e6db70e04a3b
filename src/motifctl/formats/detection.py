"""The formats, and how a text shows which it is in."""

import re
from collections import Counter
from itertools import islice

from motifctl.formats.parsing.signed import SIGNS, sign_of
from motifctl.formats.table import DELIMITERS, Table
from motifctl.runtime.errors import InputError, did_you_mean, require_type

# Each format is read by the module of its name.
SUFFIXES = {
    ".bnet": "bnet",
    ".booleannet": "booleannet",
    ".txt": "booleannet",
    ".rules": "booleannet",
    ".aeon": "aeon",
    ".sbml": "sbml",
    ".xml": "sbml",
    ".ginml": "ginml",
    ".zginml": "ginml",
    ".bnd": "bnd",
    ".cnet": "cnet",
    ".sif": "sif",
}
FORMATS = tuple(dict.fromkeys(SUFFIXES.values()))
_SYNONYMS = {"boolnet": "bnet", "sbml-qual": "sbml", "ginsim": "ginml", "maboss": "bnd"}

BMA_REFUSAL = (
    "this is a model of the Bio Model Analyzer (BMA), whose format is not supported; "
    "convert it to SBML-qual or .aeon first"
)

_OF_NODE = "( ?(node|gene|name|id|symbol))?"
_KIND = "((boolean|logic|logical|update|regulatory|transition) ?)*"
RULE_COLUMNS = {
    "node": f"(target|node){_OF_NODE}, (gene|name|variable|component|species|protein){_OF_NODE}",
    "rule": f"{_KIND}(factor|rule|formula|formulae|logic|equation), {_KIND}(function|expression)",
}
EDGE_COLUMNS = {
    "source": f"(source|from|regulator){_OF_NODE}, tf|node ?1|entity ?a",
    "sign": "sign|effect, (interaction|relation|regulation|edge)( ?type)?|type|mode|mor, weight",
    "target": f"(target|to){_OF_NODE}, node ?2|entity ?b",
}

_VOTERS = 50
_HEAD = 4096  # characters in which a header is looked for
_JSON = r'\s*+(?:\[\s*+)?\{\s*+"'
_CNET = r'(?m)^[ \t",;]*+\.[vV][ \t",;]++[0-9]'
_BND = r"(?im)(?:^|\*/|[;}])[ \t]*+(?:node\s++\w++\s*+(?:\{|/[/*])|(?:division|death)\s*+\{)"
_SIGN = "|".join(map(re.escape, [*SIGNS, "\N{MINUS SIGN}1"]))
# What a line of each format starts with. "bnd" is MaBoSS's short form, `name: rule`.
_LINE = rf"""(?mx) ^ [ \t",;]*+ (?:
      (?P<aeon>       \$ [ \t]*+ [\w{{}}]++ [ \t]*+ : | [\w{{}}]++ [ \t]*+ -[>|?] )
    | (?P<booleannet> (?!sep=) (?:\d++ [ \t]*+ : [ \t]*+)?
                      \w [^\t\n*=,\#&|!]*+ [ \t]*+ \*? [ \t]*+ = (?!=) )
    | (?P<sif>        \w [^\t\n,;\#]{{0,80}}? [ \t",;]++ (?i:{_SIGN}) [ \t",;]++
                      (?!(?i:and|or|xor)\b) \w )
    | (?P<bnd>        \w++ [ \t]*+ : (?: \s | [^\n,;\t]*+ [ \t,;]*+ $ ) )
    | (?P<bnet>       \w [^\t\n,;\#]*+ [,;\t] )
)"""


def format_named(name: str) -> str:
    """Return the format that a name or a file extension stands for."""
    require_type("a format", name, str, "a name like 'bnet'")
    word = name.strip().lower().removeprefix(".")
    format = SUFFIXES.get(f".{word}") or _SYNONYMS.get(word)
    if format is None:
        hint = did_you_mean(word, FORMATS) or f"; the formats are {', '.join(FORMATS)}"
        raise InputError(f"there is no format {name!r}{hint}")
    return format


def detect(text: str, suffix: str = "") -> str:
    """Return the format of `text`. The file's `suffix` counts only if the text leaves a doubt.

    A format that is known but not supported raises `InputError`.

    >>> detect("A* = not B", ".bnet"), detect("A, !B", ".txt"), detect("A -1 B")
    ('booleannet', 'bnet', 'sif')
    """
    expected = SUFFIXES.get(suffix.lower(), "bnet")
    if text.lstrip().startswith("<"):
        return "ginml" if "<gxl" in text and "<sbml" not in text else "sbml"
    if "," in text and "&" in text and not any(sign in text for sign in "={$>?:#."):
        return (expected == "sif" and _by_header(text)) or "bnet"  # the usual case, at no cost
    if "{" in text and re.match(_JSON, text):
        is_bma = re.search(r'(?i)"variables"', text) and re.search(r'(?i)"relationships"', text)
        raise InputError(BMA_REFUSAL if is_bma else "this is JSON, which is not a model format")
    if "{" in text and re.search(_BND, text):
        return "bnd"
    if (".v" in text or ".V" in text) and re.search(_CNET, text):
        return "cnet"
    return _by_header(text) or _vote(text, expected)


def _by_header(text: str) -> str | None:
    """Return the format of a table whose header tells it."""
    head = text[:_HEAD]
    rules = Table(head, RULE_COLUMNS)
    if not rules.header or rules.header.width > 2:
        edges = Table(head, EDGE_COLUMNS, delimiters=DELIMITERS + " ")
        if edges.header:  # a table of rules may have columns for a source and a type too
            at = edges.places["sign"][0]
            if not rules.header or any(
                sign_of(row.cells[at]) for row in edges.rows if row.width > at
            ):
                return "sif"
    if rules.header and 2 * sum(row.width > 1 for row in rules.rows) > len(rules.rows):
        return "bnet"
    return None


def _vote(text: str, expected: str) -> str:
    """Return the format that most of the first lines look like."""
    votes = Counter(str(line.lastgroup) for line in islice(re.finditer(_LINE, text), _VOTERS))
    if votes["aeon"] and expected != "aeon" and not re.search(r"(?m)^[^#\n]*\$", text):
        votes["sif"] += votes.pop("aeon")  # arrows alone are a list of signed edges
    if votes["bnd"] and (expected == "bnd" or "/*" in text):
        return "bnd"
    if (expected == "sif" or votes["sif"] >= max(1, votes["bnet"])) and not re.search(
        r"[&|!(]|targets", text.replace("-|", "")
    ):
        votes["sif"] += votes.pop("bnet", 0)  # a damaged edge looks like a row of .bnet
    if expected == "sif" and votes["sif"]:
        return "sif"
    votes = +votes
    if len(votes) > 1:
        del votes["bnd"]  # lines like `Author: Smith` above another format
    # On a tie, a line that looks like .bnet is more likely the title than one with a star or a $.
    rank = {"sif": 0, "bnet": 1}
    return max(votes, key=lambda one: (votes[one], rank.get(one, 2)), default=expected)
