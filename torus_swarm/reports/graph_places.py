"""Where the nodes of a graph lie in a picture, when its file does not say.

Graphs with a customary drawing get that one. Any other is drawn by stress majorisation, which makes
distances on the page follow those in the graph. The same graph always gets the same picture.

Nodes are numbers here, and `neighbours[i]` lists those next to node i. Positions are arrays of
shape (nodes, 2), with y pointing down.
"""

from collections.abc import Sequence
from math import ceil, pi, sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

Neighbours = Sequence[Sequence[int]]
Array = NDArray[Any]

SPACING = 1.3
"""The distance wanted between two nodes. It leaves room for several robots and an arrow."""
_LONGEST_ROW = 24
"""The most nodes that fit side by side in a picture. Paths and trees keep to half of it."""
_STRESS_STEPS = 150
_STRESS_ATTEMPTS = 6
_MOST_NODES_FOR_ATTEMPTS = 40
_CUBE_AXES = np.array(
    [(3, 0), (0, -3), (1.2, -0.85), (6.2, 1.5), (-1.0, 6.9), (13.1, -2.4), (2.2, 14.9)]
)
"""The direction of each dimension of a hypercube. They lie askew, so that few edges cross nodes."""


def positions_for(neighbours: Neighbours) -> Array:
    """Return positions at any scale, for a connected graph. An edge may be listed at one end."""
    hops = _distances(neighbours)
    neighbours = [np.flatnonzero(row == 1).tolist() for row in hops]
    count, degrees = len(neighbours), {len(each) for each in neighbours}
    edges = sum(map(len, neighbours)) // 2
    if edges == count - 1 and count > 1:
        return _tree(neighbours, hops)
    if degrees in ({2}, {count - 1}):
        return _on_a_circle(_depth_first(neighbours, 0))
    if (cube := _hypercube(neighbours, hops)) is not None:
        return cube
    is_odd = hops[0] % 2 == 1
    if edges == is_odd.sum() * (~is_odd).sum() and hops.max() == 2 and _splits(hops, is_odd):
        return _two_sides(is_odd)
    if (count, degrees, hops.max()) == (10, {3}, 2):  # Only the Petersen graph has these.
        return _petersen(neighbours)
    return _by_stress(neighbours, hops)


def spaced(positions: Array) -> Array:
    """Scale positions so that no two nodes are closer than SPACING.

    Where that would make the picture huge, the crowded nodes are pushed apart instead. That is
    given up after 300 passes, so a very dense drawing may keep some closer pairs.
    """
    count, side = len(positions), np.ptp(positions, axis=0).max()
    if count == 1:
        return np.zeros((1, 2))
    positions = (positions - positions.min(axis=0)) / (side or 1)
    # A picture may be as wide as the longest row, or as a circle of all its nodes.
    longest_side = SPACING * max(_LONGEST_ROW + 1, count / pi + 1)
    closest = _gaps(positions).min()
    if closest * longest_side >= SPACING:
        return np.asarray(positions * SPACING / closest)
    jitter = np.random.default_rng(0).normal(scale=0.01, size=positions.shape)
    # Start from a square with about nine times the room that the nodes need.
    positions = positions * 3 * SPACING * sqrt(count) + jitter
    for _ in range(300):
        gaps = _gaps(positions)
        if gaps.min() >= SPACING:
            break
        overlaps = np.maximum(1.05 * SPACING - gaps, 0)
        away = (positions[:, None] - positions[None]) / gaps[..., None]
        positions = positions + 0.4 * (away * overlaps[..., None]).sum(axis=1)
    return np.asarray(positions)


def _distances(neighbours: Neighbours) -> Array:
    """Return the hops between each two nodes, by Floyd and Warshall's method."""
    count = len(neighbours)
    hops = np.full((count, count), count)
    for node, others in enumerate(neighbours):
        hops[node, list(others)] = hops[list(others), node] = 1
    np.fill_diagonal(hops, 0)
    for via in range(count):
        hops = np.minimum(hops, hops[:, via, None] + hops[via])
    return hops


def _gaps(positions: Array) -> Array:
    """Return the distance between each two nodes, and infinity from a node to itself."""
    gaps = np.linalg.norm(positions[:, None] - positions[None], axis=2)
    np.fill_diagonal(gaps, np.inf)
    return np.asarray(gaps)


def _depth_first(neighbours: Neighbours, root: int) -> list[int]:
    order: dict[int, None] = {}
    stack = [root]
    while stack:
        if (node := stack.pop()) not in order:
            order[node] = None
            stack += reversed(neighbours[node])
    return list(order)


def _around(turns: Array, radii: Array | float = 1.0) -> Array:
    """Return the points at these shares of a turn, clockwise from the top."""
    return np.stack([radii * np.sin(2 * pi * turns), -radii * np.cos(2 * pi * turns)], axis=1)


def _on_a_circle(order: Sequence[int]) -> Array:
    return _around(np.argsort(order) / len(order))


