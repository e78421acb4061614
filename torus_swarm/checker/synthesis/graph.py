"""The checker's graph of states for an algorithm that is still open.

Each edge has a guard: the choices on which it depends. The solver has a variable for "this state
is reachable", and learns each edge and each failure as a clause when the step function first
gives it. A robot that neither acts nor decides anything need not have looked, so except under
FSYNC its view is in no guard.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from torus_swarm.checker.core import judge
from torus_swarm.checker.core.answers import Rules
from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.core.runner import UserCodeRunner
from torus_swarm.checker.core.states import Key
from torus_swarm.checker.core.steps import NO_FAULT, ObservedStates, Steps
from torus_swarm.checker.synthesis.choices import Choices
from torus_swarm.checker.synthesis.detours import Detours, are_detours
from torus_swarm.checker.synthesis.formula import Formula, Guard, Literal
from torus_swarm.faults.base import Occasion
from torus_swarm.model.arrays import Flags, Ints, as_bytes
from torus_swarm.model.looks import PlacementBatch
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.tags import ActionSet
from torus_swarm.model.verdict import Finding, Verdict
from torus_swarm.model.view import View

Look = tuple[int, int, int]
"""A robot's column, the number of its view, and the frame that shows the view so."""

_OF_A_STATE = Verdict.COLLISION, Verdict.VIOLATED, Verdict.ERROR
"""These failures follow from where the robots stand, whatever is chosen."""
_KEPT_RULE_FAILS = Finding(Verdict.ERROR, "A rule that must be kept fails.")


@dataclass(eq=False, slots=True)
class ReachedState:
    """A state of the checker, with the variable that says it is reachable."""

    key: Key
    reached: Literal
    looks: list[Look] | None = None
    """What each robot sees in this state. It is None until that is needed."""
    misreadings: list[Look] = field(default_factory=list)
    views: tuple[int, ...] = ()
    outcomes: dict[Guard, "Successors"] = field(default_factory=dict)
    """What follows the state, for each combination of choices for its `views` that was tried."""


class Edge(NamedTuple):
    """A step of the adversary, which is possible if all choices of its `guard` are made."""

    target: ReachedState
    guard: Guard
    columns: list[int]
    """Where each robot stands in the target."""
    acting: list[bool]
    moves: int
    acts: int
    """How many correct robots act in the step. `moves` counts those of them that move."""


@dataclass(slots=True)
class Successors:
    """What may follow a state, under one choice for each of its views."""

    fails: bool
    resting: dict[int, Guard]
    """The robots that may look and stay."""
    is_twin: list[bool]
    targets: list[ReachedState] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    """The steps that spend no fault, and so may lie on a cycle."""
    ban: Literal = 0
    """The ban on detours that one of the steps breaks, or 0."""


class OpenDynamics(Dynamics):
    """The step function, with the present choices as the algorithm."""

    def __init__(self, problem: Problem, runner: UserCodeRunner, choices: Choices) -> None:
        super().__init__(problem, runner)
        self._choices, self._looks = choices, self.numbered.looks(problem.declaration.senses)
        self._numbers: dict[bytes, int] = {}
        self._looks_in: dict[bytes, list[Look]] = {}
        self.offer = cache(self._offer)

    def looks(self, placements: PlacementBatch) -> list[list[Look]]:
        rows = as_bytes(np.concatenate(placements[:3], axis=1, dtype=np.int32) + 1)
        if new := {row: at for at, row in enumerate(rows) if row not in self._looks_in}:
            found = self._new_looks(placements.take(np.array(list(new.values()))))
            self._looks_in.update(zip(new, found, strict=True))
        return [self._looks_in[row] for row in rows]

    def _new_looks(self, placements: PlacementBatch) -> list[list[Look]]:
        looks, found = self._looks, [list[Look]() for _ in placements.nodes]
        rows, robots = places = np.nonzero(placements.may_look)
        if not len(rows):
            return found
        nodes, colours = placements.nodes[places], placements.colours[places]
        keys, frames = looks.least_images(looks.contents(placements), rows, nodes, colours)
        columns = (each.tolist() for each in (rows, robots, frames))
        for key, row, robot, frame in zip(keys, *columns, strict=True):
            if key not in self._numbers:
                view = looks.view_of(key)
                assert isinstance(view, View)
                self._numbers[key] = self._choices.number_of(view, looks)
            found[row].append((robot, self._numbers[key], frame))
        return found

    def _offer(self, literal: Literal, frame: int) -> ActionSet:
        return self._looks.turned(self._choices.options[literal].offer, frame)

    def ask(
        self, placements: PlacementBatch, near: Ints | None = None, afresh: bool = False
    ) -> tuple[Ints, list[Rules], dict[int, Finding]]:
        offers, failures = np.zeros_like(placements.nodes), dict[int, Finding]()
        for row, looks in enumerate(self.looks(placements)):
            for robot, view, frame in looks:
                literal = self._choices.chosen[view]
                offers[row, robot] = self.tags.offers.number(self.offer(literal, frame))
                if self._choices.options[literal].fails:
                    failures[row] = _KEPT_RULE_FAILS
        failures |= judge.forbidden(self.problem, placements)
        return offers, [frozenset()] * len(offers), failures


