"""An algorithm's rules: those of its table, or one for each view on which a check has it act."""

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.problem import LimitReached, Problem
from torus_swarm.checker.core.states import Key
from torus_swarm.checker.search.search import Search, keep_room
from torus_swarm.checker.starts.census import every_start
from torus_swarm.checker.starts.selection import Selection
from torus_swarm.checker.verifying.question import about_sizes
from torus_swarm.errors import AlgorithmError, InputError, SwarmError
from torus_swarm.files.starts import CountsLike
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.arrays import chunks
from torus_swarm.model.looks import PlacementBatch
from torus_swarm.model.numbered import numbered_space
from torus_swarm.model.senses import Senses
from torus_swarm.model.space import Space
from torus_swarm.model.tables.rule import Rule, exact_rule
from torus_swarm.model.view import Move, View
from torus_swarm.runtime.workers import local_pool
from torus_swarm.usercode.algorithm import load_algorithm
from torus_swarm.usercode.proxy import AlgorithmProxy
from torus_swarm.usercode.source import Source

_MOST_STATES = 1_000_000


def rules_of(
    source: Source, space: Space | None, robots: CountsLike | None
) -> tuple[list[Rule], Senses]:
    """Return an algorithm's rules and senses. For a function, that takes a search of all starts."""
    with local_pool(1) as pool:
        proxy = AlgorithmProxy(source, pool)
        declaration = proxy.declaration
        if (listed := proxy.ask(_listed)) is not None:
            if space or robots is not None:
                raise InputError("A table is drawn whole. Leave the size and --robots out.")
            return listed, declaration.senses
        if declaration.senses.sight is None:
            raise InputError(
                f"{source.name} sees everything, so its views are no small pictures. Give"
                " --algorithm a rule table, or a function that declares a sight."
            )
        space = declaration.space_for(space)
        if space.kind == "graph":
            raise InputError("Rules are pictures of rows and columns, which a graph lacks.")
        dynamics = Dynamics(Problem(source, declaration, space, declaration.synchrony), pool)
        found: dict[bytes, list[Rule]] = {}
        for batch in about_sizes(proxy, pool, space, robots, None, None, 0, False).batches:
            assert isinstance(batch.starts, Selection)
            keys = _states_reached(dynamics, batch.starts)
            parts = chunks(len(keys), 64 * space.size)
            tasks = (dynamics.placements(dynamics.codec.states(keys[part])) for part in parts)
            for rules in pool.in_order(partial(_rules_on, dynamics.problem), tasks):
                found |= rules
    in_order = sorted((rule for rules in found.values() for rule in rules), key=lambda r: r.name)
    return in_order, declaration.senses


def _listed(algorithm: Algorithm) -> list[Rule] | None:
    return list(algorithm.table.rules) if algorithm.table else None


def _states_reached(dynamics: Dynamics, selection: Selection) -> list[Key]:
    try:
        starts = every_start(dynamics, selection, partial(keep_room, most_states=_MOST_STATES))
        search = Search(dynamics, starts, keep_going=True)
        outcome = search.run(_MOST_STATES) if starts else None
    except LimitReached:
        raise SwarmError(f"{selection.robots} robots have too many starts. Use fewer.") from None
    if outcome and outcome.limit:
        raise SwarmError(outcome.warning or "There are too many states. Use fewer --robots.")
    if outcome and outcome.failing:
        warnings.warn(
            f"The algorithm fails for {selection.robots} robots. `verify` shows how.", stacklevel=1
        )
    return search.graph.keys


def _rules_on(problem: Problem, placements: PlacementBatch) -> dict[bytes, list[Rule]]:
    """Make a rule of each view in these placements on which the algorithm acts, by the view's key.

    This calls the algorithm, so it runs in a worker.
    """
    algorithm, senses = load_algorithm(problem.algorithm), problem.declaration.senses
    looks = numbered_space(problem.space).looks(senses)
    rows, robots = np.nonzero(placements.may_look)
    if not len(rows):
        return {}
    nodes, colours = placements.nodes[rows, robots], placements.colours[rows, robots]
    keys, _ = looks.least_images(looks.contents(placements), rows, nodes, colours)

    def rules(at: int) -> Iterator[Rule]:
        view = looks.view_of(keys[at])
        assert isinstance(view, View)
        try:
            actions = algorithm.actions_in_any_image(view)
        except AlgorithmError:
            return
        if any(action.move is not Move.STAY or action.colour for action in actions):
            yield from (exact_rule(each.rule or "", view, each, senses) for each in actions)

    return {key: list(rules(at)) for key, at in {k: at for at, k in enumerate(keys)}.items()}
