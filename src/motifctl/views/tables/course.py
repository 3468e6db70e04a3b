"""The page of a time course."""

from collections.abc import Iterator

from motifctl.model.space import format_space
from motifctl.verification.course import Course, TimeCourse
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.simulation import which_rates

_ROWS_SHOWN = 21


@describe.register
def _time_course(result: TimeCourse) -> Iterator[Block]:
    if not result.courses:
        yield "No run was finished."
        return
    for course in result.courses:
        yield f"{course_title(course)}: the mean of {counted(course.runs, 'run')}."
    if result.start:
        yield f"Runs start from {result.start}."
    if result.released is not None:
        yield f"The hold ends at {clock_name(result)} {result.released:,.12g}."
    if not result.continuous:
        step = f"A step updates {'all nodes' if result.update == 'synchronous' else 'one node'}"
        clock = f"Runs have {which_rates(result.rates)}" if result.rates else step
        yield f"A level is the share of runs in which the node is on. {clock}."
    columns = level_columns(result)
    last = len(result.times) - 1
    shown = sorted({last * row // (_ROWS_SHOWN - 1) for row in range(_ROWS_SHOWN)})
    yield Table(
        [clock_name(result).capitalize(), *(name for name, _ in columns)],
        [[f"{result.times[at]:,.12g}", *(f"{one[at]:.3f}" for _, one in columns)] for at in shown],
    )
    if len(shown) <= last:
        yield f"These are {len(shown)} of {last + 1:,} times; CSV and JSON have them all."


def level_columns(result: TimeCourse) -> list[tuple[str, list[float]]]:
    """Return the head and the mean levels of each node in each course."""
    return [
        (f"{node} (with hold)" if course.hold else node, levels)
        for course in result.courses
        for node, levels in course.levels.items()
    ]


def clock_name(result: TimeCourse) -> str:
    """Return what the course's times count."""
    return "time" if result.continuous or result.rates else "step"


def course_title(course: Course) -> str:
    """Say what is held in a course."""
    if not course.hold:
        return "Without a hold"
    return f"Holding {format_space(course.hold)}{' for an instant' if course.is_instant else ''}"
