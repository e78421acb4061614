"""`mirror`: keeps a symmetry that fixes no node, so that no deterministic algorithm can gather."""

from collections import defaultdict
from math import lcm

from torus_swarm.errors import InputError
from torus_swarm.model.start import Start, symmetries_of
from torus_swarm.model.symmetry import Symmetry, fixes_a_node
from torus_swarm.model.torus import NO_STEP, Node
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


def _free_symmetry(start: Start) -> Symmetry:
    """One of the lowest order, which is prime: so none of its powers fixes a node either."""
    free = [each for each in symmetries_of(start) if not fixes_a_node(start.torus, each)]
    if not free:
        raise InputError(
            "The adversary `mirror` needs a start with a symmetry that fixes no node, and this one"
            " has none. Give --start such a one, for instance two robots side by side on an even"
            " number of columns, or choose another adversary."
        )
    # A symmetry is fixed by what it does to a node and its neighbours.
    nodes = [start.torus.step(start.robots[0], step) for step in (NO_STEP, *start.torus.steps)]
    return min(
        free,
        key=lambda each: lcm(*(len(_orbit(each, node)) for node in nodes if node in start.torus)),
    )


def _orbit(symmetry: Symmetry, node: Node) -> list[Node]:
    orbit = [node]
    while (image := symmetry(orbit[-1])) != node:
        orbit.append(image)
    return orbit
