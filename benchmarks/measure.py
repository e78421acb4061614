"""`make bench`: each figure beside its floor from the same run. Arguments pick measures."""

import platform
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

import psutil
from harness import MIB, RESTLESS, floor, swarm

from torus_swarm import decide, rings
from torus_swarm.coordinator.trace import TRACE_NAME, TraceReader
from torus_swarm.files.events import Looked, Moved

THOUSAND = "--torus", "40x50", "--robots", 1000, "--adversary", "eager"


class Figure(NamedTuple):
    measure: str
    detail: str
    value: float
    target: float
    at_least: bool = False

    def row(self) -> str:
        is_met = self.value >= self.target if self.at_least else self.value <= self.target
        target = f"{'≥' if self.at_least else '≤'} {self.target:g}"
        verdict = "met" if is_met else "**missed**"
        return f"| {self.measure} | {self.value:.2f} | {target} | {verdict} | {self.detail} |"


def throughput() -> Iterator[Figure]:
    """Floor and swarm take turns, so that both see the machine in the same mood."""
    floors, rates = [], []
    for _ in range(3):
        floors.append(floor(16).rate)
        with swarm("--robots", 16, *RESTLESS, "--delay", 0, "--timeout", 4) as running:
            result = running.result()
        rates.append((result["looks"] + result["moves"]) / result["seconds"])
    detail = f"{median(rates):,.0f}/s, floor {median(floors):,.0f}/s"
    yield Figure(
        "Answers a second, 16 robots / floor", detail, median(rates) / median(floors), 0.8, True
    )


def start_up() -> Iterator[Figure]:
    """From the command's launch until the last robot, or client, has been heard."""
    floors, times = [], []
    for _ in range(5):
        floors.append(floor(1000, seconds=0.1).start_up)
        with swarm(*THOUSAND) as running:
            times.append(running.wait_for("joined", 1000))
    detail = f"{median(times):.1f} s, floor {median(floors):.1f} s"
    yield Figure("Start-up of 1,000 robots / floor", detail, median(times) / median(floors), 2)


def thousand() -> Iterator[Figure]:
    bare = floor(1000)
    with swarm(*THOUSAND) as running:
        result = running.result()
        total = time.monotonic() - running.began
    assert result["verdict"] == "gathered", result["reason"]
    looks, moves = result["looks"], result["moves"]
    least = bare.start_up + 2 * moves / bare.rate
    yield Figure("Looks a move, 1,000 robots, `eager`", f"{looks:,} / {moves:,}", looks / moves, 10)
    detail = f"{total:.1f} s, floor {least:.1f} s at {bare.rate:,.0f}/s"
    yield Figure("Gathering 1,000 robots / floor", detail, total / least, 5)


def memory() -> Iterator[Figure]:
    with swarm(*THOUSAND) as running:
        running.wait_for("moves", 10_000)
        sizes = [robot.memory_full_info().pss / MIB for robot in running.processes("robot")]
    yield Figure("MiB (PSS) a robot, of 1,000", f"largest {max(sizes):.1f}", mean(sizes), 4)


def hundred() -> Iterator[Figure]:
    with swarm("--torus", "12x20", "--robots", 100) as running:
        result = running.result()
    looks, moves = result["looks"], result["moves"]
    yield Figure("Looks a move, 100 robots, `random`", f"{looks:,} / {moves:,}", looks / moves, 20)


def decisions() -> Iterator[Figure]:
    trip = 1 / floor(16).rate
    for torus, robots, target in ("5x6", 8, 1), ("40x50", 1000, 5):
        with swarm("--torus", torus, "--robots", robots, "--adversary", "eager") as running:
            running.result()
            seconds = median(_time_decisions(running.folder / TRACE_NAME))
        detail = f"{seconds * 1e6:.0f} µs, round trip {trip * 1e6:.0f} µs"
        yield Figure(f"A decision on {torus} / round trip", detail, seconds / trip, target)


