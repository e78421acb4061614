"""The graph that the look-ahead searches. Its vertices are configurations in standard form.

A `SearchPosition` knows its possible plans, the outcomes of each, and the earlier positions that it
could be halfway from. It does not judge a plan: lookahead.py does. Each position has its own
coordinates, so hops are translated whenever they pass from one to another.
"""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import combinations, islice
from typing import NamedTuple

from torus_swarm import Configuration

from .budget import current
from .building import Fold, match_heap
from .geometry import Hop, Hops, Map, Node, RowMasks, grid_of, moved, size_of
from .halfway import Halfway, NearSymmetries, halfways_about
from .names import UniversalRule
from .plans import OrbitPlan, Rank
from .symmetric import SymmetricSteps

_CACHED_POSITIONS = 1 << 16


class EarlierPosition(NamedTuple):
    """A more symmetric position, which appears when the early robots of an orbit are put back."""

    position: "SearchPosition"
    step: Hops
    """The whole orbit, in the coordinates of `position`."""
    late: Hops
    """The hops that are still to come, in the coordinates of the halfway position."""
    locate: Map
    """The map from the coordinates of `position` to those of `late`."""

    def is_given_by(self, plan: OrbitPlan | None) -> bool:
        """Whether this plan orders the whole step."""
        return plan is not None and plan.hops >= self.step


class StepOutcome(NamedTuple):
    """The position after some robots of a step have moved, all in that position's coordinates.

    `pending` has the hops of the late robots, and `tower` is the step's centre if that is occupied.
    """

    position: "SearchPosition"
    pending: Hops
    tower: Node | None


