"""Where the robots begin, and how symmetric that is."""

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import repeat

from torus_swarm.display import Displayable
from torus_swarm.errors import InputError
from torus_swarm.model.arguments import Letters, check_fields
from torus_swarm.model.forms import rings_of
from torus_swarm.model.rigidity import exchanged_pair, readings_of, symmetries_of_nodes
from torus_swarm.model.symmetry import Symmetry, every_symmetry, fixes_a_node
from torus_swarm.model.torus import Node, Torus
from torus_swarm.model.view import BoolGrid, grid_of

MAX_ROBOTS = 10_000

# Rigid starts are at least a tenth of all starts wherever there are any.
_DRAWS = 500


@dataclass(frozen=True, slots=True)
class Start(Displayable):
    """A torus and one node for each robot. A robot's number is its index in `robots`."""

    torus: Torus
    robots: tuple[Node, ...]
    colours: Letters = ""
    """One letter for each robot, or none at all."""

    def __post_init__(self) -> None:
        if not self._has_exact_types():
            check_fields(self)
        check_robot_count(len(self.robots))
        for node in self.robots:
            if node not in self.torus:
                raise InputError(_off_the(self.torus, node))
        if self.colours and len(self.colours) != len(self.robots):
            raise InputError(
                f"{len(self.robots)} robots have {len(self.colours)} colours. Give each robot one."
            )

    def _has_exact_types(self) -> bool:
        """A quick test that spares the many starts of a search the full check of their fields."""
        if type(self.robots) is not tuple or type(self.colours) is not str:
            return False
        try:
            are_nodes = all(type(row) is type(col) is int for row, col in self.robots)
        except (TypeError, ValueError):
            return False
        return are_nodes and isinstance(self.torus, Torus)

    def __str__(self) -> str:
        return self.torus.draw(self.robots)

    @property
    def grid(self) -> BoolGrid:
        return grid_of(self.torus, self.robots)

    @property
    def stacks(self) -> dict[Node, str]:
        """For each occupied node, a letter for each of its robots: its colour, or `#`."""
        stacks: defaultdict[Node, str] = defaultdict(str)
        letters = self.colours or "#" * len(self.robots)
        for node, letter in sorted(zip(self.robots, letters, strict=True)):
            stacks[node] += letter
        return dict(stacks)

    @property
    def where(self) -> str:
        return ", ".join(map(self.torus.node_name, self.robots))

    def only(self, robots: Sequence[int]) -> "Start":
        colours = "".join(self.colours[robot : robot + 1] for robot in robots)
        return Start(self.torus, tuple(self.robots[robot] for robot in robots), colours)

    def cells(self) -> list[list[str]]:
        """The rows of its picture. Several robots on a node stand in brackets, as in `(AB)`."""
        stacks = {n: stack if len(stack) == 1 else f"({stack})" for n, stack in self.stacks.items()}
        rows, cols = range(self.torus.rows), range(self.torus.cols)
        return [[stacks.get((row, col), ".") for col in cols] for row in rows]

    def in_one_line(self) -> str:
        """A picture with `/` between its rows, and several robots on a node in brackets."""
        return "/".join(map("".join, self.cells()))

    def placed(self, torus: Torus, nodes: Iterable[Node]) -> "Start":
        """The same robots on other nodes, renumbered in the order of those."""
        robots = sorted(zip(nodes, self.colours or repeat(""), strict=False))
        return Start(torus, tuple(node for node, _ in robots), "".join(c for _, c in robots))

    def oriented(self, orientation: str | None) -> "Start":
        return Start(self.torus.oriented(orientation), self.robots, self.colours)

    def images(self) -> Iterator["Start"]:
        """Under each symmetry of its torus. No robot can tell them apart."""
        for symmetry in every_symmetry(self.torus):
            yield self.placed(self.torus, [symmetry(node) for node in self.robots])

    def lit(self, colours: str) -> "Start":
        """As robots with these colours take it: with the first, unless it gives others."""
        if unknown := sorted(set(self.colours) - set(colours)):
            declared = f"only {', '.join(colours)}" if colours else "no lights"
            raise InputError(
                f"The start has the colour {unknown[0]!r}, and the algorithm declares {declared}."
                " Change the start, or name another algorithm."
            )
        return Start(self.torus, self.robots, self.colours or colours[:1] * len(self.robots))


