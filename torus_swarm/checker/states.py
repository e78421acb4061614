"""The checker's states, and the one key that stands for all symmetric copies of a state."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from torus_swarm.checker.tags import Tag, colour_in, mirrored, tag_of_colour
from torus_swarm.model.algorithm import Declaration
from torus_swarm.model.forms import Rings, occupied_nodes, rings_of, standard_form
from torus_swarm.model.goals import GOALS
from torus_swarm.model.goals.base import Visits
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Node, Torus

Key = bytes
Group = tuple[Node, Tag]
"""The robots on one node that are alike."""

UNCHOSEN: Node = (-1, -1)
"""As the neglected node of a start: the adversary has yet to choose one."""

# After its cells, a key lists entries: a tag, a node and a count. A tower has no tag, the
# neglected node no count, and UNCHOSEN is the entry with nothing at all.
_FIELD = 16
_FIELD_MASK = (1 << _FIELD) - 1
_NEGLECTED = 1


class State(NamedTuple):
    rings: Rings
    towers: dict[Node, int]
    """The height of each node with more than one robot."""
    groups: dict[Group, int]
    """How many robots have each tag, other than 0."""
    neglected: Node | None = None
    """A node that the adversary has set out to keep unvisited. It is all the history needed."""

    @classmethod
    def of(cls, torus: Torus, robots: Iterable[Group], neglected: Node | None = None) -> "State":
        groups = Counter(robots)
        heights = Counter(node for node, _ in groups.elements())
        return cls(
            rings_of(heights, torus.rows),
            {node: height for node, height in heights.items() if height > 1},
            {group: count for group, count in groups.items() if group[1]},
            neglected,
        )

    @property
    def nodes_occupied(self) -> int:
        return sum(map(int.bit_count, self.rings))

    def everyone(self) -> dict[Group, int]:
        """The groups, with those of tag 0."""
        robots = {(node, 0): self.towers.get(node, 1) for node in occupied_nodes(self.rings)}
        for (node, tag), count in self.groups.items():
            robots[node, tag] = count
            robots[node, 0] -= count
            if not robots[node, 0]:
                del robots[node, 0]
        return robots

    def robots(self) -> tuple[Group, ...]:
        """The group of each one."""
        return tuple(Counter(self.everyone()).elements())

    def as_start(self, torus: Torus, colours: str) -> Start:
        robots = sorted((node, colour_in(tag)) for node, tag in self.robots())
        letters = "".join(colours[colour : colour + 1] for _, colour in robots)
        return Start(torus, tuple(node for node, _ in robots), letters)


def groups_of(start: Start, colours: str) -> tuple[Group, ...]:
    """One for each robot, in their order."""
    tags = [tag_of_colour(colours.index(letter)) for letter in start.colours]
    return tuple(zip(start.robots, tags or [0] * len(start.robots), strict=True))


def first_neglect(declaration: Declaration) -> Node | None:
    """A goal of single visits is failed from the very start, or not at all."""
    return UNCHOSEN if GOALS[declaration.goal].visits is Visits.ONCE else None


def key_of_start(start: Start, declaration: Declaration) -> Key:
    robots = groups_of(start.lit(declaration.senses.colours), declaration.senses.colours)
    return encode(State.of(start.torus, robots, first_neglect(declaration)), start.torus.cols)


def start_of_key(key: Key, torus: Torus, declaration: Declaration) -> Start:
    """One start of the class, on the user's torus."""
    wide = decode(key, torus.wide).as_start(torus.wide, declaration.senses.colours)
    return wide if torus == wide.torus else wide.transposed()


def encode(state: State, width: int) -> Key:
    """The key holds the state on the torus whose rows are the long rings."""
    rings, towers, groups, neglected = state
    form, readings = standard_form(rings, width)
    width = max(width, len(rings))
    key = pack(form, width)
    if not (towers or groups or neglected):
        return key
    items = [(node, 0, height) for node, height in towers.items()]
    items += [(node, tag, count) for (node, tag), count in groups.items()]
    if neglected and neglected != UNCHOSEN:
        items.append((neglected, _NEGLECTED, 0))
    candidates = []
    for reading in readings:
        entries, frame = [0] if neglected == UNCHOSEN else [], reading.frame
        for node, tag, count in items:
            row, col = reading(node)
            entries.append((mirrored(tag, frame) << _FIELD | row * width + col) << _FIELD | count)
        entries.sort()
        candidates.append(entries)
    least = min(candidates)
    size = least[-1].bit_length() // 8 + 1
    return b"".join([key, bytes([size]), *[entry.to_bytes(size) for entry in least]])


def pack(rings: Rings, width: int) -> Key:
    """The key of a configuration in standard form with no tower and no tag."""
    cells = 0
    for ring in rings:
        cells = cells << width | ring
    return cells.to_bytes((len(rings) * width + 7) // 8)


def decode(key: Key, torus: Torus) -> State:
    """`torus` has the long rings as rows."""
    width, nodes = torus.cols, torus.rows * torus.cols
    split = (nodes + 7) // 8
    cells, full = int.from_bytes(key[:split]), (1 << width) - 1
    rings = tuple([cells >> at & full for at in range(nodes - width, -1, -width)])
    towers: dict[Node, int] = {}
    groups: dict[Group, int] = {}
    neglected = None
    if len(key) > split:
        size = key[split]
        for at in range(split + 1, len(key), size):
            entry = int.from_bytes(key[at : at + size])
            tag, count = entry >> 2 * _FIELD, entry & _FIELD_MASK
            node = divmod(entry >> _FIELD & _FIELD_MASK, width)
            if not count:
                neglected = node if tag else UNCHOSEN
            elif tag:
                groups[node, tag] = count
            else:
                towers[node] = count
    return State(rings, towers, groups, neglected)
