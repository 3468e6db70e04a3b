"""Check a certificate of control sets for a Boolean network: python THIS_FILE certificate.json

A certificate has rules, a target and some sets. A set holds nodes at 0 or 1, or it holds an edge
`A->B`, which makes the rule of B read a constant for A. The claim is that each set *works*: while
it is held, and nodes are updated one at a time in any order, every state of every attractor
satisfies the target. An attractor is a smallest nonempty set of states that no update leaves.

This program follows the steps of the proofs, and trusts none of them. It needs only the standard
library of Python 3.9 or later. It exits with 0 if all steps are right, and with 1 if not.
The page "Certificates" of the motifctl manual defines the format.

Nodes are numbered from 1, in the sorted order of their names. The *literal* 3 says that node 3 is
1, and -3 that it is 0. A *cube* is a set of literals, and stands for the states that have them all.
A *trap space* is a cube that no update leaves. A *clause* says that one of its literals is true.

Every test is a call of `need`.
"""

from __future__ import annotations

import json
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Set
from functools import cache, lru_cache
from itertools import accumulate, combinations
from typing import Any, NamedTuple

FORMAT = "motifctl-certificate-1"
MOST_BYTES = 32 * 2**20
MOST_BRACKETS = 100  # around one name in a formula, or one value in the file
WIDEST_TABLE = 16  # nodes in a truth table
MANY_TERMS = 16  # a formula with more is likely to get fewer clauses from its truth table

Cube = frozenset[int]
Hold = frozenset[tuple[str, int]]


class Refused(Exception):
    """The certificate is damaged, or one of its steps is wrong."""


def need(condition: object, otherwise: str) -> None:
    """Refuse the certificate unless the condition is true."""
    if not condition:
        raise Refused(otherwise)


# 1. Formulas


class Formula(NamedTuple):
    """The OR of some literals and other formulas; or if it is `negated`, the opposite of that."""

    negated: bool
    literals: tuple[int, ...] = ()
    parts: tuple[Formula, ...] = ()


FALSE, TRUE = Formula(False), Formula(True)
QUOTED = r'"(?:[^"]|""){1,1000}"'
TOKEN = re.compile(rf"\w+|{QUOTED}|=[01]\b|[^ ]", re.DOTALL)


def negation(formula: Formula) -> Formula:
    return Formula(not formula.negated, formula.literals, formula.parts)


def unquoted(name: str) -> str:
    return name[1:-1].replace('""', '"') if re.fullmatch(QUOTED, name) else name


def numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: at for at, name in enumerate(sorted(names), 1)}


def parse(text: str, numbers: dict[str, int], operators: str) -> Formula:
    """Read a formula. The `operators` are listed from the loosest to the tightest."""
    tokens = ["", *reversed(TOKEN.findall(text))]  # the next one is last, and "" marks the end

    # A term is a literal or a formula.
    def skip(token: str) -> bool:
        return tokens[-1] == token and bool(tokens.pop())

    def opposite(term: Any) -> Any:
        return -term if type(term) is int else negation(term)

    def either(terms: list[Any]) -> Formula:
        literals = tuple([term for term in terms if type(term) is int])
        return Formula(False, literals, tuple([term for term in terms if type(term) is not int]))

    def chain(level: int, depth: int) -> Any:
        terms: list[Any] = []
        while not terms or skip(operators[level]):
            terms.append(chain(level + 1, depth) if operators[level + 1 :] else operand(depth))
        if len(terms) == 1:
            return terms[0]
        is_or = operators[level] == "|"
        return either(terms) if is_or else negation(either(list(map(opposite, terms))))

    def operand(depth: int) -> Any:
        is_negated, token = skip("!"), tokens.pop()
        if token == "(":
            need(depth < MOST_BRACKETS, "a formula is nested too deeply")
            term = chain(0, depth + 1)
            need(skip(")"), "a bracket is not closed")
        elif token in ("0", "1"):
            term = TRUE if token == "1" else FALSE
        else:
            name = unquoted(token) if token[:1] == '"' else token
            is_name = name != token or token.isidentifier()
            need(is_name and name in numbers, "a formula has no node where one must stand")
            term = numbers[name]
            if tokens[-1] in ("=0", "=1") and tokens.pop() == "=0":
                term = -term
        return opposite(term) if is_negated else term

    whole = chain(0, 0)
    need(tokens == [""], "a formula goes on after its end")
    return either([whole]) if type(whole) is int else whole


