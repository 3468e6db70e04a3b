"""What each command promises, whether its answer is complete or partial.

Each function has the name of a public one. It works out the truth for a draw, and returns
a function that asserts the promises about one result.
"""

from dataclasses import replace
from functools import cache
from itertools import product

from brute import Brute, as_set, minimal, subsets
from brute_control import cost_order
from differential.drugs import drug_costs, treatments
from differential.refusals import contradicts_itself, held_by, method_of

from motifctl import Budget, Stop
from motifctl.attractor_search.targets import read_target

_MEANING = ("start", "duration", "transient", "semantics")


def assert_listing(result, found, expected, limit):
    """Each item belongs in the list, which is whole unless the result says that it is not."""
    assert found <= expected, f"wrong: {show(found - expected)}; right: {show(expected)}"
    if result.complete:
        assert found == expected, f"missing: {show(expected - found)}"
    if result.stopped is Stop.LIMIT:
        assert len(found) == limit
    assert len(found) <= (limit or len(found))


def show(items):
    return sorted(
        repr(sorted(one, key=repr) if isinstance(one, frozenset) else one) for one in items
    )


class _Diagram(Brute):
    """The succession diagram by brute force, for any kind of target."""

    def __init__(self, oracle):
        super().__init__(oracle.network)
        self.oracle = oracle

    def fates(self, space, target):
        inside = self.oracle.inside(space)
        ends = [one for one in self.oracle.attractors if not one & ~inside]
        return [self.oracle.meets(one, target) for one in ends]

    def control(self, goal):
        """The motif control sets, without the levels that others of their states imply."""
        implied = self.oracle.implied
        return minimal(
            {
                frozenset(s for s in hold if s not in implied(hold - {s}).items())
                for hold in self.motif_control(goal)
            }
        )


def _states(selection, oracle):
    """The single states that `forbid` or `only` names. X and X->Y stand for all levels of X."""
    states = set()
    for word in selection.split(","):
        name, _, value = word.partition("=")
        tail, arrow, head = name.partition("->")
        whole = tail in oracle.network.levels and not value
        tails = oracle.network.levels[tail].nodes if whole else [tail]
        names = [one + arrow + head for one in tails]
        states.update((one, v) for one in names for v in ([int(value)] if value else [0, 1]))
    return states


def _restrictions(draw, oracle):
    options = draw.options
    return {
        "on": options.get("on", "nodes"),
        "forbid": _states(options["forbid"], oracle) if "forbid" in options else (),
        "only": _states(options["only"], oracle) if "only" in options else None,
        "knockouts": "knockouts" in options,
    }


def _mutated(draw):
    return set(draw.fixing.get("mutant", {}))


def _goal(draw, oracle):
    """The target. Its own nodes are those that are left once it has been simplified."""
    goal = oracle.goal(draw.options["target"])
    network = replace(draw.network(), update=oracle.update)
    own = frozenset(read_target(network, draw.options["target"], Budget()).nodes)
    dropped = () if contradicts_itself(goal, oracle) else goal.nodes - own - oracle.ladder.keys()
    for node in dropped:
        off, on = (oracle.overwritten(goal.states & oracle.valid, {node: v}) for v in (0, 1))
        assert off | on == goal.states & oracle.valid, f"{node} matters to the target"
    assert own <= oracle.with_levels(goal.nodes)
    return goal._replace(nodes=own)


def _holdable(draw, oracle):
    own = _goal(draw, oracle).nodes if "indirect" in draw.options else ()
    untouched = oracle.with_levels(_mutated(draw)).union(own, oracle.implied(held_by(draw.options)))
    untouched.update(oracle.inputs if "min_robustness" in draw.options else ())
    return oracle.holdable(**_restrictions(draw, oracle), untouched=untouched)


def _treatments(draw, oracle):
    """With drugs, the sets of them that may be tried, each with its hold."""
    if "drugs" not in draw.options:
        return None
    spared = {*(_goal(draw, oracle).nodes if "indirect" in draw.options else ())}
    spared.update(oracle.inputs if "min_robustness" in draw.options else ())
    return treatments(draw, oracle, held_by(draw.options), spared, **_restrictions(draw, oracle))


def _drug_order(draw, oracle):
    order = cost_order({(name, 1): x for name, x in drug_costs(draw.options, oracle).items()})
    return lambda names: order(dict.fromkeys(names, 1))


