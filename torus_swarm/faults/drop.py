"""`drop`: a message is lost, in either direction."""

from torus_swarm.faults.base import Fault, Occasion, Site


class Drop(Fault):
    """Discards every copy of one message."""

    name = "drop"
    occasion = Occasion.MESSAGE
    is_directed = True

    def strike(self, site: Site) -> None:
        site.deliveries.clear()