def within(formula: Formula, cube: Set[int]) -> Formula:
    """Return the formula with the values of a cube put in."""
    if not cube.isdisjoint(formula.literals):
        return FALSE if formula.negated else TRUE
    parts = []
    for part in formula.parts:
        part = within(part, cube)
        if part == TRUE:
            return FALSE if formula.negated else TRUE
        if part != FALSE:
            parts.append(part)
    literals = tuple([one for one in formula.literals if -one not in cube])
    return Formula(formula.negated, literals, tuple(parts))


def written(formula: Formula) -> set[int]:
    """Return the literals that the formula has once all negations are moved onto its nodes."""
    literals = set(formula.literals).union(*map(written, formula.parts))
    return {-one for one in literals} if formula.negated else literals


def truth_table(formula: Formula, columns: dict[int, int]) -> int:
    """Evaluate many states at once, one in each bit. The number -1 has every bit set."""
    table = 0
    for literal in formula.literals:
        table |= columns[literal]
    for part in formula.parts:
        table |= truth_table(part, columns)
    return ~table if formula.negated else table


def all_states(nodes: list[int]) -> dict[int, int]:
    """Return the columns of a truth table: in row r, the node at place k has bit k of r."""
    columns: dict[int, int] = {}
    for place, node in enumerate(nodes):
        rows = 1 << place
        columns = {other: column | column << rows for other, column in columns.items()}
        columns[node] = ((1 << rows) - 1) << rows
    return columns | {-node: ~column for node, column in columns.items()}


def always(formula: Formula, cube: Set[int]) -> bool:
    """Whether the formula is true in every state of a cube.

    A node that is written with one sign only need be tried only at its worse value.
    """
    rest = within(formula, cube)
    if rest in (TRUE, FALSE):
        return rest == TRUE
    literals = written(rest)
    both_signs = [one for one in literals if one > 0 and -one in literals]
    need(len(both_signs) <= WIDEST_TABLE, "a rule has too many nodes with both signs")
    worse = dict.fromkeys(literals, 0) | {-one: -1 for one in literals}
    return truth_table(rest, worse | all_states(both_signs)) == -1


@lru_cache(maxsize=4096)
def favouring(formula: Formula) -> Cube:
    """Return every literal that can make the formula true by becoming true, and perhaps more."""
    literals = written(formula)
    nodes = list(set(map(abs, literals)))
    if len(nodes) == len(literals) or len(nodes) > WIDEST_TABLE:
        return frozenset(literals)
    columns, found = all_states(nodes), []
    table = truth_table(formula, columns)
    for place, node in enumerate(nodes):
        when_on, when_off = table & columns[node], table << (1 << place) & columns[node]
        found += [node] * bool(when_on & ~when_off) + [-node] * bool(when_off & ~when_on)
    return frozenset(found)


# 2. Reading JSON. Nothing is converted or passed over, so a file has only one meaning.


WRONG_TYPE = {
    kind: f"something else stands where the format has {words}"
    for kind, words in {
        int: "a whole number",
        str: "text",
        list: "a list",
        dict: "an object",
    }.items()
}


def load(data: bytes) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        need(len(dict(pairs)) == len(pairs), "a key occurs twice")
        return dict(pairs)

    def small(digits: str) -> int:
        need(len(digits) < 12, "a number is too long")
        return int(digits)

    need(len(data) <= MOST_BYTES, f"the file is larger than {MOST_BYTES >> 20} MB")
    # Where a program has raised Python's recursion limit, deep nesting would crash the parser.
    brackets = re.sub(rb'"[^"\\]*(?:\\.[^"\\]*)*"?|[^]["{}]+', b"", data, flags=re.DOTALL)
    depths = accumulate(1 if one in b"[{" else -1 for one in brackets)
    need(all(depth <= MOST_BRACKETS for depth in depths), "lists lie too deep in each other")
    try:
        return json.loads(data.decode("utf-8-sig"), object_pairs_hook=unique, parse_int=small)
    except ValueError as error:
        raise Refused(f"the file is damaged, or is not JSON: {error}") from None


def a(kind: type, value: Any) -> Any:
    """Return a value that has exactly this type. So `true` and `1.0` are not the number 1."""
    need(type(value) is kind, WRONG_TYPE[kind])
    return value


def fields(value: Any, keys: str) -> list[Any]:
    """Return the members of an object that has just these keys."""
    need(a(dict, value).keys() == set(keys.split()), f"an object must have just the keys: {keys}")
    return [value[key] for key in keys.split()]


def read_hold(value: Any) -> Hold:
    need(all(a(int, one) in (0, 1) for one in a(dict, value).values()), "a hold is not 0 or 1")
    return frozenset(value.items())


