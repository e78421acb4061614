"""Whether robots can gather from a start. A `yes` is checked on the spot."""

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


def why_impossible(start: Start, declaration: Declaration = _PAPERS) -> str | None:
    """Why no algorithm gathers the start under this model of time and these senses, if we know.

    docs/results/open-questions.md has both arguments in full.
    """
    if declaration.synchrony is Synchrony.SEQUENTIAL:
        return None  # Both arguments need robots that act at the same time.
    if symmetry := free_symmetry(start):
        return f"{symmetry} fixes no node, and the adversary can keep that symmetry for ever"
    # The next one leaves a tower out of a round, and needs robots that cannot tell its height.
    if declaration.synchrony is Synchrony.FSYNC or declaration.senses.multiplicity.is_strong:
        return None
    # Lights could tell two towers apart, and so could walls or an orientation.
    mirrors = (
        None if start.colours else start.space.symmetries().empty_crossing_mirrors(start.stacks)
    )
    if mirrors:
        return (
            f"the robots are the corners of rectangles about {mirrors[0]} and {mirrors[1]}. The"
            " adversary can keep both until just two towers are left, which see the same and can be"
            " kept apart like two robots"
        )
    return None


def gatherable(start: Start, declaration: Declaration = _PAPERS) -> tuple[Gatherable, str]:
    """The answer and its reason. A `no` holds in the model that the `declaration` gives."""
    if reason := why_impossible(start, declaration):
        return "no", reason
    if why_impossible(start):
        model = f"{declaration.synchrony.upper()} with {declaration.senses}"
        return "unknown", f"the argument against it in the paper's model does not cover {model}"
    if not start.space.is_plain:
        return "unknown", "no bundled algorithm for it has the paper's senses"
    if start.colours:
        return "unknown", "it is a question about robots without lights"
    most_states = _MOST_STATES_TIMES_SIDES // start.space.extent
    why = "no bundled algorithm gathers it under every schedule"
    with local_pool(1) as pool:
        for name in _gathering_algorithms(start):
            declaration = ALGORITHMS[name].declaration
            problem = Problem(bundled_source(name), declaration, start.space, Synchrony.ASYNC)
            dynamics = Dynamics(problem, pool)
            outcome = Search(dynamics, origins_of(dynamics, [start])).run(most_states)
            if outcome.limit:
                why = f"it is too large to check here. Try verify --algorithm {name} --start"
            elif not outcome.counterexample:
                return "yes", f"{name} gathers it under every ASYNC schedule, as was just checked"
    return "unknown", why


def _gathering_algorithms(start: Start) -> list[str]:
    """List the bundled algorithms for the paper's model here. Those that claim the start lead."""
    names = [
        name
        for name, algorithm in ALGORITHMS.items()
        if algorithm.declaration.senses == _PAPERS.senses
        and algorithm.declaration.torus.is_plain
        and not algorithm.declaration.tolerates
        and algorithm.declaration.goal.startswith(_PAPERS.goal)
        and (start.space.kind == "ring" or algorithm.declaration.space_for(None).kind == "torus")
    ]
    return sorted(names, key=lambda name: ALGORITHMS[name].refuses(start) is not None)
