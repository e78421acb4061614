"""The search in the test's own process, without the cost of workers."""

from torus_swarm import ALGORITHMS
from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.core.runner import Here
from torus_swarm.checker.counterexamples.refutation import origins_of
from torus_swarm.checker.search.search import Search
from torus_swarm.checker.starts.census import every_start
from torus_swarm.checker.starts.selection import select
from torus_swarm.faults.tolerance import tolerating
from torus_swarm.model.senses import Synchrony
from torus_swarm.usercode.source import find_algorithm


def dynamics_of(algorithm, torus, model="async", tolerate=None, **more):
    declaration = tolerating(ALGORITHMS.get(algorithm, algorithm).declaration, tolerate)
    problem = Problem(find_algorithm(algorithm), declaration, torus, Synchrony(model), **more)
    return Dynamics(problem, Here())


def starts_of_a_size(dynamics, algorithm, robots, classes):
    algorithm = ALGORITHMS.get(algorithm, algorithm)
    (selection,) = select(algorithm, dynamics.problem.space, [robots], classes)
    return selection, every_start(dynamics, selection)


def outcome_from(starts, algorithm, model="async", most_states=10**6):
    dynamics = dynamics_of(algorithm, starts[0].torus, model)
    outcome = Search(dynamics, origins_of(dynamics, starts)).run(most_states)
    assert not outcome.limit
    return outcome
