"""The verdict, from what the world shows and never from a timer."""

from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Ended
from torus_swarm.model.verdict import Verdict

# From any start that was checked, the protocol needs under a twentieth of this.
_MOVES_FOR_EACH_ROBOT_AND_SIDE = 25


def judge(world: World) -> Ended | None:
    if world.failure:
        reason = f"Robot {world.failure.robot}: {world.failure.report}"
        return Ended(Verdict.ERROR, reason, t=world.now)
    if world.everyone_settled and not world.deciding:
        nodes = len(world.heights)
        if nodes == 1:
            return Ended(Verdict.GATHERED, t=world.now)
        if world.assumptions_broken:
            return _disrupted(world, f"the swarm came to rest on {nodes} nodes")
        return Ended(
            Verdict.STUCK, f"Every robot stays, and they are on {nodes} nodes.", t=world.now
        )
    if world.assumptions_broken and _has_had_its_chance(world):
        return _disrupted(world, f"the swarm was not at rest after {world.moves} moves")
    return None


def _has_had_its_chance(world: World) -> bool:
    """Outside the model even a right algorithm may never rest, so the run needs an end."""
    sides = world.torus.rows + world.torus.cols
    budget = _MOVES_FOR_EACH_ROBOT_AND_SIDE * len(world.bodies) * sides
    return world.moves + world.misreads > budget


def _disrupted(world: World, outcome: str) -> Ended:
    reason = (
        f"Faults broke the model's assumptions ({', '.join(world.assumptions_broken)}), and"
        f" {outcome}. The survivors {'met' if world.survivors_met else 'did not meet'}."
    )
    return Ended(Verdict.DISRUPTED, reason, t=world.now)
