"""How many faulty mutants `stress` refutes, and how soon, beside `verify`.

    python benchmarks/mutation.py --out runs/mutation

It takes about an hour on two cores. Give the same --out again to resume.
"""

import argparse
import csv
import json
import shutil
import signal
import subprocess
import time
from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path
from statistics import median
from typing import Any

from adversaries import failed_runs, print_table
from faulty import Faulty, faulty_mutants, shuffled
from mutants import blind_to_towers, mutants_of
from release import TODAY

from torus_swarm import ALGORITHMS
from torus_swarm.model.verdict import Verdict

SECONDS = 30
PUBLISHED = [name for name, each in ALGORITHMS.items() if ".published." in each.__module__]
SOON = 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("runs/mutation"))
    parser.add_argument("--seed", type=int, default=1, help="of the mutants' order")
    parser.add_argument("--paper", type=int, default=40, help="mutants of the paper's protocol")
    parser.add_argument("--published", type=int, default=12, help="and of the ring algorithms")
    parser.add_argument("--towers", type=int, default=8, help="and with bugs that need towers")
    parser.add_argument(
        "--tuned-on",
        nargs=2,
        type=int,
        default=(0, 0),
        metavar=("SEED", "COUNT"),
        help="leave out the first mutants of the paper's protocol in another seed's order",
    )
    parser.add_argument("--only", nargs="*", choices=MEASURES, help="measures to take")
    options = parser.parse_args()
    out = options.out.absolute()
    rings = [mutant for name in _correct(PUBLISHED) for mutant in mutants_of(name)]
    kinds = {
        "The paper's protocol, as a plain `decide`": ("paper", [*mutants_of("paper")]),
        "The same, blind to some towers on wide tori": ("towers", [*blind_to_towers()]),
        "The published algorithms on rings and trees": ("published", rings),
    }
    groups = {}
    for title, (kind, mutants) in kinds.items():
        tuning_seed, tuned = options.tuned_on
        left_out = shuffled(len(mutants), tuning_seed)[:tuned] if kind == "paper" else []
        faulty = faulty_mutants(mutants, kind != "published", options.seed, out / kind, left_out)
        groups[title] = list(islice(faulty, getattr(options, kind)))
    every = [mutant for group in groups.values() for mutant in group]
    for name in MEASURES if options.only is None else options.only:
        for mutant in every:
            _take(name, MEASURES[name], mutant)
    _print(groups, every)
    print_table(list(_taken("adversaries", every).values()))


def _correct(names: list[str]) -> list[str]:
    """`min` fails as it stands, and `min-repaired` is all but the same code."""
    return [name for name in names if not name.startswith("min")]


def _take(name: str, measure: Callable[[Faulty, Path], object], mutant: Faulty) -> None:
    record = mutant.folder / f"{name}.json"
    if not record.exists():
        shutil.rmtree(mutant.folder / name, ignore_errors=True)
        record.write_text(json.dumps(measure(mutant, mutant.folder / name)))
        print(f"{name}: {record.read_text()} for {mutant.name}", flush=True)


def _stress(mutant: Faulty, folder: Path) -> float | None:
    """Seconds from the launch until a real run has failed. All settings are the defaults."""
    flags = "--algorithm", mutant.entry, "--budget", str(SECONDS), "--out", folder
    return _seconds_until([*TODAY, "stress", *flags], lambda _: bool(_first_failure(folder)))


def _verify(mutant: Faulty, folder: Path) -> float | None:
    """It goes on to more robots than it would by default, so as to use all the time."""
    robots = ("--robots", "3-12") if mutant.is_plain else ()
    command = [*TODAY, "verify", "--algorithm", mutant.entry, *robots, "--out", folder]
    return _seconds_until(command, lambda process: process.returncode == 1)


def _seconds_until(
    command: Sequence[str | Path], has_refuted: Callable[[subprocess.Popen[bytes]], bool]
) -> float | None:
    began = time.monotonic()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, **quiet) as process:
        try:
            while (seconds := time.monotonic() - began) <= SECONDS:
                has_ended = process.poll() is not None
                if has_refuted(process):
                    return round(seconds, 1)
                if has_ended:
                    break
                time.sleep(0.1)
        finally:
            process.send_signal(signal.SIGINT)
    if process.returncode == 2:
        raise SystemExit(f"This command was refused: {' '.join(map(str, command))}")
    return None


def _first_failure(campaign: Path) -> Path | None:
    results = campaign / "results.csv"
    text = results.read_text(encoding="utf-8").rpartition("\n")[0] if results.exists() else ""
    rows = csv.DictReader(text.splitlines())
    failed = (row for row in rows if Verdict(row["verdict"]).blames_algorithm)
    return next((campaign / row["folder"] for row in failed), None)


def _robots_after_shrinking(mutant: Faulty, folder: Path) -> int | None:
    if not (failure := _first_failure(mutant.folder / "stress")):
        return None
    command = [*TODAY, "shrink", failure, "--out", folder, "--json"]
    done = subprocess.run(command, capture_output=True)
    return json.loads(done.stdout)["robots"] if done.returncode == 1 else None


def _taken(name: str, mutants: list[Faulty]) -> dict[Faulty, Any]:
    records = {mutant: mutant.folder / f"{name}.json" for mutant in mutants}
    return {each: json.loads(path.read_text()) for each, path in records.items() if path.exists()}


def _print(groups: dict[str, list[Faulty]], mutants: list[Faulty]) -> None:
    print("\n| Mutants of | `stress` | `verify` |\n|---|---|---|")
    for title, group in groups.items():
        print(f"| {title} | {_cell(_taken('stress', group))} | {_cell(_taken('verify', group))} |")
    shrunk = _taken("shrink", mutants)
    if excess := [robots - mutant.robots for mutant, robots in shrunk.items() if robots]:
        print(
            f"\n`shrink` confirmed {len(excess)} of {len(shrunk)}. Robots over the fewest that"
            f" `verify` found: median {median(excess):g}, from {min(excess)} to {max(excess)}."
        )


def _cell(taken: dict[Faulty, float | None]) -> str:
    times = [seconds for seconds in taken.values() if seconds is not None]
    soon = sum(seconds <= SOON for seconds in times)
    how_soon = f", {soon} within {SOON} s, median {median(times):.1f} s" if times else ""
    return f"{len(times)} of {len(taken)}{how_soon}" if taken else "not run"


MEASURES: dict[str, Callable[[Faulty, Path], object]] = {
    "stress": _stress,
    "shrink": _robots_after_shrinking,
    "verify": _verify,
    "adversaries": failed_runs,
}

if __name__ == "__main__":
    main()
