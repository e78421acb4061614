"""The verdicts of several checks as a table of texts, for the terminal, a page and LaTeX alike."""

from collections.abc import Sequence
from typing import NamedTuple

from torus_swarm.checker.verifying.result import SizeResult
from torus_swarm.model.kinds import parse_space

WORDY_COLUMNS = 3
"""How many of the table's first columns hold words. The others hold numbers."""


class VerdictTable(NamedTuple):
    """The rows of a sweep as text, with one row for each size and model."""

    heading: list[str]
    rows: list[list[str]]
    facts: dict[str, str]
    """What the verdicts cover."""

    def as_text(self) -> str:
        lines = [self.heading, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join(
            "  ".join(
                cell.ljust(width) if column < WORDY_COLUMNS else cell.rjust(width)
                for column, (cell, width) in enumerate(zip(line, widths, strict=True))
            )
            for line in lines
        )


def table_of(results: Sequence[SizeResult]) -> VerdictTable:
    space, scopes = parse_space(results[0].space), [each.scope for each in results if each.scope]
    covered = {
        "algorithm": [scope.algorithm for scope in scopes],
        "senses": [scope.senses for scope in scopes],
        "orientation": [str(space.orientation).removeprefix("none")],
        "goal": [scope.goal for scope in scopes],
        "faults": [" and ".join(scope.faults) for scope in scopes],
        "scope": _by_row(results, [each.scope.starts if each.scope else "" for each in results]),
        "worst cases": ["the most moves and rounds from any start, under any schedule"],
        "outside theorem": [each.outside_theorem or "" for each in results],
        "incomplete": _by_row(
            results, [e.reason * (e.verdict == "incomplete") for e in results], 1
        ),
    }
    facts = {name: "\n".join(filter(None, dict.fromkeys(its))) for name, its in covered.items()}
    return VerdictTable(
        [space.kind, "model", "verdict", "starts", "states", "worst moves", "worst rounds"],
        list(map(_cells, results)),
        {name: text for name, text in facts.items() if text},
    )


def _by_row(results: Sequence[SizeResult], texts: list[str], fewest: int = 2) -> list[str]:
    """Each text after the sizes that it is about, if there are the `fewest` texts that need it."""
    sizes: dict[str, dict[str, None]] = {}
    for result, text in zip(results, texts, strict=True):
        if text:
            sizes.setdefault(text, {})[result.short_size] = None
    if len(sizes) < fewest:
        return list(sizes)
    return [f"{', '.join(its)}: {text}" for text, its in sizes.items()]


def _starts_in_words(result: SizeResult) -> str:
    """The number of starts in the row's scope. A check that stopped early has only a bound."""
    is_a_bound = result.stopped_early and result.starts
    return f"at least {result.starts:,}" if is_a_bound else f"{result.starts:,}"


def _cells(result: SizeResult) -> list[str]:
    verdict = result.verdict + (f" ({result.failure})" if result.failure else "")
    is_unbounded = result.verdict == "holds" and result.worst_case_moves is None
    worst = result.worst_case_moves, result.worst_case_rounds
    return [
        result.short_size,
        result.model.upper(),
        verdict + (", also on all larger" if result.covers_larger_sizes else ""),
        _starts_in_words(result),
        f"{result.states:,}",
        *("unbounded" if is_unbounded else "-" if n is None else f"{n:,}" for n in worst),
    ]
