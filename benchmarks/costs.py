"""What a message, a decision, a delay, a check and a long run cost."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from array import array
from collections.abc import Iterator
from pathlib import Path
from statistics import mean, median

from figure import Figure
from harness import HERE, MIB, RESTLESS, floor, swarm

from torus_swarm import decide
from torus_swarm.coordinator.trace import TRACE_NAME, TraceReader
from torus_swarm.files.events import Looked
from torus_swarm.model import forms


def throughput() -> Iterator[Figure]:
    """Floor and swarm take turns, so that both see the machine in the same mood."""
    floors, rates = [], []
    for _ in range(5):
        floors.append(floor(16).rate)
        with swarm("--robots", 16, *RESTLESS, "--delay", 0, "--timeout", 4) as running:
            result = running.result()
        rates.append((result["looks"] + result["moves"]) / result["seconds"])
    detail = f"{median(rates):,.0f}/s, floor {median(floors):,.0f}/s"
    yield Figure("Answers a second, 16 robots / floor", detail, median(rates) / median(floors))


def checking(robots: str = "3-7") -> Iterator[Figure]:
    """In CPU time, of the whole command and its workers."""
    with tempfile.TemporaryDirectory() as out, tempfile.TemporaryDirectory() as sums:
        flags = "--robots", robots, "--algorithm", f"{HERE}/timed.py:decide", "--out", out
        before = _cpu_of_children()
        subprocess.run(
            [sys.executable, "-m", "torus_swarm", "verify", *flags],
            env=os.environ | {"BENCHMARK_SUMS": sums},
            capture_output=True,
            check=True,
        )
        whole = _cpu_of_children() - before
        inside = sum(array("d", file.read_bytes())[0] for file in Path(sums).iterdir())
    detail = f"{inside:.1f} of {whole:.1f} s inside, for {robots} robots on 5x6"
    yield Figure("Share of `verify` outside a plain `decide`", detail, 1 - inside / whole)


def _cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def hundred() -> Iterator[Figure]:
    with swarm("--torus", "12x20", "--robots", 100) as running:
        result = running.result()
    looks, moves = result["looks"], result["moves"]
    yield Figure("Looks a move, 100 robots, `random`", f"{looks:,} / {moves:,}", looks / moves)


def decisions() -> Iterator[Figure]:
    trip = 1 / floor(16).rate
    for torus, robots in ("5x6", 8), ("40x50", 1000):
        with swarm("--torus", torus, "--robots", robots, "--adversary", "eager") as running:
            running.result()
            seconds = median(_time_decisions(running.folder / TRACE_NAME))
        detail = f"{seconds * 1e6:.0f} µs, round trip {trip * 1e6:.0f} µs"
        yield Figure(f"A decision on {torus} / round trip", detail, seconds / trip)


def _time_decisions(path: Path) -> Iterator[float]:
    caches = [each for each in vars(forms).values() if hasattr(each, "cache_clear")]
    with TraceReader(path) as trace:
        for event in trace.all_events():
            if isinstance(event, Looked):
                view = trace.world.view(event)
                for cached in caches:
                    cached.cache_clear()
                began = time.perf_counter()
                decide(view)
                yield time.perf_counter() - began


def held() -> Iterator[Figure]:
    for torus, robots in ("5x6", 16), ("40x50", 1000):
        with swarm("--torus", torus, "--robots", robots, "--delay", "1h") as running:
            running.wait_for("joined", robots)
            before, began = running.cpu_seconds(), time.monotonic()
            time.sleep(30)
            percent = 100 * (running.cpu_seconds() - before) / (time.monotonic() - began)
        yield Figure(f"% of a core, {robots:,} robots held", "all processes, 30 s", percent)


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
        yield Figure(f"Memory at 10 times the length: {role}", detail, long / short)
    short, long = map(mean, zip(*reading, strict=True))
    yield Figure("Reading 10 times the trace", f"{short:.2f} to {long:.2f} s", long / short)


def _time_reading(path: Path, moves: int) -> float:
    began = time.perf_counter()
    with TraceReader(path) as trace:
        for _ in trace.all_events():
            if trace.world.moves == moves:
                break
    return time.perf_counter() - began
