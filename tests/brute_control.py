"""Targets, environments, starts, durations, edges and routes, by exhaustive search.

Nothing of motifctl is used but a network's parsed rules and levels. A set of states is one
integer with a bit for each state. Results are frozensets of (name, value), as `as_set` gives.
"""

import re
from fractions import Fraction
from functools import cache, reduce
from itertools import product
from operator import and_, or_
from typing import NamedTuple


class Goal(NamedTuple):
    """A target: the `states` that satisfy its formulas, the nodes that must oscillate, and
    whether the attractor must be `steady` (True), or must not (False)."""

    states: int
    oscillating: frozenset
    nodes: frozenset
    steady: frozenset = frozenset()


class Graph:
    """The asynchronous state graph. For each node, `moves` has how far its flip shifts a
    state's bit, and the states in which it can rise and fall."""

    def __init__(self, moves, everything):
        self.moves, self.everything = moves, everything
        self.attractors = []
        left = everything
        while left:
            reached = left
            while True:
                pivot = reached & -reached
                reached, basin = self.forward(pivot), self.backward(pivot)
                if not reached & ~basin:
                    break
                reached &= ~basin
            self.attractors.append(reached)
            left &= ~basin

    def successors(self, states):
        found = 0
        for shift, rises, falls in self.moves:
            found |= (states & rises) << shift | (states & falls) >> shift
        return found

    def forward(self, states):
        while new := self.successors(states) & ~states:
            states |= new
        return states

    def predecessors(self, states):
        found = 0
        for shift, rises, falls in self.moves:
            found |= states >> shift & rises | states << shift & falls
        return found

    def backward(self, states):
        while new := self.predecessors(states) & ~states:
            states |= new
        return states

    def reachable(self, states):
        """The attractors that some of the states can reach."""
        reached = self.forward(states)
        return [one for one in self.attractors if one & reached]


class SynchronousGraph(Graph):
    """The state graph in which all nodes move at once."""

    def __init__(self, moves, everything):
        self.following = [
            state
            + sum(shift * ((up >> state & 1) - (down >> state & 1)) for shift, up, down in moves)
            for state in range(everything.bit_length())
        ]
        super().__init__(moves, everything)

    def successors(self, states):
        return sum({1 << to for state, to in enumerate(self.following) if states >> state & 1})

    def predecessors(self, states):
        return sum(1 << state for state, to in enumerate(self.following) if states >> to & 1)


