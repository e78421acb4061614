"""The symmetries of a configuration, rigidity and the order of views."""

from collections.abc import Iterable

from torus_swarm.model.arguments import checks_arguments
from torus_swarm.model.forms import (
    RowMasks,
    occupied_nodes,
    readings_agree,
    rings_of,
    rings_of_grid,
    standard_form,
)
from torus_swarm.model.space import Orientation
from torus_swarm.model.symmetry import (
    FLIP_COLS,
    FLIP_ROWS,
    TRANSPOSE,
    Symmetry,
    every_symmetry,
    frames,
    frames_of_shape,
    is_a_rotation,
)
from torus_swarm.model.torus import Node, Torus
from torus_swarm.model.view import BoolGrid, view_at


@checks_arguments
def symmetries(occupied: BoolGrid) -> list[Symmetry]:
    """Return every symmetry of the torus that keeps the occupied nodes, the identity first.

    Args:
        occupied: A grid of bools, such as `view.occupied`.

    Returns:
        Maps that can be called on a (row, col), and that describe themselves when printed.

    Raises:
        InputError: `occupied` is no two-dimensional numpy array.
    """
    return _between(standard_form(rings_of_grid(occupied), occupied.shape[1])[1])


def readings_of(torus: Torus, rings: RowMasks) -> list[Symmetry]:
    """The maps onto the common form of a configuration's images: one for each of its symmetries.

    On a plain torus that is the standard form.
    """
    if not torus.wraps:
        occupied = occupied_nodes(rings)
        images = {each: sorted(each.of(occupied)) for each in every_symmetry(torus)}
        least = min(images.values())
        return [each for each in images if images[each] == least]
    found = standard_form(rings, torus.cols)[1]
    if torus.orientation is Orientation.NONE:
        return found
    # Those of one frame, or of one handedness, differ by a symmetry that the orientation allows.
    if len(frames(torus)) == 1:
        first = min(each.frame for each in found)
        return [each._replace(frame=0) for each in found if each.frame == first]
    return [each for each in found if is_a_rotation(each.frame)] or [
        each._replace(frame=each.frame ^ (FLIP_ROWS if each.frame & TRANSPOSE else FLIP_COLS))
        for each in found
    ]


def symmetries_of_nodes(torus: Torus, nodes: Iterable[Node]) -> list[Symmetry]:
    return _between(readings_of(torus, rings_of(nodes, torus.rows)))


def _between(readings: list[Symmetry]) -> list[Symmetry]:
    return [reading.onto(readings[0]) for reading in readings]


@checks_arguments
def is_rigid(occupied: BoolGrid) -> bool:
    """Return whether no two occupied nodes have the same view.

    Args:
        occupied: A grid of bools, such as `view.occupied`.

    Raises:
        InputError: `occupied` is no two-dimensional numpy array.
    """
    return readings_agree(rings_of_grid(occupied), symmetries(occupied))


@checks_arguments
def view_key(occupied: BoolGrid, node: Node) -> tuple[bytes, ...]:
    """Return a sort key for what a node sees, with which all robots can elect the same leader.

    Args:
        occupied: A grid of bools, such as `view.occupied`.
        node: A (row, col) in it.

    Returns:
        A value that is the same in every mirror image, and equal only for nodes that see the same.

    Raises:
        InputError: An argument is of the wrong kind.
    """
    every_frame = frames_of_shape(len(occupied), occupied.shape[1], Orientation.NONE)
    images = (view_at(occupied, node, frame, False).occupied.tobytes() for frame in every_frame)
    return tuple(sorted(images, reverse=True))
