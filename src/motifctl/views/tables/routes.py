"""The page of routes."""

from collections.abc import Iterator

from motifctl.control.routes import Routes
from motifctl.model.space import format_hold
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.spaces import HOW_LONG, target_words


@describe.register
def _routes(result: Routes) -> Iterator[Block]:
    target = target_words(result.target, result.conditions, result._asked)
    way = f"from attractor {result.start} to {target}"
    if result.routes == [[]]:
        yield f"Nothing need be held: attractor {result.start} meets the target."
    elif result.cost is None:
        yield (
            f"There is no route {way} within the limits{_limits(result)}."
            if result.complete
            else f"No route was found {way}."
        )
    else:
        size, each = counted(int(result.cost), _unit(result)), "each " if result.count > 1 else ""
        cost = f"a cost of {result.cost:.12g}" if result.is_priced else size
        yield f"{counted(result.count, 'route')} {way}, {each}with {cost} in all."
        rows = [
            (
                str(number),
                str(place),
                format_hold(step.hold, step.treatment),
                _place(result, step.to),
            )
            for number, chain in enumerate(result.routes, 1)
            for place, step in enumerate(chain, 1)
        ]
        yield Table(["Route", "Step", "Hold", "Leads to"], rows)
        yield f"Each step is {HOW_LONG[result.duration]}. It leads where it says with certainty."


def _unit(result: Routes) -> str:
    return "drug" if result.has_drugs else "held state"


def _limits(result: Routes) -> str:
    limits = [f"{result.duration} holds"]
    if result.max_size is not None:
        limits.append(f"at most {counted(result.max_size, _unit(result))} in each step")
    if result.steps is not None:
        limits.append(f"at most {counted(result.steps, 'step')}")
    return f": {', '.join(limits)}"


def _place(result: Routes, number: int | None) -> str:
    if number is None:
        return "the target"
    phenotypes = result.attractors[number].phenotypes
    return f"attractor {number}" + (f" ({', '.join(phenotypes)})" if phenotypes else "")
