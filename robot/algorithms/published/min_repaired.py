"""After Bérard, Lafourcade, Millet, Potop-Butucaru, Thierry-Mieg and Tixeuil (Distributed Computing
29(6), 2016), who refuted `min` and changed one rule. It is as in the repository 2761079/Divine.
"""

from torus_swarm import Action, View, in_every_direction

from .min import by_the_rules, patrols


@patrols
@in_every_direction
def decide(view: View) -> Action | None:
    """Three robots patrol a ring without colliding, after Bérard et al."""
    return by_the_rules(view, gaps_of_rc5=(0, 1))
