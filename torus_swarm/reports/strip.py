"""Some steps of a run side by side, centred on the robots."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product

from torus_swarm.errors import InputError
from torus_swarm.model.lattice.wrap import after_the_widest_gap
from torus_swarm.model.space import Space
from torus_swarm.model.torus import Node, Torus
from torus_swarm.reports.drawing import draw
from torus_swarm.reports.layouts import layout_of, unnumbered, window_layout
from torus_swarm.reports.picture import SwarmPicture, key_to
from torus_swarm.reports.playback import Playback, PlaybackStep, ground_key, playback_steps
from torus_swarm.reports.sheet import MOST_PANELS, Panel, Sheet
from torus_swarm.reports.story import Story
from torus_swarm.reports.strikes import strike_key


def is_a_strip(at: object) -> bool:
    """Whether a value of `--at` names a range of steps, such as `0-3` or `all`."""
    return bool(re.fullmatch(r"all|\d{1,9}[-–](\d{1,9}|end)", str(at)))


def strip(story: Story, at: object, crop: bool) -> Sheet:
    """Return a sheet with a panel for each of the steps that `at` names.

    A step is a move, a change of colour or a fault that shows, or all those of one round.
    """
    steps = playback_steps(story)
    wanted = _steps_in(at, len(steps))
    found = list(_pictures(story, steps, wanted))
    pictures = centred([picture for picture, _ in found], story.world.space, crop)
    key = key_to(mark for picture in pictures for mark in picture.marks) + ground_key(story)
    key += strike_key(strike for step in steps[: wanted[-1]] for strike in step.strikes)
    captions = (caption for _, caption in found)
    return Sheet(list(map(Panel, map(draw, pictures), captions)), key)


def _steps_in(at: object, last: int) -> range:
    if not isinstance(at, range):
        first, end = re.split("[-–]", str(at).replace("all", "0-end"))
        at = range(int(first), (last if end == "end" else int(end)) + 1)
    if not at or at.step < 0 or at[0] < 0 or at[-1] > last:
        raise InputError(f"The run has steps 0 to {last}. Give --at a range of those, or `all`.")
    if len(at) > MOST_PANELS:
        raise InputError(f"{len(at):,} steps are too many for a figure. Give a range: --at 0-11.")
    return at


def _pictures(
    story: Story, steps: list[PlaybackStep], wanted: range
) -> Iterator[tuple[SwarmPicture, str]]:
    """Yield each wanted picture, with a caption that names the rules or faults that led to it."""
    playback, end = Playback(story), story.world.end
    rules = {(cycle.robot, cycle.look): cycle.rule for cycle in story.cycles}
    repeats_from = None
    if end and end.cycle_from is not None:
        repeats_from = sum(step.event < end.cycle_from for step in steps)
    caption = "start"
    for index, step in enumerate([*steps, None][: wanted[-1] + 1]):
        if step:
            playback.look_until(step.event)
        if index in wanted:
            picture = replace(playback.picture(), kind=None)
            yield picture, caption + (", cycle begins" if index == repeats_from else "")
        if step:
            playback.apply(step)
            why = [rules.get((c.robot, c.look)) for c in step.changes if c.look is not None]
            why += (strike.name for strike in step.strikes)
            caption = f"{index + 1}: {', '.join(filter(None, dict.fromkeys(why)))}".rstrip(": ")


def centred(pictures: Sequence[SwarmPicture], space: Space, crop: bool) -> list[SwarmPicture]:
    """Show pictures of a lattice through one window. A graph is shown whole, with its names."""
    if isinstance(space, Torus):
        return _through_a_window(pictures, space, crop)
    if crop:
        raise InputError(f"A {space.name} has no rows and columns to crop. Leave --crop out.")
    return list(pictures)


def _through_a_window(
    pictures: Sequence[SwarmPicture], torus: Torus, crop: bool
) -> list[SwarmPicture]:
    """Show all pictures through one window, which on a space that wraps centres the robots.

    With `crop`, the window has one node to spare around all that is marked.
    """
    shown = {node for each in pictures for node in (*each.stacks, *each.failing, *each.misread)}
    (top, rows), (left, cols) = (
        _window(places, side, torus.wraps, crop)
        for places, side in zip(zip(*shown, strict=True), torus.sides, strict=True)
    )
    layout = window_layout(rows, cols, torus.wraps) if crop else unnumbered(layout_of(torus))
    if torus.is_ring and not crop:
        left += cols // 2  # A round picture has its middle at node 0.
    cells = product(range(rows), range(cols))
    nodes = {cell: (cell[0] + top, cell[1] + left) for cell in cells}
    if torus.wraps:
        nodes = {cell: torus.step(node, (0, 0)) for cell, node in nodes.items()}
    cell_of = {node: cell for cell, node in nodes.items()}
    row_of, col_of = ({node[axis]: at[axis] for node, at in cell_of.items()} for axis in (0, 1))

    def cells_of(some: Iterable[Node]) -> list[Node]:
        return [cell_of[node] for node in some if node in cell_of]

    return [
        replace(
            each,
            layout=layout,
            stacks={cell_of[node]: stack for node, stack in each.stacks.items()},
            marks=[
                mark._replace(
                    row=None if mark.row is None else row_of[mark.row],
                    col=None if mark.col is None else col_of[mark.col],
                )
                for mark in each.marks
                if mark.row in (None, *row_of) and mark.col in (None, *col_of)
            ],
            arrows=[arrow._replace(node=cell_of[arrow.node]) for arrow in each.arrows],
            in_sight=cells_of(each.in_sight),
            visited=cells_of(each.visited),
            failing=cells_of(each.failing),
            struck=[(cell_of[node], sign) for node, sign in each.struck],
            misread=cells_of(each.misread),
            walls=[cell for cell, node in nodes.items() if crop and node not in torus],
        )
        for each in pictures
    ]


def _window(places: Sequence[int], side: int, wraps: bool, crop: bool) -> tuple[int, int]:
    """Return the first row or column of a window around `places`, and how many it has.

    A cropped window may reach beyond a wall, where there are no nodes.
    """
    if side == 1 or not (wraps or crop):
        return 0, side
    first = after_the_widest_gap(places, side) if wraps else min(places)
    span = max((place - first) % side for place in places) + 1
    length = side if wraps and (not crop or span + 2 > side) else span + 2
    return first - (length - span) // 2, length
