"""Taking the adversary's steps with named robots, which fairness and counterexamples both need."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeVar

from torus_swarm.checker.choices import Choices
from torus_swarm.checker.dynamics import Activation, Dynamics, informed, informed_tag
from torus_swarm.checker.states import UNCHOSEN, Group, Key, State, encode, first_neglect, groups_of
from torus_swarm.checker.tags import LASTING, WATCHED, Option
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Node
from torus_swarm.model.verdict import Finding
from torus_swarm.usercode.algorithm import LoadedAlgorithm

Found = TypeVar("Found")


class Swarm(NamedTuple):
    """A state whose robots have names."""

    robots: tuple[Group, ...]
    neglected: Node | None = None


class Stride(NamedTuple):
    """One step of the adversary, and the swarm after it."""

    acts: dict[int, Option]
    swarm: Swarm
    rests: tuple[int, ...] = ()
    """Robots that look and stay, which changes no state but serves them."""
    failure: Finding | None = None


def first_swarm(algorithm: LoadedAlgorithm, start: Start) -> Swarm:
    robots = groups_of(start, algorithm.declaration.senses.colours)
    return Swarm(robots, first_neglect(algorithm.declaration))


class Walker:
    def __init__(self, dynamics: Dynamics) -> None:
        self.dynamics, self.torus = dynamics, dynamics.torus

    def state(self, swarm: Swarm) -> State:
        return State.of(self.torus, *swarm)

    def key(self, swarm: Swarm) -> Key:
        return encode(self.state(swarm), self.torus.cols)

    def choices(self, swarm: Swarm) -> Choices:
        return self.dynamics.oracle.choices(self.state(swarm))

    def failure(self, swarm: Swarm) -> Finding | None:
        return self.dynamics.judge.state(self.state(swarm), self.choices(swarm))

    def strides(self, swarm: Swarm, first: int = 0) -> Iterator[Stride]:
        """Every step from here. Among robots that are alike, `first` is the first to act."""
        dynamics, state = self.dynamics, self.state(swarm)
        choices = dynamics.oracle.choices(state)
        if swarm.neglected != UNCHOSEN:
            groups = informed(state, choices)
            for activation in dynamics.activations(groups, choices):
                if dynamics.after(state, groups, activation):
                    yield self.take(swarm, choices, activation, first)
        for node, watched in dynamics.neglects(state):
            robots = list(swarm.robots)
            if watched:
                robots[robots.index(watched)] = watched[0], watched[1] | WATCHED
            yield Stride({}, Swarm(tuple(robots), node))

    def take(
        self, swarm: Swarm, choices: Choices, activation: Activation, first: int = 0
    ) -> Stride:
        robots = [(group[0], informed_tag(group, choices)) for group in swarm.robots]
        after = [(n, tag & LASTING) for n, tag in robots] if self.dynamics.in_rounds else robots[:]
        acts: dict[int, Option] = {}
        for group, option in activation:
            turn = (first, *range(len(robots)))
            robot = next(r for r in turn if robots[r] == group and r not in acts)
            acts[robot] = option
            after[robot] = self.torus.step(group[0], option.step), option.after
        failure = self.dynamics.judge.step(len({node for node, _ in robots}), activation)
        return Stride(acts, Swarm(tuple(after), swarm.neglected), failure=failure)

    def follow(self, swarm: Swarm, keys: Iterable[Key]) -> list[Stride]:
        """Steps that lead through these states."""
        strides = []
        for key in keys:
            strides.append(
                self.retraced(s for s in self.strides(swarm) if self.key(s.swarm) == key)
            )
            swarm = strides[-1].swarm
        return strides

    def retraced(self, candidates: Iterable[Found]) -> Found:
        """The first of them. For a pure function, there always is one."""
        for candidate in candidates:
            return candidate
        raise NotRetraced


class NotRetraced(Exception):
    """A step cannot be taken again. Whether the algorithm is the cause is still to be shown."""


def last_swarm(first: Swarm, strides: list[Stride]) -> Swarm:
    return strides[-1].swarm if strides else first
