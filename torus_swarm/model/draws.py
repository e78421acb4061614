"""Drawing a lawful start for an algorithm."""

import random
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, islice

from torus_swarm.errors import AlgorithmError
from torus_swarm.model.goals.base import Future, Goal, Visits
from torus_swarm.model.goals.safe import Safe
from torus_swarm.model.lawful import Starts
from torus_swarm.model.space import Node, Space
from torus_swarm.model.start import Start, check_robots_fit, random_start
from torus_swarm.model.torus import Torus

_DRAWS = 2000
_DRAWS_FOR_ACTION = 200
_RIGID_DRAWS = 20


def draw_start(
    starts: Starts | None,
    colours: str,
    space: Space,
    robots: int,
    seed: int,
    goal: Goal | None = None,
) -> Start:
    """Draw a lawful start. With a `goal`, it is one from which the robots have to act.

    If the draws find no such start, the result is a lawful one, or else the first that was drawn.
    """
    if starts is None or (starts.refuses_size(space, robots) and robots <= space.size):
        may_have_towers = goal is not None and goal.collisions and not goal.invariant
        has_towers = may_have_towers and (starts is None or starts.towers)
        starts, candidates = None, _free_candidates(colours, space, robots, seed, has_towers)
    else:
        candidates = _candidates(starts, colours, space, robots, seed)
    first = next(candidates)
    every = chain([first], candidates)
    lawful = (each for each in every if not (starts and starts.refuses(each, colours)))
    usual = next(lawful, None)
    if usual is None or goal is None or needs_action(goal, usual):
        return usual or first
    # Pictures are tried to the last. Random draws that all meet the goal will go on doing so.
    others = lawful if starts and starts.pictures else islice(lawful, _DRAWS_FOR_ACTION)
    return next((each for each in others if needs_action(goal, each)), usual)


def needs_action(goal: Goal, start: Start) -> bool:
    """Whether robots that never act would miss the goal from this start.

    They miss `safe` from no start, so for that goal all starts count as alike, and this is true.
    """
    if isinstance(goal, Safe):
        return True
    nodes = len(set(start.robots))
    visited = 1 if goal.visits is Visits.FOR_EVER_BY_EACH else nodes
    is_unvisited = goal.visits is not Visits.NONE and visited < start.space.size
    try:
        misses_target = goal.target is not None and not goal.target(start)
    except AlgorithmError:
        return True  # The run reports it.
    at_rest = Future(True, False, nodes, "a node" if is_unvisited else None, misses_target)
    return not goal.judge_future(at_rest).verdict.meets_goal


def _free_candidates(
    colours: str, space: Space, robots: int, seed: int, has_towers: bool
) -> Iterator[Start]:
    """Yield starts for an algorithm that sets no conditions: rigid ones first, then any."""
    rng = random.Random(seed)
    for each in seed, *(rng.getrandbits(48) for _ in range(_RIGID_DRAWS)):
        yield random_start(space, robots, each).lit(colours)
    yield from _candidates(Starts(towers=has_towers), colours, space, robots, seed)


def symmetric_start(space: Space, robots: int, rng: random.Random) -> Start | None:
    """Draw whole orbits of one or two symmetries, if they add up to `robots`."""
    generators = space.symmetries().draw_few(rng)
    nodes: set[Node] = set()
    for node in rng.sample(space.nodes(), space.size):
        orbit = {node}
        while grown := {each(member) for each in generators for member in orbit} - orbit:
            orbit |= grown
        if len(nodes) + len(orbit - nodes) <= robots:
            nodes |= orbit
    return Start(space, tuple(sorted(nodes))) if len(nodes) == robots else None


def nearby_or_any_node(space: Space, node: Node, rng: random.Random) -> Node:
    """Draw a neighbour, a node in the same row or column, or any node. It may be a wall."""
    step, hops = rng.choice(space.steps_from(node)), rng.randrange(space.size)
    choices = [space.step(node, step), rng.choice(_nodes_of(space))]
    if isinstance(space, Torus):
        choices.insert(1, space.step(node, (hops * step[0], hops * step[1])))
    return rng.choice(choices)


@lru_cache(64)
def _nodes_of(space: Space) -> list[Node]:
    return space.nodes()


def _candidates(
    starts: Starts, colours: str, space: Space, robots: int, seed: int
) -> Iterator[Start]:
    rng = random.Random(seed)
    if pictured := starts.pictured(space, robots, colours):
        yield from rng.sample(pictured, len(pictured))
        return
    if not starts.towers:
        check_robots_fit(space, robots)
    for attempt in range(_DRAWS):
        if starts.classes == "rigid" and not (attempt or starts.towers):
            nodes = list(random_start(space, robots, seed).robots)
        else:
            nodes = _placement(space, robots, starts, attempt, rng)
        letters = rng.choices(starts.colours, k=robots) if starts.colours else []
        yield Start(space, tuple(sorted(nodes)), "".join(letters)).lit(colours)


def _placement(
    space: Space, robots: int, starts: Starts, attempt: int, rng: random.Random
) -> list[Node]:
    """Draw nodes that are scattered, connected or symmetric, by turns.

    Conditions often ask for the last two, which scattered draws would seldom meet.
    """
    spread = rng.randint(1, min(robots, space.size)) if starts.towers else robots
    if attempt % 3 == 1:
        as_a_tree = bool(starts.connected) and attempt % 2 == 0
        nodes = _connected(space, spread, starts.connected or 1, as_a_tree, rng)
    elif attempt % 3 == 2 and (symmetric := symmetric_start(space, spread, rng)):
        nodes = list(symmetric.robots)
    else:
        nodes = rng.sample(space.nodes(), spread)
    return nodes + rng.choices(nodes, k=robots - spread)


def _connected(
    space: Space, size: int, gap: int, as_a_tree: bool, rng: random.Random
) -> list[Node]:
    """Grow a set of nodes with gaps of at most `gap`.

    Chance hardly ever gives a large tree, so `as_a_tree` avoids cycles until there is no room left.
    """
    nodes: dict[Node, None] = {}
    border = [rng.choice(space.nodes())]
    while len(nodes) < size:
        # Obstacles may enclose too few nodes. The start is then refused, and another drawn.
        if not border:
            border, as_a_tree = space.nodes(), False
        node = border.pop(rng.randrange(len(border)))
        if (
            as_a_tree
            and sum(space.step(node, step) in nodes for step in space.steps_from(node)) > 1
        ):
            continue
        if node not in nodes and node in space:
            nodes[node] = None
            border += [space.step(node, step) for step in space.steps_from(node)]
            if gap > 1:
                border += [other for other in space.nodes() if space.distance(node, other) <= gap]
    return list(nodes)
