"""The continuous model as sympy expressions."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import sympy

from motifctl.model.network import Network
from motifctl.runtime.budget import Budget
from motifctl.simulation.hill import Kinetics
from motifctl.simulation.hillcube import hillcube

Expression: TypeAlias = Any

_LONGEST_TERM = 30  # in Hill functions
_LATEX_ESCAPES = {"\\": r"\backslash{}", "^": r"\wedge{}", "~": r"\sim{}", " ": "\\ "}


class Formula(NamedTuple):
    """One equation, in two notations."""

    text: str
    latex: str


class _Term(NamedTuple):
    expression: Expression
    length: int


class System:
    """The equations of the nodes added so far.

    Each distinct Hill function has a name. So has each long term, which keeps the written form
    of a rule in proportion to its decision diagram.
    """

    def __init__(self, network: Network, kinetics: dict[str, Kinetics]) -> None:
        self._network, self._kinetics = network, kinetics
        self._inputs = set(network.inputs)
        self._shared_hill = len({one[:2] for one in kinetics.values()}) == 1
        self._hill_prefix = _unused("H", network.nodes)
        self._term_prefix = _unused("u", network.nodes)
        self._hills: dict[tuple[float, float], Expression] = {}
        self._terms: dict[Expression, Expression] = {}
        self._functions: dict[str, Expression] = {}
        self._latex_names = {sympy.Symbol(node): _latex_name(node) for node in network.nodes}
        self.definitions: list[Formula] = []

    def add(self, node: str, budget: Budget) -> Formula:
        """Return the equation of a node, and extend `definitions` by what that needs."""
        level = sympy.Symbol(node)
        left = Formula(f"d{node}/dt", rf"\frac{{d\,{self._latex_names[level]}}}{{dt}}")
        if node in self._inputs:
            self._functions[node] = level
            return Formula(f"{left.text} = 0", f"{left.latex} = 0")

        def choice(condition: _Term, then: _Term, otherwise: _Term) -> _Term:
            budget.check()
            return self._shortened(_choice(condition, then, otherwise))

        decision = hillcube(self._network, node, budget)
        function = decision.fold(_Term(sympy.S.One, 0), self._hill, _negation, choice).expression
        self._functions[node] = function
        text, latex = self._written(function) if function != 0 else ("", "")
        text = f"{text} - {node}" if text else f"-{node}"
        latex = f"{latex} - {self._latex_names[level]}".lstrip()
        if (tau := self._kinetics[node].tau) != 1:
            text = f"({text})/{_number(tau)}"
            latex = rf"\frac{{1}}{{{sympy.latex(_number(tau))}}} \left({latex}\right)"
        return Formula(f"{left.text} = {text}", f"{left.latex} = {latex}")

    def derivatives(self) -> dict[Expression, Expression]:
        """Return each added node's symbol with its derivative, all names spelled out."""
        shapes = {function: shape for shape, function in self._hills.items()}
        meanings: dict[Expression, Expression] = {}

        def spelled_out(expression: Expression) -> Expression:
            for call in expression.atoms(sympy.Function):
                meanings[call] = _hill_function(call.args[0], *shapes[call.func])
            return expression.xreplace(meanings)

        for name, term in self._terms.items():
            meanings[name] = spelled_out(term)
        return {
            sympy.Symbol(node): (spelled_out(function) - sympy.Symbol(node))
            / _number(self._kinetics[node].tau)
            for node, function in self._functions.items()
        }

    def _hill(self, regulator: str) -> _Term:
        shape = self._kinetics[regulator][:2]
        if shape not in self._hills:
            index = "" if self._shared_hill else len(self._hills) + 1
            self._hills[shape] = sympy.Function(f"{self._hill_prefix}{index}")
            x = sympy.Symbol("x")
            self._define(self._hills[shape](x), _hill_function(x, *shape))
        return _Term(self._hills[shape](sympy.Symbol(regulator)), 1)

    def _shortened(self, term: _Term) -> _Term:
        if term.length <= _LONGEST_TERM:
            return term
        name = sympy.Symbol(f"{self._term_prefix}{len(self._terms) + 1}")
        self._terms[name] = term.expression
        self._define(name, term.expression)
        return _Term(name, 1)

    def _define(self, name: Expression, meaning: Expression) -> None:
        sides = zip(self._written(name), self._written(meaning), strict=True)
        self.definitions.append(Formula(*map(" = ".join, sides)))

    def _written(self, expression: Expression) -> Formula:
        known = self._latex_names
        names = {symbol: known[symbol] for symbol in expression.free_symbols if symbol in known}
        # Left unsorted, a complement reads `1 - a*b` rather than `-a*b + 1`.
        text = sympy.sstr(expression, order="none")
        return Formula(text, sympy.latex(expression, order="none", symbol_names=names))


def _hill_function(level: Expression, hill: float, threshold: float) -> Expression:
    half = sympy.Float(threshold) ** _number(hill)
    return (1 + half) * level ** _number(hill) / (level ** _number(hill) + half)


# Terms are put together unevaluated: sympy's own arithmetic would take ten times as long.


def _negation(term: _Term) -> _Term:
    value = term.expression
    if value.is_Integer:
        return _Term(1 - value, 0)
    if value.is_Add and value.args[0] == 1:
        return _Term(sympy.Mul(*value.args[1].args[1:], evaluate=False), term.length)
    minus = sympy.Mul(-1, *sympy.Mul.make_args(value), evaluate=False)
    return _Term(sympy.Add(1, minus, evaluate=False), term.length)


def _product(left: _Term, right: _Term) -> _Term:
    factors = *sympy.Mul.make_args(left.expression), *sympy.Mul.make_args(right.expression)
    return _Term(sympy.Mul(*factors, evaluate=False), left.length + right.length)


def _choice(condition: _Term, then: _Term, otherwise: _Term) -> _Term:
    """Return `c*t + (1 - c)*o`, as a single product where a branch is constant."""
    if then.expression.is_Integer:
        condition, then, otherwise = _negation(condition), otherwise, then
    if then.expression.is_Integer:
        return condition if then.expression == 1 else _negation(condition)
    if otherwise.expression == 0:
        return _product(then, condition)
    if otherwise.expression == 1:
        return _negation(_product(_negation(then), condition))
    on, off = _product(condition, then), _product(_negation(condition), otherwise)
    return _Term(sympy.Add(on.expression, off.expression, evaluate=False), on.length + off.length)


def _number(value: float) -> Expression:
    return sympy.Integer(int(value)) if value.is_integer() else sympy.Float(value)


def _unused(prefix: str, names: Iterable[str]) -> str:
    """Return `prefix`, repeated until no name is the result, with or without a number."""
    taken = {name.rstrip("0123456789") for name in names}
    longer = prefix
    while longer in taken:
        longer += prefix
    return longer


def _latex_name(name: str) -> str:
    escaped = re.sub(r"[\\^~ _%$#&{}]", lambda m: _LATEX_ESCAPES.get(m[0], "\\" + m[0]), name)
    return rf"\mathrm{{{escaped}}}"
