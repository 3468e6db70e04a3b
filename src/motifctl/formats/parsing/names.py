"""New names for nodes whose own a format cannot hold."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache

from motifctl.model.network import Network
from motifctl.model.target import Target


def fresh(name: str, taken: set[str]) -> str:
    """Return `name`, or a variant of it that is not in `taken`, and take it."""
    variant, count = name, 1
    while variant in taken:
        count += 1
        variant = f"{name}_v{count}"
    taken.add(variant)
    return variant


def identifier(name: str) -> str:
    """Return a name of ASCII letters, digits and underscores that resembles `name`.

    >>> identifier("NF-κB"), identifier("Ca2+"), identifier("4E-BP1")
    ('NF_kappaB', 'Ca2_plus', 'n_4E_BP1')
    """
    word = re.sub(r"[^A-Za-z0-9]+", "_", spelled(name)).strip("_")
    return word if word[:1].isalpha() else f"n_{word}"


def spelled(text: str) -> str:
    """Return `text` without accents, and with Greek letters and `+` written as words."""
    return "".join(map(_spell, unicodedata.normalize("NFKD", text)))


def renaming(nodes: Iterable[str], can_hold: Callable[[str], bool]) -> dict[str, str]:
    """Return a new name for each node that needs one. None is another node's, old or new."""
    taken = set(nodes)
    renamed = {}
    for node in sorted(one for one in taken if not can_hold(one)):
        word = identifier(node)
        renamed[node] = fresh(word if can_hold(word) else f"n_{word}", taken)
    return renamed


def rename(network: Network, renamed: Mapping[str, str]) -> Network:
    """Return the network with some nodes under new names."""
    if not renamed:
        return network

    def new(node: str) -> str:
        return renamed.get(node, node)

    rules = {new(node): rule.renamed(renamed) for node, rule in network.rules.items()}
    phenotypes = {
        name: Target(space).renamed(renamed).space for name, space in network.phenotypes.items()
    }
    levels = {
        new(name): ladder._replace(nodes=tuple(map(new, ladder.nodes)))
        for name, ladder in network.levels.items()
    }
    aliases = {alias: new(node) for alias, node in network.aliases.items()}
    formulas = {name: one.renamed(renamed) for name, one in network.formula_phenotypes.items()}
    return replace(
        network,
        rules=rules,
        phenotypes=phenotypes,
        formula_phenotypes=formulas,
        levels=levels,
        aliases=aliases,
    )


@cache
def _spell(character: str) -> str:
    if character == "+":
        return "_plus_"
    if unicodedata.combining(character):
        return ""
    greek = re.fullmatch(r"GREEK (\w+) LETTER (?:FINAL )?(\w+)", unicodedata.name(character, ""))
    if greek is None:
        return character
    letter = greek[2].lower().replace("lamda", "lambda")
    return letter.capitalize() if greek[1] == "CAPITAL" else letter
