"""Following the graph with named robots, which fairness and counterexamples both need."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from torus_swarm.checker.choices import Choices
from torus_swarm.checker.expansion import Problem
from torus_swarm.checker.graph import Graph
from torus_swarm.checker.models import Model, able_to_move, activations
from torus_swarm.checker.states import MOVES, STAY, Group, Key, State, encode
from torus_swarm.model.torus import Step

Swarm = tuple[Group, ...]
"""Each robot's node and the moves it may have pending."""

Found = TypeVar("Found")


class AnswerChanged(Exception):
    """A step of the graph cannot be taken again, because the algorithm now answers otherwise."""


def retraced(candidates: Iterable[Found]) -> Found:
    """The first of them. For a pure function, there always is one."""
    for candidate in candidates:
        return candidate
    raise AnswerChanged


class Stride(NamedTuple):
    """One step of the adversary, and the swarm after it."""

    moves: dict[int, Step]
    swarm: Swarm


class Walker:
    def __init__(self, problem: Problem, graph: Graph, choices: Callable[[State], Choices]) -> None:
        self.torus, self.model, self.graph = problem.torus, problem.model, graph
        self._choices = choices

    def choices(self, swarm: Swarm) -> list[int]:
        """What each robot might decide if it looked now."""
        masks = self._choices(State.of(self.torus, swarm)).masks
        return [masks.get(node, STAY) for node, _ in swarm]

    def key(self, swarm: Sequence[Group]) -> Key:
        return encode(State.of(self.torus, swarm), self.torus.cols)

    def strides(self, swarm: Swarm, first: int = 0) -> Iterator[Stride]:
        """Every step from here. Among robots that are alike, `first` is the first to move."""
        state = State.of(self.torus, swarm)
        choices = self._choices(state)
        informed = [(node, mask | choices.masks.get(node, 0) & MOVES) for node, mask in swarm]
        kept = informed if self.model is Model.ASYNC else swarm
        robots = [first, *range(len(swarm))]
        for activation in activations(self.model, able_to_move(state, choices), choices):
            moves: dict[int, Step] = {}
            after = list(kept)
            for group, step in activation:
                robot = next(r for r in robots if informed[r] == group and r not in moves)
                moves[robot], after[robot] = step, (self.torus.step(group[0], step), 0)
            yield Stride(moves, tuple(after))

    def follow(self, swarm: Swarm, keys: Iterable[Key]) -> list[Stride]:
        """Steps that lead through these states."""
        strides = []
        for key in keys:
            strides.append(retraced(s for s in self.strides(swarm) if self.key(s.swarm) == key))
            swarm = strides[-1].swarm
        return strides

    def fair_loop(self, swarm: Swarm, component: set[int]) -> list[Stride] | None:
        """A way back to a symmetric copy of `swarm` on which every robot moves or may stay."""
        home = self.graph.numbers[self.key(swarm)]
        tour: list[Stride] = []
        for robot in range(len(swarm)):
            if any(robot in stride.moves for stride in tour):
                continue
            leg = self._serve(swarm, robot, component)
            if leg is None:
                return None
            tour += leg
            swarm = tour[-1].swarm if tour else swarm
        here = self.graph.numbers[self.key(swarm)]
        return tour + self.follow(swarm, self.graph.path_within(component, here, home))

    def _serve(self, swarm: Swarm, robot: int, component: set[int]) -> list[Stride] | None:
        """The fewest steps within the component until `robot` has moved or may look and stay."""
        queue: deque[tuple[Swarm, list[Stride]]] = deque([(swarm, [])])
        seen = set()
        while queue:
            swarm, strides = queue.popleft()
            if self.choices(swarm)[robot] & STAY:
                return strides
            for stride in self.strides(swarm, first=robot):
                if self.graph.numbers.get(self.key(stride.swarm)) not in component:
                    continue
                if robot in stride.moves:
                    return [*strides, stride]
                # No pending set holds STAY, so that bit can single the robot out.
                marked = [
                    (n, mask | STAY * (r == robot)) for r, (n, mask) in enumerate(stride.swarm)
                ]
                if (key := self.key(marked)) not in seen:
                    seen.add(key)
                    queue.append((stride.swarm, [*strides, stride]))
        return None
