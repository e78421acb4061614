"""`misread`: a snapshot shows a robot that is not there, or none where one is."""

from typing import ClassVar

from torus_swarm.faults.base import Fault, Occasion, Parsers, Site


class Misread(Fault):
    """As it strikes a look, the adversary's choices are what each wrong node makes it decide."""

    name = "misread"
    occasion = Occasion.LOOK
    breaks_model = True
    claim_settings: ClassVar[Parsers] = {}

    def strike(self, site: Site) -> None:
        site.misread = site.elsewhere()
