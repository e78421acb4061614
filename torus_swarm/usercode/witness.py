"""What the verdict needs of an algorithm's code. The coordinator asks it for nothing else."""

from collections.abc import Iterable

from torus_swarm.errors import AlgorithmError, AlgorithmFailed
from torus_swarm.model.goals.base import Invariant
from torus_swarm.model.start import Start
from torus_swarm.model.view import View
from torus_swarm.usercode.algorithm import LoadedAlgorithm
from torus_swarm.usercode.purity import impurity


class AlgorithmWitness:
    def __init__(self, algorithm: LoadedAlgorithm) -> None:
        self._algorithm = algorithm
        self.invariant: Invariant | None = self._holds if algorithm.goal.invariant else None

    def impurity(self, views: Iterable[View]) -> str | None:
        return impurity(self._algorithm, views)

    def _holds(self, placement: Start) -> object:
        assert self._algorithm.goal.invariant
        try:
            return self._algorithm.goal.invariant(placement)
        except AlgorithmError as error:
            raise AlgorithmFailed(str(error)) from None
