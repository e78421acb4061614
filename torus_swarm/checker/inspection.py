"""`inspect`: what can be said about one start, and what an algorithm makes of it."""

import unicodedata
from dataclasses import asdict, dataclass
from typing import Any, Unpack

from msgspec.structs import replace

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.counterexamples.refutation import origins_of
from torus_swarm.checker.gatherable import Gatherable, gatherable
from torus_swarm.checker.search.search import Search
from torus_swarm.display import Displayable
from torus_swarm.errors import AlgorithmError
from torus_swarm.files.spaces import OneSpace, space_named
from torus_swarm.files.starts import StartLike
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.arguments import checks_arguments
from torus_swarm.model.goals.safe import Safe
from torus_swarm.model.orders import Explanation
from torus_swarm.model.senses import occupancy_of
from torus_swarm.model.space import Node
from torus_swarm.model.start import Start, StartClass, class_of, why_not_rigid
from torus_swarm.runtime.workers import local_pool
from torus_swarm.usercode.algorithm import LoadedAlgorithm
from torus_swarm.usercode.proxy import AlgorithmProxy
from torus_swarm.usercode.source import AlgorithmLike, find_algorithm

_ALWAYS_IN_JSON = ("l_max", "l_target", "v_target")
_MOST_STATES = 5000


@dataclass(frozen=True)
class Decision:
    """One thing that a robot may do on its first look. If it stays, `to` is its own node."""

    robot: int
    to: Node
    colour: str | None = None
    rule: str | None = None


@dataclass(frozen=True)
class Inspection(Displayable):
    """What `inspect` has found out about one start.

    Attributes:
        start: The start, as it was read or drawn.
        algorithm: The algorithm's name.
        start_class: "rigid", "symmetric" or "impossible".
        why_not_rigid: The symmetry that exchanges two robots, or None.
        gatherable: "yes", "no" or "unknown": whether any algorithm can gather it.
        why_gatherable: The symmetry behind a "no", or the check behind a "yes".
        outside_theorem: Why the algorithm claims nothing for this start, or None.
        explanation: For an algorithm that gives orders: its class, marks and orders here.
        warning: That no rule of a table can match, or that two of them disagree.
        decisions: For any other algorithm: what each robot may do on its first look.
        error: How the algorithm fails for the first robot that has no decision.
    """

    start: Start
    algorithm: str
    start_class: StartClass
    why_not_rigid: str | None
    gatherable: Gatherable
    why_gatherable: str
    outside_theorem: str | None
    explanation: Explanation | None
    warning: str | None = None
    decisions: tuple[Decision, ...] = ()
    error: str | None = None

    @property
    def rigid(self) -> bool:
        return self.why_not_rigid is None

    def as_json(self) -> dict[str, Any]:
        """Return the fields that `inspect --json` prints."""
        start, seen = self.start, self.explanation or Explanation()
        marks = {unicodedata.normalize("NFKC", k): v for k, v in (seen.rings | seen.nodes).items()}
        return {
            "torus": start.space.sides,
            "space": str(start.space),
            "start": start.robots,
            **({"colours": start.colours} if start.colours else {}),
            "algorithm": self.algorithm,
            "rigid": self.rigid,
            "why_not_rigid": self.why_not_rigid,
            "start_class": self.start_class,
            "gatherable": self.gatherable,
            "why_gatherable": self.why_gatherable,
            "outside_theorem": self.outside_theorem,
            **({"warning": self.warning} if self.warning else {}),
            "class": seen.kind,
            "rings": "rows" if seen.rings_are_rows else "columns",
            **{name: marks.get(name) for name in _ALWAYS_IN_JSON},
            "marks": marks,
            "decisions": list(map(asdict, self.decisions)),
            **({"error": self.error} if self.error else {}),
            "orders": [
                {
                    "robots": [r for r, node in enumerate(start.robots) if node == order.node],
                    "from": order.node,
                    "to": start.space.step(order.node, order.step),
                    "rule": order.rule,
                    "lone_only": order.lone_only,
                }
                for order in seen.orders
            ],
        }


@checks_arguments
def inspect(
    start: StartLike | None = None,
    *,
    orientation: str | None = None,
    robots: int | None = None,
    seed: int | None = None,
    algorithm: AlgorithmLike = None,
    **space: Unpack[OneSpace],
) -> Inspection:
    """Describe one start: its symmetry, whether it can be gathered, and what each robot would do.

    Args:
        start: A start file, a list of nodes or a `Start`. By default, the one that `run` draws.
        orientation: What the robots agree on.
        robots: The number of robots in a drawn start.
        seed: The seed of that draw, which is 0 unless it is given.
        algorithm: A bundled name, a file, or a function. The default is the paper's protocol.
        **space: One of `torus`, `ring`, `grid`, `line` and `graph`, as for `run`.

    Returns:
        An `Inspection`, which draws itself in a notebook.

    Raises:
        InputError: The arguments cannot be used.

    Example:
        >>> inspect([(0, 0), (0, 1), (1, 3)], torus="5x6").start_class.value
        'rigid'
    """
    with AlgorithmProxy(find_algorithm(algorithm)) as proxy:
        chosen = proxy.choose_start(space_named(space), robots, start, seed or 0, orientation)
        answer, why = gatherable(chosen, proxy.declaration)
        explanation = proxy.explain(chosen)
        decisions, error = ((), None) if explanation else proxy.call(_decisions, chosen)
        return Inspection(
            start=chosen,
            algorithm=proxy.source.name,
            start_class=class_of(chosen),
            why_not_rigid=why_not_rigid(chosen),
            gatherable=answer,
            why_gatherable=why,
            outside_theorem=proxy.ask(Algorithm.refuses, chosen),
            explanation=explanation,
            decisions=decisions,
            error=error,
            warning=proxy.why_no_rule_matches(chosen.space)
            or (_disagreement(proxy, chosen) if proxy.ask(_may_disagree) else None),
        )


def _decisions(algorithm: LoadedAlgorithm, start: Start) -> tuple[tuple[Decision, ...], str | None]:
    model, occupancy = start.space.model(algorithm.declaration.senses), occupancy_of(start)
    decisions: list[Decision] = []
    for robot, node in enumerate(start.robots):
        view, bearings = model.observe(occupancy, node, start.colours[robot : robot + 1])
        try:
            actions = algorithm.actions_in_any_image(view)
        except AlgorithmError as error:
            return tuple(decisions), f"Robot {robot}: {error}"
        for action in actions:
            for step in bearings.steps_for(action.step):
                to = start.space.step(node, step)
                decisions.append(Decision(robot, to, action.colour, action.rule))
    return tuple(decisions), None


def _may_disagree(algorithm: Algorithm) -> bool:
    return bool(algorithm.table and not algorithm.table.ordered)


def _disagreement(proxy: AlgorithmProxy, start: Start) -> str | None:
    declaration = replace(proxy.declaration, goal=Safe.name, tolerates=())
    with local_pool(1) as pool:
        problem = Problem(proxy.source, declaration, start.space, declaration.synchrony)
        dynamics = Dynamics(problem, pool)
        Search(dynamics, origins_of(dynamics, [start]), keep_going=True).run(_MOST_STATES)
    return dynamics.disagreement
