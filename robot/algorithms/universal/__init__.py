"""Gathering on any torus with sides of 5 or more, from rigid and from symmetric starts.

Theory of operation
    In a rigid configuration, one robot at a time walks to its place in the *heap*. That is a fixed
    shape with no symmetry, so all robots agree on where it lies. When all are in it, the heap
    *folds* onto its centre, node by node.

    In a symmetric configuration, robots that a symmetry exchanges cannot be told apart. They form
    an *orbit*, and all get the same order. They close in on a *centre*, a node that every symmetry
    fixes. If there is none, a robot on an axis steps off it, to break the symmetry.

    The adversary may let only some robots of an orbit move. Those are *early*, the others are
    *late*, and the configuration is *halfway*. Robots have no memory, so they recognise this by
    putting the early robots back, and then order the late ones to *catch up*. A *look-ahead*
    accepts a step only if all its halfway configurations are handled like that.

Where to begin
    rules.py      The rules in their order. names.py lists them.

The others
    Rigid         heap.py (the shape) and building.py (finding, extending and folding it).
    Symmetric     symmetric.py (the possible steps) and plans.py (their type and their rank).
    Look-ahead    lookahead.py, over the graph of position.py. halfway.py finds halfway steps, and
                  budget.py bounds the work.
    Support       geometry.py (bit masks for nodes and symmetries) and escapes.py (a table of
                  orders for single configurations).

docs/results/universal.md explains the rules, and what has been checked.
The package uses public names only.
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
