"""Going on round a counterexample's cycle, until the coordinator sees it close.

The checker's cycle returns to an *image* of its first state, with the robots perhaps exchanged. The
coordinator waits for the very same state. So a replay repeats the lap, each time under that
symmetry and with those roles.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator

from msgspec.structs import replace

from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Lit, Looked, Moved, Stayed
from torus_swarm.model.space import Node, NodeMap
from torus_swarm.scheduler.stage import Stage

RobotEvent = Looked | Lit | Moved | Stayed
_Condition = tuple[str, bool, bool]
"""A robot's colour, and whether it is faulty and whether it has crashed."""
_Pose = tuple[Node, _Condition, tuple[Node, str | None] | None]
"""With its node, and where and with what new colour it has decided to go."""

_MOST_EVENTS = 20_000


class RecordedCycle:
    """The events of one lap, and the state from which it begins."""

    def __init__(self, world: World) -> None:
        """Note the state of the record's `world`, which is at the cycle's beginning."""
        self.deeds: list[RobotEvent] = []
        self._bodies = [
            (body.node, _condition(world, robot), body.look is not None)
            for robot, body in enumerate(world.bodies)
        ]

    def repetitions(self, stage: Stage) -> Iterator[RobotEvent]:
        """Yield the events of further laps, or none if no symmetry fits.

        Call it after the first lap, when every robot's answer is held.
        """
        poses, having = self._first_poses(), _poses_now(stage)
        for symmetry in stage.world.space.symmetries().taking(_possible_images(poses, having)):
            if heirs := _heirs([_image(pose, symmetry) for pose in poses], having):
                lap = self.deeds
                for _ in range(_MOST_EVENTS // len(lap)):
                    lap = [_repeated(deed, symmetry, heirs, stage.world) for deed in lap]
                    yield from lap
                return

    def _first_poses(self) -> list[_Pose]:
        first_deeds = {deed.robot: deed for deed in reversed(self.deeds)}
        poses: list[_Pose] = []
        for robot, (node, condition, is_deciding) in enumerate(self._bodies):
            deed = first_deeds.get(robot)
            poses.append(
                (node, condition, outcome_of(deed, node) if deed and is_deciding else None)
            )
        return poses


def outcome_of(deed: RobotEvent, node: Node) -> tuple[Node, str | None]:
    """Where a robot on `node` goes, and its new colour."""
    if isinstance(deed, Lit):
        return deed.to or node, deed.colour
    return deed.to if isinstance(deed, Moved) else node, None


def _condition(world: World, robot: int) -> _Condition:
    return world.bodies[robot].colour, robot in world.faulty, robot in world.crashed


def _image(pose: _Pose, symmetry: NodeMap) -> _Pose:
    node, condition, outcome = pose
    return symmetry(node), condition, outcome and (symmetry(outcome[0]), outcome[1])


def _poses_now(stage: Stage) -> dict[_Pose, list[int]]:
    """Return the robots that have each pose. One that holds several options has several poses."""
    world = stage.world
    having: dict[_Pose, list[int]] = defaultdict(list)
    for robot, body in enumerate(world.bodies):
        options = () if robot in world.crashed else stage.held[robot].options
        outcomes = [(world.space.step(body.node, each.step), each.colour) for each in options]
        if not outcomes:
            having[body.node, _condition(world, robot), None].append(robot)
        for outcome in outcomes:
            having[body.node, _condition(world, robot), outcome].append(robot)
    return dict(having)


def _possible_images(poses: list[_Pose], now: Collection[_Pose]) -> list[tuple[Node, list[Node]]]:
    """List each node of the cycle's first poses, with the nodes that a symmetry might take it
    to.
    """
    origins, destinations = [], []
    for node, condition, outcome in poses:
        alike = [pose for pose in now if pose[1] == condition and bool(pose[2]) == bool(outcome)]
        origins.append((node, [pose[0] for pose in alike]))
        if outcome:
            destinations.append((outcome[0], [to[0] for _, _, to in alike if to]))
    return origins + destinations


def _heirs(poses: list[_Pose], having: dict[_Pose, list[int]]) -> list[int] | None:
    """Find a different robot for each pose that has it now, or return None."""
    heirs: list[int] = []
    for pose in poses:
        heirs += [robot for robot in having.get(pose, ()) if robot not in heirs][:1]
    return heirs if len(heirs) == len(poses) else None


def _repeated(deed: RobotEvent, symmetry: NodeMap, heirs: list[int], world: World) -> RobotEvent:
    robot = heirs[deed.robot]
    match deed:
        case Looked():
            return replace(deed, robot=robot, frame=symmetry.carry(world.frame_of(deed)))
        case Lit(to=to):
            return replace(deed, robot=robot, to=to and symmetry(to))
        case Moved(origin=origin, to=to):
            return replace(deed, robot=robot, origin=symmetry(origin), to=symmetry(to))
        case Stayed():
            return replace(deed, robot=robot)
