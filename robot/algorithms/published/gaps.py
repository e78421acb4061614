"""How a few robots on a ring describe their configuration."""

from itertools import pairwise

from torus_swarm import Start, View


def gaps(view: View) -> list[int]:
    """Return the numbers of empty nodes between occupied ones, going ahead from the robot.

    For example, the first robot of `#..#.#....` gets [2, 1, 4].
    """
    (ring,) = view.occupied
    places = [*ring.nonzero()[0].tolist(), len(ring)]
    return [after - before - 1 for before, after in pairwise(places)]


def evenly_spaced(start: Start) -> str | None:
    """Return a message if the three robots of a start are evenly spaced, and otherwise None."""
    first, second, third = sorted(col for _, col in start.robots)
    if 3 * (second - first) == 3 * (third - second) == start.torus.size:
        return "The robots are evenly spaced, so all three see the same. Move one."
    return None
