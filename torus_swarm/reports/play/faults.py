"""The faults that a player may inject, and what the algorithm's claim says of each."""

import re

from torus_swarm.coordinator.world import World
from torus_swarm.errors import InputError, unknown_name
from torus_swarm.faults import FAULTS
from torus_swarm.faults.base import Fault, Occasion
from torus_swarm.faults.tolerance import check_lights
from torus_swarm.model.space import Node, Space
from torus_swarm.model.torus import Torus
from torus_swarm.reports.names import gloss_of
from torus_swarm.scheduler.console import Inject

PLAYABLE_FAULTS = {
    name: kind for name, kind in FAULTS.items() if kind.occasion is not Occasion.CONTINUOUS
}
"""The faults of a game. A slow link is none, since the player decides when each message passes."""


def faults_on_offer(world: World, waiting: tuple[Inject, ...]) -> dict[str, dict[str, object]]:
    """Describe each fault for the page, the claimed ones first. `waiting` have yet to strike."""
    claim, colours = world.budget.claim, world.model.senses.colours
    offers = {}
    for name, kind in sorted(PLAYABLE_FAULTS.items(), key=lambda item: item[1] not in claim):
        offers[name] = {
            "gloss": gloss_of(kind),
            "isClaimed": kind in claim,
            "takesNode": _takes_node(kind),
            "colours": colours if _takes_colour(kind) else "",
            "beyond": _why_beyond_the_claim(kind, world, waiting),
            "spared": _spared(kind, world),
        }
    return offers


def _takes_node(kind: type[Fault]) -> bool:
    return kind.relocates or kind.occasion is Occasion.LOOK


def _takes_colour(kind: type[Fault]) -> bool:
    return kind.needs_lights or kind.occasion is Occasion.LOOK


def _why_beyond_the_claim(kind: type[Fault], world: World, waiting: tuple[Inject, ...]) -> str:
    """Say why one more such fault would exceed the algorithm's claim, or return "" if it would
    not.
    """
    budget = world.budget
    if not kind.breaks_model:
        return ""
    if kind not in budget.claim:
        return f"The algorithm does not claim to tolerate `{kind.name}`."
    used = budget.spent[kind] + sum(each.fault == kind.name for each in waiting)
    return f"The claimed `{kind.name}` is used up." if used >= budget.claim[kind].most else ""


def _spared(kind: type[Fault], world: World) -> list[int]:
    """Return the robots that a claimed fault may not strike, as when all crash on one node."""
    budget = world.budget
    return [
        robot
        for robot in range(len(world.bodies) if budget.has_room(kind) else 0)
        if budget.is_the_moment(kind, robot) and not budget.allows(kind, robot)
    ]


def checked_injection(order: Inject, world: World) -> Inject:
    """Return the order with the node that the player has named, or raise InputError."""
    if (kind := PLAYABLE_FAULTS.get(order.fault)) is None:
        raise unknown_name("fault", order.fault, PLAYABLE_FAULTS)
    if order.robot >= len(world.bodies) or order.robot in world.crashed:
        raise InputError(f"There is no live robot {order.robot}. Choose another.")
    senses, victim = world.model.senses, world.bodies[order.robot]
    check_lights(kind, senses)
    if order.colour and not (_takes_colour(kind) and order.colour in list(senses.colours)):
        raise InputError(
            f"This `{kind.name}` cannot have the colour {order.colour}. Choose another."
        )
    if kind.needs_lights and order.colour == victim.colour:
        raise InputError(f"Robot {order.robot} has the colour {order.colour}. Choose another.")
    if order.node is None:
        return order
    if not _takes_node(kind):
        raise InputError(f"`{kind.name}` takes no node. Leave it out.")
    node = _node_named(order.node, world.space)
    if node == victim.node:
        raise InputError(
            f"Robot {order.robot} is on {world.space.node_name(node)}. Choose another."
        )
    if kind.relocates and world.budget.has_room(kind) and node in world.budget.barred_nodes():
        raise InputError(
            "The claim does not let a fault put two robots together. Choose a free node."
        )
    return Inject(order.fault, order.robot, node, order.colour)


def _node_named(given: Node, space: Space) -> Node:
    """Find a node by its name, or by its numbers as in `1, 3`. On one row, one number will do."""
    node = given.strip() if isinstance(given, str) and given not in space else given
    if isinstance(node, str) and isinstance(space, Torus):
        numbers = [0] * space.has_one_row + [int(each) for each in re.findall(r"\d{1,9}", node)]
        node = (numbers[0], numbers[1]) if len(numbers) == 2 else node
    if node not in space:
        raise InputError(space.why_no_node(node))
    return node
