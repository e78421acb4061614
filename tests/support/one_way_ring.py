"""A space that the source knows nothing of: a ring on which robots can only go forwards."""

from dataclasses import dataclass

import numpy as np

from torus_swarm import Move, View
from torus_swarm.model.senses import Bearings, Model
from torus_swarm.model.space import NO_STEP, Space


@dataclass(frozen=True)
class OneWayRing(Space):
    length: int

    kind = "one-way"

    @property
    def argument(self):
        return self.length

    def nodes(self):
        return [f"stop{number}" for number in range(self.length)]

    def neighbours(self, node):
        return [f"stop{(self.nodes().index(node) + 1) % self.length}"]

    def model(self, senses):
        return LookingAhead(self, senses)


class LookingAhead(Model):
    """A robot sees one row: its own node, and then the others in the order of travel."""

    wire_extensions = ("ring",)

    def view(self, occupancy, node, frame, colour="", misread=None, misread_colour=None):
        ahead = sorted(self.space.nodes(), key=lambda other: self.space.distance(node, other))
        occupied = occupancy.occupied(misread)
        return View(np.array([[each in occupied for each in ahead]]), node in occupancy.towers)

    def bearings(self, occupancy, node, frame, misread=None, misread_colour=None):
        forwards = tuple(self.space.neighbours(node))
        return Bearings({Move.STAY.value: (NO_STEP,), Move.RIGHT.value: forwards})


def parse(argument):
    return OneWayRing(int(argument))
