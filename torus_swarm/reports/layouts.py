"""Builds the layout of each space and view, and its form as data for a page.

A ring is drawn round, and other lattices are laid flat. Graphs are left to graph_layout.py.
"""

from collections.abc import Collection, Iterable, Iterator
from itertools import groupby, product
from math import ceil, cos, pi, sin, tan

from torus_swarm.model.lattice.views import LatticeModel
from torus_swarm.model.senses import Model
from torus_swarm.model.space import Node, Space, hops_from
from torus_swarm.model.symmetry import seen_step, upright
from torus_swarm.model.torus import Torus
from torus_swarm.reports.graph_layout import layout_of_a_graph
from torus_swarm.reports.layout import SMALLEST_EM, SPARSE_SIDE, STUB, Cell, SpaceLayout, Step, box
from torus_swarm.reports.shapes import Circle, Ink, Label, Point, Polygon, Segment, Shape

_LINE = 0.025
_WALL = 0.12
_DOT = 0.055
_MIRRORS = ("↕", "rows mirrored"), ("↔", "columns mirrored"), ("⤡", "transposed")


def layout_of(space: Space, stub: float = STUB) -> SpaceLayout:
    """Return the layout of a space. A torus's edges reach `stub` hops beyond its outer nodes."""
    if not isinstance(space, Torus):
        return layout_of_a_graph(space)
    if space.is_ring:
        layout = _ring(space.cols)
    else:
        layout = _flat(*space.sides, stub, wraps=True) if space.wraps else _walled(space)
    return layout._replace(least_side=space.min_side)


