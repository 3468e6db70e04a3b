"""Which draws make no sense, and so must raise `InputError`, and which may."""

from differential.draws import WEAKER_SEMANTICS


def needs_exact(draw):
    """Whether a draw has an option that only the exact method has."""
    names = {"start", "on", "semantics", "min_robustness", "hold", "update", "drugs"}
    names |= {"max_size", "costs", "transient"} if draw.command == "blocking_states" else set()
    return (
        draw.options.get("duration", "permanent") != "permanent"
        or "steady" in draw.options.get("target", "")
        or bool(names & set(draw.options))
    )


def method_of(draw):
    return draw.options.get("method", "exact" if needs_exact(draw) else "motif")


def senseless(draw, oracle):
    """Whether the draw must be refused."""
    options, command = draw.options, draw.command
    duration, method = options.get("duration"), method_of(draw)
    oscillates = "target" in options and oracle.goal(options["target"]).oscillating
    hold, steady = held_by(options), "steady" in options.get("target", "")
    if steady and (command == "explain" or "semantics" in options):
        return True
    if command in ("control_sets", "blocking_states") and method != "exact":
        if needs_exact(draw):
            return True
        if method == "fvs":
            points = [one for one in oracle.attractors if one.bit_count() == 1]
            return not any(oracle.meets(one, options["target"]) for one in points)
    return bool(
        not 0 < options.get("min_robustness", 1) <= 1
        or (duration == "instant" and ("on" in options or any("->" in name for name in hold)))
        or (options.get("engine") == "cycles" and method == "exact" and command == "control_sets")
        or {"update", "semantics"} <= options.keys()
        or (duration == "permanent" and command == "route")
        or (options.get("semantics") in WEAKER_SEMANTICS and oscillates)
        or oracle.implied(hold).keys() & oracle.with_levels(draw.fixing.get("mutant", {}))
    )


def doubtful(draw, oracle):
    """Whether the draw may be refused. If it is answered, the answer must be right."""
    options = draw.options
    lasting = options.get("duration", "permanent") == "permanent"
    target = options.get("target", "")
    if target.startswith(("attractor:", "oscillation:")):
        goal = oracle.goal(target)
        if not goal.nodes or sum(oracle.meets(one, goal) for one in oracle.attractors) > 1:
            return True
    return bool(
        (not lasting and "transient" in options)
        or ("semantics" in options and ({"start", "transient"} & set(options) or not lasting))
        or (draw.command == "fates" and "nodes" not in options and not draw.phenotypes)
        or (target and contradicts_itself(oracle.goal(target), oracle))
    )


def held_by(options):
    """The hold of a draw, as a dictionary."""
    hold = options.get("hold", {})
    if hold == "given":
        return options["drugs"][hold]
    if isinstance(hold, dict):
        return hold
    return {state[:-2]: int(state[-1]) for state in hold.split(",") if state}


def contradicts_itself(goal, oracle):
    """Whether no attractor of any network could meet a target."""
    states = goal.states & oracle.valid
    if True in goal.steady and goal.oscillating:
        return True
    return not states or goal.oscillating & oracle.constant(states).keys()
