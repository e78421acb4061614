"""After Bramas, Kamei, Lamani and Tixeuil, "Stand-Up Indulgent Gathering on Rings" (SIROCCO
2024), section 3. The rule is as in the repository Bramas/simulant.
"""

from torus_swarm import Action, Move, Start, Starts, Torus, View, algorithm, in_every_direction

from .gaps import gaps


def _odd_ring(ring: Torus, robots: int) -> str | None:
    if ring.size % 2:
        return f"The algorithm is for even rings. Use --ring {ring.size + 1}."
    return None


def _odd_or_opposite(start: Start) -> str | None:
    distance = start.torus.distance(*start.robots)
    if distance % 2 or 2 * distance == start.torus.size:
        return "The robots must be at an even distance, and not opposite. Move one."
    return None


@algorithm(
    ring=10,
    synchrony="fsync",
    multiplicity="none",
    tolerates="crash:meet=all",
    starts=Starts(robots=2, min_side=6, unless=_odd_or_opposite, unless_size=_odd_ring),
    rules=["shorter-way"],
)
@in_every_direction
def decide(view: View) -> Action | None:
    """Two robots meet on a ring though one may crash, after Bramas et al."""
    match gaps(view):
        case [ahead, behind] if ahead < behind:
            return Action(Move.RIGHT, rule="shorter-way")
    return None
