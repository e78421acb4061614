"""Settle the classes of four robots that `universal` leaves open.

    python benchmarks/open_classes.py [TORUS ...] [--timeout SECONDS] [--out FOLDER]

One table is sought for all classes of a torus, since they share most of their way. Each problem
gets a folder with its answer, so running the script again resumes it.
"""

import argparse
import hashlib
import json
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import torus_swarm
from torus_swarm.model.start import form_of

OPEN = Path(__file__).parents[1] / "docs" / "results" / "universal-open.txt"


def answer(torus: str, pictures: list[str], out: Path, timeout: float) -> tuple[str, list[str]]:
    text = f'torus = "{torus}"\n\n[starts]\npictures = {json.dumps(pictures, indent=4)}\n'
    folder = out / f"{torus}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"
    if not (stored := folder / f"answer-{timeout:g}s.json").exists():
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "problem.toml").write_text(text)
        result = torus_swarm.synthesize(folder / "problem.toml", timeout=timeout, out=folder)
        stored.write_text(json.dumps([result.verdict, [s["picture"] for s in result.unservable]]))
    return tuple(json.loads(stored.read_text()))


def start_of(picture: str) -> torus_swarm.Start:
    rows = picture.split("/")
    nodes = [(r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell == "#"]
    return torus_swarm.Start(torus_swarm.Torus(len(rows), len(rows[0])), tuple(nodes))


def class_of(picture: str) -> object:
    return form_of(start_of(picture))


def is_a_rectangle(picture: str) -> bool:
    """The solver refutes small ones at once, but takes long over what an argument settles."""
    return torus_swarm.inspect(start_of(picture), algorithm="universal").gatherable == "no"


def settle(torus: str, pictures: list[str], out: Path, timeout: float) -> Iterator[tuple[str, str]]:
    """Each picture with its verdict."""
    verdict, unservable = answer(torus, pictures, out, timeout)
    if verdict == "found" or len(pictures) == 1:
        yield from ((picture, verdict) for picture in pictures)
        return
    parts = [pictures[::2], pictures[1::2]]
    if len(unservable) == 1:
        culprit = [each for each in pictures if class_of(each) == class_of(unservable[0])]
        parts = [culprit, [each for each in pictures if each not in culprit]]
    for part in parts:
        yield from settle(torus, part, out, timeout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tori", nargs="*")
    parser.add_argument("--timeout", type=float, default=300, help="for each problem")
    parser.add_argument("--starts", type=Path, default=OPEN, help="one picture on each line")
    parser.add_argument("--out", type=Path, default=Path("runs/open-classes"))
    arguments, pictures = parser.parse_args(), defaultdict(dict)
    for line in arguments.starts.read_text().split():
        if line.count("#") == 4:
            pictures[f"{line.count('/') + 1}x{line.index('/')}"][class_of(line)] = line
    for torus in arguments.tori or sorted(pictures):
        verdicts, began, classes = Counter(), time.monotonic(), list(pictures[torus].values())
        argued = [(each, "rectangle") for each in classes if is_a_rectangle(each)]
        others = [each for each in classes if each not in dict(argued)]
        solved = settle(torus, others, arguments.out, arguments.timeout) if others else ()
        for picture, verdict in chain(argued, solved):
            print(picture, verdict, flush=True)
            verdicts[verdict] += 1
        print(f"{torus}: {dict(verdicts)} in {time.monotonic() - began:.0f} s", flush=True)


if __name__ == "__main__":
    main()
