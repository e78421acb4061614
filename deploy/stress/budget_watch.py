"""What becomes of a run that is still under way when a campaign's budget is over.

Such a run is usually just a late one, and is left out. But so would be every run that hangs, and
the campaign would pass. So the run is looked at first, and counts as a timeout if it shows a hang.
"""

from torus_swarm.coordinator.verdict import ample_moves
from torus_swarm.coordinator.world import World
from torus_swarm.deploy.run.plan import RunPlan
from torus_swarm.errors import SwarmError
from torus_swarm.faults.latency import Latency
from torus_swarm.files.delays import parse_delays
from torus_swarm.files.events import Ended, Header
from torus_swarm.files.measurements import anchored
from torus_swarm.model.goals import GOALS
from torus_swarm.model.verdict import Verdict
from torus_swarm.runtime import clock
from torus_swarm.scheduler.active_faults import fault_in_force

_SECONDS_OF_A_HANG = 10


class BudgetWatch:
    """A `Watcher` that ends its run after so many seconds."""

    def __init__(self, plan: RunPlan, seconds: float) -> None:
        self._plan, self._ends_at = plan, clock.now() + seconds
        self._progress: tuple[int, int, float] = 0, 0, 0
        self._progress_at = clock.now()
        self.has_cut_short = False
        """Whether it has ended a run that showed no hang."""

    def __call__(self, header: Header, world: World) -> Ended | None:
        self._note_progress(world)
        if clock.now() < self._ends_at or world.end:
            return None
        if reason := self._sign_of_a_hang(header, world):
            return Ended(Verdict.TIMEOUT, f"The campaign's budget was over, and {reason}", t=0)
        self.has_cut_short = True
        raise SwarmError("The campaign's budget was over.")

    def _note_progress(self, world: World) -> None:
        """Note the time if the swarm has made progress.

        While one look stays unanswered, the looks of idle robots do not count as progress.
        """
        bodies = world.bodies
        open_looks = [look.t for robot in world.deciding if (look := bodies[robot].look)]
        looks = min(open_looks) if open_looks else -world.looks
        if (progress := (world.joined, world.version, looks)) != self._progress:
            self._progress, self._progress_at = progress, clock.now()

    def _sign_of_a_hang(self, header: Header, world: World) -> str | None:
        """Return why the run seems to hang, or None if it is merely late."""
        if GOALS[header.goal].needs_rest and world.moves > ample_moves(world):
            return f"the swarm had not come to rest after {world.moves:,} moves."
        silent = clock.now() - self._progress_at
        if silent > _SECONDS_OF_A_HANG + self._longest_delay(world):
            return f"the swarm had been silent for {silent:.0f} s, which its delays do not explain."
        return None

    def _longest_delay(self, world: World) -> float:
        """The most by which the delays and any latency can put off a robot's next answer."""
        folder, robots = self._plan.folder, len(world.bodies)
        delays = parse_delays(anchored(world.table.delay or "0", folder))
        faults = (
            fault_in_force(entry.spec, entry.added, robots, folder)
            for entry in world.table.entries.values()
        )
        latency = sum(2 * fault.delay.longest for fault in faults if isinstance(fault, Latency))
        to_answer = sum(delays[phase].longest for phase in ("snapshot", "light", "move"))
        return latency + max(to_answer, delays["look"].longest)
