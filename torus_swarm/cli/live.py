"""The torus, live in a terminal. It is drawn from the trace, so the swarm never waits for it."""

import math
from collections import Counter
from collections.abc import Iterable

from rich.text import Text

from torus_swarm.cli.output import counted, counters, joining, symbol
from torus_swarm.cli.screen import Screen
from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Header
from torus_swarm.model.orders import Explanation
from torus_swarm.model.torus import Node
from torus_swarm.reports.commentary import explanation_of, is_explained

_LINES_AROUND_THE_TORUS = 7
_ARROWS = {(-1, 0): "↑", (1, 0): "↓", (0, -1): "←", (0, 1): "→"}


def show_world(screen: Screen, header: Header, world: World) -> None:
    if screen.is_due:
        screen.show(draw(header, world, *screen.console.size))


def draw(header: Header, world: World, width: int, height: int) -> list[Text]:
    """A torus that does not fit is shrunk, so that each cell stands for a block of nodes."""
    torus = world.torus
    seen = explanation_of(torus, world.heights) if is_explained(header) else None
    down = math.ceil(torus.rows / max(1, height - _LINES_AROUND_THE_TORUS))
    across = math.ceil(torus.cols / max(1, width // 2))
    legend = "# robot   2-9 + tower   ? deciding" + ("   → move pending" if seen else "")
    if down * across > 1:
        legend = f"each cell counts {down}x{across} nodes   ? deciding   → move pending"
    lines = [
        Text(f"{torus} torus, {len(world.bodies)} robots, seed {header.seed}", "bold"),
        *_grid(world, seen, down, across),
        Text(legend, "dim"),
        Text(joining(world) or _stage(seen)),
        Text(counters(world)),
        Text(f"faults: {counted(world.faults)}" if world.faults else "", "red"),
    ]
    for line in lines:
        line.truncate(width, overflow="crop")
    return lines


def _stage(seen: Explanation | None) -> str:
    if seen is None:
        return ""
    return f"class {seen.kind}   rule {', '.join(sorted({o.rule for o in seen.orders})) or 'none'}"


def _grid(world: World, seen: Explanation | None, down: int, across: int) -> Iterable[Text]:
    def cell_of(node: Node) -> Node:
        return node[0] // down, node[1] // across

    robots = Counter(map(cell_of, world.positions))
    deciding = {world.bodies[robot].node for robot in world.deciding}
    marks = dict.fromkeys(map(cell_of, deciding), "?")
    orders = seen.orders if seen else ()
    marks |= {
        cell_of(order.node): _ARROWS[order.step] for order in orders if order.node in deciding
    }
    target = next(map(cell_of, seen.nodes.values()), None) if seen else None
    for row in range(math.ceil(world.torus.rows / down)):
        line = Text()
        for col in range(math.ceil(world.torus.cols / across)):
            count = robots[row, col]
            style = "dim" if not count else "cyan" if count == 1 else "bold magenta"
            line.append(symbol(count), f"{style} reverse" if (row, col) == target else style)
            line.append(marks.get((row, col), " "), "yellow")
        yield line
