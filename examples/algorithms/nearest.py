"""A first attempt at gathering: step towards the nearest other robot."""

import numpy as np

from torus_swarm import Move, View


def decide(view: View) -> Move:
    shape = np.array(view.occupied.shape)
    # The short way round to each other occupied node. The first node is the robot's own.
    others = (np.argwhere(view.occupied)[1:] + shape // 2) % shape - shape // 2
    if not len(others):
        return Move.STAY
    drow, dcol = min(others, key=lambda way: abs(way).sum())
    return Move((np.sign(drow), 0) if drow else (0, np.sign(dcol)))
