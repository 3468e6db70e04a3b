"""Sets of input settings, written for a person to read."""

from collections import Counter
from collections.abc import Iterable, Sequence

from motifctl.formats.parsing.expression import quoted
from motifctl.model.space import Space
from motifctl.views.page import percent

_LONGEST = 100
_MOST_NAMED = 4


def format_when(
    when: Sequence[Space] | None, share: float | None = None, longest: int = _LONGEST
) -> str:
    """Write the settings that lie in any of the spaces `when` as a formula over the inputs.

    >>> format_when([{"DNA_damage": 1}, {"TGFb": 1, "EGF": 0}])
    'DNA_damage or (TGFb and not EGF)'
    >>> format_when([{"a": 0, "b": 1}, {"a": 0, "c": 1}]), format_when([{}]), format_when([])
    ('not a and (b or c)', 'always', 'never')

    A formula of more than `longest` characters is too long to read. In its place come the `share`
    of all settings that it covers, what they all need, and the inputs that matter most. If `when`
    is None, because the spaces were too many to list, only the share is given.

    >>> format_when([{"a": 1, "b": 1}, {"a": 1, "c": 1, "d": 0}], 5 / 16, longest=20)
    '31.2% of settings; needs a; depends most on b, c, d'
    """
    amount = "some settings" if share is None else f"{percent(share)} of settings"
    if when is None:
        return amount
    if not when:
        return "never"
    if not all(when):
        return "always"
    needed = {
        node: value
        for node, value in when[0].items()
        if all(space.get(node) == value for space in when)
    }
    choices = [{node: space[node] for node in space if node not in needed} for space in when]
    if not all(choices):
        choices = []
    if sum(map(len, choices)) <= longest and len(formula := _formula(needed, choices)) <= longest:
        return formula
    words = [amount]
    if needed:
        words.append(f"needs {_first_few(_literals(needed))}")
    if choices:
        words.append(f"depends most on {', '.join(map(quoted, _weightiest(choices)))}")
    return "; ".join(words)


def _literals(space: Space) -> list[str]:
    ordered = sorted(space, key=lambda node: not space[node])
    return [quoted(node) if space[node] else f"not {quoted(node)}" for node in ordered]


def _formula(needed: Space, choices: Sequence[Space]) -> str:
    # "a or not b" is clear, where "not b or a" can be read in two ways.
    choices = sorted(choices, key=lambda space: list(space.values()) == [0])
    terms = [" and ".join(_literals(space)) for space in choices]
    either = " or ".join(
        f"({term})" if len(space) > 1 else term for space, term in zip(choices, terms, strict=True)
    )
    if not needed:
        return either
    return " and ".join([*_literals(needed), *([f"({either})"] if either else [])])


def _first_few(words: Sequence[str]) -> str:
    more = len(words) - _MOST_NAMED
    return ", ".join(words[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def _weightiest(spaces: Iterable[Space]) -> list[str]:
    """Rank the inputs by the size of the spaces that name them, and return the first few."""
    weights = Counter[str]()
    for space in spaces:
        for node in space:
            weights[node] += 1 << max(0, 64 - len(space))
    return sorted(weights, key=lambda node: (-weights[node], node))[:_MOST_NAMED]
