"""Whether robots of the paper's model can gather from a start. A `yes` is checked on the spot."""

from typing import Literal

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.counterexamples.refutation import origins_of
from torus_swarm.checker.search.search import Search
from torus_swarm.model.algorithm import Declaration
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.start import Start, free_symmetry
from torus_swarm.robot.algorithms import ALGORITHMS
from torus_swarm.runtime.workers import local_pool
from torus_swarm.usercode.source import bundled_source

Gatherable = Literal["yes", "no", "unknown"]

# Counted, not timed, so that the answer is the same on every machine.
_MOST_STATES_TIMES_SIDES = 150_000
_PAPERS = Declaration()


def gatherable(start: Start) -> tuple[Gatherable, str]:
    if symmetry := free_symmetry(start):
        return "no", f"{symmetry} fixes no node, and the adversary can keep that symmetry for ever"
    if not start.torus.is_plain:
        return "unknown", "no bundled algorithm for it has the paper's senses"
    if start.colours:
        return "unknown", "it is a question about robots without lights"
    most_states = _MOST_STATES_TIMES_SIDES // start.torus.half_perimeter
    why = "no bundled algorithm gathers it under every schedule"
    with local_pool(1) as pool:
        for name in _gathering_algorithms(start):
            declaration = ALGORITHMS[name].declaration
            problem = Problem(bundled_source(name), declaration, start.torus, Synchrony.ASYNC)
            dynamics = Dynamics(problem, pool)
            outcome = Search(dynamics, origins_of(dynamics, [start])).run(most_states)
            if outcome.limit:
                why = f"it is too large to check here. Try verify --algorithm {name} --start"
            elif not outcome.counterexample:
                return "yes", f"{name} gathers it under every ASYNC schedule, as was just checked"
    return "unknown", why


def _gathering_algorithms(start: Start) -> list[str]:
    """Those for the paper's model and this kind of space. The ones that claim the start lead."""
    names = [
        name
        for name, algorithm in ALGORITHMS.items()
        if algorithm.declaration.senses == _PAPERS.senses
        and algorithm.declaration.torus.is_plain
        and not algorithm.declaration.tolerates
        and algorithm.declaration.goal.startswith(_PAPERS.goal)
        and set(start.torus.steps) <= set(algorithm.declaration.torus.steps)
    ]
    return sorted(names, key=lambda name: ALGORITHMS[name].refuses(start) is not None)
