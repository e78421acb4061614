"""The finished parts of a check, kept so that the same command can resume it."""

import warnings
from collections.abc import Sequence
from itertools import count
from pathlib import Path

import msgspec

from torus_swarm.errors import UNDECODABLE, InputError, cannot_write
from torus_swarm.files.folders import refuse_to_overwrite, save
from torus_swarm.model.verdict import Verdict
from torus_swarm.robot.algorithms import FIRST_RELEASE_VERSIONS
from torus_swarm.usercode.reading import changed_files
from torus_swarm.usercode.source import Source

CHECKPOINT_NAME = "checkpoint.json"
CHECKPOINT_FORMAT = 2
FAILING_NAME = "failing-starts.txt"
WRITTEN_BY_A_CHECK = (
    CHECKPOINT_NAME,
    FAILING_NAME,
    "counterexample.jsonl",
    "commentary.jsonl",
    "verdict.json",
    "causes",
    "worst-moves",
    "worst-rounds",
)


class Part(msgspec.Struct, frozen=True):
    """Starts that were explored together: those of one size, or one batch of samples."""

    name: str
    starts: int
    states: int
    worst_case_moves: int | None
    rules: dict[str, int]
    families: dict[str, int]
    seconds: float
    warning: str | None = None
    failing: int = 0
    causes: dict[str, int] = {}
    worst_case_rounds: int | None = None
    covers_larger_sizes: bool = False


class Checkpoint(msgspec.Struct):
    """The finished batches of a check, and what identifies its question and its algorithm."""

    format: int
    algorithm_version: str
    question: str
    parts: dict[str, Part] = {}
    algorithm: str | None = None
    failure: tuple[Verdict, str] | None = None
    """Of the counterexample beside it, in a check that kept going."""
    files_read: dict[str, str] = {}
    """The digest of each file that the algorithm has read, apart from its own modules."""

    def save(self, folder: Path) -> None:
        save(folder / CHECKPOINT_NAME, msgspec.json.format(msgspec.json.encode(self)))


def read_checkpoint(path: Path) -> Checkpoint:
    try:
        saved = msgspec.json.decode(path.read_bytes(), type=Checkpoint)
    except (OSError, *UNDECODABLE) as error:
        raise _unusable(path, f"cannot be read ({error})") from None
    if not 1 <= saved.format <= CHECKPOINT_FORMAT:
        raise _unusable(path, f"has format {saved.format}, which needs a later torus-swarm")
    if not saved.failure and any(part.failing for part in saved.parts.values()):
        raise _unusable(path, "counts failing starts, but names no failure")
    return saved


def open_checkpoint(folder: Path, source: Source, version: str, question: str) -> Checkpoint:
    """The folder's checkpoint if it answers the same question about the same code, or a new one."""
    path = folder / CHECKPOINT_NAME
    fresh = Checkpoint(CHECKPOINT_FORMAT, version, question, algorithm=str(source))
    own_names = [*WRITTEN_BY_A_CHECK, *source.saved_names]
    if not path.exists():
        refuse_to_overwrite(folder, own_names)
        return fresh
    saved = read_checkpoint(path)
    if saved.algorithm not in (None, fresh.algorithm):
        raise _unusable(path, f"belongs to another algorithm ({saved.algorithm})")
    if saved.question != question:
        raise _unusable(path, f"belongs to another check ({saved.question})")
    if saved.format == 1:
        if _can_be_trusted(saved, source):
            return msgspec.structs.replace(fresh, parts=saved.parts)
        why = "has format 1, which could miss changes to the algorithm's modules"
    elif source.program:
        why = "is of a program, which may have read files that have changed since"
    elif saved.algorithm_version != version:
        why = "belongs to another version of the algorithm"
    elif changed := changed_files(saved.files_read):
        why = f"rests on {changed[0]}, which has changed"
    else:
        return saved
    set_aside(folder, own_names, f"The checkpoint in {folder} {why}")
    return fresh


def _can_be_trusted(saved: Checkpoint, source: Source) -> bool:
    """Format 1 was right about a bundled algorithm, except that it read squares by rows alone."""
    rows, _, cols = saved.question.partition(",")[0].partition("x")
    released = FIRST_RELEASE_VERSIONS.get(source.bundled or "")
    return saved.algorithm_version == released and rows != cols


def set_aside(folder: Path, names: Sequence[str], why: str) -> None:
    """Move a check's outdated files to a new folder `earlier-N`, and warn of it.

    The first name marks the others as the check's own, so it moves last.
    """
    earlier = next(path for n in count(1) if not (path := folder / f"earlier-{n}").exists())
    files = [folder / name for name in reversed(names)]
    try:
        earlier.mkdir()
        for file in filter(Path.exists, files):
            file.rename(earlier / file.name)
    except OSError as error:
        raise cannot_write(earlier, error) from None
    warnings.warn(
        f"{why}, so the check starts afresh. The earlier one is now in {earlier.name}.",
        stacklevel=1,
    )


def _unusable(path: Path, problem: str) -> InputError:
    return InputError(f"The checkpoint {path} {problem}. Give --out a new folder.")
