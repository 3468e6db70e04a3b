"""The checker alone: a forgery for each of its tests, and its parts against brute force."""

import ast
import json
import random
import sys
from itertools import product
from pathlib import Path

import pytest
from brute_control import BruteControl
from certificate_claims import truth
from networks import network, random_rules, seeds
from pysat.solvers import Minisat22

from motifctl.control.certificates import checker

SOURCE = ast.parse(Path(checker.__file__).read_text("utf-8"))
TESTS = [
    one.lineno
    for one in ast.walk(SOURCE)
    if isinstance(one, ast.Call) and getattr(one.func, "id", "") == "need"
]


def forged(rules, target, hold=None, forced=(), attractors=None, **others):
    return {
        "format": checker.FORMAT,
        "rules": dict(rule.split(", ") for rule in rules.split(" / ")),
        "target": target,
        "sets": [hold or {}],
        "proofs": [{"forced": list(forced), "attractors": attractors}],
        "parts": None,
        "failures": [],
    } | others


def reach(retained=(), blocks=(), goals=(), paths=(), clauses=()):
    paths = [{"from": start, "steps": steps} for start, steps in paths]
    lists = {"retained": retained, "blocks": blocks, "goals": goals, "clauses": clauses}
    return {key: list(value) for key, value in lists.items()} | {"paths": paths}


def bistable(**proof):
    """The false claim that a switch always ends up on."""
    return forged("a, a", "a=1", attractors=reach(**{"blocks": [[1]], "goals": [[1]]} | proof))


def needless(closed, attractors=None):
    """The false claim that b=1 is minimal for a=1."""
    failure = {"hold": {}, "proof": {"closed": closed, "attractors": attractors}}
    return forged("a, 1 / b, b", "a=1", {"b": 1}, [1], failures=[failure])


def plain(rule="1", **others):
    return forged(f"a, {rule} / b, b", "a=1", forced=[1]) | others


WIDE = [f"x{at}" for at in range(checker.WIDEST_TABLE + 1)]


# Each of these claims something false, and only one test of the checker stands in its way.
FALSE_CLAIMS = {
    "a node is not forced": forged("a, a", "a=1", forced=[1]),
    "do not settle the target": forged("a, a", "a=1"),
    "left uncovered": bistable(),
    "does not follow": bistable(clauses=[[1]]),
    "ends in no goal": bistable(paths=[([-1], [])]),
    "not possible": bistable(paths=[([-1], [1])]),
    "wrong side of the target": bistable(goals=[[1], [-1]]),
    "should be closed": forged("a, !a", "a=1", attractors=reach([1], goals=[[1]])),
    "negative cycle": forged("a, !a", "a=1", attractors=reach(blocks=[[1]])),
    "named twice": forged("a, !a", "a=1", attractors=reach([1, -1])),
    "no cube to hold": needless([]),
    "may stay in the target": needless([[1]]),
    "just one trap space": needless([[-1], [1]], reach(goals=[[]])),
    "union of its parts": plain(sets=[{"b": 1}], parts=[{}]),
}
# These are malformed. Without its test, each would pass, crash, or get a misleading reason.
MALFORMED = {
    "a regulator is left out": forged(
        "a, b | !b & a / b, !b", "a=1", attractors=reach([1], goals=[[1]], paths=[([2], [1])])
    ),
    "a target node is left out": forged(
        "a, 1", "a=1", attractors=reach(goals=[[1]], paths=[([], [1])])
    ),
    "do not match": plain(sets=[{}, {"a": 0}]),
    "the format is not": plain(format="motifctl-certificate-2"),
    "just the keys": plain(start="b=1"),
    "a whole number": plain(sets=[{"b": True}]),
    "not 0 or 1": plain(sets=[{"b": 2}]),
    "no such node": plain(proofs=[{"forced": [1, 3], "attractors": None}]),
    "not just one edge": plain(sets=[{"c": 1}]),
    "held twice": plain(sets=[{"b->a": 1, '"b"->"a"': 0}]),
    "both 0 and 1": needless([[1, -1]]),
    "the literal 0": forged("a, 1", "a=1", attractors=reach(blocks=[[1]], clauses=[[0]])),
    "nested too deeply": plain("(" * 101 + "1" + ")" * 101),
    "lists lie too deep": plain(sets=json.loads("[" * 101 + "]" * 101)),
    "not closed": plain("(1"),
    "after its end": plain("1 0"),
    "no node where": plain("1 | c"),
    "both signs": forged(
        " / ".join([f"a, {' | '.join(f'{x} | !{x}' for x in WIDE)}", *(f"{x}, {x}" for x in WIDE)]),
        "a=1",
        forced=[1],
    ),
    "occurs twice": json.dumps(plain()).replace('"a": "1"', '"a": "0", "a": "1"'),
    "too long": json.dumps(plain()).replace("[1]", f"[{'1' * 4000}]"),
    "larger than": json.dumps(plain()) + " " * 6000,
}
FORGERIES = FALSE_CLAIMS | MALFORMED


