"""What the built-in protocol has to say about a trace: classes, marks and rules."""

from collections.abc import Collection

from torus_swarm.files.events import Header
from torus_swarm.model.forms import rings_of
from torus_swarm.model.orders import Explanation
from torus_swarm.model.torus import Node, Step, Torus
from torus_swarm.robot.algorithms import decide
from torus_swarm.robot.source import BUILT_IN


def is_explained(header: Header) -> bool:
    """On a square torus each robot may take other rings for the long ones, so no mark holds."""
    rows, cols = header.torus
    return header.algorithm == str(BUILT_IN) and rows != cols


def explanation_of(torus: Torus, occupied: Collection[Node]) -> Explanation | None:
    """A lone robot that misreads its own node sees nothing to explain."""
    assert decide.rulebook
    return decide.rulebook.explain(rings_of(occupied, torus.rows), torus.cols) if occupied else None


def rule_behind(seen: Explanation | None, node: Node, step: Step) -> str | None:
    """The rule that orders this step from this node, if one does."""
    orders = seen.orders if seen else ()
    return next((order.rule for order in orders if (order.node, order.step) == (node, step)), None)