def _assert_treatments(result, expected, allowed, draw, oracle):
    found, order = list(map(frozenset, result.treatments)), _drug_order(draw, oracle)
    assert_listing(result, set(found), expected, draw.options.get("limit"))
    assert result.treatments == list(map(sorted, found)) and len(set(found)) == len(found)
    given = oracle.implied(held_by(draw.options)).items()
    assert [oracle.implied(one).items() - given for one in result.sets] == [
        *map(allowed.get, found)
    ]
    if result.stopped in (None, Stop.LIMIT):
        assert list(map(order, found)) == sorted(map(order, expected))[: len(found)]
    if "costs" in draw.options and found:
        assert result.costs == [float(order(names)[0]) for names in found]
    spelled = [frozenset(one) for family in result.treatment_families for one in product(*family)]
    assert sorted(spelled, key=sorted) == sorted(found, key=sorted)


def _assert_order(result, options, weights):
    """Sets come cheapest first, so those within a limit are the best. `weights` are of all."""
    found = list(map(cost_order(options.get("costs")), result.sets))
    if result.stopped in (None, Stop.LIMIT):
        assert found == sorted(weights)[: options.get("limit")], f"{result.sets} are not the best"
    if "costs" in options and result.sets:
        assert result.costs == [float(cost) for cost, _ in found]


def _exact_sets(draw, oracle, block):
    options = draw.options
    meaning = {name: options[name] for name in _MEANING if name in options} | {"block": block}
    expected = oracle.control(
        _goal(draw, oracle) if "indirect" in options else options["target"],
        max_size=options.get("max_size"),
        min_robustness=options.get("min_robustness"),
        mutated=_mutated(draw),
        given=held_by(options),
        treatments=(allowed := _treatments(draw, oracle)),
        indirect="indirect" in options,
        **_restrictions(draw, oracle),
        **meaning,
    )

    def promise(result):
        if allowed is None:
            assert_listing(result, as_set(result.sets), expected, options.get("limit"))
            _assert_order(result, options, map(cost_order(options.get("costs")), expected))
        else:
            _assert_treatments(result, expected, allowed, draw, oracle)
        if "min_robustness" in options and result.sets:
            for hold, share, when in zip(result.sets, result.robustness, result.when, strict=True):
                whole = oracle.implied(held_by(options)) | hold
                expected_when = oracle.when(whole, options["target"], **meaning)
                _assert_settings(oracle, share, when, expected_when, options.get("start"))

    return promise


def _assert_settings(oracle, share, when, expected, start):
    assert oracle.covered(when) == expected, f"when {when}, but it works in {show(expected)}"
    assert abs(share - len(expected) / len(oracle.allowed(start))) < 1e-9, f"robustness {share}"


def _motif_sets(draw, oracle):
    options, allowed = draw.options, set(_holdable(draw, oracle))
    goal, diagram = oracle.goal(options["target"]), _Diagram(oracle)

    def admitted(hold):
        return hold <= allowed and len(hold) <= options.get("max_size", len(hold))

    expected = set(filter(admitted, diagram.control(goal)))

    def promise(result):
        found = as_set(result.sets)
        for hold in found:
            assert admitted(hold) and oracle.works(hold, goal, transient=True), f"bad: {hold}"
        if result.stopped in (None, Stop.LIMIT) and (
            found or not _has_no_sequence(options, oracle)
        ):
            assert_listing(result, found, expected, options.get("limit"))
            _assert_order(result, options, map(cost_order(options.get("costs")), expected))

    return promise


def _has_no_sequence(options, oracle):
    """Whether the target is one attractor that avoids the motifs, or shares its fixed nodes."""
    word, _, number = options["target"].partition(":")
    if word not in ("attractor", "oscillation"):
        return False
    shared = sum(oracle.meets(one, options["target"]) for one in oracle.attractors) > 1
    return shared or _avoids_motifs(oracle.attractors[int(number) - 1], oracle)


def _avoids_motifs(attractor, oracle, hold=()):
    return not any(attractor & trap for trap in oracle.minimal_trap_spaces(hold))


