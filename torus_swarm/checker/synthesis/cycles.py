"""Short fair cycles that miss the goal, each with the few choices that make it possible.

As in core/fairness.py, a cycle is fair if each robot of one state can be followed to where it is
served. The checker only asks whether there is one. Here the fewer choices, the more a clause says.
"""

from collections.abc import Iterator, Mapping
from functools import cache

from torus_swarm.checker.search.graph import strongly_connected
from torus_swarm.checker.synthesis.formula import Literal
from torus_swarm.checker.synthesis.graph import Edge, OpenDynamics, ReachedState, Successors

_MOST_IN_A_COMPONENT = 8

Edges = Mapping[ReachedState, list[Edge]]
Walk = list[tuple[ReachedState, Edge]]


class Cycles:
    """Finds the failing cycles in what a candidate reaches of one full graph."""

    def __init__(self, dynamics: OpenDynamics) -> None:
        self._dynamics = dynamics
        self._is_forbidden = cache(self._forbids)

    def failing(self, reached: Mapping[ReachedState, Successors]) -> Iterator[set[Literal]]:
        """Yield sets of literals that must not all be true. If there is none, no cycle fails."""

        def successors(state: ReachedState) -> list[ReachedState]:
            return [edge.target for edge in reached[state].edges if edge.target in reached]

        for component in strongly_connected(list(reached), successors):
            if len(component) > 1 or component[0] in successors(component[0]):
                members = set(component)
                edges = {s: [e for e in reached[s].edges if e.target in members] for s in component}
                yield from self._within(edges, reached)

    def _within(
        self, edges: Edges, reached: Mapping[ReachedState, Successors]
    ) -> Iterator[set[Literal]]:
        """Yield the literals of a few failing cycles in one strongly connected component."""
        covered, found = set[ReachedState](), 0
        for root in edges:
            failing = (e for e in edges[root] if self._is_forbidden(root, e.moves > 0, e.acts > 0))
            edge = min(failing, key=lambda edge: len(edge.guard), default=None)
            if edge is None or root in covered:
                continue
            walk = [(root, edge), *_way(edges, edge.target, root)]
            literals = {root.reached}
            for robot in range(len(reached[root].is_twin)):
                own: dict[ReachedState, list[Edge]] = {}
                for state, edge in walk:
                    own.setdefault(state, []).append(edge)
                service = _serving(own, reached, root, robot) or _serving(
                    edges, reached, root, robot
                )
                if service is None:
                    return
                detour, guard = service
                walk += detour
                literals.update(guard)
            yield literals.union(*(edge.guard for _, edge in walk))
            covered.update(state for state, _ in walk)
            if (found := found + 1) == _MOST_IN_A_COMPONENT:
                return

    def _forbids(self, state: ReachedState, moves: bool, acts: bool) -> bool:
        """Return whether the goal forbids a fair cycle through this state.

        Where only byzantine robots act, the others are at rest.
        """
        dynamics, states = self._dynamics, self._dynamics.codec.states([state.key])
        misses = dynamics.misses_target(states)[0][0]
        return bool(dynamics.failure_for_ever(states, 0, False, moves, misses)) and (
            acts or bool(dynamics.failure_for_ever(states, 0, True, False, misses))
        )


def _way(edges: Edges, origin: ReachedState, goal: ReachedState) -> Walk:
    ways, waiting = {origin: Walk()}, [origin]
    for state in waiting:
        if state is goal:
            break
        for edge in edges[state]:
            if edge.target not in ways:
                ways[edge.target] = [*ways[state], (state, edge)]
                waiting.append(edge.target)
    return ways[goal]


def _serving(
    edges: Edges, reached: Mapping[ReachedState, Successors], root: ReachedState, robot: int
) -> tuple[Walk, tuple[Literal, ...]] | None:
    """A walk from the root and back that serves this robot, and the choice that lets it stay."""
    ways, waiting = {(root, robot): Walk()}, [(root, robot)]
    rest = None
    for state, column in waiting:
        walk, outcome = ways[state, column], reached[state]
        if rest is None and column in outcome.resting:
            rest = state, column
        further = [((state, column - 1), walk)] if outcome.is_twin[column] else []
        for edge in edges[state]:
            if edge.acting[column]:
                return [*walk, (state, edge), *_way(edges, edge.target, root)], ()
            further.append(((edge.target, edge.columns[column]), [*walk, (state, edge)]))
        for place, way in further:
            if place not in ways:
                ways[place] = way
                waiting.append(place)
    if rest is None:
        return None
    return [*ways[rest], *_way(edges, rest[0], root)], reached[rest[0]].resting[rest[1]]
