"""What an adversary can see and do: it sees the whole world, and chooses when messages pass."""

import math
import random
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from numbers import Real

from torus_swarm.coordinator.options import WorldOption, options_in_the_world
from torus_swarm.coordinator.world import World
from torus_swarm.errors import AlgorithmError
from torus_swarm.faults.base import NO_AIM, Aim, Fault
from torus_swarm.files.delays import Distribution, Phase
from torus_swarm.model.space import NO_STEP, Node, Step
from torus_swarm.runtime.messages import Act, Look, Request, Snapshot
from torus_swarm.runtime.timers import Timers
from torus_swarm.usercode.algorithm import LoadedAlgorithm

_PHASE_OF: dict[type, Phase] = {Look: "look", Snapshot: "snapshot"}


@dataclass(slots=True, eq=False)
class Held:
    """A message that the adversary holds. A robot has at most one at a time.

    An answer that changes the colour is held in the phase `light`, and then again for its hop.

    Attributes:
        robot: The robot's number.
        phase: "look", "snapshot", "light" or "move".
        since: When it arrived, in seconds on the run's clock.
        options: For an answer, all that the robot may do: each with `step`, `colour` and `rule`.
        choice: The index of the option that is taken unless the adversary picks another.
        step: That option's step in the world, or (0, 0) to stay. On a graph it is a node's name.
        colour: Its new colour, or None.
        rule: The rule that the robot named for it, or None.
    """

    robot: int
    phase: Phase
    since: float
    content: Request | Snapshot
    options: tuple[WorldOption, ...] = ()
    choice: int = 0
    step: Step | None = None
    colour: str | None = None
    rule: str | None = None
    frame: int | None = None
    """The frame in which a released look is served."""
    misread: Node | None = None
    """Set by a replay, for a look that was misread in the recorded run."""
    misread_colour: str | None = None

    @property
    def is_hop(self) -> bool:
        return self.step is not None and self.step != NO_STEP and self.colour is None

    @property
    def acts(self) -> bool:
        """Whether it changes the world, by a hop or a colour."""
        return self.step is not None and (self.step != NO_STEP or self.colour is not None)

    def pick(self, choice: int) -> None:
        option = self.options[choice]
        self.choice, self.phase = choice, "light" if option.colour else "move"
        self.step, self.colour, self.rule = option.step, option.colour, option.rule


