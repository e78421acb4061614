"""Which starts a check covers, in batches that are explored and checkpointed one at a time."""

import math
import random
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count, islice

from torus_swarm.checker.core.runner import UserCodeRunner, keep_deadline
from torus_swarm.checker.starts.selection import Selection, draw_chosen
from torus_swarm.model.families import mixed_starts
from torus_swarm.model.start import Start, form_of
from torus_swarm.usercode.proxy import AlgorithmProxy

_STATES_IN_A_BATCH = 2_000_000
_MOST_SAMPLES_IN_A_BATCH = 2000
# A small size may have fewer classes than were asked for.
_MOST_REPEATS_IN_A_ROW = 1000
_MOST_MISSES_IN_A_ROW = 20

Drawn = tuple[str, Start]
"""A start, with the name of its family."""


@dataclass(frozen=True)
class Batch:
    name: str
    starts: Selection | list[Start]
    families: Counter[str] = field(default_factory=Counter)


def samples(
    proxy: AlgorithmProxy,
    runner: UserCodeRunner,
    selections: list[Selection],
    wanted: int,
    seed: int,
) -> Iterator[Batch]:
    """Yield `wanted` starts in batches, of distinct classes and mostly from hard families."""
    space, counts = selections[0].space, [selection.robots for selection in selections]
    if all(selection.are_whole_classes for selection in selections):
        drawn = mixed_starts(
            space, counts, seed, selections[0].classes, lambda: keep_deadline(runner)
        )
    else:
        drawn = _lawful_starts(proxy, selections, seed)
    states_each = counts[-1] * space.extent / 2
    size = min(_MOST_SAMPLES_IN_A_BATCH, math.ceil(_STATES_IN_A_BATCH / states_each))
    distinct, first = islice(_distinct(drawn, runner), min(wanted, sys.maxsize)), 1
    while some := list(islice(distinct, size)):
        yield Batch(
            f"samples {first}-{first + len(some) - 1}",
            [start.lit(proxy.declaration.senses.colours) for _, start in some],
            Counter(family for family, _ in some),
        )
        first += len(some)


def _lawful_starts(
    proxy: AlgorithmProxy, selections: list[Selection], seed: int
) -> Iterator[Drawn]:
    rng, misses = random.Random(seed), count(1)
    while True:
        if start := proxy.ask(draw_chosen, rng.choice(selections), rng.getrandbits(48)):
            misses = count(1)
            yield "lawful", start
        elif next(misses) == _MOST_MISSES_IN_A_ROW:
            return


def _distinct(drawn: Iterable[Drawn], runner: UserCodeRunner) -> Iterator[Drawn]:
    seen, repeats = set(), 0
    for family, start in drawn:
        keep_deadline(runner)
        if (form := form_of(start)) not in seen:
            seen.add(form)
            repeats = 0
            yield family, start
        elif (repeats := repeats + 1) == _MOST_REPEATS_IN_A_ROW:
            return
