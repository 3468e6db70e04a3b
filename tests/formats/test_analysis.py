"""What every public function that takes a model does with it."""

import inspect
import json
import random
import signal
import subprocess
import sys
from dataclasses import dataclass

import networkx
import pytest
from formats.samples import SAME, SAME_TABLE, states, table
from networks import random_network

import motifctl
from motifctl import Budget, InputError, Network, Result, Stop, dumps, network_info
from motifctl.formats.analysis import analysis
from motifctl.formats.loading import as_network
from motifctl.formats.parsing.expression import parse_rule
from motifctl.formats.parsing.idle import idle_regulators
from motifctl.runtime.budget import Stoppable

SLIP = {"STAT3": "a", "y": "Stat3"}


@dataclass(frozen=True, kw_only=True)
class Found(Result):
    nodes: list[str]


@analysis
def listing(network: Network, interrupts: int = 0, *, budget: Budget | None = None) -> Found:
    """List the nodes, and press Ctrl-C after the first."""
    found, budget = [], budget or Budget()
    with Stoppable() as work:
        for node in network.nodes:
            budget.check()
            found.append(node)
            for _ in range(interrupts):
                signal.raise_signal(signal.SIGINT)
    return Found(nodes=found, stopped=work.stopped, notes=("mine",))


@pytest.fixture
def ctrl_c():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler


def test_paths_names_and_dicts(model_file):
    path = model_file(SAME["bnet"])
    rules = {"k": 1, "a": "s & !b", "b": "a | !k"}
    for model in (path, str(path), rules, as_network(rules).rules):
        assert table(as_network(model)) == SAME_TABLE
    assert listing(network="switch").nodes == list(motifctl.load("switch").nodes)


def test_networks_of_other_packages():
    aeon, mpbn = map(pytest.importorskip, ["biodivine_aeon", "mpbn"])
    from colomoto import minibn

    for ours in map(random_network, range(10)):
        text = dumps(ours)
        for theirs in (
            minibn.BooleanNetwork(text),
            mpbn.MPBooleanNetwork(text),
            aeon.BooleanNetwork.from_bnet(text),
        ):
            assert table(as_network(theirs)) == table(ours)
    assert as_network(minibn.BooleanNetwork({"a": "!b:c & 1", "k": 0})).inputs == ("b:c",)
    assert as_network(aeon.BooleanNetwork(["a", "b"])).inputs == ("a", "b")
    assert list(as_network(aeon.BooleanNetwork.from_aeon("a -> b")).unknown) == ["b"]
    with pytest.raises(InputError, match="multi-valued"):
        as_network(minibn.MultiValuedNetwork())


def test_other_packages_are_not_imported():
    program = "import sys, motifctl; motifctl.dumps({'a': 'b'}); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert {"colomoto", "mpbn", "biodivine_aeon", "boolean", "IPython"}.isdisjoint(loaded)


@pytest.mark.parametrize("method", ["motif", "exact"])
def test_an_easy_question_imports_no_slow_library(method):
    ask = f"motifctl.control_sets({{'a': 'b', 'b': 'a'}}, 'a=1', method='{method}').count"
    program = f"import sys, motifctl; print({ask}, *sys.modules)"
    count, *loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert count == "2" and {"clingo", "numpy", "networkx", "llvmlite"}.isdisjoint(loaded)


@pytest.mark.parametrize("model", [None, 3, b"a, b", ["a, b"], {"a": []}, networkx.DiGraph()])
def test_anything_else_is_an_input_error(model):
    with pytest.raises(InputError):
        network_info(model)


def test_the_signature_and_docstring_stay():
    assert list(inspect.signature(listing).parameters) == ["network", "interrupts", "budget"]
    assert listing.__doc__.startswith("List the nodes")
    with pytest.raises(TypeError, match=r"listing\(\).*'limit'"):
        listing("switch", limit=3)


def test_caveats_come_first_and_once():
    @analysis
    def outer(network):
        return Found(nodes=[], notes=listing(network).notes * 2)

    (caveat,) = as_network(SLIP).caveats
    assert listing(SLIP).notes == outer(SLIP).notes == (caveat, "mine")
    assert json.loads(motifctl.to_json(network_info(SLIP)))["notes"] == [caveat]


def test_an_interrupt_is_raised_and_carries_the_partial_result(ctrl_c):
    budget = Budget(60)
    with pytest.raises(KeyboardInterrupt) as caught:
        listing({"a": "b"}, interrupts=1, budget=budget)
    assert (caught.value.partial.nodes, caught.value.partial.stopped) == (["a"], Stop.INTERRUPT)
    assert listing({"a": "b"}, budget=budget).complete  # the caller's budget is still good


def test_a_second_interrupt_does_not_wait(ctrl_c):
    with pytest.raises(KeyboardInterrupt) as caught:
        listing({"a": "b"}, interrupts=2)
    assert caught.value.partial is None


def test_a_program_keeps_its_own_handler():
    calls = []
    previous = signal.signal(signal.SIGINT, lambda *_: calls.append(1))
    try:
        assert listing({"a": "b"}, interrupts=1).complete
    finally:
        signal.signal(signal.SIGINT, previous)
    assert len(calls) == 2


NOTEBOOK = """
import sys, motifctl
from motifctl.formats.analysis import analysis
from motifctl.runtime import budget, interactive
interactive._QUIET_SECONDS = 0

@analysis
def endless(network, *, budget=None, stoppable=budget.Stoppable):
    with stoppable() as work:
        while True:
            budget.report("thinking")
    return motifctl.Result(stopped=work.stopped)

endless("switch")
"""


def test_a_notebook_shows_progress_and_keeps_the_partial_result():
    pytest.importorskip("ipykernel")
    manager, client = pytest.importorskip("jupyter_client.manager").start_new_kernel(None)
    shown = []

    def watch(message):
        if data := message["content"].get("data"):
            shown.append(data["text/plain"])
            if message["msg_type"] == "display_data":
                manager.interrupt_kernel()

    try:
        reply = client.execute_interactive(NOTEBOOK, output_hook=watch)
        code = "str(sys.last_value.partial.stopped)"
        client.execute_interactive(code, output_hook=watch)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert reply["content"]["ename"] == "KeyboardInterrupt"
    assert shown[0].startswith("endless, ") and shown[0].endswith(" s: thinking")
    assert shown[-2:] == ["", "'interrupt'"]


@pytest.mark.parametrize("sampled", [True, False])
def test_idle_regulators_are_those_that_never_change_the_rule(monkeypatch, sampled):
    if not sampled:
        monkeypatch.setattr("motifctl.formats.parsing.idle._seen_to_matter", lambda *_: set())
    rng, found, literals = random.Random(5), 0, [*"abcde" * 2, "!a", "!b", "!c"]
    for _ in range(200):
        terms = [rng.choices(literals, k=rng.randint(1, 3)) for _ in range(4)]
        rule = parse_rule(" | ".join(map(" & ".join, terms)))
        expected = [
            name
            for name in sorted(rule.regulators)
            if all(rule.evaluate(one) == rule.evaluate(one | {name: 0}) for one in states("abcde"))
        ]
        assert idle_regulators(rule) == expected
        found += len(expected)
    assert found > 100


def test_info_names_the_regulators_that_have_no_effect(model_file):
    path = model_file("a, a / b, b / c, (a & b) | (a & !b) / d, a | a & c / e, c ^ d")
    result = network_info(path)
    assert json.loads(motifctl.to_json(result))["idle"] == [["b", "c"], ["c", "d"]]
    assert "b has no effect on c" in motifctl.to_text(result)
