"""What a reader gathers from a file, and the checks that the text formats share."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import TypeAlias

from motifctl.formats.parsing.expression import COMMON, LETTER, NAME, SIGNS_IN_NAMES, parse_rule
from motifctl.formats.parsing.limits import Allowance
from motifctl.formats.parsing.plain import CONSTANTS, KEYWORDS
from motifctl.formats.parsing.spreadsheet import PADDING
from motifctl.model.network import Levels, Network
from motifctl.model.rule import Rule
from motifctl.model.space import Space
from motifctl.model.stochastic import POINTERS, Stochastic
from motifctl.model.syntax import ExpressionError, Grammar, shown
from motifctl.model.unknown import UnknownRule
from motifctl.runtime.errors import InputError

# A rule as written: its node, its text, and the line and column at which the text starts.
Statement: TypeAlias = tuple[str, str, int, int]

ANNOTATIONS_DROPPED = "The model's annotations are not read, so a converted file lacks them."

_LISTED = 8
# What people write for a constant, and what spreadsheets in other languages make of one.
_NEAR_CONSTANTS = frozenset(
    {"on", "off", "wahr", "falsch", "vrai", "faux", "verdadero", "verdadeiro", "vero", "falso"}
)


@dataclass
class Draft:
    """The parts of a network, while a reader gathers them.

    `statements` are the rules as they are written, so that later checks can point at a name.
    `first_row` is the line and the node of the first rule, if that might be a header instead.
    `held` is what the file fixes, as `--set` would.
    """

    rules: dict[str, Rule] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)
    levels: dict[str, Levels] = field(default_factory=dict)
    perturbations: dict[str, Space] = field(default_factory=dict)
    statements: Sequence[Statement] = ()
    first_row: tuple[int, str] | None = None
    held: Space = field(default_factory=dict)
    stochastic: Stochastic | None = None
    starts: dict[str, Space] = field(default_factory=dict)
    unknown: dict[str, UnknownRule] = field(default_factory=dict)

    @classmethod
    def parse(cls, statements: Sequence[Statement], grammar: Grammar = COMMON) -> "Draft":
        """Read the rules of a text format."""
        lines: dict[str, int] = {}
        for node, _, line, _ in statements:
            if node in lines:
                raise two_rules(node, lines[node], line)
            if node.lower() in CONSTANTS:
                raise InputError(f"{node} is a constant, and cannot name a node", line=line)
            lines[node] = line
        rules = {}
        allowance = Allowance(sum(len(text) for _, text, _, _ in statements))
        for node, text, line, column in statements:
            try:
                rules[node] = parse_rule(text, grammar, lines, allowance)
            except ExpressionError as error:
                cause = f"in the rule of {node}, {error.cause}"
                raise InputError(cause, line=line, column=column + error.offset) from None
        first_row = next(((line, node) for node, line in lines.items()), None)
        return cls(rules, statements=statements, first_row=first_row)

    def network(self, name: str = "network") -> Network:
        """Return the finished network."""
        if not self.rules:
            raise InputError("there are no rules")
        network = Network(
            self.rules,
            name,
            aliases=self.aliases,
            levels=self.levels,
            notes=tuple(self.notes),
            caveats=tuple(self.caveats),
            perturbations=self.perturbations,
            starts=self.starts,
            stochastic=self.stochastic,
            unknown=dict(sorted(self.unknown.items())),
        )
        network = network.hold(self.held)
        return replace(network, built_in=network.held) if self.held else network

    def caveat(self, note: str) -> None:
        """Add a note that can change an answer, and that every result therefore repeats."""
        self.notes.append(note)
        self.caveats.append(note)

    def note_start_states(self, nodes: Iterable[str], inputs: Iterable[str]) -> None:
        """Say that the start states of `nodes` are no rules. For an input, that is a caveat."""
        started = dict.fromkeys(nodes)
        if not started:
            return
        unless = f" {POINTERS['start']}" if self.stochastic else ""
        note = f"Start states are not rules, and are ignored{unless}: {listed(started)}."
        if free := [node for node in inputs if node in started]:
            these = "Then these" if unless else "These"
            self.caveat(f"{note} {these} inputs stay free until --set fixes them: {listed(free)}.")
        else:
            self.notes.append(note)

    def ruleless(self) -> list[str]:
        """Return the regulators that have no rule, sorted."""
        steps = set(chain.from_iterable([rule.steps for rule in self.rules.values()]))
        return sorted([step for step in steps.difference(self.rules) if isinstance(step, str)])

    def check_inputs(self, *, plain_names: bool = False) -> list[str]:
        """Return the ruleless names, after looking among them for slips.

        With `plain_names`, the format does not count `+` and `-` as letters.
        """
        inputs = self.ruleless()
        if not inputs:
            return inputs
        self._note_joined_names(inputs)
        nodes = {*self.rules, *inputs}
        for name in inputs:
            if name.lower() in _NEAR_CONSTANTS:
                cause = f"{name} has no rule: write a constant as 0 or 1, and an input as itself"
                raise self.error_at(name, cause)
            if name.isidentifier():
                continue
            if re.fullmatch(r"\d+(\.\d*)?", name):
                raise self.error_at(name, f"{name} is not a node, and constants are 0 or 1")
            parts = re.split(f"[{SIGNS_IN_NAMES}]", name)
            joins_nodes = len(parts) > 1 and nodes.issuperset(parts)
            if plain_names and (joins_nodes or re.search(r"\+\w", name)):
                cause = f"{name} has no rule: if it is one input, give it itself as its rule"
                raise self.error_at(name, f"{cause}; if not, the operators are &, | and !")
            if joins_nodes:
                self.caveat(f"{name} is read as the name of one input, not as an operation.")
            elif ";" in name:
                self.caveat(f"{name} is read as the name of one input, not as two cells.")
        return inputs

    def _note_joined_names(self, inputs: Iterable[str]) -> None:
        """Warn where a stray word before a name, as in `1 A* = B`, may have made it another."""
        spaced = {node.rpartition(" ")[2]: node for node in self.rules if " " in node}
        for name in filter(spaced.__contains__, inputs):
            self.caveat(
                f"{spaced[name]} is read as one name, so {name} has no rule and is an input."
            )

    def note_cut_names(self, text: str) -> None:
        """Warn where a comment starts in the middle of a word, as in `B#1`."""
        if not re.search(r"#(?<=\w#)\w", text):
            return
        lines, cut = text.split("\n"), []
        for _, rule, line, _ in self.statements:
            word = re.match(r"[^#]*?(?<!\w)((\w++)#\w+)", lines[line - 1])
            cut += [word[1]] if word and rule.endswith(word[2]) else []
        if cut:
            self.caveat(f"A comment starts at the # in these, and ends the rule: {listed(cut)}.")

    def skip_titles(self, titles: Sequence[tuple[int, str]], example: str) -> None:
        """Pass over lines above the rules, unless one looks like a damaged rule."""
        if not titles:
            return
        inputs = set(self.ruleless())
        nodes = {*inputs, *self.rules}
        for line, text in titles:
            if _is_damaged_rule(text, nodes, inputs):
                raise not_a_rule(text, line, example)
        (first, text), (last, _) = titles[0], titles[-1]
        if not self.rules:
            cause = f"there are no rules; a rule looks like {example!r}"
            raise InputError(cause, line=first, column=1)
        lines = f"Line {first} is" if first == last else f"Lines {first} to {last} are"
        self.caveat(f"{lines} read as a title: {shown(text.strip())}.")

    def error_at(self, name: str, cause: str) -> InputError:
        """Return an error that points at the first mention of `name` in a rule."""
        mention = re.compile(rf"(?<!{LETTER}){re.escape(name)}(?!{LETTER})")
        for _, text, line, column in self.statements:
            if found := mention.search(text):
                return InputError(cause, line=line, column=column + found.start())
        return InputError(cause)


def _is_damaged_rule(text: str, nodes: set[str], inputs: set[str]) -> bool:
    """Whether a line above the rules is more likely one of them than a title."""
    words = re.findall(NAME, text)
    has_operator = re.search("[&|]", text)
    if re.search(r"[&|]\s*[!(]|!\w", text) or (has_operator and not nodes.isdisjoint(words)):
        return True
    others = [word for word in words if word.lower() not in KEYWORDS.union(CONSTANTS)]
    if not inputs.isdisjoint(words[:1]) and nodes.issuperset(others):
        return True
    try:  # is it a name, perhaps a wrong sign, and an expression?
        regulators = parse_rule(re.sub(rf"^\W*+{NAME}[^\w(~¬{{]*+", "", text)).regulators
    except ExpressionError:
        return False
    is_prose = any(len(word) > 3 and word.isalpha() and word.islower() for word in words)
    return not nodes.isdisjoint(regulators) or bool(has_operator and not is_prose)


def two_rules(node: str, first: int, second: int) -> InputError:
    """Return the error for a node that is defined twice."""
    return InputError(f"{node} has two rules, on lines {first} and {second}", line=second, column=1)


def not_a_rule(text: str, line: int, example: str) -> InputError:
    """Return the error for a line that is neither a rule nor a comment."""
    return InputError(
        f"cannot read {shown(text.strip())}: a rule is one line like {example!r}, "
        "and a comment or a title starts with #",
        line=line,
        column=len(text) - len(text.lstrip()) + 1,
    )


def listed(names: Iterable[str]) -> str:
    """Name the first few of `names` in a note.

    >>> listed("abcdefghij")
    'a, b, c, d, e, f, g, h and 2 more'
    """
    every = list(names)
    more = f" and {len(every) - _LISTED:,} more" if len(every) > _LISTED else ""
    return ", ".join(every[:_LISTED]) + more


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the `content` of each line that has some, with its number."""
    return (one for one in enumerate(map(content, text.split("\n")), 1) if one[1])


def content(line: str) -> str:
    """Drop a line's comment, quotation marks and empty last cells. All else stays in its column."""
    line = re.sub("#.*", "", line) if "#" in line else line  # a cell may have more lines
    return line.replace('"', " ").replace("“", " ").replace("”", " ").rstrip(PADDING)