def _tree(neighbours: Neighbours, hops: Array) -> Array:
    """Lay out a tree.

    A path becomes a row, and a very deep tree is left to stress majorisation. A tree with few
    leaves hangs from its centre. A star, or a tree with many leaves, is spread round its centre.
    """
    if max(map(len, neighbours)) <= 2:
        return _path(hops)
    root = int(hops.max(axis=1).argmin())
    depths, order = hops[root], _depth_first(neighbours, root)
    leaves = [node for node in order if len(neighbours[node]) == 1]
    across = np.zeros(len(neighbours))
    across[leaves] = np.arange(len(leaves))
    for node in reversed(order):
        if children := [each for each in neighbours[node] if depths[each] > depths[node]]:
            across[node] = (across[children].min() + across[children].max()) / 2
    if depths.max() > _LONGEST_ROW / 2:
        return _by_stress(neighbours, hops)
    if len(leaves) <= _LONGEST_ROW / 2 and depths.max() > 1:
        return np.stack([across, 1.3 * depths], axis=1)
    return _around(across / len(leaves), depths.astype(float))


def _path(hops: Array) -> Array:
    """Lay a path out in a row, or if it is long, in rows that wind to and fro."""
    count, along = len(hops), hops[hops.max(axis=1).argmax()]
    width = count if count <= _LONGEST_ROW / 2 else ceil(sqrt(2 * count))
    rows, cols = np.divmod(along, width)
    return np.stack([np.where(rows % 2, width - 1 - cols, cols), 1.4 * rows], axis=1)


def _hypercube(neighbours: Neighbours, hops: Array) -> Array | None:
    """Return the usual drawing of a hypercube, or None if the graph is none."""
    dimensions = len(neighbours[0])
    if len(neighbours) != 2**dimensions or dimensions > len(_CUBE_AXES):
        return None
    # Bit k of a node says whether it lies on the side of node 0's k-th neighbour.
    bits = (hops[list(neighbours[0])] < hops[0]).T
    if not np.array_equal((bits[:, None] != bits[None]).sum(axis=2), hops):
        return None
    return np.asarray(bits @ _CUBE_AXES[:dimensions])


def _splits(hops: Array, sides: Array) -> bool:
    """Whether every edge joins the two sides."""
    return not ((hops == 1) & (sides[:, None] == sides[None])).any()


def _two_sides(is_below: Array) -> Array:
    """Draw a complete bipartite graph in two rows, or if they are long, on two arcs."""
    longest = max(is_below.sum(), (~is_below).sum())
    if longest > _LONGEST_ROW:
        return _on_a_circle(np.argsort(is_below, kind="stable").tolist())
    positions = np.zeros((len(is_below), 2))
    for side in is_below, ~is_below:
        positions[side, 0] = np.arange(side.sum()) - side.sum() / 2
    positions[is_below, 1] = max(1.6, longest / 2)
    return positions


def _petersen(neighbours: Neighbours) -> Array:
    """Draw a pentagon around a pentagram."""
    paths = [[0]]
    for _ in range(4):
        paths = [[*path, to] for path in paths for to in neighbours[path[-1]] if to not in path]
    outer = next(path for path in paths if 0 in neighbours[path[-1]])
    inner = [next(to for to in neighbours[node] if to not in outer) for node in outer]
    places = np.argsort(outer + inner)
    return _around(places % 5 / 5, np.where(places < 5, 2.0, 1.0))


def _by_stress(neighbours: Neighbours, hops: Array) -> Array:
    """Lay out any graph by stress majorisation, starting from classical scaling.

    A small graph gets a few attempts, and the clearest one is kept.
    """
    count, rng = len(hops), np.random.default_rng(0)
    centring = np.eye(count) - 1 / count
    similarity = -0.5 * centring @ hops**2 @ centring
    # Find the two leading eigenvectors by subspace iteration from a seeded start. Unlike `eigh`,
    # that picks the same ones on every machine if eigenvalues are equal. The shift makes all
    # eigenvalues positive, so that the largest ones win and not the most negative.
    axes = rng.normal(size=(count, 2))
    shift = np.abs(np.linalg.eigvalsh(similarity).min()) * np.eye(count)
    for _ in range(_STRESS_STEPS):
        axes = np.linalg.qr((similarity + shift) @ axes)[0]
    start = axes * hops.max() / np.ptp(axes, axis=0).max()
    attempts = _STRESS_ATTEMPTS if count <= _MOST_NODES_FOR_ATTEMPTS else 1
    found = [
        _majorised(start + rng.normal(scale=0.05 + attempt / 2, size=start.shape), hops)
        for attempt in range(attempts)
    ]
    if attempts == 1:
        return found[0]
    return max(found, key=lambda positions: round(_clearance(positions, neighbours), 2))


def _majorised(positions: Array, hops: Array) -> Array:
    """Move nodes until their distances fit `hops` best, with near pairs counting most (SMACOF)."""
    weights = np.where(hops > 0, 1 / np.maximum(hops, 1) ** 2, 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    for _ in range(_STRESS_STEPS):
        pulls = weights * hops / np.maximum(_gaps(positions), 1e-9)
        positions = inverse @ ((np.diag(pulls.sum(axis=1)) - pulls) @ positions)
    return positions


def _clearance(positions: Array, neighbours: Neighbours) -> float:
    """Return how near a node comes to an edge that is not its own."""
    ends = np.array([(a, b) for a, others in enumerate(neighbours) for b in others if a < b])
    starts, ways = positions[ends[:, 0]], positions[ends[:, 1]] - positions[ends[:, 0]]
    offsets = positions[:, None] - starts  # By node, edge and axis.
    shares = np.clip((offsets * ways).sum(axis=2) / np.maximum((ways**2).sum(axis=1), 1e-9), 0, 1)
    distances = np.linalg.norm(offsets - shares[..., None] * ways, axis=2)
    distances[ends.T, np.arange(len(ends))] = np.inf
    return float(distances.min())