def _fvs_sets(draw, oracle):
    options, allowed = draw.options, _holdable(draw, oracle)
    order = cost_order(options.get("costs"))

    def cuts_every_cycle(hold):
        known = set(oracle.implied(hold))
        for _ in oracle.nodes:
            known.update(
                n for n, rule in oracle.network.rules.items() if known >= {*rule.regulators}
            )
        return len(known) == len(oracle.nodes)

    lightest = {}
    for point in oracle.attractors:
        if point.bit_count() == 1 and oracle.meets(point, options["target"]):
            states = [state for state in allowed if state in oracle.constant(point).items()]
            holds = oracle.minimal_holds(cuts_every_cycle, states, options.get("max_size"))
            least = min(map(order, holds), default=None)
            lightest |= {hold: point for hold in holds if order(hold) == least}

    def promise(result):
        found = as_set(result.sets)
        assert found <= lightest.keys(), f"wrong: {show(found)}; right: {show(lightest)}"
        assert len({lightest[hold] for hold in found}) == len(found)
        _assert_order(result, options, {lightest[one]: order(one) for one in lightest}.values())

    return promise


def control_sets(draw, oracle):
    method = method_of(draw)
    if method == "exact":
        return _exact_sets(draw, oracle, block=False)
    return (_motif_sets if method == "motif" else _fvs_sets)(draw, oracle)


def blocking_states(draw, oracle):
    options = draw.options
    if method_of(draw) == "exact":
        return _exact_sets(draw, oracle, block=True)
    goal = _goal(draw, oracle)
    ends = [one for one in oracle.attractors if oracle.meets(one, goal)]
    if options["target"].startswith(("attractor:", "oscillation:")):
        ends = [oracle.attractors[int(options["target"].partition(":")[2]) - 1]]
    upstream, allowed = oracle.network.upstream(goal.nodes).nodes, _holdable(draw, oracle)
    expected = {
        frozenset({(node, 1 - value)})
        for _, stage, motif in _Diagram(oracle).diagram()[1]
        if any(end & oracle.inside(stage) == end for end in ends)
        for node, value in motif
        if node in upstream and (node, 1 - value) in allowed
    }

    def promise(result):
        assert_listing(result, as_set(result.states), expected, options.get("limit"))
        marks = result.proven or [], result.forces or []
        assert len(marks[0]) == len(result.states) or not result.complete
        for hold, proven, forces in zip(result.states, *marks, strict=False):
            truth = oracle.works(hold, goal, block=True), oracle.works(hold, goal)
            for claim, true in zip((proven, forces), truth, strict=True):
                assert claim == true or (claim is None and not result.complete), f"marks of {hold}"

    return promise


def resist(draw, oracle):
    options, given = draw.options, oracle.implied(held_by(draw.options))
    meaning = {name: options[name] for name in _MEANING if name in options}
    nodes = {*given, *_goal(draw, oracle).nodes}
    spared = {level for node in nodes for level in oracle.ladder.get(node, [node])}
    untouched = spared | oracle.with_levels(_mutated(draw))
    expected = oracle.minimal_holds(
        lambda mutations: not oracle.works(given | dict(mutations), options["target"], **meaning),
        oracle.holdable(**_restrictions(draw, oracle), untouched=untouched),
        options.get("max_size", 1),
    )
    return lambda result: assert_listing(result, as_set(result), expected, options.get("limit"))


def check(draw, oracle):
    options, hold = draw.options, held_by(draw.options)
    goal, duration = oracle.goal(options["target"]), options.get("duration", "permanent")
    meaning = {name: options[name] for name in ("start", "semantics") if name in options}
    block = meaning["block"] = "blocks" in options
    tests = {"permanent": "permanent"}
    if "semantics" not in options:
        tests["transient"] = "temporary"
    if duration == "instant":
        tests["instant"] = "instant"
    truth = {key: oracle.works(hold, goal, duration=one, **meaning) for key, one in tests.items()}
    deciding = (
        tests.keys() if "transient" in options else [k for k in tests if tests[k] == duration]
    )

    def promise(result):
        for key, true in truth.items():
            claim = getattr(result, key)
            assert claim == true or (claim is None and not result.complete), f"{key} is {claim}"
        if result.complete and not ("transient" in options and duration != "permanent"):
            assert result.failed == (not all(truth[key] for key in deciding)) != bool(result)
        if "environments" in options and (result.complete or result.when is not None):
            lasting = {"duration": duration, "transient": "transient" in options}
            expected = oracle.when(hold, goal, **meaning, **lasting)
            _assert_settings(oracle, result.robustness, result.when, expected, options.get("start"))
        escape = result.counterexample
        if result.chain is not None:
            _assert_chain(result.chain, hold, oracle)
        if result.trap_space is not None:
            trap = oracle.inside(result.trap_space)
            assert trap in oracle.minimal_trap_spaces(hold) and oracle.meets(trap, goal) == block
        if "semantics" in options:
            return
        if result.origin is not None:
            _assert_path(result, hold, options.get("start"), oracle)
        if result.complete and result.failed and "counterexample" not in options:
            assert escape is not None
        if escape is not None and escape.proven:
            assert any(
                end & oracle.inside(escape.state)
                and oracle.constant(end) == escape.fixed
                and oracle.meets(end, goal) == block
                for end in oracle.outcomes(hold, options.get("start"), result.refutes)
            ), f"no such escape: {escape}"

    return promise


