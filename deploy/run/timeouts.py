"""The reason for a timeout, which names the fault or the host that held the swarm up."""

from pathlib import Path

from torus_swarm.coordinator.verdict import ample_moves
from torus_swarm.coordinator.world import World
from torus_swarm.deploy.hosts.roster import LOCAL
from torus_swarm.deploy.run.history import RunHistory
from torus_swarm.deploy.run.timing import Timing
from torus_swarm.faults.base import Fate, Fault, Occasion
from torus_swarm.faults.interruption import Interruption

_UNREADABLE = "malformed", "oversized", "wrong-version", "wrong-name"
_SHARE_OF_A_CAUSE = 0.5
"""What holds a robot up for more than this share of the run is named as a cause."""


def timeout_reason(
    limit: float, now: float, world: World, timing: Timing, history: RunHistory, folder: Path
) -> str:
    """Explain a timeout at `now`, a time of the trace."""
    opening = f"No verdict within {limit:g} s."
    for robot, body in enumerate(world.bodies):
        if body.illegal_answers:
            return f"{opening} Robot {robot} gave {body.illegal_answers[-1]}, and no other answer."
    elapsed = world.clock.elapsed(now) or limit  # A fault may have kept even the first look away.
    if causes := _lost_hosts(timing) or _delaying_causes(
        now, elapsed, world, timing, history, folder
    ):
        return " ".join([opening, *causes, "Raise --timeout, or remove the cause."])
    reason = f"{opening} Raise --timeout, or look for a cycle with `verify`."
    if unread := [name for name in _UNREADABLE if world.refused[name]]:
        return f"{opening} Robots sent requests that were refused as {', '.join(unread)}."
    for robot in sorted(world.deciding):
        look = world.bodies[robot].look
        if look and now - max(look.t, world.clock.resumed_at or 0) > limit / 2:
            return (
                f"{reason} Robot {robot} has long left its look unanswered: its move is being held,"
                " or the algorithm does not return."
            )
    return reason


def _lost_hosts(timing: Timing) -> list[str]:
    return [
        f"Host {host} is out of contact, and holds the swarm up."
        for host, figures in timing.by_host().items()
        if figures.state == "lost" and figures.robots
    ]


def _delaying_causes(
    now: float, elapsed: float, world: World, timing: Timing, history: RunHistory, folder: Path
) -> list[str]:
    """Name the faults that kept their victims waiting, or else the hosts whose network did."""
    alive = [robot for robot in range(len(world.bodies)) if robot not in world.crashed]
    silence = {robot: elapsed - timing.last_heard.get(robot, 0) for robot in alive}
    # A swarm that has made ample moves has not run out of time because its messages were slow.
    network = timing.network_seconds if world.moves <= ample_moves(world) else {}
    causes = []
    for entry in history.entries.values():
        fault = entry.fault(len(world.bodies), folder)
        if not (entry.id in world.table.struck and _costs_time(fault)):
            continue
        recorded = world.table.entries.get(entry.id)
        interrupted = recorded.interrupted_until.values() if recorded else ()
        is_blocking = any(until > world.clock.without_pauses(now) for until in interrupted)
        # A silent robot may only be idle, so silence counts against a fault that is in force.
        seconds_lost = [
            network.get(robot, 0) + (silence[robot] if recorded else 0)
            for robot in alive
            if fault.may_hit(robot, world.bodies[robot].host)
        ]
        was_long = entry.seconds_interrupted > _SHARE_OF_A_CAUSE * elapsed
        if was_long or is_blocking or max(seconds_lost, default=0) > _SHARE_OF_A_CAUSE * elapsed:
            causes.append(f"The fault {entry.spec} holds the swarm up.")
    slow_hosts = {
        world.bodies[robot].host
        for robot in alive
        if network.get(robot, 0) > _SHARE_OF_A_CAUSE * elapsed
    }
    return causes or [
        f"The robots on host {host} spent most of the run waiting for the network or a core."
        for host in sorted(slow_hosts - {LOCAL})
    ]


def _costs_time(fault: Fault) -> bool:
    """Whether a fault is of a kind that can keep slowing a swarm down."""
    if fault.kills or fault.fate is Fate.REPLACED:
        return not (fault.strikes_once or fault.breaks_model)
    is_of_messages = fault.occasion in (Occasion.MESSAGE, Occasion.CONTINUOUS)
    return isinstance(fault, Interruption) or (is_of_messages and not fault.strikes_once)
