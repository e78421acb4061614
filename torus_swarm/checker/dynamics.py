"""The steps that the adversary may take from a state, and what the goal makes of them."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations_with_replacement, product
from typing import NamedTuple

from torus_swarm.checker.choices import Choices, Oracle
from torus_swarm.checker.judge import Judge
from torus_swarm.checker.states import UNCHOSEN, Group, State
from torus_swarm.checker.tags import (
    COLOUR,
    COMMITTED,
    LASTING,
    PENDING_SHIFT,
    STAY_BIT,
    WATCHED,
    Option,
    Tag,
    options_of,
)
from torus_swarm.model.goals.base import Visits
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.torus import NO_STEP, Node, Torus
from torus_swarm.usercode.algorithm import load_algorithm
from torus_swarm.usercode.source import Source

Activation = list[tuple[Group, Option]]
"""One step of the adversary: for each robot that acts, its group and what it does."""


class Problem(NamedTuple):
    algorithm: Source
    torus: Torus
    synchrony: Synchrony
    thorough: bool = True
    """If not, robots may be shown just one mirror image, which can find failures but no proof."""
    is_turned: bool = False
    """Whether the user's torus is the tall form of `torus`. Only an invariant can tell."""

    def widened(self) -> "Problem":
        """With the long rings as rows, as keys have them."""
        if self.torus == self.torus.wide:
            return self
        return self._replace(torus=self.torus.wide, is_turned=True)


class Dynamics:
    """It runs users' code, so it lives in worker processes."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.torus = problem, problem.torus
        self.algorithm = load_algorithm(problem.algorithm)
        self.oracle = Oracle(self.algorithm, self.torus, problem.thorough)
        self.judge = Judge(self.algorithm, self.torus, self.oracle, problem.is_turned)
        self.in_rounds = problem.synchrony is not Synchrony.ASYNC
        self.visits = self.algorithm.goal.visits

    def activations(self, groups: dict[Group, int], choices: Choices) -> Iterator[Activation]:
        """`groups` are the `informed` ones."""
        if not self.in_rounds:
            yield from [[(group, each)] for group in groups for each in options_of(group[1], False)]
            return
        ways_of_each_group = [
            [
                [(group, option) for option in picked if option]
                for picked in combinations_with_replacement(self._in_a_round(group, choices), count)
            ]
            for group, count in groups.items()
            if group[1] >> PENDING_SHIFT
        ]
        for ways in product(*ways_of_each_group):
            if activation := [act for way in ways for act in way]:
                yield activation

    def _in_a_round(self, group: Group, choices: Choices) -> list[Option | None]:
        options: list[Option | None] = [*options_of(group[1], True)]
        if self.problem.synchrony is Synchrony.SSYNC or may_stay(group, choices):
            options.append(None)
        return options

    def after(self, state: State, groups: dict[Group, int], activation: Activation) -> State | None:
        """The next state, or None if it visits the node that was to be neglected."""
        rings, towers, groups = list(state.rings), state.towers.copy(), groups.copy()
        for group, (step, tag, _) in activation:
            if (count := groups.pop(group)) > 1:
                groups[group] = count - 1
            node = group[0]
            if step != NO_STEP:
                _lift(rings, towers, node)
                node = self.torus.step(node, step)
                _drop(rings, towers, node)
                if node == state.neglected and self._counts_as_a_visit(tag):
                    return None
            if tag:
                groups[node, tag] = groups.get((node, tag), 0) + 1
        if self.in_rounds:
            groups = _without_pending(groups)
        return State(tuple(rings), towers, groups, state.neglected)

    def neglects(self, state: State) -> Iterator[tuple[Node | None, Group | None]]:
        """Nodes that the adversary may begin to neglect now, with the robot that is to do so.

        A schedule fails a goal of visits only by neglecting some node from some time on. So the
        adversary guesses that node and time, and steps that visit the node are then left out.
        """
        if state.neglected == UNCHOSEN:
            yield None, None
        elif state.neglected or self.visits in (Visits.NONE, Visits.ONCE):
            return
        for node in self.torus.nodes():
            if self.visits is Visits.FOR_EVER_BY_EACH:
                yield from ((node, group) for group in state.everyone() if group[0] != node)
            elif not state.rings[node[0]] >> node[1] & 1:
                yield node, None

    def _counts_as_a_visit(self, tag: Tag) -> bool:
        return self.visits is not Visits.FOR_EVER_BY_EACH or bool(tag & WATCHED)


@lru_cache(32)
def dynamics_of(problem: Problem) -> Dynamics:
    return Dynamics(problem)


def neglecting(state: State, node: Node | None, watched: Group | None) -> State:
    groups = state.groups.copy()
    if watched:
        if (count := groups.pop(watched, 0)) > 1:
            groups[watched] = count - 1
        groups[watched[0], watched[1] | WATCHED] = 1
    return State(state.rings, state.towers, groups, node)


def may_stay(group: Group, choices: Choices) -> bool:
    """Whether such a robot can look now and stay. It can always have put its look off."""
    node, tag = group
    return not tag & COMMITTED and bool(
        choices.masks.get((node, tag & COLOUR), STAY_BIT) & STAY_BIT
    )


def informed_tag(group: Group, choices: Choices) -> Tag:
    """The robot's tag, with the actions that a look now would allow."""
    node, tag = group
    if tag & COMMITTED:
        return tag
    return tag | (choices.masks.get((node, tag & COLOUR), 0) & ~STAY_BIT) << PENDING_SHIFT


def informed(state: State, choices: Choices) -> dict[Group, int]:
    """The state's groups, once every robot has had the chance of a look."""
    groups: dict[Group, int] = {}
    untagged = {node: state.towers.get(node, 1) for node, colour in choices.masks if not colour}
    for group, count in state.groups.items():
        node = group[0]
        if node in untagged:
            untagged[node] -= count
        group = node, informed_tag(group, choices)
        groups[group] = groups.get(group, 0) + count
    for node, count in untagged.items():
        if count:
            group = node, informed_tag((node, 0), choices)
            groups[group] = groups.get(group, 0) + count
    return groups


def _without_pending(groups: dict[Group, int]) -> dict[Group, int]:
    """No decision outlives its round."""
    lasting: dict[Group, int] = {}
    for (node, tag), count in groups.items():
        if tag := tag & LASTING:
            lasting[node, tag] = lasting.get((node, tag), 0) + count
    return lasting


def _lift(rings: list[int], towers: dict[Node, int], node: Node) -> None:
    height = towers.pop(node, 1)
    if height == 1:
        rings[node[0]] ^= 1 << node[1]
    elif height > 2:
        towers[node] = height - 1


def _drop(rings: list[int], towers: dict[Node, int], node: Node) -> None:
    if rings[node[0]] >> node[1] & 1:
        towers[node] = towers.get(node, 1) + 1
    else:
        rings[node[0]] |= 1 << node[1]
