"""A search with none of the checker's reductions, and none of its code, to compare it with.

Robots have names, every look is a step, and symmetric states are different states.
"""

from functools import cache
from itertools import product

from torus_swarm.model.symmetry import frames, world_step
from torus_swarm.model.view import grid_of, view_at

STAY = (0, 0)


class Unreduced:
    def __init__(self, torus, start, decide, model):
        self.torus, self.decide, self.model = torus, decide, model
        self.decisions = cache(self._decisions)
        self.first = tuple((node, None) for node in start)
        self.edges, stack = {}, [self.first]
        while stack:
            state = stack.pop()
            if state not in self.edges:
                self.edges[state] = list(self.steps(state))
                stack += [after for after, _, _ in self.edges[state]]

    def _decisions(self, positions, node):
        grid, tower = grid_of(self.torus, positions), positions.count(node) > 1
        return {
            world_step(self.decide(view_at(grid, node, f, tower)).value, f)
            for f in frames(self.torus)
        }

    def steps(self, state):
        """Each next state, the robots that complete a cycle on the way, and the number of moves."""
        positions = tuple(sorted(node for node, _ in state))
        options = [self.decisions(positions, node) for node, _ in state]
        if self.model != "async":
            rest = [None] if self.model == "ssync" else []
            for choice in product(*([*each, *rest] for each in options)):
                steps = [step or STAY for step in choice]
                after = tuple(
                    (self.torus.step(n, s), None) for (n, _), s in zip(state, steps, strict=True)
                )
                yield (
                    after,
                    {r for r, step in enumerate(choice) if step},
                    len(steps) - steps.count(STAY),
                )
            return
        for robot, (node, pending) in enumerate(state):
            if pending:
                outcomes = [((self.torus.step(node, pending), None), {robot}, 1)]
            else:
                outcomes = [
                    ((node, None), {robot}, 0) if s == STAY else ((node, s), set(), 0)
                    for s in options[robot]
                ]
            for own, served, moves in outcomes:
                yield (*state[:robot], own, *state[robot + 1 :]), served, moves

    @staticmethod
    def is_gathered(state):
        return len({node for node, _ in state}) == 1

    def holds(self):
        """Nobody moves once gathered, and no fair execution stays scattered for ever."""
        if any(
            moves for s, edges in self.edges.items() if self.is_gathered(s) for *_, moves in edges
        ):
            return False
        # The greatest set of states from which each robot can be served without leaving the set.
        alive = {state for state in self.edges if not self.is_gathered(state)}
        while True:
            before = len(alive)
            for robot in range(len(self.first)):
                alive = self._can_serve(robot, alive)
            if len(alive) == before:
                return not alive

    def _can_serve(self, robot, alive):
        sources = {state: [] for state in alive}
        stack = []
        for state in alive:
            for after, served, _ in self.edges[state]:
                if after in alive:
                    sources[after].append(state)
                    stack += [state] * (robot in served)
        reached = set()
        while stack:
            if (state := stack.pop()) not in reached:
                reached.add(state)
                stack += sources[state]
        return reached

    def worst_case_moves(self):
        @cache
        def longest(state):
            return max(
                (m + longest(after) for after, _, m in self.edges[state] if after != state),
                default=0,
            )

        return longest(self.first)

    def placements(self):
        return {tuple(sorted(node for node, _ in state)) for state in self.edges}
