"""Fault-free FSYNC rounds of an open algorithm, one configuration at a time.

The checker's step function works on arrays. That is quick for thousands of states at once, but
costs a millisecond for one, and a patrol is a long chain of single states. This module takes such
steps in plain Python. It knows only rounds without faults, which any FSYNC problem includes,
so whatever fails here also fails the problem. Nothing is accepted on its word.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations, compress, product
from typing import NamedTuple

import numpy as np

from torus_swarm.checker.core.runner import keep_deadline
from torus_swarm.checker.core.states import Key
from torus_swarm.checker.synthesis.choices import Choices
from torus_swarm.checker.synthesis.formula import Guard, Literal
from torus_swarm.checker.synthesis.graph import OpenDynamics
from torus_swarm.model.looks import PlacementBatch
from torus_swarm.model.tags import SAME_COLOUR, STAY

Robot = tuple[int, int]
"""The numbers of its node and its colour."""
Robots = tuple[Robot, ...]
NodeImages = list[int]
"""A symmetry of the space, as the image of each node."""
_Action = tuple[Robot, bool]
"""What a robot becomes in a round, and whether it acts for that."""


@dataclass(eq=False, slots=True)
class RoundState:
    """The robots between two rounds, up to symmetry. A robot's column is its place in `robots`."""

    robots: Robots
    nodes: frozenset[int]
    views: tuple[int, ...]
    frames: tuple[int, ...]
    variables: dict[int | None, Literal] = field(default_factory=dict)
    """For "reachable while this node is unvisited", and under None for plain "reachable"."""
    prospects: dict[Guard, "Prospect"] = field(default_factory=dict)
    """By the choices for its `views`."""


class Arrival(NamedTuple):
    """Some robots, as the configuration that stands for them."""

    configuration: RoundState
    symmetry: NodeImages
    """It takes the robots to the configuration."""
    columns: tuple[int, ...]
    """The column that each robot has there."""


class Round(NamedTuple):
    arrival: Arrival
    is_at_rest: bool
    """Whether no robot moves or shows a colour."""


class Prospect(NamedTuple):
    """What may follow a configuration, under one choice for each of its views."""

    choices: Guard
    """One for each robot."""
    failure: Guard | None
    """If the next round may fail, the few choices that are to blame."""
    rounds: list[Round]
    """Those that have been asked for so far."""
    more_rounds: Iterator[Round]

    def round(self, number: int) -> Round | None:
        """Return the rounds one by one, so that a search which ends early pays for few."""
        if number == len(self.rounds):
            if (another := next(self.more_rounds, None)) is None:
                return None
            self.rounds.append(another)
        return self.rounds[number]


