"""The steps open to a symmetric configuration: towards its centre, or out of its symmetry."""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import chain, product
from operator import mul

from torus_swarm import Configuration

from .geometry import BitGrid, Hop, Hops, Map, Node, grid_of, orbit
from .names import UniversalRule
from .plans import ENDING, WORST, CentreKind, OrbitPlan, Rank

_MOST_NODES_FIXED_BY_A_TURN = 4


class SymmetricSteps:
    """Lists the steps of one symmetric configuration, without judging whether they hold.

    `maps` are its symmetries, apart from the identity. The *axis* of a symmetry is the set of nodes
    that it keeps in place, so that of a rotation is a few single nodes.
    """

    def __init__(self, configuration: Configuration, maps: list[Map]) -> None:
        self._configuration, self._grid = configuration, grid_of(configuration)
        self._maps = maps
        self._axes = [_fixed_by(each, self._grid) for each in maps]
        self.fixed = sorted(frozenset.intersection(*self._axes))
        """The nodes that all its symmetries keep in place."""

    @cached_property
    def centre(self) -> tuple[Rank, Node] | None:
        """The best fixed node that all robots can reach without meeting, with its rank. Or None."""
        occupied = [node for node in self.fixed if self._configuration.occupied(*node)]
        if len(occupied) > 1:
            return None
        centres = occupied or self.fixed
        # Two mirrors cut the torus into corners, out of which robots get only by meeting.
        has_a_mirror = any(len(axis) > _MOST_NODES_FIXED_BY_A_TURN for axis in self._axes)
        if (has_a_mirror and len(self._maps) > 1) or self._on_axes != occupied:
            centres = list(filter(self._has_all_on_its_cross, centres))
        centre_kind = CentreKind.ON_THE_CENTRE if occupied else CentreKind.ABOUT_THE_CENTRE
        ranked = [(Rank(centre_kind, distance=self.spread(node)), node) for node in centres]
        return min(ranked, default=None)

    @cached_property
    def rank(self) -> Rank:
        """The rank that all of `plans` share."""
        if self.centre:
            return self.centre[0]
        return self._ways_out[0].rank if self._ways_out else WORST

    def plans(self) -> Iterator[OrbitPlan]:
        """Yield the steps towards the centre, or with no centre those out of the symmetry.

        The farthest robots close in first, so that all are near before any enters the centre.
        """
        if not self.centre:
            yield from self._ways_out
            return
        centre, grid, seen = self.centre[1], self._grid, set[Hop]()
        for robot in sorted(self._configuration.nodes, key=lambda n: -grid.distance(n, centre)):
            for target in grid.inwards(robot, centre):
                if (robot, target) not in seen and (plan := self._closing_in((robot, target))):
                    seen |= plan.hops
                    yield plan

    def plan_with(self, hop: Hop) -> OrbitPlan | None:
        """The one of `plans` that has this hop."""
        if not self.centre:
            return next((plan for plan in self._ways_out if hop in plan.hops), None)
        is_inwards = hop[1] in self._grid.inwards(hop[0], self.centre[1])
        return self._closing_in(hop) if is_inwards else None

    def sidesteps(self) -> Iterator[OrbitPlan]:
        """Yield steps in any direction. Those that spare a tower on the centre come first."""
        if not self.fixed:
            return
        configuration, grid = self._configuration, self._grid
        hops = [(robot, near) for robot in configuration.nodes for near in grid.neighbours(robot)]
        orbits = sorted(dict.fromkeys(orbit(hop, self._maps) for hop in hops), key=_movers)
        apart = [
            OrbitPlan(UniversalRule.SIDESTEP, each, ENDING)
            for each in orbits
            if len({target for _, target in each}) == len(each)
            and not configuration.occupied(*min(each)[1])
        ]
        if self.centre and configuration.occupied(*(centre := self.centre[1])):
            yield from (p._replace(centre=centre) for p in apart if centre not in dict(p.hops))
        yield from apart
        for each in orbits:
            if (meeting := min(each)[1]) in self.fixed:
                yield OrbitPlan(UniversalRule.SIDESTEP, each, ENDING, meeting)
        yield from (plan._replace(rank=WORST) for plan in apart)

    def _closing_in(self, hop: Hop) -> OrbitPlan | None:
        """Return the Close-in plan with this hop, or None if robots could meet off the centre."""
        assert self.centre
        rank, centre = self.centre
        if hop[1] != centre and (
            self._configuration.occupied(*hop[1]) or self._axes_at(hop[1]) != self._axes_at(hop[0])
        ):
            return None
        return OrbitPlan(UniversalRule.CLOSE_IN, orbit(hop, self._maps), rank, centre)

    @cached_property
    def _ways_out(self) -> list[OrbitPlan]:
        """The plans that lead out of the symmetry.

        A robot on an axis steps off it (Break). If all of those are hemmed in, a breadth-first
        search through the robots finds the nearest holes, and brings them closer (Make-room).
        """
        if not self.fixed:
            return []
        wave, seen, distance = self._on_axes, set(self._on_axes), 1
        while wave:
            hops = [
                (robot, near)
                for robot in wave
                for near in self._grid.neighbours(robot)
                if self._leads_off(robot, near, distance)
            ]
            if free := [hop for hop in hops if not self._configuration.occupied(*hop[1])]:
                rule = UniversalRule.BREAK if distance == 1 else UniversalRule.MAKE_ROOM
                free += self._along_the_axes() if distance > 1 else []
                orbits = dict.fromkeys(orbit(hop, self._maps) for hop in free)
                rank = Rank(CentreKind.NO_CENTRE, len(self._maps), distance)
                return [OrbitPlan(rule, each, rank) for each in sorted(orbits, key=_movers)]
            wave = [near for near in dict.fromkeys(near for _, near in hops) if near not in seen]
            seen.update(wave)
            distance += 1
        return []

    def _along_the_axes(self) -> list[Hop]:
        return [
            (robot, near)
            for robot in self._on_axes
            for near in self._grid.neighbours(robot)
            if not self._configuration.occupied(*near)
            and self._axes_at(near) == self._axes_at(robot)
        ]

    def _leads_off(self, robot: Node, near: Node, distance: int) -> bool:
        """Whether a hop may be number `distance` on a path from an axis to a hole.

        The first hop leaves an axis. No later one may enter any, or two robots would meet.
        """
        own, other = self._axes_at(robot), self._axes_at(near)
        return other < own if distance == 1 else other == own

    def _axes_at(self, node: Node) -> set[int]:
        return {number for number, axis in enumerate(self._axes) if node in axis}

    @cached_property
    def _on_axes(self) -> list[Node]:
        """The robots that some symmetry keeps in place."""
        rings = self._configuration.rings
        return sorted({n for axis in self._axes for n in axis if rings[n[0]] >> n[1] & 1})

    def _has_all_on_its_cross(self, centre: Node) -> bool:
        """Whether each robot has one shortest way to `centre`, and that way is straight."""
        height, width = self._grid.height, self._grid.width
        return all(
            (row == centre[0] and 2 * abs(col - centre[1]) != width)
            or (col == centre[1] and 2 * abs(row - centre[0]) != height)
            for row, col in self._configuration.nodes
        )

    def spread(self, centre: Node) -> int:
        """Return the sum of the squared distances from all occupied nodes to `centre`."""
        return sum(
            sum(map(mul, counts[at:] + counts[:at], squares))
            for counts, at, squares in zip(self._counts, centre, self._grid.squares, strict=True)
        )

    @cached_property
    def _counts(self) -> tuple[list[int], list[int]]:
        """The number of occupied nodes in each row, and in each column."""
        rings, width = self._configuration.rings, self._configuration.width
        cells = "".join([f"{ring:0{width}b}" for ring in rings])
        in_columns = [cells[at::width].count("1") for at in reversed(range(width))]
        return list(map(int.bit_count, rings)), in_columns


def _movers(hops: Hops) -> int:
    return len(dict(hops))


@lru_cache(256)
def _fixed_by(symmetry: Map, grid: BitGrid) -> frozenset[Node]:
    """Return the nodes that a symmetry keeps in place, without trying every node.

    Either they lie where fixed rows and fixed columns cross, or the symmetry exchanges rows with
    columns, and fixes at most one node in each row.
    """
    rows = [row for row in range(grid.height) if symmetry((row, 0))[0] == row]
    cols = [col for col in range(grid.width) if symmetry((0, col))[1] == col]
    diagonal = [(row, symmetry((row, 0))[1]) for row in range(grid.height)]
    return frozenset(
        node for node in chain(product(rows, cols), diagonal) if symmetry(node) == node
    )