@pytest.fixture(autouse=True)
def small_files(monkeypatch):
    monkeypatch.setattr(checker, "MOST_BYTES", 6000)


def outcome(forgery):
    """Return the checker's reason to refuse, or else its result."""
    text = forgery if isinstance(forgery, str) else json.dumps(forgery)
    try:
        return checker.check(checker.load(text.encode()))
    except checker.Refused as refusal:
        return str(refusal)


@pytest.mark.parametrize("reason", FORGERIES)
def test_a_forgery_is_refused(reason):
    assert reason in outcome(FORGERIES[reason])


@pytest.mark.parametrize("line", TESTS)
def test_without_any_one_test_of_the_checker_a_test_fails(line, monkeypatch):
    need, skipped = checker.need, []

    def weakened(condition, otherwise):
        if sys._getframe(1).f_lineno != line:
            need(condition, otherwise)
        elif not condition:
            skipped.append(otherwise)

    monkeypatch.setattr(checker, "need", weakened)
    failing = []
    for reason in FORGERIES:
        try:
            test_a_forgery_is_refused(reason)
        except Exception:
            failing.append(reason)
    assert failing and skipped
    for reason in FALSE_CLAIMS.keys() & failing:
        (minimal,), ((works, is_minimal),) = (
            outcome(FORGERIES[reason]),
            truth(FORGERIES[reason] | {"parts": None}),
        )
        assert not works or (minimal and not is_minimal), "the checker should now be fooled"


def test_every_refusal_goes_through_need_or_is_about_json():
    raising = [
        function.name
        for function in ast.walk(SOURCE)
        if isinstance(function, ast.FunctionDef)
        and any(isinstance(one, ast.Raise | ast.Assert) for one in ast.walk(function))
    ]
    assert raising == ["need", "load"]


def test_it_imports_only_the_standard_library_and_executes_nothing():
    imported = {
        (getattr(one, "module", None) or alias.name).partition(".")[0]
        for one in ast.walk(SOURCE)
        if isinstance(one, ast.Import | ast.ImportFrom)
        for alias in one.names
    }
    names = {one.id for one in ast.walk(SOURCE) if isinstance(one, ast.Name)}
    assert imported <= sys.stdlib_module_names
    assert names.isdisjoint(["eval", "exec", "compile", "__import__", "getattr"])


@pytest.mark.parametrize("name", ["paths", "tables"])
def test_files_of_version_1_stay_valid(name):
    """Their clauses rest on how the checker numbers its variables."""
    certificate = checker.load((Path(__file__).parent / f"version1-{name}.json").read_bytes())
    assert certificate["proofs"][0]["attractors"]["clauses"] and checker.check(certificate) == [
        True
    ]


def test_a_block_may_not_depend_on_a_later_one():
    forgery = forged("a, b / b, !a", "a=1", attractors=reach(blocks=[[1], [2]]))
    assert "depends on a later one" in outcome(forgery)


def test_a_set_is_minimal_only_if_every_smaller_part_fails():
    """Holding nothing works, and so does holding both, but holding either spoils it."""
    rules = "a, 0 / b, 0 / t, a & b | !a & !b"
    failures = [
        {"hold": {node: 1}, "proof": {"closed": [cube], "attractors": None}}
        for node, cube in (("a", [1, -2, -3]), ("b", [-1, 2, -3]))
    ]
    assert outcome(forged(rules, "t=1", {"a": 1, "b": 1}, [1, 2, 3], failures=failures)) == [False]


def test_a_cube_leads_back_only_by_an_update_that_is_possible():
    assert "may stay in the target" in outcome(needless([[-1], [1]]))


