"""What each robot may decide in a configuration, over all the mirror images it may be shown."""

from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from torus_swarm.checker.states import BIT_OF, STAY
from torus_swarm.model.forms import Rings, occupied_nodes
from torus_swarm.model.torus import Node, Torus
from torus_swarm.model.view import frames, grid_of, view_at, world_step
from torus_swarm.robot.algorithm import AlgorithmError, load_algorithm
from torus_swarm.robot.algorithms.paper import orders_for
from torus_swarm.robot.algorithms.paper.board import Order
from torus_swarm.robot.source import BUILT_IN, Source

_CACHED_CONFIGURATIONS = 1 << 18
_VIEWS_ASKED_TWICE = 20_000


class Choices(NamedTuple):
    masks: dict[Node, int]
    """The choices on each node whose robots might move. All others stay."""
    rules: frozenset[str] = frozenset()
    error: str | None = None
    warning: str | None = None


def choices_in(algorithm: Source, torus: Torus, rings: Rings, towers: Collection[Node]) -> Choices:
    if algorithm != BUILT_IN:
        return _ask_every_robot(algorithm, torus, rings, frozenset(towers))
    choices, lone_only = _protocol_choices(rings, torus.cols)
    if lone_only and not lone_only.isdisjoint(towers):
        obeyed = [
            o for o in orders_for(rings, torus.cols) if not (o.lone_only and o.node in towers)
        ]
        return _from_orders(obeyed)
    return choices


@lru_cache(_CACHED_CONFIGURATIONS)
def _protocol_choices(rings: Rings, width: int) -> tuple[Choices, frozenset[Node] | None]:
    """`decide` only looks its own node up in these orders, so one call serves every robot."""
    orders = orders_for(rings, width)
    return _from_orders(orders), frozenset([o.node for o in orders if o.lone_only]) or None


def _from_orders(orders: list[Order]) -> Choices:
    masks: dict[Node, int] = {}
    for order in orders:
        masks[order.node] = masks.get(order.node, 0) | BIT_OF[order.step]
    return Choices(masks, frozenset([order.rule for order in orders]))


@lru_cache(_CACHED_CONFIGURATIONS)
def _ask_every_robot(
    algorithm: Source, torus: Torus, rings: Rings, towers: frozenset[Node]
) -> Choices:
    decide, nodes = load_algorithm(algorithm), occupied_nodes(rings)
    grid = grid_of(torus, nodes)
    ask_twice = _ask_every_robot.cache_info().misses * len(nodes) <= _VIEWS_ASKED_TWICE
    masks, warning = dict.fromkeys(nodes, 0), None
    try:
        for node in nodes:
            for frame in frames(torus):
                # Each call gets a view of its own, in case the algorithm writes to it.
                move = decide(view_at(grid, node, frame, node in towers))
                masks[node] |= BIT_OF[world_step(move.value, frame)]
                if (
                    ask_twice
                    and (again := decide(view_at(grid, node, frame, node in towers))) != move
                ):
                    warning = (
                        f"{algorithm} gave different answers, {move} and {again}, for the same"
                        " view. It must be a pure function for this check to mean anything:"
                        f" remove its randomness and memory.\n"
                        f"{view_at(grid, node, frame, node in towers)}"
                    )
    except AlgorithmError as error:
        return Choices({}, error=str(error))
    return Choices({node: mask for node, mask in masks.items() if mask != STAY}, warning=warning)
