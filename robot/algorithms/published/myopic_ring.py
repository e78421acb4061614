"""After Kamei, Lamani, Ooshita, Tixeuil and Wada, "Gathering on Rings for Myopic Asynchronous
Robots with Lights" (OPODIS 2019), Algorithm 1 with sight 1. The rules are as in the repository
Bramas/simulant. The colours are white, red and blue.
"""

from torus_swarm import Action, Move, Start, Starts, View, algorithm, in_every_direction


def _is_no_odd_block(start: Start) -> str | None:
    nodes = len(set(start.robots))
    if nodes % 2 and 3 <= nodes <= start.torus.size - 2:
        return None
    return "Put the robots on 3, 5, 7, ... consecutive nodes, and leave two or more nodes empty."


@algorithm(
    ring=7,
    sight=1,
    multiplicity="none",
    colours="WRB",
    goal="gather-eventually",
    starts=Starts(
        robots=range(3, 10_001), towers=True, connected=1, min_side=5, unless=_is_no_odd_block
    ),
    rules=["mark-border", "red-in", "blue-in", "follow-red", "follow-blue", "last-step"],
)
@in_every_direction
def decide(view: View) -> Action | None:
    """Short-sighted robots with three colours gather on a ring, after Kamei et al."""
    assert view.colours is not None
    here, ahead, behind = view.colours[0]
    if behind or not ahead:
        return None
    table = [
        (here == "W", Action(Move.STAY, "R", "mark-border")),
        (here == "R" and "W" in ahead, Action(Move.RIGHT, "B", "red-in")),
        (here == "B" and "W" in ahead, Action(Move.RIGHT, "R", "blue-in")),
        ("R" in here and view.colour == "W", Action(Move.STAY, "R", "follow-red")),
        ("B" in here and view.colour == "W", Action(Move.STAY, "B", "follow-blue")),
        (here == "R" and ahead == "B", Action(Move.RIGHT, "B", "last-step")),
    ]
    return next((action for applies, action in table if applies), None)
