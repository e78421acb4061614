"""The schedule that attains a worst case, as a trace."""

import numpy as np

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.rounds import FairRounds
from torus_swarm.checker.counterexamples.refutation import Counterexample, recorded
from torus_swarm.checker.counterexamples.schedule import schedule_of
from torus_swarm.checker.counterexamples.walks import NamedStep, NotRetraced, Walk
from torus_swarm.checker.search.search import Search
from torus_swarm.errors import AlgorithmError, SwarmError
from torus_swarm.model.goals.base import Future


def worst_schedule(dynamics: Dynamics, search: Search) -> Counterexample:
    """Make the trace of a longest path. The search must have found neither failure nor cycle."""
    try:
        return _retraced(dynamics, search)
    except (NotRetraced, AlgorithmError):
        raise SwarmError(
            "The worst schedule could not be retraced. Unless the algorithm depends on something"
            " besides its view, the fault is torus-swarm's. Leave --worst-case out."
        ) from None


def _retraced(dynamics: Dynamics, search: Search) -> Counterexample:
    graph = search.graph
    ends = np.flatnonzero(graph.most_moves == graph.most_moves.max()).tolist()
    end = next(state for state in ends if _is_an_end(dynamics, graph.keys[state]))
    start, *keys = graph.longest_path_to(end)
    origin = next(search.origins([start]))
    path = Walk(dynamics, dynamics.states_of([origin.start]))
    path.follow(keys, with_most_moves=True)
    if isinstance(dynamics, FairRounds):
        path.strides = _with_rests(dynamics, path)
    finding = dynamics.goal.judge_future(Future(at_rest=True, moves=False, nodes=1))
    schedule = schedule_of(dynamics, path, Walk(dynamics, path.here), finding)
    return recorded(dynamics, origin, schedule)


def _is_an_end(dynamics: Dynamics, key: bytes) -> bool:
    observed = dynamics.look(dynamics.codec.states([key]))
    is_whole = observed.states.neglected[0] == dynamics.numbered.nowhere
    return bool(is_whole and not dynamics.tags.actions(observed.informed).any())


def _with_rests(dynamics: FairRounds, path: Walk) -> list[NamedStep]:
    """Return the path's steps, with robots looking and staying where the count of rounds has it."""
    states, strides = path.states, list[NamedStep]()
    may_rest, is_served = dynamics.look(states).may_rest, dynamics.is_served(states.tags)
    for time, stride in enumerate(path.strides):
        ends_a_round = states.spent[time] > states.spent[time + 1]
        rests = may_rest[time] & ~is_served[time] & (is_served[time + 1] | ends_a_round)
        # One whose action is complete is served by that.
        rests[[robot for robot, pick in stride.picks.items() if not pick.after.committed]] = False
        strides += (NamedStep({}, states[[time]], (r,)) for r in np.flatnonzero(rests).tolist())
        strides.append(stride)
    return strides
