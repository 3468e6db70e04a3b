"""Drugs in a draw: a random table of them, and the treatments that a question then allows."""

from itertools import combinations

_COMMANDS = "control_sets blocking_states screen route check simulate fates attractors resist"


def add_drugs(command, options, choices, mutant):
    """Give some draws drugs that overlap, contradict each other, and have mutated targets."""
    rng, oracle = choices.rng, choices.oracle
    if command not in _COMMANDS.split() or rng.random() > (0.6 if command == "screen" else 0.25):
        return
    drugs = options["drugs"] = {}
    for number in range(rng.randint(2, 7)):
        state = choices.state(oracle.valid)
        targets = dict(choices.some(state.items(), 1, 1, 2, 2, 3))
        if rng.random() < 0.15:
            targets |= {
                edge: state[edge.partition("->")[0]] for edge in choices.some(oracle.edges, 1)
            }
        drugs[f"drug{number}"] = targets
    for name in ("only", "forbid"):
        if name in options and command != "resist":
            options[name] += "," + ",".join(choices.some(drugs, 1, 2, 3))
    if "costs" in options and rng.random() < 0.8:
        options["costs"] |= {name: rng.choice([0, 0.1, 2, 3]) for name in choices.some(drugs, 3)}
    hold = options.get("hold")
    if (
        hold
        and isinstance(hold, dict)
        and not oracle.implied(hold).keys() & oracle.with_levels(mutant)
    ):
        drugs["given"], options["hold"] = hold, "given"


def treatments(draw, oracle, given, spared, *, on, forbid, only, knockouts):
    """Map each set of drugs that may be tried to what it holds beyond `given`, smallest first."""
    options, given = draw.options, oracle.implied(given)
    mutated = oracle.with_levels(draw.fixing.get("mutant", {}))
    whole = {name: oracle.implied(one) for name, one in options["drugs"].items()}
    usable = {}
    for name, targets in whole.items():
        acting = {state for state in targets.items() if state[0] not in mutated}
        added = acting - given.items()
        nodes = [key for key, _ in added if "->" not in key]
        is_ruled_out = (
            (acting and not added)
            or {(name, 0), *added} & {*forbid}
            or not (only is None or (name, 0) in only or (added and _least(added, oracle) <= only))
            or (knockouts and any(value for _, value in added))
            or (on == "edges" and nodes)
            or (options.get("duration") == "instant" and len(nodes) < len(added))
            or any(key in spared or key in given for key, _ in added)
        )
        if not is_ruled_out:
            usable[name] = added
    found = {}
    for size in range(options.get("max_size", len(usable)) + 1):
        for names in combinations(usable, size):
            states = {state for name in names for state in whole[name].items()}
            if len(dict(states)) == len(states):
                found[frozenset(names)] = frozenset().union(*map(usable.get, names))
    return found


def drug_costs(options, oracle):
    """The cost of each drug that has one: its own, or else the sum over its targets."""
    costs, found = options.get("costs", {}), {}
    for name, targets in options["drugs"].items():
        states = _least(oracle.implied(targets).items(), oracle)
        if name in costs or states & costs.keys():
            found[name] = costs.get(name, round(sum(costs.get(one, 1) for one in states), 9))
    return found


def _least(states, oracle):
    """The states that no other one implies."""
    return {s for s in states if s not in oracle.implied(set(states) - {s}).items()}
