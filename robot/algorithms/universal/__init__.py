"""Gathering on any torus with sides of 5 or more, from rigid and from symmetric starts.

docs/results/universal.md explains the rules. The package uses public names only.
"""

from torus_swarm import Configuration, Order, Starts, from_orders

from .geometry import grid_of
from .names import UniversalRule
from .rules import ruling_on

STARTS = Starts(classes="all", min_side=5, robots=range(3, 10_001))


@from_orders(torus="5x6", starts=STARTS, rules=UniversalRule)
def decide(configuration: Configuration) -> list[Order]:
    """Gathers from rigid and from symmetric starts, also on square tori."""
    if not (ruling := ruling_on(configuration)):
        return []
    rule, step_of = ruling.rule, grid_of(configuration).step_of
    return [Order(hop[0], step_of(hop), rule, rule is UniversalRule.LAST) for hop in ruling.hops]