def _assert_chain(chain, hold, oracle):
    """Each state of the chain follows from the hold, the constants and the states before it."""
    known = {
        n: v for n, v in (oracle.network.constants | oracle.implied(hold)).items() if n in oracle.on
    }
    for step in chain:
        states = oracle.inside(known | step)
        before = oracle.inside({n: v for n, v in known.items() if n not in step})
        if oracle.update == "synchronous":  # other nodes move too
            states = oracle.inside(step)
        assert not before & ~(states | oracle.held(hold).predecessors(states)), f"chain: {step}"
        known |= step


def _assert_path(verdict, hold, start, oracle):
    """The path begins where the test does, and takes real transitions to the counterexample."""
    state, nodes = oracle.inside(verdict.origin), oracle.implied(hold)
    if verdict.refutes == "temporary":
        assert any(state & one for one in oracle.outcomes(hold, start)), "origin"
    else:
        nodes = {name: value for name, value in nodes.items() if name in oracle.on}
        assert state & oracle.overwritten(oracle.start(start), nodes), "origin"
    graph = oracle.held(hold if verdict.refutes == "permanent" else {})
    for step in verdict.path or ():
        before, state = state, oracle.overwritten(state, step)
        assert state & graph.successors(before), f"{step} is no transition in {verdict.path}"
    if verdict.counterexample is not None and verdict.counterexample.proven:
        assert graph.forward(state) & oracle.inside(verdict.counterexample.state)


def simulate(draw, oracle):
    options = draw.options
    begin = options.get("start"), options.get("duration", "permanent")
    ends = oracle.outcomes(held_by(options), *begin)
    possible = {oracle.meets(end, options["target"]) for end in ends}

    def promise(result):
        """A run that is decided has ended as some attractor that it can reach."""
        sure_hits = result.hits - result.undecided_hits
        sure_misses = result.runs - result.undecided - sure_hits
        assert (True in possible or not sure_hits) and (False in possible or not sure_misses)
        assert result.runs == options["runs"] or not result.complete

    return promise


def screen(draw, oracle):
    options, states = draw.options, _holdable(draw, oracle)
    meaning = {name: options[name] for name in ("target", "start", "semantics") if name in options}
    given, least = oracle.implied(held_by(options)), options.get("min_robustness")

    def works(hold, duration):
        if least is None:
            return oracle.works(given | hold, **meaning, duration=duration)
        return oracle.robustness(given | hold, **meaning, duration=duration) >= least

    holds = [hold for hold in oracle.holds(states, options["size"]) if len(hold) == options["size"]]

    def promise(result):
        if (allowed := _treatments(draw, oracle)) is None:
            assert as_set(row.hold for row in result.rows) == {
                frozenset(oracle.implied(hold).items()) for hold in holds
            }
        else:
            assert {frozenset(row.treatment): row.hold.items() for row in result.rows} == {
                names: hold for names, hold in allowed.items() if len(names) == options["size"]
            }
        for row in result.rows:
            duration = options.get("duration", "permanent")
            assert row.permanent == works(row.hold, "permanent"), row
            assert row.verdict(duration) == works(row.hold, duration), row
            assert "semantics" in options or row.transient == works(row.hold, "temporary"), row
            if least is not None:
                share = oracle.robustness(given | row.hold, **meaning, duration=duration)
                assert abs(row.robustness - share) < 1e-6

    return promise


