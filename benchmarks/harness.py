"""Starting the floor and real swarms, and observing them from outside."""

import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import psutil
from release import TODAY

from torus_swarm.coordinator.trace import TRACE_NAME, TraceReader

HERE = Path(__file__).parent
RESTLESS = "--algorithm", f"{HERE}/restless.py:decide"
MIB = 1 << 20


class Floor(NamedTuple):
    start_up: float
    rate: float


def floor(clients: int, seconds: float = 4, in_turn: bool = False) -> Floor:
    began = time.monotonic()
    command = [
        sys.executable,
        HERE / "floor.py",
        str(clients),
        str(seconds),
        *(["in-turn"] * in_turn),
    ]
    result = json.loads(subprocess.check_output(command))
    return Floor(result["all_up_at"] - began, result["rate"])


@dataclass
class Swarm:
    launcher: subprocess.Popen[bytes]
    folder: Path
    complaints: Path
    began: float

    def wait_for(self, counter: str, count: int) -> float:
        """Until a counter of the world reaches `count`. Returns the seconds since the launch."""
        while not (self.folder / TRACE_NAME).exists():
            self._breathe()
        with TraceReader(self.folder / TRACE_NAME) as trace:
            while getattr(trace.catch_up(), counter) < count:
                self._breathe()
        return time.monotonic() - self.began

    def moves(self) -> int:
        return (self.folder / TRACE_NAME).read_bytes().count(b'"event":"move"')

    def processes(self, role: str) -> list[psutil.Process]:
        """The coordinator, the scheduler or the robots."""
        logs = "".join(log.read_text() for log in (self.folder / "logs").iterdir())
        return [psutil.Process(int(pid)) for pid in re.findall(rf"{role}[ \d]*: pid (\d+)", logs)]

    def cpu_seconds(self) -> float:
        launcher = psutil.Process(self.launcher.pid)
        return sum(map(cpu_seconds_of, [launcher, *launcher.children(True)]))

    def result(self) -> dict:
        return json.loads(self.launcher.communicate()[0])

    def _breathe(self) -> None:
        if self.launcher.poll() is not None:
            complaints = self.complaints.read_text()
            raise SystemExit(f"The swarm ended before it could be measured.\n{complaints}")
        time.sleep(0.02)


def cpu_seconds_of(process: psutil.Process) -> float:
    """The usual count is in ticks of 10 ms, and a robot takes less than one to start."""
    threads = list(Path(f"/proc/{process.pid}/task").glob("*/schedstat"))
    if not threads:
        return sum(process.cpu_times()[:2])
    return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9


@contextmanager
def swarm(*arguments: object, command: Sequence[str] = TODAY) -> Iterator[Swarm]:
    with tempfile.TemporaryDirectory() as folder, tempfile.NamedTemporaryFile() as complaints:
        began = time.monotonic()
        with subprocess.Popen(
            [*command, "run", "--json", "--seed", "1", "--out", folder, *map(str, arguments)],
            stdout=subprocess.PIPE,
            stderr=complaints,
        ) as launcher:
            try:
                yield Swarm(launcher, Path(folder), Path(complaints.name), began)
            finally:
                launcher.terminate()
