"""Robots that see one hop gather on a beacon, which most of them cannot see.

A wave of three colours spreads from the beacon, so each robot learns which neighbour leads back.
Then the swarm drains along those links, from its far ends.
docs/reference/bundled.md says what is verified.
"""

from torus_swarm import Action, Move, Start, Starts, View, algorithm

NEXT = {"K": "R", "R": "G", "G": "B", "B": "R"}
"""The beacon is K. W is the colour of a robot that the wave has not reached."""
HOPS = Move.UP, Move.DOWN, Move.LEFT, Move.RIGHT


def lacks_its_beacon(start: Start) -> str | None:
    return None if start.colours.count("K") == 1 else "Give exactly one robot the colour K."


def earliest(colours: str) -> str:
    """Of one or two colours of the wave, the one nearest to the beacon."""
    if "K" in colours:
        return "K"
    return next((c for c in colours if not any(NEXT.get(other) == c for other in colours)), "R")


@algorithm(
    torus="5x6",
    sight=1,
    multiplicity="none",
    colours="WKRGB",
    starts=Starts(
        robots=range(2, 7), colours="WK", connected=1, min_side=5, unless=lacks_its_beacon
    ),
    rules=["join-the-wave", "blend-in", "drain"],
)
def decide(view: View) -> Action | list[Action]:
    """Short-sighted robots with five colours gather on a beacon."""
    here = view.colours[0, 0]
    around = {hop: earliest(view.colours[hop.value]) for hop in HOPS if view.occupied[hop.value]}
    if "K" in here:
        return Action()
    if view.colour == "W":
        reached = "".join(colour for colour in around.values() if colour != "W")
        return Action(colour=NEXT[earliest(reached)], rule="join-the-wave") if reached else Action()
    if view.colour != earliest(here):
        return Action(colour=earliest(here), rule="blend-in")
    is_awaited = any(colour in ("W", NEXT[view.colour]) for colour in around.values())
    if is_awaited or len(here) > 1:
        return Action()
    back = [hop for hop, colour in around.items() if NEXT[colour] == view.colour]
    return [Action(hop, rule="drain") for hop in back] or Action()
