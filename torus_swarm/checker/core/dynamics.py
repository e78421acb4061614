"""The step function: all that the adversary may do next, for many states at once.

`Dynamics.expand` takes keys, and gives the edges that leave those states. It has four stages:

1. Unpack the keys into a `StateBatch`.
2. `look`: ask what each robot may decide here, and add that to its pending actions. A state may
   fail at this point, for example because all robots can rest although the goal is not met.
3. `steps`: list each way to let robots act, to spend a claimed fault, or to begin to neglect a
   node. A step may fail too, for example because it breaks up a gathered swarm.
4. Pack the state after each step into its key.

The package's docstring explains pending actions, tags and keys. These terms are used as well:

Offer
    The `ActionSet` that a look gives a robot. Arrays hold an id for each.
Neglect
    A goal such as exploration fails if some node is never visited. Remembering all visits would
    multiply the states, so instead the adversary nominates one node to *neglect*, and from then on
    takes no step that visits it. If it can still go on fairly, the goal is missed.
`nowhere`, `unchosen`
    Two node numbers beyond the real ones. `nowhere` stands for "no node" wherever one is needed:
    nothing is neglected, a column holds no robot, or a step leads into a wall. `unchosen` means
    that the adversary has yet to nominate its node.
Committed
    A robot that must carry out a pending action before it looks again, for example because it has
    shown the new colour of that action.
Rules
    The names that the user's algorithm gives to its own cases. They are only counted.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from torus_swarm.checker.core import judge, neglect, schedules
from torus_swarm.checker.core.answers import Rules
from torus_swarm.checker.core.memory import Memory, RetestReason
from torus_swarm.checker.core.orders import Decisions
from torus_swarm.checker.core.policy import Policy
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.core.runner import UserCodeRunner, keep_deadline, task_size
from torus_swarm.checker.core.states import Codec, Key, StateBatch
from torus_swarm.checker.core.steps import ObservedStates, Steps
from torus_swarm.checker.core.strikes import Strikes
from torus_swarm.checker.core.tags import RobotStateTable
from torus_swarm.model.arrays import Flags, Ints, begins_a_run, chunks, distinct, padded
from torus_swarm.model.goals import GOALS
from torus_swarm.model.goals.base import Future, Visits
from torus_swarm.model.goals.reach import Reach
from torus_swarm.model.looks import PlacementBatch
from torus_swarm.model.numbered import numbered_space
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.start import Start
from torus_swarm.model.tags import ActionSet
from torus_swarm.model.verdict import Finding, Verdict
from torus_swarm.usercode.purity import Impure
from torus_swarm.usercode.reading import add_reads


class Expansion(NamedTuple):
    """The edges that leave some states. A state that fails has none.

    The first four fields have an entry for each edge: the row of the state that it leaves, the key
    of the state that it reaches, how many correct robots move, and whether it spends a fault.
    `failures` is by row. `rules` counts the states in which each of the algorithm's rules applies.
    `observed` has the states themselves. Rows count from the first of those, and not from the first
    key that was given to `expand`.
    """

    sources: Ints
    targets: list[Key]
    moves: Ints
    is_a_fault: Flags
    failures: dict[int, Finding]
    rules: Counter[str]
    observed: ObservedStates


class Dynamics:
    """Computes the steps between the states of one problem.

    It runs none of the user's code itself, but sends that work to its `runner`. All the searches of
    a command should share one `memory`, so that no view is asked about twice.
    """

    def __init__(
        self, problem: Problem, runner: UserCodeRunner, memory: Memory | None = None
    ) -> None:
        self.memory = memory or Memory()
        self.problem, self.runner, self.numbered = problem, runner, numbered_space(problem.space)
        self.colours = problem.declaration.senses.colours
        self.goal = GOALS[problem.declaration.goal_in_force](problem.declaration.collisions)
        self.tags = RobotStateTable(problem, self.numbered)
        self.codec = Codec(self.numbered, self.tags)
        self.strikes = Strikes(problem, self.numbered, self.tags, self._misreadings)
        self.files_read = self.memory.files_read
        self.disagreement: str | None = None
        """The warning about the first view on which two of the user's rules disagree."""

    def first_states(self, nodes: Ints, colours: Ints) -> StateBatch:
        """Make states in which no robot has looked yet, and no fault is spent.

        A goal that needs one visit to each node is missed only if a node is neglected from the very
        start. So there the adversary's first step must choose one, and until then it is `unchosen`.
        """
        numbered = self.numbered
        tags = colours  # The tag of a robot with nothing pending is its colour.
        neglected = numbered.unchosen if self.goal.visits is Visits.ONCE else numbered.nowhere
        return StateBatch(
            nodes, tags, np.full(len(nodes), neglected), np.zeros(len(nodes), np.intp)
        )

    def states_of(self, starts: Sequence[Start]) -> StateBatch:
        """Make the first state of each start. A robot's column is its number in the start."""
        rows = np.repeat(np.arange(len(starts)), [len(start.robots) for start in starts])
        nodes = np.array([self.numbered.numbers[node] for start in starts for node in start.robots])
        letters = (c for start in starts for c in start.colours or [""] * len(start.robots))
        colours = np.array([self.colours.index(letter) for letter in letters])
        return self.first_states(
            padded(rows, nodes, len(starts), self.numbered.nowhere),
            padded(rows, colours, len(starts), 0),
        )

    def placements(self, states: StateBatch) -> PlacementBatch:
        """Return what robots could see of these states: nodes and colours, but no decisions."""
        tags, is_real = self.tags, states.nodes != self.numbered.nowhere
        may_look, are_judged = tags.may_look(states.tags), ~tags.is_byzantine(states.tags)
        return PlacementBatch(
            states.nodes, tags.colour(states.tags), may_look & is_real, are_judged
        )

    def starts_of(self, keys: Sequence[Key]) -> Iterator[Start]:
        """Yield where the robots of each state stand, in the user's coordinates."""
        placements = self.placements(self.codec.states(keys))
        return (placements.as_start(row, self.numbered, self.colours) for row in range(len(keys)))

    def expand(
        self, keys: Sequence[Key], near: Ints | None = None, with_faults: bool = True
    ) -> Iterator[Expansion]:
        """Yield the edges that leave these states, in parts that keep the order of `keys`.

        `near` is passed on to `look`. Without `with_faults`, the adversary spends none.
        """
        for observed, steps in self.steps_from(keys, near, with_faults):
            # Of a state's failing steps the first counts, and the state's own failure before that.
            of_steps = reversed(self.failures_of_steps(observed, steps).items())
            failures = {int(steps.sources[step]): failure for step, failure in of_steps}
            failures |= observed.failures
            is_sound = np.ones(len(observed.states), dtype=np.bool_)
            if failures:
                is_sound[list(failures)] = False
                steps = steps[is_sound[steps.sources]]
            # A state with a neglected node is a copy of one without, so its rules are not counted.
            counted = np.flatnonzero(
                is_sound & (observed.states.neglected == self.numbered.nowhere)
            )
            rules = Counter[str]()
            for fired, states in Counter(map(observed.rules.__getitem__, counted.tolist())).items():
                rules.update(dict.fromkeys(fired, states))
            targets = self.codec.keys(steps.after)
            is_a_fault = steps.after.spent != observed.states.spent[steps.sources]
            yield Expansion(
                steps.sources, targets, steps.moves, is_a_fault, failures, rules, observed
            )

    def steps_from(
        self, keys: Sequence[Key], near: Ints | None, with_faults: bool
    ) -> Iterator[tuple[ObservedStates, Steps]]:
        """Yield the observed states with their steps, in parts that keep the arrays small.

        A part with too many steps is halved until it fits.
        """
        for part in chunks(len(keys), self.numbered.size):
            waiting = [
                self.look(self.codec.states(keys[part]), None if near is None else near[part])
            ]
            while waiting:
                observed = waiting.pop()
                keep_deadline(self.runner)
                try:
                    steps = self.steps(observed, with_faults)
                except schedules.TooManySteps:
                    if len(observed.states) == 1:
                        raise
                    waiting += reversed(observed.halves())
                else:
                    yield observed, steps

    def look(self, states: StateBatch, near: Ints | None = None) -> ObservedStates:
        """Give every robot the chance of a look, and find the states that fail as they stand.

        A search that only hunts for failures, such as a scout of `stress`, may give a node `near`
        for each state. Robots are then asked in the order of their distance from it, and only until
        one has to act. That leaves out some schedules, so `verify` never does it.
        """
        tags = self.tags
        offers, rules, forbidden_or_raising = self.ask(self.placements(states), near)
        may_rest = tags.may_rest(states.tags, offers) == 1
        # If every robot can look and stay, the adversary can keep the state for ever, and fairly.
        resting = np.flatnonzero(
            may_rest.all(axis=1) & (states.neglected != self.numbered.unchosen)
        )
        misses, target_errors = self.misses_target(states)
        at_rest = {
            row: self.failure_for_ever(
                states, row, at_rest=True, moves=False, misses_target=misses[row]
            )
            for row in resting.tolist()
        }
        # In these states, the algorithm has raised an error on a view that a fault had changed.
        misled = {
            row: tags[states.tags[row, robot]].error
            for row, robot in np.argwhere(tags.has_failed(states.tags)).tolist()
        }
        # A state may fail in several ways. The earliest in a real run is the one to report.
        earliest_first = misled, forbidden_or_raising, target_errors, at_rest
        failures: dict[int, Finding] = {}
        for found in earliest_first:
            for row, failure in found.items():
                if failure:
                    failures.setdefault(row, failure)
        return ObservedStates(
            states, offers, tags.informed(states.tags, offers), may_rest, rules, failures
        )

    def steps(self, observed: ObservedStates, with_faults: bool = True) -> Steps:
        """List all that the adversary may do next in these states.

        Robots that are alike must stand in neighbouring columns. It does not matter which of them
        act, so only the first ones do.
        """
        parts = [self._steps_of_robots(observed)]
        if with_faults and self.strikes.claim:
            parts += self.strikes.steps(observed, parts[0])
        if (visits := self.goal.visits) is not Visits.NONE:
            tags, counted, states = self.tags, self.strikes.counted, observed.states
            # The adversary may begin to neglect a node, and then takes no step that visits it.
            parts = [
                neglect.guesses(self.numbered, tags, visits, states, counted(states)),
                *(
                    s[neglect.keeps_neglecting(tags, visits, s.after, counted(s.after))]
                    for s in parts
                ),
            ]
        return Steps.merged(parts)

    def _steps_of_robots(self, observed: ObservedStates) -> Steps:
        """List the steps in which robots act, as the model of time allows them together."""
        states, informed, tags = observed.states, observed.informed, self.tags
        synchrony = self.problem.synchrony
        actions = tags.actions(informed) * (states.neglected != self.numbered.unchosen)[:, None]
        # Except under ASYNC, a committed robot has looked in this round, and so must act in it.
        must_act = tags.is_committed(informed) & self.problem.in_rounds
        if synchrony is Synchrony.FSYNC:  # Every robot acts, unless one of its answers is to stay.
            must_act |= (actions > 0) & ~observed.may_rest
        sources, picks = schedules.picks(synchrony, actions, observed.is_twin, must_act)
        before, after = informed[sources], states[sources]
        directions = tags.direction(before, picks)
        nodes = self.numbered.neighbours[after.nodes, directions]
        steps = Steps.in_which_nobody_acts(
            sources, replace(after, nodes=nodes, tags=tags.after(before, picks))
        )
        moves = np.count_nonzero(directions * tags.is_correct(before), axis=1)
        steps = replace(steps, picks=picks, moves=moves)
        # Only a byzantine robot can try a wall, since a correct one fails when it decides so.
        hits_a_wall = (nodes == self.numbered.nowhere) & (directions > 0)
        return steps[~hits_a_wall.any(axis=1)] if hits_a_wall.any() else steps

    def failures_of_steps(self, observed: ObservedStates, steps: Steps) -> dict[int, Finding]:
        """Return the steps that the goal forbids, by index.

        The goal judges one step at a time, so it first flags in arrays the few that could fail.
        """
        numbered, states, failures = self.numbered, observed.states, dict[int, Finding]()
        in_order = np.sort(states.nodes)
        occupied = (begins_a_run(in_order) & (in_order != numbered.nowhere)).sum(axis=1)[
            steps.sources
        ]
        # `arrivals` counts the moves that may matter. If collisions are allowed, all do.
        arrivals = steps.moves
        if not self.goal.collisions:
            # They are forbidden, so it is the moves onto an occupied node, which may be swaps.
            # The extra column is for `nowhere`.
            was_occupied = np.pad(numbered.occupancy(states.nodes), [(0, 0), (0, 1)])
            has_moved = steps.after.nodes != states.nodes[steps.sources]
            arrivals = (was_occupied[steps.sources[:, None], steps.after.nodes] & has_moved).sum(1)
        for step in np.flatnonzero(self.goal.may_forbid_moves(occupied, arrivals)).tolist():
            source = steps.sources[step]
            ways = np.column_stack([states.nodes[source], steps.after.nodes[step]])
            ways = ways[self.tags.is_correct(states.tags[source])].tolist()
            hops = [
                (numbered.nodes[origin], numbered.nodes[to]) for origin, to in ways if origin != to
            ]
            if hops and (failure := self.goal.judge_moves(numbered.space, occupied[step], hops)):
                failures[step] = failure
        return failures

    def failure_for_ever(
        self, states: StateBatch, row: int, at_rest: bool, moves: bool, misses_target: bool
    ) -> Finding | None:
        """Judge a future that stays in one state, or that goes round a fair cycle through it.

        `moves` says whether any robot moves in it. Returns None if that future meets the goal.
        """
        numbered, node = self.numbered, states.neglected[row]
        neglected = numbered.space.node_name(numbered.nodes[node]) if node < numbered.size else None
        one = states[row : row + 1]
        occupied = len(set(one.nodes[self.strikes.counted(one)].tolist()))
        finding = self.goal.judge_future(Future(at_rest, moves, occupied, neglected, misses_target))
        return finding if finding.verdict.blames_algorithm else None

    def misses_target(self, states: StateBatch) -> tuple[Flags, dict[int, Finding]]:
        """Flag the states in which the goal has a target that is false.

        Also returns, by row, the states on which the user's target function raised an error.
        """
        if not isinstance(self.goal, Reach):
            return np.zeros(len(states), dtype=np.bool_), {}
        nodes = np.where(self.strikes.counted(states), states.nodes, self.numbered.nowhere)
        placements = self.placements(states)._replace(nodes=nodes)
        parts, same_as = self._in_tasks(np.concatenate([nodes, placements.colours], axis=1))
        judged = self.runner.in_order(
            partial(judge.judge_target, self.problem), map(placements.take, parts)
        )
        of_distinct = [answer for part in judged for answer in part]
        answers = [of_distinct[at] for at in same_as.tolist()]
        errors = {row: each for row, each in enumerate(answers) if isinstance(each, Finding)}
        return np.array([each is False for each in answers], dtype=np.bool_), errors

    def check_deterministic(self, states: StateBatch, occasion: RetestReason) -> None:
        """Ask about the views of these states again and again. Raise Impure if an answer changes.

        `memory` limits the number of these calls in a whole command, so later tests are shorter.
        """
        if not len(states) or self.problem.algorithm.is_trusted:
            return
        placements = self.placements(states)
        before = self.ask(placements)[0]
        rows = self._policy.repeat_views(placements, occasion)
        if occasion is RetestReason.CONTRADICTION:
            # A failure that the search found did not recur when it was retraced. Either the
            # algorithm is random or the checker has a bug, so all states are tested to tell which.
            rows = np.arange(len(states))
        if not len(rows):
            return
        tested = placements.take(rows)
        changed = (self.ask(tested, afresh=True)[0] != before[rows]).any(axis=1)
        if changed.any():
            raise Impure(
                f"{self.problem.algorithm.name} gave different answers at different times, so it is"
                " random or remembers. The configuration was:\n"
                f"{tested.as_start(int(changed.argmax()), self.numbered, self.colours)}"
            )

    def ask(
        self, placements: PlacementBatch, near: Ints | None = None, afresh: bool = False
    ) -> tuple[Ints, list[Rules], dict[int, Finding]]:
        """Find out what the robots of some placements may decide.

        Returns the id of each robot's offer, the rules that apply in each placement, and
        by row the placements that fail. One fails if the goal forbids it, or if the algorithm
        raises an error on it. With `afresh`, the algorithm is asked even about what it has answered
        before.
        """
        parts, same_as = self._in_tasks(np.concatenate(placements, axis=1, dtype=np.int32))
        decided: list[Decisions] = []
        forbidden: dict[int, Finding] = {}
        if not self._duties.has_orders:
            firsts = np.concatenate(parts)
            nearest = None if near is None else near[firsts]
            decided.append(self._policy.decisions(placements.take(firsts), nearest, afresh))
        if self._duties.has_orders or self._duties.may_forbid:
            task, judged = partial(judge.judge, self.problem, afresh), 0
            judgements = self.runner.in_order(task, map(placements.take, parts))
            for part, found in zip(parts, judgements, strict=True):
                if found.decisions:
                    offers = self.tags.offers.number_all(found.offers)[found.decisions.offers]
                    decided.append(found.decisions._replace(offers=offers))
                forbidden |= {judged + row: failure for row, failure in found.forbidden.items()}
                judged += len(part)
                add_reads(self.files_read, found.files_read)
        rules, errors = list[Rules](), dict[int, Finding]()
        for each in decided:
            for row, text in each.errors.items():
                errors[len(rules) + row] = Finding(Verdict.ERROR, text)
            rules += each.rules
            self.disagreement = self.disagreement or next(iter(each.disagreements), None)
        # A forbidden placement has failed before any robot looks at it.
        failures = errors | forbidden
        failing = np.flatnonzero(np.isin(same_as, list(failures))).tolist() if failures else []
        return (
            np.concatenate([each.offers for each in decided])[same_as],
            list(map(rules.__getitem__, same_as.tolist())),
            {row: failures[same_as[row]] for row in failing},
        )

    @cached_property
    def _duties(self) -> judge.Duties:
        return self.runner.call(judge.duties, self.problem)

    @cached_property
    def _policy(self) -> Policy:
        return Policy(self.problem, self.runner, self.memory, self.tags.offers)

    def _in_tasks(self, rows: Ints) -> tuple[list[Ints], Ints]:
        """Split the distinct rows into tasks for the workers.

        Returns the indices of the rows in each task, and for every row which distinct one it
        equals.
        """
        firsts, same_as = distinct(rows)
        size = task_size(len(firsts), self.runner)
        return np.split(firsts, range(size, len(firsts), size)), same_as

    def _misreadings(
        self, states: StateBatch
    ) -> tuple[list[dict[int, ActionSet]], dict[int, Finding]]:
        """Find what each robot may decide if it sees one node wrongly, and how that may fail.

        To see one node wrongly is to see another placement rightly, so those placements are asked
        about.
        """
        decisions = [defaultdict[int, ActionSet](frozenset) for _ in range(len(states))]
        errors, placements = dict[int, Finding](), self.placements(states)
        colours = self.problem.declaration.senses.colours
        misreadings_a_state = self.numbered.size * (len(colours) or 1)
        # The size of a state's misreadings is overstated 16-fold, which keeps the parts small.
        for part in chunks(len(states), 16 * misreadings_a_state * states.nodes.shape[1]):
            rows, wrong = placements.take(part).with_one_node_wrong(self.numbered, colours)
            if not len(rows):
                continue
            offers, _, failures = self.ask(wrong)
            errors |= {part.start + int(rows[at]): failure for at, failure in failures.items()}
            places, robots = np.nonzero(wrong.may_look)
            cases = np.column_stack([part.start + rows[places], robots, offers[places, robots]])
            for row, robot, offer in cases[distinct(cases)[0]].tolist():
                decisions[row][robot] |= self.tags.offers.items[offer]
        return list(decisions), errors
