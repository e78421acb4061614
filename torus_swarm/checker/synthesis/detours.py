"""A guide for gathering, without which the solver proposes one long way round after another.

A detour is a move that does not lower the least total distance to one node. The solver assumes that
none is taken, and allows them from a placement only when a refutation rests on that assumption.
So the guide never hides an algorithm.
"""

import numpy as np

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.states import StateBatch
from torus_swarm.checker.core.steps import Steps
from torus_swarm.checker.synthesis.formula import Formula, Literal
from torus_swarm.model.arrays import Flags, Ints
from torus_swarm.model.goals.gather import GatherEventually


class Detours:
    """The bans on detours, one for each placement."""

    def __init__(self, formula: Formula) -> None:
        self._formula = formula
        self._ban_at: dict[object, Literal] = {}
        self.bans: dict[Literal, None] = {}
        """Those that are still assumed."""

    @property
    def variables(self) -> set[Literal]:
        """The variables of all bans, lifted or not."""
        return set(self._ban_at.values())

    @property
    def are_some_allowed(self) -> bool:
        return len(self.bans) < len(self._ban_at)

    def ban_at(self, dynamics: Dynamics, nodes: Ints) -> Literal:
        placement = dynamics.numbered, *nodes[nodes != dynamics.numbered.nowhere].tolist()
        if placement not in self._ban_at:
            self._ban_at[placement] = self._formula.variable()
            self.bans[self._ban_at[placement]] = None
        return self._ban_at[placement]

    def allow(self, ban: Literal) -> None:
        del self.bans[ban]
        self._formula.forbid(ban)


def are_detours(dynamics: Dynamics, states: StateBatch, steps: Steps) -> Flags:
    if not isinstance(dynamics.goal, GatherEventually):
        return np.zeros(len(steps.sources), dtype=np.bool_)

    def distance(each: StateBatch) -> Ints:
        hops = dynamics.numbered.distances(each.nodes) * dynamics.strikes.counted(each)[:, :, None]
        least: Ints = hops.sum(axis=1).min(axis=1)
        return least

    return (steps.moves > 0) & (distance(steps.after) >= distance(states)[steps.sources])
