from torus_swarm import Move, View


def decide(view: View) -> Move:
    return Move.RIGHT