class SearchPosition:
    """A configuration, with all that has been worked out about it."""

    def __init__(self, rings: RowMasks, width: int) -> None:
        self.configuration = configuration = Configuration.of(rings, width)
        self.grid, self.size = grid_of(configuration), size_of(rings)
        self.symmetries = len(configuration.readings)
        # The rings are in standard form already, so each reading of them is a symmetry.
        self._maps: list[Map] = [r for r in configuration.readings if r.row or r.col or r.frame]
        is_rigid = all(each(node) == node for each in self._maps for node in configuration.nodes)
        self.symmetric = None if is_rigid else SymmetricSteps(configuration, self._maps)
        self.sound_plans: dict[int, OrbitPlan | None] = {}
        """The look-ahead's cache of the first plan that holds, for each horizon."""
        self.binding: dict[int, OrbitPlan | None] = {}
        """The cache of `binding_plan`, for each number of sidesteps."""
        self._own_plans: list[OrbitPlan] = []
        self._outcomes: dict[tuple[Hops, Hops, Node | None], StepOutcome] = {}

    def is_same(self, other: "SearchPosition") -> bool:
        """Whether both are one configuration. After a cache eviction they may be two objects."""
        return self.configuration.rings == other.configuration.rings

    @cached_property
    def fold(self) -> Fold | None:
        return match_heap(self.configuration).fold()

    @property
    def is_at_the_end(self) -> bool:
        """Whether Last or Fold applies, which need no look-ahead."""
        return self.size <= 2 or self.fold is not None

    def plans(self) -> Iterator[OrbitPlan]:
        """Yield the possible plans in the order of preference, beginning with a catch-up.

        They are made lazily and kept, since most positions need only their first, many times.
        """
        if self.catch_up:
            yield self.catch_up
        if self.symmetric and not self._borrowed_centre:
            yield from self._own_plans
            for plan in islice(self.symmetric.plans(), len(self._own_plans), None):
                if plan not in self._own_plans:
                    self._own_plans.append(plan)
                yield plan

    @cached_property
    def ranks(self) -> tuple[Rank, Rank]:
        """A symmetric position's worst rank among all its plans, and the rank of its own steps."""
        assert self.symmetric
        own = self.symmetric.rank
        if self.catch_up and (centre := self._borrowed_centre):
            own = self.catch_up.rank._replace(distance=self.symmetric.spread(centre))
        return max(own, self.catch_up.rank if self.catch_up else own), own

    @property
    def _borrowed_centre(self) -> Node | None:
        """The centre of the step to catch up with, if this position has none of its own.

        Robots that form a cross lose their centre in mid-step. It may hold a tower, so they must
        not begin to break the symmetry.
        """
        has_its_own = self.symmetric and self.symmetric.centre
        return self.catch_up.centre if self.catch_up and not has_its_own else None

    @cached_property
    def catch_up(self) -> OrbitPlan | None:
        """The plan that completes a halfway step. Of several origins, that of least rank counts."""
        return min((plan for _, plan in self.origins), key=lambda plan: plan.rank, default=None)

    @cached_property
    def origins(self) -> list[tuple[EarlierPosition, OrbitPlan]]:
        """The earlier positions that have a plan through this one, and the rest of each plan."""
        return [
            (each, OrbitPlan(UniversalRule.CATCH_UP, each.late, plan.rank, centre))
            for each in self.earlier
            if (plan := each.position._plan_with(min(each.step))) and each.is_given_by(plan)
            for centre in [plan.centre and each.locate(plan.centre)]
        ]

    @cached_property
    def earlier(self) -> list[EarlierPosition]:
        """The more symmetric positions that this one could be halfway from, by geometry alone."""
        grid, rings = self.grid, self.configuration.rings
        if self.symmetric:
            found = halfways_about(grid, grid.images(rings), self._maps, self.symmetric.fixed)
        else:
            found = NearSymmetries(grid, rings, grid.images(rings)).halfways(self._maps)
        halfways = sorted(set(found), key=lambda each: (sorted(each.late), sorted(each.early)))
        return [earlier for halfway in halfways for earlier in self._put_back(halfway)]

    def outcomes_of(self, plan: OrbitPlan) -> Iterator[StepOutcome]:
        """Yield an outcome for each subset of a plan's robots, and each choice of their hops.

        Of subsets that are mirror images of each other, only one is yielded.
        """
        hops, centre = plan.hops, plan.centre
        maps = [each for each in self._maps if _as_read(hops, each) == hops]
        maps = [each for each in maps if not centre or each(centre) == centre]
        for taken in _subsets(hops, maps):
            if (hops, taken, centre) not in self._outcomes:
                self._outcomes[hops, taken, centre] = self._outcome(plan, taken)
            yield self._outcomes[hops, taken, centre]

    def _put_back(self, halfway: Halfway) -> Iterator[EarlierPosition]:
        """Yield the positions that undoing the early hops gives, if they are more symmetric."""
        configuration = self.configuration
        before = [moved(configuration.rings, [(to, robot) for robot, to in halfway.early])]
        if configuration.occupied(*(target := min(halfway.late)[1])):
            # The early robots entered a centre, where others may have been already.
            before.append(moved(before[0], [(target, target)]))
        for each in map(configuration.like, before):
            if len(each.readings) > self.symmetries:
                position, read = position_of(each), each.readings[0]
                if not position.is_at_the_end:
                    step = _as_read(halfway.late | halfway.early, read)
                    yield EarlierPosition(position, step, halfway.late, read.locate)

    def _plan_with(self, hop: Hop) -> OrbitPlan | None:
        """Return the plan that has this hop, unless that plan plainly leads nowhere."""
        if self.catch_up and hop in self.catch_up.hops:
            return self.catch_up
        if not (self.symmetric and (plan := self.symmetric.plan_with(hop))):
            return None
        if plan.rule is UniversalRule.BREAK:
            return plan
        result = position_of(self._after(plan.hops))
        is_ahead = result.symmetric and result.symmetric.rank < plan.rank
        return plan if is_ahead or result.is_at_the_end else None

    def _outcome(self, plan: OrbitPlan, taken: Hops) -> StepOutcome:
        result, done = self._after(taken), dict(taken)
        read = result.readings[0]
        pending = frozenset([hop for hop in plan.hops if hop[0] not in done])
        tower = read(plan.centre) if plan.centre and result.occupied(*read(plan.centre)) else None
        return StepOutcome(position_of(result), _as_read(pending, read), tower)

    def _after(self, hops: Hops) -> Configuration:
        return self.configuration.like(moved(self.configuration.rings, hops))


def _subsets(hops: Hops, maps: list[Map]) -> Iterator[Hops]:
    """Yield the subsets with at most one hop for each robot, the smallest first.

    A subset is skipped if one of `maps` takes an earlier one to it.
    """
    seen: set[Hops] = set()
    for moves in range(1, len(dict(hops)) + 1):
        for taken in map(frozenset, combinations(sorted(hops), moves)):
            if len(dict(taken)) == moves and taken not in seen:
                yield taken
                seen.update([_as_read(taken, each) for each in maps])


def _as_read(hops: Hops, read: Map) -> Hops:
    """Return the images of hops under a map."""
    return frozenset([(read(robot), read(target)) for robot, target in hops])


_position = lru_cache(_CACHED_POSITIONS)(SearchPosition)


def position_of(configuration: Configuration) -> SearchPosition:
    """Return a configuration's position, from the decision's budget or else the shared cache."""
    rings, width = configuration.rings, configuration.width
    if not (budget := current.get()):
        return _position(rings, width)
    if rings not in budget.positions:
        budget.spend()
        budget.positions[rings] = SearchPosition(rings, width)
    position: SearchPosition = budget.positions[rings]
    return position
