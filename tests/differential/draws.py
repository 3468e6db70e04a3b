"""One seeded draw: a network, a command, a combination of its options, and when time runs out."""

import os
import random
from dataclasses import dataclass, replace

from brute_control import BruteControl
from differential.drugs import add_drugs
from networks import graded_network, random_network, unusual_network, with_inputs

import motifctl
from motifctl.model.rule import Rule
from motifctl.model.stochastic import Stochastic

DURATIONS = ["permanent", "temporary", "instant"]
FILE_STARTS = 0.3
# The chance of synchronous updating, which motif control must refuse, or leave to the exact method.
AT_ONCE = float(os.environ.get("MOTIFCTL_SYNCHRONOUS", 0.25))
SYNCHRONOUS = dict.fromkeys(
    ["motif_control", "fvs_control", "motif_blocking"], 0.1
) | dict.fromkeys(
    ["exact_control", "exact_blocking", "check", "simulate", "screen", "fates", "attractors"], 1
)
WEAKER_SEMANTICS = ["trap-spaces", "fixed-points"]


@dataclass(frozen=True)
class Draw:
    """A call of the public function `command`. `fixing` has `set`, `inputs` and `mutant`.

    If `patience` is not None, the call is repeated with that multiple of the budget checks
    that it needed. Above 1, only the steps that get a share of the time run out of it.
    """

    model: motifctl.Network
    fixing: dict
    phenotypes: dict
    command: str
    options: dict
    patience: float | None

    def network(self):
        network = self.model.with_phenotypes(self.phenotypes)
        if "mutant" in self.fixing:
            network = network.mutate(self.fixing["mutant"])
        return network.hold(self.fixing.get("set", {}), inputs=self.fixing.get("inputs"))

    def oracle(self):
        """The brute force, on rules that it fixes for itself."""
        plain = BruteControl(self.model)
        fixed = plain.implied(self.fixing.get("mutant", {})) | plain.implied(
            self.fixing.get("set", {})
        )
        if "inputs" in self.fixing:
            fixed = dict.fromkeys(self.model.inputs, self.fixing["inputs"]) | fixed
        rules = {**self.model.rules, **{node: Rule.constant(v) for node, v in fixed.items()}}
        return BruteControl(
            replace(self.model, rules=rules),
            fixed,
            self.phenotypes,
            self.options.get("update", "asynchronous"),
        )

    def __str__(self):
        lines = motifctl.dumps(self.model, format="bnet").splitlines()
        rules = " / ".join(line for line in lines[1:] if line and not line.startswith("#"))
        levels = {name: tuple(one) for name, one in self.model.levels.items()}
        context = {"levels": levels, "phenotypes": self.phenotypes, **self.fixing}
        context["istate"] = self.model.stochastic.starts if self.model.stochastic else {}
        options = ", ".join(f"{name}={value!r}" for name, value in self.options.items())
        return "; ".join(
            [
                f"`{rules}`",
                *(f"{name} {value}" for name, value in context.items() if value != {}),
                f"{self.command}({options})",
                *([] if self.patience is None else [f"patience {self.patience:.3f}"]),
            ]
        )

    def simpler(self):
        """Draws that have one option less, or one more constant rule."""
        if self.patience is not None:
            yield replace(self, patience=None)
        for field in ("options", "fixing", "phenotypes"):
            whole = getattr(self, field)
            for name in whole:
                yield replace(self, **{field: {k: v for k, v in whole.items() if k != name}})
        graded = {node for one in self.model.levels.values() for node in one.nodes}
        for node in sorted(set(self.model.nodes) - graded - set(self.model.constants)):
            for value in (0, 1):
                rules = {**self.model.rules, node: Rule.constant(value)}
                yield replace(self, model=replace(self.model, rules=rules))


