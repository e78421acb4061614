"""Time `synthesize` on the patrols that docs/synthesis.md lists.

    python benchmarks/synthesis.py [--runs N] [--timeout SECONDS]

Each time is that of the whole command, with its start and the confirmation by `verify`. The table
gives the median of the runs. The search is deterministic, so the candidates do not vary.
"""

import argparse
import json
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

PROBLEMS = Path(__file__).parents[1] / "examples" / "problems"
GRIDS = ["--grid", "3x3,4x5,5x6,7x7"]
TORI = ["--torus", "4x4,4x5,5x5,6x6,5x7"]


def timed(problem: str, flags: list[str]) -> tuple[float, dict]:
    """Return the seconds that one command takes on the text of a problem, and its result."""
    with TemporaryDirectory() as folder:
        Path(folder, "problem.toml").write_text(problem)
        command = [sys.executable, "-m", "torus_swarm", "synthesize", "problem.toml", "--json"]
        began = time.perf_counter()
        done = subprocess.run([*command, *flags], cwd=folder, capture_output=True, text=True)
        seconds = time.perf_counter() - began
    if not done.stdout:
        sys.exit(done.stderr)
    return seconds, json.loads(done.stdout)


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
    print("| Problem | Sizes | Verdict | Candidates | Seconds |\n|---|---|---|---|---|")
    for name, (problem, sizes) in cases.items():
        flags = [*sizes, "--timeout", arguments.timeout]
        runs = [timed(problem, flags) for _ in range(arguments.runs)]
        seconds, result = statistics.median(each for each, _ in runs), runs[-1][1]
        outcome = f"{result['verdict']} | {result['candidates']:,} | {seconds:.1f}"
        print(f"| {name} | {' '.join(sizes)} | {outcome} |", flush=True)


if __name__ == "__main__":
    main()
