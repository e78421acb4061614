"""After Ooshita and Tixeuil, "Ring Exploration with Myopic Luminous Robots" (SSS 2018). The rules
are as in the repositories Bramas/simulant and drdebmath/mobility-matters.
"""

from torus_swarm import Action, Move, Starts, View, algorithm, in_every_direction

# By the colours behind, here and ahead.
RULES = {
    ("", "G", "W"): Action(Move.LEFT, rule="1"),
    ("", "W", "G"): Action(Move.RIGHT, rule="2"),
}


@algorithm(
    ring=8,
    synchrony="fsync",
    sight=1,
    multiplicity="none",
    colours="GW",
    count_colours=True,
    goal="patrol",
    starts=Starts(pictures=["GW"]),
    rules="12",
)
@in_every_direction
def decide(view: View) -> Action | None:
    """Two short-sighted robots with two colours patrol a ring, after Ooshita and Tixeuil."""
    assert view.colours is not None
    here, ahead, behind = view.colours[0]
    return RULES.get((behind, here, ahead))
