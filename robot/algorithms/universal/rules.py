"""The rules in their order. The first that applies gives all the orders."""

from itertools import islice
from typing import NamedTuple

from torus_swarm import Configuration

from .budget import OverBudget, bounded, current
from .building import HeapMatch, match_heap
from .escapes import escape_from
from .geometry import BitGrid, Hop, Hops, RowMasks, grid_of, moved, size_of
from .halfway import NearSymmetries
from .lookahead import binding_plan
from .names import UniversalRule
from .position import SearchPosition, position_of

LONGEST_DETOUR = 12
"""The most moves after which a detour must have made progress."""
DEEPEST_DETOUR = 2
"""How deeply detours nest. One may lead through a dead end that needs a shallower one."""
HOPS_TRIED_BLINDLY = 16


class Ruling(NamedTuple):
    """The rule that applies to a configuration, and the hops that it orders."""

    rule: UniversalRule
    hops: Hops | list[Hop]
    ends: bool = False
    """Whether no rule will build from here on."""


def ruling_on(configuration: Configuration) -> Ruling | None:
    """Return what is ordered in a configuration, or None if no rule gives a step."""
    if hops := escape_from(configuration):
        return Ruling(UniversalRule.ESCAPE, hops)
    return general_ruling_on(configuration)


def general_ruling_on(configuration: Configuration) -> Ruling | None:
    """Return what the rules other than Escape order, within the budget of one decision.

    The look-ahead ignores escapes too, so that adding one changes no other order.
    """
    try:
        with bounded(grid_of(configuration), configuration.rings):
            return _ruling(configuration, DEEPEST_DETOUR)
    except OverBudget:
        return _first_step(configuration)


def _first_step(configuration: Configuration) -> Ruling | None:
    """Decide without look-ahead, once the budget is spent.

    A symmetric configuration takes its first plan. A rigid one builds, if possible with a hop that
    keeps it rigid.
    """
    if symmetric := SearchPosition(configuration.rings, configuration.width).symmetric:
        plan = next(symmetric.plans(), None)
        return plan and Ruling(plan.rule, plan.hops)
    heap_match = match_heap(configuration)
    hops = (
        list(islice(heap_match.hops_to_the_gap(), HOPS_TRIED_BLINDLY))
        if heap_match.has_a_gap
        else []
    )
    rigid = (hop for hop in hops if configuration.like(moved(configuration.rings, [hop])).is_rigid)
    return Ruling(UniversalRule.BUILD, [next(rigid, hops[0])]) if hops else None


def _ruling(configuration: Configuration, depth: int) -> Ruling | None:
    """Apply the rules, and if none gives a step, try detours that nest up to `depth` deep."""
    if ruling := _direct_ruling(configuration):
        return ruling
    detours = (_detour(configuration, inner) for inner in range(depth))
    return next(filter(None, detours), None)


def _direct_ruling(configuration: Configuration) -> Ruling | None:
    """Try Last, Fold, the rules of the look-ahead and Build, in this order."""
    grid, rings = grid_of(configuration), configuration.rings
    if (size := size_of(rings)) <= 2:
        one, other = configuration.nodes[0], configuration.nodes[-1]
        return Ruling(
            UniversalRule.LAST, [(one, near) for near in grid.inwards(one, other)[:1]], True
        )
    if budget := current.get():
        budget.spend()
    images = grid.images(rings)
    heap_match = HeapMatch(grid, images, size)
    if fold := heap_match.fold():
        return Ruling(UniversalRule.FOLD, [fold.hop], True)
    if not _is_far_from_symmetry(grid, rings, images):
        position = position_of(configuration)
        if plan := binding_plan(position):
            return Ruling(plan.rule, plan.hops, plan.ends)
        if position.symmetric:
            return None
    for hop in heap_match.hops_to_the_gap() if heap_match.has_a_gap else ():
        if _keeps_the_progress(configuration, grid, moved(rings, [hop])):
            return Ruling(UniversalRule.BUILD, [hop])
    return None


def _is_far_from_symmetry(grid: BitGrid, rings: RowMasks, images: int) -> bool:
    """Whether a configuration is neither symmetric nor halfway, and so needs no look-ahead."""
    near_symmetries = NearSymmetries(grid, rings, images)
    return not (near_symmetries.has_symmetry or any(near_symmetries.halfways()))


def _keeps_the_progress(configuration: Configuration, grid: BitGrid, result: RowMasks) -> bool:
    """Whether building goes on from the result, or else ends there for good."""
    if _is_far_from_symmetry(grid, result, grid.images(result)):
        return True
    position = position_of(configuration.like(result))
    if position.is_at_the_end:
        return True
    plan = binding_plan(position)
    return plan.ends if plan else not position.symmetric


def _detour(configuration: Configuration, depth: int) -> Ruling | None:
    """Find a hop out of a dead end, from which the other rules get further.

    The robots nearest to the gap are tried first.
    """
    grid, heap_match = grid_of(configuration), match_heap(configuration)
    if not (configuration.is_rigid and heap_match.has_a_gap):
        return None
    gap, progress = heap_match.gap(), heap_match.progress()
    for robot in sorted(configuration.nodes, key=lambda node: grid.distance(node, gap)):
        for near in grid.neighbours(robot):
            hop = robot, near
            if not configuration.occupied(*near) and _gets_past(
                progress, configuration, hop, depth
            ):
                return Ruling(UniversalRule.DETOUR, [hop])
    return None


def _gets_past(progress: list[int], configuration: Configuration, hop: Hop, depth: int) -> bool:
    """Whether following the rules after `hop` soon beats `progress`, or leads to the end.

    It gives up where several robots are ordered. If one robot has several hops, they lead to mirror
    images, so following one is enough.
    """
    for _ in range(LONGEST_DETOUR):
        configuration = configuration.like(moved(configuration.rings, [hop]))
        if not (ruling := _ruling(configuration, depth)):
            return False
        if ruling.ends:
            return True
        if ruling.rule is UniversalRule.BUILD and match_heap(configuration).progress() > progress:
            return True
        if len(dict(ruling.hops)) > 1:
            return False
        hop = min(ruling.hops)
    return False
