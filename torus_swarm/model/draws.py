"""Drawing a lawful start for an algorithm."""

import random
from collections.abc import Iterator

from torus_swarm.model.lawful import Starts
from torus_swarm.model.start import Start, check_robots_fit, random_start
from torus_swarm.model.symmetry import every_symmetry, symmetries_taking
from torus_swarm.model.torus import Node, Torus

_DRAWS = 2000


def draw_start(starts: Starts | None, colours: str, torus: Torus, robots: int, seed: int) -> Start:
    """A lawful start if the draws find one, and else the first that was drawn."""
    if starts is None or (starts.refuses_size(torus, robots) and robots <= torus.size):
        return random_start(torus, robots, seed).lit(colours)
    candidates = _candidates(starts, colours, torus, robots, seed)
    first = next(candidates)
    if not starts.refuses(first, colours):
        return first
    return next((each for each in candidates if not starts.refuses(each, colours)), first)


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
