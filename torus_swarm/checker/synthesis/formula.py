"""The SAT solver, behind the few calls that the search needs."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import count

from pysat.solvers import Cadical195

from torus_swarm.checker.core.problem import LimitReached
from torus_swarm.checker.core.runner import Runner, keep_deadline
from torus_swarm.runtime.capacity import usable_memory

Literal = int
Guard = tuple[Literal, ...]
"""Choices of the algorithm that all have to be made."""

_CONFLICTS_IN_A_TURN = 2000
_BYTES_A_CLAUSE = 3000
"""With the edges that stand behind it."""


class Formula:
    def __init__(self, runner: Runner) -> None:
        self._solver, self._runner, self._variables = Cadical195(), runner, count(1)
        self._clauses: set[frozenset[Literal]] = set()
        self._most_clauses = usable_memory() // _BYTES_A_CLAUSE
        # On the main thread, python-sat would take Ctrl-C for itself and leave the solver broken.
        self._thread = ThreadPoolExecutor(1)

    def close(self) -> None:
        self._thread.shutdown()
        self._solver.delete()

    def variable(self, prefer: bool = False) -> Literal:
        variable = next(self._variables)
        self._solver.set_phases([variable if prefer else -variable])
        return variable

    def forbid(self, *literals: Literal) -> None:
        """They must not all be true."""
        if (clause := frozenset(literals)) not in self._clauses:
            self._clauses.add(clause)
            self._solver.add_clause([-literal for literal in clause])

    def solve(self, assumptions: Sequence[Literal]) -> bool:
        """In short turns, between which the deadline and Ctrl-C are heeded."""
        if len(self._clauses) > self._most_clauses:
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
        """The value of variable n is at n - 1."""
        return list(self._solver.get_model())

    def core(self) -> list[Literal]:
        """The assumptions that the last refutation rests on."""
        return list(self._solver.get_core())
