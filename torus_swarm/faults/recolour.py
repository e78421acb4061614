"""`recolour`: the robot is given a random other colour."""

from typing import ClassVar

from torus_swarm.faults.base import Fault, Parsers, Site
from torus_swarm.model.tags import RobotState


class Recolour(Fault):
    """Changes a robot's light to another of the declared colours."""

    name = "recolour"
    breaks_model = True
    claim_settings: ClassVar[Parsers] = {}
    needs_lights = True

    def strike(self, site: Site) -> None:
        site.record(colour=site.one_of(site.other_colours))

    @staticmethod
    def choices(robot: RobotState, colours: int, directions: int) -> list[RobotState]:
        others = [colour for colour in range(colours) if colour != robot.colour]
        return [] if robot.crashed else [robot._replace(colour=colour) for colour in others]
