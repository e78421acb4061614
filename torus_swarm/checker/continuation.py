"""Whether the adversary can still make an algorithm fail, after the events of an unfinished run."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product, takewhile

import numpy as np
from msgspec.structs import replace

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.core.runner import Here
from torus_swarm.checker.core.states import StateBatch
from torus_swarm.checker.counterexamples.refutation import Origin
from torus_swarm.checker.search.search import Search, SearchOutcome
from torus_swarm.coordinator.world import World
from torus_swarm.errors import AlgorithmError, InputError
from torus_swarm.faults.byzantine import Byzantine
from torus_swarm.faults.crash import Crash
from torus_swarm.files.events import Ended, Event, Faulted, Header, Lit, Looked, Moved, Stayed
from torus_swarm.model.goals.base import Visits
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.space import Node
from torus_swarm.model.tags import ONLY_STAY, ActionSet, NumberedAction, RobotState
from torus_swarm.runtime import clock
from torus_swarm.usercode.algorithm import load_algorithm
from torus_swarm.usercode.source import Source

_MOST_STATES = 2_000_000
_MOST_ORIGINS = 4096


def failing_continuation(
    source: Source,
    header: Header,
    events: Sequence[Event],
    seconds: float,
    on_progress: Callable[[int], None] = lambda states: None,
    synchrony: Synchrony | None = None,
) -> SearchOutcome:
    """Call it in a worker. A counterexample begins with `events`, up to their last whole round.

    With neither a counterexample nor a limit, every fair schedule from here meets the goal,
    however the rest of the claimed faults are spent.
    """
    declaration = replace(load_algorithm(source).declaration, tolerates=header.tolerates)
    problem = Problem(source, declaration, header.as_start().space, synchrony or header.synchrony)
    dynamics = Dynamics(problem, Here(clock.now() + seconds))
    origins = list(islice(_origins(dynamics, header, events), _MOST_ORIGINS + 1))
    if len(origins) > _MOST_ORIGINS:
        return SearchOutcome(0, limit="Too many robots hold a choice. Let some of them act.")
    keys = dynamics.codec.keys(StateBatch.joined([each.state for each in origins if each.state]))
    return Search(dynamics, dict(zip(keys, origins, strict=True))).run(_MOST_STATES, on_progress)


def _origins(dynamics: Dynamics, header: Header, events: Sequence[Event]) -> Iterator[Origin]:
    """One for each way to settle who stays, and which unvisited node is to remain so."""
    _check_claim(header, events)
    events = _whole_rounds(header, [event for event in events if not isinstance(event, Ended)])
    world, held, visited = _follow(dynamics, header, events)
    numbered = dynamics.numbered
    neglectable = [numbered.nowhere]
    if dynamics.goal.visits is Visits.ONCE:
        neglectable += [number for node, number in numbered.numbers.items() if node not in visited]
    nodes = np.array([[numbered.numbers[body.node] for body in world.bodies]])
    spent = dynamics.strikes.number_of(world.budget.spent)
    alternatives = [filter(None, (acts - ONLY_STAY, acts & ONLY_STAY)) for acts in held.values()]
    for picks in product(*alternatives):
        stays = []
        tags = [_tag_of(robot, world, dynamics) for robot in range(len(world.bodies))]
        for robot, acts in zip(held, picks, strict=True):
            if acts == ONLY_STAY:
                stays.append(Stayed(robot, t=world.now))
            else:
                tags[robot] = tags[robot]._replace(pending=acts, committed=True)
        numbers = np.array([list(map(dynamics.tags.number, tags))])
        for node in neglectable:
            state = StateBatch(nodes, numbers, np.array([node]), np.array([spent]))
            yield Origin(header.as_start(), (*events, *stays), state)


def _tag_of(robot: int, world: World, dynamics: Dynamics) -> RobotState:
    tag = RobotState(
        dynamics.colours.index(world.bodies[robot].colour), crashed=robot in world.crashed
    )
    if robot in world.byzantine:
        (tag,) = Byzantine.choices(tag, len(dynamics.colours), dynamics.numbered.directions)
    return tag


def _follow(
    dynamics: Dynamics, header: Header, events: Sequence[Event]
) -> tuple[World, dict[int, ActionSet], set[Node]]:
    """The world, what each robot with an open look may still do, and the visited nodes."""
    world = World.of(header)
    seen, visited = {}, set(header.start)
    for event in world.taking(events):
        visited.update(world.occupancy_without(world.uncounted).heights)
        if isinstance(event, Looked):
            seen[event.robot] = world.observation(event)
    algorithm, numbered, held = load_algorithm(dynamics.problem.algorithm), dynamics.numbered, {}
    for robot in sorted(world.deciding):
        body, (view, bearings) = world.bodies[robot], seen[robot]
        if robot in world.byzantine:
            held[robot] = ONLY_STAY  # It can look again, and then do anything.
            continue
        if body.lit:
            held[robot] = frozenset({NumberedAction(numbered.direction_of(body.node, body.bound))})
            continue
        try:
            actions = algorithm.actions(view)
        except AlgorithmError as error:
            raise AlgorithmError(f"Robot {robot} has failed already: {error}") from None
        held[robot] = frozenset(
            act
            for each in actions
            for act in numbered.acts_of(each, body.node, bearings, dynamics.colours)
        )
    return world, held, visited


def _check_claim(header: Header, events: Sequence[Event]) -> None:
    world = World.of(header)
    for event in events:
        world.apply(event)
    if world.assumptions_broken:
        raise InputError(
            f"The algorithm does not claim to tolerate this {world.assumptions_broken[0]} fault."
            " Go back to before it."
        )


def _whole_rounds(header: Header, events: list[Event]) -> list[Event]:
    """Take back the looks of an unfinished round, but keep its crashes.

    Until a robot of the round has acted, a crash within it is the same as one before it.
    """
    world = World.of(header)
    if not world.in_rounds:
        return events
    end = max((world.events for _ in world.taking(events) if not world.deciding), default=0)
    before_any_act = takewhile(lambda event: not isinstance(event, Lit | Moved), events[end:])
    crashes = [e for e in before_any_act if isinstance(e, Faulted) and e.fault == Crash.name]
    return [*events[:end], *crashes]