class BruteControl:
    """The answers for one small network.

    `fixed` is what `--set`, `--inputs` and `--mutant` have fixed: every start has these values.
    `phenotypes` maps names to the text of their targets.
    """

    def __init__(self, network, fixed=(), phenotypes=(), update="asynchronous"):
        self.update = update
        self.network, self.nodes = network, network.nodes
        self.phenotypes = dict(phenotypes)
        size = 1 << len(self.nodes)
        self.everything = (1 << size) - 1
        self.shift = {node: 1 << place for place, node in enumerate(self.nodes)}
        self.on = {
            node: sum(1 << state for state in range(size) if state & shift)
            for node, shift in self.shift.items()
        }
        self.ladder = {node: one.nodes for one in network.levels.values() for node in one.nodes}
        pairs = [pair for pair in network.edges if pair[0] not in self.ladder.get(pair[1], ())]
        self._read = set(map("->".join, pairs))
        # A search holds an edge into all levels of a node at once.
        self.edges = sorted({f"{tail}->{self.ladder.get(head, [head])[0]}" for tail, head in pairs})
        self.valid = self.everything
        for node in self.ladder:
            self.valid &= ~self.on[node] | self.inside(self.implied({node: 1}))
        self.tables = {node: self._table(node, {}) for node in self.nodes}
        self.fixed = dict(fixed)
        self.graph = cache(self.graph)
        self.attractors = sorted(
            self.graph().attractors,
            key=lambda one: [self.constant(one).get(node, 2) for node in self.nodes],
        )
        self.inputs = network.inputs
        possible = self.valid & self.inside(network.constants)
        self.settings = {
            frozenset(setting.items()): states
            for values in product((0, 1), repeat=len(self.inputs))
            if (states := self.inside(setting := dict(zip(self.inputs, values, strict=True))))
            & possible
        }

    # Sets of states

    def inside(self, space):
        """The states of a space."""
        states = self.everything
        for node, value in dict(space).items():
            states &= self.on[node] if value else ~self.on[node]
        return states

    def constant(self, states):
        """The nodes that have one value in all of the states."""
        return {
            n: int(bool(states & on)) for n, on in self.on.items() if states & on in (0, states)
        }

    def overwritten(self, states, space):
        for node, value in space.items():
            on, off = states & self.on[node], states & ~self.on[node]
            states = on | off << self.shift[node] if value else off | on >> self.shift[node]
        return states

    def implied(self, space):
        """A space or a hold, with the lower levels on and the higher levels off that it brings.

        An edge brings those levels of its source, and leads into all levels of a node's name.
        """
        whole = {}
        for node, value in dict(space).items():
            if "->" in node:
                source, head = node.split("->")
                heads = self.ladder[head] if head in self.network.levels else [head]
                pairs = product(self.implied({source: value}), heads)
                whole |= {edge: value for edge in map("->".join, pairs) if edge in self._read}
                continue
            ladder = self.ladder.get(node, (node,))
            rung = ladder.index(node)
            whole |= dict.fromkeys(ladder[: rung + 1] if value else ladder[rung:], value)
        return whole

    def attractor_at(self, state, hold=()):
        """The attractor of the held network that has a state, or None."""
        bit = self.inside(state)
        return next((one for one in self.held(hold).attractors if one & bit), None)

    def number_like(self, listed):
        """Take the order of `motifctl.attractors`, which may differ among equal fixed nodes."""
        ordered = [self.attractor_at(one.state) for one in listed]
        assert sorted(ordered) == sorted(self.attractors)
        assert list(map(self.constant, ordered)) == list(map(self.constant, self.attractors))
        self.attractors = ordered

    # Holds

    def _table(self, node, reads):
        def regulator(name):
            return self.everything * reads[name] if name in reads else self.on[name]

        return self.network.rules[node].fold(
            regulator, self.everything.__xor__, lambda terms: reduce(and_, terms, self.everything)
        )

    def graph(self, hold=frozenset()):
        tables, reads = dict(self.tables), {}
        for name, value in hold:
            if name not in self.on:
                source, _, node = name.partition("->")
                reads.setdefault(node, {})[source] = value
        tables |= {node: self._table(node, seen) for node, seen in reads.items()}
        tables |= {name: self.everything * value for name, value in hold if name in self.on}
        moves = [(self.shift[n], tables[n] & ~on, on & ~tables[n]) for n, on in self.on.items()]
        return (SynchronousGraph if self.update == "synchronous" else Graph)(moves, self.everything)

    def held(self, hold):
        """The state graph under a hold of nodes, and of edges written `A->B`."""
        return self.graph(frozenset(self.implied(hold).items()))

    def holdable(self, on="nodes", forbid=(), only=None, untouched=(), knockouts=False):
        """The single states that a hold may have.

        `forbid` and `only` are collections of (name, value), and `untouched` one of nodes.
        A level is ruled out by any state that it brings.
        """
        names = {"nodes": self.nodes, "edges": self.edges, "both": [*self.nodes, *self.edges]}[on]
        return [
            (name, value)
            for name, value in product(names, (0,) if knockouts else (0, 1))
            if (name, value) not in forbid and (only is None or (name, value) in only)
            if not any(
                s in forbid or s[0] in untouched for s in self.implied({name: value}).items()
            )
        ]

    def with_levels(self, nodes):
        """The nodes with all their other levels, and the edges into them."""
        whole = {level for node in nodes for level in self.ladder.get(node, (node,))}
        return whole | {edge for edge in self._read if edge.partition("->")[2] in whole}

    def holds(self, states, max_size=None):
        """Every hold of the states, smallest first. No state brings or contradicts another."""
        brings = {state: self.implied([state]) for state in states}
        clashes = {
            (one, other)
            for one, other in product(states, states)
            if brings[other].items() <= brings[one].items()
            or any(brings[other].get(name, value) != value for name, value in brings[one].items())
        }
        level = [()]
        while level and (max_size is None or len(level[0]) <= max_size):
            yield from map(frozenset, level)
            level = [
                (*hold, state)
                for hold in level
                for state in states[states.index(hold[-1]) + 1 if hold else 0 :]
                if not any((state, one) in clashes or (one, state) in clashes for one in hold)
            ]

    def minimal_holds(self, works, states=None, max_size=None):
        """The subset-minimal holds for which `works` is true."""
        found = set()
        for hold in self.holds(self.holdable() if states is None else states, max_size):
            if not any(one < hold for one in found) and works(hold):
                found.add(hold)
                if not hold:
                    break
        return found

    # Targets and starts

    def goal(self, target):
        """Read a target: a space, or text with plain names and no commas inside brackets."""
        if isinstance(target, Goal):
            return target
        if not isinstance(target, str):
            target = ",".join(f"{node}={value}" for node, value in dict(target).items())
        parts = [self._condition(text.strip()) for text in target.split(",") if text.strip()]
        return Goal(
            reduce(and_, (part.states for part in parts), self.everything),
            frozenset().union(*(part.oscillating for part in parts)),
            frozenset().union(*(part.nodes for part in parts)),
            frozenset().union(*(part.steady for part in parts)),
        )

    def _condition(self, text):
        if text in self.phenotypes:
            return self.goal(self.phenotypes[text])
        if match := re.fullmatch(r"(attractor|oscillation):(\d+)", text):
            fixed = self.constant(self.attractors[int(match[2]) - 1])
            moving = frozenset(self.nodes if match[1] == "oscillation" else ()).difference(fixed)
            return Goal(self.inside(fixed), moving, moving.union(fixed))
        if text in ("steady", "!steady"):
            return Goal(self.everything, frozenset(), frozenset(), frozenset([text == "steady"]))
        if match := re.fullmatch(r"(\w+)=(osc|\*)", text):
            return Goal(self.everything, frozenset([match[1]]), frozenset([match[1]]))
        nodes = set()

        def python(match):
            if operator := {"not": "~", "!": "~", "and": "&", "or": "|"}.get(match[0]):
                return operator
            if match[0] in self.phenotypes:
                named = self.goal(self.phenotypes[match[0]])
                nodes.update(named.nodes)
                return str(named.states)
            node, value = match[0].split("=")
            nodes.update(self.implied({node: int(value)}))
            return str(self.inside({node: int(value)}))

        states = eval(re.sub(r"!|\w+(=[01])?", python, text))
        return Goal(states & self.everything, frozenset(), frozenset(nodes))

    def meets(self, states, target):
        """Whether an attractor, or a trap space, meets a target."""
        goal = self.goal(target)
        if states & self.valid & ~goal.states or goal.steady - {states.bit_count() == 1}:
            return False
        return all(0 != states & self.on[node] != states for node in goal.oscillating)

    def start(self, start=None):
        """The states of a space, a phenotype or `attractor:N`. No start has a gap in its levels."""
        if isinstance(start, int):
            return start
        if isinstance(start, str) and (match := re.fullmatch(r"attractor:(\d+)", start)):
            return self.attractors[int(match[1]) - 1]
        if start == "file":
            states = self.valid
            for group in self.network.stochastic.starts:
                states = reduce(or_, (self.overwritten(states, way) for _, way in group))
            return self.overwritten(states, self.fixed)
        return self.overwritten(self.goal(start or {}).states & self.valid, self.fixed)

    # Verdicts

    def outcomes(self, hold=(), start=None, duration="permanent"):
        """The attractors that a hold can lead to. With no hold, those that the start can reach."""
        nodes = {name: value for name, value in self.implied(hold).items() if name in self.on}
        states = self.overwritten(self.start(start), nodes)
        if duration == "instant":
            return self.graph().reachable(states)
        settled = self.held(hold).reachable(states)
        if duration == "permanent":
            return settled
        return self.graph().reachable(reduce(or_, settled, 0))

    def ends_by_start(self, hold=(), start=None):
        """For each start state of a basin, the attractors that it can reach.

        A constant begins at its value, unless the start says otherwise.
        """
        states = self.start(start)
        named = (
            {x for group in self.network.stochastic.starts for x in group[0][1]}
            if start == "file"
            else ()
        )
        for node, table in self.tables.items():
            if node not in named and table in (0, self.everything):
                states = states & self.inside({node: table}) or states
        bits = [1 << state for state in range(states.bit_length()) if states >> state & 1]
        return [self.outcomes(hold, bit) for bit in bits]

    def minimal_trap_spaces(self, hold=()):
        """Each holds an attractor, and is the smallest trap space around that attractor."""
        graph, around = self.held(hold), set()
        for states in graph.attractors:
            states = self.inside(self.constant(states))
            while more := graph.successors(states) & ~states:
                states = self.inside(self.constant(states | more))
            around.add(states)
        return [one for one in around if not any(o != one and o & one == o for o in around)]

    def works(
        self,
        hold,
        target,
        *,
        start=None,
        duration="permanent",
        transient=False,
        semantics="asynchronous",
        block=False,
        setting=None,
    ):
        """Whether a hold forces the target, or with `block` leaves no attractor that meets it.

        With `setting`, only runs that begin in that setting of the inputs count.
        """
        goal, begin = self.goal(target), self.start(start)
        if setting is not None:
            begin &= self.settings[setting]
        durations = ["permanent", "temporary"] if transient else [duration]
        ends = [end for one in durations for end in self.outcomes(hold, begin, one)]
        if semantics == "trap-spaces":
            reached = reduce(or_, ends, 0)
            ends = [one for one in self.minimal_trap_spaces(hold) if one & reached]
        elif semantics == "fixed-points":
            ends = [one for one in ends if one.bit_count() == 1]
            if not ends:
                return False
        return all(self.meets(end, goal) != block for end in ends)

    def allowed(self, start=None):
        """The settings that some start state has."""
        return {one for one, states in self.settings.items() if states & self.start(start)}

    def when(self, hold, target, **options):
        """The settings in which a hold works."""
        goal = self.goal(target)
        allowed = self.allowed(options.get("start"))
        return {one for one in allowed if self.works(hold, goal, setting=one, **options)}

    def robustness(self, hold, target, **options):
        return Fraction(
            len(self.when(hold, target, **options)), len(self.allowed(options.get("start")))
        )

    def covered(self, when):
        """The settings that a result's `when` stands for."""
        assert all(set(space) <= set(self.inputs) for space in when), when
        return {one for one in self.settings if any(space.items() <= one for space in when)}

    def control(
        self,
        target,
        *,
        max_size=None,
        min_robustness=None,
        on="nodes",
        forbid=(),
        only=None,
        mutated=(),
        knockouts=False,
        indirect=False,
        start=None,
        given=(),
        treatments=None,
        **options,
    ):
        """The sets of exact control or, with `block=True`, of exact blocking.

        The other `options` are those of `works`. `forbid` and `only` are as for `holdable`.
        `given` is held in any case. `treatments` maps sets of drugs to their holds, and these sets
        are then the only candidates.
        """
        goal, options = self.goal(target), options | {"start": self.start(start)}
        untouched = {*self.with_levels(mutated), *(goal.nodes if indirect else ())}
        untouched.update(given := self.implied(given))
        if min_robustness is not None:
            untouched.update(self.inputs)

        def works(hold):
            hold = given | dict(hold)
            if min_robustness is None:
                return self.works(hold, goal, **options)
            return float(self.robustness(hold, goal, **options)) >= min_robustness

        if treatments is not None:
            working = [names for names, hold in treatments.items() if works(hold)]
            return {one for one in working if not any(other < one for other in working)}
        states = self.holdable(on, forbid, only, untouched, knockouts)
        return self.minimal_holds(works, states, max_size)

    def fates(self, nodes, hold=(), start=None):
        """Map each joint behaviour of the nodes (0, 1 or "osc") to the settings that have it."""
        found = {}
        inputs = set(self.inputs).difference(self.implied(hold))
        for attractor in self.outcomes(hold, start):
            fixed = self.constant(attractor)
            fate = frozenset((node, fixed.get(node, "osc")) for node in nodes)
            setting = frozenset((node, fixed[node]) for node in inputs)
            found.setdefault(fate, set()).add(setting)
        return found

    def routes(
        self,
        start,
        target,
        *,
        duration="temporary",
        max_size=None,
        steps=None,
        states=None,
        weight=len,
        holds=None,
    ):
        """The least cost of a chain from attractor number `start`, and every chain of that cost.

        A chain is a tuple of (hold, number of the attractor reached). The last step may lead to
        several attractors that all meet the target, and its number is None in any case.
        """
        goal = self.goal(target)
        if self.meets(self.attractors[start - 1], goal):
            return 0, {()}
        if holds is None:
            holds = list(self.holds(self.holdable() if states is None else states, max_size))[1:]

        @cache
        def moves(number):
            found = []
            for hold in holds:
                ends = self.outcomes(hold, self.attractors[number - 1], duration)
                if all(self.meets(end, goal) for end in ends):
                    found.append((hold, None))
                elif len(ends) == 1:
                    found.append((hold, self.attractors.index(ends[0]) + 1))
            return found

        @cache
        def least(number, left):
            if number is None:
                return 0
            onward = moves(number) if left else ()
            return min((weight(h) + least(to, left - 1) for h, to in onward), default=float("inf"))

        def chains(number, left):
            if number is None:
                return [()]
            return [
                ((hold, to), *rest)
                for hold, to in moves(number)
                if weight(hold) + least(to, left - 1) == least(number, left)
                for rest in chains(to, left - 1)
            ]

        left = len(self.attractors) if steps is None else steps
        if least(start, left) == float("inf"):
            return None, set()
        return least(start, left), set(chains(start, left))


def cost_order(costs):
    """The key by which sets are ordered: cost, then size. A state that `costs` lacks costs 1."""

    def key(hold):
        hold = dict(hold)
        return sum(Fraction(str((costs or {}).get(state, 1))) for state in hold.items()), len(hold)

    return key
