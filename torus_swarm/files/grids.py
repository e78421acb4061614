"""A numpy array as a start."""

from typing import Any

from torus_swarm.errors import InputError
from torus_swarm.model.algorithm import DEFAULT_TORUS
from torus_swarm.model.numbers import is_from_numpy
from torus_swarm.model.start import Start, check_robot_count
from torus_swarm.model.torus import Torus

_NODE_LIST_WIDTH = 2


def start_of_grid(value: Any, usual: Torus = DEFAULT_TORUS) -> Start | None:
    """Each cell is the number of robots on its node, and one row is a ring. None for no grid."""
    are_flags = isinstance(value, list) and value and all(isinstance(c, bool) for c in value)
    if not (are_flags or (is_from_numpy(value) and value.ndim == 2)):
        return None
    import numpy as np

    value = np.array([value]) if are_flags else value
    if value.shape[1] == _NODE_LIST_WIDTH and value.dtype != bool:
        return None
    torus, heights = usual.resized(*value.shape), _heights(value)
    nodes = np.repeat(np.argwhere(heights), heights[heights > 0], axis=0)
    return Start(torus, tuple((row, col) for row, col in nodes.tolist()))


def _heights(grid: Any) -> Any:
    import numpy as np

    is_counts = grid.dtype.kind in "biuf" and np.isfinite(grid).all()
    if not is_counts or (grid < 0).any() or (grid != np.floor(grid, dtype=float)).any():
        raise InputError(
            "The grid holds a cell that is no number of robots. Use True and False, or whole"
            " numbers from 0 up."
        )
    if grid.shape[1] == _NODE_LIST_WIDTH + 1 and grid.max() > 1:
        raise InputError(
            "An array of three columns with numbers above 1 may be a grid or a list of nodes."
            " Give the (row, col) of each robot."
        )
    check_robot_count(int(grid.sum(dtype=float)))
    return grid.astype(int)
