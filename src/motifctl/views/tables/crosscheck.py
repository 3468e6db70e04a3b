"""The page of a cross-check."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from motifctl.model.space import format_space
from motifctl.verification.crosscheck.checks import Crosscheck, Outcome, RouteCheck, agreement
from motifctl.views.page import Block, Table, counted, describe

_VERDICTS = {True: Outcome.AGREE, False: Outcome.DIFFER, None: Outcome.SKIPPED}


@describe.register
def _crosscheck(result: Crosscheck) -> Iterator[Block]:
    models: dict[str, list[RouteCheck]] = {}
    for check in result.checks:
        models.setdefault(check.model, []).append(check)
    if len(models) > 1:
        rows = [_model_row(name, checks, result.seconds[name]) for name, checks in models.items()]
        yield Table(("Model", "Result", "Checks", "Seconds", "Left out"), rows)
    elif models:
        yield Table(
            ("Subject", "Routes", "Result", "Compared"),
            [_check_row(check) for check in result.checks],
        )
        for seconds in filter(None, result.seconds.values()):
            yield "Seconds: " + ", ".join(f"{route} {time:.3f}" for route, time in seconds.items())
    for checks in models.values():
        yield from _first_difference(checks)
    yield _conclusion(result)


def _check_row(check: RouteCheck) -> list[str]:
    cases = [counted(check.compared, check.unit)] if check.compared else []
    detail = "; ".join([*cases, *check.gaps])
    return [check.subject, " / ".join(check.routes), check.outcome, detail]


def _model_row(name: str, checks: Sequence[RouteCheck], seconds: Mapping[str, float]) -> list[str]:
    made = sum(check.outcome is not Outcome.SKIPPED for check in checks)
    reasons = dict.fromkeys(reason for check in checks if check.stopped for reason in check.gaps)
    verdict = _VERDICTS[agreement(checks)]
    return [name, verdict, str(made), f"{sum(seconds.values()):.2f}", "; ".join(reasons)]


def _first_difference(checks: Sequence[RouteCheck]) -> Iterator[str]:
    """Later checks build on earlier ones, so the first difference is nearest to the cause."""
    check = next((check for check in checks if check.difference), None)
    if check is None or check.difference is None:
        return
    case, at = check.difference.case, check.difference.at
    lines = [f"Smallest difference in the {check.subject} of {check.model}:"]
    lines.append(f"  {check.difference.fault}")
    if case or at:
        lines.append(f"  case: {format_space(case) or 'no node fixed'}")
    if at or (case and check.subject == "motifs"):
        place = "target" if "control" in check.subject else "stage"
        lines.append(f"  {place}: {format_space(at) or 'the root'}")
    yield "\n".join(lines)


def _conclusion(result: Crosscheck) -> str:
    counts = Counter(check.outcome for check in result.checks)
    made = counted(counts[Outcome.AGREE] + counts[Outcome.DIFFER], "check")
    if result.agree is None:
        return "Nothing could be compared."
    if result.failed:
        return f"The routes disagree in {counts[Outcome.DIFFER]:,} of {made}."
    skipped = f" ({counts[Outcome.SKIPPED]:,} skipped)" if counts[Outcome.SKIPPED] else ""
    return f"The routes agree in {made}{skipped}."
