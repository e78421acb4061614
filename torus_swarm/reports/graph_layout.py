"""The layout of a graph: its edges as straight lines, and its nodes as dots with their names."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product
from math import cos, pi, sin

import numpy as np

from torus_swarm.model.graph.space import Graph
from torus_swarm.model.space import Space
from torus_swarm.reports.graph_places import SPACING, Array, Neighbours, positions_for, spaced
from torus_swarm.reports.layout import SMALLEST_EM, SPARSE_SIDE, STUB, Box, SpaceLayout
from torus_swarm.reports.shapes import Circle, Ink, Label, Point, Segment, Shape

_DOT = 0.09
_EDGE = 0.03
_CLEAR_OF_A_NODE = 0.42
"""A name keeps this far from the middle of each node, so that no robot hides it."""
_TOWARDS_THE_NOTE = (0.5, -0.5)
"""Where a page writes a robot's colour. Names avoid it, a little less than they avoid an edge."""
_LETTER_WIDTH = 0.6
_LONGEST_NAME = 14
_DIRECTIONS = np.array([(cos(turn * pi / 8), sin(turn * pi / 8)) for turn in range(16)])


@lru_cache(8)
def layout_of_a_graph(space: Space) -> SpaceLayout:
    """Lay out any space whose nodes are names, at the coordinates of its file if it has any."""
    names = space.nodes()
    numbers = {name: number for number, name in enumerate(names)}
    neighbours = [[numbers[each] for each in space.neighbours(name)] for name in names]
    if isinstance(space, Graph) and space.positions:
        upwards = np.array([space.positions[name] for name in names], dtype=float)
        return graph_layout(names, neighbours, upwards * (1, -1))
    return graph_layout(names, neighbours)


def graph_layout(
    names: Sequence[str], neighbours: Neighbours, given: Array | None = None
) -> SpaceLayout:
    """Lay out a graph of numbered nodes, at the `given` positions or at ones that suit it."""
    positions = spaced(positions_for(neighbours) if given is None else given)
    if np.ptp(positions, axis=0).max() <= SPARSE_SIDE / 2:  # It has room to grow for long names.
        widest = (max(len(_shortened(name)) for name in names) + 2) * _LETTER_WIDTH * SMALLEST_EM
        positions *= np.clip(widest / SPACING, 1, 2)
    positions = positions.round(3)
    (left, top), (right, bottom) = positions.min(axis=0).tolist(), positions.max(axis=0).tolist()
    side = max(right - left, bottom - top)
    em = max(SMALLEST_EM * 1.2, side / 48)
    points: list[Point] = [(x, y) for x, y in positions.tolist()]
    edges = sorted({(min(a, b), max(a, b)) for a, its in enumerate(neighbours) for b in its})
    # Many edges are drawn thinner, or they would merge.
    width = _EDGE * max(1, side / 16) * min(1, (4 * len(names) / max(len(edges), 1)) ** 0.5)
    ground: list[Shape] = [Segment(points[a], points[b], width, Ink.GRID) for a, b in edges]
    ground += [
        Circle(point, _DOT if side <= SPARSE_SIDE else 1.5 * _DOT, Ink.WALL) for point in points
    ]
    placed = list(_names(names, neighbours, positions, 0.85 * em))
    inner = left - STUB, top - STUB, right + STUB, bottom + STUB
    boxes = np.array([inner, *(box for _, box in placed)])
    low, high = (boxes[:, :2].min(axis=0) - em).tolist(), (boxes[:, 2:].max(axis=0) + em).tolist()
    return SpaceLayout(
        size=(1, len(names)),
        axes=(None, None),
        arrows={},
        inner=inner,
        frame=inner,
        bounds=(low[0], low[1], high[0], high[1]),
        em=em,
        is_sparse=side <= SPARSE_SIDE,
        ground=ground,
        numbers=[label for label, _ in placed],
        tile=[(round(0.5 * x, 3), round(0.5 * y, 3)) for x, y in _DIRECTIONS.tolist()],
        places=[(x, y, 0) for x, y in points],
        wraps=False,
        names=names,
        neighbours=neighbours,
    )


def _names(
    names: Sequence[str], neighbours: Neighbours, positions: Array, size: float
) -> Iterator[tuple[Label, Box]]:
    """Put each name beside its node, away from its edges. One that finds no room is left out."""
    taken = np.concatenate([positions - 0.3, positions + 0.3], axis=1)  # Boxes, one a row.
    for node, name in enumerate(names):
        text = _shortened(name)
        half = np.array([_LETTER_WIDTH * len(text), 1]) * size / 2
        ways = positions[list(neighbours[node])] - positions[node]
        ways /= np.linalg.norm(ways, axis=1, keepdims=True)
        ways = np.vstack([ways, _TOWARDS_THE_NOTE])
        nearness = (_DIRECTIONS @ ways.T).max(axis=1, initial=-1).round(2)
        clearest_first = _DIRECTIONS[np.argsort(nearness, kind="stable")]
        # The power 3 keeps a name nearly centred on its node, and 1 lets it slide aside.
        for power, direction in product((3, 1), clearest_first):
            to_its_rim = half * np.clip(1.5 * direction, -1, 1) ** power
            centre = positions[node] + _CLEAR_OF_A_NODE * direction + to_its_rim
            low, high = centre - half, centre + half
            overlaps = ((low < taken[:, 2:]) & (high > taken[:, :2])).all(axis=1)
            overlaps[node] = False
            if not overlaps.any():
                taken = np.vstack([taken, [*(low - size / 5), *(high + size / 5)]])
                x, y = centre.round(3).tolist()
                label = Label((x, y), text, size, Ink.MUTED, is_verbatim=True)
                yield label, (low[0], low[1], high[0], high[1])
                break


def _shortened(name: str) -> str:
    """Keep both ends of a long name, since either may be what tells it from the others."""
    if len(name) <= _LONGEST_NAME:
        return name
    kept = (_LONGEST_NAME - 2) // 2
    return f"{name[:kept]}..{name[-kept:]}"
