"""Time `synthesize` on the patrols that docs/guides/synthesis.md lists.

    python benchmarks/synthesis.py [--runs N] [--timeout SECONDS]

Each time is that of the whole command, with its start and the confirmation by `verify`. The table
gives the median of the runs. The search is deterministic, so the candidates do not vary.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

PROBLEMS = Path(__file__).parents[1] / "examples" / "problems"
GRIDS = ["--grid", "3x3,4x5,5x6,7x7"]
TORI = ["--torus", "4x4,4x5,5x5,6x6,5x7"]


def cpu_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


def timed(problem: str, flags: list[str]) -> tuple[float, float, dict]:
    """Run the command on the text of a problem. Return its seconds, CPU seconds and result."""
    with TemporaryDirectory() as folder:
        Path(folder, "problem.toml").write_text(problem)
        command = [sys.executable, "-m", "torus_swarm", "synthesize", "problem.toml", "--json"]
        began, cpu_before = time.perf_counter(), cpu_of_children()
        done = subprocess.run([*command, *flags], cwd=folder, capture_output=True, text=True)
        seconds = time.perf_counter() - began
    if not done.stdout:
        sys.exit(done.stderr)
    return seconds, cpu_of_children() - cpu_before, json.loads(done.stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--timeout", default="120", help="for each run")
    arguments = parser.parse_args()
    unfinished = (PROBLEMS / "finish-a-patrol.toml").read_text()
    cases = {
        "finish-a-patrol.toml": (unfinished, GRIDS),
        "The same with no rules": (unfinished.partition("[rules]")[0], GRIDS),
        "torus-patrol.toml": ((PROBLEMS / "torus-patrol.toml").read_text(), TORI),
    }
    print("| Problem | Sizes | Verdict | Candidates | Seconds | CPU seconds |")
    print("|---|---|---|---|---|---|")
    for name, (problem, sizes) in cases.items():
        flags = [*sizes, "--timeout", arguments.timeout]
        runs = [timed(problem, flags) for _ in range(arguments.runs)]
        seconds, cpu = (statistics.median(run[column] for run in runs) for column in (0, 1))
        result = runs[-1][2]
        outcome = f"{result['verdict']} | {result['candidates']:,} | {seconds:.1f} | {cpu:.1f}"
        print(f"| {name} | {' '.join(sizes)} | {outcome} |", flush=True)


if __name__ == "__main__":
    main()
