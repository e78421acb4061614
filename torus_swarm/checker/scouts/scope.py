"""Where scouts may look, and how they draw and vary starts within it."""

import random
from collections.abc import Sequence
from math import comb
from typing import NamedTuple

from msgspec.structs import replace

from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.starts.selection import Selection, chosen_starts, draw_chosen
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.draws import nearby_or_any_node
from torus_swarm.model.families import families_for, family_start
from torus_swarm.model.numbered import numbered_space
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.space import Space
from torus_swarm.model.start import Start
from torus_swarm.usercode.algorithm import load_algorithm
from torus_swarm.usercode.source import Source

_SHARE_ONCE_SWEPT = 0.05


class ScoutScope(NamedTuple):
    """The algorithm, schedules, starts and faults that scouts may try."""

    algorithm: Source
    synchrony: Synchrony
    selections: tuple[Selection, ...]
    """A selection that lists its starts is kept to them."""
    families: tuple[str, ...] = ()
    """None means all."""
    share: tuple[int, int] = (0, 1)
    """Which scout this is, and of how many. They divide the small sizes among them."""
    tolerates: tuple[str, ...] = ()
    """The faults that they may aim."""

    def problem(self, space: Space) -> Problem:
        declaration = replace(load_algorithm(self.algorithm).declaration, tolerates=self.tolerates)
        return Problem(self.algorithm, declaration, space, self.synchrony)


def effort(selection: Selection) -> int:
    """Roughly its classes of starts, times the robots to ask, times the moves to follow."""
    space, robots = selection.space, selection.robots
    if selection.pictured is not None:
        return len(selection.pictured) * robots**2
    placements = comb(space.size + (robots - 1 if selection.towers else 0), robots)
    classes = placements // space.symmetries().count() + 1
    if selection.connected:
        classes = min(
            classes, ((numbered_space(space).directions - 1) * selection.connected) ** (robots - 1)
        )
    return classes * robots**2


class Draws:
    """Each method gives a start of the scope, or None if this attempt found none."""

    def __init__(self, scope: ScoutScope, algorithm: Algorithm, rng: random.Random) -> None:
        self._scope, self._algorithm, self._rng = scope, algorithm, rng
        self._by_size = {(each.space, each.robots): each for each in scope.selections}
        self.swept: set[tuple[Space, int]] = set()
        """The sizes in which a search of every start has found nothing. They are seldom drawn."""

    def some_space(self) -> Space:
        return self._some_size(self._scope.selections).space

    def fresh(self, space: Space) -> Start | None:
        rng = self._rng
        selection = self._some_size(
            [each for each in self._scope.selections if each.space == space]
        )
        if selection.pictured is not None:
            return rng.choice(selection.pictured) if selection.pictured else None
        if not selection.are_whole_classes:
            return draw_chosen(self._algorithm, selection, rng.getrandbits(48))
        family = rng.choice(self._scope.families or families_for(selection.classes))
        start = family_start(family, selection.space, selection.robots, rng.getrandbits(48))
        return start and self.admitted(start.lit(self._algorithm.declaration.senses.colours))

    def varied(self, start: Start) -> Start | None:
        """Move, add or remove a few robots of the start."""
        rng, space = self._rng, start.space
        robots = list(zip(start.robots, start.colours or [""] * len(start.robots), strict=True))
        for _ in range(rng.choice([1, 1, 2, 2, 3])):
            node, colour = robot = rng.choice(robots)
            to = nearby_or_any_node(space, node, rng)
            change = rng.random()
            if change < 0.8 and len(robots) > 1:
                robots.remove(robot)
            if change > 0.2 and to in space:
                robots.append((to, colour))
        nodes, colours = zip(*sorted(robots or [robot]), strict=True)
        return self.admitted(Start(space, nodes, "".join(colours)))

    def without_towers(self, placement: Start) -> Start | None:
        """A start that looks the same, and is far cheaper to follow."""
        stacks = placement.stacks
        colours = "".join(stack[0] for stack in stacks.values()) if placement.colours else ""
        return self.admitted(Start(placement.space, tuple(stacks), colours))

    def admitted(self, start: Start) -> Start | None:
        selection = self._by_size.get((start.space, len(start.robots)))
        if selection is None:
            return None
        if selection.pictured is not None:
            return start if start in selection.pictured else None
        starts = chosen_starts(
            self._algorithm, selection.space, selection.robots, selection.classes
        )
        return None if starts.refuses(start, self._algorithm.declaration.senses.colours) else start

    def _some_size(self, selections: Sequence[Selection]) -> Selection:
        return self._rng.choices(selections, list(map(self._weight, selections)))[0]

    def _weight(self, selection: Selection) -> float:
        """Small sizes are cheap to follow, and accidents such as near symmetries abound in them."""
        space, robots = selection.space, selection.robots
        share = _SHARE_ONCE_SWEPT if (space, robots) in self.swept else 1
        return float(share / (robots**1.5 * space.size**2))
