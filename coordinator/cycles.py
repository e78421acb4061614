"""Noticing that a run has gone round a fair cycle, which its adversary could repeat for ever.

A run that never ends would otherwise get only a `timeout`. If its exact state recurs, and every
robot was served in between, the adversary could repeat those events for ever. This module only
finds such cycles. `verdict.py` then asks whether the goal allows the cycle, and tests that the
algorithm is deterministic before it blames it. States are compared by 128-bit digests.

The *exact state* is each robot's node, its colour, and the decision that it holds. Following it
costs a view and a digest for every look, so the work is done in two stages:

1. `CycleFinder` always follows the *placement*: just nodes and colours, which is cheap. A run that
   is going round a cycle keeps coming back to earlier placements. A healthy run does so only now
   and then. A score, the *suspicion*, tells the two apart.
2. While the suspicion is high, a `_StateFollower` follows the exact state, and reports a cycle when
   one recurs with a whole epoch in between.

Both keep their state as the XOR of one number for each robot. An event changes one robot, so it
costs the same in a swarm of any size.

Terms
    An *epoch* is a stretch in which every correct robot looks and answers.
    Each look shows the world mirrored or turned. Its *bearings* say which steps in the world the
    robot's answers then stand for. One answer may stand for several, if the robot cannot tell them
    apart, and the adversary then picks one.
    A robot is *faulty* if it has crashed or is Byzantine. Its light never changes again.
"""

from dataclasses import dataclass
from hashlib import blake2b

from torus_swarm.coordinator.fairness import Epochs
from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Event, Faulted, Joined, Lit, Looked, Moved, Stayed
from torus_swarm.model.senses import Observation
from torus_swarm.model.space import NO_STEP, Step
from torus_swarm.runtime.messages import REPLIES, AnsweredView, Snapshot

# The suspicion rises by 8 with each placement that has been seen before, and falls by 1 with each
# new one. So it grows if more than one placement in nine is a repeat. These numbers decide only how
# soon a cycle is noticed, and at what cost. No verdict rests on them.
_RISE_FOR_A_REPEAT = 8
_SUSPICION_TO_BEGIN = 3 * _RISE_FOR_A_REPEAT
"""Three repeats in a row start the second stage. One or two happen in healthy runs."""
_MOST_SUSPICION = 512
"""So the second stage ends at most this many new placements after the last repeat."""

# These three bound the memory. At the first, stage 1 forgets its placements. At the second, stage 2
# begins again. At the third, the oldest view is dropped.
_MOST_PLACEMENTS = 1 << 16
_MOST_STATES_AND_ANSWERS = 1 << 19
_MOST_VIEWS = 256

_Decision = tuple[Step, str | None]
"""A step in the world, and a new colour or None."""
_NOTHING: _Decision = NO_STEP, None
"""What a robot holds if it has no open look, or one that it is known to answer by staying."""


@dataclass(frozen=True)
class ClosedCycle:
    """A fair cycle that ends with the latest event."""

    since: int
    """How many events come before it."""
    answered: list[AnsweredView]
    """The latest views, on which the referee tests that the algorithm is deterministic."""
    has_wavered: bool
    """Whether one view has been answered in two ways, which is a sign of a random algorithm."""


