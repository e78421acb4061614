"""Faults that break the paper's assumptions. No protocol is to blame for what follows."""

from dataclasses import dataclass
from typing import ClassVar

from torus_swarm.files.units import parse_count
from torus_swarm.model.torus import Node
from torus_swarm.scheduler.faults.base import Fault, Occasion, Parsers, Site


class Crash(Fault):
    """SIGKILL for good. The robot stays where it is, and the others still see it."""

    name = "crash"


@dataclass(frozen=True, kw_only=True)
class Byzantine(Fault):
    """The robot's process gives way to one that makes `moves` arbitrary hops, then stays."""

    name = "byzantine"
    settings: ClassVar[Parsers] = {"moves": lambda text: max(1, parse_count(text))}
    moves: int = 10

    def strike(self, site: Site) -> None:
        site.record(moves=self.moves)


class Misread(Fault):
    """A snapshot shows one other node wrongly: a robot that is not there, or none where one is."""

    name, occasion = "misread", Occasion.LOOK

    def strike(self, site: Site) -> None:
        site.misread = _elsewhere(site)


class Displace(Fault):
    name = "displace"

    def strike(self, site: Site) -> None:
        site.record(to=_elsewhere(site))


def _elsewhere(site: Site) -> Node:
    assert site.event.robot is not None
    torus = site.world.torus
    offset = divmod(site.rng.randrange(1, torus.size), torus.cols)
    return torus.step(site.world.bodies[site.event.robot].node, offset)