class RoundGraph:
    """The graph of configurations of one space."""

    def __init__(self, dynamics: OpenDynamics, choices: Choices) -> None:
        self.dynamics, self._choices, self._numbered = dynamics, choices, dynamics.numbered
        self._neighbours: list[list[int]] = self._numbered.neighbours.tolist()
        self.configurations: dict[Robots, RoundState] = {}
        self._looks: dict[tuple[Robot, Robots], tuple[int, int]] = {}
        self._arrival = cache(self._find_arrival)
        self._symmetries = cache(self._find_symmetries)
        self._in_sight = cache(self._find_nodes_in_sight)
        self._actions = cache(self._find_actions)

    def configuration_of(self, start: Key) -> RoundState:
        placements = self.dynamics.placements(self.dynamics.codec.states([start]))
        robots = zip(placements.nodes[0].tolist(), placements.colours[0].tolist(), strict=True)
        return self._arrival(tuple(robots)).configuration

    def prospect(self, configuration: RoundState) -> Prospect:
        """Return what may follow under the present choices."""
        chosen = tuple(map(self._choices.chosen.__getitem__, configuration.views))
        if (prospect := configuration.prospects.get(chosen)) is None:
            keep_deadline(self.dynamics.runner)
            actions = list(map(self._actions, configuration.robots, chosen, configuration.frames))
            failure = self._failure(configuration, chosen, actions)
            prospect = Prospect(chosen, failure, [], self._rounds(actions))
            configuration.prospects[chosen] = prospect
        return prospect

    def _find_actions(self, robot: Robot, choice: Literal, frame: int) -> list[_Action]:
        node, colour = robot
        actions = []
        for act in sorted(self.dynamics.offer(choice, frame)):
            new_colour = colour if act.colour == SAME_COLOUR else act.colour
            actions.append(((self._neighbours[node][act.direction], new_colour), act != STAY))
        return actions

    def _failure(
        self,
        configuration: RoundState,
        chosen: Guard,
        actions: Sequence[list[_Action]],
    ) -> Guard | None:
        """Return the choices that let a kept rule fail or two robots collide, if there are any."""
        for choice in chosen:
            if self._choices.options[choice].fails:
                return (choice,)
        if self.dynamics.goal.collisions:
            return None
        origins = [node for node, _ in configuration.robots]
        if len(configuration.nodes) < len(origins):
            return ()
        ends = [{node for (node, _), _ in own} for own in actions]
        for one, other in combinations(range(len(origins)), 2):
            may_swap = origins[one] in ends[other] and origins[other] in ends[one]
            if may_swap or ends[one] & ends[other]:
                return chosen[one], chosen[other]
        return None

    def _rounds(self, actions: Sequence[list[_Action]]) -> Iterator[Round]:
        """Yield every round. There are several where a symmetric view lets the adversary pick."""
        for picks in product(*actions):
            after, acting = zip(*picks, strict=True)
            yield Round(self._arrival(after), not any(acting))

    def _find_arrival(self, robots: Robots) -> Arrival:
        least, symmetry = min(
            (sorted([(symmetry[node], colour) for node, colour in robots]), symmetry)
            for anchor, _ in robots
            for symmetry in self._symmetries(anchor)
        )
        images = [(symmetry[node], colour) for node, colour in robots]
        order = sorted(range(len(robots)), key=images.__getitem__)
        columns = tuple(map(order.index, range(len(robots))))
        if (key := tuple(least)) not in self.configurations:
            views, frames = zip(*self._looks_of(key), strict=True)
            nodes = frozenset(node for node, _ in key)
            self.configurations[key] = RoundState(key, nodes, views, frames)
        return Arrival(self.configurations[key], symmetry, columns)

    def _find_symmetries(self, anchor: int) -> list[NodeImages]:
        """Return those that take this node to a representative of its orbit."""
        numbered = self._numbered
        representatives = list(compress(numbered.nodes, numbered.one_of_each_orbit))
        first = numbered.numbers[representatives[0]]
        if anchor != first and len(representatives) == len(numbered.numbers):
            return self._symmetries(first)  # Between walls, every node gives all symmetries.
        node = numbered.nodes[anchor]
        return [
            [numbered.numbers.get(symmetry(each), numbered.nowhere) for each in numbered.nodes]
            for symmetry in numbered.space.symmetries().taking([(node, representatives)])
        ]

    def _looks_of(self, robots: Robots) -> list[tuple[int, int]]:
        """Return each robot's view and frame, which depend only on the robots in its sight."""
        keys = [
            (robot, tuple([each for each in robots if each[0] in self._in_sight(robot[0])]))
            for robot in robots
        ]
        if not all(key in self._looks for key in keys):
            nodes, colours = np.array([robots]).transpose(2, 0, 1)
            everyone = np.ones_like(nodes, dtype=np.bool_)
            (looks,) = self.dynamics.looks(PlacementBatch(nodes, colours, everyone, everyone))
            for column, view, frame in looks:
                self._looks[keys[column]] = view, frame
        return [self._looks[key] for key in keys]

    def _find_nodes_in_sight(self, node: int) -> frozenset[int]:
        sight = self.dynamics.problem.declaration.senses.sight
        hops = self._numbered.distances(np.array([node]))[0]
        return frozenset(np.flatnonzero(hops <= (sight or hops.max())).tolist())