# 3. The network under a hold


class Network:
    """Each node's rule, and the target. Claims are only about the states of the cube `trap`."""

    def __init__(
        self, rules: dict[int, Formula], target: Formula, trap: Cube = frozenset()
    ) -> None:
        self.rules, self.trap = rules, trap
        self.target = within(target, trap)
        self.simplified: dict[int, Formula] = {}

    def rule(self, literal: int) -> Formula:
        """Return when an update of the literal's node makes the literal true."""
        if literal not in self.simplified:
            rule = within(self.rules[abs(literal)], self.trap)
            self.simplified[literal], self.simplified[-literal] = (
                (rule, negation(rule)) if literal > 0 else (negation(rule), rule)
            )
        return self.simplified[literal]

    def literals(self, value: Any) -> list[int]:
        need(all(abs(a(int, one)) in self.rules for one in a(list, value)), "there is no such node")
        return list(value)

    def cube(self, value: Any) -> Cube:
        """Read a cube, which has at least one state."""
        cube = frozenset(self.literals(value))
        need(not any(-one in cube for one in cube), "a cube has a node at both 0 and 1")
        return cube

    def closed(self, value: Any) -> list[Cube]:
        """Read some cubes, and check that no update leaves their union."""
        cubes = list(map(self.cube, a(list, value)))
        known = set(cubes)
        for cube in cubes:
            for one in cube:
                stays = always(self.rule(one), cube) or cube ^ {one, -one} in known
                need(stays, "an update leaves cubes that should be closed")
        return cubes


def held(rules: dict[int, Formula], numbers: dict[str, int], hold: Hold) -> dict[int, Formula]:
    """Return the rules under a hold. A key is a node if it can be, and otherwise an edge."""
    constants, edges = {}, {}
    for key, value in hold:
        if key in numbers:
            constants[numbers[key]] = TRUE if value else FALSE
            continue
        arrows = [at.start() for at in re.finditer("->", key)] if len(key) < 5000 else []
        ends = [(unquoted(key[:at]), unquoted(key[at + 2 :])) for at in arrows]
        ends = [(tail, head) for tail, head in ends if tail in numbers and head in numbers]
        need(len(ends) == 1, "a hold names no node, and not just one edge")
        need(ends[0] not in edges, "an edge is held twice")
        edges[ends[0]] = value
    changed = dict(rules)
    for (tail, head), value in edges.items():
        read = numbers[tail] if value else -numbers[tail]
        changed[numbers[head]] = within(changed[numbers[head]], {read})
    return changed | constants


# 4. Every attractor has a candidate state


def check_candidates(network: Network, retained: list[int], blocks: list[list[int]]) -> None:
    """Check that every state can reach a *candidate*, and that the nodes named decide the target.

    In a candidate, each node of the blocks agrees with its rule. So does each retained node,
    unless its literal is true.

    To reach one, leave the retained nodes alone, and bring one block after another to rest. No
    later block disturbs it, and its own literals only favour each other. So first make as many of
    them true as will, and then as many false: the second kind of update never enables the first.
    If a retained literal can then become true, let it, and begin again. That happens once each.
    """
    order = [retained, *blocks]
    place = {abs(one): at for at, block in enumerate(order) for one in block}
    need(len(place) == sum(map(len, order)), "a node is named twice among the blocks")
    need(all(abs(one) in place for one in favouring(network.target)), "a target node is left out")
    for at, block in enumerate(order):
        members = set(block)
        for literal in block:
            for cause in favouring(network.rule(literal)):
                need(abs(cause) in place, "a regulator is left out")
                is_orderly = at == 0 or place[abs(cause)] < at or cause in members
                need(is_orderly, "a block has a negative cycle, or depends on a later one")


