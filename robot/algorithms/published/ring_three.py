"""After Millet, Potop-Butucaru, Sznajder and Tixeuil, "On the Synthesis of Mobile Robots
Algorithms: the Case of Ring Gathering" (SSS 2014). The rules are as in the repository
Bramas/simulant.
"""

from torus_swarm import Action, Move, Starts, View, algorithm, in_every_direction

from .gaps import evenly_spaced, gaps


@algorithm(
    ring=10,
    goal="gather-eventually",
    starts=Starts(robots=3, towers=True, min_side=4, unless=evenly_spaced),
    rules=["join-the-tower", "close-in"],
)
@in_every_direction
def decide(view: View) -> Action | None:
    """Three robots gather on a ring, after Millet et al."""
    if view.multiplicity:
        return None
    match gaps(view):
        # Where both ways are as long, both match. Without that, an even ring is stuck.
        case [ahead, behind] if ahead <= behind:
            return Action(Move.RIGHT, rule="join-the-tower")
        case [x, y, z] if x == y < z or y < x == z or x < y < z or y < x < z:
            return Action(Move.RIGHT, rule="close-in")
    return None
