"""The step function with a count of rounds in place of moves, so that a search finds the most.

A round ends once every robot has completed a cycle that began in it. It counts if a robot moves or
changes colour in it. docs/development/soundness.md gives the argument.
"""

from dataclasses import replace

import numpy as np

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.memory import Memory
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.core.runner import UserCodeRunner
from torus_swarm.checker.core.states import StateBatch
from torus_swarm.checker.core.steps import NO_FAULT, ObservedStates, Steps
from torus_swarm.model.arrays import Flags, Lookup
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.tags import RobotState, choices_for


def counting_rounds(
    problem: Problem, runner: UserCodeRunner, memory: Memory | None = None
) -> Dynamics | None:
    """Return a step function whose `moves` count rounds.

    Returns None where rounds cannot be counted: under faults, unless each step is a round.
    """
    if problem.synchrony is Synchrony.FSYNC:
        return _FullRounds(problem, runner, memory)
    return None if problem.declaration.tolerates else FairRounds(problem, runner, memory)


class _FullRounds(Dynamics):
    """Counts rounds under FSYNC, where each step in which something changes is one."""

    def steps(self, observed: ObservedStates, with_faults: bool = True) -> Steps:
        steps, colour = super().steps(observed, with_faults), self.tags.colour
        before, after = observed.states[steps.sources], steps.after
        changes = (before.nodes != after.nodes) | (colour(before.tags) != colour(after.tags))
        counts = changes.any(axis=1) & (steps.strikes[:, 0] == NO_FAULT)
        return replace(steps, moves=counts.astype(np.intp))


class FairRounds(Dynamics):
    """Counts rounds where robots may act at different times.

    Each robot's state records whether it has been served in this round. There are no faults here,
    so a state's `spent` is reused: it is 1 once the round has been counted.
    """

    def __init__(
        self, problem: Problem, runner: UserCodeRunner, memory: Memory | None = None
    ) -> None:
        super().__init__(problem, runner, memory)
        tags, offers, number = self.tags, self.tags.offers.items, self.tags.number

        def after(tag: int, offer: int, pick: int) -> int:
            own = tags[tag]
            outdated = own.outdated - offers[offer] if own.may_look else own.outdated
            _, then, act = choices_for(own, problem.in_rounds)[pick]
            if act is None:
                return number(then._replace(outdated=outdated))
            if act in outdated:
                return number(then._replace(outdated=then.pending))
            served = then.served or not then.committed
            return number(then._replace(outdated=frozenset(), served=served))

        def served(tag: RobotState) -> int:
            return number(tag._replace(outdated=frozenset(), served=True))

        self.is_served = tags.flag(lambda tag: tag.served)
        self._after = Lookup(after, 3)
        self._served = Lookup(lambda tag: served(tags[tag]))
        self._rested = Lookup(lambda tag: served(tags[tag].lasting))
        self._in_a_new_round = Lookup(
            lambda tag: number(tags[tag]._replace(outdated=tags[tag].pending, served=False))
        )
        self._loses_nothing = Lookup(lambda tag, offer: tags[tag].pending <= offers[offer], 2)

    def steps(self, observed: ObservedStates, with_faults: bool = True) -> Steps:
        states, is_served = observed.states, self.is_served(observed.states.tags)
        is_real, is_counted = states.nodes != self.numbered.nowhere, states.spent > 0
        # To look and stay is to give up earlier looks. Where none is lost, it is best done at once.
        rests = (
            observed.may_rest & is_real & (self._loses_nothing(states.tags, observed.offers) > 0)
        )
        could_end = (is_served | rests | ~is_real).all(axis=1)
        # A round in which nobody has acted must go on, so there each rest is a choice.
        is_idle = could_end & ~is_counted & self.tags.actions(observed.informed).any(axis=1)
        rests &= ~is_idle[:, None]
        may_choose = observed.may_rest & is_real & ~(rests | is_served)
        may_choose &= (is_counted | ((is_real & ~is_served).sum(axis=1) > 1))[:, None]
        steps, ends = super().steps(observed, with_faults), could_end & is_counted
        return Steps.merged(
            [
                self._actions(observed, steps[~ends[steps.sources]], rests),
                self._chosen_rests(states, may_choose),
                self._ends_of_rounds(states, ends),
            ]
        )

    def _actions(self, observed: ObservedStates, steps: Steps, rests: Flags) -> Steps:
        sources, picks = steps.sources, steps.picks
        acts, is_counted = picks.sum(axis=1) > 0, observed.states.spent[sources] > 0
        tags = self._after(observed.informed[sources], observed.offers[sources], picks)
        tags = np.where(rests[sources], self._served(tags), tags)
        after = replace(
            steps.after,
            tags=np.where(acts[:, None], tags, steps.after.tags),
            spent=(is_counted | acts).astype(np.intp),
        )
        return replace(steps, moves=(acts & ~is_counted).astype(np.intp), after=after)

    def _chosen_rests(self, states: StateBatch, may_rest: Flags) -> Steps:
        sources, robots = np.nonzero(may_rest)
        after = states[sources]
        after.tags[np.arange(len(sources)), robots] = self._rested(states.tags[sources, robots])
        return Steps.in_which_nobody_acts(sources, after)

    def _ends_of_rounds(self, states: StateBatch, ends: Flags) -> Steps:
        sources = np.flatnonzero(ends)
        tags = states.tags[sources]
        tags = self._in_a_new_round(np.where(self.is_served(tags), tags, self._rested(tags)))
        after = replace(states[sources], tags=tags, spent=np.zeros_like(sources))
        return Steps.in_which_nobody_acts(sources, after)
