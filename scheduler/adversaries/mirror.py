"""`mirror`: keeps a symmetry that fixes no node, so that no deterministic algorithm can gather."""

from collections import defaultdict
from math import lcm

from torus_swarm.errors import InputError
from torus_swarm.model.space import Node, NodeMap
from torus_swarm.model.start import Start
from torus_swarm.scheduler.adversaries.fsync import FullySynchronous
from torus_swarm.scheduler.stage import Held, Stage


class Mirror(FullySynchronous):
    """Each robot is shown the very view that its image is shown, in the same round.

    So they decide alike, and their steps are images of each other.
    """

    suits_every_start = False

    def __init__(self) -> None:
        self._frames: dict[int, int] = {}

    @classmethod
    def remark_on(cls, start: Start) -> str:
        return (
            f"The adversary kept {_free_symmetry(start)}, which fixes no node: from this start no"
            " deterministic algorithm can gather."
        )

    def serve(self, message: Held, stage: Stage) -> None:
        self._frames = self._frames or _frames_for(stage.world.start, stage.world.frames[0])
        stage.release(message, frame=self._frames[message.robot], choice=0)


def _frames_for(start: Start, first_frame: int) -> dict[int, int]:
    symmetry, frames = _free_symmetry(start), {}
    waiting: dict[tuple[Node, str], list[int]] = defaultdict(list)
    for robot, node in enumerate(start.robots):
        waiting[node, start.colours[robot : robot + 1]].append(robot)
    for (node, colour), robots in waiting.items():
        frame = first_frame
        while robots:
            for image in _orbit(symmetry, node):
                frames[waiting[image, colour].pop()] = frame
                frame = symmetry.carry(frame)
    return frames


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
