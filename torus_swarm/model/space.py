"""The interface to the space on which robots move.

The coordinator, the scheduler, the launcher and the checker know a space only through this module.
To them a node is an opaque value that can be compared, sorted and stored, and so is a step.

A space has three parts, which it makes on request:

    `model(senses)`  What a robot sees from a node, and what its answers mean. See senses.py.
    `symmetries()`   The maps of the space onto itself that no robot can notice.
    `numbered()`     Tables of numbers with which the checker handles many states at once.

A new kind of space must give its nodes, their neighbours and its model. All else has a default that
is correct, and perhaps slow. docs/development/extending.md shows an example.
"""

from __future__ import annotations

import json
import random
import re
import zlib
from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

from torus_swarm.errors import InputError, unknown_name

if TYPE_CHECKING:
    from torus_swarm.model.numbered import NumberedSpace
    from torus_swarm.model.senses import Model, Senses

    Node: TypeAlias = Any
    Step: TypeAlias = Any
else:
    # Stored formats and messages are checked against these types when they are read.
    Node = tuple[int, int] | str  # (row, col) on a lattice, and otherwise the node's name.
    Step = tuple[int, int] | str  # (drow, dcol) on a lattice, and otherwise the node it leads to.

NO_STEP = (0, 0)
"""The step of a robot that stays, in every space."""

_LONGEST_ARGUMENT_SHOWN = 40

Stacks = Mapping[Node, str]
"""For each occupied node, a letter for each of its robots: its colour, or `#`."""


class Orientation(StrEnum):
    """What robots agree on. On one row, the last two are the same."""

    NONE = "none"
    CHIRALITY = "chirality"
    COMPASS = "compass"


def orientation_named(name: object) -> Orientation:
    if str(name).lower() not in list(Orientation):
        raise unknown_name("orientation", str(name), map(str, Orientation))
    return Orientation(str(name).lower())


class Space(ABC):
    """Nodes, and the hops between them. A space is immutable and hashable, and can be pickled."""

    orientation = Orientation.NONE

    @property
    @abstractmethod
    def kind(self) -> str:
        """The name under which kinds.py lists such spaces, which is also their flag."""

    @property
    @abstractmethod
    def argument(self) -> str | int:
        """The value of that flag which gives this very space, with no file needed."""

    @abstractmethod
    def nodes(self) -> list[Node]:
        """Return a new list of all nodes, always in the same order."""

    @abstractmethod
    def neighbours(self, node: Node) -> Sequence[Node]:
        """Return the nodes that are one hop from this one, always in the same order."""

    @abstractmethod
    def model(self, senses: Senses) -> Model:
        """Return what robots with these senses see here."""

    def symmetries(self) -> Symmetries:
        return Symmetries(self)

    def numbered(self) -> NumberedSpace:
        """Build the checker's tables. `numbered_space` remembers the result."""
        from torus_swarm.model.numbered import (
            NumberedSpace,  # It needs numpy, which is slow to load.
        )

        return NumberedSpace(self)

    # Names

    def __str__(self) -> str:
        """The whole space as text, which `parse_space` reads back."""
        return f"{self.kind} {self.argument}"

    @property
    def name(self) -> str:
        """A short name that can follow "a" in a sentence, as in "a 5x6 torus"."""
        return f"{self.kind} of {self.size} nodes"

    @property
    def short_argument(self) -> str:
        """The `argument` for tables and messages. A long one becomes a size and a checksum."""
        whole = str(self.argument)
        if len(whole) <= _LONGEST_ARGUMENT_SHOWN:
            return whole
        rows, cols = self.sides
        size = f"{rows}x{cols}" if rows > 1 else f"{cols} nodes"
        return f"{size} #{zlib.crc32(whole.encode()):08x}"

    @property
    def short_text(self) -> str:
        """The space's name for people, in which a long argument is shortened. It is never
        parsed.
        """
        return str(self).replace(str(self.argument), self.short_argument, 1)

    def node_name(self, node: Node) -> str:
        """Name a node as every message and page does."""
        return f"node {node}"

    def draw(self, robots: Iterable[Node]) -> str:
        """Write the occupied nodes as a start file holds them."""
        return " ".join(map(_as_a_word, sorted(set(robots))))

    def in_one_line(self, stacks: Stacks) -> str:
        """Write a start with its towers and colours as one line of a start file."""
        robots = ((_as_a_word(node), letter) for node in sorted(stacks) for letter in stacks[node])
        return " ".join(node if letter == "#" else f"{node}:{letter}" for node, letter in robots)

    def why_no_node(self, node: Node) -> str:
        """Explain, with the remedy, why a robot cannot stand on something that is not a node."""
        some = ", ".join(map(str, self.nodes()[:5]))
        return f"The {self.name} has no node {node!r}. Use one of its nodes, such as {some}."

    # Sizes

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.nodes())

    @property
    def sides(self) -> tuple[int, int]:
        """The pair that results and traces store under `torus`."""
        return 1, self.size

    @property
    def extent(self) -> int:
        """A generous count of the hops that one robot may need, by which limits are scaled."""
        return self.size

    @property
    def is_plain(self) -> bool:
        """Whether it is a torus or a ring with no orientation, as the paper assumes."""
        return False

    def oriented(self, orientation: str | None) -> Space:
        """Return the same space with that orientation. None leaves it as it is."""
        if orientation_named(orientation or Orientation.NONE) is not Orientation.NONE:
            raise InputError(
                f"A {self.kind} has no directions, so robots cannot agree on {orientation} there."
                " Leave the orientation out, in the command and in the algorithm."
            )
        return self

    # Hops

    def __contains__(self, node: Node) -> bool:
        return node in self.nodes()

    def are_neighbours(self, node: Node, other: Node) -> bool:
        """Whether one hop leads from `node` to `other`, which need not be in the space."""
        return other in self.neighbours(node)

    def steps_from(self, node: Node) -> Sequence[Step]:
        """Return the steps that a robot on this node might try. Some may lead into a wall."""
        return self.neighbours(node)

    def step(self, node: Node, step: Step) -> Node:
        """Return where a step leads. If it is blocked, the result is not `in` the space."""
        if step == NO_STEP:
            return node
        return step if self.are_neighbours(node, step) else ""

    def step_between(self, origin: Node, to: Node) -> Step:
        """Return the step from a node to its neighbour, or to itself."""
        return NO_STEP if origin == to else to

    def distance(self, a: Node, b: Node) -> int:
        return hops_from(self, a)[b]

    def least_total_distance(self, nodes: Sequence[Node]) -> int:
        """Return the fewest hops that bring robots on all these nodes to one node."""
        return min(sum(self.distance(node, to) for node in nodes) for to in self.nodes())


