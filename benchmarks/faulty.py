"""Choosing the mutants of the benchmark: in a shuffled order, each that can be shown faulty."""

import json
import random
import shutil
from collections.abc import Container, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from mutants import Mutant

from torus_swarm import ALGORITHMS, SwarmError, read_trace, verify
from torus_swarm.checker.scouts.scope import ScoutScope
from torus_swarm.checker.scouts.tasks import ScoutTask, scout
from torus_swarm.checker.starts.selection import select
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Torus
from torus_swarm.runtime.workers import local_pool
from torus_swarm.usercode.source import find_algorithm

_TORI = Torus(5, 6), Torus(5, 7), Torus(6, 7), Torus(5, 9), Torus(7, 10)
_ROBOTS_TO_VERIFY = "3-7"
_STATES_TO_SCOUT = 15_000
_SAMPLES_FOR_TOWERS = 60
_SECONDS_A_CHECK = 120


class Faulty(NamedTuple):
    name: str
    folder: Path
    is_plain: bool
    robots: int
    """The fewest with which `verify` has refuted it."""

    @property
    def entry(self) -> Path:
        return self.folder / "tried/mutant.py"

    @property
    def counterexample(self) -> Path:
        return self.folder / "shown/counterexample.jsonl"


def shuffled(mutants: int, seed: int) -> list[int]:
    return random.Random(seed).sample(range(mutants), mutants)


def faulty_mutants(
    mutants: Sequence[Mutant], plain: bool, seed: int, out: Path, left_out: Container[int] = ()
) -> Iterator[Faulty]:
    """What is learnt of each mutant is kept under `out`, so that no work is repeated."""
    for number in shuffled(len(mutants), seed):
        if number in left_out:
            continue
        mutant = mutants[number]
        folder = out / f"{mutant.algorithm}-{number}"
        record = folder / "refuted.json"
        if not record.exists():
            shutil.rmtree(folder, ignore_errors=True)
            record.write_text(json.dumps(_refute(mutant, plain, folder)))
        if robots := json.loads(record.read_text()):
            yield Faulty(str(mutant), folder, plain, robots)


def _refute(mutant: Mutant, plain: bool, folder: Path) -> int | None:
    """Every small start first, then scouts. Both are faster where they can ask for orders."""
    declared = mutant.write(folder / "declared", plain=False)
    tried = mutant.write(folder / "tried", plain)
    options = {"timeout": _SECONDS_A_CHECK, "workers": 1}
    try:
        starts = {"robots": _ROBOTS_TO_VERIFY if plain else None}
        if mutant.blind:
            torus = Torus(5, 9) if "== 9 " in mutant.blind else Torus(7, 10)
            starts = {"torus": torus, "robots": "3-14", "sample": _SAMPLES_FOR_TOWERS, "seed": 1}
        check = verify(algorithm=declared, out=folder / "small", **starts, **options)
        start = check.counterexample and read_trace(check.counterexample).start
        start = start or (_scout(declared) if plain and not mutant.blind else None)
        if start and verify(algorithm=tried, start=start, out=folder / "shown", **options).failure:
            return len(start.robots)
    except SwarmError as error:
        print(f"{mutant} cannot be judged: {error}")
    return None


def _scout(entry: Path) -> Start | None:
    paper = ALGORITHMS["paper"]
    sizes = [s for t in _TORI for s in select(paper, t, list(range(7, t.size - 2)), "rigid")]
    scope, states = ScoutScope(find_algorithm(entry), Synchrony.ASYNC, tuple(sizes)), 0
    with local_pool(1) as pool:
        while states < _STATES_TO_SCOUT:
            result = pool.call(scout, ScoutTask(scope, f"{entry.name} {states}", seconds=1))
            if result.find:
                return result.find.header.as_start()
            states += result.states + 1
    return None
