"""After Ooshita and Tixeuil, "Ring Exploration with Myopic Luminous Robots" (SSS 2018). The rules
are as in the repositories Bramas/simulant and drdebmath/mobility-matters.
"""

from torus_swarm import Action, Move, Starts, View, algorithm, in_every_direction

from . import ring_patrol

# By the colours behind, here and ahead. Two robots patrol until they meet the third.
RULES = ring_patrol.RULES | {
    ("", "W", "W"): Action(colour="G", rule="3"),
    ("G", "W", "W"): Action(Move.LEFT, rule="4"),
    ("G", "W", "G"): Action(Move.RIGHT, rule="5"),
}


@algorithm(
    ring=8,
    synchrony="fsync",
    sight=1,
    multiplicity="none",
    colours="GW",
    count_colours=True,
    goal="explore",
    starts=Starts(pictures=["WWW", "GWW", "GWG"]),
    rules="12345",
)
@in_every_direction
def decide(view: View) -> Action | None:
    """Three short-sighted robots with two colours explore a ring, after Ooshita and Tixeuil."""
    assert view.colours is not None
    here, ahead, behind = view.colours[0]
    return RULES.get((behind, here, ahead))