class Stage:
    """What an adversary can see and do. It sees everything, and chooses when messages pass.

    Attributes:
        held: The messages that await `release`, by robot, the oldest first.
        positions: Each robot's node.
        everyone_waits: Whether nothing can happen until a message is released.
        rng: A seeded `random.Random` for the adversary's own choices.
    """

    def __init__(
        self,
        world: World,
        timers: Timers,
        let_pass: Callable[[Held], None],
        inject: Callable[[Fault, Aim], None],
        delays: dict[Phase, Distribution],
        seed: int,
        algorithm: LoadedAlgorithm | None,
    ) -> None:
        self.world = world
        self.held: OrderedDict[int, Held] = OrderedDict()
        """The messages that await `release`, by robot, the oldest first."""
        self.rng = random.Random(f"{seed} adversary")
        self._inject = inject
        self._timers, self._let_pass, self._delays = timers, let_pass, delays
        self._delayed: dict[int, tuple[Held, float]] = {}
        """Each robot's last message that was given a draw from `--delay`, and when that was."""
        # A stream for each robot, so that the order in which messages arrive changes no draw.
        self._rngs = [random.Random(f"{seed} robot {robot}") for robot in range(len(world.bodies))]
        self._algorithm = algorithm
        self._forecast: tuple[int, frozenset[Node]] = -1, frozenset()

    @property
    def positions(self) -> list[Node]:
        return self.world.positions

    @property
    def everyone_waits(self) -> bool:
        """Whether nothing can happen until a message is released."""
        return len(self.held) + len(self.world.crashed) == len(self.world.bodies)

    def inject(self, fault: Fault, aim: Aim = NO_AIM) -> None:
        """Make a fault strike at its next occasion."""
        self._inject(fault, aim)

    def release(
        self,
        message: Held,
        after: float | None = None,
        frame: int | None = None,
        choice: int | None = None,
    ) -> None:
        """Let a held message pass. One that is no longer held is ignored.

        Args:
            message: One of `held`.
            after: The seconds for which it is still held. The default is a draw from `--delay`.
            frame: For a look, the mirror image to show. The default is a random one.
            choice: For an answer, the index of the option to take.

        Raises:
            ValueError: The frame or the option does not exist, or `after` is no number.
        """
        frames = self.world.frames
        if after is not None and after != 0:
            _check_seconds("after", after)
        if frame is not None and frame not in frames:
            raise ValueError(f"frame must be one of {list(frames)}, not {frame}")
        if self.held.get(message.robot) is not message:
            return
        if choice is not None and message.options:
            if choice not in range(len(message.options)):
                raise ValueError(
                    f"choice must be from 0 to {len(message.options) - 1}, not {choice}"
                )
            message.pick(int(choice))
        del self.held[message.robot]
        if message.phase == "look":
            message.frame = self.draw_frame(message.robot) if frame is None else int(frame)
        if after is None:
            after = self._delays[message.phase].draw(self._rngs[message.robot])
            self._delayed[message.robot] = message, self._timers.now
        if after > 0:
            self._timers.after(float(after), partial(self._let_pass, message))
        else:
            self._let_pass(message)

    def call_later(self, seconds: float, action: Callable[[], None]) -> None:
        """Call a function after so many seconds."""
        _check_seconds("seconds", seconds)
        self._timers.after(seconds, action)

    def _change_delays(self, delays: dict[Phase, Distribution]) -> None:
        """A message that is waiting out the old delay passes as soon as either one is over."""
        self._delays = delays
        for message, since in self._delayed.values():
            seconds = delays[message.phase].draw(self._rngs[message.robot])
            self._timers.at(since + seconds, partial(self._let_pass, message))

    def draw_frame(self, robot: int) -> int:
        frames = self.world.frames
        return frames[int(self._rngs[robot].random() * len(frames))]

    def take(self, robot: int, content: Request | Snapshot) -> Held:
        """Begin to hold a message. The scheduler calls this, and not the adversary."""
        message = Held(robot, _PHASE_OF.get(type(content), "move"), self._timers.now, content)
        if type(content) is Act:
            options = message.options = self._options(content)
            message.pick(self._rngs[robot].randrange(len(options)) if len(options) > 1 else 0)
        self.held.pop(robot, None)
        self.held[robot] = message
        return message

    def _options(self, act: Act) -> tuple[WorldOption, ...]:
        body = self.world.bodies[act.robot]
        return (WorldOption(body.bound),) if body.lit else options_in_the_world(act, body)

    def ordered_nodes(self) -> frozenset[Node] | None:
        """Return the nodes that have orders now, or None if the algorithm is not written as
        orders.
        """
        world, algorithm = self.world, self._algorithm
        if not (algorithm and algorithm.has_orders_on(world.space)):
            return None
        if self._forecast[0] != world.version:
            try:
                orders = algorithm.explain(world.space, world.occupancy.occupied()).orders
            except AlgorithmError:
                orders = ()  # A robot will fail on it too, and report that.
            self._forecast = world.version, frozenset([order.node for order in orders])
        return self._forecast[1]

    def is_idle(self, robot: int) -> bool:
        """Whether a robot stayed last time, and nothing suggests that it would move now."""
        body = self.world.bodies[robot]
        return body.stayed and (
            robot in self.world.settled or body.node not in (self.ordered_nodes() or ())
        )


def _check_seconds(name: str, seconds: float) -> None:
    if not isinstance(seconds, Real) or math.isnan(seconds):
        raise ValueError(f"{name} must be a number of seconds, not {seconds!r}")
