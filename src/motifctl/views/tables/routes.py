"""The page of routes."""

from collections.abc import Iterator

from motifctl.control.routes import Routes
from motifctl.model.space import format_space
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.sets import target_words

_DURATIONS = {
    "temporary": "is held until the network has settled, and then released",
    "instant": "is flipped and let go at once",
}


@describe.register
def _routes(result: Routes) -> Iterator[Block]:
    way = f"from attractor {result.start} to {target_words(result.target, result.conditions)}"
    if result.cost == 0:
        yield f"Nothing need be held: attractor {result.start} meets the target."
    elif result.cost is None:
        yield (
            f"There is no route {way} within the limits."
            if result.complete
            else f"No route was found {way}."
        )
    else:
        cost = counted(result.cost, "held state")
        yield f"{counted(result.count, 'route')} {way}, with {cost} in all."
        rows = [
            (str(number), str(place), format_space(step.hold), _place(result, step.to))
            for number, chain in enumerate(result.routes, 1)
            for place, step in enumerate(chain, 1)
        ]
        yield Table(["Route", "Step", "Hold", "Leads to"], rows)
        yield f"Each step {_DURATIONS[result.duration]}. It leads where it says with certainty."


def _place(result: Routes, number: int | None) -> str:
    if number is None:
        return "the target"
    phenotypes = result.attractors[number].phenotypes
    return f"attractor {number}" + (f" ({', '.join(phenotypes)})" if phenotypes else "")
