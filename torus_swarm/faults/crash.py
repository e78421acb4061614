"""`crash`: SIGKILL for good. The robot stays where it is, and the others still see it."""

from typing import ClassVar

from torus_swarm.faults.base import Fate, Fault, Parsers
from torus_swarm.files.units import one_of
from torus_swarm.model.tags import RobotState


class Crash(Fault):
    """Stops a robot for good. A claim may say where crashes happen, and who has to meet."""

    name = "crash"
    fate = Fate.KILLED
    breaks_model = True
    is_lasting = True
    claim_settings: ClassVar[Parsers] = {
        "where": one_of("anywhere", "one-node"),
        "meet": one_of("survivors", "all"),
    }

    @staticmethod
    def choices(robot: RobotState, colours: int, directions: int) -> list[RobotState]:
        return [RobotState(robot.colour, crashed=True)] if robot.is_correct else []
