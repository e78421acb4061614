"""One moment of a run, with all that a figure shows of it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from torus_swarm.coordinator.trace import TraceReader
from torus_swarm.errors import InputError
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Node, Step, Torus
from torus_swarm.reports.commentary import explanation_of, is_explained
from torus_swarm.reports.story import Marks
from torus_swarm.robot.algorithms import ALGORITHMS


class Arrow(NamedTuple):
    node: Node
    step: Step
    stale: bool = False


class Traveller(NamedTuple):
    """A robot on its way, `progress` (0 to 1) along an arrow."""

    way: Arrow
    progress: float


@dataclass(frozen=True)
class Scene:
    torus: Torus
    heights: Mapping[Node, int]
    """How many robots stand on each occupied node."""
    marks: Marks
    arrows: Sequence[Arrow] = ()
    traveller: Traveller | None = None
    caption: str = ""


def scene_of_start(start: Start) -> Scene:
    return _still(
        start.torus, Counter(start.robots), explained=not ALGORITHMS["paper"].refuses(start)
    )


def scene_after(trace: Path, moves: int | Literal["end"]) -> Scene:
    if moves != "end" and not (isinstance(moves, int) and moves >= 0):
        raise InputError(f"--at cannot be {moves!r}. Give a number of moves from 0 up, or `end`.")
    with TraceReader(trace) as reader:
        world, events = reader.world, reader.all_events()
        while world.moves != moves and next(events, None):
            pass
    if moves not in ("end", world.moves):
        raise InputError(
            f"--at {moves} is past the end of {trace}. Give 0 to {world.moves}, or `end`."
        )
    return _still(world.torus, world.heights, is_explained(reader.header))


def _still(torus: Torus, heights: Mapping[Node, int], explained: bool) -> Scene:
    """A configuration, with an arrow for each move that the protocol orders in it."""
    found = explanation_of(torus, heights) if explained else None
    arrows = [
        Arrow(order.node, order.step)
        for order in (found.orders if found else ())
        if not (order.lone_only and heights[order.node] > 1)
    ]
    return Scene(torus, heights, Marks.of(found), arrows)
