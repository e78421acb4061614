"""A counterexample, drawn move by move."""

from collections.abc import Iterator
from pathlib import Path

from torus_swarm.cli.output import beside, picture
from torus_swarm.coordinator.traces import read_trace
from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Ended, Failed, Looked, Moved, Stayed
from torus_swarm.reports.commentary import is_explained, rule_behind
from torus_swarm.robot.algorithms.paper.explain import Explanation, explain


def tell(path: Path) -> Iterator[str]:
    """Paragraphs: each shows the torus, and beside it what led there."""
    trace = read_trace(path)
    world, end = World(trace.start), trace.events[-1]
    cycle_from = end.cycle_from if isinstance(end, Ended) else None
    seen: dict[int, Explanation] = {}
    yield beside(picture(world.torus, world.positions), ["start"])
    lines: list[str] = []
    for number, event in enumerate(trace.events):
        if number == cycle_from:
            yield "The rest leads back to this state, up to symmetry, and can repeat for ever:"
        world.apply(event)
        match event:
            case Looked(robot):
                lines.append(f"robot {robot} looks")
                if is_explained(trace.header):
                    seen[robot] = explain(world.torus, world.heights)
            case Stayed():
                lines[-1] += " and stays"
            case Failed():
                lines[-1] += ", and the algorithm fails"
            case Moved(robot, origin, to, stale):
                rule = rule_behind(seen.get(robot), origin, world.torus.step_between(origin, to))
                why = f" by {rule}" * bool(rule) + " on a stale view" * stale
                lines.append(f"move {world.moves}: robot {robot} goes {origin} -> {to}{why}")
                yield beside(picture(world.torus, world.positions), lines)
                lines = []
    if lines:
        yield beside(picture(world.torus, world.positions), lines)