def name_for(node: object) -> str:
    """Name a node that a user has given as any of Python's values. `(0, 1)` becomes `0_1`."""
    return "_".join(map(name_for, node)) if isinstance(node, tuple | list) else str(node)


def _as_a_word(name: str) -> str:
    """Quote a name that a start file would otherwise split or misread."""
    return name if re.fullmatch(r"[\w.+-]+", name) else json.dumps(name, ensure_ascii=False)


@lru_cache(1024)
def hops_from(space: Space, origin: Node) -> Mapping[Node, int]:
    """Return the distance to every node that can be reached, the nearest first."""
    hops, queue = {origin: 0}, [origin]
    for node in queue:
        for neighbour in space.neighbours(node):
            if neighbour not in hops:
                hops[neighbour] = hops[node] + 1
                queue.append(neighbour)
    return hops


class NodeMap(Protocol):
    """One symmetry of a space. Call it on a node. As text, it names itself for people."""

    def __call__(self, node: Node) -> Node: ...

    def carry(self, frame: int) -> int:
        """Return the frame in which a robot's image sees what the robot sees in `frame`."""


@dataclass(frozen=True)
class Permutation:
    """A `NodeMap` that lists the nodes which it moves."""

    moved: Mapping[Node, Node]

    def __call__(self, node: Node) -> Node:
        return self.moved.get(node, node)

    def carry(self, frame: int) -> int:
        return frame

    def __str__(self) -> str:
        """Name it by its cycles, as in `the symmetry (a b)(c d e)`."""
        cycles, left = [], dict(sorted(self.moved.items()))
        while left:
            cycle = [next(iter(left))]
            while (image := left.pop(cycle[-1])) != cycle[0]:
                cycle.append(image)
            cycles.append(f"({' '.join(map(str, cycle))})")
        text = "".join(cycles)
        return f"the symmetry {text[:60]}{'…' * (len(text) > 60)}" if text else "the identity"


IDENTITY = Permutation({})


class Mark(NamedTuple):
    """Something that lies on a node, and that a symmetry must carry along: a robot, for example."""

    node: Node
    label: Any
    """What it is. The labels that are used together must be comparable."""
    pointers: tuple[tuple[Any, Node], ...] = ()
    """Other nodes that it refers to, such as where a robot may go, each with a label."""


class Symmetries:
    """The symmetries of a space. This base class knows only the identity.

    That is always sound: the checker then merges no states, and every start counts as rigid.
    """

    def __init__(self, space: Space) -> None:
        self._space = space

    def count(self) -> int:
        return 1

    def keeping(self, stacks: Stacks) -> Sequence[NodeMap]:
        """Return the identity, and then at least enough to generate all that keep these robots."""
        return [IDENTITY]

    def free(self, stacks: Stacks) -> Sequence[NodeMap]:
        """Return symmetries of these robots that fix no node. One of them has a prime order."""
        return []

    def empty_crossing_mirrors(self, stacks: Stacks) -> tuple[NodeMap, NodeMap] | None:
        """Return a mirror along a row and one along a column that keep these robots, and miss them.

        Such a start cannot be gathered on the paper's torus. Other spaces return None.
        """
        return None

    def for_images_of(self, stacks: Stacks) -> Iterable[NodeMap]:
        """Return symmetries that take these robots to all their images, or to very many."""
        return [IDENTITY]

    def taking(self, wanted: Sequence[tuple[Node, Collection[Node]]]) -> Iterator[NodeMap]:
        """Yield symmetries that take each of these nodes to one of the nodes beside it."""
        if all(node in images for node, images in wanted):
            yield IDENTITY

    def draw_few(self, rng: random.Random) -> Sequence[NodeMap]:
        """Draw one or two whose orbits are small, to build a symmetric start from."""
        return []

    def canonical_map(self, marks: Collection[Mark]) -> NodeMap:
        """Return a symmetry that takes these marks, and every image of them, to the same place."""
        return IDENTITY

    def form_of(self, stacks: Stacks) -> Hashable:
        """Return a value that is equal for two starts exactly if one is an image of the other."""
        to_form = self.canonical_map([Mark(node, stack) for node, stack in stacks.items()])
        return tuple(sorted((to_form(node), stack) for node, stack in stacks.items()))