def view_layout(rows: int, cols: int, is_window: bool) -> SpaceLayout:
    """Return the layout of a view. A short-sighted one, a window, is numbered from its middle."""
    if is_window:
        return _flat(rows, cols, STUB, wraps=False, origin=(rows // 2, cols // 2))
    return _ring(cols) if rows == 1 else _flat(rows, cols, STUB, wraps=True)


def window_layout(rows: int, cols: int, wraps: bool) -> SpaceLayout:
    """A part of a space, laid flat."""
    layout = _flat(rows, cols, STUB, wraps)
    if rows == 1:
        lines = (each for each in layout.ground if isinstance(each, Segment))
        upright = [line for line in lines if line.start[1] != line.end[1]]
        layout = layout._replace(ground=[each for each in layout.ground if each not in upright])
    return unnumbered(layout)


def unnumbered(layout: SpaceLayout) -> SpaceLayout:
    """Return the layout without its numbers, and without a margin below it."""
    left, top, right, bottom = layout.inner
    return layout._replace(numbers=(), bounds=(left, top, right, bottom - 1.2 * layout.em))


def nodes_in_sight(model: Model, robots: Iterable[Node]) -> set[Node]:
    """Return what short-sighted robots on these nodes see. With full sight, nothing is marked."""
    space, sight = model.space, model.senses.sight
    if sight is None:
        return set()
    if isinstance(model, LatticeModel):
        offsets = _offsets_in_sight(model)
        seen = (space.step(node, offset) for node in robots for offset in offsets)
        return {node for node in seen if node in space}
    return {to for node in robots for to, hops in hops_from(space, node).items() if hops <= sight}


def _offsets_in_sight(model: LatticeModel) -> list[Step]:
    """Return the offsets that a short-sighted robot sees, or none if it sees everything."""
    if (sight := model.senses.sight) is None:
        return []
    hops = range(-sight, sight + 1)
    offsets = product([0] if model.space.has_one_row else hops, hops)
    return [(down, right) for down, right in offsets if abs(down) + abs(right) <= sight]


def view_data(model: Model) -> dict[str, object]:
    """How a page draws a view: in which layout, with the robot where, and turned how.

    A view of a graph has no layout of its own, and is drawn on the graph.
    """
    if not isinstance(model, LatticeModel):
        as_is = {frame: {"sign": "as is", "name": "not mirrored"} for frame in model.frames}
        return {"layout": None, "reach": model.senses.sight, "sight": [], "frames": as_is}
    own = max(_offsets_in_sight(model), default=(0, 0))[0], model.senses.sight or 0
    (rows, cols), (below, beside) = upright(model.space).sides, model.margin
    if is_window := model.senses.sight is not None:
        rows, cols, below, beside = 2 * own[0], 2 * own[1], 1, 1
    frames = {}
    for frame in model.frames:
        mirrors = [mirror for bit, mirror in enumerate(_MIRRORS) if frame >> bit & 1]
        names = ["mirrored" if model.space.has_one_row else name for _, name in mirrors]
        frames[frame] = {
            "sign": "".join(sign for sign, _ in mirrors) or "as is",
            "name": ", ".join(names) or "not mirrored",
            "axes": [seen_step(step, frame) for step in ((1, 0), (0, 1))],
        }
    return {
        "layout": layout_data(view_layout(rows + below, cols + beside, is_window)),
        "own": own,
        "reach": model.senses.sight,
        "sight": _offsets_in_sight(model),
        "frames": frames,
    }


def layout_data(layout: SpaceLayout) -> dict[str, object]:
    shapes = {name: list(map(shape_data, getattr(layout, name))) for name in ("ground", "numbers")}
    return layout._asdict() | shapes


def board_layout(space: Space) -> SpaceLayout:
    """Return the layout for a page, with room beyond each edge for a copy of the opposite one."""
    return layout_of(space, 2 * STUB)


def shape_data(shape: Shape) -> dict[str, object]:
    return shape._asdict() | {"kind": type(shape).__name__, "ink": shape.ink.css_name}


def _flat(rows: int, cols: int, stub: float, wraps: bool, origin: Cell = (0, 0)) -> SpaceLayout:
    """Lay out rows and columns as a grid, numbered from `origin`. A wrap shows as dashed stubs."""
    em, is_sparse = max(SMALLEST_EM, max(rows, cols) / 42), max(rows, cols) <= SPARSE_SIDE
    right, bottom, margin = cols - 1, rows - 1, stub + 2.4 * em
    lines: list[list[Point]]
    lines = [[(x, y) for x in (-stub, 0, right, right + stub)] for y in range(rows)]
    lines += [[(x, y) for y in (-stub, 0, bottom, bottom + stub)] for x in range(cols)]
    ground: list[Shape] = []
    for before, first, last, after in lines:
        ground.append(Segment(first, last, _LINE, Ink.GRID))
        if wraps:  # Each ring leaves by one edge and comes back by the other.
            ground.append(Segment(first, before, _LINE, Ink.GRID, dashed=True))
            ground.append(Segment(last, after, _LINE, Ink.GRID, dashed=True))
    if is_sparse:
        ground += [Circle((x, y), _DOT, Ink.GRID) for y in range(rows) for x in range(cols)]
    edge = -stub - em
    numbers = [_number((edge, y), y - origin[0], em) for y in _numbered(rows, em)]
    numbers += [_number((x, edge), x - origin[1], em) for x in _numbered(cols, em)]
    shifts = product((-cols, 0, cols), (-rows, 0, rows)) if wraps else ()
    return SpaceLayout(
        size=(rows, cols),
        axes=("rows", "columns"),
        arrows={"↑": (-1, 0), "↓": (1, 0), "←": (0, -1), "→": (0, 1)},
        inner=(-STUB, -STUB, right + STUB, bottom + STUB),
        frame=(-stub, -stub, right + stub, bottom + stub),
        bounds=(-margin, -margin, right + STUB + 2.4 * em, bottom + stub),
        em=em,
        is_sparse=is_sparse,
        ground=ground,
        numbers=numbers,
        tile=((-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)),
        shifts=[shift for shift in shifts if any(shift)],
        wraps=wraps,
    )


def _walled(grid: Torus) -> SpaceLayout:
    """Lay out a grid or a line, with its walls and obstacles."""
    layout = _flat(*grid.sides, STUB, wraps=False)
    left, top, right, bottom = layout.inner
    walls = [
        box(left, top, right, top + _WALL, Ink.WALL),
        box(left, bottom - _WALL, right, bottom, Ink.WALL),
        box(left, top, left + _WALL, bottom, Ink.WALL),
        box(right - _WALL, top, right, bottom, Ink.WALL),
        *blocks(grid.obstacles, Ink.WALL),
    ]
    if grid.has_one_row:
        arrows = {sign: step for sign, step in layout.arrows.items() if step in grid.steps}
        numbers = [number for number in layout.numbers if number.at[1] < top]
        layout = layout._replace(axes=(None, "nodes"), arrows=arrows, numbers=numbers)
    return layout._replace(ground=[*layout.ground, *walls], obstacles=sorted(grid.obstacles))


def blocks(cells: Collection[Cell], ink: Ink) -> Iterator[Polygon]:
    """Cover cells of a flat layout with few rectangles, since TeX can hold only so many paths."""
    rows_with: dict[tuple[int, int], list[int]] = {}  # By the first and last column of a run.
    for row, in_row in groupby(sorted(cells), lambda cell: cell[0]):
        for columns in _runs([col for _, col in in_row]):
            rows_with.setdefault(columns, []).append(row)
    reach = 0.505  # Rectangles overlap a little, so that no seam shows.
    for (left, right), rows in rows_with.items():
        for top, bottom in _runs(rows):
            yield box(left - reach, top - reach, right + reach, bottom + reach, ink)


def _runs(numbers: list[int]) -> Iterator[tuple[int, int]]:
    """Yield the first and the last of each stretch of consecutive numbers in a sorted list."""
    for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        stretch = [number for _, number in run]
        yield stretch[0], stretch[-1]


def _ring(nodes: int) -> SpaceLayout:
    """Lay out a ring as a circle. Node 0 is at the top, and the numbers rise clockwise."""
    arc = 2 * pi / nodes
    radius = max(1.2 / arc, 1.2)
    em, is_sparse = max(SMALLEST_EM, 2 * radius / 42), 2 * radius <= SPARSE_SIDE
    near, far = radius + STUB, radius + STUB + 2.4 * em

    def at(col: float, outwards: float = 0) -> Point:
        return (radius + outwards) * sin(col * arc), -(radius + outwards) * cos(col * arc)

    dots = [Circle(at(col), _DOT, Ink.GRID) for col in range(nodes) if is_sparse]
    along = [step / 8 - 0.5 for step in range(9)]
    rim = [*(at(col, 0.5) for col in along), *(at(col, -0.5) for col in reversed(along))]
    return SpaceLayout(
        size=(1, nodes),
        axes=(None, "nodes"),
        arrows={"↺": (0, -1), "↻": (0, 1)},
        inner=(-near, -near, near, near),
        frame=(-far, -far, far, far),
        bounds=(-far, -far, far, far - em),
        em=em,
        is_sparse=is_sparse,
        ground=[Circle((0, 0), radius, Ink.GRID, outline=0.1 * em), *dots],
        numbers=[_number(at(col, 0.5 + 1.2 * em), col, em) for col in _numbered(nodes, em)],
        tile=[(x, y + radius) for x, y in rim],
        places=[(*at(col), col * arc) for col in range(nodes)],
        hop=2 * radius * tan(arc / 2),  # So the tangents of two neighbours meet half way.
    )


def _numbered(length: int, em: float) -> range:
    """Return the rows or columns that get a number. In a large picture only some do."""
    return range(0, length, 1 if em < 0.5 else 5 * ceil(em / 2))


def _number(at: Point, number: int, em: float) -> Label:
    return Label(at, str(number), 0.85 * em, Ink.MUTED)
