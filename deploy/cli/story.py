"""A counterexample, drawn move by move."""

from collections.abc import Iterator
from pathlib import Path

from torus_swarm.coordinator.world import World
from torus_swarm.deploy.cli.output import beside, picture
from torus_swarm.deploy.traces import read_trace
from torus_swarm.events import Ended, Failed, Looked, Moved, Stayed
from torus_swarm.robot.protocol.explain import explain
from torus_swarm.robot.source import BUILT_IN


def tell(path: Path) -> Iterator[str]:
    """Paragraphs: each shows the torus, and beside it what led there."""
    trace = read_trace(path)
    world, end = World(trace.start), trace.events[-1]
    cycle_from = end.cycle_from if isinstance(end, Ended) else None
    rules: dict[int, str] = {}
    yield beside(picture(world.torus, world.positions), ["start"])
    lines: list[str] = []
    for number, event in enumerate(trace.events):
        if number == cycle_from:
            yield "The rest leads back to this state, up to symmetry, and can repeat for ever:"
        world.apply(event)
        match event:
            case Looked(robot):
                lines.append(f"robot {robot} looks")
                if trace.header.algorithm == str(BUILT_IN):
                    rules[robot] = _rule_for(world, robot)
            case Stayed():
                lines[-1] += " and stays"
            case Failed():
                lines[-1] += ", and the algorithm fails"
            case Moved(robot, origin, to, stale):
                why = rules.get(robot, "") + (" on a stale view" if stale else "")
                lines.append(f"move {world.moves}: robot {robot} goes {origin} -> {to}{why}")
                yield beside(picture(world.torus, world.positions), lines)
                lines = []
    if lines:
        yield beside(picture(world.torus, world.positions), lines)


def _rule_for(world: World, robot: int) -> str:
    orders = explain(world.torus, world.heights).orders
    return next((f" by {o.rule}" for o in orders if o.node == world.bodies[robot].node), "")