def open_candidates(
    network: Network, retained: list[int], blocks: list[list[int]], works: bool
) -> list[list[int]]:
    """Return clauses that are true of each candidate, unless its case is plain.

    If the hold `works`, that is a candidate that satisfies the target, and whose retained nodes
    agree with their rules too: nothing that decides the target can move. Otherwise it is one
    outside the target. Each OR gets a new variable, numbered on from the nodes.
    """
    clauses: list[list[int]] = []
    variables: dict[tuple[int, ...], int] = {}

    def either(*terms: int) -> int:
        if len(terms) != 1 and terms not in variables:
            new = variables[terms] = len(network.rules) + len(variables) + 1
            clauses.extend([[-new, *terms], *([new, -term] for term in terms)])
        return terms[0] if len(terms) == 1 else variables[terms]

    @cache
    def of_table(table: int, nodes: tuple[int, ...]) -> int:
        """The rows with the last node at 0 are the lower half of a truth table."""
        if not nodes:
            return -either() if table & 1 else either()
        last, rows = nodes[-1], 1 << len(nodes) - 1
        off, on = (of_table(half % (1 << rows), nodes[:-1]) for half in (table, table >> rows))
        return on if on == off else either(-either(last, -off), -either(-last, -on))

    def literal_of(formula: Formula) -> int:
        if len(formula.parts) > MANY_TERMS:
            nodes = sorted(set(map(abs, written(formula))))
            if len(nodes) <= WIDEST_TABLE:
                return of_table(truth_table(formula, all_states(nodes)), tuple(nodes))
        literal = either(*formula.literals, *map(literal_of, formula.parts))
        return -literal if formula.negated else literal

    for one in (one for block in blocks for one in block):
        rule = literal_of(network.rule(one))
        clauses += [[-one, rule], [one, -rule]]
    clauses += [[one, -literal_of(network.rule(one))] for one in retained]
    moving = [Formula(True, (-one,), (network.rule(one),)) for one in retained]
    is_open = Formula(False, (), (negation(network.target), *moving)) if works else network.target
    clauses.append([literal_of(is_open)])
    return clauses


# 5. Clauses that contradict each other


class Clauses:
    """Clauses with unit propagation: if all literals of one are false but the last, that is true.

    A clause is looked at only when one of its first two literals becomes false. Whatever their
    order, a literal is made true only when a clause forces it.
    """

    def __init__(self) -> None:
        self.true: set[int] = set()
        self.watching: defaultdict[int, list[list[int]]] = defaultdict(list)
        self.contradictory = False

    def add(self, literals: Iterable[int]) -> None:
        clause = [one for one in dict.fromkeys(literals) if -one not in self.true]
        if len(clause) > 1:
            self.watching[clause[0]].append(clause)
            self.watching[clause[1]].append(clause)
        elif not clause or self.conflicts(clause):
            self.contradictory = True

    def imply(self, clause: list[int]) -> bool:
        """Whether to make all literals of a clause false leads to a conflict."""
        before = set(self.true)
        follows = self.contradictory or self.conflicts([-one for one in clause])
        self.true = before
        return follows

    def conflicts(self, pending: list[int]) -> bool:
        """Make literals true, and all that they force. Say whether one of them is false already."""
        true = self.true
        for literal in pending:
            if -literal in true:
                return True
            if literal in true:
                continue
            true.add(literal)
            for clause in self.watching.pop(-literal, ()):
                if clause[0] == -literal:
                    clause[0], clause[1] = clause[1], clause[0]
                if clause[0] not in true:
                    for at in range(2, len(clause)):
                        if -clause[at] not in true:
                            clause[1], clause[at] = clause[at], clause[1]
                            break
                    else:
                        pending.append(clause[0])
                self.watching[clause[1]].append(clause)
        return False


# 6. The proofs


def check_attractors(network: Network, proof: Any, works: bool) -> None:
    """Check that every attractor stays in the target if the hold `works`, and else leaves it.

    Each attractor has a candidate. Its case is plain, or it lies in a cube from which a path leads
    to a goal. A goal of a hold that works is inside the target, and nothing leads out of the goals.
    Any other hold's goal is outside the target. An attractor has all the states that it can reach.
    """
    retained, blocks, goals, paths, learned = fields(proof, "retained blocks goals paths clauses")
    retained, blocks = network.literals(retained), list(map(network.literals, a(list, blocks)))
    check_candidates(network, retained, blocks)

    goals = network.closed(goals) if works else list(map(network.cube, a(list, goals)))
    wanted = network.target if works else negation(network.target)
    need(all(always(wanted, goal) for goal in goals), "a goal is on the wrong side of the target")

    covered = list(goals)
    for path in a(list, paths):
        start, steps = fields(path, "from steps")
        covered.append(network.cube(start))
        cube = set(covered[-1])
        for step in network.literals(steps):
            need(always(network.rule(step), cube), "a step of a path is not possible")
            cube.discard(-step)
            cube.add(step)
        need(any(goal <= cube for goal in goals), "a path ends in no goal")

    clauses = Clauses()
    for clause in open_candidates(network, retained, blocks, works):
        clauses.add(clause)
    for start in covered:
        clauses.add(-one for one in start)
    for clause in a(list, learned):
        need(all(a(int, one) for one in a(list, clause)), "a clause has the literal 0")
        need(clauses.imply(clause), "a clause does not follow from those before it")
        clauses.add(clause)
    need(clauses.contradictory, "some candidate may be left uncovered")


