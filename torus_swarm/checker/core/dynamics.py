"""The one step function: all that the adversary may do next, for many states at once."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from torus_swarm.checker.core import judge, neglect, schedules
from torus_swarm.checker.core.answers import Rules
from torus_swarm.checker.core.memory import Memory, Occasion
from torus_swarm.checker.core.orders import Decisions
from torus_swarm.checker.core.policy import Policy
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.core.runner import Runner, keep_deadline, task_size
from torus_swarm.checker.core.states import Codec, Key, StateBatch
from torus_swarm.checker.core.steps import Outlook, Steps
from torus_swarm.checker.core.strikes import Strikes
from torus_swarm.checker.core.tags import Tags
from torus_swarm.model.arrays import Flags, Ints, begins_a_run, chunks, distinct, padded
from torus_swarm.model.goals import GOALS
from torus_swarm.model.goals.base import Future, Visits
from torus_swarm.model.goals.reach import Reach
from torus_swarm.model.looks import PlacementBatch
from torus_swarm.model.numbered import numbered_space
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.start import Start
from torus_swarm.model.tags import Offer
from torus_swarm.model.verdict import Finding, Verdict
from torus_swarm.usercode.purity import Impure
from torus_swarm.usercode.reading import add_reads


class Expansion(NamedTuple):
    """The edges from some states. A state that fails has none."""

    sources: Ints
    targets: list[Key]
    moves: Ints
    is_a_fault: Flags
    failures: dict[int, Finding]
    rules: Counter[str]
    outlook: Outlook


class Dynamics:
    """The steps between the states of a problem. Only its `runner` runs users' code.

    All the searches of a command should share one `memory`, so that no view is asked about again.
    """

    def __init__(self, problem: Problem, runner: Runner, memory: Memory | None = None) -> None:
        self.memory = memory or Memory()
        self.problem, self.runner, self.numbered = problem, runner, numbered_space(problem.space)
        self.colours = problem.declaration.senses.colours
        self.goal = GOALS[problem.declaration.goal_in_force](problem.declaration.collisions)
        self.tags = Tags(problem, self.numbered)
        self.codec = Codec(self.numbered, self.tags)
        self.strikes = Strikes(problem, self.numbered, self.tags, self._misreadings)
        self.files_read = self.memory.files_read
        self.disagreement: str | None = None
        """The warning about the first view that was met on which a table's rules disagree."""

    def first_states(self, nodes: Ints, colours: Ints) -> StateBatch:
        """A goal of single visits is failed from the very start, or not at all."""
        numbered = self.numbered
        neglected = numbered.unchosen if self.goal.visits is Visits.ONCE else numbered.nowhere
        return StateBatch(
            nodes, colours, np.full(len(nodes), neglected), np.zeros(len(nodes), np.intp)
        )

    def states_of(self, starts: Sequence[Start]) -> StateBatch:
        rows = np.repeat(np.arange(len(starts)), [len(start.robots) for start in starts])
        nodes = np.array([self.numbered.numbers[node] for start in starts for node in start.robots])
        letters = (c for start in starts for c in start.colours or [""] * len(start.robots))
        colours = np.array([self.colours.index(letter) for letter in letters])
        return self.first_states(
            padded(rows, nodes, len(starts), self.numbered.nowhere),
            padded(rows, colours, len(starts), 0),
        )

    def placements(self, states: StateBatch) -> PlacementBatch:
        tags, is_real = self.tags, states.nodes != self.numbered.nowhere
        may_look, are_judged = tags.may_look(states.tags), ~tags.is_byzantine(states.tags)
        return PlacementBatch(
            states.nodes, tags.colour(states.tags), may_look & is_real, are_judged
        )

    def starts_of(self, keys: Sequence[Key]) -> Iterator[Start]:
        """Where the robots of each state stand, in the user's coordinates."""
        placements = self.placements(self.codec.states(keys))
        return (placements.as_start(row, self.numbered, self.colours) for row in range(len(keys)))

    def expand(
        self, keys: Sequence[Key], near: Ints | None = None, with_faults: bool = True
    ) -> Iterator[Expansion]:
        """Part by part, in order."""
        for outlook, steps in self.steps_from(keys, near, with_faults):
            of_steps = reversed(self.failures_of_steps(outlook, steps).items())
            failures = {int(steps.sources[step]): failure for step, failure in of_steps}
            failures |= outlook.failures
            is_sound = np.ones(len(outlook.states), dtype=np.bool_)
            if failures:
                is_sound[list(failures)] = False
                steps = steps[is_sound[steps.sources]]
            counted = np.flatnonzero(is_sound & (outlook.states.neglected == self.numbered.nowhere))
            rules = Counter[str]()
            for fired, states in Counter(map(outlook.rules.__getitem__, counted.tolist())).items():
                rules.update(dict.fromkeys(fired, states))
            targets = self.codec.keys(steps.after)
            is_a_fault = steps.after.spent != outlook.states.spent[steps.sources]
            yield Expansion(
                steps.sources, targets, steps.moves, is_a_fault, failures, rules, outlook
            )

    def steps_from(
        self, keys: Sequence[Key], near: Ints | None, with_faults: bool
    ) -> Iterator[tuple[Outlook, Steps]]:
        """In as many parts as it takes to keep the arrays small."""
        for part in chunks(len(keys), self.numbered.size):
            waiting = [
                self.look(self.codec.states(keys[part]), None if near is None else near[part])
            ]
            while waiting:
                outlook = waiting.pop()
                keep_deadline(self.runner)
                try:
                    steps = self.steps(outlook, with_faults)
                except schedules.TooManySteps:
                    if len(outlook.states) == 1:
                        raise
                    waiting += reversed(outlook.halves())
                else:
                    yield outlook, steps

    def look(self, states: StateBatch, near: Ints | None = None) -> Outlook:
        """With a node `near` for each state, only the robots nearest to it may be asked."""
        tags = self.tags
        offers, rules, failures = self.ask(self.placements(states), near)
        may_rest = tags.may_rest(states.tags, offers) == 1
        resting = np.flatnonzero(
            may_rest.all(axis=1) & (states.neglected != self.numbered.unchosen)
        )
        misses, errors = self.misses_target(states)
        at_rest = {
            row: self.failure_for_ever(states, row, True, False, misses[row])
            for row in resting.tolist()
        }
        misled = {
            row: tags[states.tags[row, robot]].error
            for row, robot in np.argwhere(tags.has_failed(states.tags)).tolist()
        }
        failures = {
            row: each for row, each in (at_rest | errors | failures | misled).items() if each
        }
        return Outlook(
            states, offers, tags.informed(states.tags, offers), may_rest, rules, failures
        )

    def steps(self, outlook: Outlook, with_faults: bool = True) -> Steps:
        """Of robots that are alike and stand side by side in a row, the first ones act."""
        parts = [self._steps_of_robots(outlook)]
        if with_faults and self.strikes.claim:
            parts += self.strikes.steps(outlook, parts[0])
        if (visits := self.goal.visits) is not Visits.NONE:
            tags, counted, states = self.tags, self.strikes.counted, outlook.states
            parts = [
                neglect.guesses(self.numbered, tags, visits, states, counted(states)),
                *(
                    s[neglect.keeps_neglecting(tags, visits, s.after, counted(s.after))]
                    for s in parts
                ),
            ]
        return Steps.merged(parts)

    def _steps_of_robots(self, outlook: Outlook) -> Steps:
        states, informed, tags = outlook.states, outlook.informed, self.tags
        synchrony = self.problem.synchrony
        actions = tags.actions(informed) * (states.neglected != self.numbered.unchosen)[:, None]
        # In a round, one that is committed has had its look in that round.
        must_act = tags.is_committed(informed) & self.problem.in_rounds
        if synchrony is Synchrony.FSYNC:
            must_act |= (actions > 0) & ~outlook.may_rest
        sources, picks = schedules.picks(synchrony, actions, outlook.is_twin, must_act)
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

    def failures_of_steps(self, outlook: Outlook, steps: Steps) -> dict[int, Finding]:
        numbered, states, failures = self.numbered, outlook.states, dict[int, Finding]()
        in_order = np.sort(states.nodes)
        occupied = (begins_a_run(in_order) & (in_order != numbered.nowhere)).sum(axis=1)[
            steps.sources
        ]
        arrivals = steps.moves
        if not self.goal.collisions:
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
        """Of resting in this state, or of a fair cycle through it."""
        numbered, node = self.numbered, states.neglected[row]
        neglected = numbered.space.node_name(numbered.nodes[node]) if node < numbered.size else None
        one = states[row : row + 1]
        occupied = len(set(one.nodes[self.strikes.counted(one)].tolist()))
        finding = self.goal.judge_future(Future(at_rest, moves, occupied, neglected, misses_target))
        return finding if finding.verdict.blames_algorithm else None

    def misses_target(self, states: StateBatch) -> tuple[Flags, dict[int, Finding]]:
        """For each state, whether the goal has a target that is false there. And where it fails."""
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

    def check_deterministic(self, states: StateBatch, occasion: Occasion) -> None:
        """Ask about the views of these states again and again. Raise Impure if an answer changes.

        The calls come out of an allowance for the whole command, so later tests are shorter.
        """
        if not len(states) or self.problem.algorithm.is_trusted:
            return
        placements = self.placements(states)
        before = self.ask(placements)[0]
        rows = self._policy.repeat_views(placements, occasion)
        if occasion is Occasion.CONTRADICTION:
            # Any one changed answer would explain it, and else we must take the blame.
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
        """Return the offer to each robot, and for each placement its rules and how it fails.

        With `afresh`, the algorithm is asked even about what it has answered before.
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
        """The places of the distinct rows in parts for the workers, and which each row equals."""
        firsts, same_as = distinct(rows)
        size = task_size(len(firsts), self.runner)
        return np.split(firsts, range(size, len(firsts), size)), same_as

    def _misreadings(self, states: StateBatch) -> tuple[list[dict[int, Offer]], dict[int, Finding]]:
        """To see one node wrongly is to see another placement rightly."""
        decisions = [defaultdict[int, Offer](frozenset) for _ in range(len(states))]
        errors, placements = dict[int, Finding](), self.placements(states)
        colours = self.problem.declaration.senses.colours
        misreadings_a_state = self.numbered.size * (len(colours) or 1)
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
