"""The one step function: all that the adversary may do next, for many states at once."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from torus_swarm.checker.core import judge, schedules
from torus_swarm.checker.core.policy import Rules
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.core.runner import Runner, keep_deadline
from torus_swarm.checker.core.states import Codec, Key, States
from torus_swarm.checker.core.tags import Tags
from torus_swarm.model.arrays import Flags, Ints, begins_a_run, chunks, distinct, padded
from torus_swarm.model.goals import GOALS
from torus_swarm.model.goals.base import Future, Visits
from torus_swarm.model.looks import Placements
from torus_swarm.model.space import space_for
from torus_swarm.model.start import Start
from torus_swarm.model.verdict import Finding
from torus_swarm.usercode.reading import add_reads

_TASK_SIZES = range(16, 1024)


class Outlook(NamedTuple):
    """Some states, once every robot has had the chance of a look."""

    states: States
    offers: Ints
    informed: Ints
    """The tags, with the actions that are on offer."""
    may_rest: Flags
    rules: list[Rules]
    failures: dict[int, Finding]

    @property
    def is_twin(self) -> Flags:
        """Whether a robot is just like the one in the column before it."""
        return ~begins_a_run(replace(self.states, tags=self.informed).robots)

    def halves(self) -> list["Outlook"]:
        middle = len(self.states) // 2
        return [
            Outlook(
                self.states[first:end],
                self.offers[first:end],
                self.informed[first:end],
                self.may_rest[first:end],
                self.rules[first:end],
                {row - first: each for row, each in self.failures.items() if first <= row < end},
            )
            for first, end in [(0, middle), (middle, len(self.states))]
        ]

    def with_columns(self, order: Ints) -> "Outlook":
        return self._replace(
            states=self.states.with_columns(order),
            offers=np.take_along_axis(self.offers, order, axis=1),
            informed=np.take_along_axis(self.informed, order, axis=1),
            may_rest=np.take_along_axis(self.may_rest, order, axis=1),
        )


@dataclass(frozen=True)
class Steps:
    """A row for each, in the order of their sources. Robots keep their columns."""

    sources: Ints
    picks: Ints
    """For each robot, a place in `picks_of` its informed tag."""
    moves: Ints
    after: States

    def __getitem__(self, rows: Ints | Flags) -> "Steps":
        return Steps(self.sources[rows], self.picks[rows], self.moves[rows], self.after[rows])


class Expansion(NamedTuple):
    """The edges from some states. A state that fails has none."""

    sources: Ints
    targets: list[Key]
    moves: Ints
    failures: dict[int, Finding]
    rules: Counter[str]
    outlook: Outlook


class Dynamics:
    """It runs no code of users itself, but has its `runner` do so."""

    def __init__(self, problem: Problem, runner: Runner) -> None:
        self.problem, self.runner, self.space = problem, runner, space_for(problem.torus)
        self.colours = problem.declaration.senses.colours
        self.goal = GOALS[problem.declaration.goal](problem.declaration.collisions)
        self.tags = Tags(problem, self.space)
        self.codec = Codec(self.space, self.tags)
        self.files_read: dict[str, str] = {}

    def first_states(self, nodes: Ints, colours: Ints) -> States:
        """A goal of single visits is failed from the very start, or not at all."""
        space = self.space
        neglected = space.unchosen if self.goal.visits is Visits.ONCE else space.nowhere
        return States(nodes, colours, np.full(len(nodes), neglected))

    def states_of(self, starts: Sequence[Start]) -> States:
        rows = np.repeat(np.arange(len(starts)), [len(start.robots) for start in starts])
        nodes = np.array([self.space.numbers[node] for start in starts for node in start.robots])
        letters = (c for start in starts for c in start.colours or [""] * len(start.robots))
        colours = np.array([self.colours.index(letter) for letter in letters])
        return self.first_states(
            padded(rows, nodes, len(starts), self.space.nowhere),
            padded(rows, colours, len(starts), 0),
        )

    def placements(self, states: States) -> Placements:
        may_look = (self.tags.may_look(states.tags) == 1) & (states.nodes != self.space.nowhere)
        return Placements(states.nodes, self.tags.colour(states.tags), may_look)

    def starts_of(self, keys: Sequence[Key]) -> Iterator[Start]:
        """Where the robots of each state stand, in the user's coordinates."""
        placements = self.placements(self.codec.states(keys))
        return (placements.as_start(row, self.space, self.colours) for row in range(len(keys)))

    def expand(self, keys: Sequence[Key], near: Ints | None = None) -> Iterator[Expansion]:
        """Part by part, in order."""
        for outlook, steps in self.steps_from(keys, near):
            of_steps = reversed(self.failures_of_steps(outlook, steps).items())
            failures = {int(steps.sources[step]): failure for step, failure in of_steps}
            failures |= outlook.failures
            is_sound = np.ones(len(outlook.states), dtype=np.bool_)
            if failures:
                is_sound[list(failures)] = False
                steps = steps[is_sound[steps.sources]]
            counted = np.flatnonzero(is_sound & (outlook.states.neglected == self.space.nowhere))
            rules = Counter[str]()
            for fired, states in Counter(map(outlook.rules.__getitem__, counted.tolist())).items():
                rules.update(dict.fromkeys(fired, states))
            targets = self.codec.keys(steps.after)
            yield Expansion(steps.sources, targets, steps.moves, failures, rules, outlook)

    def steps_from(
        self, keys: Sequence[Key], near: Ints | None = None
    ) -> Iterator[tuple[Outlook, Steps]]:
        """In as many parts as it takes to keep the arrays small."""
        for part in chunks(len(keys), self.space.size):
            waiting = [
                self.look(self.codec.states(keys[part]), None if near is None else near[part])
            ]
            while waiting:
                outlook = waiting.pop()
                keep_deadline(self.runner)
                try:
                    steps = self.steps(outlook)
                except schedules.TooManySteps:
                    if len(outlook.states) == 1:
                        raise
                    waiting += reversed(outlook.halves())
                else:
                    yield outlook, steps

    def look(self, states: States, near: Ints | None = None) -> Outlook:
        """With a node `near` for each state, only the robots nearest to it may be asked."""
        placements = self.placements(states)
        firsts, same_as = distinct(np.concatenate(placements, axis=1, dtype=np.int32))
        size = min(max(len(firsts) // self.runner.size + 1, _TASK_SIZES.start), _TASK_SIZES.stop)
        parts = np.split(firsts, range(size, len(firsts), size))
        tasks = ((placements.take(at), None if near is None else near[at]) for at in parts)
        offered, rules, failures = [], list[Rules](), dict[int, Finding]()
        for found in self.runner.in_order(partial(judge.judge, self.problem), tasks):
            offered.append(self.tags.offers.number_all(found.offers)[found.offered])
            failures |= {len(rules) + row: failure for row, failure in found.failures.items()}
            rules += found.rules
            add_reads(self.files_read, found.files_read)
        offers = np.concatenate(offered)[same_as]
        may_rest = self.tags.may_rest(states.tags, offers) == 1
        resting = np.flatnonzero(may_rest.all(axis=1) & (states.neglected != self.space.unchosen))
        at_rest = {row: self.failure_for_ever(states, row, True, False) for row in resting.tolist()}
        failing = np.flatnonzero(np.isin(same_as, list(failures))).tolist() if failures else []
        return Outlook(
            states,
            offers,
            self.tags.informed(states.tags, offers),
            may_rest,
            list(map(rules.__getitem__, same_as.tolist())),
            {row: failure for row, failure in at_rest.items() if failure}
            | {row: failures[same_as[row]] for row in failing},
        )

    def steps(self, outlook: Outlook) -> Steps:
        """Of robots that are alike and stand side by side in a row, the first ones act."""
        states, informed, tags = outlook.states, outlook.informed, self.tags
        actions = tags.actions(informed) * (states.neglected != self.space.unchosen)[:, None]
        sources, picks = schedules.picks(
            self.problem.synchrony, actions, outlook.is_twin, outlook.may_rest
        )
        before = informed[sources]
        directions = tags.direction(before, picks)
        after = States(
            self.space.neighbours[states.nodes[sources], directions],
            tags.after(before, picks),
            states.neglected[sources],
        )
        steps = Steps(sources, picks, np.count_nonzero(directions, axis=1), after)
        if self.goal.visits is Visits.NONE:
            return steps
        return _merged(self._neglects(states), steps[self._keeps_neglecting(steps)])

    def failures_of_steps(self, outlook: Outlook, steps: Steps) -> dict[int, Finding]:
        space, nodes, failures = self.space, outlook.states.nodes, dict[int, Finding]()
        occupied = self._nodes_occupied(nodes)[steps.sources]
        for step in np.flatnonzero(self.goal.may_forbid_moves(occupied, steps.moves)).tolist():
            source = int(steps.sources[step])
            ways = zip(nodes[source].tolist(), steps.after.nodes[step].tolist(), strict=True)
            hops = [(space.nodes[origin], space.nodes[to]) for origin, to in ways if origin != to]
            if failure := self.goal.judge_moves(space.torus, occupied[step], hops):
                failures[step] = failure
        return failures

    def failure_for_ever(
        self, states: States, row: int, at_rest: bool, moves: bool
    ) -> Finding | None:
        """Of resting in this state, or of a fair cycle through it."""
        space, node = self.space, states.neglected[row]
        neglected = space.torus.node_name(space.nodes[node]) if node < space.size else None
        occupied = len(set(states.nodes[row].tolist()) - {space.nowhere})
        finding = self.goal.judge_future(Future(at_rest, moves, occupied, neglected))
        return finding if finding.verdict.blames_algorithm else None

    def insist_on(self, states: States) -> None:
        if len(states) and not self.problem.algorithm.bundled:
            self.runner.call(judge.insist_on, self.problem, self.placements(states))

    def _nodes_occupied(self, nodes: Ints) -> Ints:
        in_order = np.sort(nodes)
        occupied: Ints = (begins_a_run(in_order) & (in_order != self.space.nowhere)).sum(axis=1)
        return occupied

    def _neglects(self, states: States) -> Steps:
        """A schedule fails a goal of visits only by neglecting some node from some time on. So
        the adversary guesses that node and time, and for `patrol-each` the robot.
        """
        space, once = self.space, self.goal.visits is Visits.ONCE
        free = np.flatnonzero(states.neglected == (space.unchosen if once else space.nowhere))
        nodes = states.nodes[free]
        schedules.check_room(nodes.size * space.size, states.nodes)
        if self.goal.visits is Visits.FOR_EVER_BY_EACH:
            may_be_watched = begins_a_run(states[free].robots) & (nodes != space.nowhere)
            is_away = nodes[:, :, None] != np.arange(space.size)
            rows, robots, neglected = np.nonzero(may_be_watched[:, :, None] & is_away)
            tags, watched = states.tags[free[rows]], (np.arange(len(rows)), robots)
            tags[watched] = self.tags.watched(tags[watched])
        else:
            # Where one visit would do, it may also neglect none, and try for a livelock.
            choices = np.column_stack([~space.occupancy(nodes), np.full(len(free), once)])
            rows, neglected = np.nonzero(choices)
            tags = states.tags[free[rows]]
        after = States(nodes[rows], tags, neglected)
        return Steps(free[rows], np.zeros_like(tags), np.zeros_like(rows), after)

    def _keeps_neglecting(self, steps: Steps) -> Flags:
        """Steps that visit the node which was to be neglected are left out of every search."""
        visits = steps.after.nodes == steps.after.neglected[:, None]
        visits &= steps.after.nodes != self.space.nowhere
        if self.goal.visits is Visits.FOR_EVER_BY_EACH:
            visits &= self.tags.is_watched(steps.after.tags) == 1
        keeps: Flags = ~visits.any(axis=1)
        return keeps


def _merged(one: Steps, other: Steps) -> Steps:
    if not len(one.sources):
        return other
    sources = np.concatenate([one.sources, other.sources])
    picks, moves = (
        np.concatenate([one.picks, other.picks]),
        np.concatenate([one.moves, other.moves]),
    )
    steps = Steps(sources, picks, moves, States.joined([one.after, other.after]))
    return steps[np.argsort(sources, kind="stable")]
