"""What a search is about, as data that can travel to a worker."""

from typing import NamedTuple

from torus_swarm.model.algorithm import Declaration
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.space import Space
from torus_swarm.usercode.source import Source


class Problem(NamedTuple):
    """An algorithm, a space and a model of time. Together they fix the steps between states."""

    algorithm: Source
    declaration: Declaration
    space: Space
    synchrony: Synchrony
    thorough: bool = True
    """Whether robots are shown every mirror image. Fewer can find a failure, but prove nothing."""
    most_faults: int | None = None
    """A limit on all faults together, in a search for a failure with fewer than the claim allows.
    """

    @property
    def shows_every_image(self) -> bool:
        """Whether every mirror image is asked about. With short sight that is always cheap."""
        return self.thorough or self.declaration.senses.sight is not None

    @property
    def is_doubted(self) -> bool:
        """Whether the algorithm is tested for randomness and memory as it is asked."""
        return self.thorough and not self.algorithm.is_trusted

    @property
    def in_rounds(self) -> bool:
        return self.synchrony is not Synchrony.ASYNC


class LimitReached(Exception):
    """The search cannot go on. The message says why, and what to do."""
