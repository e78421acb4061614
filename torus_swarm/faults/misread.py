"""`misread`: a snapshot shows a robot that is not there, or none where one is."""

from typing import ClassVar

from torus_swarm.faults.base import Fault, Occasion, Parsers, Site


class Misread(Fault):
    """Shows one node wrongly in one look. A robot that is not there may have any colour.

    The checker has no `choices` for it, but asks the algorithm about each wrong view.
    """

    name = "misread"
    occasion = Occasion.LOOK
    breaks_model = True
    claim_settings: ClassVar[Parsers] = {}

    def strike(self, site: Site) -> None:
        site.misread = site.elsewhere()
        if site.colours:
            site.misread_colour = site.one_of(site.colours)
