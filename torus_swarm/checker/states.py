"""The checker's states, and the one key that stands for all symmetric copies of a state.

Looks are not steps. Instead each robot carries every move that it could have decided on since
it last moved, and the adversary picks one of them when it lets the robot move.

Coordinates here have the long rings as rows.
"""

from array import array
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from torus_swarm.model.forms import Rings, occupied_nodes, rings_of, standard_form
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Node, Step, Torus

Key = bytes

# A set of choices is a bit mask.
BIT_OF: dict[Step, int] = {(-1, 0): 1, (1, 0): 2, (0, -1): 4, (0, 1): 8, (0, 0): 16}
STAY = BIT_OF[0, 0]
MOVES = STAY - 1
STEPS_IN = [[step for step, bit in BIT_OF.items() if bit & mask] for mask in range(2 * STAY)]


def _mask(steps: Iterable[Step]) -> int:
    return sum(BIT_OF[step] for step in steps)


_MIRRORED = {
    (down, right): [_mask((dr * down, dc * right) for dr, dc in steps) for steps in STEPS_IN]
    for down in (1, -1)
    for right in (1, -1)
}
_TRANSPOSED = [_mask((dcol, drow) for drow, dcol in steps) for steps in STEPS_IN]
_TOWER = 0

Group = tuple[Node, int]
"""The robots on one node that have the same set of choices."""


class State(NamedTuple):
    rings: Rings
    towers: dict[Node, int]
    """The height of each node with more than one robot."""
    pending: dict[Group, int]
    """How many robots could make these moves on the strength of an earlier look."""

    @classmethod
    def of(cls, torus: Torus, robots: Iterable[Group]) -> "State":
        groups = Counter(robots)
        heights = Counter(node for node, _ in groups.elements())
        return cls(
            rings_of(heights, torus.rows),
            {node: height for node, height in heights.items() if height > 1},
            {group: count for group, count in groups.items() if group[1]},
        )


def wide(torus: Torus) -> Torus:
    return torus if torus.rows <= torus.cols else Torus(torus.cols, torus.rows)


def between_frames(torus: Torus, pair: Node) -> Node:
    """A node or step of the user's torus in the checker's coordinates, and back."""
    return pair if torus.rows <= torus.cols else (pair[1], pair[0])


def key_of_start(start: Start) -> Key:
    torus = wide(start.torus)
    robots = [(between_frames(start.torus, node), 0) for node in start.robots]
    return encode(State.of(torus, robots), torus.cols)


def encode(state: State, width: int) -> Key:
    key = _encode_up_to_mirrors(state, width)
    if len(state.rings) == width:
        return min(key, _encode_up_to_mirrors(_transpose(state), width))
    return key


def _encode_up_to_mirrors(state: State, width: int) -> Key:
    rings, towers, pending = state
    form, charts = standard_form(rings, width)
    key = pack(form, width)
    if not towers and not pending:
        return key
    height, readings = len(rings), []
    for top, left, down, right in charts:
        mirrored = _MIRRORED[down, right]
        entries = [
            ((row - top) * down % height, (col - left) * right % width, _TOWER, count)
            for (row, col), count in towers.items()
        ]
        for ((row, col), mask), count in pending.items():
            entries.append(
                ((row - top) * down % height, (col - left) * right % width, mirrored[mask], count)
            )
        entries.sort()
        readings.append(entries)
    return key + array("H", [field for entry in min(readings) for field in entry]).tobytes()


def _transpose(state: State) -> State:
    return State(
        rings_of(((col, row) for row, col in occupied_nodes(state.rings)), len(state.rings)),
        {(col, row): height for (row, col), height in state.towers.items()},
        {((c, r), _TRANSPOSED[mask]): count for ((r, c), mask), count in state.pending.items()},
    )


def pack(rings: Rings, width: int) -> Key:
    """The key of a configuration in standard form with no tower and nothing pending."""
    cells = 0
    for ring in rings:
        cells = cells << width | ring
    return cells.to_bytes((len(rings) * width + 7) // 8)


def decode(key: Key, torus: Torus) -> State:
    width, size = torus.cols, torus.rows * torus.cols
    split = (size + 7) // 8
    cells, full = int.from_bytes(key[:split]), (1 << width) - 1
    state = State(tuple([cells >> at & full for at in range(size - width, -1, -width)]), {}, {})
    fields = iter(array("H", key[split:]))
    for row, col, mask, count in zip(fields, fields, fields, fields, strict=True):
        if mask == _TOWER:
            state.towers[row, col] = count
        else:
            state.pending[(row, col), mask] = count
    return state
