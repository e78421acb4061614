"""Where the robots begin, and how symmetric that is."""

import random
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import repeat

from torus_swarm.display import Displayable
from torus_swarm.errors import InputError
from torus_swarm.model.arguments import Letters, check_fields
from torus_swarm.model.space import Node, NodeMap, Space
from torus_swarm.model.torus import as_lattice
from torus_swarm.model.view import BoolGrid, grid_of

MAX_ROBOTS = 10_000

# Rigid starts are at least a tenth of all starts wherever there are any.
_DRAWS = 500


@dataclass(frozen=True, slots=True)
class Start(Displayable):
    """Where the robots stand, and which colours they show. Invariants and targets get one too.

    Args:
        torus: The space, of any kind.
        robots: A node for each robot, whose number is its index here. A repeated node is a tower.
        colours: A letter for each robot, or none at all.

    Raises:
        InputError: A node is not in the space, or the colours do not fit the robots.

    Example:
        >>> from torus_swarm import Torus
        >>> print(Start(Torus.ring(5), [(0, 0), (0, 2)]))
        #.#..
    """

    torus: Space
    robots: tuple[Node, ...]
    colours: Letters = ""

    def __post_init__(self) -> None:
        if not self._has_exact_types():
            check_fields(self)
        check_robot_count(len(self.robots))
        for node in self.robots:
            if node not in self.torus:
                raise InputError(self.torus.why_no_node(node))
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
            are_nodes = False
        are_nodes = are_nodes or all(type(name) is str for name in self.robots)
        return are_nodes and isinstance(self.torus, Space)

    @property
    def space(self) -> Space:
        """The same as `torus`, which is the field's name whatever the kind of space."""
        return self.torus

    def __str__(self) -> str:
        return self.torus.draw(self.robots)

    @property
    def grid(self) -> BoolGrid:
        return grid_of(as_lattice(self.torus), self.robots)

    @property
    def stacks(self) -> dict[Node, str]:
        """The robots on each occupied node, with a letter for each: its colour, or `#`."""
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
        """Return the rows of its picture on a lattice."""
        return as_lattice(self.torus).cells(self.stacks)

    def in_one_line(self) -> str:
        """Write it as one line of a start file, with its towers and colours."""
        return self.torus.in_one_line(self.stacks)

    def placed(self, torus: Space, nodes: Iterable[Node]) -> "Start":
        """Return the same robots on other nodes, renumbered in the order of those."""
        robots = sorted(zip(nodes, self.colours or repeat(""), strict=False))
        return Start(torus, tuple(node for node, _ in robots), "".join(c for _, c in robots))

    def oriented(self, orientation: str | None) -> "Start":
        return Start(self.torus.oriented(orientation), self.robots, self.colours)

    def images(self) -> Iterator["Start"]:
        """Yield its images under the symmetries of its space. No robot can tell them apart."""
        for symmetry in self.torus.symmetries().for_images_of(self.stacks):
            yield self.placed(self.torus, [symmetry(node) for node in self.robots])

    def lit(self, colours: str) -> "Start":
        """Return the start for robots with these colours. Any robot without one gets the first."""
        if unknown := sorted(set(self.colours) - set(colours)):
            declared = f"only {', '.join(colours)}" if colours else "no lights"
            raise InputError(
                f"The start has the colour {unknown[0]!r}, and the algorithm declares {declared}."
                " Change the start, or name another algorithm."
            )
        return Start(self.torus, self.robots, self.colours or colours[:1] * len(self.robots))


class StartClass(StrEnum):
    """How symmetric a start is."""

    RIGID = "rigid"
    """Every symmetry keeps every robot in place."""
    SYMMETRIC = "symmetric"
    IMPOSSIBLE = "impossible"
    """A symmetry fixes no node. Unless robots take turns, the adversary can keep it for ever."""


def class_of(start: Start) -> StartClass:
    if _exchanged_pair(symmetries_of(start), start.robots) is None:
        return StartClass.RIGID
    return StartClass.IMPOSSIBLE if free_symmetry(start) else StartClass.SYMMETRIC


def is_in_classes(start: Start, classes: Collection[StartClass]) -> bool:
    """Whether `class_of` gives one of these. It spares the search for a free symmetry if it can."""
    if len(classes) == len(StartClass):
        return True
    if set(classes) == {StartClass.RIGID}:
        return _exchanged_pair(symmetries_of(start), start.robots) is None
    return class_of(start) in classes


def symmetries_of(start: Start) -> Sequence[NodeMap]:
    """Return symmetries that generate all that keep a start, with its towers and colours."""
    return start.space.symmetries().keeping(start.stacks)


def form_of(start: Start) -> Hashable:
    """Return a value that is the same for starts that are images of each other."""
    return start.space.symmetries().form_of(start.stacks)


def free_symmetry(start: Start) -> NodeMap | None:
    """Return a symmetry of the start that fixes no node, if it has one."""
    return next(iter(start.space.symmetries().free(start.stacks)), None)


def why_not_rigid(start: Start) -> str | None:
    """Name two robots that a symmetry of the occupied nodes exchanges, if there are any."""
    kept = start.space.symmetries().keeping(dict.fromkeys(start.robots, "#"))
    if pair := _exchanged_pair(kept, start.robots):
        symmetry, one, other = pair[0], *map(start.space.node_name, pair[1:])
        return f"{symmetry} takes the robot on {one} to the one on {other}, so the two see the same"
    return None


def _exchanged_pair(
    kept: Sequence[NodeMap], nodes: Iterable[Node]
) -> tuple[NodeMap, Node, Node] | None:
    """Find a symmetry that moves one of the nodes. The first in `kept` is the identity."""
    in_order = sorted(set(nodes)) if kept[1:] else []
    pairs = (
        (each, node, each(node)) for each in kept[1:] for node in in_order if each(node) != node
    )
    return next(pairs, None)


def check_robot_count(robots: int) -> None:
    if not 1 <= robots <= MAX_ROBOTS:
        raise InputError(f"A swarm of {robots} robots is out of range. Use 1 to {MAX_ROBOTS}.")


def check_robots_fit(torus: Space, robots: int) -> None:
    check_robot_count(robots)
    if robots > torus.size:
        raise InputError(
            f"{robots} robots do not fit on the {torus.size} nodes of a {torus.name}."
            f" Use fewer robots or a larger {torus.kind}."
        )


def random_start(torus: Space, robots: int, seed: int) -> Start:
    """Draw a start with no tower uniformly. It is rigid, unless that size has no rigid start."""
    check_robots_fit(torus, robots)
    rng, nodes = random.Random(seed), torus.nodes()
    for _ in range(_DRAWS if rigid_start_may_exist(torus, robots) else 1):
        start = Start(torus, tuple(sorted(rng.sample(nodes, robots))))
        if not why_not_rigid(start):
            break
    return start


def rigid_start_may_exist(torus: Space, robots: int) -> bool:
    """Return False if a size is known to have no rigid start.

    On a plain torus, a half-turn exchanges any two robots, and likewise any two empty nodes.
    """
    return robots == 1 or 3 <= robots <= torus.size - 3 or not torus.is_plain
