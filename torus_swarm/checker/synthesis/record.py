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
    """What `synthesize` found out. docs/guides/synthesis.md says what each verdict means."""

    verdict: Literal["found", "impossible", "undecided"] = "undecided"
    reason: str = ""
    scope: dict[str, str] = field(default_factory=dict)
    starts: int = 0
    colours: str = ""
    algorithm: Path | None = None
    rules: int | None = None
    unservable: tuple[dict[str, str], ...] = ()
    """Starts that already cannot be served, each as its `space` and its `picture`."""
    is_smallest: bool | None = None
    """Whether it was shown that any fewer starts can be served."""
    ruled_out: tuple[str, ...] = ()
    candidates: int = 0
    seconds: float = 0
    chosen_starts: tuple[dict[str, str], ...] = ()
    """With `some_start`, those that the table serves, each as its `space` and its `picture`."""
    formula: Path | None = None
    folder: Path | None = None

    @property
    def exit_status(self) -> int:
        return {"found": 0, "impossible": 1, "undecided": 3}[self.verdict]


class Question(msgspec.Struct, frozen=True):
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
    question: Question
    result: SynthesisResult


def refuse_a_used_folder(folder: Path) -> None:
    """Raise InputError if a name is taken. An earlier `undecided` is no result, and may go."""
    names = [ALGORITHM_NAME, ALGORITHM_OF_A_SIZE.format("*"), FORMULA_NAME, LEGEND_NAME]
    try:
        may_replace = read_synthesis(folder / SYNTHESIS_NAME).result.verdict == "undecided"
    except InputError:
        may_replace = False
    refuse_to_overwrite(folder, names if may_replace else [*names, SYNTHESIS_NAME, PROBLEM_NAME])


def write_synthesis(
    folder: Path, question: Question, result: SynthesisResult, files: Mapping[str, bytes]
) -> None:
    """Write the files, and last the record, so that a folder with a record is complete."""
    stored = replace(result, algorithm=None, formula=None, folder=None)
    record = SynthesisRecord(SYNTHESIS_FORMAT, __version__, question, stored)
    with occupy(folder):
        refuse_a_used_folder(folder)
        save_copies(folder, files)
        save(folder / SYNTHESIS_NAME, msgspec.json.format(msgspec.json.encode(record)) + b"\n")


def read_synthesis(path: Path) -> SynthesisRecord:
    remedy = "Name the folder as `synthesize` left it."
    record = read_versioned(path, SynthesisRecord, SYNTHESIS_FORMAT, remedy)
    if not record.question.sizes:
        raise InputError(f"{path} names no size. {remedy}")
    return record
