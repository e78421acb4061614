"""The result of a synthesis, and the folder that stores it with its question."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import msgspec

from torus_swarm import __version__
from torus_swarm.checker.verifying.record import read_versioned
from torus_swarm.errors import InputError
from torus_swarm.files.folders import occupy, refuse_to_overwrite, save, save_copies

SYNTHESIS_NAME = "synthesis.json"
SYNTHESIS_FORMAT = 1
PROBLEM_NAME = "saved-problem.toml"
ALGORITHM_NAME = "algorithm.toml"
ALGORITHM_OF_A_SIZE = "algorithm-size-{}.toml"
FORMULA_NAME = "formula.cnf"
LEGEND_NAME = "legend.json"


@dataclass(frozen=True)
class SynthesisResult:
    """What `synthesize` found out.

    Attributes:
        verdict: "found", "impossible", or "undecided" if the time or the memory ran out.
        reason: The verdict in a sentence.
        scope: What the verdict covers: the spaces, the model, the goal and the starts.
        starts: The number of classes of starts.
        colours: The colours of the last search, one letter each.
        algorithm: With "found", the path of the rule table.
        rules: With "found", the number of its rules.
        unservable: With "impossible", some starts that no one table can serve. Each is given by
            its `space` and its `picture`.
        is_smallest: Whether it was shown that any fewer of those starts can be served.
        ruled_out: What has been shown to be impossible on the way, in words.
        candidates: How many algorithms were proposed and tried.
        seconds: The time that the search took.
        chosen_starts: With `some_start`, the starts that the table serves, given like `unservable`.
        formula: With "impossible", the path of the contradiction, in DIMACS.
        folder: Where the problem and the verdict are saved.
    """

    verdict: Literal["found", "impossible", "undecided"] = "undecided"
    reason: str = ""
    scope: dict[str, str] = field(default_factory=dict)
    starts: int = 0
    colours: str = ""
    algorithm: Path | None = None
    rules: int | None = None
    unservable: tuple[dict[str, str], ...] = ()
    is_smallest: bool | None = None
    ruled_out: tuple[str, ...] = ()
    candidates: int = 0
    seconds: float = 0
    chosen_starts: tuple[dict[str, str], ...] = ()
    formula: Path | None = None
    folder: Path | None = None

    @property
    def exit_status(self) -> int:
        return {"found": 0, "impossible": 1, "undecided": 3}[self.verdict]


class SynthesisArguments(msgspec.Struct, frozen=True):
    """The arguments of `synthesize`, apart from the problem."""

    sizes: list[str]
    fewest_colours: bool = False
    some_start: bool = False
    timeout: float | None = None


class SynthesisRecord(msgspec.Struct, frozen=True):
    """The content of synthesis.json. Its result holds no paths, so the folder can be moved."""

    format: int
    version: str
    """Of torus-swarm."""
    question: SynthesisArguments
    result: SynthesisResult


def refuse_a_used_folder(folder: Path) -> list[str]:
    """Raise InputError if a name is taken. Return the earlier files that a new result replaces.

    People edit a problem and try again with the same folder until they get a table. So an earlier
    synthesis that found none may be replaced, but a table never is.
    """
    try:
        earlier = read_synthesis(folder / SYNTHESIS_NAME).result.verdict
    except InputError:
        earlier = None
    always, evidence = [SYNTHESIS_NAME, PROBLEM_NAME], [FORMULA_NAME, LEGEND_NAME]
    replaced = {"undecided": always, "impossible": always + evidence}.get(earlier or "", [])
    names = [ALGORITHM_NAME, ALGORITHM_OF_A_SIZE.format("*"), *evidence, *always]
    refuse_to_overwrite(folder, [name for name in names if name not in replaced])
    return replaced


def write_synthesis(
    folder: Path, question: SynthesisArguments, result: SynthesisResult, files: Mapping[str, bytes]
) -> None:
    """Write the files, and last the record, so that a folder with a record is complete."""
    stored = replace(result, algorithm=None, formula=None, folder=None)
    record = SynthesisRecord(SYNTHESIS_FORMAT, __version__, question, stored)
    with occupy(folder):
        for name in refuse_a_used_folder(folder):
            (folder / name).unlink(missing_ok=True)
        save_copies(folder, files)
        save(folder / SYNTHESIS_NAME, msgspec.json.format(msgspec.json.encode(record)) + b"\n")


def read_synthesis(path: Path) -> SynthesisRecord:
    remedy = "Name the folder as `synthesize` left it."
    record = read_versioned(path, SynthesisRecord, SYNTHESIS_FORMAT, remedy)
    if not record.question.sizes:
        raise InputError(f"{path} names no size. {remedy}")
    return record
