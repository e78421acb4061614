"""Checks of several sizes and models, each in a folder of its own, with one verdict."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from torus_swarm.checker.verifying.question import NothingToCheck
from torus_swarm.checker.verifying.result import Conclusion, SizeResult, VerifyResult, most, total
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.space import Space

Case = tuple[Space, Synchrony]
_WORST_FIRST = "fails", "incomplete", "holds"


def folder_name(space: Space, model: Synchrony) -> str:
    size = str(space.argument)
    if "/" in size:  # A map, or a graph from a file.
        size = f"{zlib.crc32(size.encode()):08x}"
    return f"{space.kind}-{size.replace(':', '_')}-{model}"


def sweep(
    cases: Sequence[Case], check: Callable[[Space, Synchrony, Path], VerifyResult], folder: Path
) -> VerifyResult:
    """Check each case, and combine the results.

    A size that has nothing to check is `incomplete`. If none has anything, that is bad input.
    """
    results, refusals = [], []
    for space, model in cases:
        try:
            result = check(space, model, folder / folder_name(space, model))
        except NothingToCheck as refusal:
            refusals.append(refusal)
            result = VerifyResult.of_nothing(str(refusal), folder)
        results.append(replace(result, by_size=[SizeResult.of(result, space, model)]))
    if len(refusals) == len(cases):
        raise refusals[0]
    return _combined(results, folder)


def overall_verdict(rows: Sequence[SizeResult]) -> tuple[Conclusion, str]:
    """Return the worst verdict of the rows, and the reason of the first row that has it."""
    worst = min(rows, key=lambda row: _WORST_FIRST.index(row.verdict))
    alike = sum(row.verdict == worst.verdict for row in rows)
    where = f"{alike} of {len(rows)} checks, first {worst.name}: "
    return worst.verdict, worst.reason if worst.verdict == "holds" else where + worst.reason


def _combined(results: list[VerifyResult], folder: Path) -> VerifyResult:
    """Return the first result with the worst verdict, but with the counts of all."""
    rows = [each.by_size[0] for each in results]
    verdict, reason = overall_verdict(rows)
    worst = next(each for each in results if each.verdict == verdict)
    rules = total(each.rules for each in results)
    return replace(
        worst,
        reason=reason,
        starts=sum(each.starts for each in results),
        states=sum(each.states for each in results),
        worst_case_moves=most(each.worst_case_moves for each in results),
        worst_case_rounds=most(each.worst_case_rounds for each in results),
        worst_schedules={},
        covers_larger_sizes=False,
        rules=rules,
        rules_never_fired=tuple(rule for rule in worst.rules_never_fired if rule not in rules),
        families=total(each.families for each in results),
        parts=[part for each in results for part in each.parts],
        warning=next((each.warning for each in results if each.warning), None),
        outside_theorem=next((r.outside_theorem for r in results if r.outside_theorem), None),
        seconds=round(sum(each.seconds for each in results), 3),
        folder=folder,
        failing=sum(each.failing for each in results),
        start=next((each.start for each in results if each.start), None),
        colours=next((each.colours for each in results if each.colours), ""),
        resumed=sum(each.resumed for each in results),
        by_size=rows,
        stopped_early=any(each.stopped_early for each in results),
    )
