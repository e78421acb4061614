"""The symmetries of a configuration, rigidity and the order of views."""

from torus_swarm.model.forms import Rings, occupied_nodes, rings_of_grid, standard_form
from torus_swarm.model.numbers import takes_numpy
from torus_swarm.model.symmetry import Symmetry, frames
from torus_swarm.model.torus import Node, Torus
from torus_swarm.model.view import Grid, view_at


def symmetries(occupied: Grid) -> list[Symmetry]:
    """Every symmetry that keeps the configuration, the identity first."""
    return symmetries_of_rings(rings_of_grid(occupied), occupied.shape[1])


def symmetries_of_rings(rings: Rings, width: int) -> list[Symmetry]:
    readings = standard_form(rings, width)[1]
    return [reading.onto(readings[0]) for reading in readings]


def exchanged_pair(rings: Rings, width: int) -> tuple[Symmetry, Node, Node] | None:
    """A symmetry and two robots that it makes look alike, or None if there is none."""
    others = symmetries_of_rings(rings, width)[1:]
    nodes = occupied_nodes(rings) if others else []
    pairs = ((each, node, each(node)) for each in others for node in nodes if each(node) != node)
    return next(pairs, None)


def is_rigid(occupied: Grid) -> bool:
    """Whether no two occupied nodes have the same view."""
    return exchanged_pair(rings_of_grid(occupied), occupied.shape[1]) is None


@takes_numpy
def view_key(occupied: Grid, node: Node) -> tuple[bytes, ...]:
    """A sort key for what `node` sees: larger for a larger view, and the same in every frame."""
    every_frame = frames(Torus(*occupied.shape))
    images = (view_at(occupied, node, frame, False).occupied.tobytes() for frame in every_frame)
    return tuple(sorted(images, reverse=True))
