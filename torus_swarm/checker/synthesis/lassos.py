"""A quick search for one schedule on which an FSYNC candidate fails to patrol or explore.

Under FSYNC all robots act in every round, so every cycle is fair. Explorers must visit each node
and then rest. A patrol must visit each node again and again.

A *lasso* is a path from a start that runs into itself. The search goes depth first through the
graph of rounds.py, and judges each lasso that it closes. At the first failure it stops, and learns
only the steps that led there.

That graph stores each configuration (a `RoundState`) as one canonical image. So a round's `arrival`
has three parts: the next configuration, the symmetry that maps nodes to their place in that image,
and the new column, or index, of each robot. A `Prospect` lists the rounds that can follow a
configuration, and the candidate's choices that they depend on.

`Formula.forbid(a, b, c)` adds the clause "not all of a, b and c". So a step is learnt as
`forbid(origin, -target, *choices)`: if the origin is reachable and these choices are made, then the
target is reachable. For explorers, a variable may also say "reachable with this node unvisited".

The checker guesses the neglected node in advance, which multiplies its states by the number of
nodes. Here that node is worked out afterwards, by carrying the unvisited nodes round the cycle.

No configuration is searched twice, so not every cycle is closed as a lasso. This search may
therefore miss a failure, which the full graph then finds.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from torus_swarm.checker.core.states import Key
from torus_swarm.checker.synthesis.choices import Choices
from torus_swarm.checker.synthesis.formula import Formula, Literal
from torus_swarm.checker.synthesis.rounds import Prospect, Round, RoundGraph, RoundState
from torus_swarm.model.goals.base import Visits


@dataclass(slots=True)
class _Step:
    """A configuration on the present path, and the round by which the path leaves it."""

    origin: RoundState
    prospect: Prospect
    taken: Round
    rounds_tried: int = 1


class Lassos:
    """Tries candidates on one space, and adds a clause for each step of a failing schedule."""

    def __init__(
        self, rounds: RoundGraph, formula: Formula, choices: Choices, starts: Mapping[Literal, Key]
    ) -> None:
        self.rounds, self._formula, self._choices, self._starts = rounds, formula, choices, starts
        self._visits = rounds.dynamics.goal.visits
        self._all_nodes = frozenset(rounds.dynamics.numbered.numbers.values())
        self._first = cache(lambda start: rounds.configuration_of(starts[start]))
        self.steps_taken = 0
        """A measure of the work so far that does not depend on the machine."""
        self._passed: tuple[Sequence[Literal], list[int], list[Literal]] = [], [], []
        """The starts of the last search that found nothing, its views, and their choices."""

    def fails(self, starts: Sequence[Literal], keep_going: bool) -> bool:
        """Return whether a failure was found from one of these starts, and so was learnt.

        With `keep_going`, the other starts are tried even then.
        """
        chosen = self._choices.chosen.__getitem__
        passed_starts, views, choices = self._passed
        if starts == passed_starts and list(map(chosen, views)) == choices:
            return False
        finished: set[RoundState] = set()
        failures = (self._fails_from(each, finished) for each in starts if each in self._starts)
        if sum(failures) if keep_going else any(failures):
            return True
        views = list({view for configuration in finished for view in configuration.views})
        self._passed = starts, views, list(map(chosen, views))
        return False

    def _fails_from(self, start: Literal, finished: set[RoundState]) -> bool:
        """Search depth first from one start, and add what needs no second visit to `finished`."""
        path: list[_Step] = []
        place_on_path: dict[RoundState, int] = {}
        here = self._first(start)
        while True:
            self.steps_taken += 1
            if here in place_on_path:
                if self._judge_lasso(start, path, place_on_path[here]):
                    break
            elif here not in finished:
                prospect = self.rounds.prospect(here)
                if prospect.failure is not None:
                    self._formula.forbid(self._learn_path(start, path), *prospect.failure)
                    break
                first_round = prospect.round(0)
                assert first_round, "Every robot has an action, if only to stay."
                place_on_path[here] = len(path)
                path.append(_Step(here, prospect, first_round))
                here = first_round.arrival.configuration
                continue
            # Go back to the latest configuration that has another round to try.
            while path and not (another := path[-1].prospect.round(path[-1].rounds_tried)):
                finished.add(left := path.pop().origin)
                del place_on_path[left]
            if not path:
                return False
            assert another
            path[-1].taken = another
            path[-1].rounds_tried += 1
            here = another.arrival.configuration
        finished.update(place_on_path)  # Other starts would only find the same failure here.
        return True

    def _judge_lasso(self, start: Literal, path: list[_Step], knot: int) -> bool:
        """Learn from the lasso if it fails. Its cycle begins at the place `knot`."""
        cycle = path[knot:]
        if self._visits is Visits.ONCE and path[-1].taken.is_at_rest:
            if not (unvisited := _unvisited(self._all_nodes - path[0].origin.nodes, path[:-1])):
                return False
            rest = self._learn_path(start, path[:-1], min(unvisited))
            self._formula.forbid(rest, *path[-1].prospect.choices)
            return True
        if not self._misses_goal(cycle):
            return False
        # The closing step needs no clause, since it leads to a configuration on the path.
        self._learn_path(start, path[:-1])
        choices = (choice for step in cycle for choice in step.prospect.choices)
        self._formula.forbid(self._variable(cycle[0].origin, None), *choices)
        return True

    def _misses_goal(self, cycle: list[_Step]) -> bool:
        if self._visits is Visits.ONCE:
            return True  # Explorers must come to rest.
        if self._visits is Visits.FOR_EVER_BY_EACH:
            columns = range(len(cycle[0].origin.robots))
            return any(self._robot_neglects_a_node(cycle, column) for column in columns)
        # Each lap may end in another image of its first configuration, and so visit other nodes.
        unvisited = self._all_nodes
        while (left := _unvisited(unvisited, cycle)) and len(left) < len(unvisited):
            unvisited = left
        return bool(left)

    def _robot_neglects_a_node(self, cycle: list[_Step], first_column: int) -> bool:
        unvisited, column, before = self._all_nodes, first_column, len(self._all_nodes) + 1
        while 0 < len(unvisited) < before:
            before, is_back = len(unvisited), False
            while not is_back:  # It may take several laps until the robot has its column again.
                for step in cycle:
                    target, symmetry, columns = step.taken.arrival
                    column = columns[column]
                    own_node = target.robots[column][0]
                    unvisited = frozenset(map(symmetry.__getitem__, unvisited)) - {own_node}
                    if not unvisited:
                        return False
                is_back = column == first_column
        return True

    def _learn_path(
        self, start: Literal, path: list[_Step], unvisited: int | None = None
    ) -> Literal:
        """Add a clause for each step, and return the variable of the configuration at the end.

        If a node of that configuration is named, the clauses also say that it stays unvisited.
        """
        end = path[-1].taken.arrival.configuration if path else self._first(start)
        last = target = self._variable(end, unvisited)
        for step in reversed(path):
            if unvisited is not None:
                unvisited = step.taken.arrival.symmetry.index(unvisited)
            origin = self._variable(step.origin, unvisited)
            self._formula.forbid(origin, -target, *step.prospect.choices)
            target = origin
        self._formula.forbid(start, -target)
        return last

    def _variable(self, configuration: RoundState, unvisited: int | None) -> Literal:
        if unvisited not in configuration.variables:
            configuration.variables[unvisited] = self._formula.variable()
        return configuration.variables[unvisited]


def _unvisited(nodes: frozenset[int], steps: Iterable[_Step]) -> frozenset[int]:
    """Return those of the nodes that the steps do not visit, as the last step's target has them."""
    for step in steps:
        target, symmetry, _ = step.taken.arrival
        if not (nodes := frozenset(map(symmetry.__getitem__, nodes)) - target.nodes):
            break
    return nodes
