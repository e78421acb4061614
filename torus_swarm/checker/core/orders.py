"""What robots may decide under an algorithm that gives orders for a whole configuration."""

from typing import NamedTuple

import numpy as np

from torus_swarm.checker.core.answers import Rules
from torus_swarm.checker.core.problem import Problem
from torus_swarm.errors import AlgorithmError
from torus_swarm.model.arrays import Ints, Numbering, as_bytes
from torus_swarm.model.configuration import Configuration
from torus_swarm.model.lattice.numbered import NumberedLattice
from torus_swarm.model.looks import PlacementBatch
from torus_swarm.model.numbered import numbered_space
from torus_swarm.model.orders import Order
from torus_swarm.model.senses import Multiplicity
from torus_swarm.model.tags import ONLY_STAY, NumberedAction
from torus_swarm.usercode.algorithm import LoadedAlgorithm
from torus_swarm.usercode.purity import Impure, different_answers, is_asked_twice

_BYTES_REMEMBERED = 1 << 25
_BYTES_AN_ENTRY = 128


class Decisions(NamedTuple):
    """What the robots of some placements may decide."""

    offers: Ints
    """For each placement and robot, the number of its offer in the policy's `offers`."""
    rules: list[Rules]
    errors: dict[int, str]
    disagreements: list[str]


class OrderPolicy:
    """Caches the algorithm's orders for each configuration, in a worker process.

    It asks about some configurations twice, and raises Impure if the orders differ.
    """

    def __init__(self, problem: Problem, algorithm: LoadedAlgorithm) -> None:
        self._algorithm, self._is_doubted = algorithm, problem.is_doubted
        self._senses, self._numbered = problem.declaration.senses, numbered_space(problem.space)
        self.offers = Numbering([ONLY_STAY])
        self._orders: dict[bytes, tuple[Order, ...] | str] = {}
        self._questions = 0

    def decisions(self, placements: PlacementBatch) -> Decisions:
        """One evaluation serves all robots, however they are heaped on the occupied nodes."""
        numbered, nodes = self._numbered, placements.nodes
        assert isinstance(numbered, NumberedLattice)
        occupied = numbered.occupancy(nodes)
        keys = as_bytes(np.packbits(occupied, axis=1))
        if len(self._orders) * (numbered.size // 8 + _BYTES_AN_ENTRY) > _BYTES_REMEMBERED:
            self._orders.clear()
        unknown = {key: row for row, key in enumerate(keys) if key not in self._orders}
        rulebook = self._algorithm.declared.rulebook
        assert rulebook
        configurations = numbered.configurations(
            occupied[list(unknown.values())], rulebook.keep_rows
        )
        self._orders.update(zip(unknown, map(self._ask_for_orders, configurations), strict=True))
        given, errors = [self._orders[key] for key in keys], {}
        sees_towers = self._senses.multiplicity is not Multiplicity.NONE
        obeyed: list[tuple[Order, ...]] = []
        for row, orders in enumerate(given):
            if isinstance(orders, str):
                errors[row], orders = orders, ()
            for order in orders if sees_towers else ():
                if order.lone_only and (nodes[row] == numbered.number_of(order.node)).sum() > 1:
                    orders = tuple(other for other in orders if other != order)
            obeyed.append(orders)
        cases = Numbering[tuple[Order, ...]]()
        case_of = cases.number_all(obeyed)
        offers = np.zeros((len(cases), numbered.size + 1), dtype=np.intp)
        for case, orders in enumerate(cases.items):
            for node in {order.node for order in orders}:
                ways = (
                    numbered.upright_steps.index(each.step) for each in orders if each.node == node
                )
                offers[case, numbered.number_of(node)] = self.offers.number(
                    frozenset(map(NumberedAction, ways))
                )
        rules = [frozenset(order.rule for order in orders) for orders in cases.items]
        return Decisions(
            offers[case_of[:, None], nodes], [rules[case] for case in case_of.tolist()], errors, []
        )

    def _ask_for_orders(self, configuration: Configuration) -> tuple[Order, ...] | str:
        """Return the orders, or how the algorithm failed."""
        try:
            orders = self._algorithm.orders_in(configuration)
            if self._is_asked_twice() and (
                sorted(again := self._algorithm.orders_in(configuration)) != sorted(orders)
            ):
                raise Impure(different_answers(self._algorithm, orders, again, configuration))
        except AlgorithmError as error:
            return str(error)
        return tuple(orders)

    def _is_asked_twice(self) -> bool:
        self._questions += 1
        return self._is_doubted and is_asked_twice(self._questions)
