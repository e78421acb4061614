"""Whole commands: campaigns, and the bundled protocol beside a user's copy of it.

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
from statistics import median
from typing import NamedTuple, TypeVar

from figure import Figure
from release import TODAY
from scale import Size

from torus_swarm.robot.algorithms import paper

Command = Sequence[str]
Side = TypeVar("Side")
TWO_HUNDRED = Size("20x25", 200)


class Completed(NamedTuple):
    seconds: float
    """Of CPU, with all the processes that the command started."""
    result: dict


def campaigns(seconds: int = 30) -> Iterator[Figure]:
    limits = "--runs", 10**6, "--budget", f"{seconds}s", "--seed", 1
    for scouts in "--no-scouts", "--scouts":
        began = time.monotonic()
        runs = _complete(TODAY, "stress", *limits, scouts).result["runs"]
        taken = time.monotonic() - began
        yield Figure(f"Runs a second, `stress {scouts}`", f"{runs} in {taken:.0f} s", runs / taken)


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
            yield Figure(f"{name}, a user's copy / bundled", detail, copy / bundled)


def _seconds_with(job: tuple[object, ...], algorithm: str) -> float:
    return _complete(TODAY, *job, "--algorithm", algorithm).seconds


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