def draw(seed):
    """Return the draw of a seed."""
    rng = random.Random(f"draw {seed}")
    (kind,) = rng.choices(list(_KINDS), [weight for weight, _, _ in _KINDS.values()])
    _, command, largest = _KINDS[kind]
    model = _model(rng, largest)
    fixing = _fixing(rng, model)
    is_at_once = random.Random(f"update {seed}").random() < SYNCHRONOUS.get(kind, 0) * AT_ONCE
    update = {"update": "synchronous"} if is_at_once else {}
    bare = Draw(model, fixing, {}, command, update, None)
    choices = _Choices(rng, bare.oracle())
    options = {name: value for name, value in getattr(choices, kind)().items() if value is not None}
    options |= update
    patience = rng.choice([None, None, rng.random(), rng.random(), rng.uniform(1, 4)])
    if command == "screen":  # its checks are made in another process
        patience = None
    _add_steady(options, random.Random(f"steady {seed}"))
    choices.rng = random.Random(f"drugs {seed}")
    if kind == "exact_control" and choices.rng.random() < 0.25:
        command, options = "resist", choices.resist(options)
    add_drugs(command, options, choices, fixing.get("mutant", {}))
    if command != "route":
        model = _with_start_of_file(model, options, random.Random(f"file {seed}"))
    return Draw(model, fixing, choices.phenotypes, command, options, patience)


def _with_start_of_file(model, options, rng):
    """Now and then, take the start from some joint distributions. These may overlap."""
    plain = sorted(set(model.nodes).difference(*(one.nodes for one in model.levels.values())))
    if "start" not in options or not plain or rng.random() > FILE_STARTS:
        return model
    groups = []
    for _ in range(rng.randint(1, 3)):
        nodes, ways = rng.sample(plain, min(len(plain), rng.randint(1, 4))), rng.randint(1, 3)
        groups.append(tuple((1 / ways, {x: rng.randrange(2) for x in nodes}) for _ in range(ways)))
    options["start"] = "file"
    return replace(model, stochastic=Stochastic(tuple(groups)))


def _add_steady(options, rng):
    if "target" in options and ":" not in options["target"] and rng.random() < 0.1:
        word = rng.choice(["steady", "!steady"])
        options["target"] = rng.choice([word, f"{options['target']}, {word}"])


# For each method of `_Choices`: how often it is drawn, its function, and the most nodes.
_KINDS = {
    "exact_control": (30, "control_sets", 6),
    "motif_control": (10, "control_sets", 5),
    "fvs_control": (4, "control_sets", 6),
    "exact_blocking": (9, "blocking_states", 6),
    "motif_blocking": (4, "blocking_states", 5),
    "check": (16, "check", 7),
    "simulate": (4, "simulate", 6),
    "screen": (0.5, "screen", 5),  # rarely, as it starts a process
    "route": (6, "route", 5),
    "fates": (7, "fates", 8),
    "attractors": (8, "attractors", 8),
    "traps": (2, "trap_spaces", 5),
    "motifs": (1, "stable_motifs", 5),
    "diagram": (1, "succession_diagram", 5),
    "explain": (2, "explain", 5),
}


def _model(rng, largest):
    inputs = rng.choice([0, 0, 1, 1, 2, 3 if largest > 6 else 2])
    family = rng.choice([random_network, unusual_network, unusual_network, graded_network])
    model = family(rng.randrange(10**9), 3, largest - inputs)
    return with_inputs(model, rng.randrange(10**9), inputs)


def _fixing(rng, model):
    """`set` and `mutant` name different nodes, so that they never contradict each other."""
    first, second = rng.sample(model.nodes, 2)
    fixing = {}
    if rng.random() < 0.15:
        fixing["mutant"] = {first: rng.randrange(2)}
    if rng.random() < 0.15 and first[0] + second[0] not in ("XX", "YY"):
        fixing["set"] = {second: rng.randrange(2)}
    if rng.random() < 0.1:
        fixing["inputs"] = rng.randrange(2)
    return fixing