def route(draw, oracle):
    options = draw.options
    order = cost_order(options.get("costs"))
    is_free = any(order([state])[0] == 0 for state in _holdable(draw, oracle))
    cheapest = None
    if (allowed := _treatments(draw, oracle)) is not None:  # a hold counts as its cheapest drugs
        of_drugs = _drug_order(draw, oracle)
        cheapest = {allowed[x]: of_drugs(x) for x in sorted(allowed, key=of_drugs, reverse=True)}
        del cheapest[frozenset()]
        order, is_free = cheapest.get, any(x and of_drugs(x)[0] == 0 for x in allowed)
    _, expected = oracle.routes(
        int(options["start"].partition(":")[2]),
        options["target"],
        **{name: options[name] for name in ("duration", "max_size", "steps") if name in options},
        states=_holdable(draw, oracle),
        weight=lambda hold: 10_000 * order(hold)[0] + is_free * order(hold)[1],
        holds=cheapest,
    )
    cost = min((float(sum(order(hold)[0] for hold, _ in one)) for one in expected), default=None)

    def chain(steps):
        ends = [*(step.to for step in steps[:-1]), None]
        holds = [oracle.implied(step.hold) if allowed else step.hold for step in steps]
        return tuple((frozenset(hold.items()), to) for hold, to in zip(holds, ends, strict=False))

    def promise(result):
        found = set(map(chain, result.routes))
        assert allowed or len(found) == len(result.routes)
        assert result.cost == cost or (result.cost is None and not result.complete), result.cost
        assert_listing(result, found, expected, options.get("limit"))

    return promise


def fates(draw, oracle):
    named = {node for text in draw.phenotypes.values() for node in oracle.goal(text).nodes}
    hold, start = oracle.implied(held_by(draw.options)), draw.options.get("start")
    truth = cache(lambda nodes: oracle.fates(nodes, hold, start))

    def unheld(settings):
        """A held input has its held value, and is no longer part of a setting."""
        return {frozenset(state for state in one if state[0] not in hold) for one in settings}

    possible = unheld(
        one
        for one in oracle.settings
        if oracle.inside(one) & oracle.inside({n: v for n, v in hold.items() if n in oracle.on})
    )

    def promise(result):
        assert result.fates or not result.complete
        if not result.fates:
            return
        nodes = frozenset(result.fates[0].nodes)
        assert nodes == set(draw.options.get("nodes") or named or nodes)
        assert (set(result.inputs), result.settings) == (
            set(oracle.inputs) - set(hold),
            len(unheld(oracle.allowed(start)) & possible),
        )
        assert_listing(result, as_set(one.nodes for one in result.fates), set(truth(nodes)), None)
        for fate in result.fates:
            expected = truth(nodes)[frozenset(fate.nodes.items())]
            if fate.when is None:
                assert fate.settings <= len(expected) and not result.complete
                continue
            found = unheld(oracle.covered(fate.when)) & possible
            assert fate.settings == len(found) and found <= expected, f"wrong: {fate}"
            assert found == expected or not result.complete, f"too few settings: {fate}"
            for name, text in draw.phenotypes.items():
                goal = oracle.goal(text)
                if goal.nodes <= nodes:
                    fixed = {node: value for node, value in fate.nodes.items() if value != "osc"}
                    assert (name in fate.phenotypes) == oracle.meets(oracle.inside(fixed), goal)

    return promise


def _assert_attractors(result, listed, expected, draw, oracle):
    """Return the attractors that the proven entries stand for."""
    found, hold = [], held_by(draw.options)
    for one in listed:
        if not one.proven:
            assert not result.complete
            inside = oracle.inside(one.fixed)
            assert one.motif_avoidant or any(
                end & inside == end for end in oracle.held(hold).attractors
            ), one
            continue
        found.append(states := oracle.attractor_at(one.state, hold))
        assert states in expected and oracle.constant(states) == one.fixed, f"wrong: {one}"
        assert one.oscillating == [node for node in oracle.nodes if node not in one.fixed]
        if oracle.update == "synchronous":
            _assert_cycle(one, states, oracle.held(hold), oracle)
        assert one.motif_avoidant == _avoids_motifs(states, oracle, hold), f"motif-avoidant? {one}"
        assert one.phenotypes == [name for name in draw.phenotypes if oracle.meets(states, name)]
    assert len(found) == len(set(found))
    return set(found)


def _assert_cycle(attractor, states, graph, oracle):
    ring = list(map(oracle.inside, attractor.states))
    assert attractor.period == len(ring) == states.bit_count() and sum(ring) == states
    assert list(map(graph.successors, ring)) == ring[1:] + ring[:1]
    least = min(attractor.states, key=lambda state: list(state.values()))
    assert attractor.state == attractor.states[0] == least


