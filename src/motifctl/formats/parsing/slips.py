"""The check of every model once it is read, for words that were not meant as nodes.

A misspelt name, a placeholder or an unknown header still makes a valid model, with one more free
input, and every answer is then proven for the wrong model. Each such doubt becomes a caveat. The
tests are narrow, so that hardly any published model gets one. Cost: linear.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import islice
from unicodedata import normalize

from motifctl.formats.parsing.draft import Draft, listed
from motifctl.formats.parsing.names import spelled
from motifctl.formats.parsing.numbers import NUMBER

_EXPLAINED = 5  # near misses that get a caveat of their own; more would not be read

# `Na` is sodium. A name with no letter or digit, such as `?` or `-`, is a placeholder too.
_PLACEHOLDER = (
    r"(?!Na$)\W*+(?i:n[./]?[ad]|nan|none|null|nil|tb[acd]|to[ _-]?do|unknown|undefined|missing"
    r"|blank|empty|xxx+|(not?)[ _-](rule|data|known|applicable|available|defined)|_*)\W*+"
)
# These can be true names, but are doubtful as all that a rule says.
_STAND_INS = frozenset({"input", "constant", "const", "fixed", "free", "external", "self", "same"})
# Operators that tools write as part of a name, such as SPIDDOR's MOD_, THR_ and ANY_.
_PREFIX = r"(?i:(?:mod|thr|any|all|non?|neg|inv|delay(?:ed)?|prev|v|equation|rule)[_:.-]|not[_.-]?)"
_LEVEL = r"[:_.]b?[1-9]"
# Cyrillic, Greek and Latin letters, each above the letter or digit that it is mistaken for.
_LOOK_ALIKES = str.maketrans(
    "АВСЕНІЈКМОРЅТХУасеіјкорѕхуΑΒΕΖΗΙΚΜΝΟΡΤΥΧαβγδεκμνορIlO",  # noqa: RUF001
    "ABCEH1JKM0PSTXYaceijkopsxyABEZH1KMN0PTYXabgdekuvop110",
)


def note_slips(draft: Draft, declared: Collection[str] = ()) -> None:
    """Add a caveat for each name that is more likely a slip than a node.

    Names that the author gave a rule, in the draft's statements or in `declared`, are not doubted.
    """
    ruleless = draft.ruleless()
    nodes = dict.fromkeys([*draft.rules, *ruleless])
    trusted = {node for ladder in draft.levels.values() for node in ladder.nodes[1:]}
    trusted.update(declared, (node for node, _, _, _ in draft.statements))
    others = [node for node in nodes if node not in trusted]
    inputs = [node for node in others if node not in draft.rules or draft.rules[node].copies(node)]

    misses = iter(_near_misses(inputs, nodes).items())
    for name, (twin, how) in islice(misses, _EXPLAINED):
        draft.caveat(
            f"{name} has no rule and is read as an input, "
            f"but differs from {twin} only by {how}. Did you mean {twin}?"
        )
    if more := listed(f"{name} ({twin})" for name, (twin, _) in misses):
        draft.caveat(f"More inputs are near misses of other names: {more}.")
    for what, names in _odd_names(draft, others, nodes):
        if names:
            draft.caveat(f"These are read as nodes, but look like {what}: {listed(names)}.")
    _note_first_row(draft, nodes)


def resembles(word: str, names: Iterable[str]) -> bool:
    """Whether `word` is one of `names`, or may be one of them misspelt."""
    from difflib import get_close_matches

    return bool(get_close_matches(word.casefold(), [name.casefold() for name in names], 1, 0.8))


def _near_misses(inputs: list[str], nodes: Collection[str]) -> dict[str, tuple[str, str]]:
    """Return for each input that is nearly another name that name, and how the two differ."""
    found: dict[str, tuple[str, str]] = {}
    if not inputs:
        return found
    # Inputs come last, so that a node with a rule is the one to suggest.
    suspects = set(inputs)
    order = [*(node for node in nodes if node not in suspects), *inputs]
    text = "\n".join(order)  # all names at once is several times as fast as each by itself
    for how, simplify in _SPELLINGS:
        keys = simplify(text).casefold().split("\n")
        first = dict(zip(reversed(keys), reversed(order), strict=True))
        for name, key in zip(inputs, keys[-len(inputs) :], strict=True):
            if key and first[key] != name:
                found.setdefault(name, (first[key], how))
    for name in inputs:
        prefixed, graded = re.match(_PREFIX, name), re.search(f"{_LEVEL}$", name)
        for twin, how in (
            (prefixed and name[prefixed.end() :], "a prefix"),
            (f"v_{name}", "a prefix"),
            (graded and name[: graded.start()], "a level"),
        ):
            if twin and twin in nodes:
                found.setdefault(name, (twin, how))
    return found


def _letters(text: str) -> str:
    """Drop punctuation, except for `+` and between digits: `ERK1_2` is no `ERK12`."""
    return re.sub(r"_(?:(?<!\d_)|(?!\d))", "", re.sub(r"[^\w\n+]", "_", text))


_SPELLINGS: list[tuple[str, Callable[[str], str]]] = [
    ("case", str),
    ("punctuation", _letters),
    (
        "a letter that looks alike",
        lambda text: _letters(normalize("NFKD", text)).translate(_LOOK_ALIKES),
    ),
    ("the spelling of a letter", lambda text: text if text.isascii() else _letters(spelled(text))),
]


def _odd_names(
    draft: Draft, others: list[str], nodes: Collection[str]
) -> Iterator[tuple[str, list[str]]]:
    """Yield what some names look like, with those names. `others` have no rule of the author's."""
    stand_ins = [
        name
        for name in others
        if name.lower() in _STAND_INS and name not in draft.rules
        if all(rule.copies(name) for rule in draft.rules.values() if name in rule.steps)
    ]
    yield "placeholders", [name for name in others if re.fullmatch(_PLACEHOLDER, name)] + stand_ins
    numbers = [name for name in others if re.fullmatch(NUMBER, name.replace(",", "."))]
    if 2 * len(numbers) <= len(nodes):  # otherwise the model numbers its nodes
        yield "numbers", numbers
    ladders: dict[str, list[str]] = {}
    for name in nodes:
        if ":" in name and re.fullmatch(r".+:\d", name):
            ladders.setdefault(name[:-2], []).append(name)
    yield (
        "the levels of a multi-valued node",
        [
            name
            for base, names in ladders.items()
            for name in names
            if (len(names) > 1 and base not in nodes) or (base in nodes and name in draft.rules)
        ],
    )


def _note_first_row(draft: Draft, nodes: Collection[str]) -> None:
    """Warn of a first row whose names occur nowhere else, as those of a header or a title do."""
    if draft.first_row is None:
        return
    line, node = draft.first_row
    names = dict.fromkeys([node, *draft.rules[node].regulators])
    is_toy = len(draft.rules) < 3 and min(map(len, names)) == 1  # as in `y, a` above `z, b`
    if is_toy or not 1 < len(names) < len(nodes):
        return
    for other, rule in draft.rules.items():
        if other in names and (other == node or rule.copies(other)):
            continue
        if other in names or not names.keys().isdisjoint(rule.regulators):
            return
    draft.caveat(
        f"Line {line} is read as part of the model, but no other line is tied to {listed(names)}. "
        "If it is a header or a title, start it with #."
    )
