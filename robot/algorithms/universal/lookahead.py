"""The look-ahead, which accepts a step only if the robots can go on whichever of them move first.

A plan orders an orbit of robots, and the adversary may let any subset of them move. Each subset is
an *outcome*. A plan *holds* if every outcome is safe:

- If some robots are still late, the outcome orders only hops that they may have decided already.
- If all have moved, the step has made progress. A symmetric outcome has a plan that holds in turn,
  and that keeps any tower on its centre. This recursion stops at the *horizon*.

A symmetric position in which no plan holds may take a *sidestep*: any step to a position that needs
fewer sidesteps. `binding_plan` is the entry point. In the helpers, `step` is the plan under test,
and `before` is the position that would order it.
"""

from .geometry import Node
from .names import UniversalRule
from .plans import ENDING, OrbitPlan
from .position import EarlierPosition, SearchPosition, StepOutcome

HORIZON = 5
"""How many steps ahead a plan must hold."""
NEAR = 80
"""The sum of squared distances, for each symmetry, up to which a plan must hold to the end."""
FEW = 3
"""The most orbits of robots, or of holes, with which a position may take two sidesteps, not one."""
MOST_MOVERS = 4
MOST_SIDESTEPS = 8
MOST_NODES_TO_SIDESTEP = 64
"""Beyond these three limits, steps hardly ever hold, and would take seconds to rule out."""


def binding_plan(position: SearchPosition, sidesteps: int = 2) -> OrbitPlan | None:
    """Return the plan that robots follow in a position, or None if the look-ahead accepts none.

    It uses as few sidesteps as it can, and at most `sidesteps`.
    """
    if sidesteps not in position.binding:
        may_sidestep = position.size <= MOST_NODES_TO_SIDESTEP
        if not sidesteps:
            plan = _sound_plan(position) if position.symmetric else _catch_up(position)
        elif not (plan := binding_plan(position, sidesteps - 1)) and may_sidestep:
            plan = (_sidestep if position.symmetric else _catch_up_aside)(position, sidesteps)
        position.binding[sidesteps] = plan
    return position.binding[sidesteps]


def _sound_plan(position: SearchPosition, horizon: int = HORIZON) -> OrbitPlan | None:
    """Return the first plan of a symmetric position that holds for `horizon` steps."""
    worst = position.ranks[0]
    if worst < ENDING and worst.distance <= NEAR * position.symmetries:
        # Near the end, search without a horizon. The rank falls, so the search still ends.
        horizon = HORIZON
    if horizon not in position.sound_plans:
        sound = (plan for plan in position.plans() if _holds(position, plan, horizon))
        position.sound_plans[horizon] = next(sound, None)
    return position.sound_plans[horizon]


def _holds(before: SearchPosition, step: OrbitPlan, horizon: int) -> bool:
    """Whether a step moves few enough robots, and all its outcomes are safe up to the horizon."""
    outcomes = before.outcomes_of(step) if horizon else ()
    return step.movers <= MOST_MOVERS and all(
        _goes_on(before, step, outcome, horizon) for outcome in outcomes
    )


def _goes_on(before: SearchPosition, step: OrbitPlan, outcome: StepOutcome, horizon: int) -> bool:
    """Whether an outcome is safe: it keeps the tower, the pending hops and the progress."""
    position, pending, tower = outcome
    if position.is_at_the_end:
        return _can_finish(outcome)
    if pending:
        return _waits(before, step, outcome, horizon)
    if not position.symmetric:
        return not step.ends and not (position.catch_up and position.catch_up.rank >= step.rank)
    is_ahead = _is_ahead(position, before, step)
    if step.ends and not is_ahead:
        return False
    plan = _sound_plan(position, horizon - 1)
    if not (is_ahead or (plan and plan.rank < step.rank)):
        return False
    if not plan and position.size <= before.size - 2:
        # A sidestep may raise the rank, so it has to be paid for with two nodes fewer.
        plan = binding_plan(position, 1)
    return _continues(plan, step, tower)