def attractors(draw, oracle):
    expected = set(oracle.outcomes(held_by(draw.options), draw.options.get("start")))

    def promise(result):
        least, most = result.bounds
        assert least <= len(expected) <= (len(expected) if most is None else most), result.bounds
        assert result.count == len(expected) if result.complete else result.count <= len(expected)
        if "count" not in draw.options:
            found = _assert_attractors(result, result.attractors, expected, draw, oracle)
            assert_listing(result, found, expected, draw.options.get("limit"))
        if "basins" in draw.options:
            _assert_basins(result, held_by(draw.options), draw.options.get("start"), oracle)

    return promise


def _assert_basins(result, hold, start, oracle):
    ends = oracle.ends_by_start(hold, start)
    for one in result.attractors:
        states = oracle.attractor_at(one.state, hold)
        must, may = ends.count([states]), sum(states in some for some in ends)
        truth = must, may, must / len(ends), may / len(ends), states and states.bit_count()
        claims = one.basin_states, one.weak_basin_states, one.basin, one.weak_basin, one.size
        for claim, true in zip(claims, truth, strict=True):
            assert claim == true or (claim is None and result.stopped not in (None, Stop.LIMIT)), (
                one
            )
    assert result.start_states == len(ends) or not result.complete


def trap_spaces(draw, oracle):
    options, every = draw.options, Brute(oracle.network).traps()
    kinds = {
        "all": every,
        "minimal": {one for one in every if not any(one < other for other in every)},
        "fixed": {one for one in every if len(one) == len(oracle.nodes)},
    }
    within = oracle.implied(held_by({"hold": options.get("within", "")}))
    expected = {one for one in kinds[options["kind"]] if within.items() <= one}

    def promise(result):
        assert result.count == len(expected) if result.complete else result.count <= len(expected)
        if "count" not in options:
            assert_listing(result, as_set(result.spaces), expected, options.get("limit"))

    return promise


def stable_motifs(draw, oracle):
    stages, edges = Brute(oracle.network).diagram()
    expected = {motif for stage, _, motif in edges if "all" in draw.options or stage == stages[0]}
    limit = draw.options.get("limit")
    return lambda result: assert_listing(result, as_set(result.motifs), expected, limit)


def succession_diagram(draw, oracle):
    stages, edges = Brute(oracle.network).diagram()
    avoidant = {one for one in oracle.attractors if _avoids_motifs(one, oracle)}

    def promise(result):
        spaces = {one.id: frozenset(one.fixed.items()) for one in result.nodes}
        found = {
            (spaces[e.source], spaces[e.target], frozenset(e.motif.items())) for e in result.edges
        }
        assert as_set(spaces.values()) <= set(stages) and found <= edges
        for stage in result.nodes:
            leaving = {edge for edge in edges if edge[0] == spaces[stage.id]}
            assert not (stage.leaf and leaving) and (not stage.expanded or leaving <= found)
        assert result.size is None or (result.size.nodes, result.size.edges) == (
            len(stages),
            len(edges),
        )
        listed = _assert_attractors(result, result.motif_avoidant or [], avoidant, draw, oracle)
        if result.complete:
            assert (len(spaces), found) == (len(stages), edges)
            assert listed == avoidant or "attractors" not in draw.options

    return promise


def explain(draw, oracle):
    goal, diagram = oracle.goal(draw.options["target"]), _Diagram(oracle)
    stages, edges = diagram.diagram()
    good, bad = set(), set()
    for steps, leaf in diagram.sequences():
        for length, stage in enumerate([*(stage for stage, _ in steps), leaf]):
            path = frozenset(tuple(sorted(motif)) for _, motif in steps[:length])
            (good if all(diagram.fates(stage, goal)) else bad).add(path)
    parts = {part for path in good for part in subsets(path)}
    committing = minimal({part for part in parts if not any(part <= path for path in bad)})
    allowed = set(_holdable(draw, oracle))

    def promise(result):
        motifs = as_set(one.motif for one in result.motifs)
        found = {frozenset(tuple(motif.items()) for motif in one) for one in result.subsets or []}
        holds = as_set(lock.hold for lock in result.locks or [])
        assert motifs <= {motif for _, _, motif in edges}
        assert found <= committing, f"subsets {show(found)}; right: {show(committing)}"
        assert all(oracle.works(hold, goal, transient=True) for hold in holds)
        for one in result.motifs:
            stage = stages[0] | set(one.context.items())
            assert as_set(one.drivers) == diagram.drivers(stage, frozenset(one.motif.items()))
        if result.complete:
            assert motifs == {motif for _, _, motif in edges} and found == committing
            expected = set(filter(allowed.issuperset, diagram.control(goal)))
            assert holds == expected, f"locks {show(holds)}"

    return promise
