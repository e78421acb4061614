"""Today's code beside the first release, and the bundled protocol beside a user's copy of it.

Costs are CPU times, of two sides that run at once and so see the machine in the same mood.
"""

import json
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple, TypeVar

from figure import Figure
from harness import MIB, RESTLESS, swarm
from release import TODAY, released_command
from scale import THOUSAND, Size

from torus_swarm.coordinator.trace import TRACE_NAME
from torus_swarm.robot.algorithms import paper

Command = Sequence[str]
Side = TypeVar("Side")
TWO_HUNDRED = Size("20x25", 200)


class Completed(NamedTuple):
    seconds: float
    """Of CPU, with all the processes that the command started."""
    result: dict


def campaigns(seconds: int = 30) -> Iterator[Figure]:
    def runs_a_second(command: Command, *flags: str) -> float:
        limits = "--runs", 10**6, "--budget", f"{seconds}s", "--seed", 1
        began = time.monotonic()
        runs: int = _complete(command, "stress", *limits, *flags).result["runs"]
        return runs / (time.monotonic() - began)

    with released_command() as release:
        before = runs_a_second(release)
    alone, scouted = runs_a_second(TODAY, "--no-scouts"), runs_a_second(TODAY)
    detail = f"{alone:.1f}/s, release {before:.1f}/s"
    yield Figure("Runs a second, `stress --no-scouts` / release", detail, alone / before, 5, True)
    detail = f"{scouted:.1f}/s; scouts have half the cores"
    yield Figure("Runs a second, `stress` / release", detail, scouted / before)


def users_copy(size: Size = TWO_HUNDRED, robots: str = "3-8") -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(paper.__path__[0], Path(folder, "copied"))
        Path(folder, "mine.py").write_text("from copied import decide\n")
        jobs = {
            f"`run` of {size.robots} robots": ("run", *size.flags, "--seed", 1),
            f"`verify` of {robots} robots": ("verify", "--robots", robots),
        }
        for name, job in jobs.items():
            cost = partial(_seconds_with, job)
            copy, bundled = _at_once(cost, f"{folder}/mine.py:decide", "paper")
            detail = f"{copy:.1f} s, bundled {bundled:.1f} s"
            yield Figure(f"{name}, a user's copy / bundled", detail, copy / bundled, 1.2)


def _seconds_with(job: tuple[object, ...], algorithm: str) -> float:
    return _complete(TODAY, *job, "--algorithm", algorithm).seconds


def beside_release(large: Size = THOUSAND, small: Size = TWO_HUNDRED) -> Iterator[Figure]:
    def whole(*arguments: object) -> Callable[[Command], float]:
        return lambda command: _complete(command, *arguments).seconds

    costs = {
        ("An answer, 16 robots", "µs"): _microseconds_an_answer,
        (f"Start-up of {large.robots:,} robots", "s"): partial(_seconds_to_start, large),
        (f"Memory a robot, of {small.robots}", "MiB"): partial(_mib_a_robot, small),
        (f"Gathering {small.robots} robots", "s"): whole("run", *small.flags, "--seed", 1),
        ("The default run", "s"): whole("run", "--seed", 1),
        ("`verify` of 3-8 robots", "s"): whole("verify", "--robots", "3-8"),
    }
    with released_command() as release:
        for (name, unit), cost in costs.items():
            now, before = _at_once(cost, TODAY, release)
            detail = f"{now:.3g} {unit}, release {before:.3g} {unit}"
            yield Figure(f"{name} / release", detail, now / before, 1.1)


def _microseconds_an_answer(command: Command, moves: int = 32_000) -> float:
    with swarm("--robots", 16, *RESTLESS, "--delay", 0, "--timeout", 600, command=command) as run:
        run.wait_for("moves", 100)
        trace = run.folder / TRACE_NAME
        seconds, lines = run.cpu_seconds(), trace.read_bytes().count(b"\n")
        run.wait_for("moves", moves)
        return 1e6 * (run.cpu_seconds() - seconds) / (trace.read_bytes().count(b"\n") - lines)


def _seconds_to_start(size: Size, command: Command) -> float:
    with swarm(
        "--torus", size.torus, "--robots", size.robots, "--delay", "1h", command=command
    ) as run:
        run.wait_for("joined", size.robots)
        return run.cpu_seconds()


def _mib_a_robot(size: Size, command: Command) -> float:
    with swarm(*size.flags, command=command) as run:
        run.wait_for("moves", 3 * size.robots)
        run.processes("scheduler")[0].suspend()
        return mean(each.memory_full_info().pss for each in run.processes("robot")) / MIB


def _at_once(measure: Callable[[Side], float], *sides: Side) -> list[float]:
    """The median of three turns, for each side."""
    with ThreadPoolExecutor(len(sides)) as threads:
        turns = [list(threads.map(measure, sides)) for _ in range(3)]
    return list(map(median, zip(*turns, strict=True)))


def _complete(command: Command, *arguments: object) -> Completed:
    """The command must succeed."""
    with tempfile.TemporaryDirectory() as out, tempfile.TemporaryFile() as complaints:
        words = [*command, *map(str, arguments), "--json", "--out", out]
        with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=complaints) as process:
            printed = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            complaints.seek(0)
            raise SystemExit(f"{arguments[0]} failed:\n{(printed + complaints.read()).decode()}")
    return Completed(usage.ru_utime + usage.ru_stime, json.loads(printed))
