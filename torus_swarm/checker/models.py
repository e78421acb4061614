"""The steps that the adversary may take from a state, under ASYNC, SSYNC and FSYNC."""

from collections.abc import Iterator
from enum import StrEnum
from itertools import combinations_with_replacement, product

from torus_swarm.checker.choices import Choices
from torus_swarm.checker.states import MOVES, STAY, STEPS_IN, Group, State
from torus_swarm.files.events import Verdict
from torus_swarm.model.torus import Node, Step

Activation = list[tuple[Group, Step]]
"""The moves of one step: for each, the group that its robot belongs to."""


class Model(StrEnum):
    ASYNC = "async"
    SSYNC = "ssync"
    FSYNC = "fsync"


def able_to_move(state: State, choices: Choices) -> dict[Group, int]:
    """How many robots could make which moves, after a look now or an earlier one."""
    groups: dict[Group, int] = {}
    unclaimed = {node: state.towers.get(node, 1) for node in choices.masks}
    for (node, mask), count in state.pending.items():
        if node in unclaimed:
            unclaimed[node] -= count
            mask |= choices.masks[node] & MOVES
        groups[node, mask] = groups.get((node, mask), 0) + count
    for node, count in unclaimed.items():
        if count:
            group = node, choices.masks[node] & MOVES
            groups[group] = groups.get(group, 0) + count
    return groups


def failure_in(state: State, choices: Choices) -> Verdict | None:
    """What is wrong with reaching this state. A robot can always have put its look off."""
    if choices.error:
        return Verdict.ERROR
    rings = state.rings
    if rings.count(0) == len(rings) - 1 and max(rings).bit_count() == 1:
        return Verdict.SCATTERED if choices.masks or state.pending else None
    for mask in choices.masks.values():
        if not mask & STAY:
            return None
    return Verdict.STUCK


def activations(model: Model, groups: dict[Group, int], choices: Choices) -> Iterator[Activation]:
    if model is Model.ASYNC:
        yield from [[(group, step)] for group in groups for step in STEPS_IN[group[1]]]
        return
    may_rest = STAY if model is Model.SSYNC else 0
    ways_of_each_group = [
        [
            [(group, step) for step in steps if step != (0, 0)]
            for steps in combinations_with_replacement(
                STEPS_IN[choices.masks[group[0]] | may_rest], count
            )
        ]
        for group, count in groups.items()
    ]
    for ways in product(*ways_of_each_group):
        if moves := [move for way in ways for move in way]:
            yield moves


def successor(
    model: Model, state: State, width: int, groups: dict[Group, int], moves: Activation
) -> State:
    """In a synchronous model no decision outlives its round."""
    rings, towers = list(state.rings), state.towers.copy()
    pending = groups.copy() if model is Model.ASYNC else {}
    for group, (drow, dcol) in moves:
        if pending and (count := pending.pop(group)) > 1:
            pending[group] = count - 1
        row, col = group[0]
        _lift(rings, towers, row, col)
        _drop(rings, towers, (row + drow) % len(rings), (col + dcol) % width)
    return State(tuple(rings), towers, pending)


def _lift(rings: list[int], towers: dict[Node, int], row: int, col: int) -> None:
    height = towers.pop((row, col), 1)
    if height == 1:
        rings[row] ^= 1 << col
    elif height > 2:
        towers[row, col] = height - 1


def _drop(rings: list[int], towers: dict[Node, int], row: int, col: int) -> None:
    if rings[row] >> col & 1:
        towers[row, col] = towers.get((row, col), 1) + 1
    else:
        rings[row] |= 1 << col
