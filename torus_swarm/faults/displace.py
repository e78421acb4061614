"""`displace`: the robot is put on a random other node."""

from torus_swarm.faults.base import Fault, Site


class Displace(Fault):
    name = "displace"
    breaks_model = True

    def strike(self, site: Site) -> None:
        site.record(to=site.elsewhere())
