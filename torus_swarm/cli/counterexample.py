"""A counterexample, drawn step by step. In a synchronous model a step is a whole round."""

from collections.abc import Iterator
from pathlib import Path

from torus_swarm.cli.output import beside, picture_of, printable
from torus_swarm.coordinator.traces import read_trace
from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Ended, Event, Failed, Faulted, Lit, Looked, Moved, Stayed
from torus_swarm.scheduler.commentator import Commentary


def step_by_step(path: Path) -> Iterator[str]:
    """Yield a paragraph for each step of a trace: the configuration, and what led to it."""
    trace, commentary = read_trace(path), Commentary.of(path)
    world, end = World.of(trace.header), trace.events[-1]
    cycle_from = end.cycle_from if isinstance(end, Ended) else None
    yield _paragraph(world, ["start"])
    lines: list[str] = []
    rounds = 0
    for event in trace.events:
        if world.events == cycle_from:
            if lines:
                yield _paragraph(world, lines)
                lines = []
            yield "The rest leads back to this state, up to symmetry, and can repeat for ever:"
        is_lit = isinstance(event, Stayed) and world.bodies[event.robot].lit
        world.apply(event)
        rule = commentary.rule_after(world.events)
        if world.in_rounds and not lines and isinstance(event, Looked):
            rounds += 1
            lines.append(f"round {rounds}")
        if not is_lit:
            _describe(event, world, f" by {rule}" if rule else "", lines)
        is_over = (
            not world.deciding if world.in_rounds else isinstance(event, Moved | Lit | Faulted)
        )
        if lines and is_over:
            yield _paragraph(world, lines)
            lines = []
    if lines:
        yield _paragraph(world, lines)


def _describe(event: Event, world: World, why: str, lines: list[str]) -> None:
    """Add an event to the `lines` of the present step. `why` names its rule, if it has one."""
    match event:
        case Looked(robot, misread=node, misread_colour=colour) if node:
            seen = f"robot {robot} looks, and sees {world.space.node_name(node)} wrongly"
            lines.append(seen + (f", with a robot of colour {colour}" if colour else ""))
        case Looked(robot) if not world.in_rounds:
            lines.append(f"robot {robot} looks")
        case Stayed(robot) if lines[-1:] == [f"robot {robot} looks"]:
            lines[-1] += " and stays"
        case Stayed(robot):
            lines.append(f"robot {robot} stays")
        case Failed(robot):
            lines.append(f"the algorithm fails for robot {robot}")
        case Faulted(fault, robot, to=to, colour=colour):
            new = world.space.node_name(to) if to else colour
            lines.append(f"fault: {fault} of robot {robot}" + (f", to {new}" if new else ""))
        case Lit(robot, colour):
            lines.append(f"robot {robot} turns {colour}{why}")
        case Moved(robot, origin, to, stale):
            number = "" if world.in_rounds else f"move {world.moves}: "
            way = " -> ".join(map(world.space.node_name, (origin, to)))
            how = " on a stale view" if stale and not world.in_rounds else ""
            lines.append(f"{number}robot {robot} goes {way}{why}{how}")


def _paragraph(world: World, lines: list[str]) -> str:
    return printable(beside(picture_of(world.occupancy.as_start(), is_a_start=False), lines))
