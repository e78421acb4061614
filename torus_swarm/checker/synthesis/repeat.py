"""Checking the folder of a synthesis again, without trusting what it says.

A table that was found is verified, which is quicker than to search again and tests the very file
that the reader holds. Any other verdict is sought again from nothing.
"""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from torus_swarm.checker.core.problem import LimitReached
from torus_swarm.checker.core.runner import Here
from torus_swarm.checker.synthesis.problem_file import ProblemFile
from torus_swarm.checker.synthesis.record import (
    ALGORITHM_NAME,
    FORMULA_NAME,
    PROBLEM_NAME,
    SYNTHESIS_NAME,
    SynthesisRecord,
    SynthesisResult,
    read_synthesis,
)
from torus_swarm.checker.synthesis.synthesize import synthesize
from torus_swarm.checker.verifying.record import RECORD_NAME
from torus_swarm.checker.verifying.result import VerifyResult
from torus_swarm.files.units import Seconds, check_timeout
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.space import Space
from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import DeadlinePassed

Verifier = Callable[[Path, list[Space], Path], VerifyResult]
"""Checks a table on some sizes, and writes to a folder."""


class Repetition(NamedTuple):
    differences: list[str]
    stored_version: str
    check: VerifyResult | SynthesisResult


def holds_a_synthesis(folder: Path) -> bool:
    """Return whether it has a record, or only the table, which is all that some releases left."""
    is_a_check = (folder / RECORD_NAME).exists()
    return not is_a_check and any((folder / n).exists() for n in (SYNTHESIS_NAME, ALGORITHM_NAME))


def repeat_synthesis(
    folder: Path, timeout: Seconds | None, out: Path, check: Verifier
) -> Repetition:
    if not (folder / SYNTHESIS_NAME).exists():
        table = folder / ALGORITHM_NAME
        verified = check(table, [ProblemFile.read(table).given.declaration.torus], out)
        return Repetition(list(_unconfirmed(table, verified)), "", verified)
    record = read_synthesis(folder / SYNTHESIS_NAME)
    if record.result.verdict == "found":
        return _verify_again(folder, record, out, check)
    return _search_again(folder, record, timeout, out)


def _verify_again(folder: Path, record: SynthesisRecord, out: Path, check: Verifier) -> Repetition:
    spaces, result = list(map(parse_space, record.question.sizes)), record.result
    problem = ProblemFile.read(folder / PROBLEM_NAME).with_colours(result.colours)
    differences = list(problem.unlawful(result.chosen_starts))
    tables, checks = problem.tables(spaces, result.chosen_starts), []
    for table in tables:
        path = folder / table.name
        if not ProblemFile.read(path).completes(table.problem):
            differences.append(f"{table.name} changes the saved problem or its given rules")
        checks.append(check(path, table.spaces, out / path.stem if len(tables) > 1 else out))
        differences += _unconfirmed(path, checks[-1])
    worst = next((each for each in checks if each.verdict != "holds"), checks[0])
    return Repetition(differences, record.version, worst)


def _unconfirmed(table: Path, check: VerifyResult) -> Iterator[str]:
    if check.verdict != "holds":
        yield f"{table.name} was confirmed, and its verdict is now {check.verdict}"


def _search_again(
    folder: Path, record: SynthesisRecord, timeout: Seconds | None, out: Path
) -> Repetition:
    """Ask the stored question anew, and test the stored formula if there is one."""
    question, stored, began = record.question, record.result, clock.now()
    if timeout is None and stored.verdict == "undecided":
        timeout = question.timeout  # Without its limit, that search might never end.
    spaces: Any = list(map(parse_space, question.sizes))
    result = synthesize(
        folder / PROBLEM_NAME,
        torus=spaces,
        fewest_colours=question.fewest_colours,
        some_start=question.some_start,
        timeout=timeout,
        out=out,
    )
    differences = [
        f"{name} was {getattr(stored, name)}, and is {getattr(result, name)}"
        for name in (["verdict"] if stored.verdict == "undecided" else ["verdict", "starts"])
        if getattr(stored, name) != getattr(result, name)
    ]
    if stored.verdict == "impossible":
        # This needs the solver, which the search has just shown to be installed.
        from torus_swarm.checker.synthesis.evidence import flaw_in_formula

        runner = Here(None if timeout is None else began + check_timeout(timeout))
        try:
            differences += filter(None, [flaw_in_formula(folder / FORMULA_NAME, runner)])
        except (DeadlinePassed, LimitReached):
            differences.append(f"the time or the memory ran out before {FORMULA_NAME} was refuted")
    return Repetition(differences, record.version, result)
