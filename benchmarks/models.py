"""The model files that the tools read. They are written before any clock starts."""

import os
import random
import re
from collections.abc import Iterable, Iterator
from hashlib import sha256
from pathlib import Path

RESULTS = Path(__file__).parent / "results"

_NAME = re.compile(r"\w+")
_CONSTANTS = {"0", "1", "true", "false"}


def read_rules(path: Path) -> dict[str, str]:
    """Return the text of each rule in a .bnet file. An input without a rule copies itself."""
    rules = {}
    for line in path.read_text(encoding="utf-8").splitlines():
        node, _, rule = (part.strip() for part in line.partition("#")[0].partition(","))
        if node and node.lower() != "targets":
            rules[node] = rule
    named = {name for rule in rules.values() for name in _NAME.findall(rule)}
    inputs = sorted(name for name in named - rules.keys() if name.lower() not in _CONSTANTS)
    return rules | {name: name for name in inputs}


def is_input(node: str, rule: str) -> bool:
    """Whether a rule is plainly its own node."""
    return rule.strip("() ") == node


def deepest_node(path: Path) -> str:
    """Return the first node by name of those with the most nodes upstream, itself included."""
    rules = read_rules(path)
    regulators = {node: rules.keys() & _NAME.findall(rule) for node, rule in rules.items()}

    def upstream(node: str) -> int:
        found, frontier = {node}, {node}
        while frontier := set().union(*map(regulators.get, frontier)) - found:
            found |= frontier
        return len(found)

    return max(sorted(rules), key=upstream)


def seeded_unknown(path: Path, seed: int) -> tuple[str, ...]:
    """Return up to four nodes whose rules name two to four regulators."""
    rules = read_rules(path)
    fit = [
        node for node in sorted(rules) if 2 <= len(rules.keys() & _NAME.findall(rules[node])) <= 4
    ]
    return tuple(sorted(random.Random(f"{seed} {path.stem}").sample(fit, min(4, len(fit)))))


def seeded_variants(path: Path, count: int, seed: int) -> Path:
    """Write a table of variants with three mutations each. A longer one extends a shorter one."""
    nodes, draw = sorted(read_rules(path)), random.Random(f"{seed} {path.stem}")
    mutants = (
        ",".join(f"{node}={draw.randrange(2)}" for node in draw.sample(nodes, 3))
        for _ in range(count)
    )
    table = RESULTS / "models" / f"{path.stem}-{seed}-{count}.csv"
    table.write_text("name,mutant\n" + "".join(f'v{k},"{one}"\n' for k, one in enumerate(mutants)))
    return table


def write_rules(name: str, rules: Iterable[tuple[str, str]]) -> Path:
    """Write a .bnet file under a name that also identifies its content, and return its path."""
    folder = RESULTS / "models"
    folder.mkdir(parents=True, exist_ok=True)
    draft, content = folder / f"{os.getpid()}.draft", sha256()
    with draft.open("wb") as file:
        file.write(b"targets, factors\n")
        for node, rule in rules:
            line = f"{node}, {rule}\n".encode()
            file.write(line)
            content.update(line)
    return draft.replace(folder / f"{name}-{content.hexdigest()[:12]}.bnet")


def prepare(path: Path, *, inputs: int | None) -> Path:
    """Return a copy in which each input has a rule: the constant `inputs`, or else itself."""
    rules = read_rules(path)
    if inputs is not None:
        rules |= {node: str(inputs) for node, rule in rules.items() if is_input(node, rule)}
    return write_rules(path.stem, rules.items())


def from_text(name: str, rules: str) -> Path:
    """Write rules that are separated by ' / '."""
    return write_rules(name, (rule.split(", ") for rule in rules.split(" / ")))


WARM_UP_FIXED_POINT = {"k": 1, "a": 0, "b": 1, "c": 0, "p": 0, "q": 0, "x": 0, "y": 0}


def warm_up_model() -> Path:
    """Eight nodes with tangled feedback and rules of mixed signs, so that each solver runs."""
    return from_text(
        "warm-up",
        "k, 1 / a, (!b & k) | (a & c) / b, !a & !c / c, a | (c & !b) / p, !q & a / q, p"
        " / x, (x & !p & !b) | (!x & p & c) | (b & q & !y) / y, a | (x & y)",
    )


def random_rules(nodes: int, seed: int) -> Iterator[tuple[str, str]]:
    """Give each node two distinct regulators and one of the 16 functions, as a sum of minterms."""
    draw = random.Random(f"{nodes} {seed}")
    for node in range(nodes):
        a, b = (f"x{regulator}" for regulator in draw.sample(range(nodes), 2))
        minterms = f"(!{a} & !{b})", f"(!{a} & {b})", f"({a} & !{b})", f"({a} & {b})"
        yield f"x{node}", " | ".join(term for term in minterms if draw.getrandbits(1)) or "0"
