"""Goals of visits. A schedule fails one only by neglecting some node from some time on.

So the adversary guesses that node and time, and for `patrol-each` the robot. Steps that would
visit the node are then left out, and any fair way to go on is a failure.
"""

from dataclasses import replace

import numpy as np

from torus_swarm.checker.core.schedules import check_room
from torus_swarm.checker.core.states import StateBatch
from torus_swarm.checker.core.steps import Steps
from torus_swarm.checker.core.tags import RobotStateTable
from torus_swarm.model.arrays import Flags, begins_a_run
from torus_swarm.model.goals.base import Visits
from torus_swarm.model.numbered import NumberedSpace


def guesses(
    numbered: NumberedSpace,
    tags: RobotStateTable,
    visits: Visits,
    states: StateBatch,
    counted: Flags,
) -> Steps:
    """List the steps in which the adversary chooses a node to neglect from now on.

    `counted` flags the robots whose visits count.
    """
    once = visits is Visits.ONCE
    free = np.flatnonzero(states.neglected == (numbered.unchosen if once else numbered.nowhere))
    nodes, counted = states.nodes[free], counted[free]
    check_room(nodes.size * numbered.size, states.nodes)
    if visits is Visits.FOR_EVER_BY_EACH:
        may_be_watched = begins_a_run(states[free].robots) & counted
        is_away = (nodes[:, :, None] != np.arange(numbered.size)) & numbered.is_node
        rows, robots, neglected = np.nonzero(may_be_watched[:, :, None] & is_away)
        after, watched = states[free[rows]], (np.arange(len(rows)), robots)
        after.tags[watched] = tags.watched(after.tags[watched])
    else:
        is_empty = numbered.vacancy(np.where(counted, nodes, numbered.nowhere))
        # Where one visit would do, it may also neglect none, and try for a livelock.
        rows, neglected = np.nonzero(np.column_stack([is_empty, np.full(len(free), once)]))
        after = states[free[rows]]
    return Steps.in_which_nobody_acts(free[rows], replace(after, neglected=neglected))


def keeps_neglecting(
    tags: RobotStateTable, visits: Visits, states: StateBatch, counted: Flags
) -> Flags:
    """Flag the states in which no robot that counts has stepped on the neglected node."""
    visitors = tags.is_watched(states.tags) if visits is Visits.FOR_EVER_BY_EACH else counted
    keeps: Flags = ~(visitors & (states.nodes == states.neglected[:, None])).any(axis=1)
    return keeps
