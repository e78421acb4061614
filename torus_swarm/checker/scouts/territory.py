"""Where scouts may look, and how they draw and vary starts within it."""

import random
from collections import defaultdict
from typing import NamedTuple

from torus_swarm.checker.selection import Selection, chosen_starts, draw_chosen
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.families import families_for, family_start
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Torus
from torus_swarm.robot.source import Source


class Territory(NamedTuple):
    algorithm: Source
    synchrony: Synchrony
    selections: tuple[Selection, ...]
    """A selection that lists its starts is kept to them."""
    families: tuple[str, ...] = ()
    """None means all."""


class Draws:
    """Each method gives a start of the territory, or None if this attempt found none."""

    def __init__(self, territory: Territory, algorithm: Algorithm, rng: random.Random) -> None:
        self._territory, self._algorithm, self._rng = territory, algorithm, rng
        self._by_size = {(each.torus, each.robots): each for each in territory.selections}
        self._on: defaultdict[Torus, list[Selection]] = defaultdict(list)
        for selection in territory.selections:
            self._on[selection.torus].append(selection)

    def fresh(self) -> Start | None:
        """Sparse starts are cheap to follow, so they come more often."""
        rng = self._rng
        selections = self._on[rng.choice(list(self._on))]
        selection = selections[int(len(selections) * rng.random() ** 1.5)]
        if selection.pictured is not None:
            return rng.choice(selection.pictured) if selection.pictured else None
        if not selection.are_whole_classes:
            return draw_chosen(self._algorithm, selection, rng.getrandbits(48))
        family = rng.choice(self._territory.families or families_for(selection.classes))
        start = family_start(family, selection.torus, selection.robots, rng.getrandbits(48))
        return start and self.admitted(start.lit(self._algorithm.terms.senses.colours))

    def varied(self, start: Start) -> Start | None:
        """With a few robots moved, added or removed."""
        rng, torus = self._rng, start.torus
        robots = list(zip(start.robots, start.colours or [""] * len(start.robots), strict=True))
        for _ in range(rng.choice([1, 1, 2, 2, 3])):
            node, colour = robot = rng.choice(robots)
            anywhere = divmod(rng.randrange(torus.size), torus.cols)
            to = rng.choice(
                [torus.step(node, rng.choice(torus.steps)), (node[0], anywhere[1]), anywhere]
            )
            change = rng.random()
            if change < 0.8 and len(robots) > 1:
                robots.remove(robot)
            if change > 0.2:
                robots.append((to, colour))
        nodes, colours = zip(*sorted(robots), strict=True)
        return self.admitted(Start(torus, nodes, "".join(colours)))

    def without_towers(self, placement: Start) -> Start | None:
        """A start that looks the same, and is far cheaper to follow."""
        stacks = placement.stacks
        colours = "".join(stack[0] for stack in stacks.values()) if placement.colours else ""
        return self.admitted(Start(placement.torus, tuple(stacks), colours))

    def admitted(self, start: Start) -> Start | None:
        selection = self._by_size.get((start.torus, len(start.robots)))
        if selection is None:
            return None
        if selection.pictured is not None:
            return start if start in selection.pictured else None
        starts = chosen_starts(self._algorithm, selection.robots, selection.classes)
        return None if starts.refuses(start, self._algorithm.terms.senses.colours) else start
