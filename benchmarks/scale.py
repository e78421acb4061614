"""Large swarms of the paper's protocol under `eager`."""

import sys
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

from figure import Figure
from harness import HERE, MIB, Swarm, floor, swarm
from release import TODAY

from torus_swarm import read_trace
from torus_swarm.checker.audit import audit


class Size(NamedTuple):
    torus: str
    robots: int

    @property
    def flags(self) -> tuple[object, ...]:
        return "--torus", self.torus, "--robots", self.robots, "--adversary", "eager"


THOUSAND = Size("40x50", 1000)
TWO_THOUSAND = Size("60x70", 2000)
FIVE_THOUSAND = Size("100x110", 5000)


class Gathered(NamedTuple):
    start_up: float
    """From the command's launch until the last robot has been heard."""
    whole: float
    seconds: float
    """From the first look to the verdict."""
    looks: int
    moves: int

    @property
    def ms_a_move(self) -> float:
        return 1000 * self.seconds / self.moves


def start_up(size: Size = THOUSAND) -> Iterator[Figure]:
    floors, times = [], []
    for _ in range(5):
        floors.append(floor(size.robots, seconds=0.1).start_up)
        with swarm(*size.flags) as running:
            times.append(running.wait_for("joined", size.robots))
    yield _start_up_figure(size, median(times), median(floors))


def gathering(size: Size = THOUSAND) -> Iterator[Figure]:
    run, robots = _gather(size), f"{size.robots:,} robots"
    least, rate = _floor_of_a_gathering(size, run.moves)
    detail = f"{run.looks:,} / {run.moves:,}"
    yield Figure(f"Looks a move, {robots}, `eager`", detail, run.looks / run.moves)
    detail = f"{run.whole:.1f} s, floor {least:.1f} s"
    yield Figure(f"Gathering {robots} / floor", detail, run.whole / least)
    detail = f"{run.moves / run.seconds:,.0f}/s, floor {rate:,.0f}/s"
    yield Figure(f"Moves a second, {robots} / floor", detail, run.moves / run.seconds / rate)


def memory(size: Size = THOUSAND) -> Iterator[Figure]:
    with swarm(*size.flags) as running:
        running.wait_for("moves", 10 * size.robots)
        sizes = [robot.memory_full_info().pss / MIB for robot in running.processes("robot")]
    detail = f"largest {max(sizes):.1f}"
    yield Figure(f"MiB (PSS) a robot, of {size.robots:,}", detail, mean(sizes))


def two_at_once(size: Size = THOUSAND) -> Iterator[Figure]:
    alone, together = [], []
    for _ in range(3):
        alone.append(_gather(size).whole)
        with swarm(*size.flags) as first, swarm(*size.flags) as second:
            together.append(max(_await_end(each, size).whole for each in (first, second)))
    detail = f"{median(together):.1f} s, alone {median(alone):.1f} s"
    yield Figure("Two `eager` runs at once / one", detail, median(together) / median(alone))


def five_thousand(size: Size = FIVE_THOUSAND, beside: Size = THOUSAND) -> Iterator[Figure]:
    """One run gives all the figures. It needs 16 GiB free, for the agent to accept it."""
    bare, small = floor(size.robots, seconds=0.1), _gather(beside)
    with swarm(*size.flags) as running:
        large = _await_end(running, size)
        _audit(running)
    yield _start_up_figure(size, large.start_up, bare.start_up)
    yield Figure(
        f"A move, {size.robots:,} robots / {beside.robots:,}",
        f"{large.ms_a_move:.2f} ms, against {small.ms_a_move:.2f} ms",
        large.ms_a_move / small.ms_a_move,
    )
    ending = large.whole - large.start_up - large.seconds
    detail = f"{large.moves:,} moves, audited; {ending:.1f} s of it after the verdict"
    yield Figure(f"Seconds to gather {size.robots:,} robots", detail, large.whole)


def four_hosts(size: Size = TWO_THOUSAND) -> Iterator[Figure]:
    """Network namespaces, each with an sshd, from the tests' lab. It needs root."""
    sys.path.append(str(HERE.parent / "tests"))
    from support.lab import ADDRESSES, PORTS, open_lab

    with open_lab(hosts=list(PORTS)) as lab:
        links = (
            *("--hosts", ",".join(f"{host}:{port}" for host, port in PORTS.items())),
            *("--ssh-config", lab.folder / "ssh_config", "--listen", ADDRESSES["home"]),
        )
        with swarm(*size.flags, *links, command=[*lab.inside("home"), *TODAY]) as running:
            run = _await_end(running, size)
            _audit(running)
            shares = _robots_of_each_host(running.folder)
    least, _ = _floor_of_a_gathering(size, run.moves)
    yield Figure(
        f"Gathering {size.robots:,} robots on {len(shares)} SSH hosts / local floor",
        f"{run.whole:.0f} s, floor {least:.0f} s; {run.moves:,} moves, audited;"
        f" start-up {run.start_up:.1f} s; at most {max(shares)} robots a host",
        run.whole / least,
    )


def _floor_of_a_gathering(size: Size, moves: int) -> tuple[float, float]:
    """The seconds, and the round trips a second. A move and the next look share one trip."""
    rate = floor(size.robots, in_turn=True).rate
    return floor(size.robots, seconds=0.1).start_up + moves / rate, rate


def _gather(size: Size) -> Gathered:
    with swarm(*size.flags) as running:
        return _await_end(running, size)


def _await_end(running: Swarm, size: Size) -> Gathered:
    all_joined = running.wait_for("joined", size.robots)
    result = running.result()
    whole = time.monotonic() - running.began
    if result["verdict"] != "gathered":
        raise SystemExit(f"{result['verdict']}: {result['reason']}")
    return Gathered(all_joined, whole, result["seconds"], result["looks"], result["moves"])


def _audit(running: Swarm) -> None:
    if problem := audit(running.folder):
        raise SystemExit(f"The audit failed: {problem}")


def _robots_of_each_host(folder: Path) -> list[int]:
    joins = (event for event in read_trace(folder).events if event.kind == "join")
    return list(Counter(join.host for join in joins).values())


def _start_up_figure(size: Size, seconds: float, bare: float) -> Figure:
    detail = f"{seconds:.1f} s, floor {bare:.1f} s"
    return Figure(f"Start-up of {size.robots:,} robots / floor", detail, seconds / bare)
