"""`misread`: a snapshot shows a robot that is not there, or none where one is."""

from torus_swarm.faults.base import Fault, Occasion, Site


class Misread(Fault):
    name = "misread"
    occasion = Occasion.LOOK
    breaks_model = True

    def strike(self, site: Site) -> None:
        site.misread = site.elsewhere()
