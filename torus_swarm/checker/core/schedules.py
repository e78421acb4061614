"""Who may act in one step, in each model of time."""

import numpy as np

from torus_swarm.checker.core.problem import LimitReached
from torus_swarm.model.arrays import Flags, Ints, counting
from torus_swarm.model.senses import Synchrony

_MOST_PICKS = 1 << 21
_MOST_PICKS_OF_ONE_STATE = 1 << 24


class TooManySteps(LimitReached):
    """The steps of these states do not fit in memory together. Those of fewer states may."""


def picks(
    synchrony: Synchrony, actions: Ints, is_twin: Flags, must_act: Flags
) -> tuple[Ints, Ints]:
    """List every step that the model of time allows.

    `actions` is how many pending actions each robot has. Returns each step's state, and for each
    robot 0 to leave it alone, or which of its actions it takes, counted from 1.

    A *twin* is a robot just like the one in the column before. Steps that only exchange twins are
    left out.
    """
    if synchrony in (Synchrony.SSYNC, Synchrony.FSYNC):
        return _rounds(actions, is_twin, must_act)
    actions = actions * (must_act | ~must_act.any(axis=1, keepdims=True))
    places, nth = counting((actions * ~is_twin).ravel())
    check_room(len(places), actions)
    states, robots = np.divmod(places, actions.shape[1])
    chosen = np.zeros((len(places), actions.shape[1]), dtype=np.intp)
    chosen[np.arange(len(places)), robots] = nth + 1
    return states, chosen


def _rounds(actions: Ints, is_twin: Flags, must_act: Flags) -> tuple[Ints, Ints]:
    """List the rounds. Robot by robot, each partial round branches into the choices of the next."""
    states, last = np.arange(len(actions)), np.zeros(len(actions), dtype=np.intp)
    branchings = []
    for robot in np.flatnonzero(actions.any(axis=0)):
        least = must_act[states, robot].astype(np.intp)
        most = np.minimum(actions[states, robot], np.where(is_twin[states, robot], last, 1 << 30))
        check_room(int((most - least + 1).sum()), actions)
        parents, nth = counting(most - least + 1)
        states, last = states[parents], least[parents] + nth
        branchings.append((robot, parents, last))
    chosen, way = np.zeros((len(states), actions.shape[1]), dtype=np.intp), np.arange(len(states))
    for robot, parents, picked in reversed(branchings):
        chosen[:, robot], way = picked[way], parents[way]
    someone_acts = chosen.any(axis=1)
    return states[someone_acts], chosen[someone_acts]


def check_room(steps: int, robots_by_state: Ints) -> None:
    """Raise TooManySteps before arrays for so many steps would exhaust the memory."""
    states, robots = robots_by_state.shape
    if steps * robots > (_MOST_PICKS if states > 1 else _MOST_PICKS_OF_ONE_STATE):
        raise TooManySteps("A step has too many outcomes. Use fewer robots, or --model async.")