class _Choices:
    """The options of each command. None stands for an option that is not given."""

    def __init__(self, rng, oracle):
        self.rng, self.oracle, self.nodes = rng, oracle, oracle.nodes
        self.edges = oracle.edges
        self.phenotypes = {}

    def maybe(self, chance, *values):
        return self.rng.choice(values or [True]) if self.rng.random() < chance else None

    def some(self, items, *sizes):
        return self.rng.sample(list(items), min(len(items), self.rng.choice(sizes)))

    def state(self, states):
        bits = [bit for bit in range(states.bit_length()) if states >> bit & 1]
        return self.oracle.constant(1 << self.rng.choice(bits))

    def text(self, states):
        return ",".join(f"{name}={value}" for name, value in states)

    def named(self, text):
        name = f"fate{len(self.phenotypes)}"
        self.phenotypes[name] = text
        return name

    def numbered(self, word):
        return f"{word}:{self.rng.randint(1, len(self.oracle.attractors))}"

    def space(self, *sizes):
        """Part of a valid state, which is more often than not in an attractor."""
        pool = self.maybe(0.7, *self.oracle.attractors) or self.oracle.valid
        return self.text(self.some(self.state(pool).items(), *sizes))

    def formula(self, depth=2):
        rng = self.rng
        if depth == 0 or rng.random() < 0.15:
            atom = self.named(self.space(1, 2)) if rng.random() < 0.1 else self.space(1)
            return rng.choice(["", "", "!", "not "]) + atom
        operator = rng.choice([" & ", " | ", " | ", " and ", " or "])
        operands = [self.formula(rng.randrange(depth)) for _ in range(2)]
        return rng.choice(["({})", "({})", "!({})", "{}"]).format(operator.join(operands))

    def target(self):
        rng = self.rng
        moving = [
            node
            for node in self.nodes
            if any(node not in self.oracle.constant(one) for one in self.oracle.attractors)
        ]
        oscillating = f"{rng.choice(moving or self.nodes)}={rng.choice(['osc', '*'])}"
        kind = rng.random()
        if kind < 0.08:
            return self.numbered(rng.choice(["attractor", "oscillation"]))
        if kind < 0.55:
            text = self.space(1, 1, 2, 3)
        elif kind < 0.8:
            text = self.formula()
        elif kind < 0.9:
            text = oscillating
        else:
            return ", ".join(rng.sample([self.space(1), self.formula(1), oscillating], 2))
        return self.named(text) if rng.random() < 0.1 else text

    def start(self):
        kind = self.rng.random()
        if kind < 0.4:
            return self.numbered("attractor")
        states = self.state(self.oracle.valid).items()
        text = self.text(self.some(states, 1, 2, 3, len(states), len(states)))
        return self.named(text) if kind > 0.9 else text

    def limit(self):
        return self.maybe(0.2, 1, 1, 2, 3)

    def restrictions(self, on=None):
        names = {"edges": self.edges, "both": [*self.nodes, *self.edges]}.get(on, self.nodes)
        states = [(name, value) for name in names for value in (0, 1)]
        words = [*names, *(self.text([state]) for state in states)]
        # Without a bound, the oracle would go through every hold of every edge.
        unbounded = [None] * (2 if len(names) < 6 else 0)
        prices = {
            state: self.rng.choice([0, 0.1, 0.2, 0.3, 2, 5]) for state in self.some(states, 5)
        }
        return {
            "max_size": self.rng.choice([1, 2, 2, 3 if len(names) < 8 else 2, *unbounded]),
            "forbid": self.maybe(0.25, ",".join(self.some(words, 1, 2, 3)) or None),
            "only": self.maybe(0.15, ",".join(self.some(words, 3, 5, 8)) or None),
            "costs": self.maybe(0.2, prices or None),
            "knockouts": self.maybe(0.15),
            "indirect": self.maybe(0.35),
        }

    def meaning(self, rate=1):
        """The options that say when a hold works."""
        if self.rng.random() < 0.15 * rate:
            return {"semantics": self.rng.choice(WEAKER_SEMANTICS), **self.meaning(0.1 * rate)}
        duration = self.maybe(0.4 * rate, *DURATIONS, *DURATIONS[1:])
        return {
            "start": self.start() if self.rng.random() < 0.4 * rate else None,
            "duration": duration,
            "transient": self.maybe(0.03 if duration else 0.2 * max(rate, 0.3)),
        }

    def exact_options(self, rate=1):
        on = self.maybe(0.2 * rate, "edges", "both")
        share = self.maybe(0.2 * rate, *[0.1, 0.25, 0.5, 0.6, 0.75, 1] * 3, 0, 1.5)
        options = {**self.restrictions(on), **self.meaning(rate), "on": on, "min_robustness": share}
        return options | {"hold": self.maybe(0.2 * rate, self.hold() or None)}

    def exact_control(self):
        options = self.exact_options()
        return {"target": self.target(), "method": "exact", **options, "limit": self.limit()}

    def motif_control(self):
        options = self.exact_options(0.05) | {"engine": self.maybe(0.4, "asp", "sat", "cycles")}
        options["method"] = self.maybe(0.5, "motif")
        return {"target": self.target(), **options, "limit": self.limit()}

    def fvs_control(self):
        options = self.exact_options(0.05)
        return {"target": self.target(), "method": "fvs", **options, "limit": self.limit()}

    exact_blocking = exact_control

    def motif_blocking(self):
        options = self.maybe(0.1, self.exact_options()) or {}
        options["method"] = self.maybe(0.5, "motif")
        return {"target": self.target(), **options, "limit": self.limit()}

    def hold(self):
        state = self.state(self.oracle.valid)
        hold = dict(self.some(state.items(), 0, 1, 1, 2, 3))
        if self.rng.random() < 0.2:
            hold |= {edge: state[edge.partition("->")[0]] for edge in self.some(self.edges, 1, 2)}
        return self.rng.choice([hold, self.text(hold.items())])

    def check(self):
        return {
            "target": self.target(),
            "hold": self.hold(),
            **self.meaning(),
            "environments": self.maybe(0.3),
            "counterexample": self.maybe(0.1, False),
            "blocks": self.maybe(0.25),
        }

    def resist(self, control):
        """Some options of a control question, with a hold that more often than not meets it."""
        names = "target", "start", "semantics", "update", "limit"
        names += "max_size", "forbid", "only", "knockouts", "on"
        options = {"max_size": None} | {name: control[name] for name in names if name in control}
        holds = [self.hold() for _ in range(8)]
        self.oracle.phenotypes = self.phenotypes
        start = {"start": control["start"]} if "start" in control else {}
        working = (
            one
            for one in holds
            if isinstance(one, dict) and self.oracle.works(one, control["target"], **start)
        )
        return options | {"hold": next(working, holds[0])}

    def simulate(self):
        return {
            "target": self.target(),
            "hold": self.hold(),
            "start": self.start() if self.rng.random() < 0.6 else None,
            "duration": self.maybe(0.7, *DURATIONS),
            "runs": 30,
            "steps": 3000,
            "workers": 1,
        }

    def screen(self):
        on = self.maybe(0.3, "edges", "both")
        restrictions = self.restrictions(on)
        return {
            "target": self.target(),
            **{name: restrictions[name] for name in ("forbid", "only", "knockouts", "indirect")},
            "on": on,
            **self.meaning(),
            "transient": None,
            "min_robustness": self.maybe(0.3, 0.5, 0.75),
            "hold": self.maybe(0.3, self.hold() or None),
            "size": 1 if on else self.rng.choice([1, 2]),
            "runs": 0,
            "workers": 1,
        }

    def route(self):
        return {
            "start": self.numbered("attractor"),
            "target": self.target(),
            "duration": self.maybe(0.5, "temporary", "instant", "instant", "instant", "permanent"),
            "max_size": self.rng.choice([1, 1, 1, 2, 2, None]),
            "steps": self.maybe(0.3, 1, 2, 3),
            "costs": self.restrictions()["costs"],
        }

    def treatment(self):
        return {
            "start": self.start() if self.rng.random() < 0.5 else None,
            "hold": self.maybe(0.3, self.hold() or None),
        }

    def fates(self):
        if self.rng.random() < 0.3:
            self.named(self.space(1, 2))
        return {"nodes": self.maybe(0.8, self.some(self.nodes, 1, 1, 2, 3)), **self.treatment()}

    def attractors(self):
        if self.rng.random() < 0.3:
            self.named(self.space(1, 2))
        count = self.maybe(0.3)
        return {
            **self.treatment(),
            "count": count,
            "limit": self.limit(),
            "nodes": None if count else self.maybe(0.1, self.some(self.nodes, 1, 2)),
            "basins": None if count else self.maybe(0.6),
        }

    def traps(self):
        return {
            "kind": self.rng.choice(["minimal", "fixed", "all"]),
            "within": self.maybe(0.5, self.space(1, 2)),
            "count": self.maybe(0.3),
            "limit": self.limit(),
        }

    def motifs(self):
        engine = self.maybe(0.6, "asp", "sat", "cycles")
        return {"all": self.maybe(0.5), "engine": engine, "limit": self.limit()}

    def diagram(self):
        engine = self.maybe(0.6, "asp", "sat", "cycles")
        return {"attractors": self.maybe(0.5), "engine": engine, "limit": self.maybe(0.2, 1, 3, 6)}

    def explain(self):
        return {"target": self.target(), "limit": self.limit()}
