"""With a compass, robots on a grid need not see each other: all walk to the top left corner."""

import torus_swarm
from torus_swarm import Move, Starts, View


@torus_swarm.algorithm(
    grid="4x6", orientation="compass", sight=1, goal="gather-eventually", starts=Starts()
)
def decide(view: View) -> Move:
    if not view.walls[0, -1]:
        return Move.LEFT
    return Move.STAY if view.walls[-1, 0] else Move.UP
