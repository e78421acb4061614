"""What the bundled gathering algorithms survive on 5x6: the table of docs/results/checked.md.

    python benchmarks/survival.py [--out FOLDER] [--robots N ...] [--workers N]

Each check keeps a checkpoint in the folder, so the same command goes on after an interruption.
"""

import argparse
import sys
import tempfile
from collections import defaultdict
from itertools import product
from pathlib import Path

import torus_swarm
from torus_swarm import VerifyResult
from torus_swarm.files.events import Ended, Event, Faulted, Looked, Moved

ALGORITHMS = "paper", "universal"
FAULTS = "crash", "crash:meet=all", "displace", "misread", "byzantine"
MOST_STATES = 500_000
"""A search that ends here has still shown a failing schedule for each start that it counts."""


def share(result: VerifyResult) -> str:
    """Rounded down, so that 100% means every start."""
    if result.verdict == "incomplete":
        return "incomplete"
    gathering = result.starts - result.failing
    if gathering and result.warning:
        return f"at most {gathering:,} of {result.starts:,}"
    return f"{1000 * gathering // result.starts / 10:g}% of {result.starts:,}"


def worded(event: Event) -> str | None:
    match event:
        case Faulted(fault, robot, to=to) if fault != "misread":
            return f"{fault} of robot {robot}" + (f" to {to}" if to else "")
        case Looked(robot, misread=tuple(node)):
            return f"robot {robot} misreads {node}"
        case Moved(robot, to=to):
            return f"robot {robot} goes to {to}"
        case Ended(verdict):
            return verdict
    return None


def confirmed_example(results: list[VerifyResult]) -> str:
    """The counterexample with the fewest robots, once real processes have repeated it."""
    failed = next((result for result in results if result.counterexample), None)
    if failed is None:
        return "none"
    with tempfile.TemporaryDirectory() as folder:
        run = torus_swarm.replay(failed, out=folder)
    if run.verdict != failed.failure:
        sys.exit(f"{failed.counterexample} is {failed.failure}, but its replay is {run.verdict}.")
    steps = filter(None, map(worded, torus_swarm.read_trace(failed).events))
    return f"From {' '.join(map(str, run.start))}: {', '.join(steps)}"


def check(name: str, fault: str, robots: int, arguments: argparse.Namespace) -> VerifyResult:
    result = torus_swarm.verify(
        algorithm=name,
        torus="5x6",
        robots=robots,
        tolerate=fault,
        keep_going=True,
        max_states=MOST_STATES,
        workers=arguments.workers,
        out=arguments.out / f"{name}-{fault.replace(':', '-')}-{robots}",
    )
    cost = f"{result.states:,} states, {result.seconds:.1f} s"
    print(f"{name}, {fault}, {robots} robots: {share(result)}; {cost}", file=sys.stderr)
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("runs/survival"))
    parser.add_argument("--robots", type=int, nargs="+", default=[3, 4, 5, 6])
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    counts = sorted(arguments.robots)
    results, cells = defaultdict(list), defaultdict(list)
    for robots, name, fault in product(counts, ALGORITHMS, FAULTS):
        if fault == "byzantine" and robots > counts[0]:
            # It may stay for ever, so a start that fails with a crash fails with it too.
            crash = results[name, "crash"][-1]
            if crash.failing == crash.starts:
                cells[name, fault].append("0%, as `crash`")
                continue
        results[name, fault].append(result := check(name, fault, robots, arguments))
        cells[name, fault].append(share(result))
    columns = ["Algorithm", "Fault", *(f"{robots} robots" for robots in counts), "Smallest failure"]
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    for (name, fault), shares in cells.items():
        row = [f"`{name}`", f"`{fault}`", *shares, confirmed_example(results[name, fault])]
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
