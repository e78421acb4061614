"""The goals by name. Begin with base.py. A new goal is a subclass of `Goal`, and a line here."""

from torus_swarm.model.goals.base import Goal
from torus_swarm.model.goals.explore import Explore
from torus_swarm.model.goals.gather import Gather, GatherEventually
from torus_swarm.model.goals.patrol import Patrol, PatrolByEach
from torus_swarm.model.goals.reach import Reach
from torus_swarm.model.goals.safe import Safe

_KINDS: tuple[type[Goal], ...] = (
    Gather,
    GatherEventually,
    Explore,
    Patrol,
    PatrolByEach,
    Safe,
    Reach,
)
GOALS = {kind.name: kind for kind in _KINDS}
