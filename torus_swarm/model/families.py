"""Families of random starts. Uniform ones miss the hard cases, at which the others aim."""

import random
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, cycle
from typing import Any

from torus_swarm.model.draws import symmetric_start
from torus_swarm.model.lawful import CLASSES
from torus_swarm.model.rigidity import is_rigid
from torus_swarm.model.space import Space
from torus_swarm.model.start import Start, check_robots_fit, is_in_classes, random_start
from torus_swarm.model.symmetry import FLIP_COLS, FLIP_ROWS, Symmetry
from torus_swarm.model.torus import Node, Torus

UNIFORM = "uniform"
SYMMETRIC = "symmetric"
NEAR_SYMMETRIC = "near-symmetric"
_DRAWS = 12
_MOST_MISSES_IN_A_ROW = 500


class _Sketch:
    """A start in the making, on a torus whose rows are the long rings. Row 0 is to be ℓ_max."""

    def __init__(self, torus: Torus, robots: int, rng: random.Random) -> None:
        self.torus, self.robots, self.rng = torus, robots, rng
        self.nodes: set[Node] = set()

    @property
    def missing(self) -> int:
        return self.robots - len(self.nodes)

    def put(self, row: int, cols: Iterable[int]) -> None:
        self.nodes.update(self.torus.step((row, col), (0, 0)) for col in cols)

    def scatter(self, row: int, robots: int) -> None:
        self.put(row, self.rng.sample(range(self.torus.cols), max(0, min(robots, self.torus.cols))))

    def fill(self, rows: Iterable[int], at_most: int) -> None:
        """Put the missing robots on these still empty rings, as far as they fit."""
        cols = range(self.torus.cols)
        room = [(row, col) for row in rows for col in self.rng.sample(cols, max(0, at_most))]
        self.nodes.update(self.rng.sample(room, max(0, min(self.missing, len(room)))))

    def pick_most(self, rings: int) -> int:
        """Draw a count for the fullest ring, such that so many rings can hold everyone."""
        least = min(self.robots // rings + 1, self.torus.cols)
        most = max(least, min(self.torus.cols, self.robots // 2 + 1))
        return min(self.rng.randint(least, most), self.rng.randint(least, most))


def _nudge(space: Space, nodes: set[Any], rng: random.Random) -> None:
    """Move one robot to an empty neighbouring node."""
    hops = [
        (node, to)
        for node in sorted(nodes)
        for to in reversed(space.neighbours(node))
        if to not in nodes
    ]
    if hops:
        nodes.symmetric_difference_update(rng.choice(hops))


def _near_symmetry(signs: list[tuple[int, int]], slides: bool, sketch: _Sketch) -> None:
    """Place whole orbits of one symmetry, and then break it with a single robot.

    `signs` lists the choices of which axes it flips. If it `slides`, it also shifts the other axes.
    """
    torus, rng = sketch.torus, sketch.rng
    sign, sides = rng.choice(signs), (torus.rows, torus.cols)
    shift = [
        rng.randrange(side) if flips < 0 else _fraction_of(side, rng) * slides
        for flips, side in zip(sign, sides, strict=True)
    ]
    along_axis = [
        by % side for by, side, flips in zip(shift, sides, sign, strict=True) if flips > 0
    ]
    if slides and not any(along_axis):
        return
    frame = (FLIP_ROWS if sign[0] < 0 else 0) + (FLIP_COLS if sign[1] < 0 else 0)
    symmetry = Symmetry(*sides, -sign[0] * shift[0], -sign[1] * shift[1], frame)
    for node in rng.sample(torus.nodes(), torus.size):
        orbit = {node}
        while (node := symmetry(node)) not in orbit:
            orbit.add(node)
        if len(orbit) <= sketch.missing:
            sketch.nodes |= orbit
    if sketch.missing == 1:
        sketch.nodes.add(rng.choice(sorted(set(torus.nodes()) - sketch.nodes)))
    else:
        _nudge(torus, sketch.nodes, rng)


def _fraction_of(side: int, rng: random.Random) -> int:
    return side // rng.choice([parts for parts in range(1, side + 1) if side % parts == 0][:3])


def _full_rings(sketch: _Sketch) -> None:
    torus, rng = sketch.torus, sketch.rng
    rows = rng.sample(range(torus.rows), torus.rows)
    if (possible := min(sketch.robots // (torus.cols - 1), torus.rows)) < 2:
        return
    crowded, holes = rng.randint(2, possible), rng.choice([(0,), (0, 0, 1), (1,)])
    for row in rows[:crowded]:
        sketch.scatter(row, torus.cols - rng.choice(holes))
    sketch.fill(rows[crowded:], torus.cols)


def _tied_rings(sketch: _Sketch) -> None:
    rows = sketch.rng.sample(range(sketch.torus.rows), sketch.torus.rows)
    most = min(sketch.pick_most(len(rows)), sketch.robots // 2) or 1
    tied = sketch.rng.randint(2, max(2, min(sketch.robots // most, len(rows))))
    for row in rows[:tied]:
        sketch.scatter(row, most)
    sketch.fill(rows[tied:], most)


def _equal_sides(sketch: _Sketch) -> None:
    most = max(2, sketch.pick_most(sketch.torus.rows - 1))
    on_a_side = max(sketch.rng.randint(1, most - 1), sketch.rng.randint(1, most - 1))
    for row, robots in (0, most), (1, on_a_side), (-1, on_a_side):
        sketch.scatter(row, robots)
    sketch.fill(range(2, sketch.torus.rows - 1), most - 1)


def _symmetric_gamma(sketch: _Sketch) -> None:
    """Make everything but one side of ℓ_max repeat along the rings, or mirror across them."""
    torus, rng = sketch.torus, sketch.rng
    cols, axis = torus.cols, rng.choice([0, 1, 1])
    period, mirrored = rng.choice([(cols, True), (_fraction_of(cols, rng), rng.random() < 0.5)])
    orbits = {
        frozenset(range(col, cols, period))
        | frozenset(range((axis - col) % period, cols, period) if mirrored else ())
        for col in range(period)
    }
    most = max(4, sketch.pick_most(torus.rows - 1))
    for row in range(torus.rows - 1):
        room = min(most - (row > 0), sketch.missing - 2)
        for orbit in rng.sample(sorted(orbits, key=min), len(orbits)):
            if len(orbit) <= room:
                sketch.put(row, orbit)
                room -= len(orbit)
    sketch.scatter(-1, sketch.missing if sketch.missing < most else 0)


def _on_an_axis(sketch: _Sketch) -> None:
    """Put robots on the line that a mirror keeps, and the opposite one if the side is even."""
    torus, along = sketch.torus, sketch.rng.randrange(2)
    side = (torus.rows, torus.cols)[along]
    line = [node for node in torus.nodes() if 2 * node[along] % side == 0]
    sketch.nodes.update(sketch.rng.sample(line, min(sketch.robots, len(line))))


def _later_stage(sketch: _Sketch) -> None:
    """Give ℓ_target, and often ℓ_max, a shape that the protocol would reach only later."""
    rng = sketch.rng
    sketch.put(1, rng.choice([(0,), (0, 1), (-1, 1), (-1, 0, 1)]))
    shapes = (-1, 1), (-1, 0, 1), (-2, -1, 1, 2), (-2, 0, 1, 2), (-2, -1, 0, 1, 2)
    if rng.random() < 0.5:
        sketch.put(0, [col + rng.choice([0, 0, 0, 0, 0, 1]) for col in rng.choice(shapes)])
    else:
        sketch.scatter(
            0, rng.choice([sketch.missing, sketch.pick_most(max(1, sketch.torus.rows - 3))])
        )
    sketch.put(-1, rng.choice([(), (), (0,)]))
    sketch.fill(range(2, sketch.torus.rows - 1), sum(row == 0 for row, _ in sketch.nodes) - 1)


_MIRRORS = [(1, -1), (-1, 1)]
AWKWARD: dict[str, Callable[[_Sketch], None]] = {
    "near-mirror": partial(_near_symmetry, _MIRRORS, False),
    "near-glide": partial(_near_symmetry, _MIRRORS, True),
    "near-half-turn": partial(_near_symmetry, [(-1, -1)], False),
    "near-period": partial(_near_symmetry, [(1, 1)], True),
    "full-rings": _full_rings,
    "tied-rings": _tied_rings,
    "equal-sides": _equal_sides,
    "symmetric-gamma": _symmetric_gamma,
    "on-axis": _on_an_axis,
    "later-stage": _later_stage,
}
FAMILIES = (UNIFORM, *AWKWARD)


def family_start(family: str, torus: Space, robots: int, seed: int) -> Start | None:
    """Draw a start of the family, or return None if a few draws find none.

    Starts of the families in `AWKWARD` are rigid, and exist only on tori.
    """
    if family == UNIFORM:
        return random_start(torus, robots, seed)
    check_robots_fit(torus, robots)
    rng = random.Random(seed)
    if family in (SYMMETRIC, NEAR_SYMMETRIC):
        if not (symmetric := symmetric_start(torus, robots, rng)):
            return None
        occupied = set(symmetric.robots)
        if family == NEAR_SYMMETRIC:
            _nudge(torus, occupied, rng)
        return Start(torus, tuple(sorted(occupied)))
    if not (isinstance(torus, Torus) and torus.kind == "torus"):
        return None
    tall = torus.rows > torus.cols
    for _ in range(_DRAWS):
        sketch = _Sketch(Torus(torus.cols, torus.rows) if tall else torus, robots, rng)
        AWKWARD[family](sketch)
        if not sketch.missing:
            nodes = ((col, row) if tall else (row, col) for row, col in sketch.nodes)
            start = Start(torus, tuple(sorted(nodes)))
            if is_rigid(start.grid):
                return start
    return None


def families_for(classes: str) -> tuple[str, ...]:
    """Return the families to take in turn for these classes of starts.

    Beyond rigid starts, half of the turns go to those that are symmetric or one step from it.
    """
    if classes == "rigid":
        return FAMILIES
    return tuple(chain(*zip(FAMILIES, cycle([SYMMETRIC, NEAR_SYMMETRIC, SYMMETRIC]))))


def mixed_starts(
    torus: Space,
    robots: list[int],
    seed: int,
    classes: str = "rigid",
    before_a_draw: Callable[[], None] = lambda: None,
) -> Iterator[tuple[str, Start]]:
    """Yield starts of these classes from each family in turn, each with its family's name."""
    rng, wanted = random.Random(seed), CLASSES[classes]
    misses = 0
    for family in cycle(families_for(classes)):
        for size in rng.sample(robots, min(len(robots), _DRAWS)):
            before_a_draw()
            start = family_start(family, torus, size, rng.getrandbits(48))
            if start and is_in_classes(start, wanted):
                misses = 0
                yield family, start
                break
        if (misses := misses + 1) > _MOST_MISSES_IN_A_ROW:
            return
