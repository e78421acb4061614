"""The SAT solver, behind the few calls that the search needs."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import count

from pysat.solvers import Cadical195

from torus_swarm.checker.core.problem import LimitReached
from torus_swarm.checker.core.runner import UserCodeRunner, keep_deadline
from torus_swarm.runtime.capacity import usable_memory

Literal = int
"""A variable's number, or minus that for its negation."""
Guard = tuple[Literal, ...]
"""Choices of the algorithm that all have to be made."""

_CONFLICTS_IN_A_TURN = 2000
_BYTES_A_CLAUSE = 3000
"""With the edges that stand behind it."""


class Formula:
    """A set of clauses that only grows, and the solver that holds them. Close it after use."""

    def __init__(self, runner: UserCodeRunner) -> None:
        self._solver, self._runner, self._variables = Cadical195(), runner, count(1)
        self.forbidden: set[frozenset[Literal]] = set()
        """Each clause, as the literals that must not all be true."""
        self._most_clauses = usable_memory() // _BYTES_A_CLAUSE
        # On the main thread, python-sat would take Ctrl-C for itself and leave the solver broken.
        self._thread = ThreadPoolExecutor(1)

    def close(self) -> None:
        self._thread.shutdown()
        self._solver.delete()

    def variable(self) -> Literal:
        return next(self._variables)

    def forbid(self, *literals: Literal) -> None:
        """Add the clause that these literals are not all true."""
        if (clause := frozenset(literals)) not in self.forbidden:
            self.forbidden.add(clause)
            self._solver.add_clause([-literal for literal in clause])

    def solve(self, assumptions: Sequence[Literal]) -> bool:
        """Return whether the clauses and the assumptions can all be true.

        The solver works in short turns, between which the deadline and Ctrl-C are heeded.
        """
        if len(self.forbidden) > self._most_clauses:
            raise LimitReached(
                "The memory is full. Use fewer robots or colours, or a smaller space."
            )
        while True:
            keep_deadline(self._runner)
            self._solver.conf_budget(_CONFLICTS_IN_A_TURN)
            answer = self._thread.submit(self._solver.solve_limited, assumptions).result()
            if answer is not None:
                return bool(answer)

    def model(self) -> list[Literal]:
        """Return the last solution. The value of variable n is at n - 1."""
        model: list[Literal] = self._solver.get_model()
        return model

    def core(self) -> list[Literal]:
        """Return the assumptions that the last refutation rests on."""
        return list(self._solver.get_core())
