"""The one interface behind which every adversary stands, a user's included."""

from collections.abc import Callable, Mapping
from typing import ClassVar

from torus_swarm.files.delays import Distribution, Phase
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.start import Start
from torus_swarm.scheduler.stage import Held, Stage


class Adversary:
    """The base class of adversaries, which decide when each message passes.

    Override `on_hold`, `on_change` or both. An adversary can neither alter a message nor invent
    one. This class itself releases each message after a draw from `--delay`.

    Attributes:
        max_hold: Seconds after which the scheduler releases a message itself, to be fair.
        default_delay: The delay to use if the user gives none.
        settings: A parser for each `key=value` that the constructor takes.
        synchrony: The kind of schedule that it keeps to.
        heeds_delay: Whether `--delay` has any effect.

    Example:
        >>> class SlowFirst(Adversary):
        ...     def on_hold(self, message, stage):
        ...         stage.release(message, after=0.01 if message.robot == 0 else 0)
    """

    max_hold: ClassVar[float] = 10.0
    default_delay: ClassVar[str] = "0"
    settings: ClassVar[Mapping[str, Callable[[str], object]]] = {}
    synchrony: ClassVar[Synchrony] = Synchrony.ASYNC
    heeds_delay: ClassVar[bool] = True
    suits_every_start: ClassVar[bool] = True
    """If false, campaigns leave it out, and it may run starts that are not lawful."""
    serves_few_at_once: ClassVar[bool] = False
    """Whether a swarm under it has work for only one core."""
    _takes_looks_early: ClassVar[bool] = False
    """Whether a look may arrive while the move before it is on its way, which saves a trip."""
    _holds_only_idle_looks: ClassVar[bool] = False
    """Whether all else waits for `--delay` alone."""

    @classmethod
    def remark_on(cls, start: Start) -> str:
        """What a run that fails for ever should add to its reason.

        One that does not suit every start raises InputError here, for a start that it cannot use.
        """
        return ""

    @classmethod
    def _lets_moves_flow(cls, delays: Mapping[Phase, Distribution]) -> bool:
        """Whether, with these delays, it would release all but idle looks at once."""
        waits = cls.heeds_delay and any(delay.mean for delay in delays.values())
        return cls._holds_only_idle_looks and not waits

    def _longest_hold(self, robots: int) -> float:
        return self.max_hold

    def on_hold(self, message: Held, stage: Stage) -> None:
        """Called when a message arrives. It stays in `stage.held` until `stage.release` is
        called.
        """
        stage.release(message)

    def on_change(self, stage: Stage) -> None:
        """Called after messages have arrived or passed, or the world has changed."""