class CycleFinder:
    """Follows a run, and says when it has closed a cycle. This class is the first stage."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._hashes = [self._hash_of(robot) for robot in range(len(world.bodies))]
        self._placement = 0
        """A hash of the placement, relative to the first one, which therefore has the hash 0."""
        self._placements_seen = {0}
        self._suspicion = 0
        self._follower: _StateFollower | None = None

    def observe(self, event: Event) -> None:
        """Take note of an event that the world has just applied."""
        if type(event) is Moved or type(event) is Lit:
            old, new = self._hashes[event.robot], self._hash_of(event.robot)
            self._hashes[event.robot] = new
            self._placement ^= old ^ new
        if self._follower:
            self._follower.observe(event)

    def begin_again(self) -> None:
        """Forget the exact states after a fault, which the adversary cannot repeat for ever."""
        self._follower = None

    def closed_cycle(self) -> ClosedCycle | None:
        """Return the cycle that has just closed, if any.

        Call it once for each new state that robots can see. That is after each move or change of
        colour, but in a synchronous run only after all robots of a round have acted.
        """
        if self._placement in self._placements_seen:
            self._suspicion = min(self._suspicion + _RISE_FOR_A_REPEAT, _MOST_SUSPICION)
        else:
            self._suspicion = max(self._suspicion - 1, 0)
            if len(self._placements_seen) == _MOST_PLACEMENTS:
                self._placements_seen.clear()
            self._placements_seen.add(self._placement)
        if self._follower and (not self._suspicion or self._follower.is_full):
            self._follower = None
        if not self._follower and self._suspicion >= _SUSPICION_TO_BEGIN:
            self._follower = _StateFollower(self._world)
        return self._follower.closed_cycle() if self._follower else None

    def _hash_of(self, robot: int) -> int:
        body = self._world.bodies[robot]
        return hash((robot, body.node, body.colour))


class _StateFollower:
    """The second stage: follows the exact state, as the XOR of a 128-bit digest for each robot.

    The trace shows a decision only when it takes effect. Until then, the robot is described by the
    digest of its look, since the same look leads to the same decision. Once that look has been
    answered, later ones like it count as that answer from the start. So once a robot has
    stayed on each image of its view, it has a single state, whether it is looking or not.
    """

    def __init__(self, world: World) -> None:
        self._world = world
        self._answers: dict[bytes, _Decision | None] = {}
        """The decision for each look's digest, or None if it has been answered in several ways."""
        self._open_looks: dict[int, tuple[bytes, _Decision | None]] = {}
        """The digest of each robot's unanswered look, and the decision that was expected of it."""
        self._latest_views: dict[bytes, Observation] = {}
        self._has_wavered = False
        self._state, self._digests = 0, [0] * len(world.bodies)
        self._first_seen: dict[int, int] = {}
        """For each state, how many events had happened when it was first seen in this lap."""
        self._epochs = Epochs(world)
        for robot, body in enumerate(world.bodies):
            # What an earlier look showed is unknown, so no state recurs until it is answered.
            self._update(robot, "unknown" if body.look and robot not in world.faulty else _NOTHING)

    @property
    def is_full(self) -> bool:
        return len(self._first_seen) + len(self._answers) > _MOST_STATES_AND_ANSWERS

    def observe(self, event: Event) -> None:
        """Update the digest of the robot that the event is about."""
        world = self._world
        self._epochs.observe(event)
        match event:
            case Looked(robot) | Moved(robot) | Stayed(robot) if robot in world.faulty:
                self._update(robot, _NOTHING)  # It may do anything, whatever it has seen.
            case Looked() if not event.again:  # `again` is the same look, for a restarted robot.
                self._look(event)
            case Lit(robot):
                # The new colour shows at once, and the robot is then bound to its step.
                bound = world.bodies[robot].bound
                self._learn(robot, (bound, event.colour))
                self._update(robot, ("bound", bound))
            case Moved(robot, origin, to):
                self._answer(robot, world.space.step_between(origin, to))
            case Stayed(robot):
                self._answer(robot, NO_STEP)
            case Joined(robot=int(robot)) | Faulted(robot=int(robot)):
                if not world.bodies[robot].look:  # A new process has made its look void.
                    self._update(robot, _NOTHING)

    def closed_cycle(self) -> ClosedCycle | None:
        """Return a cycle if the present state was seen by the start of the last complete epoch."""
        since = self._first_seen.setdefault(self._state, self._world.events)
        if since > self._epochs.last_began:
            return None
        # The goal may allow this cycle. Then the next one must be judged on its own.
        self._first_seen[self._state] = self._world.events
        answered = [
            AnsweredView(*seen, self._answers.get(key)) for key, seen in self._latest_views.items()
        ]
        return ClosedCycle(since, answered, self._has_wavered)

    def _look(self, look: Looked) -> None:
        observation = self._world.observation(look)
        # The same view can mean other steps in the world, so its bearings are part of the look.
        seen = REPLIES.encode(Snapshot.of(0, observation.view))
        seen += repr(observation.bearings.table).encode()
        key = blake2b(seen, digest_size=16).digest()
        expected = self._answers.get(key)
        self._open_looks[look.robot] = key, expected
        self._update(look.robot, _as_held(expected, observation) if expected else key)
        self._latest_views.pop(key, None)  # This moves it to the end, as the latest.
        self._latest_views[key] = observation
        if len(self._latest_views) > _MOST_VIEWS:
            del self._latest_views[next(iter(self._latest_views))]

    def _answer(self, robot: int, step: Step) -> None:
        self._learn(robot, (step, None))
        self._update(robot, _NOTHING)

    def _learn(self, robot: int, decision: _Decision) -> None:
        """Record how a robot has answered its open look."""
        if robot not in self._open_looks:
            return
        key, expected = self._open_looks.pop(robot)
        # Steps that the robot cannot tell apart are one decision, whichever the adversary picked.
        bearings, (step, colour) = self._world.bodies[robot].bearings, decision
        alike = bearings.steps_for(bearings.answer_for(step))
        decision = alike[0] if alike else step, colour
        if self._answers.setdefault(key, decision) != decision:
            self._answers[key], self._has_wavered = None, True
        if expected not in (None, decision):
            self._first_seen.clear()  # The states since its look have assumed the wrong decision.

    def _update(self, robot: int, held: object) -> None:
        """Replace a robot's part of the state. `held` describes the decision that it holds."""
        body = self._world.bodies[robot]
        text = repr((robot, body.node, body.colour, held))
        digest = int.from_bytes(blake2b(text.encode(), digest_size=16).digest())
        self._state ^= self._digests[robot] ^ digest
        self._digests[robot] = digest


def _as_held(decision: _Decision, look: Observation) -> object:
    """Describe a decision by all the steps that the adversary may still make of it."""
    step, colour = decision
    alike = look.bearings.steps_for(look.bearings.answer_for(step))
    return (alike, colour) if len(alike) > 1 else decision
