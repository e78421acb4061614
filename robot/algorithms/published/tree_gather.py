"""Gathering on a tree, without multiplicity detection.

After D'Angelo, Di Stefano, Klasing and Navarra, "Gathering of robots on anonymous grids and trees
without multiplicity detection". Their rule for a tie between the two halves of a tree is left out,
so starts with such a tie are not lawful.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from torus_swarm import Action, GraphView, Move, Start, Starts, algorithm

Neighbours = Callable[[Any], Sequence[Any]]

_THREE_LEGS = "inline:0/1:0/2:1/3:0/4:3/5:0/6:5"


def _centres(nodes: Iterable[Any], neighbours: Neighbours) -> list[Any]:
    """Return the one or two nodes that are left once the leaves are stripped again and again."""
    left = set(nodes)
    while len(left) > 2:
        inner = {node for node in left if len(left.intersection(neighbours(node))) > 1}
        if inner == left:
            return []  # It has a cycle, and has been forced on the algorithm.
        left = inner
    return sorted(left)


def _way_to(root: Any, neighbours: Neighbours, avoided: Any = None) -> dict[Any, Any]:
    """Return each node's next node towards the root, for the branch that is not past `avoided`."""
    towards, queue = {root: root}, [root]
    for node in queue:
        for further in neighbours(node):
            if further not in towards and further != avoided:
                towards[further] = node
                queue.append(further)
    return towards


def _unless_no_tree(space: Any, robots: int) -> str | None:
    if sum(len(space.neighbours(node)) for node in space.nodes()) >= 2 * space.size:
        return f"The algorithm is for trees, and a {space.name} has a cycle. Give --graph a tree."
    return None


def _unless_tied(start: Start) -> str | None:
    neighbours = start.torus.neighbours
    centres, occupied = _centres(start.torus.nodes(), neighbours), set(start.robots)
    half = _way_to(centres[0], neighbours, centres[1]) if len(centres) == 2 else {}
    if 2 * len(occupied & half.keys()) == len(occupied):
        return "The two halves of the tree have equally many occupied nodes. Move one robot."
    return None


@algorithm(
    graph=_THREE_LEGS,
    multiplicity="none",
    goal="gather-eventually",
    starts=Starts(unless=_unless_tied, unless_size=_unless_no_tree),
    rules=["centre", "cross", "close"],
)
def decide(view: GraphView) -> Move | Action:
    """Gather on a centre of a tree."""
    neighbours = view.neighbours.__getitem__

    def step_towards(goal: int, rule: str) -> Move | Action:
        return Action(_way_to(goal, neighbours)[0], rule=rule) if goal else Move.STAY

    centres = _centres(range(len(view.neighbours)), neighbours)
    if len(centres) < 2:
        return step_towards(centres[0], "centre") if centres else Move.STAY
    own, other = centres  # Nearer nodes have lower numbers.
    in_own_half = sum(view.occupied[node] for node in _way_to(own, neighbours, other))
    in_other_half = view.occupied.sum() - in_own_half
    if not in_other_half:
        return step_towards(own, "close")
    return step_towards(other, "cross") if in_own_half < in_other_half else Move.STAY
