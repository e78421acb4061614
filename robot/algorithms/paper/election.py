"""Choosing one robot to move, where the paper says "using the rigidity of C, one robot is elected".

All robots list the candidate hops in the same order, since they read the same standard form. So the
first acceptable hop is the same for all of them.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from torus_swarm import Order

from .board import BOTH_WAYS, Board, Hop, Node
from .classes import classify
from .names import PaperClass, PaperRule

_CLASSES_THAT_ELECT = frozenset(
    {
        PaperClass.NOT_UNIQUE,
        PaperClass.EMPTY,
        PaperClass.SEMI_EMPTY,
        PaperClass.SEMI_ORIENTED,
        PaperClass.UNDEFINED,
    }
)


class ShortestHops(NamedTuple):
    """Hops that each begin a shortest way to a goal, and the length of that way."""

    distance: int
    hops: Iterable[Hop]


def elect(board: Board, hops: Iterable[Hop], rule: PaperRule) -> list[Order]:
    """Order the first hop whose robot no other robot can mistake itself for."""
    symmetries = board.symmetries[1:] if len(board.readings) > 1 else []
    for node, step in hops:
        if not symmetries or all(symmetry(node) == node for symmetry in symmetries):
            return [Order(node, step, rule)]
    return []


def can_go_on(board: Board) -> bool:
    """Whether the configuration is rigid, or no longer needs to be."""
    return board.is_rigid or classify(board).kind not in _CLASSES_THAT_ELECT


def elect_or_detour(
    board: Board,
    plan: Callable[[Board], ShortestHops],
    rules: tuple[PaperRule, PaperRule],
    detours: Iterable[Hop],
    accept: Callable[[Board], bool] = can_go_on,
) -> list[Order]:
    """Elect a hop of `plan` whose result passes `accept`, or else a detour that allows one.

    `rules` names the two cases. A detour either changes the class, or is followed by an acceptable
    hop of a plan that is no longer than the present one. So detours do not repeat.
    """

    def acceptable(start: Board, options: ShortestHops) -> Iterator[Hop]:
        return (hop for hop in options.hops if accept(start.after(*hop)))

    def clears_the_way(detour: Hop) -> bool:
        detoured = board.after(*detour)
        if classify(detoured).kind is not classify(board).kind:
            return accept(detoured)
        if not detoured.is_rigid:
            return False
        then = plan(detoured)
        return then.distance <= now.distance and any(acceptable(detoured, then))

    if not board.is_rigid:
        return []
    now = plan(board)
    rule, detour_rule = rules
    return elect(board, acceptable(board, now), rule) or elect(
        board, filter(clears_the_way, detours), detour_rule
    )


def nearest_to_a_hole(
    board: Board, from_rows: Sequence[int], to_rows: Sequence[int]
) -> ShortestHops:
    """The hops of the lone robots on `from_rows` nearest to an empty node of another ring."""
    height = board.height
    sources = {row % height: board.lone_robots(row) for row in from_rows if board.count(row)}
    journeys = [
        (rings_apart, row, way, goal)
        for goal in to_rows
        for rings_apart, row, way in _ways_to(goal % height, height)
        if row in sources
    ]
    for distance in range(1, height + board.width):
        hops = [
            hop
            for rings_apart, row, way, goal in journeys
            if rings_apart <= distance
            for hop in _first_hops(board, sources[row], way, goal, distance - rings_apart)
        ]
        if hops:
            return ShortestHops(distance, hops)
    return ShortestHops(0, [])


@lru_cache(32)
def _ways_to(goal: int, height: int) -> list[tuple[int, int, int]]:
    """List (rings apart, row, way to the goal) for each row up to half the torus from `goal`."""
    return [
        (rings_apart, (goal - way * rings_apart) % height, way)
        for way in BOTH_WAYS
        for rings_apart in range(1, height // 2 + 1)
    ]


def _first_hops(
    board: Board, robots: list[Node], way: int, goal: int, cols_apart: int
) -> Iterator[Hop]:
    """Yield these robots' hops onto empty nodes, towards a hole of ring `goal` that is
    `cols_apart` columns away.
    """
    rings, width = board.rings, board.width
    target = rings[goal % len(rings)]
    for node in robots:
        row, col = node
        for along in BOTH_WAYS if cols_apart else (0,):
            if not target >> (col + along * cols_apart) % width & 1:
                if not rings[row] >> (col + along) % width & 1:
                    yield node, (0, along)
                if not rings[(row + way) % len(rings)] >> col & 1:
                    yield node, (way, 0)
