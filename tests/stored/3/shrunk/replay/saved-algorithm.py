"""The paper's protocol with a shortcut that is right under SSYNC and wrong on stale views.

#.#     The protocol has the pair shift until their gap faces the third robot.
#..     With the shortcut, that robot also steps towards the gap.
"""

import torus_swarm
from torus_swarm import Move, View


def decide(view: View) -> Move:
    if view.occupied.sum() == 3 and not view.multiplicity:
        for ring in view.occupied[1], view.occupied[-1]:
            if ring[0] and ring[2]:
                return Move.RIGHT
            if ring[0] and ring[-2]:
                return Move.LEFT
    return torus_swarm.decide(view)
