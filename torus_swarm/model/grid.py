"""The name under which earlier releases pickled a grid. A grid is now a `Torus` with walls."""

from torus_swarm.model.torus import Torus


class Grid:
    """Unpickles as a `Torus` that does not wrap. Those pickles hold every field but that one."""

    def __new__(cls) -> Torus:  # type: ignore[misc]
        lattice = object.__new__(Torus)
        vars(lattice)["wraps"] = False
        return lattice