def check_works(network: Network, proof: Any) -> None:
    """Check that every attractor stays in the target.

    A rule that is constant wherever the literals before it are true gives its node that value
    sooner or later, and for good. So all attractors lie in the trap space of the `forced` literals.
    """
    forced, rest = fields(proof, "forced attractors")
    trap: set[int] = set()
    for literal in network.literals(forced):
        need(always(network.rule(literal), trap), "a node is not forced to its value")
        trap.add(literal)
    if rest is None:
        need(always(network.target, trap), "the forced nodes do not settle the target")
    else:
        check_attractors(Network(network.rules, network.target, frozenset(trap)), rest, works=True)


def check_fails(network: Network, proof: Any) -> None:
    """Check that some attractor has a state outside the target. Closed cubes hold an attractor.

    Either the rest is about the attractors in one trap space. Or else each cube is outside the
    target, or leads to an earlier cube by one update.
    """
    cubes, rest = fields(proof, "closed attractors")
    cubes = network.closed(cubes)
    need(cubes, "there is no cube to hold an attractor")
    if rest is not None:
        need(len(cubes) == 1, "there must be just one trap space")
        check_attractors(Network(network.rules, network.target, cubes[0]), rest, works=False)
        return
    earlier: set[Cube] = set()
    for cube in cubes:
        flips = (one for one in cube if cube ^ {one, -one} in earlier)
        leads_back = any(always(network.rule(-one), cube) for one in flips)
        need(leads_back or always(negation(network.target), cube), "a cube may stay in the target")
        earlier.add(cube)


def is_minimal(hold: Hold, parts: list[Hold], failing: Set[Hold]) -> bool:
    """Whether each hold of fewer parts is known to fail. To hold more can spoil what worked."""
    need(frozenset().union(*parts) == hold, "a set is not the union of its parts")
    fewer = (some for size in reversed(range(len(parts))) for some in combinations(parts, size))
    return all(frozenset().union(*some) in failing for some in fewer)


def check(certificate: Any, progress: Callable[[], None] = lambda: None) -> list[bool]:
    """Raise `Refused` unless every set is proven to work. Return whether each is shown minimal."""
    need(a(dict, certificate).get("format") == FORMAT, f"the format is not {FORMAT}")
    keys = "format rules target sets proofs parts failures"
    _, texts, target, sets, proofs, parts, failures = fields(certificate, keys)
    numbers = numbered(a(dict, texts))
    rules = {numbers[name]: parse(a(str, text), numbers, "|&") for name, text in texts.items()}
    target = parse(a(str, target), numbers, ",|&")
    counts = {len(a(list, one)) for one in (sets, proofs, sets if parts is None else parts)}
    need(len(counts) == 1, "sets, proofs and parts do not match")
    holds = list(map(read_hold, sets))
    if parts is None:
        parts = [[frozenset([state]) for state in hold] for hold in holds]
    else:
        parts = [list(map(read_hold, a(dict, one).values())) for one in parts]

    for at, hold in enumerate(holds):
        progress()
        check_works(Network(held(rules, numbers, hold), target), proofs[at])
    failing = set()
    for failure in a(list, failures):
        progress()
        hold, proof = fields(failure, "hold proof")
        check_fails(Network(held(rules, numbers, read_hold(hold)), target), proof)
        failing.add(read_hold(hold))
    return [is_minimal(hold, parts[at], failing) for at, hold in enumerate(holds)]


def main(arguments: list[str]) -> int:
    if len(arguments) != 1 or arguments[0] in ("-h", "--help"):
        print(__doc__)
        return 2
    try:
        with open(arguments[0], "rb") as file:
            certificate = load(file.read(MOST_BYTES + 1))
        minimal = check(certificate)
    except (Refused, OSError, MemoryError) as error:
        print(f"NOT VALID: {str(error) or 'memory ran out'}")
        return 1
    show, parts = json.dumps, certificate["parts"]  # so no text of the file steers the terminal
    print(f"VALID. Sets proven to force {show(certificate['target'])}: {len(minimal)}")
    for at, hold in enumerate(certificate["sets"]):
        about = f" as a set of the parts {show(parts[at])}" if parts else ""
        print(show(hold), f"works, and is minimal{about}" if minimal[at] else "works")
    print("Not checked: that the rules are those of your model, and that no other set works.")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
