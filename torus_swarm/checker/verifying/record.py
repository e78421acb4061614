"""`verdict.json`: a check's question and answer, from which it can be repeated or tabulated."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import msgspec

from torus_swarm import __version__
from torus_swarm.checker.verifying.result import Conclusion, SizeResult, VerifyResult
from torus_swarm.errors import UNDECODABLE, InputError
from torus_swarm.files.folders import save
from torus_swarm.model.space import Node
from torus_swarm.usercode.source import Source, save_algorithm

RECORD_NAME = "verdict.json"
RECORD_FORMAT = 1

Stored = TypeVar("Stored")


class Options(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """The arguments of `verify` that are the same for each size and model."""

    orientation: str | None = None
    robots: list[int] | None = None
    classes: str | None = None
    sample: int | None = None
    seed: int | None = None
    tolerate: list[str] | None = None
    keep_going: bool = False
    worst_case: bool = False
    max_states: int | None = None
    force: bool = False


class Record(msgspec.Struct, frozen=True):
    format: int
    version: str
    """Of torus-swarm."""
    algorithm: str
    """A bundled or installed one, or the copy in the same folder."""
    algorithm_name: str
    options: Options
    start: tuple[Node, ...] | None
    colours: str
    verdict: Conclusion
    reason: str
    by_size: list[SizeResult]


class _AnyRecord(msgspec.Struct):
    format: int


def write_record(
    result: VerifyResult, source: Source, options: Options, files_read: Iterable[str]
) -> None:
    """Write verdict.json, and then the copy of the algorithm that it marks as the check's own."""
    record = Record(
        RECORD_FORMAT,
        __version__,
        source.saved_reference or str(source),
        source.name if source.bundled or source.program else Path(source.name).name,
        options,
        result.start,
        result.colours,
        result.verdict,
        result.reason,
        result.by_size,
    )
    save(result.folder / RECORD_NAME, msgspec.json.format(msgspec.json.encode(record)) + b"\n")
    save_algorithm(result.folder, source, files_read)


def read_versioned(path: Path, kind: type[Stored], latest: int, remedy: str) -> Stored:
    """Decode a JSON file whose `format` is at most `latest`, or raise InputError."""
    try:
        data = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
        if (found := msgspec.json.decode(data, type=_AnyRecord).format) > latest:
            raise InputError(f"{path} has format {found}, which needs a later torus-swarm.")
        return msgspec.json.decode(data, type=kind)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. {remedy}") from None
    except InputError:
        raise
    except UNDECODABLE as error:
        raise InputError(f"Cannot read {path}: {error}. {remedy}") from None


def read_record(path: Path) -> Record:
    remedy = "Name the folder of a check, as `verify` left it."
    record = read_versioned(path, Record, RECORD_FORMAT, remedy)
    if not record.by_size:
        raise InputError(f"{path} holds no verdict on any size. {remedy}")
    rows = [_with_known_extent(row, record) for row in record.by_size]
    return msgspec.structs.replace(record, by_size=rows)


def _with_known_extent(row: SizeResult, record: Record) -> SizeResult:
    """Fill in `stopped_early` for a record that was written without it."""
    if row.stopped_early is not None:
        return row
    stops_at_failure = not (record.options.keep_going or record.start)
    stopped = row.verdict == "incomplete" or (row.verdict == "fails" and stops_at_failure)
    return replace(row, stopped_early=stopped)
