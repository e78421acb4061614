"""Writing and reading `trace.jsonl`: a header, then one event a line."""

import os
import typing
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Self

import msgspec

from torus_swarm.coordinator.world import PhysicsError, World
from torus_swarm.errors import UNDECODABLE, InputError
from torus_swarm.files.events import TRACE_FORMAT, Event, Header
from torus_swarm.model.goals import GOALS
from torus_swarm.model.senses import Synchrony

TRACE_NAME = "trace.jsonl"
COUNTEREXAMPLE_NAME = "counterexample.jsonl"
MAX_LINE_BYTES = 1 << 20
_NEWLINE = ord("\n")

encode_lines = msgspec.json.Encoder().encode_lines
_event_decoder = msgspec.json.Decoder(Event)
_KNOWN_EVENTS = {kind.__struct_config__.tag for kind in typing.get_args(Event)}


class CutTraceWarning(UserWarning):
    """The last line of a trace is incomplete."""


class _AnyHeader(msgspec.Struct):
    format: int


class _AnyEvent(msgspec.Struct):
    event: str


def append(path: Path, lines: Iterable[Header | Event]) -> None:
    with TraceWriter(path) as writer:
        writer.write(lines)


class TraceWriter:
    """Appends whole lines, unbuffered, so that what was written outlives a SIGKILL."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("a+b", buffering=0)
        self._drop_cut_line()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def write(self, lines: Iterable[Header | Event]) -> None:
        data = encode_lines(lines)
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError:
            self._drop_cut_line()
            raise

    def _drop_cut_line(self) -> None:
        size = self._file.seek(0, os.SEEK_END)
        tail = os.pread(self._file.fileno(), MAX_LINE_BYTES, max(0, size - MAX_LINE_BYTES))
        if cut := len(tail) - (tail.rfind(b"\n") + 1):
            self._file.truncate(size - cut)


class TraceReader:
    """Follows a trace, which may still be growing, and keeps the world that it describes."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._file = path.open("rb")
        except OSError as error:
            raise InputError(
                f"Cannot read {path}: {error.strerror}. Name a run's folder or a counterexample."
            ) from None
        self.line_number = 1
        self.warning = ""
        """What `all_events` has warned of."""
        try:
            self.header = self._read_header()
            self.world = World.of(self.header)
            if self.header.goal not in GOALS:
                raise self._damaged(ValueError(f"there is no goal {self.header.goal!r}"))
        except InputError:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    @property
    def bytes_read(self) -> int:
        return self._file.tell()

    def new_events(self) -> Iterator[Event]:
        """The complete lines not yet read. `world` includes each event when it is yielded."""
        while line := self._file.readline(MAX_LINE_BYTES):
            if line[-1] != _NEWLINE and len(line) < MAX_LINE_BYTES:
                self._file.seek(-len(line), os.SEEK_CUR)
                return
            if event := self._take(line):
                yield event

    def all_events(self) -> Iterator[Event]:
        """The rest of a trace that is no longer being written."""
        yield from self.new_events()
        try:
            last = self._take(self._file.read())
        except InputError:
            loss = f"line {self.line_number} was cut short and is left out."
            self.warning = f"The trace is truncated: {loss}"
            warnings.warn(f"{self.path}: {loss}", CutTraceWarning, stacklevel=2)
        else:
            yield from [last] if last else ()

    def catch_up(self) -> World:
        for _ in self.new_events():
            pass
        return self.world

    def _take(self, line: bytes) -> Event | None:
        self.line_number += 1
        try:
            event: Event = _event_decoder.decode(line)
            self.world.apply(event)
        except (*UNDECODABLE, PhysicsError) as error:
            if line.strip() and not _is_unknown_event(line):
                raise self._damaged(error) from None
            return None
        return event

    def _read_header(self) -> Header:
        line = self._file.readline(MAX_LINE_BYTES).removeprefix(b"\xef\xbb\xbf")
        try:
            version = msgspec.json.decode(line, type=_AnyHeader).format
            if 1 <= version <= TRACE_FORMAT:
                return _with_synchrony(msgspec.json.decode(line, type=Header))
        except UNDECODABLE as error:
            raise self._damaged(error) from None
        raise InputError(
            f"{self.path} has trace format {version}, and this torus-swarm reads up to"
            f" {TRACE_FORMAT}. Upgrade torus-swarm."
        )

    def _damaged(self, error: Exception) -> InputError:
        return InputError(
            f"{self.path}, line {self.line_number}: {error}. Name an unedited trace, as written by"
            " `run` or `verify`."
        )


def _with_synchrony(header: Header) -> Header:
    """The first release told of rounds only through the name of the adversary."""
    named = header.adversary.removeprefix("exhaustive ")
    if named in (Synchrony.SSYNC, Synchrony.FSYNC):
        return msgspec.structs.replace(header, synchrony=Synchrony(named))
    return header


def _is_unknown_event(line: bytes) -> bool:
    """Later releases may add kinds of event within one format."""
    try:
        return msgspec.json.decode(line, type=_AnyEvent).event not in _KNOWN_EVENTS
    except UNDECODABLE:
        return False


def find_trace(path: Path) -> Path:
    """The trace itself, given it or the folder of a run or of a failed check."""
    if not path.is_dir():
        return path
    counterexample = path / COUNTEREXAMPLE_NAME
    return counterexample if counterexample.exists() else path / TRACE_NAME
