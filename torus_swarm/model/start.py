"""Where the robots begin, and whether the paper's theorem covers that."""

import random
from collections import Counter
from dataclasses import dataclass

from torus_swarm.errors import InputError
from torus_swarm.model.symmetry import exchanged_pair, is_rigid
from torus_swarm.model.torus import Node, Torus
from torus_swarm.model.view import Grid, grid_of

MAX_ROBOTS = 10_000
THEOREM_MIN_SIDE = 5
THEOREM_MIN_ROBOTS = 3
FORCE_HINT = "Add --force to try it all the same."

# Rigid starts are at least a tenth of all starts wherever there are any.
_DRAWS = 500


@dataclass(frozen=True, slots=True)
class Start:
    """A torus and one node for each robot. A robot's number is its index in `robots`."""

    torus: Torus
    robots: tuple[Node, ...]

    def __post_init__(self) -> None:
        check_robot_count(len(self.robots))
        for node in self.robots:
            if node not in self.torus:
                raise InputError(
                    f"{node} is off the {self.torus} torus. Rows run from 0 to"
                    f" {self.torus.rows - 1} and columns from 0 to {self.torus.cols - 1}."
                )

    def __str__(self) -> str:
        return self.torus.draw(self.robots)

    @property
    def grid(self) -> Grid:
        return grid_of(self.torus, self.robots)


def check_robot_count(robots: int) -> None:
    if not 1 <= robots <= MAX_ROBOTS:
        raise InputError(
            f"A swarm of {robots} robots is out of range. Use 1 to {MAX_ROBOTS}"
            f" (the built-in protocol needs {THEOREM_MIN_ROBOTS} or more)."
        )


def check_robots_fit(torus: Torus, robots: int) -> None:
    check_robot_count(robots)
    if robots > torus.size:
        raise InputError(
            f"{robots} robots do not fit on the {torus.size} nodes of a {torus} torus."
            " Use fewer robots or a larger torus."
        )


def random_start(torus: Torus, robots: int, seed: int) -> Start:
    """A uniformly drawn start with no tower: a rigid one, unless that size has none."""
    check_robots_fit(torus, robots)
    rng, nodes = random.Random(seed), torus.nodes()
    for _ in range(_DRAWS if rigid_start_may_exist(torus, robots) else 1):
        start = Start(torus, tuple(sorted(rng.sample(nodes, robots))))
        if is_rigid(start.grid):
            break
    return start


def rigid_start_may_exist(torus: Torus, robots: int) -> bool:
    """A half-turn exchanges any two robots, and likewise any two holes."""
    return robots == 1 or THEOREM_MIN_ROBOTS <= robots <= torus.size - 3


def size_outside_theorem(torus: Torus, robots: int) -> str | None:
    """Why the theorem covers no start of this size, with the remedy; None if it covers some."""
    if min(torus.rows, torus.cols) < THEOREM_MIN_SIDE:
        return (
            f"The protocol needs sides of {THEOREM_MIN_SIDE} or more, and the torus is {torus}."
            " Use 5x6 or larger."
        )
    if torus.rows == torus.cols:
        return (
            f"The torus is square ({torus}), so robots cannot tell rows from columns."
            f" Use unequal sides, such as {torus.rows}x{torus.cols + 1}."
        )
    if robots < THEOREM_MIN_ROBOTS:
        return f"The protocol needs at least {THEOREM_MIN_ROBOTS} robots, not {robots}. Add some."
    if not rigid_start_may_exist(torus, robots):
        return (
            f"No rigid start exists for {robots} robots on {torus}: with fewer than 3 empty nodes,"
            f" a symmetry always remains. Use at most {torus.size - 3} robots."
        )
    return None


def outside_theorem(start: Start) -> str | None:
    """Why the theorem does not cover this start, with the remedy; None if it does."""
    node, height = Counter(start.robots).most_common(1)[0]
    if height > 1:
        return (
            f"The start has a tower: {height} robots on {node}. Give each robot a node of its own."
        )
    if reason := size_outside_theorem(start.torus, len(start.robots)):
        return reason
    if reason := why_not_rigid(start):
        return f"The start is not rigid: {reason}. Move one robot to break the symmetry."
    return None


def why_not_rigid(start: Start) -> str | None:
    if pair := exchanged_pair(start.grid):
        symmetry, one, other = pair
        return f"{symmetry} takes the robot on {one} to the one on {other}, so the two see the same"
    return None
