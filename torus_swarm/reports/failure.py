"""A failure in one sentence, with the robots and nodes that it is about."""

from typing import NamedTuple

from torus_swarm.model.goals.base import Visits
from torus_swarm.model.space import Node
from torus_swarm.model.verdict import Verdict
from torus_swarm.reports.story import Story


class Failure(NamedTuple):
    """A failure's sentence, and the robots and nodes to highlight with it."""

    text: str
    since: int
    """The number of events after which the failure shows."""
    robots: list[int]
    nodes: list[Node]
    label: str = ""
    """What the key calls the nodes, such as `collision`."""


def failure_of(story: Story) -> Failure | None:
    """Describe how the algorithm failed. Return None if it did not, or if there is nothing to
    show.
    """
    world, end = story.world, story.world.end
    if not (end and end.verdict.blames_algorithm):
        return None
    since = story.changes[-1].event + 1 if story.changes else 0
    when = _when(story, since)
    last_movers = [c.robot for c in story.changes if c.event == since - 1 and c.kind == "move"]
    if end.verdict is Verdict.COLLISION:
        return _collision(story, since)
    if world.failure:
        robot = world.failure.robot
        place = world.space.node_name(world.bodies[robot].node)
        text = f"The algorithm fails for robot {robot} on {place}, {when}."
        return Failure(text, len(story.times) - 1, [robot], [])
    if end.verdict is Verdict.SCATTERED and last_movers:
        return Failure(
            f"The swarm is scattered by {_robots(last_movers)}, {when}.", since, last_movers, []
        )
    if end.verdict is Verdict.VIOLATED:
        return Failure(f"The invariant is false {when}.", since, last_movers, [])
    if end.verdict in (Verdict.ERROR, Verdict.SCATTERED):
        return None
    if end.cycle_from is None:
        text = f"Nothing changes {when}." if world.moves else "No robot ever moves."
        text = text if story.changes else "No robot ever acts."
    else:
        since, text = (
            end.cycle_from,
            f"A cycle that repeats for ever begins {_when(story, end.cycle_from)}.",
        )
    nodes = _neglected(story, end.reason)
    text += "".join(
        f" The neglected node is marked: {world.space.node_name(node)}." for node in nodes
    )
    return Failure(text, since, [], nodes, "neglected")


def _collision(story: Story, since: int) -> Failure | None:
    """Describe the tower or the swap that ended a run. Byzantine robots do not count."""
    world = story.world
    others, towers = world.byzantine, world.occupancy_without(world.byzantine).towers
    hops = {
        (c.origin, c.to) for c in story.changes if c.event == since - 1 and c.robot not in others
    }
    swapped = {origin for origin, to in hops if origin != to and (to, origin) in hops}
    nodes = sorted({*towers, *swapped})
    robots = [
        robot for robot, node in enumerate(world.positions) if node in nodes and robot not in others
    ]
    if not robots:
        return None
    places = " and ".join(map(world.space.node_name, nodes))
    what = "collide on" if towers else "swap between"
    text = f"{_robots(robots).capitalize()} {what} {places}, {_when(story, since)}."
    return Failure(text, since, robots, nodes, "collision")


def _neglected(story: Story, reason: str) -> list[Node]:
    """Return the node that a failed exploration leaves out, as a list of at most one.

    It is read from the verdict's reason. The events do not tell, because a cycle closes only up to
    symmetry, so one lap may skip other nodes too.
    """
    if story.visits is Visits.NONE:
        return []
    space = story.world.space
    # The first release named a ring's nodes as pairs.
    named = [
        (len(name), node)
        for node in space.nodes()
        for name in (space.node_name(node), str(node))
        if f"visits {name} again." in reason or f"has visited {name}." in reason
    ]
    return [max(named)[1]] if named else []


def _when(story: Story, events: int) -> str:
    """Word the moment after so many events, as in `after move 3` or `at the start`."""
    moves = [change for change in story.changes if change.kind == "move"]
    unit, steps = ("move", moves) if story.rounds is None else ("round", story.rounds)
    done = sum(step.event < events for step in steps)
    return f"after {unit} {done:,}" if done else "at the start"


def _robots(robots: list[int]) -> str:
    *others, last = robots
    return f"robots {', '.join(map(str, others))} and {last}" if others else f"robot {last}"