class StartClass(StrEnum):
    RIGID = "rigid"
    """Every symmetry keeps every robot in place."""
    SYMMETRIC = "symmetric"
    IMPOSSIBLE = "impossible"
    """A symmetry fixes no node. Unless robots take turns, the adversary can keep it for ever."""


def class_of(start: Start) -> StartClass:
    kept = symmetries_of(start)
    if all(symmetry(node) == node for symmetry in kept for node in start.robots):
        return StartClass.RIGID
    if all(fixes_a_node(start.torus, symmetry) for symmetry in kept):
        return StartClass.SYMMETRIC
    return StartClass.IMPOSSIBLE


def symmetries_of(start: Start) -> list[Symmetry]:
    """Those that also keep its towers and colours, the identity first."""
    stacks, torus = start.stacks, start.torus
    kept = symmetries_of_nodes(torus, start.robots)
    if len(set(stacks.values())) == 1:
        return kept
    return [each for each in kept if all(stacks[each(n)] == stacks[n] for n in stacks)]


def form_of(start: Start) -> tuple[tuple[Node, str], ...]:
    """The same for starts that are images of each other."""
    if start.torus.wraps:
        readings = readings_of(start.torus, rings_of(start.robots, start.torus.rows))
    else:
        readings = every_symmetry(start.torus)  # There are at most eight.
    stacks = start.stacks.items()
    return tuple(min(sorted((each(node), stack) for node, stack in stacks) for each in readings))


def free_symmetry(start: Start) -> Symmetry | None:
    """A symmetry of the start that fixes no node, if it has one."""
    return next(
        (each for each in symmetries_of(start) if not fixes_a_node(start.torus, each)), None
    )


def why_not_rigid(start: Start) -> str | None:
    if pair := exchanged_pair(symmetries_of_nodes(start.torus, start.robots), start.robots):
        symmetry, one, other = pair[0], *map(start.torus.node_name, pair[1:])
        return f"{symmetry} takes the robot on {one} to the one on {other}, so the two see the same"
    return None


def check_robot_count(robots: int) -> None:
    if not 1 <= robots <= MAX_ROBOTS:
        raise InputError(f"A swarm of {robots} robots is out of range. Use 1 to {MAX_ROBOTS}.")


def _off_the(torus: Torus, node: Node) -> str:
    if node in torus.obstacles:
        return f"{torus.node_name(node)} is an obstacle. Put the robot on a free node."
    axes = (
        "Its nodes run" if torus.has_one_row else f"Rows run from 0 to {torus.rows - 1} and columns"
    )
    name = torus.node_name(node).capitalize()
    return f"{name} is off the {torus.name}. {axes} from 0 to {torus.cols - 1}."


def check_robots_fit(torus: Torus, robots: int) -> None:
    check_robot_count(robots)
    if robots > torus.size:
        raise InputError(
            f"{robots} robots do not fit on the {torus.size} nodes of a {torus.name}."
            f" Use fewer robots or a larger {torus.kind}."
        )


def random_start(torus: Torus, robots: int, seed: int) -> Start:
    """A uniformly drawn start with no tower: a rigid one, unless that size has none."""
    check_robots_fit(torus, robots)
    rng, nodes = random.Random(seed), torus.nodes()
    for _ in range(_DRAWS if rigid_start_may_exist(torus, robots) else 1):
        start = Start(torus, tuple(sorted(rng.sample(nodes, robots))))
        if not why_not_rigid(start):
            break
    return start


def rigid_start_may_exist(torus: Torus, robots: int) -> bool:
    """On a plain torus, a half-turn exchanges any two robots, and likewise any two holes."""
    return robots == 1 or 3 <= robots <= torus.size - 3 or not torus.is_plain
