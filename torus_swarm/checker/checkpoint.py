"""The finished parts of a check, kept so that the same command can resume it."""

from pathlib import Path

import msgspec

from torus_swarm.errors import InputError
from torus_swarm.files.folders import save

CHECKPOINT_NAME = "checkpoint.json"
CHECKPOINT_FORMAT = 1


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


class Checkpoint(msgspec.Struct):
    format: int
    algorithm_version: str
    question: str
    parts: dict[str, Part] = {}

    def save(self, folder: Path) -> None:
        save(folder / CHECKPOINT_NAME, msgspec.json.format(msgspec.json.encode(self)))


def open_checkpoint(folder: Path, algorithm_version: str, question: str) -> Checkpoint:
    """The folder's checkpoint if it answers the same question about the same code, or a new one."""
    path = folder / CHECKPOINT_NAME
    fresh = Checkpoint(CHECKPOINT_FORMAT, algorithm_version, question)
    if not path.exists():
        return fresh
    try:
        saved = msgspec.json.decode(path.read_bytes(), type=Checkpoint)
    except (OSError, ValueError, RecursionError) as error:
        problem = f"cannot be read ({error})"
    else:
        if saved.format != CHECKPOINT_FORMAT:
            problem = f"has format {saved.format}, which needs a later torus-swarm"
        elif saved.algorithm_version != fresh.algorithm_version:
            problem = "belongs to another version of the algorithm"
        elif saved.question != question:
            problem = f"belongs to another check ({saved.question})"
        else:
            return saved
    raise InputError(f"The checkpoint {path} {problem}. Give --out a new folder.")