def _waits(before: SearchPosition, step: OrbitPlan, outcome: StepOutcome, horizon: int) -> bool:
    """Whether a halfway position orders the late robots only.

    What they then bring about is another outcome of the same step. The horizon stays, so that
    this is the very answer that robots get there.
    """

    def is_on_the_way(other: SearchPosition) -> bool:
        if step.ends:
            return _is_ahead(other, before, step)
        return other.symmetries < before.symmetries

    position = outcome.position
    if position.symmetric:
        return is_on_the_way(position) and _is_pending(_sound_plan(position, horizon), outcome)
    origins = [origin for origin, _ in position.origins]
    return _is_pending(position.catch_up, outcome) and (
        any(each.is_given_by(step) for each in origins if each.position.is_same(before))
        or any(
            each.is_given_by(_sound_plan(each.position, horizon))
            for each in origins
            if not each.position.is_same(before) and is_on_the_way(each.position)
        )
    )


def _can_finish(outcome: StepOutcome) -> bool:
    """Whether Last or Fold can take over: no guard is a tower, and no pending hop is ignored."""
    fold = outcome.position.fold
    return not fold or (
        outcome.tower not in fold.guards and (not outcome.pending or fold.hop in outcome.pending)
    )


def _is_pending(plan: OrbitPlan | None, outcome: StepOutcome) -> bool:
    """Whether there is a plan, and it orders only what late robots may have decided already."""
    return plan is not None and plan.hops <= outcome.pending


def _continues(plan: OrbitPlan | None, step: OrbitPlan, tower: Node | None) -> bool:
    """Whether `plan` may follow `step`: it ends if the step does, and any tower is its centre."""
    return plan is not None and (plan.ends or not step.ends) and tower in (None, plan.centre)


def _is_ahead(position: SearchPosition, before: SearchPosition, step: OrbitPlan) -> bool:
    """Whether a symmetric position ranks lower, and so nearer to the end, than the step to it."""
    return position.ranks < (step.rank, before.ranks[1])


def _catch_up(position: SearchPosition) -> OrbitPlan | None:
    """Return a rigid position's catch-up, if an earlier position really orders the step."""
    is_given = any(each.is_given_by(_sound_plan(each.position)) for each, _ in position.origins)
    return position.catch_up if is_given else None


def _sidestep(position: SearchPosition, sidesteps: int) -> OrbitPlan | None:
    """Find a step from a symmetric position with no plan to one that needs fewer sidesteps."""
    assert position.symmetric
    holes = position.grid.height * position.grid.width - position.size
    if sidesteps > 1 and min(position.size, holes) > FEW * position.symmetries:
        return None
    steps = [step for step in position.symmetric.sidesteps() if step.movers <= MOST_MOVERS]
    orbits = list(dict.fromkeys(step.hops for step in steps))[:MOST_SIDESTEPS]
    for step in (step for step in steps if step.hops in orbits):
        if all(_takes_over(position, step, each, sidesteps) for each in position.outcomes_of(step)):
            return step
    return None


def _takes_over(
    before: SearchPosition, step: OrbitPlan, outcome: StepOutcome, sidesteps: int
) -> bool:
    """Whether an outcome of a sidestep is safe, with one sidestep fewer to spend."""
    position, pending, tower = outcome
    if position.is_at_the_end:
        return _can_finish(outcome)
    plan = binding_plan(position, sidesteps - 1)
    if position.symmetric:
        return _is_pending(plan, outcome) if pending else _continues(plan, step, tower)
    if not pending:
        return not tower and (not step.ends or bool(plan and plan.ends))
    if plan:
        return _is_pending(plan, outcome)
    stuck = _stuck_before(position, sidesteps)
    is_known = any(each.position.is_same(before) and each.is_given_by(step) for each in stuck)
    return is_known and stuck[0].late <= pending


def _catch_up_aside(position: SearchPosition, sidesteps: int) -> OrbitPlan | None:
    """Return the catch-up of a rigid position that is halfway through a sidestep."""
    stuck = _stuck_before(position, sidesteps)
    for each in stuck:
        if (plan := binding_plan(each.position, sidesteps)) and each.is_given_by(plan):
            return OrbitPlan(UniversalRule.CATCH_UP, stuck[0].late, plan.rank)
    return None


def _stuck_before(position: SearchPosition, sidesteps: int) -> list[EarlierPosition]:
    """Return the earlier positions that have no plan with fewer sidesteps than these.

    A catch-up orders the late robots of the first one only.
    """
    return [
        each
        for each in position.earlier
        if each.position.symmetric
        and each.position.symmetric.fixed
        and not binding_plan(each.position, sidesteps - 1)
    ]
