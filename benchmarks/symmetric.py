"""The share of symmetric starts that `universal` gathers, drawn evenly by kind of symmetry.

    python benchmarks/symmetric.py [--seed N] [--draws N] [--torus SIZE ...]

Each start is checked under every ASYNC schedule. The open ones are listed on stderr.
"""

import argparse
import random
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator

from torus_swarm import Start, Torus
from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.core.runner import Here
from torus_swarm.checker.counterexamples.refutation import origins_of
from torus_swarm.checker.gatherable import why_impossible
from torus_swarm.checker.search.search import Search
from torus_swarm.model.algorithm import Declaration
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.start import class_of, symmetries_of
from torus_swarm.model.symmetry import FLIP_COLS, FLIP_ROWS, TRANSPOSE, Symmetry, own_frames
from torus_swarm.usercode.source import find_algorithm

TORI = "5x5", "5x6", "5x7", "6x6", "6x8", "7x7", "8x8"
ROBOTS = range(3, 13)
HALF_TURN = FLIP_ROWS + FLIP_COLS
KINDS = {
    "Mirror along a row": {FLIP_ROWS},
    "Mirror along a column": {FLIP_COLS},
    "Half-turn": {HALF_TURN},
    "Both mirrors": {FLIP_ROWS, FLIP_COLS, HALF_TURN},
    "Diagonal mirror": {TRANSPOSE},
    "Both diagonal mirrors": {TRANSPOSE, TRANSPOSE + HALF_TURN, HALF_TURN},
    "Quarter-turn": {TRANSPOSE + FLIP_ROWS, TRANSPOSE + FLIP_COLS, HALF_TURN},
    "All eight": set(range(1, 8)),
}
"""The frames of each, besides the identity."""
COLUMNS = "Gathered", "Open", "Impossible: one rectangle", "Impossible: several"
MOST_STATES = 10**6


def draw(torus: Torus, frames: set[int], rng: random.Random) -> Start:
    """Whole orbits about the node (0, 0), with these symmetries and no others."""
    maps = [Symmetry(*torus.sides, 0, 0, frame) for frame in {0, *frames}]
    orbits = sorted({tuple(sorted({each(node) for each in maps})) for node in torus.nodes()})
    while True:
        robots, nodes = rng.choice(ROBOTS), []
        for orbit in rng.sample(orbits, len(orbits)):
            if len(nodes) + len(orbit) <= robots:
                nodes += orbit
        if len(nodes) == robots:
            start = Start(torus, tuple(sorted(nodes)))
            if class_of(start) == "symmetric" and len(symmetries_of(start)) == len(maps):
                return start


def draws(torus: Torus, count: int, rng: random.Random) -> Iterator[tuple[str, Start]]:
    for kind, frames in KINDS.items():
        if frames <= set(own_frames(torus)):
            yield from ((kind, draw(torus, frames, rng)) for _ in range(count))


def column_of(start: Start, dynamics: Dynamics) -> str:
    outcome = Search(dynamics, origins_of(dynamics, [start])).run(MOST_STATES)
    if outcome.limit:
        sys.exit(f"{start.in_one_line()} was not decided: {outcome.limit}")
    if not why_impossible(start):
        return COLUMNS[bool(outcome.counterexample)]
    if not outcome.counterexample:
        sys.exit(f"{start.in_one_line()} gathers, and is said to be impossible.")
    return COLUMNS[2 if len(start.robots) == 4 else 3]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--draws", type=int, default=25, help="for each torus and kind")
    parser.add_argument("--torus", nargs="+", default=TORI, help="with the long side last")
    arguments = parser.parse_args()
    rng, source = random.Random(arguments.seed), find_algorithm("universal")
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for torus in map(parse_space, arguments.torus):
        dynamics = Dynamics(Problem(source, Declaration(), torus, Synchrony.ASYNC), Here())
        for kind, start in draws(torus, arguments.draws, rng):
            counts[kind][column := column_of(start, dynamics)] += 1
            if column == "Open":
                print(start.in_one_line(), len(start.robots), kind, file=sys.stderr)
    counts["All"] = total = sum(counts.values(), Counter[str]())
    print(f"| Symmetries | {' | '.join(COLUMNS)} |\n{'|---' * (len(COLUMNS) + 1)}|")
    for kind, row in counts.items():
        print(f"| {kind} | {' | '.join(f'{row[column]:,}' for column in COLUMNS)} |")
    share = total["Gathered"] / (total["Gathered"] + total["Open"])
    print(f"\nGathered: {share:.1%} of those that are not known to be impossible")


if __name__ == "__main__":
    main()
