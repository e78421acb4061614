"""What the verdict needs of an algorithm's code. The coordinator asks it for nothing else."""

from torus_swarm.errors import AlgorithmError
from torus_swarm.model.view import AnyView, Move
from torus_swarm.runtime.messages import AnsweredView
from torus_swarm.usercode.algorithm import LoadedAlgorithm
from torus_swarm.usercode.purity import Impure, check_deterministic

_MOST_REPEATED_CALLS = 4000


class AlgorithmWitness:
    """Answers a run's referee by calling the algorithm."""

    def __init__(self, algorithm: LoadedAlgorithm) -> None:
        self._algorithm = algorithm
        self.invariant, self.target = algorithm.goal.invariant, algorithm.goal.target

    def would_act(self, view: AnyView) -> bool:
        """Whether the algorithm may move or change colour on this view."""
        try:
            actions = self._algorithm.actions(view)
        except AlgorithmError:
            return False
        return any(action.colour or action.move is not Move.STAY for action in actions)

    def impurity(self, answered: list[AnsweredView]) -> str | None:
        """Say how the algorithm shows itself random or stateful on these views, if it does.

        It is asked again and again, and must then still answer as the robots did.
        """
        algorithm = self._algorithm
        try:
            check_deterministic(algorithm, [each.view for each in answered], _MOST_REPEATED_CALLS)
        except Impure as seen:
            return str(seen)
        for view, bearings, decision in answered:
            try:
                actions = algorithm.actions(view)
            except AlgorithmError:
                actions = ()
            decisions = [(step, a.colour) for a in actions for step in bearings.steps_for(a.step)]
            if decision and decision not in decisions:
                return (
                    f"{algorithm.source.name} gives another answer than a robot gave for the same"
                    f" view, so it is random or remembers:\n{view}"
                )
        return None
