"""Drawing a lawful start for an algorithm."""

import random
from collections.abc import Iterator
from itertools import chain, islice

from torus_swarm.errors import AlgorithmError
from torus_swarm.model.goals.base import Future, Goal, Visits
from torus_swarm.model.goals.safe import Safe
from torus_swarm.model.lawful import Starts
from torus_swarm.model.start import Start, check_robots_fit, random_start
from torus_swarm.model.symmetry import every_symmetry, symmetries_taking
from torus_swarm.model.torus import Node, Torus

_DRAWS = 2000
_DRAWS_FOR_ACTION = 200
_RIGID_DRAWS = 20


def draw_start(
    starts: Starts | None,
    colours: str,
    torus: Torus,
    robots: int,
    seed: int,
    goal: Goal | None = None,
) -> Start:
    """Draw a lawful start. With a `goal`, it is one from which the robots have to act.

    If the draws find no such start, the result is a lawful one, or else the first that was drawn.
    """
    if starts is None or (starts.refuses_size(torus, robots) and robots <= torus.size):
        may_have_towers = goal is not None and goal.collisions and not goal.invariant
        has_towers = may_have_towers and (starts is None or starts.towers)
        starts, candidates = None, _free_candidates(colours, torus, robots, seed, has_towers)
    else:
        candidates = _candidates(starts, colours, torus, robots, seed)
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
    is_unvisited = goal.visits is not Visits.NONE and visited < start.torus.size
    try:
        misses_target = goal.target is not None and not goal.target(start)
    except AlgorithmError:
        return True  # The run reports it.
    at_rest = Future(True, False, nodes, "a node" if is_unvisited else None, misses_target)
    return not goal.judge_future(at_rest).verdict.meets_goal


def _free_candidates(
    colours: str, torus: Torus, robots: int, seed: int, has_towers: bool
) -> Iterator[Start]:
    """For an algorithm that sets no conditions: rigid starts first, and then any others."""
    rng = random.Random(seed)
    for each in seed, *(rng.getrandbits(48) for _ in range(_RIGID_DRAWS)):
        yield random_start(torus, robots, each).lit(colours)
    yield from _candidates(Starts(towers=has_towers), colours, torus, robots, seed)


def symmetric_start(torus: Torus, robots: int, rng: random.Random) -> Start | None:
    """Whole orbits of one or two symmetries about a common node, if they add up to `robots`."""
    centre = rng.choice(torus.nodes())
    turns = symmetries_taking(torus, centre, [centre]) if torus.wraps else every_symmetry(torus)
    generators = rng.sample(turns[1:], min(len(turns) - 1, rng.choice([1, 1, 1, 2])))
    nodes: set[Node] = set()
    for node in rng.sample(torus.nodes(), torus.size):
        orbit = {node}
        while grown := {each(member) for each in generators for member in orbit} - orbit:
            orbit |= grown
        if len(nodes) + len(orbit - nodes) <= robots:
            nodes |= orbit
    return Start(torus, tuple(sorted(nodes))) if len(nodes) == robots else None


def _candidates(
    starts: Starts, colours: str, torus: Torus, robots: int, seed: int
) -> Iterator[Start]:
    rng = random.Random(seed)
    if pictured := starts.pictured(torus, robots, colours):
        yield from rng.sample(pictured, len(pictured))
        return
    if not starts.towers:
        check_robots_fit(torus, robots)
    for attempt in range(_DRAWS):
        if starts.classes == "rigid" and not (attempt or starts.towers):
            nodes = list(random_start(torus, robots, seed).robots)
        else:
            nodes = _placement(torus, robots, starts, attempt, rng)
        letters = rng.choices(starts.colours, k=robots) if starts.colours else []
        yield Start(torus, tuple(sorted(nodes)), "".join(letters)).lit(colours)


def _placement(
    torus: Torus, robots: int, starts: Starts, attempt: int, rng: random.Random
) -> list[Node]:
    """Scattered, connected and symmetric in turn, since conditions often ask for the last two."""
    spread = rng.randint(1, min(robots, torus.size)) if starts.towers else robots
    if attempt % 3 == 1:
        as_a_tree = bool(starts.connected) and attempt % 2 == 0
        nodes = _connected(torus, spread, starts.connected or 1, as_a_tree, rng)
    elif attempt % 3 == 2 and (symmetric := symmetric_start(torus, spread, rng)):
        nodes = list(symmetric.robots)
    else:
        nodes = rng.sample(torus.nodes(), spread)
    return nodes + rng.choices(nodes, k=robots - spread)


def _connected(
    torus: Torus, size: int, gap: int, as_a_tree: bool, rng: random.Random
) -> list[Node]:
    """Chance hardly ever gives a large tree. One that runs out of room goes on with cycles."""
    nodes: dict[Node, None] = {}
    border = [rng.choice(torus.nodes())]
    while len(nodes) < size:
        # Obstacles may enclose too few nodes. The start is then refused, and another drawn.
        if not border:
            border, as_a_tree = torus.nodes(), False
        node = border.pop(rng.randrange(len(border)))
        if as_a_tree and sum(torus.step(node, step) in nodes for step in torus.steps) > 1:
            continue
        if node not in nodes and node in torus:
            nodes[node] = None
            border += [torus.step(node, step) for step in torus.steps]
            if gap > 1:
                border += [other for other in torus.nodes() if torus.distance(node, other) <= gap]
    return list(nodes)
