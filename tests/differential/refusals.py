"""Which draws make no sense, and so must raise `InputError`, and which may."""

from differential.draws import WEAKER_SEMANTICS

_MEANING = {"start", "transient", "semantics"}
_EXACT_ONLY = ("start", "on", "semantics", "min_robustness")


def senseless(draw, oracle):
    """Whether the draw must be refused."""
    options, command = draw.options, draw.command
    duration, method = options.get("duration"), options.get("method", "motif")
    oscillates = "target" in options and oracle.goal(options["target"]).oscillating
    hold = held_by(options)
    if command in ("control_sets", "blocking_states") and method != "exact":
        if duration == "instant" or any(name in options for name in _EXACT_ONLY):
            return True
        if command == "blocking_states" and {"max_size", "costs", "transient"} & set(options):
            return True
        if method == "fvs":
            points = [one for one in oracle.attractors if one.bit_count() == 1]
            return not any(oracle.meets(one, options["target"]) for one in points)
    return bool(
        not 0 < options.get("min_robustness", 1) <= 1
        or (duration == "instant" and ("on" in options or any("->" in name for name in hold)))
        or (duration == "permanent" and command == "route")
        or (options.get("semantics") in WEAKER_SEMANTICS and oscillates)
        or oracle.implied(hold).keys() & oracle.with_levels(draw.fixing.get("mutant", {}))
    )


def doubtful(draw, oracle):
    """Whether the draw may be refused. If it is answered, the answer must be right."""
    options = draw.options
    lasting = options.get("duration", "permanent") == "permanent"
    target = options.get("target", "")
    exact = options.get("method") == "exact" or draw.command in ("check", "route", "simulate")
    if target.startswith(("attractor:", "oscillation:")):
        goal = oracle.goal(target)
        if not goal.nodes or sum(oracle.meets(one, goal) for one in oracle.attractors) > 1:
            return True
    return bool(
        (not lasting and (not exact or "transient" in options))
        or ("semantics" in options and ({"start", "transient"} & set(options) or not lasting))
        or (draw.command == "blocking_states" and not exact and set(options) - {"target", "limit"})
        or ("min_robustness" in options and (_MEANING & set(options) or not lasting))
        or ("environments" in options and {"start", "semantics"} & set(options))
        or (draw.command == "fates" and "nodes" not in options and not draw.phenotypes)
        or (target and contradicts_itself(oracle.goal(target), oracle))
    )


def held_by(options):
    """The hold of a draw, as a dictionary."""
    hold = options.get("hold", {})
    if isinstance(hold, dict):
        return hold
    return {state[:-2]: int(state[-1]) for state in hold.split(",") if state}


def contradicts_itself(goal, oracle):
    """Whether no attractor of any network could meet a target."""
    states = goal.states & oracle.valid
    return not states or goal.oscillating & oracle.constant(states).keys()
