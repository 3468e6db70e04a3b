"""The formats, and how a text shows which it is in."""

import re
from collections import Counter

from motifctl.runtime.errors import InputError, did_you_mean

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
}
FORMATS = tuple(dict.fromkeys(SUFFIXES.values()))
_SYNONYMS = {"boolnet": "bnet", "sbml-qual": "sbml", "ginsim": "ginml", "maboss": "bnd"}

BMA_REFUSAL = (
    "this is a model of the Bio Model Analyzer (BMA), whose format is not supported; "
    "convert it to SBML-qual or .aeon first"
)

_VOTERS = 50
_BND = r"(?im)(?:^|\*/)[ \t]*+node\s++\w++\s*+(?:\{|/[/*])"
_LINE = r"""(?mx) ^ [ \t",;]*+ (?:
      (?P<aeon>       \$ [ \t]*+ [\w{}]++ [ \t]*+ : | [\w{}]++ [ \t]*+ -[>|?] )
    | (?P<booleannet> (?!sep=) (?:\d++ [ \t]*+ : [ \t]*+)? \w [^\s*=,;\#]*+ [ \t]*+ \*? [ \t]*+ = )
    | (?P<bnet>       \w [^\s,;\#]*+ [ ]*+ [,;\t] )
)"""


def format_named(name: str) -> str:
    """Return the format that a name or a file extension stands for."""
    word = name.strip().lower().removeprefix(".")
    format = SUFFIXES.get(f".{word}") or _SYNONYMS.get(word)
    if format is None:
        hint = did_you_mean(word, FORMATS) or f"; the formats are {', '.join(FORMATS)}"
        raise InputError(f"there is no format {name!r}{hint}")
    return format


def detect(text: str, suffix: str = "") -> str:
    """Return the format of `text`. The file's `suffix` counts only if the text gives no sign.

    >>> detect("A* = not B", ".bnet"), detect("A, !B", ".txt")
    ('booleannet', 'bnet')
    """
    if text.lstrip().startswith("<"):
        return "ginml" if "<gxl" in text and "<sbml" not in text else "sbml"
    if "," in text and not any(sign in text for sign in "={$>?"):
        return "bnet"  # the usual case, at no cost
    if "{" in text and re.search(_BND, text):
        return "bnd"
    lines = zip(range(_VOTERS), re.finditer(_LINE, text), strict=False)
    votes = Counter(str(line.lastgroup) for _, line in lines)
    expected = SUFFIXES.get(suffix.lower(), "bnet")
    # On a tie, the line that looks like .bnet is more likely the title.
    return max(votes, key=lambda one: (votes[one], one != "bnet"), default=expected)
