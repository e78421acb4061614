"""Today's code beside the first release, and the bundled protocol beside a user's copy of it.

The two sides take turns, so that both see the machine in the same mood.
"""

import json
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import mean, median

from figure import Figure
from harness import MIB, RESTLESS, swarm
from release import TODAY, released_command
from scale import THOUSAND, Size

from torus_swarm.robot.algorithms import paper

Command = Sequence[str]
TWO_HUNDRED = Size("20x25", 200)


def campaigns(seconds: int = 30) -> Iterator[Figure]:
    def runs_a_second(command: Command, *flags: str) -> float:
        limits = "--runs", 10**6, "--budget", f"{seconds}s", "--seed", 1
        taken, result = _timed(command, "stress", *limits, *flags)
        return result["runs"] / taken

    with released_command() as release:
        before = runs_a_second(release)
    alone, scouted = runs_a_second(TODAY, "--no-scouts"), runs_a_second(TODAY)
    detail = f"{alone:.1f}/s, release {before:.1f}/s"
    yield Figure("Runs a second, `stress --no-scouts` / release", detail, alone / before, 5, True)
    detail = f"{scouted:.1f}/s; scouts have half the time"
    yield Figure("Runs a second, `stress` / release", detail, scouted / before)


def users_copy(size: Size = TWO_HUNDRED, robots: str = "3-8") -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(paper.__path__[0], Path(folder, "copied"))
        Path(folder, "mine.py").write_text("from copied import decide\n")
        sides = f"{folder}/mine.py:decide", "paper"
        jobs = {
            f"`run` of {size.robots} robots": ("run", *size.flags, "--seed", 1),
            f"`verify` of {robots} robots": ("verify", "--robots", robots),
        }
        for name, job in jobs.items():
            ((copy, bundled),) = _in_turns(
                lambda side, job=job: [_timed(TODAY, *job, "--algorithm", side)[0]], sides
            )
            detail = f"{copy:.1f} s, bundled {bundled:.1f} s"
            yield Figure(f"{name}, a user's copy / bundled", detail, copy / bundled, 1.2)


def beside_release(large: Size = THOUSAND, small: Size = TWO_HUNDRED) -> Iterator[Figure]:
    def costs(command: Command) -> list[float]:
        flags = "--robots", 16, *RESTLESS, "--delay", 0, "--timeout", 3
        with swarm(*flags, command=command) as running:
            result = running.result()
        with swarm(*large.flags, command=command) as running:
            start_up = running.wait_for("joined", large.robots)
            running.wait_for("moves", large.robots)
            memory = mean(each.memory_full_info().pss for each in running.processes("robot"))
        return [
            1e6 * result["seconds"] / (result["looks"] + result["moves"]),
            start_up,
            memory / MIB,
            _timed(command, "run", *small.flags, "--seed", 1)[0],
            _timed(command, "run", "--seed", 1)[0],
            _timed(command, "verify", "--robots", "3-7")[0],
        ]

    units = {
        "An answer, 16 robots": "µs",
        f"Start-up of {large.robots:,} robots": "s",
        "Memory a robot": "MiB",
        f"Gathering {small.robots} robots": "s",
        "The default run": "s",
        "`verify` of 3-7 robots": "s",
    }
    with released_command() as release:
        pairs = _in_turns(costs, (TODAY, release))
    for (name, unit), (now, before) in zip(units.items(), pairs, strict=True):
        detail = f"{now:.3g} {unit}, release {before:.3g} {unit}"
        yield Figure(f"{name} / release", detail, now / before, 1.1)


def _in_turns(measure: Callable[..., list[float]], sides: Sequence[object]) -> list[list[float]]:
    """For each figure that `measure` gives, each side's median of three turns."""
    turns = [[measure(side) for side in sides] for _ in range(3)]
    return [
        [median(turn[side][figure] for turn in turns) for side in range(len(sides))]
        for figure in range(len(turns[0][0]))
    ]


def _timed(command: Command, *arguments: object) -> tuple[float, dict]:
    """The seconds of the whole command, which must succeed, and its result."""
    with tempfile.TemporaryDirectory() as out:
        began = time.monotonic()
        words = [*command, *map(str, arguments), "--json", "--out", out]
        done = subprocess.run(words, capture_output=True, text=True)
        taken = time.monotonic() - began
    if done.returncode:
        raise SystemExit(
            f"{arguments[0]} ended with {done.returncode}:\n{done.stdout}{done.stderr}"
        )
    return taken, json.loads(done.stdout)