def test_many_equal_parts_do_not_take_long():
    parts = [{str(at): {"b": 1} for at in range(60)}]
    assert outcome(plain(sets=[{"b": 1}], parts=parts)) == [False]


def test_a_name_never_stands_for_something_else():
    certificate = plain(rules={"0": '"0"', "1": "0", "a": "1", "a->a": '"1"'}, target='"1"=0, a')
    certificate["proofs"] = [{"forced": [-2, 3, 4], "attractors": None}]
    assert outcome(certificate | {"sets": [{"a->a": 1}]}) == [False]
    assert "not forced" in outcome(certificate | {"sets": [{'"a"->"a"': 1}]})
    rules = dict.fromkeys(("a", "a->b", "b->c", "c"), "1")
    assert "not just one edge" in outcome(plain(rules=rules, sets=[{"a->b->c": 0}]))


def parsed(seed):
    rules = dict(line.split(", ") for line in random_rules(seed, 3, 5, 0.4).splitlines())
    numbers = checker.numbered(rules)
    formulas = {numbers[node]: checker.parse(text, numbers, "|&") for node, text in rules.items()}
    return formulas, BruteControl(network(random_rules(seed, 3, 5, 0.4)))


def states_of(brute, cube):
    return brute.inside({brute.nodes[abs(one) - 1]: one > 0 for one in cube})


def test_rules_are_evaluated_exactly():
    for seed in seeds(150):
        rng, (formulas, brute) = random.Random(seed), parsed(seed)
        for node, formula in formulas.items():
            table = brute.tables[brute.nodes[node - 1]]
            cube = {rng.choice([one, -one]) for one in formulas if rng.random() < 0.5}
            assert checker.always(formula, cube) == (not states_of(brute, cube) & ~table), seed
            for other, value in product(formulas, (0, 1)):
                literal, name = other if value else -other, brute.nodes[other - 1]
                before = states_of(brute, [-literal]) & ~table
                can_favour = brute.overwritten(before, {name: value}) & table
                assert literal in checker.favouring(formula) or not can_favour, seed


def test_under_any_blocks_that_pass_an_attractor_that_misses_has_an_open_candidate():
    passed = 0
    for seed in seeds(150):
        rng, (formulas, brute) = random.Random(seed), parsed(seed)
        net = checker.Network(formulas, checker.Formula(False, (1,)))
        for _ in range(20):
            groups = [[] for _ in range(4)]
            for node in formulas:
                rng.choice(groups).append(rng.choice([node, -node]))
            try:
                checker.check_candidates(net, groups[0], groups[1:])
            except checker.Refused:
                continue
            passed += 1
            clauses = checker.open_candidates(net, groups[0], groups[1:], works=True)
            with Minisat22(bootstrap_with=clauses) as solver:
                cubes = product(*([node, -node] for node in formulas))
                left = sum(states_of(brute, cube) for cube in cubes if solver.solve(cube))
            assert all(one & left or not one & ~states_of(brute, [1]) for one in brute.attractors)
    assert passed > 100


def test_the_clauses_of_a_truth_table_say_the_same_as_those_of_the_rule(monkeypatch):
    for seed in seeds(100):
        formulas, brute = parsed(seed)
        for many_terms in (0, 100):
            monkeypatch.setattr(checker, "MANY_TERMS", many_terms)
            clauses = checker.open_candidates(checker.Network(formulas, formulas[1]), [], [], False)
            with Minisat22(bootstrap_with=clauses) as solver:
                cubes = product(*([node, -node] for node in formulas))
                models = sum(states_of(brute, cube) for cube in cubes if solver.solve(cube))
            assert models == brute.tables[brute.nodes[0]], seed


def test_unit_propagation_accepts_only_what_follows():
    accepted = 0
    for seed in seeds(200):
        rng, clauses = random.Random(seed), checker.Clauses()
        models = [set(one) for one in product(*([v, -v] for v in range(1, 7)))]
        for _ in range(40):
            clause = [rng.choice([-1, 1]) * rng.randint(1, 6) for _ in range(rng.choice([2, 3, 4]))]
            if clauses.imply(clause[1:]):
                accepted += 1
                assert all(one.intersection(clause[1:]) for one in models), seed
            clauses.add(clause)
            models = [one for one in models if one.intersection(clause)]
            assert not (clauses.contradictory and models), seed
    assert accepted > 1000
