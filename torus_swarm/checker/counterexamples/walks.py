"""Taking the adversary's steps in the user's coordinates, where a robot's column is its name."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.fairness import Component
from torus_swarm.checker.core.states import Key, StateBatch
from torus_swarm.checker.core.steps import NO_FAULT, ObservedStates, Steps
from torus_swarm.model.arrays import Flags
from torus_swarm.model.tags import Choice, choices_for
from torus_swarm.model.verdict import Finding


class FaultStep(NamedTuple):
    fault: str
    victim: int
    node: int
    colour: int
    """The victim's, afterwards."""


class NamedStep(NamedTuple):
    """One step of the adversary, and the one state after it."""

    picks: dict[int, Choice]
    """Of the robots that act."""
    state: StateBatch
    rests: tuple[int, ...] = ()
    """Robots that look and stay, which changes no state but serves them."""
    strike: FaultStep | None = None


class NotRetraced(Exception):
    """A step cannot be taken again. Whether the algorithm is the cause is still to be shown."""


class Walk:
    """A path of steps from one state, in which each robot keeps its column."""

    def __init__(self, dynamics: Dynamics, first: StateBatch) -> None:
        self._dynamics, self._first = dynamics, first
        self.strides: list[NamedStep] = []

    @property
    def states(self) -> StateBatch:
        return StateBatch.joined([self._first, *(stride.state for stride in self.strides)])

    @property
    def here(self) -> StateBatch:
        return self.strides[-1].state if self.strides else self._first

    def follow(self, keys: Iterable[Key], with_most_moves: bool = False) -> None:
        """Go on through symmetric copies of these states."""
        for key in keys:
            observed, steps = self._steps(self.here)
            reached = self._dynamics.codec.keys(steps.after)
            if not (ways := [step for step, target in enumerate(reached) if target == key]):
                raise NotRetraced
            step = ways[np.argmax(steps.moves[ways]) if with_most_moves else 0]
            self.strides.append(self._stride(observed, steps, step))

    def fail(self) -> Finding:
        """Return how the present state fails, or else take a step that fails."""
        observed, steps = self._steps(self.here)
        if observed.failures:
            return observed.failures[0]
        for step, failure in self._dynamics.failures_of_steps(observed, steps).items():
            self.strides.append(self._stride(observed, steps, step))
            return failure
        raise NotRetraced

    def tour(self, component: Component, to_miss_the_target: bool) -> None:
        """Serve every robot and come back to a copy of the first state, with a move if it can."""
        within, keys = set(component.keys), self._dynamics.codec.keys
        if to_miss_the_target and not self._dynamics.misses_target(self.here)[0][0]:
            self._go_until(lambda steps: self._dynamics.misses_target(steps.after)[0], within)
        for robot in range(self._first.nodes.shape[1]):
            self._serve(robot, within)

        def is_lively(steps: Steps) -> Flags:
            acts = (steps.picks > 0) & self._dynamics.tags.is_correct(steps.after.tags)
            return steps.moves > 0 if component.moves else acts.sum(axis=1) > 0

        picks = [p for stride in self.strides for p in stride.picks.values() if p.after.is_correct]
        if not any(pick.direction or not component.moves for pick in picks):
            try:
                self._go_until(is_lively, within)
            except NotRetraced:  # Only byzantine robots act in it.
                self._go_until(lambda steps: steps.picks.sum(axis=1) > 0, within)
        if keys(self.here) != (home := keys(self._first)):
            self._go_until(lambda steps: np.array([[k] == home for k in keys(steps.after)]), within)
        acting = {robot for stride in self.strides for robot in stride.picks}
        self.strides = [stride for stride in self.strides if acting.isdisjoint(stride.rests)]

    def _serve(self, robot: int, within: set[Key]) -> None:
        def may_rest(states: StateBatch) -> Flags:
            return self._dynamics.look(states).may_rest[:, robot]

        is_correct = self._dynamics.tags[self._first.tags[0, robot]].is_correct
        if not is_correct or any(robot in stride.picks for stride in self.strides):
            return
        if not may_rest(self.here)[0]:
            self._go_until(lambda s: (s.picks[:, robot] > 0) | may_rest(s.after), within, robot)
        if not (self.strides and robot in self.strides[-1].picks):
            self.strides.append(NamedStep({}, self.here, rests=(robot,)))

    def _go_until(
        self, arrives: Callable[[Steps], Flags], within: set[Key], robot: int = 0
    ) -> None:
        """Take the fewest steps within a component until one `arrives`.

        The search tells states apart by where one `robot` is in them, so that it can lead that
        robot to its turn.
        """
        codec, frontier = self._dynamics.codec, self.here
        levels: list[tuple[ObservedStates, Steps]] = []
        seen: set[tuple[Key, int]] = set()
        while len(frontier):
            observed, steps = self._steps(frontier, robot, with_faults=False)
            keys = codec.keys(steps.after)
            steps = steps[np.array([key in within for key in keys], dtype=np.bool_)]
            if not len(steps.sources):
                break
            for step in np.flatnonzero(arrives(steps)):
                strides = []
                for seen_then, taken in reversed([*levels, (observed, steps)]):
                    strides.append(self._stride(seen_then, taken, int(step)))
                    step = taken.sources[step]
                self.strides += reversed(strides)
                return
            followed = codec.least_images(steps.after).robots[:, robot].tolist()
            places = zip(filter(within.__contains__, keys), followed, strict=True)
            new = {place: step for step, place in enumerate(places) if place not in seen}
            seen.update(new)
            levels.append((observed, steps[np.array(list(new.values()), dtype=np.intp)]))
            frontier = levels[-1][1].after
        raise NotRetraced

    def _steps(
        self, states: StateBatch, first: int = 0, with_faults: bool = True
    ) -> tuple[ObservedStates, Steps]:
        """List the steps from states whose robots are in any order.

        Among robots that are alike, `first` is the first to act.
        """
        observed = self._dynamics.look(states)
        comes_later = np.arange(states.nodes.shape[1]) != first
        order = np.argsort(
            2 * replace(states, tags=observed.informed).robots + comes_later, stable=True
        )
        steps = self._dynamics.steps(observed.with_columns(order), with_faults)
        back = np.argsort(order)[steps.sources]
        picks = np.take_along_axis(steps.picks, back, axis=1)
        steps.strikes[:, 1] = order[steps.sources, steps.strikes[:, 1]]
        return observed, replace(steps, picks=picks, after=steps.after.with_columns(back))

    def _stride(self, observed: ObservedStates, steps: Steps, step: int) -> NamedStep:
        tags, in_rounds = self._dynamics.tags, self._dynamics.problem.in_rounds
        informed, picks = observed.informed[steps.sources[step]], steps.picks[step]
        chosen = {}
        for robot in np.flatnonzero(picks).tolist():
            pick = choices_for(tags[informed[robot]], in_rounds)[picks[robot]]
            chosen[robot] = pick._replace(after=tags[steps.after.tags[step, robot]])
        (fault, victim), claim = steps.strikes[step].tolist(), self._dynamics.strikes.claim
        node, colour = steps.after.nodes[step, victim], tags[steps.after.tags[step, victim]].colour
        strike = (
            None if fault == NO_FAULT else FaultStep(claim[fault].kind.name, victim, node, colour)
        )
        return NamedStep(chosen, steps.after[[step]], strike=strike)
