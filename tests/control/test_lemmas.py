"""Path lemmas, replayed on the rules as written, and the attractors that they rule out."""

import itertools
import math
import random
from array import array
from itertools import count, product

import numba
import pytest
from brute import Brute
from networks import network, random_network, seeds, unusual_network, with_inputs

from motifctl import Budget, control_sets, from_rules
from motifctl.attractor_search.behaviours import AttractorFinder
from motifctl.attractor_search.enclosing_traps import EnclosingTraps
from motifctl.attractor_search.path_lemmas import LemmaNews, Lemmas
from motifctl.attractor_search.patterns import Pattern
from motifctl.attractor_search.retained import RetainedValues
from motifctl.attractor_search.trap_finder import OpenSettings
from motifctl.attractor_search.unwanted import Fitting
from motifctl.circuit.circuit import compile_circuit
from motifctl.circuit.flat import FlatCircuit
from motifctl.circuit.lemma import Goal, PathLemma, justify
from motifctl.circuit.literals import NOTHING_HELD
from motifctl.circuit.reduction import Reduction, enclosing_trap
from motifctl.circuit.walk_loops import COMPILED
from motifctl.circuit.walks import Walker
from motifctl.runtime import tuning
from motifctl.runtime.machine_code import MachineCode
from motifctl.runtime.workspace import Workspace
from motifctl.solvers import sat


def network_for(seed):
    net = (unusual_network if seed % 2 else random_network)(seed, 3, 6)
    return with_inputs(net, seed, seed % 3)


def replay(net, cube, path, goal, blockers):
    """Make the updates from every state of the cube, with the blockers' opposites held or not."""
    assert {(node, 1 - value) for node, value in path} <= blockers
    free = [node for node in net.nodes if node not in dict(cube)]
    for values in product((0, 1), repeat=len(free)):
        state = dict(cube) | dict(zip(free, values, strict=True))
        for node, value in path:
            assert state[node] == value or net.rules[node].evaluate(state) == value
            state[node] = value
        assert goal <= state.items()


