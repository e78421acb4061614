"""Which starts a check covers, in batches that are explored and checkpointed one at a time."""

import math
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from torus_swarm.checker.states import Key, key_of_start
from torus_swarm.model.families import mixed_starts
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Torus

_STATES_IN_A_BATCH = 2_000_000
_MOST_SAMPLES_IN_A_BATCH = 2000
# A small size may have fewer classes than were asked for.
_MOST_REPEATS_IN_A_ROW = 1000


@dataclass(frozen=True)
class Batch:
    name: str
    robots: int | None = None
    """Every rigid class with so many robots, or else the `starts`."""
    starts: dict[Key, Start] = field(default_factory=dict)
    families: Counter[str] = field(default_factory=Counter)


def one_start(start: Start) -> list[Batch]:
    return [Batch("the start", starts={key_of_start(start): start})]


def every_class(counts: list[int]) -> list[Batch]:
    return [Batch(f"{robots} robots", robots) for robots in counts]


def samples(torus: Torus, counts: list[int], wanted: int, seed: int) -> Iterator[Batch]:
    """So many starts of distinct classes. Ten of the eleven families are awkward ones."""
    states_each = counts[-1] * (torus.rows + torus.cols) / 2
    size = min(_MOST_SAMPLES_IN_A_BATCH, math.ceil(_STATES_IN_A_BATCH / states_each))
    distinct, first = islice(_distinct(torus, counts, seed), min(wanted, sys.maxsize)), 1
    while drawn := list(islice(distinct, size)):
        yield Batch(
            f"samples {first}-{first + len(drawn) - 1}",
            starts={key: start for key, _, start in drawn},
            families=Counter(family for _, family, _ in drawn),
        )
        first += len(drawn)


def _distinct(torus: Torus, counts: list[int], seed: int) -> Iterator[tuple[Key, str, Start]]:
    seen, repeats = set(), 0
    for family, start in mixed_starts(torus, counts, seed):
        if (key := key_of_start(start)) not in seen:
            seen.add(key)
            repeats = 0
            yield key, family, start
        elif (repeats := repeats + 1) == _MOST_REPEATS_IN_A_ROW:
            return
