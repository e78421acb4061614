"""Whether the adversary can still make an algorithm fail, after the events of an unfinished run."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product

from torus_swarm.checker.choices import action_mask
from torus_swarm.checker.dynamics import Problem, dynamics_of
from torus_swarm.checker.refutation import Origin
from torus_swarm.checker.runner import Here
from torus_swarm.checker.search import Limits, Outcome, Search
from torus_swarm.checker.tags import (
    COMMITTED,
    PENDING_SHIFT,
    STAY_BIT,
    Mask,
    mask_of,
    tag_of_colour,
)
from torus_swarm.checker.walks import Swarm, Walker
from torus_swarm.coordinator.world import World
from torus_swarm.errors import AlgorithmError, AlgorithmFailed, InputError
from torus_swarm.files.events import Ended, Event, Header, Looked, Stayed
from torus_swarm.model.goals.base import Visits
from torus_swarm.model.torus import Node
from torus_swarm.runtime import clock
from torus_swarm.usercode.algorithm import LoadedAlgorithm
from torus_swarm.usercode.source import Source

_MOST_STATES = 2_000_000
_MOST_ORIGINS = 4096


def failing_continuation(
    source: Source,
    header: Header,
    events: Sequence[Event],
    seconds: float,
    on_progress: Callable[[int], None] = lambda states: None,
) -> Outcome:
    """Call it in a worker. A counterexample begins with `events`, up to their last whole round.

    With neither a counterexample nor a limit, every fair schedule from here meets the goal.
    """
    problem = Problem(source, header.as_start().torus, header.synchrony)
    walker = Walker(dynamics_of(problem))
    found = list(islice(_origins(walker.dynamics.algorithm, header, events), _MOST_ORIGINS + 1))
    if len(found) > _MOST_ORIGINS:
        return Outcome(0, limit="Too many robots hold a choice. Let some of them act.")
    origins = {walker.key(origin.swarm): origin for origin in found if origin.swarm}
    search = Search(problem, origins, origins.__getitem__, Here())
    return search.run(Limits(_MOST_STATES, clock.now() + seconds), on_progress)


def _origins(
    algorithm: LoadedAlgorithm, header: Header, events: Sequence[Event]
) -> Iterator[Origin]:
    """One for each way to settle who stays, and which unvisited node is to remain so."""
    events = _whole_rounds(header, [event for event in events if not isinstance(event, Ended)])
    world, held, visited = _follow(algorithm, header, events)
    if world.assumptions_broken:
        raise InputError(
            f"The checker knows no {world.assumptions_broken[0]} fault. Go back to before it."
        )
    neglectable: list[Node | None] = [None]
    if algorithm.goal.visits is Visits.ONCE:
        neglectable += [node for node in world.torus.nodes() if node not in visited]
    colours = algorithm.declaration.senses.colours
    alternatives = [filter(None, (mask & ~STAY_BIT, mask & STAY_BIT)) for mask in held.values()]
    for picks in product(*alternatives):
        owed = dict(zip(held, picks, strict=True))
        stays = [Stayed(robot, t=world.now) for robot in owed if owed[robot] == STAY_BIT]
        robots = []
        for robot, body in enumerate(world.bodies):
            tag = tag_of_colour(colours.index(body.colour))
            if owed.get(robot, STAY_BIT) != STAY_BIT:
                tag |= COMMITTED | owed[robot] << PENDING_SHIFT
            robots.append((body.node, tag))
        for node in neglectable:
            yield Origin(header.as_start(), (*events, *stays), Swarm(tuple(robots), node))


def _follow(
    algorithm: LoadedAlgorithm, header: Header, events: Sequence[Event]
) -> tuple[World, dict[int, Mask], set[Node]]:
    """The world, what each robot with an open look may still do, and the visited nodes."""
    world = World.of(header)
    seen, visited = {}, set(header.start)
    for event in world.taking(events):
        visited.update(world.heights)
        if isinstance(event, Looked):
            seen[event.robot] = world.view(event), world.frame_of(event)
    held = {}
    for robot in sorted(world.deciding):
        body, (view, frame) = world.bodies[robot], seen[robot]
        if body.lit:
            held[robot] = mask_of(world.torus.step_between(body.node, body.lit.to or body.node))
            continue
        try:
            actions = algorithm.actions(view)
        except AlgorithmError as error:
            raise AlgorithmFailed(f"Robot {robot} has failed already: {error}") from None
        held[robot] = sum({action_mask(each, frame, header.senses.colours) for each in actions})
    return world, held, visited


def _whole_rounds(header: Header, events: list[Event]) -> list[Event]:
    world = World.of(header)
    if not world.in_rounds:
        return events
    ends = [world.events for _ in world.taking(events) if not world.deciding]
    return events[: max(ends, default=0)]