def test_every_path_lemma_can_be_replayed(monkeypatch):
    learned = []
    lemma_of = Walker.lemma

    def recorded(walker, goal):
        lemma = lemma_of(walker, goal)
        learned.append((walker._circuit.names, lemma))
        return lemma

    monkeypatch.setattr(Walker, "lemma", recorded)
    steps = 0
    for seed in seeds(150):
        net = network_for(seed)
        node = random.Random(seed).choice(net.nodes)
        for options in ({}, {"transient": True}):
            control_sets(net, {node: seed % 2}, method="exact", forbid=[node], **options)
        for names, lemma in learned:

            def states(atoms, names=names):
                return [(names[atom // 2], atom % 2) for atom in atoms]

            cube, goal, blockers = (
                set(states(x)) for x in (lemma.cube, lemma.goal, lemma.blockers)
            )
            replay(net, cube, states(lemma.path), goal, blockers)
            steps += len(lemma.path)
        learned.clear()
    assert steps > 200


def test_a_lemma_leaves_out_a_detour():
    circuit = compile_circuit(network("a, !b / b, a / t, a"), Budget())
    walker, (a, b, t) = Walker(circuit, Budget()), circuit.atoms({"a": 1, "b": 1, "t": 1})
    walker.place((a ^ 1, b ^ 1, t ^ 1))
    walker.follow([a, b, a ^ 1, b ^ 1, a, t])
    lemma = walker.lemma(Goal(frozenset([t])))
    assert (lemma.cube, lemma.path, lemma.blockers) == ({b ^ 1}, (a, t), {a ^ 1, t ^ 1})


def test_candidates_retain_the_values_with_which_most_paths_to_their_goal_end():
    circuit = compile_circuit(network("x, !x / y, y"), Budget())
    lemmas = Lemmas(circuit, (), Walker(circuit, Budget()), Budget())
    y = circuit.atoms({"y": 1})[0]
    for atom in 0, 1:
        for _ in range(tuning.USUAL_VOTES + 1):
            lemmas.learn(atom, PathLemma(frozenset([atom ^ 1, y]), path=(atom,)))
    for atom in 0, 1:
        assert next(lemmas.candidates([atom], NOTHING_HELD, [y ^ 1])) == (atom, y ^ 1)


@pytest.mark.parametrize("usual", [0, 1])
def test_either_guess_can_end_a_proof_and_is_then_favoured(usual, monkeypatch):
    monkeypatch.setattr("motifctl.attractor_search.path_lemmas.usual_atoms", lambda *_: [usual])
    monkeypatch.setattr(tuning, "FIRST_WINS", 1)
    inputs = " / ".join(f"y{k}, y{k}" for k in range(8))
    circuit = compile_circuit(network(f"x, !x / {inputs}"), Budget())
    lemmas, other = (Lemmas(circuit, (), Walker(circuit, Budget()), Budget()) for _ in range(2))
    goal = Pattern((usual,))
    # The votes go against the usual value, though that leaves only one setting in eight.
    for _ in range(tuning.USUAL_VOTES + 1):
        for y in 2, 4, 6:
            lemmas.learn(goal, PathLemma(frozenset([usual, y]), path=(usual ^ 1,)))

    def turns(lemmas, last):
        values = []
        for state in lemmas.candidates([goal], NOTHING_HELD, [last]):
            lemmas.learn(goal, Goal(frozenset(state)))
            values.append(state[0])
        return values.count(usual), values.count(usual ^ 1)

    assert turns(lemmas, 16) == (16, 17)
    other.hear(lemmas.news())
    assert turns(lemmas, 17) == turns(other, 17) == (16, 0)


@pytest.mark.parametrize("walks", ["work", "fail", "as in a long search", "vote at random"])
def test_settings_with_a_fitting_attractor_equal_brute_force(walks, monkeypatch):
    def at_random(retained, *_):
        for guess in retained.guesses:
            guess |= {variable: rng.choice([variable, -variable]) for variable in guess}

    if walks == "vote at random":
        monkeypatch.setattr(RetainedValues, "vote", at_random)
    if walks == "fail":
        monkeypatch.setattr(Walker, "walk", lambda *_, **__: None)
    if walks == "as in a long search":
        monkeypatch.setattr(tuning, "LONG_PROOF", 0)
        monkeypatch.setattr(tuning, "MANY_REPEATS", 0)
        monkeypatch.setattr(tuning, "REPEATS_SHARE", 0)
        monkeypatch.setattr(tuning, "CANDIDATES_IN_ONE_PLACE", 1)
    for seed in seeds(60):
        net, rng = network_for(seed), random.Random(seed)
        circuit = compile_circuit(net, Budget())
        inner = [node for node in net.nodes if node not in net.inputs]
        finder = AttractorFinder(circuit, range(2 * circuit.size), Workspace())
        for _ in range(6 if inner else 0):
            hold = {node: rng.randint(0, 1) for node in rng.sample(inner, rng.randint(0, 1))}
            asked = {node: rng.choice([0, 1, None]) for node in rng.sample(net.nodes, 2)}
            fixed = {node: value for node, value in asked.items() if value is not None}
            moving = [{node: value} for node in asked.keys() - fixed for value in (0, 1)]
            pattern = Pattern(
                tuple(circuit.atoms(fixed)), tuple(tuple(circuit.atoms(one)) for one in moving)
            )
            attractors = Brute(net.hold(hold)).attractors
            for fits, patterns in ((True, [pattern]), (False, pattern.negation())):
                expected = {
                    tuple(one.fixed[node] for node in net.inputs)
                    for one in attractors
                    if all(one.fixed.get(node) == value for node, value in asked.items()) == fits
                }
                inputs = {net.index[node] for node in net.inputs}
                held, fitting = frozenset(circuit.atoms(hold)), Fitting(finder, patterns)
                with OpenSettings(inputs, finder.traps) as among:
                    while evidence := fitting.find(held, (), among):
                        among.close(evidence.lemma.cube)
                cubes = list(map(circuit.space, among.closed))
                found = {
                    setting
                    for cube in cubes
                    for setting in product(
                        *([cube[v]] if v in cube else [0, 1] for v in net.inputs)
                    )
                }
                assert found == expected, seed


def test_a_proof_serves_all_holds_that_fix_the_same_nodes_and_no_others():
    net = network("a, a / b, a / k, b / x, !x / t, k & (t | x)")
    circuit = compile_circuit(net, Budget())
    finder = AttractorFinder(circuit, range(2 * circuit.size), Workspace())
    misses = Pattern((), (tuple(circuit.atoms({"t": 1})),))
    counts = []
    for node in "abk":
        assert finder.find(misses, frozenset(circuit.atoms({node: 1}))) is None
        counts.append(finder.lemmas.count(misses))
    assert counts[0] == counts[1] == counts[2] > 0
    assert finder.find(misses, frozenset(circuit.atoms({"a": 1, "k": 0}))) is not None


def test_loop_formulas_leave_exactly_the_changes_that_can_happen():
    cycles = 0
    for seed in seeds(60):
        circuit, rng = compile_circuit(random_network(seed, 4, 8), Budget()), random.Random(seed)
        variables = count(sat.first_spare_variable(circuit))
        disagrees = {node: next(variables) for node in range(circuit.size)}
        traps = EnclosingTraps(circuit, disagrees, variables)
        solver = sat.Sat([*sat.gate_clauses(circuit), *traps.clauses()], Budget())
        walker = Walker(circuit, Budget())
        for _ in range(12):
            state = tuple(2 * node + rng.randint(0, 1) for node in range(circuit.size))
            true = Reduction.substitution(circuit, state).sure
            given = [sat.state_literal(atom) for atom in state]
            given += [-disagrees[v] for v, atom in enumerate(state) if true[circuit.support(atom)]]
            walker.place(state)
            fixed = enclosing_trap(circuit, state)
            for node, atom in enumerate(state):
                while (model := solver.solve([*given, traps.may_change[node]])) and (
                    clauses := list(traps.loop_formulas(model, walker.sure()))
                ):
                    cycles += 1
                    for clause in clauses:
                        solver.add(clause)
                assert (model is None) == (atom in fixed), seed
    assert cycles > 20


def test_compiled_walks_give_the_same_lemmas_as_plain_ones(monkeypatch):
    def lemmas():
        found = []
        for seed in range(30):
            circuit = compile_circuit(unusual_network(seed, 6, 10), Budget())
            walker, rng = Walker(circuit, Budget()), random.Random(seed)
            state = tuple(2 * node + rng.randint(0, 1) for node in range(circuit.size))
            walker.place(state, state[:1])
            found += [walker.walk(None, 5, visit=[state[-1] ^ 1]), walker.enclosing_trap()]
        return found

    monkeypatch.setattr(tuning, "ADDRESS_SPACE_TO_COMPILE", math.inf)
    plain = lemmas()
    monkeypatch.undo()
    COMPILED.bound([])
    assert lemmas() == plain and any(getattr(one, "path", None) for one in plain)


def test_the_loops_for_percolation_and_support_agree_with_their_definitions():
    COMPILED.bound([])
    supports = 0
    for seed in seeds(60):
        circuit, rng = compile_circuit(unusual_network(seed, 6, 10), Budget()), random.Random(seed)
        flat, state = FlatCircuit(circuit), [2 * v + rng.randint(0, 1) for v in range(circuit.size)]
        walker, held = Walker(circuit, Budget(), flat), frozenset(rng.sample(state, 2))
        walker.place(tuple(state), held)
        space, expected = flat.percolation(held), Reduction.root(circuit, held)
        assert space.sure == expected.sure
        free = [2 * node for node in space.free()[:1]]
        assert space.fix(free).sure == expected.fix(free).sure
        flags = flat.upstream(space, [0, 1])
        assert {s for s, flag in enumerate(flags) if flag} == set(expected.upstream([0, 1]))
        for atom in walker.enclosing_trap():
            supports += 1
            assert walker.trap([atom]) == justify(circuit, [atom], walker.sure().__getitem__, held)
    assert supports > 100


def test_damaged_machine_code_is_replaced(tmp_path, monkeypatch):
    def compiled():
        pointer, number = numba.types.CPointer, numba.int64
        signature = number(pointer(pointer(number)), pointer(pointer(numba.uint8)), *[number] * 3)
        compilations.append(1)
        return numba.cfunc(signature)(lambda n, f, x, y, z: n[0][x] + f[0][y] + z)

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    compilations, arrays = [], [array("q", [5, 7]), bytearray(b"\1\2")]
    for expected, is_damaged in (1, False), (1, True), (2, False), (2, False):
        code = MachineCode(__file__, compiled)
        assert (code.bound(arrays)(1, 1, 10), len(compilations)) == (19, expected)
        if is_damaged:
            (path,) = tmp_path.glob("*.o")
            path.write_bytes(path.read_bytes()[:-9])


def test_a_solver_without_its_hidden_variables_has_the_same_models(monkeypatch):
    monkeypatch.setattr(tuning, "CALLS_BEFORE_ELIMINATION", 3)
    answers = set()
    for seed in seeds(150):
        rng = random.Random(seed)

        def clause(most, rng=rng):
            size = rng.choice([1, 2, 2, 2, 3, 3, 3, 3, 4])
            return [rng.choice([-v, v]) for v in rng.sample(range(1, most + 1), size)]

        clauses = [clause(12) for _ in range(rng.randint(1, 25))]
        whole, hiding = sat.Sat(clauses, Budget()), sat.Sat(clauses, Budget(), hidden=range(6, 13))
        for number, state in enumerate(itertools.product(*[(-v, v) for v in range(1, 6)])):
            if number in (1, 20):
                whole.add(later := clause(5))
                hiding.add(later)
            expected, found = whole.solve(state), hiding.solve(state)
            assert (found and found[:5]) == (expected and expected[:5])
            answers.add(found is None)
    assert answers == {True, False}


@pytest.mark.parametrize("latch", ["1", "latch | clock"], ids=["empty path", "one path"])
def test_supports_of_a_target_are_not_listed_once_most_lemmas_repeat_a_path(latch, monkeypatch):
    monkeypatch.setattr(tuning, "MANY_REPEATS", 10)
    # Each of the 256 settings keeps the target on by other nodes, while `clock` oscillates.
    either = " & ".join(f"(on{i} | off{i})" for i in range(8))
    rules = {"clock": "!clock", "latch": latch, "t": f"latch & {either} | clock"}
    for i in range(8):
        rules |= {f"on{i}": f"u{i}", f"off{i}": f"!u{i}", f"u{i}": f"u{i}"}
    circuit = compile_circuit(from_rules(rules), Budget())
    finder = AttractorFinder(circuit, (), Workspace())
    misses = Pattern((), (tuple(circuit.atoms({"t": 1})),))
    assert finder.find(misses) is None
    assert 10 <= finder.lemmas.count(misses) < 20
    # Who hears the news uses enclosing trap spaces too, and does not tell the lemmas again.
    other = AttractorFinder(circuit, (), Workspace())
    assert other.news() is None
    other.lemmas.hear(finder.news())
    assert other.lemmas.count(misses) == finder.lemmas.count(misses)
    assert other.news() == finder.news() == LemmaNews(has_enclosing_traps=True)
    assert other.find(misses) is None
