"""The faults that an algorithm claims to tolerate, as further steps of the adversary."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from torus_swarm.checker.core.problem import LimitReached, Problem
from torus_swarm.checker.core.schedules import check_room
from torus_swarm.checker.core.states import StateBatch
from torus_swarm.checker.core.steps import ObservedStates, Steps
from torus_swarm.checker.core.tags import RobotStateTable
from torus_swarm.faults.base import Fate, Fault, Occasion
from torus_swarm.faults.tolerance import parse_tolerances
from torus_swarm.model.arrays import Flags, Ints, Lookup, Numbering, counting
from torus_swarm.model.goals import GOALS
from torus_swarm.model.goals.base import Visits
from torus_swarm.model.numbered import NumberedSpace
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.tags import ONLY_STAY, ActionSet, RobotState
from torus_swarm.model.verdict import Finding

Misreadings = Callable[[StateBatch], tuple[list[dict[int, ActionSet]], dict[int, Finding]]]
"""For each state: what its robots may decide if one node looks wrong, and how that may fail."""


class Strikes:
    """Makes the steps in which the adversary spends one of the claimed faults.

    The *claim* lists the kinds of fault, each with how often it may strike. A state's `spent`
    numbers the tally so far. coordinator/budget.py holds a real run to the same rules.
    """

    def __init__(
        self, problem: Problem, numbered: NumberedSpace, tags: RobotStateTable, misread: Misreadings
    ) -> None:
        self._problem, self._numbered, self._tags, self._misread = problem, numbered, tags, misread
        self.claim = parse_tolerances(problem.declaration.tolerates)
        self._tallies = Numbering([(0,) * len(self.claim)])
        self._spend = Lookup(self._spend_one, 2)
        self._errors: dict[str, Finding] = {}
        choices = cache(self._choices)
        self._choice_count = Lookup(lambda fault, tag: len(choices(fault, tag)), 2)
        self._choice = Lookup(lambda fault, tag, nth: choices(fault, tag)[nth], 3)
        self._crashed = Lookup(lambda tag: tags.number(RobotState(tags[tag].colour, crashed=True)))

    def count(self, spent: int) -> int:
        return sum(self._tallies.items[spent])

    def number_of(self, spent: Mapping[type[Fault], int]) -> int:
        return self._tallies.number(tuple(spent[each.kind] for each in self.claim))

    def counted(self, states: StateBatch) -> Flags:
        """Flag the robots that must meet the goal."""
        counted: Flags = states.nodes != self._numbered.nowhere
        if any(each.meet == "all" for each in self.claim):
            return counted & ~self._tags.is_byzantine(states.tags)
        return counted & self._tags.is_correct(states.tags) if self.claim else counted

    def steps(self, observed: ObservedStates, of_robots: Steps) -> Iterator[Steps]:
        """Yield each way to spend one more fault. `of_robots` are the steps without any."""
        states, tags, numbered = observed.states, self._tags, self._numbered
        may_strike = self._may_strike(states)
        # The others may have looked before the fault. In a round, they have not.
        before = states if self._problem.in_rounds else replace(states, tags=observed.informed)
        is_candidate = ~observed.is_twin & (states.nodes != numbered.nowhere)
        is_in_a_round = (tags.is_committed(states.tags).sum(axis=1) > 0) & self._problem.in_rounds
        for fault, (kind, *_) in enumerate(self.claim):
            rows = np.flatnonzero(may_strike & self._has_room(states, fault))
            if kind.occasion is Occasion.LOOK:
                if self._problem.synchrony is Synchrony.SEQUENTIAL:
                    rows = rows[~is_in_a_round[rows]]
                yield self._misled(fault, before, observed.offers, rows, is_candidate)
                continue
            rows = rows[~is_in_a_round[rows]]
            counts = self._choice_count(np.array(fault), before.tags[rows]) * is_candidate[rows]
            places, nth = counting(counts.ravel())
            sources, victims = rows[places // counts.shape[1]], places % counts.shape[1]
            new_tags = self._choice(np.array(fault), before.tags[sources, victims], nth)
            check_room(len(sources) * (numbered.size if kind.relocates else 1), states.nodes)
            steps = self._struck(fault, before, sources, victims, new_tags)
            steps = self._relocated(steps) if kind.relocates else steps
            yield steps[self._is_allowed(steps.after)]
            if kind.fate is Fate.KILLED and self._problem.in_rounds:
                yield from self._crashes_within_rounds(fault, states, of_robots, may_strike)

    def may_misread(self, states: StateBatch) -> Flags:
        looks = [at for at, each in enumerate(self.claim) if each.kind.occasion is Occasion.LOOK]
        may: Flags = np.any([self._has_room(states, at) for at in looks], axis=0)
        return may & self._may_strike(states)

    def _may_strike(self, states: StateBatch) -> Flags:
        """Flag the states in which a fault may still come.

        A neglect that lasts for ever may as well begin after the last fault, which saves states.
        """
        may: Flags = states.neglected == self._numbered.nowhere
        if GOALS[self._problem.declaration.goal].visits is Visits.ONCE:
            may = states.neglected != self._numbered.unchosen
        return may

    def _has_room(self, states: StateBatch, fault: int) -> Flags:
        return self._spend(states.spent, np.array(fault)) > 0

    def _spend_one(self, spent: int, fault: int) -> int:
        """Return the tally after one more such fault, or 0 if the claim does not allow it."""
        tally = list(self._tallies.items[spent])
        if tally[fault] == self.claim[fault].most or sum(tally) == self._problem.most_faults:
            return 0
        tally[fault] += 1
        if len(self._tallies) > np.iinfo(np.uint16).max:
            raise LimitReached("The faults can be spent in too many ways. Tolerate fewer.")
        return self._tallies.number(tuple(tally))

    def _choices(self, fault: int, tag: int) -> list[int]:
        colours, directions = (
            len(self._problem.declaration.senses.colours),
            self._numbered.directions,
        )
        choices = self.claim[fault].kind.choices(self._tags[tag], colours, directions)
        return list(map(self._tags.number, choices))

    def _struck(
        self, fault: int, before: StateBatch, sources: Ints, victims: Ints, tags: Ints
    ) -> Steps:
        after = before[sources]
        after.tags[np.arange(len(sources)), victims] = tags
        after = replace(after, spent=self._spend(after.spent, np.array(fault)))
        return Steps.in_which_nobody_acts(sources, after, fault, victims)

    def _relocated(self, steps: Steps) -> Steps:
        """Branch each step into one for every node on which its victim may be put.

        Where robots must not meet, the adversary may not put them together.
        """
        nodes, victims = steps.after.nodes, steps.strikes[:, 1]
        own = nodes[np.arange(len(nodes)), victims][:, None]
        is_free = self._numbered.vacancy(own if self._problem.declaration.collisions else nodes)
        rows, targets = np.nonzero(is_free)
        steps = steps[rows]
        steps.after.nodes[np.arange(len(rows)), victims[rows]] = targets
        return steps

    def _is_allowed(self, states: StateBatch) -> Flags:
        """Flag the states that keep to the claim: one robot is correct, and crashes are where
        allowed.
        """
        nodes, nowhere = states.nodes, self._numbered.nowhere
        is_allowed: Flags = (self._tags.is_correct(states.tags) & (nodes != nowhere)).any(axis=1)
        if any(each.where == "one-node" for each in self.claim):
            is_crashed = self._tags.is_crashed(states.tags)
            last = np.where(is_crashed, nodes, 0).max(axis=1, keepdims=True)
            is_allowed &= ~(is_crashed & (nodes != last)).any(axis=1)
        return is_allowed

    def _crashes_within_rounds(
        self, fault: int, states: StateBatch, steps: Steps, may_strike: Flags
    ) -> Iterator[Steps]:
        """Yield the rounds in which robots show a new colour, and crash before they move."""
        steps = steps[may_strike[steps.sources]]
        last_victim = np.full(len(steps.sources), -1)
        while len(steps.sources):
            before, after = states[steps.sources], steps.after
            can = (after.nodes != before.nodes) & self._has_room(after, fault)[:, None]
            can &= self._tags.colour(after.tags) != self._tags.colour(before.tags)
            rows, last_victim = np.nonzero(can & (np.arange(can.shape[1]) > last_victim[:, None]))
            check_room(len(rows), states.nodes)
            steps, victims = steps[rows], (np.arange(len(rows)), last_victim)
            after = replace(steps.after, spent=self._spend(steps.after.spent, np.array(fault)))
            after.nodes[victims] = before.nodes[rows, last_victim]
            after.tags[victims] = self._crashed(after.tags[victims])
            is_allowed = self._is_allowed(after)
            steps = replace(steps, moves=steps.moves - 1, after=after)[is_allowed]
            last_victim = last_victim[is_allowed]
            yield steps

    def _misled(
        self, fault: int, before: StateBatch, offers: Ints, rows: Ints, is_candidate: Flags
    ) -> Steps:
        """List the steps that commit a robot to an action to which only a misread look leads."""
        tags, found = self._tags, list[tuple[int, int, int]]()
        misread, errors = self._misread(before[rows]) if len(rows) else ([], {})
        for place, (row, decisions) in enumerate(zip(rows.tolist(), misread, strict=True)):
            if error := errors.get(place):
                # One text stands for all of a bug, which keeps the tags few.
                failed = tags[before.tags[row, 0]]._replace(
                    error=self._errors.setdefault(error.bug, error)
                )
                found.append((row, 0, tags.number(failed)))
            for robot, acts in decisions.items():
                acts -= tags.offers.items[offers[row, robot]]
                if self._problem.synchrony is not Synchrony.FSYNC:
                    acts -= ONLY_STAY  # It may as well not have looked.
                if acts and is_candidate[row, robot]:
                    tag = tags[before.tags[row, robot]]._replace(pending=acts, committed=True)
                    found.append((row, robot, tags.number(tag)))
        sources, victims, new_tags = np.array(found, dtype=np.intp).reshape(-1, 3).T
        return self._struck(fault, before, sources, victims, new_tags)
