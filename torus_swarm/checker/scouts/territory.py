"""Where scouts may look, and how they draw and vary starts within it."""

import random
from collections.abc import Iterator
from itertools import accumulate
from math import comb
from typing import NamedTuple

from torus_swarm.checker.census import census
from torus_swarm.checker.runner import Here
from torus_swarm.checker.selection import Selection, chosen_starts, draw_chosen
from torus_swarm.checker.states import start_of_key
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.families import families_for, family_start
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.start import Start
from torus_swarm.model.symmetry import frames
from torus_swarm.usercode.source import Source


class Territory(NamedTuple):
    algorithm: Source
    synchrony: Synchrony
    selections: tuple[Selection, ...]
    """A selection that lists its starts is kept to them."""
    families: tuple[str, ...] = ()
    """None means all."""
    share: tuple[int, int] = (0, 1)
    """Which scout this is, and of how many. They divide the small starts among them."""


_EFFORT_ON_THE_SMALLEST, _EFFORT_ELSEWHERE = 250_000, 12_000


def effort(selection: Selection) -> int:
    """Roughly its classes of starts, times the robots to ask, times the moves to follow."""
    torus, robots = selection.torus, selection.robots
    if selection.pictured is not None:
        return len(selection.pictured) * robots**2
    placements = comb(torus.size + (robots - 1 if selection.towers else 0), robots)
    return (placements // (torus.size * len(frames(torus))) + 1) * robots**2


def _weight(selection: Selection) -> float:
    """Small cases are cheap to follow, and accidents such as near symmetries are common in them."""
    return float(1 / (selection.robots**1.5 * selection.torus.size**2))


class Draws:
    """Each method gives a start of the territory, or None if this attempt found none."""

    def __init__(self, territory: Territory, algorithm: Algorithm, rng: random.Random) -> None:
        self._territory, self._algorithm, self._rng = territory, algorithm, rng
        self._by_size = {(each.torus, each.robots): each for each in territory.selections}
        self._weights = list(accumulate(map(_weight, territory.selections)))

    def every_small_start(self) -> Iterator[Start]:
        """The cheapest sizes first. The smallest torus gets the most robots."""
        territory = self._territory
        smallest = min(each.torus.size for each in territory.selections)
        (number, scouts), declaration = territory.share, self._algorithm.declaration
        for selection in sorted(territory.selections, key=effort):
            torus = selection.torus
            most = _EFFORT_ON_THE_SMALLEST if torus.size == smallest else _EFFORT_ELSEWHERE
            if selection.pictured is not None:
                yield from selection.pictured
            elif effort(selection) <= most and 2 * selection.robots <= torus.size:
                for keys in census(territory.algorithm, selection, Here()):
                    own = keys[number::scouts]
                    self._rng.shuffle(own)
                    yield from (start_of_key(key, torus, declaration) for key in own)

    def fresh(self) -> Start | None:
        rng = self._rng
        (selection,) = rng.choices(self._territory.selections, cum_weights=self._weights)
        if selection.pictured is not None:
            return rng.choice(selection.pictured) if selection.pictured else None
        if not selection.are_whole_classes:
            return draw_chosen(self._algorithm, selection, rng.getrandbits(48))
        family = rng.choice(self._territory.families or families_for(selection.classes))
        start = family_start(family, selection.torus, selection.robots, rng.getrandbits(48))
        return start and self.admitted(start.lit(self._algorithm.declaration.senses.colours))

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
        return None if starts.refuses(start, self._algorithm.declaration.senses.colours) else start
