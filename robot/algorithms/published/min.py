"""After Blin, Milani, Potop-Butucaru and Tixeuil, "Exclusive Perpetual Ring Exploration without
Chirality" (DISC 2010). The rules are as in the repository 2761079/Divine.
"""

from torus_swarm import Action, Move, Starts, View, algorithm, in_every_direction

from .gaps import evenly_spaced, gaps

AHEAD, BACK = Move.RIGHT, Move.LEFT

patrols = algorithm(
    ring=10,
    multiplicity="none",
    goal="patrol-each",
    collisions=False,
    starts=Starts(robots=3, min_side=10, unless=evenly_spaced),
    rules=["RL1", "RL2", "RL3", "RC1", "RC2", "RC3", "RC4", "RC5"],
)


def by_the_rules(view: View, gaps_of_rc5: tuple[int, int]) -> Action | None:
    """Return the action of the first rule that fits the gaps, or None.

    The RL rules patrol, and the RC rules lead to where those apply. `min` and `min-repaired` differ
    only in the gaps of RC5.
    """
    match gaps(view):
        case [x, y, z]:
            table = [
                ("RL1", x == 0 and y == 2, BACK),
                ("RL2", x == 1 and z == 2, AHEAD),
                ("RL3", x == 3 and y == 0, AHEAD),
                ("RC1", y == 0 and 3 < x < z, AHEAD),
                ("RC2", x == z > 0 and y != x, AHEAD),
                ("RC3", 0 < x < z < y, AHEAD),
                ("RC4", x == 0 and y == 0, BACK),
                ("RC5", (x, y) == gaps_of_rc5, BACK),
            ]
            return next((Action(move, rule=rule) for rule, applies, move in table if applies), None)
    return None


@patrols
@in_every_direction
def decide(view: View) -> Action | None:
    """Three robots patrol a ring, after Blin et al. Under ASYNC they can collide."""
    return by_the_rules(view, gaps_of_rc5=(1, 0))
