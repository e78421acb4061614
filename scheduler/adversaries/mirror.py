"""`mirror`: keeps a symmetry that fixes no node, so that no deterministic algorithm can gather."""

from collections import defaultdict
from math import lcm

from torus_swarm.errors import InputError
from torus_swarm.model.space import IDENTITY, Node, NodeMap
from torus_swarm.model.start import Start
from torus_swarm.scheduler.adversaries.rounds import FullySynchronous
from torus_swarm.scheduler.stage import Held, Stage


class Mirror(FullySynchronous):
    """Each robot is shown the very view that its image is shown, in the same round.

    So they decide alike, and their steps are images of each other.
    """

    suits_every_start = False

    def __init__(self) -> None:
        self._symmetry: NodeMap = IDENTITY
        self._places: dict[int, int] = {}

    @classmethod
    def remark_on(cls, start: Start) -> str:
        return (
            f"The adversary kept {_free_symmetry(start)}, which fixes no node: from this start no"
            " deterministic algorithm can gather."
        )

    def serve(self, message: Held, stage: Stage) -> None:
        if not self._places:
            self._symmetry = _free_symmetry(stage.world.start)
            self._places = _places_in_orbits(stage.world.start, self._symmetry)
        frame = stage.world.frames[0]
        for _ in range(self._places[message.robot]):
            frame = self._symmetry.carry(frame)
        stage.release(message, frame=frame, choice=self._choice(message, stage))

    def _choice(self, message: Held, stage: Stage) -> int:
        """Pick the image of the option that the first robot of the same orbit takes.

        A view of a graph has only one frame, so there the order of the options does not do this.
        """
        space, node = stage.world.space, stage.world.bodies[message.robot].node
        targets = [space.step(node, option.step) for option in message.options]
        if len(targets) < 2 or not all(target in space for target in targets):
            return 0
        place = self._places[message.robot]
        for_the_first = [
            (_orbit(self._symmetry, target)[-place], option.colour or "")
            for target, option in zip(targets, message.options, strict=True)
        ]
        return for_the_first.index(min(for_the_first))


def _places_in_orbits(start: Start, symmetry: NodeMap) -> dict[int, int]:
    """Return, for each robot, how often the symmetry takes the first of its orbit to reach it."""
    places = {}
    waiting: dict[tuple[Node, str], list[int]] = defaultdict(list)
    for robot, node in enumerate(start.robots):
        waiting[node, start.colours[robot : robot + 1]].append(robot)
    for (node, colour), robots in waiting.items():
        while robots:
            for place, image in enumerate(_orbit(symmetry, node)):
                places[waiting[image, colour].pop()] = place
    return places


def _free_symmetry(start: Start) -> NodeMap:
    """One of the lowest order, which is prime: so none of its powers fixes a node either."""
    free = start.space.symmetries().free(start.stacks)
    if not free:
        raise InputError(
            "The adversary `mirror` needs a start with a symmetry that fixes no node, and this one"
            " has none. Give --start such a one, for instance two robots side by side on an even"
            " number of columns, or choose another adversary."
        )
    # Only a lattice gives several, and there a node and its neighbours show a symmetry's order.
    nodes = [start.robots[0], *start.space.neighbours(start.robots[0])]
    return min(free, key=lambda each: lcm(*(len(_orbit(each, node)) for node in nodes)))


def _orbit(symmetry: NodeMap, node: Node) -> list[Node]:
    orbit = [node]
    while (image := symmetry(orbit[-1])) != node:
        orbit.append(image)
    return orbit
