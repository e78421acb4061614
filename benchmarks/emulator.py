"""How exactly the scheduler holds messages, how soon it obeys, and what its records cost."""

import time
from collections.abc import Iterator, Sequence
from statistics import mean, median, quantiles

from figure import Figure
from harness import MIB, RESTLESS, swarm
from release import TODAY, released_command
from scale import THOUSAND, Size

from torus_swarm import read_trace
from torus_swarm.deploy.control import Control

LAST_RELEASE = "e95b6ba"


def holds(delays_ms: Sequence[float] = (0.2, 1, 5, 50), seconds: float = 5) -> Iterator[Figure]:
    """By how much the recorded hold exceeds a constant delay, for 16 robots that always move."""
    for asked in delays_ms:
        flags = "--robots", 16, *RESTLESS, "--delay", f"{asked}ms", "--timeout", seconds
        with swarm(*flags) as running:
            running.result()
            events = read_trace(running.folder).events
        excess = [1000 * e.held - asked for e in events if e.kind in ("look", "move")]
        detail = f"99th percentile {quantiles(excess, n=100)[98]:.2f} ms, of {len(excess):,} holds"
        yield Figure(f"Hold beyond a delay of {asked} ms, median ms", detail, median(excess))


def orders(sizes: Sequence[Size] = (Size("5x6", 16), THOUSAND)) -> Iterator[Figure]:
    """The time from giving an order until it is in the trace, while the swarm is busy."""
    for size in sizes:
        with swarm(*size.flags, "--duration", "1h") as running:
            running.wait_for("moves", size.robots)
            control, times = Control(running.folder), []
            for _ in range(50):
                began = time.perf_counter()
                control.delay("0")
                times.append(1000 * (time.perf_counter() - began))
                time.sleep(0.037)  # Out of step with the scheduler's polls.
        detail = f"slowest {max(times):.0f} ms, of {len(times)}"
        yield Figure(f"An order to {size.robots:,} robots, median ms", detail, median(times))


def beside_the_release(size: Size = THOUSAND, turns: int = 3) -> Iterator[Figure]:
    """Today's code and the last release take turns on the same swarm."""
    with released_command(LAST_RELEASE) as released:
        pairs = [(_cost(size, TODAY), _cost(size, released)) for _ in range(turns)]
    for index, name, unit in (0, "Moves a CPU second", "/s"), (1, "Memory a robot", " MiB"):
        today, earlier = (median(pair[side][index] for pair in pairs) for side in (0, 1))
        detail = f"{today:,.2f}{unit}, against {earlier:,.2f}{unit}"
        yield Figure(f"{name}, {size.robots:,} robots / {LAST_RELEASE}", detail, today / earlier)


def _cost(size: Size, command: Sequence[str]) -> tuple[float, float]:
    """The moves a CPU second of all processes in mid-run, and a robot's MiB (PSS) after that."""
    with swarm(*size.flags, command=command) as running:
        first, last = size.robots, 11 * size.robots
        running.wait_for("moves", first)
        before = running.cpu_seconds(), running.moves()
        running.wait_for("moves", last)
        after = running.cpu_seconds(), running.moves()
        memory = mean(robot.memory_full_info().pss for robot in running.processes("robot"))
    return (after[1] - before[1]) / (after[0] - before[0]), memory / MIB
