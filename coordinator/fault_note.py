"""Naming the claimed faults in the reason for a failure.

A goal words its finding as if all robots were correct, and counts only those that must meet it. The
live verdict and the checker's counterexamples both put the faults in front of that finding.
"""

from collections import Counter
from collections.abc import Callable

from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Looked
from torus_swarm.model.verdict import FAULT_NOTE, Finding, Verdict
from torus_swarm.model.view import AnyView

_MOST_FAULTS_NAMED = 6


def fault_note(world: World) -> str:
    """Return one sentence on the claimed faults that have struck, or nothing if none has."""
    named = []
    for (kind, robot), times in Counter(world.budget.strikes).items():
        place = f" on {world.space.node_name(world.bodies[robot].node)}" * kind.is_lasting
        named.append(f"{kind.name} of robot {robot}{place}" + f" ({times} times)" * (times > 1))
    if others := named[_MOST_FAULTS_NAMED:]:
        named[_MOST_FAULTS_NAMED:] = [f"and {len(others)} more"]
    return f"{FAULT_NOTE}{', '.join(named)}." if named else ""


def with_faults_named(
    finding: Finding, world: World, would_act: Callable[[AnyView], bool]
) -> Finding:
    """Return a failure with the faults that led to it, and say which robots its reason counts.

    `would_act` tells whether the algorithm moves or changes colour on a view.
    """
    if not finding.verdict.blames_algorithm or not (note := fault_note(world)):
        return finding
    if finding.verdict is Verdict.ERROR:
        return finding._replace(reason=f"{note}\n{finding.reason}")
    sentences = [note, _who_counts(finding.verdict, world), finding.reason]
    if finding.verdict is Verdict.STUCK:
        views = {robot: world.view(Looked(robot, t=0)) for robot in sorted(world.crashed)}
        if awaited := [str(robot) for robot, view in views.items() if would_act(view)]:
            who = f"robot{'s' * (len(awaited) > 1)} {' and '.join(awaited)}"
            sentences.append(f"Only the crashed {who} would act.")
    return finding._replace(reason=" ".join(filter(None, sentences)))


def _who_counts(verdict: Verdict, world: World) -> str:
    """Collisions and invariants include crashed robots, whatever the claim says about meeting."""
    is_about_safety = verdict in (Verdict.COLLISION, Verdict.VIOLATED)
    left_out = world.byzantine if is_about_safety else world.uncounted
    if not world.faulty:
        return ""
    if left_out == world.faulty:
        return "What follows counts only the survivors."
    return "A crashed robot still counts" + (", and a Byzantine one does not." if left_out else ".")
