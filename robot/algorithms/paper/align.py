"""Procedure Align (Section 3.1): arrange two to five robots evenly about u3."""

from torus_swarm import Order

from .board import BOTH_WAYS, Board, Ring
from .election import elect
from .names import PaperRule


def align(board: Board, ring: Ring) -> list[Order]:
    """Return the next orders that arrange a ring's robots evenly about u3.

    First u3 is filled for an odd number of robots, or emptied for an even number. Then they close
    in.
    """
    odd = len(ring.places) % 2 == 1
    if ring.has(0) == odd:
        return _close_in(ring)
    return _fill_u3(ring) if odd else vacate_u3(board, ring)


def vacate_u3(board: Board, ring: Ring) -> list[Order]:
    """Get the robot off u3, on a ring with two or four robots. One robot moves at a time."""
    gap, way_to_u3 = ring.flanks()[-1]
    if gap > 1:
        return [ring.order(0, -way_to_u3, PaperRule.ALIGN_VACATE)]
    outwards = [ring.hop(way, way) for way in BOTH_WAYS if not ring.has(2 * way)]
    return elect(board, outwards, PaperRule.ALIGN_MAKE_ROOM) or _step_aside(ring)


def _close_in(ring: Ring) -> list[Order]:
    """Move half of the robots up to u3 from each side.

    The two halves move away from each other, so no stale move can do harm.
    """
    others = ring.others
    half = len(others) // 2
    orders = []
    for way, distances in (-1, others), (1, [ring.width - place for place in reversed(others)]):
        misplaced = [d for goal, d in enumerate(distances[:half], start=1) if d != goal]
        if misplaced:
            orders.append(ring.inwards((misplaced[0], way), PaperRule.ALIGN_CLOSE_IN))
    return orders


def _fill_u3(ring: Ring) -> list[Order]:
    """Bring exactly one robot onto the empty u3, on a ring with three or five robots."""
    if 2 * ring.places[len(ring.places) // 2] == ring.width and (orders := _untie(ring)):
        return orders
    return [ring.inwards(ring.flanks()[0], PaperRule.ALIGN_FILL)]


def _untie(ring: Ring) -> list[Order]:
    """Break the tie on a ring whose middle robot stands opposite u3. Return [] if there is none.

    The *arms* are the robots on either side of the middle one. If they mirror each other, only the
    middle robot can break the tie. Where it has no room, the ends of its block first make some (the
    paper's case c1). If only one end has moved, the other may hold a stale order, so that order is
    repeated (case c2).
    """
    middle = ring.width // 2
    arms = {
        way: sorted((place - middle) * way for place in ring.places if (place - middle) * way > 0)
        for way in BOTH_WAYS
    }
    for way, arm in arms.items():
        block = sum(distance == rank for rank, distance in enumerate(arm, start=1))
        if arm == arms[-way]:
            if not block:
                return _step_aside(ring)
            return [
                ring.order(middle + block * way, way, PaperRule.ALIGN_SPREAD) for way in BOTH_WAYS
            ]
        if block and arms[-way] == [distance + (distance == block) for distance in arm]:
            return [ring.order(middle + block * way, way, PaperRule.ALIGN_CATCH_UP)]
    return []


def _step_aside(ring: Ring) -> list[Order]:
    """Order the robot opposite u3 to leave the axis of symmetry."""
    return [ring.order(ring.width // 2, 1, PaperRule.ALIGN_STEP_ASIDE)]
