"""Noticing that a run has gone round a fair cycle, which its adversary could repeat for ever.

The state is each robot's node, colour and held decision. It is kept as the XOR of a 128-bit digest
for each robot, so an event costs the same in any swarm. Even that is spent only while the
positions keep recurring.
"""

from dataclasses import dataclass
from hashlib import blake2b

from torus_swarm.coordinator.fairness import Epochs
from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Event, Faulted, Joined, Lit, Looked, Moved, Stayed
from torus_swarm.model.senses import Observation
from torus_swarm.model.space import NO_STEP, Step
from torus_swarm.runtime.messages import REPLIES, AnsweredView, Snapshot

_MOST_PLACEMENTS = 1 << 16
_MOST_ENTRIES = 1 << 19
_MOST_VIEWS = 256
# Suspicion rises with each placement that recurs, and falls by one with each that is new.
_RISE, _ENOUGH_SUSPICION, _MOST_SUSPICION = 8, 24, 512

_Decision = tuple[Step, str | None]
_NOTHING: _Decision = NO_STEP, None


@dataclass(frozen=True)
class ClosedCycle:
    since: int
    """How many events come before it."""
    answered: list[AnsweredView]
    """Some of its looks."""
    has_wavered: bool
    """Whether one view has been answered in two ways."""


class CycleFinder:
    def __init__(self, world: World) -> None:
        self._world = world
        self._hashes = [self._hash_of(robot) for robot in range(len(world.bodies))]
        self._placement = self._suspicion = 0
        self._placements = {0}
        self._watch: _Watch | None = None

    def observe(self, event: Event) -> None:
        if type(event) is Moved or type(event) is Lit:
            old, new = self._hashes[event.robot], self._hash_of(event.robot)
            self._hashes[event.robot] = new
            self._placement ^= old ^ new
        if self._watch:
            self._watch.observe(event)

    def begin_again(self) -> None:
        """A fault strikes only so often, so no cycle has one in it."""
        self._watch = None

    def closed_cycle(self) -> ClosedCycle | None:
        """Call it once for each new state that robots can see."""
        if self._placement in self._placements:
            self._suspicion = min(self._suspicion + _RISE, _MOST_SUSPICION)
        else:
            self._suspicion = max(self._suspicion - 1, 0)
            if len(self._placements) == _MOST_PLACEMENTS:
                self._placements.clear()
            self._placements.add(self._placement)
        if self._watch and (not self._suspicion or self._watch.is_full):
            self._watch = None
        if not self._watch and self._suspicion >= _ENOUGH_SUSPICION:
            self._watch = _Watch(self._world)
        return self._watch.closed_cycle() if self._watch else None

    def _hash_of(self, robot: int) -> int:
        body = self._world.bodies[robot]
        return hash((robot, body.node, body.colour))


class _Watch:
    """A held decision shows only when it lands. Until then it is known by the look behind it.

    Once a look's answer has been seen, the same look counts as that answer. So an idle robot has
    one state, whether it is looking or not, and in whichever mirror image.
    """

    def __init__(self, world: World) -> None:
        self._world = world
        self._answers: dict[bytes, _Decision | None] = {}
        """None for a look that has been answered in several ways."""
        self._open: dict[int, tuple[bytes, _Decision | None]] = {}
        """Each robot's look, and the answer that was expected."""
        self._views: dict[bytes, Observation] = {}
        self._has_wavered = False
        self._state, self._parts = 0, [0] * len(world.bodies)
        self._seen_at: dict[int, int] = {}
        self._epochs = Epochs(world)
        for robot, body in enumerate(world.bodies):
            self._update(robot, "unknown" if body.look and robot not in world.faulty else _NOTHING)

    @property
    def is_full(self) -> bool:
        return len(self._seen_at) + len(self._answers) > _MOST_ENTRIES

    def observe(self, event: Event) -> None:
        world = self._world
        self._epochs.observe(event)
        match event:
            case Looked(robot) | Moved(robot) | Stayed(robot) if robot in world.faulty:
                self._update(robot, _NOTHING)  # It may do anything, whatever it has seen.
            case Looked() if not event.again:
                self._look(event)
            case Lit(robot):
                bound = world.bodies[robot].bound
                self._learn(robot, (bound, event.colour))
                self._update(robot, ("bound", bound))
            case Moved(robot, origin, to):
                self._answer(robot, world.space.step_between(origin, to))
            case Stayed(robot):
                self._answer(robot, NO_STEP)
            case Joined(robot=int(robot)) | Faulted(robot=int(robot)):
                if not world.bodies[robot].look:
                    self._update(robot, _NOTHING)

    def closed_cycle(self) -> ClosedCycle | None:
        since = self._seen_at.setdefault(self._state, self._world.events)
        if since > self._epochs.last_began:
            return None
        # This cycle may suit the goal, and the next one not.
        self._seen_at[self._state] = self._world.events
        answered = [
            AnsweredView(*seen, self._answers.get(key)) for key, seen in self._views.items()
        ]
        return ClosedCycle(since, answered, self._has_wavered)

    def _look(self, look: Looked) -> None:
        observation = self._world.observation(look)
        seen = REPLIES.encode(Snapshot.of(0, observation.view))
        seen += repr(observation.bearings.table).encode()
        key = blake2b(seen, digest_size=16).digest()
        expected = self._answers.get(key)
        self._open[look.robot] = key, expected
        self._update(look.robot, _as_held(expected, observation) if expected else key)
        self._views.pop(key, None)
        self._views[key] = observation
        if len(self._views) > _MOST_VIEWS:
            del self._views[next(iter(self._views))]

    def _answer(self, robot: int, step: Step) -> None:
        self._learn(robot, (step, None))
        self._update(robot, _NOTHING)

    def _learn(self, robot: int, decision: _Decision) -> None:
        if robot not in self._open:
            return
        key, expected = self._open.pop(robot)
        # Steps that the robot cannot tell apart are one decision, whichever the adversary picked.
        bearings, (step, colour) = self._world.bodies[robot].bearings, decision
        alike = bearings.steps_for(bearings.answer_for(step))
        decision = alike[0] if alike else step, colour
        if self._answers.setdefault(key, decision) != decision:
            self._answers[key], self._has_wavered = None, True
        if expected not in (None, decision):
            self._seen_at.clear()  # Some of those states were not what they seemed.

    def _update(self, robot: int, held: object) -> None:
        body = self._world.bodies[robot]
        text = repr((robot, body.node, body.colour, held))
        part = int.from_bytes(blake2b(text.encode(), digest_size=16).digest())
        self._state ^= self._parts[robot] ^ part
        self._parts[robot] = part


def _as_held(decision: _Decision, look: Observation) -> object:
    """Describe a decision by all the steps that the adversary may still make of it."""
    step, colour = decision
    alike = look.bearings.steps_for(look.bearings.answer_for(step))
    return (alike, colour) if len(alike) > 1 else decision
