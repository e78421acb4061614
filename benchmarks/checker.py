"""The checker's speed and memory, beside Spin and, on request, beside an earlier commit.

    python benchmarks/checker.py [--beside COMMIT]

Times are the CPU time of the whole command with one worker: the least of three turns.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from release import TODAY, compile_source, released_command

HERE = Path(__file__).parent
CONNECTED = """from torus_swarm import Move, Starts, algorithm
decide = algorithm(goal="safe", collisions=False, starts=Starts(connected=1))(lambda _: Move.STAY)
"""
CHECKS = {
    "`min-repaired`, ring of 120": "--algorithm min-repaired --ring 120",
    "The beacon, 6 robots on 6x6": "--algorithm {root}/examples/algorithms/beacon.py"
    " --torus 6x6 --robots 6",
    "`paper`, 9 robots on 5x6": "--torus 5x6 --robots 9",
    "`paper`, 100 samples on 8x12": "--torus 8x12 --sample 100 --seed 1",
    "`paper`, 3 robots on 5x6": "--robots 3",
}
ONLY_TODAY = {
    "5 connected robots that stay, on 9x9": "--algorithm connected.py --torus 9x9 --robots 5",
    "`myopic-ring`, 6 robots, ring of 60": "--algorithm myopic-ring --ring 60 --robots 6",
}
RING_FOR_SPIN = 40


class Cost(NamedTuple):
    seconds: float
    mib: float
    """Of the largest process."""
    states: int

    def __str__(self) -> str:
        rate = self.states / self.seconds
        return f"{self.states:,} | {self.seconds:.2f} s | {rate:,.0f} | {self.mib:.0f} MiB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", metavar="COMMIT")
    parser.add_argument("--turns", type=int, default=3)
    options = parser.parse_args()
    compile_source(HERE.parent)
    print("| Check | States | CPU time | States a second | Memory |\n|---|---|---|---|---|")
    with ExitStack() as stack:
        earlier = options.beside and stack.enter_context(released_command(options.beside))
        for name, flags in (CHECKS | ONLY_TODAY).items():
            now = min(verify(TODAY, flags, HERE.parent) for _ in range(options.turns))
            print(f"| {name} | {now} |", flush=True)
            if earlier and name in CHECKS:
                root = Path(earlier[1].removeprefix("PYTHONPATH="))
                then = min(verify(earlier, flags, root) for _ in range(options.turns))
                print(f"| … at {options.beside}: {then.seconds / now.seconds:.1f}x | {then} |")
    print(f"| Spin, `min-repaired`, ring of {RING_FOR_SPIN} | {spin(RING_FOR_SPIN)} |")


def verify(command: Sequence[str], flags: str, root: Path) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "connected.py").write_text(CONNECTED)
        words = [word.format(root=root.absolute()) for word in flags.split()]
        printed, *cost = _run([*command, "verify", *words, "--workers", "1", "--json"], folder)
    return Cost(*cost, json.loads(printed)["states"])


def spin(ring: int) -> Cost:
    """The states that it stores, and the time of its search alone, without the compiler's."""
    if not (shutil.which("spin") and shutil.which("gcc")):
        raise SystemExit("The peer needs Spin and gcc. On Debian: apt-get install spin gcc")
    with tempfile.TemporaryDirectory() as folder:
        _run(["spin", f"-DN={ring}", "-a", str((HERE / "min_repaired.pml").absolute())], folder)
        _run(["gcc", "-O2", "-DNFAIR=3", "-DNOREDUCE", "-o", "pan", "pan.c"], folder)
        printed, *cost = _run(["./pan", "-a", "-f", "-m1000000"], folder)
    if "errors: 0" not in printed or "too small" in printed:
        raise SystemExit(f"Spin does not confirm the verdict:\n{printed}")
    return Cost(*cost, int(re.findall(r"(\d+) states, stored", printed)[0]))


def _run(words: list[str], folder: str) -> tuple[str, float, float]:
    with subprocess.Popen(
        words, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"This failed: {' '.join(words)}\n{printed}")
    return printed, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


if __name__ == "__main__":
    main()
