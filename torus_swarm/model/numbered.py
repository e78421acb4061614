"""A space as the checker knows it: numbered nodes, a table of neighbours, and canonical states.

The class here works for any `Space`, by asking it about one state at a time. The lattice replaces
those methods with array operations, in lattice/numbered.py.
"""

from collections import Counter
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from torus_swarm.model.arrays import Flags, Ints, distinct
from torus_swarm.model.looks import Looks
from torus_swarm.model.senses import Bearings, Senses
from torus_swarm.model.space import NO_STEP, Mark, Node, NodeMap, Space, Step
from torus_swarm.model.tags import SAME_COLOUR, ActionSet, NumberedAction, RobotState, TagTable
from torus_swarm.model.view import Action

_MARKED_NODE = (-1, 0)
"""A label that no group of robots has."""


class RobotArrays(NamedTuple):
    """The parts of some states that a symmetry changes. Each array has a row for each state."""

    nodes: Ints
    tags: Ints
    """These two have a column for each robot."""
    marked: Ints
    """One more node of each state, or `nowhere` or `unchosen`."""

    def take(self, rows: Ints) -> "RobotArrays":
        return RobotArrays(self.nodes[rows], self.tags[rows], self.marked[rows])


class NumberedSpace:
    """Numbers a space's nodes from 0, and the directions out of each node from 1.

    Direction 0 is to stay. The two numbers `nowhere` and `unchosen` stand for no node, and every
    symmetry keeps them.
    """

    def __init__(self, space: Space) -> None:
        self.space = space
        self.nodes: list[Node] = space.nodes()
        self.numbers = {node: number for number, node in enumerate(self.nodes)}
        self.size = len(self.nodes)
        """How many numbers stand for places. On a grid, some of those are obstacles."""
        self.nowhere, self.unchosen = self.size, self.size + 1
        self.is_node: Flags = np.ones(self.size, dtype=np.bool_)
        self.one_of_each_orbit: Flags = self.is_node
        """Nodes among which every other node has an image."""
        self._steps = {node: [NO_STEP, *space.steps_from(node)] for node in self.nodes}
        self._directions = {
            node: {step: direction for direction, step in enumerate(steps)}
            for node, steps in self._steps.items()
        }
        self.neighbours = np.full(
            (self.size + 1, max(map(len, self._steps.values()))), self.nowhere
        )
        """For each node and direction, the node that it leads to, or `nowhere`."""
        for node, steps in self._steps.items():
            reached = [self.numbers.get(space.step(node, step), self.nowhere) for step in steps]
            self.neighbours[self.numbers[node], : len(steps)] = reached

    @property
    def directions(self) -> int:
        """The most directions that any node has, staying included."""
        return int(self.neighbours.shape[1])

    def looks(self, senses: Senses) -> Looks:
        return Looks(self, senses)

    def step_of(self, node: Node, direction: int) -> Step:
        return self._steps[node][direction]

    def direction_of(self, node: Node, step: Step) -> int:
        return self._directions[node][step]

    def acts_of(
        self, action: Action, node: Node, bearings: Bearings, colours: str
    ) -> list[NumberedAction]:
        """Return all that the adversary may make of an action that a robot on `node` has chosen."""
        colour = colours.index(action.colour) if action.colour else SAME_COLOUR
        return [
            NumberedAction(self.direction_of(node, s), colour)
            for s in bearings.steps_for(action.step)
        ]

    def distances(self, nodes: Ints) -> NDArray[np.int32]:
        """Return the hops from each of these nodes to every node."""
        return self._distances[nodes]

    def occupancy(self, nodes: Ints) -> Flags:
        """Turn each row of nodes into a flag for every node."""
        flags = np.zeros((len(nodes), self.size + 1), dtype=np.bool_)
        flags[np.arange(len(nodes))[:, None], nodes] = True
        return flags[:, : self.size]

    def vacancy(self, nodes: Ints) -> Flags:
        """Turn each row of nodes into flags for the nodes that are not in it."""
        return ~self.occupancy(nodes) & self.is_node

    def may_be_symmetric(self, nodes: Ints) -> Flags:
        """Flag the rows of nodes that a symmetry might keep. The others are certainly rigid."""
        return np.ones(len(nodes), dtype=np.bool_)

    def turned(self, direction: int, frame: int) -> int:
        """Return a direction's image, where directions mean the same on every node."""
        return direction

    def canonical(self, robots: RobotArrays, tags: TagTable) -> RobotArrays:
        """Return an image of each state that is the same for all of its images.

        Each robot keeps its column, so the images are the same only as sets of robots.
        """
        if not len(robots.nodes) or self._has_no_symmetry:
            return robots
        firsts, same_as = distinct(np.column_stack(robots))
        rows = zip(*(each.tolist() for each in robots.take(firsts)), strict=True)
        images = [self._canonical_state(nodes, own, marked, tags) for nodes, own, marked in rows]
        return RobotArrays(*map(np.array, zip(*images, strict=True))).take(same_as)

    @cached_property
    def _has_no_symmetry(self) -> bool:
        return self.space.symmetries().count() == 1

    @cached_property
    def _distances(self) -> NDArray[np.int32]:
        hops = [[self.space.distance(origin, to) for to in self.nodes] for origin in self.nodes]
        return np.array(hops, dtype=np.int32)

    def _canonical_state(
        self, nodes: list[int], tag_numbers: list[int], marked: int, tags: TagTable
    ) -> tuple[list[int], list[int], int]:
        robots = list(zip(nodes, tag_numbers, strict=True))
        groups = Counter(robot for robot in robots if robot[0] != self.nowhere)
        marks = [
            self._mark_of(self.nodes[node], tags[tag], count, tags)
            for (node, tag), count in groups.items()
        ]
        if marked < self.size:
            marks.append(Mark(self.nodes[marked], _MARKED_NODE))
        symmetry = self.space.symmetries().canonical_map(marks)

        def image_of(node: int) -> int:
            return self.numbers[symmetry(self.nodes[node])] if node < self.size else node

        turned = {
            (node, tag): tags.number(self._image_of_tag(self.nodes[node], tags[tag], symmetry))
            for node, tag in groups
        }
        new_tags = [turned.get(robot, robot[1]) for robot in robots]
        return list(map(image_of, nodes)), new_tags, image_of(marked)

    def _mark_of(self, node: Node, tag: RobotState, count: int, tags: TagTable) -> Mark:
        """Describe so many equal robots without directions, whose numbers no symmetry keeps.

        Each pending hop becomes a pointer to the node that it leads to.
        """
        pointers, without_hops = [], []
        for field, acts in enumerate((tag.pending, tag.outdated)):
            hops = {act: to for act in acts if (to := self._target(node, act.direction))}
            pointers += [((field, act.colour), to) for act, to in hops.items()]
            without_hops.append(acts.difference(hops))
        rest = tags.number(tag._replace(pending=without_hops[0], outdated=without_hops[1]))
        return Mark(node, (rest, count), tuple(pointers))

    def _image_of_tag(self, node: Node, tag: RobotState, symmetry: NodeMap) -> RobotState:
        if not (tag.pending or tag.outdated):
            return tag
        image = symmetry(node)

        def turn(direction: int) -> int:
            if not (to := self._target(node, direction)):
                return direction
            return self.direction_of(image, self.space.step_between(image, symmetry(to)))

        def turn_all(acts: ActionSet) -> ActionSet:
            return frozenset(NumberedAction(turn(direction), colour) for direction, colour in acts)

        return tag._replace(pending=turn_all(tag.pending), outdated=turn_all(tag.outdated))

    def _target(self, node: Node, direction: int) -> Node | None:
        """Return the neighbour in a direction. None is for staying, or for no such neighbour."""
        number = self.neighbours[self.numbers[node], direction]
        return self.nodes[number] if direction and number != self.nowhere else None


@lru_cache(64)
def numbered_space(space: Space) -> NumberedSpace:
    return space.numbered()
