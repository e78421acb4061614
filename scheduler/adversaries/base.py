"""The one interface behind which every adversary stands, a user's included."""

from collections.abc import Callable, Mapping
from typing import ClassVar

from torus_swarm.files.delays import Distribution, Phase
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.start import Start
from torus_swarm.scheduler.stage import Held, Stage


class Adversary:
    """Decides when each message passes. It can neither alter nor invent one."""

    max_hold: ClassVar[float] = 10.0
    """Seconds after which the scheduler releases a message itself, which keeps the run fair."""
    default_delay: ClassVar[str] = "0"
    settings: ClassVar[Mapping[str, Callable[[str], object]]] = {}
    """A parser for each `key=value` that the constructor takes."""
    synchrony: ClassVar[Synchrony] = Synchrony.ASYNC
    """The kind of schedule that it keeps to."""
    heeds_delay: ClassVar[bool] = True
    """Whether `--delay` has any effect."""
    suits_every_start: ClassVar[bool] = True
    """Otherwise campaigns leave it out, and it runs its own starts without `--force`."""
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
        """A message has arrived. It stays in `stage.held` until `stage.release` is called."""
        stage.release(message)

    def on_change(self, stage: Stage) -> None:
        """Messages have arrived or passed, or the world has changed."""
