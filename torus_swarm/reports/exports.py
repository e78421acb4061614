"""A trace for other tools: CSV for spreadsheets, and the Trace Event Format for Perfetto."""

import json
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import msgspec

from torus_swarm.coordinator.trace import TraceReader
from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Ended, Event, Failed, Faulted, Joined, Looked, Moved, Stayed
from torus_swarm.files.results import csv_line
from torus_swarm.reports.periods import Periods

_FIRST_COLUMNS = "t", "event", "robot", "host"
_INTERNAL_FIELDS = "note", "order"
_ALL_FIELDS = (name for kind in typing.get_args(Event) for name in kind.__struct_encode_fields__)
_COLUMNS = [
    name for name in dict.fromkeys([*_FIRST_COLUMNS, *_ALL_FIELDS]) if name not in _INTERNAL_FIELDS
]
_NO_HOST = "robots"
"""The process of robots that never joined, as in a counterexample."""

TraceEvent = dict[str, Any]


def to_csv(trace: Path) -> bytes:
    """Return a row for each event. A robot's event names the host that it was on at the time."""
    lines = [csv_line(_COLUMNS)]
    with TraceReader(trace) as reader:
        for event in reader.all_events():
            fields = _fields_of(event) | {"t": event.t, "event": event.kind}
            if (robot := _robot_of(event, reader.world)) is not None:
                fields["host"] = reader.world.bodies[robot].host
            lines.append(csv_line([_cell(fields.get(name)) for name in _COLUMNS]))
    return b"".join(lines)


def to_trace_events(trace: Path) -> bytes:
    """JSON with a process for each host, and in it a track for each robot."""
    with TraceReader(trace) as reader:
        converter = _Converter(reader.world)
        lines = [
            msgspec.json.encode(converted)
            for event in reader.all_events()
            for converted in converter.convert(event)
        ]
    lines += map(msgspec.json.encode, converter.finish())
    return b'{"displayTimeUnit":"ms","traceEvents":[\n' + b",\n".join(lines) + b"\n]}\n"


def _fields_of(event: Event) -> dict[str, Any]:
    fields = msgspec.to_builtins(event)
    return {name: value for name, value in fields.items() if name not in _INTERNAL_FIELDS}


def _robot_of(event: Event, world: World) -> int | None:
    """The robot that an event is about. A refused message may name one that does not exist."""
    robot: int | None = getattr(event, "robot", None)
    return robot if robot is not None and robot < len(world.bodies) else None


def _cell(value: object) -> object:
    return json.dumps(value) if isinstance(value, list | tuple | bool) else value


def _microseconds(seconds: float) -> int:
    return round(seconds * 1e6)


class _Converter:
    """Turns events into those of the Trace Event Format, once `world` has applied them.

    A look and its answer become one slice (phase `X`). Periods may overlap, which slices on one
    track must not, so they become asynchronous slices (`b` and `e`). The rest are instants (`i`).
    """

    def __init__(self, world: World) -> None:
        self._world, self._periods = world, Periods(world)
        self._pids: dict[str, int] = {}
        self._tids: dict[tuple[str, int], int] = {}
        self._open_looks: dict[int, tuple[Looked, TraceEvent]] = {}

    def convert(self, event: Event) -> Iterator[TraceEvent]:
        self._periods.observe(event)
        robot = _robot_of(event, self._world)
        if robot is None:
            yield self._instant(event) | {"pid": 1, "tid": 0, "s": "g"}
        elif isinstance(event, Moved | Stayed | Failed):
            yield from self._answered(event)
        elif isinstance(event, Looked):
            yield from self._unanswered(robot, event.t)
            self._open_looks[robot] = event, self._track(robot)
        else:
            if isinstance(event, Joined) or not self._world.bodies[robot].look:
                yield from self._unanswered(robot, event.t)
            yield self._instant(event) | self._track(robot) | {"s": "t"}

    def finish(self) -> Iterator[TraceEvent]:
        """The looks that are still open, the periods, and the names of processes and tracks."""
        now = self._world.now
        for robot in list(self._open_looks):
            yield from self._unanswered(robot, now)
        for period in self._periods.kept.values():
            start, end = max(0, period.start), now if period.end is None else period.end
            for pid in map(self._pid, period.hosts or list(self._pids)):
                name = {"name": period.label, "cat": period.kind, "id2": {"local": period.number}}
                yield name | {"ph": "b", "pid": pid, "tid": 0, "ts": _microseconds(start)}
                yield name | {"ph": "e", "pid": pid, "tid": 0, "ts": _microseconds(end)}
        for host, pid in self._pids.items():
            yield {"ph": "M", "name": "process_name", "pid": pid, "args": {"name": host}}
        for (host, robot), tid in self._tids.items():
            track = {"ph": "M", "pid": self._pids[host], "tid": tid}
            yield track | {"name": "thread_name", "args": {"name": f"robot {robot}"}}
            yield track | {"name": "thread_sort_index", "args": {"sort_index": robot}}

    def _answered(self, answer: Moved | Stayed | Failed) -> Iterator[TraceEvent]:
        """Yield the slice from a look to its answer, and within it the holds and the computing."""
        look, track = self._open_looks.pop(answer.robot, (answer, self._track(answer.robot)))
        start = _microseconds(look.t)
        end = max(start, _microseconds(answer.t))
        yield _slice(answer.kind, "cycle", start, end, track) | {"args": _fields_of(answer)}
        if isinstance(answer, Failed) or answer.held is None:
            return
        snapshot, compute, held = map(
            _microseconds, (answer.snapshot_held, answer.compute, answer.held)
        )
        # Only the length of the computing is known. It is put midway between the two holds.
        slack = max(0, end - start - snapshot - compute - held)
        parts = (
            ("snapshot held", start, snapshot),
            ("compute", start + snapshot + slack // 2, compute),
            ("answer held", start + snapshot + slack + compute, held),
        )
        for name, begin, length in parts:
            if length and begin < end:
                yield _slice(name, "time", begin, min(begin + length, end), track)

    def _unanswered(self, robot: int, t: float) -> Iterator[TraceEvent]:
        """End the slice of a robot's open look at time `t`, if it has one."""
        if robot in self._open_looks:
            look, track = self._open_looks.pop(robot)
            start = _microseconds(look.t)
            yield _slice("unanswered look", "cycle", start, max(start, _microseconds(t)), track)

    def _instant(self, event: Event) -> TraceEvent:
        name = event.kind
        if isinstance(event, Faulted | Ended):
            name += f": {event.fault if isinstance(event, Faulted) else event.verdict}"
        timing = {"ph": "i", "ts": _microseconds(event.t)}
        return timing | {"name": name, "cat": event.kind, "args": _fields_of(event)}

    def _pid(self, host: str) -> int:
        return self._pids.setdefault(host, len(self._pids) + 1)

    def _track(self, robot: int) -> TraceEvent:
        """Return the process and thread ids of a robot's track.

        Perfetto takes a thread whose id equals its process's for the main one, so thread ids begin
        high.
        """
        host = self._world.bodies[robot].host or _NO_HOST
        first_tid = 100_000
        tid = self._tids.setdefault((host, robot), first_tid + len(self._tids))
        return {"pid": self._pid(host), "tid": tid}


def _slice(name: str, category: str, start: int, end: int, track: TraceEvent) -> TraceEvent:
    return {"ph": "X", "name": name, "cat": category, "ts": start, "dur": end - start} | track