def _time_decisions(path: Path) -> Iterator[float]:
    with TraceReader(path) as trace:
        for event in trace.all_events():
            if isinstance(event, Looked):
                view = trace.world.view(event)
                for cached in rings.columns, rings.turn, rings.least_turns:
                    cached.cache_clear()
                began = time.perf_counter()
                decide(view)
                yield time.perf_counter() - began


def delay() -> Iterator[Figure]:
    """A move's way from its look, held or not. Holding the look instead keeps the same pace."""
    asked = 7.3
    trip = median(_from_look_to_move(f"look={asked}ms"))
    errors = [abs(gap - trip - asked) for gap in _from_look_to_move(f"move={asked}ms")]
    detail = f"{len(errors):,} holds of {asked} ms, on top of a trip of {trip:.2f} ms"
    yield Figure("Error of an injected delay, ms", detail, median(errors), 1)


def _from_look_to_move(delay: str) -> Iterator[float]:
    looked = {}
    with swarm("--robots", 4, *RESTLESS, "--delay", delay, "--timeout", 4) as running:
        running.result()
        with TraceReader(running.folder / TRACE_NAME) as trace:
            for event in trace.all_events():
                if isinstance(event, Looked):
                    looked[event.robot] = event.t
                elif isinstance(event, Moved):
                    yield 1000 * (event.t - looked[event.robot])


def held() -> Iterator[Figure]:
    for torus, robots in ("5x6", 16), ("40x50", 1000):
        with swarm("--torus", torus, "--robots", robots, "--delay", "1h") as running:
            running.wait_for("joined", robots)
            before, began = running.cpu_seconds(), time.monotonic()
            time.sleep(30)
            percent = 100 * (running.cpu_seconds() - before) / (time.monotonic() - began)
        yield Figure(f"% of a core, {robots:,} robots held", "all processes, 30 s", percent, 5)


def length() -> Iterator[Figure]:
    roles, sizes, reading = ("coordinator", "scheduler", "robot"), [], []
    with swarm("--robots", 16, *RESTLESS, "--delay", 0, "--timeout", 600) as running:
        for moves in 15_000, 150_000:
            running.wait_for("moves", moves)
            sizes.append([mean(p.memory_info().rss for p in running.processes(r)) for r in roles])
        running.launcher.terminate()
        running.launcher.wait()
        path = running.folder / TRACE_NAME
        for _ in range(5):
            short = mean(_time_reading(path, 15_000) for _ in range(10))
            reading.append((short, _time_reading(path, 150_000)))
    for role, short, long in zip(roles, *sizes, strict=True):
        detail = f"{short / MIB:.1f} to {long / MIB:.1f} MiB (RSS)"
        yield Figure(f"Memory at 10 times the length: {role}", detail, long / short, 1.1)
    short, long = map(mean, zip(*reading, strict=True))
    yield Figure("Reading 10 times the trace", f"{short:.2f} to {long:.2f} s", long / short, 12)


def _time_reading(path: Path, moves: int) -> float:
    began = time.perf_counter()
    with TraceReader(path) as trace:
        for _ in trace.all_events():
            if trace.world.moves == moves:
                break
    return time.perf_counter() - began


MEASURES = throughput, start_up, thousand, memory, hundred, decisions, delay, held, length

if __name__ == "__main__":
    gib, python = psutil.virtual_memory().total >> 30, platform.python_version()
    print(f"{platform.machine()}, {psutil.cpu_count()} cores, {gib} GiB, Python {python}\n")
    print("| Measure | Measured | Target | | From |\n|---|---|---|---|---|")
    for measure in MEASURES:
        if measure.__name__ in (sys.argv[1:] or [measure.__name__]):
            psutil.cpu_times_percent()
            figures = list(measure())
            # A virtual machine is not idle while its host gives the cores to others.
            stolen = getattr(psutil.cpu_times_percent(), "steal", 0)
            for figure in figures:
                if stolen >= 1:
                    figure = figure._replace(detail=f"{figure.detail}; {stolen:.0f}% stolen")
                print(figure.row(), flush=True)
