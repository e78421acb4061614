"""`displace`: the robot is put on a random other node."""

from typing import ClassVar

from torus_swarm.faults.base import Fault, Parsers, Site
from torus_swarm.model.tags import RobotState


class Displace(Fault):
    """Puts a robot on another node, without a move of its own."""

    name = "displace"
    breaks_model = True
    claim_settings: ClassVar[Parsers] = {}
    relocates = True

    def strike(self, site: Site) -> None:
        site.record(to=site.elsewhere())

    @staticmethod
    def choices(robot: RobotState, colours: int, directions: int) -> list[RobotState]:
        """Return the robot's state without its pending actions, unless it is committed or crashed.

        A robot that merely could have decided something is taken not to have looked yet.
        """
        return [] if robot.committed or robot.crashed else [robot.lasting]
