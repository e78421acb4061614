"""The swarm, live in a terminal. It is drawn from the trace, so the swarm never waits for it."""

import math
from collections.abc import Iterable
from pathlib import Path

from rich.text import Text

from torus_swarm.cli.output import counted, counters, joining, printable
from torus_swarm.cli.pictures import Cells, draw_within
from torus_swarm.cli.screen import Screen
from torus_swarm.coordinator.world import World
from torus_swarm.files.commentary import RemarkReader
from torus_swarm.files.events import Header
from torus_swarm.model.orders import Explanation
from torus_swarm.model.start import Start
from torus_swarm.model.torus import FREE, OBSTACLE, Torus

_LINES_AROUND_THE_TORUS = 7
_ARROWS = {(-1, 0): "↑", (1, 0): "↓", (0, -1): "←", (0, 1): "→"}


class LiveView:
    """Redraws the swarm on a screen. Its `show` is the `Watcher` of a run."""

    def __init__(self, screen: Screen, trace: Path, header: Header) -> None:
        self._screen, self._remarks = screen, RemarkReader(trace, header)
        self._seen: Explanation | None = None

    def show(self, header: Header, world: World) -> None:
        if self._screen.is_due and world.is_between_rounds:
            for remark in self._remarks.new_remarks():
                self._seen = remark.explanation or self._seen
            self._screen.show(draw(header, world, self._seen, *self._screen.console.size))


def draw(
    header: Header, world: World, seen: Explanation | None, width: int, height: int
) -> list[Text]:
    """Return the lines of one frame: a title, the swarm, a legend and the counters.

    `seen` is the algorithm's latest explanation, if it gives any.
    """
    start = world.occupancy.as_start()
    if isinstance(world.space, Torus):
        cells = _cells_that_fit(start, world.space, width, height - _LINES_AROUND_THE_TORUS)
        robots = "a letter for each robot" if cells.shows_colours else "# robot   2-9 + tower"
        pending = "   → move pending" if seen else ""
        legend = f"{cells.what_is_lost or robots}   ? deciding{pending}"
        picture = list(_grid(cells, world, seen or Explanation()))
    else:
        legend = "the occupied nodes"
        picture = [Text(printable(line), "cyan") for line in draw_within(start, width, True)]
    lines = [
        Text(f"{world.space.name}, {len(world.bodies)} robots, seed {header.seed}", "bold"),
        *picture,
        Text(legend, "dim"),
        Text(joining(world) or _stage(seen)),
        Text(counters(world)),
        Text(f"faults: {counted(world.faults)}" if world.faults else "", "red"),
    ]
    for line in lines:
        line.truncate(width, overflow="crop")
    return lines


def _cells_that_fit(start: Start, torus: Torus, width: int, height: int) -> Cells:
    """Return a cell for each node if they fit, each with room for a mark, and otherwise blocks."""
    lit = Cells(start, shows_colours=bool(start.colours))
    if torus.rows <= height and torus.cols * (lit.cell_width + 1) <= width:
        return lit
    down = math.ceil(torus.rows / max(1, height))
    return Cells(start, down, across=math.ceil(torus.cols / max(1, width // 2)))


def _stage(seen: Explanation | None) -> str:
    """Return the line that names the configuration's class and the rules that apply."""
    if seen is None:
        return ""
    rules = f"rule {', '.join(sorted({order.rule for order in seen.orders})) or 'none'}"
    return printable(f"class {seen.kind}   {rules}" if seen.kind else rules).replace("\n", " ")


def _grid(cells: Cells, world: World, seen: Explanation) -> Iterable[Text]:
    """Yield the rows. A robot that is deciding is marked `?`, or with the arrow of its order."""
    deciding = {world.bodies[robot].node for robot in world.deciding}
    pending = (order for order in seen.orders if order.node in deciding)
    marks = dict.fromkeys(map(cells.cell_of, deciding), "?")
    marks |= {cells.cell_of(order.node): _ARROWS[order.step] for order in pending}
    named, cell_width = set(map(cells.cell_of, seen.nodes.values())), cells.cell_width
    for row, texts in enumerate(cells.rows()):
        line = Text()
        for col, text in enumerate(texts):
            line.append(text, _style_of(text) + (" reverse" if (row, col) in named else ""))
            line.append(marks.get((row, col), " ").ljust(cell_width - len(text) + 1), "yellow")
        yield line


def _style_of(cell: str) -> str:
    if cell in (FREE, OBSTACLE):
        return "dim"
    is_alone = cell == "#" or (len(cell) == 1 and cell.isalpha())
    return "cyan" if is_alone else "bold magenta"