class OpenGraph:
    """The states of one space and model, with their outcomes under all choices tried so far."""

    def __init__(
        self, dynamics: OpenDynamics, formula: Formula, choices: Choices, detours: Detours
    ) -> None:
        self._detours = detours
        self.dynamics, self._formula, self._choices = dynamics, formula, choices
        self.states: dict[Key, ReachedState] = {}

    def state(self, key: Key) -> ReachedState:
        if (state := self.states.get(key)) is None:
            state = self.states[key] = ReachedState(key, self._formula.variable())
        return state

    def explore(self, starts: Iterable[ReachedState]) -> dict[ReachedState, Successors]:
        """Return what the present choices reach. After a failure, no new state is expanded."""
        chosen, reached = self._choices.chosen.__getitem__, dict[ReachedState, Successors]()
        waiting = list(starts)
        seen, has_failed = set(waiting), False
        while waiting:
            unknown = []
            for state in waiting:
                if (outcome := state.outcomes.get(tuple(map(chosen, state.views)))) is None:
                    unknown.append(state)
                    continue
                if outcome.ban in self._detours.bans:
                    outcome = Successors(True, outcome.resting, outcome.is_twin)
                reached[state] = outcome
                has_failed |= outcome.fails
                for target in outcome.targets:
                    if target not in seen:
                        seen.add(target)
                        waiting.append(target)
            if has_failed or not unknown:
                break
            self._expand(waiting := unknown)
        return reached

    def _expand(self, states: list[ReachedState]) -> None:
        self._find_looks([state for state in states if state.looks is None])
        first = 0
        for observed, steps in self.dynamics.steps_from([each.key for each in states], None, True):
            self._record(states[first : first + len(observed.states)], observed, steps)
            first += len(observed.states)

    def _find_looks(self, states: list[ReachedState]) -> None:
        if not states:
            return
        dynamics = self.dynamics
        unpacked = dynamics.codec.states([state.key for state in states])
        placements = dynamics.placements(unpacked)
        if len(misled := np.flatnonzero(dynamics.strikes.may_misread(unpacked))):
            colours = dynamics.problem.declaration.senses.colours
            rows, wrong = placements.take(misled).with_one_node_wrong(dynamics.numbered, colours)
            for row, looks in zip(misled[rows], dynamics.looks(wrong), strict=True):
                states[row].misreadings += looks
        for state, looks in zip(states, dynamics.looks(placements), strict=True):
            state.looks = looks
            state.views = tuple({view for _, view, _ in looks + state.misreadings})

    def _record(
        self, states: Sequence[ReachedState], observed: ObservedStates, steps: Steps
    ) -> None:
        chosen, literals = self._choices.chosen, np.zeros_like(observed.offers)
        for row, state in enumerate(states):
            for robot, view, _ in state.looks or ():
                literals[row, robot] = chosen[view]
        outcomes, is_twin = [], observed.is_twin.tolist()
        robots = (observed.states.nodes != self.dynamics.numbered.nowhere).sum(axis=1).tolist()
        for row, (state, own) in enumerate(zip(states, literals.tolist(), strict=True)):
            if failure := observed.failures.get(row):
                guard = () if failure.verdict in _OF_A_STATE else _guard(own)
                self._formula.forbid(state.reached, *guard)
            may_rest = np.flatnonzero(observed.may_rest[row]).tolist()
            resting = {robot: _guard([own[robot]]) for robot in may_rest}
            outcomes.append(Successors(failure is not None, resting, is_twin[row][: robots[row]]))
            state.outcomes[tuple(chosen[view] for view in state.views)] = outcomes[-1]
        steps = steps[~np.isin(steps.sources, list(observed.failures))]
        if len(steps.sources):
            guards = literals[steps.sources] * self._depends_on_look(observed, steps)
            self._record_steps(states, outcomes, observed, steps, map(_guard, guards.tolist()))

    def _record_steps(
        self,
        states: Sequence[ReachedState],
        outcomes: Sequence[Successors],
        observed: ObservedStates,
        steps: Steps,
        guards: Iterable[Guard],
    ) -> None:
        """Add each step to the outcome of its state, and its clause to the formula."""
        dynamics, formula = self.dynamics, self._formula
        failing = dynamics.failures_of_steps(observed, steps)
        after, acting = dynamics.codec.least_images(steps.after), steps.picks > 0
        is_a_fault = (after.spent != observed.states.spent[steps.sources]).tolist()
        is_a_detour = are_detours(dynamics, observed.states, steps).tolist()
        targets = map(self.state, dynamics.codec.packed(after))
        columns = np.argsort(np.argsort(after.robots)).tolist()
        acts = np.count_nonzero(acting & dynamics.tags.is_correct(after.tags), axis=1).tolist()
        edges = map(Edge, targets, guards, columns, acting.tolist(), steps.moves.tolist(), acts)
        for step, (row, edge) in enumerate(zip(steps.sources.tolist(), edges, strict=True)):
            state, outcome, guard = states[row], outcomes[row], edge.guard
            if step in failing:
                formula.forbid(state.reached, *guard)
                outcome.fails = True
                continue
            if is_a_detour[step]:
                outcome.ban = self._detours.ban_at(dynamics, observed.states.nodes[row])
                formula.forbid(outcome.ban, state.reached, *guard)
            if not is_a_fault[step]:
                outcome.edges.append(edge)
            elif state.misreadings:
                guard += self._misleading(state, steps, step)
            outcome.targets.append(edge.target)
            formula.forbid(state.reached, -edge.target.reached, *guard)

    def _depends_on_look(self, observed: ObservedStates, steps: Steps) -> Flags:
        """Flag, for each step and robot, whether the step needs that robot's present choice."""
        problem, acting = self.dynamics.problem, steps.picks > 0
        if problem.synchrony is Synchrony.FSYNC:
            return np.broadcast_to(acting.any(axis=1, keepdims=True), acting.shape)
        has_decided: Flags = (observed.informed != observed.states.tags)[steps.sources]
        return has_decided & acting if problem.in_rounds else has_decided

    def _misleading(self, state: ReachedState, steps: Steps, step: int) -> Guard:
        """Return the choices, on misread views, that explain all that the victim is bound to do."""
        dynamics, (fault, victim) = self.dynamics, steps.strikes[step]
        if fault == NO_FAULT or dynamics.strikes.claim[fault].kind.occasion is not Occasion.LOOK:
            return ()
        tag, guard = dynamics.tags[steps.after.tags[step, victim]], []
        left = set() if tag.error else set(tag.pending)
        for robot, view, frame in state.misreadings:
            literal = self._choices.chosen[view]
            if robot == victim and left & (offer := dynamics.offer(literal, frame)):
                left -= offer
                guard.append(literal)
        return tuple(guard)


def _guard(literals: list[Literal]) -> Guard:
    return tuple(filter(None, literals))
