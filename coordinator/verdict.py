"""The verdict of a run, which follows from its events alone. The goal has the last word.

A run with a duration must not end with success before its time is up. Until the event that says
so, the referee passes over every outcome that a later fault could still change. At that event, and
at an order to stop, it asks whether the goal is met at that moment.
"""

from typing import Protocol

from torus_swarm.coordinator.cycles import ClosedCycle, CycleFinder
from torus_swarm.coordinator.fault_note import with_faults_named
from torus_swarm.coordinator.visits import VisitRecord
from torus_swarm.coordinator.world import World
from torus_swarm.errors import AlgorithmError
from torus_swarm.faults import kind_of
from torus_swarm.files.events import (
    Controlled,
    Ended,
    Event,
    Faulted,
    Header,
    Lit,
    Looked,
    Moved,
    Stayed,
)
from torus_swarm.model.goals import GOALS
from torus_swarm.model.goals.base import Future, Hop, Invariant, Visits
from torus_swarm.model.space import NO_STEP
from torus_swarm.model.verdict import Finding, Verdict
from torus_swarm.model.view import AnyView
from torus_swarm.runtime.messages import AnsweredView

LAPS_TO_WATCH = 3
# From any start that was checked, the paper's protocol needs under a twentieth of this.
_MOVES_FOR_EACH_ROBOT_AND_SIDE = 25
_PATROLLERS = {Visits.FOR_EVER: "The swarm", Visits.FOR_EVER_BY_EACH: "Each robot"}


def ample_moves(world: World) -> int:
    """A number of moves within which a swarm that is going to rest should long have done so."""
    return _MOVES_FOR_EACH_ROBOT_AND_SIDE * len(world.bodies) * world.space.extent


class Witness(Protocol):
    """The things that only the algorithm's code can tell."""

    @property
    def invariant(self) -> Invariant | None:
        """The user's invariant, or None. Calling it may raise AlgorithmError."""

    @property
    def target(self) -> Invariant | None:
        """The user's predicate for the goal `reach`, or None. It may raise AlgorithmError too."""

    def impurity(self, answered: list[AnsweredView]) -> str | None: ...

    def would_act(self, view: AnyView) -> bool: ...


class Referee:
    """Decides when and how a run ends. `end` is None until it has reached a verdict.

    Pass each event to `observe` after the world has applied it.

    A replay `expects` its record's verdict, and plays on through cycles, laps and partings that
    the record went through. A `remark` is added where the swarm rests or cycles in failure.
    """

    def __init__(
        self,
        world: World,
        header: Header,
        witness: Witness,
        expects: Verdict | None = None,
        remark: str = "",
    ) -> None:
        self.end: Ended | None = None
        self._world, self._witness, self._is_foreign = world, witness, header.is_foreign
        self._expects, self._remark = expects, remark
        self._goal = GOALS[header.goal](header.collisions, witness.invariant, witness.target)
        self._visits, self._cycles = VisitRecord(world, self._goal.visits), CycleFinder(world)
        self._last_looks: dict[int, Looked] = {}
        self._hops: list[Hop] = []
        self._last_hop_at = self._last_light_at = self._last_byzantine_hop_at = 0
        self._faults_spent = 0
        self._last_miss_at, self._misses_target = 0, False
        self._last_offers: dict[int, int] = {}
        """For each robot, the number of events when it last stayed and offered to move."""
        self._offering: set[int] = set()
        """The robots whose latest answer was such a stay."""
        self._is_rest_judged = False
        self._good_cycle_since: int | None = None
        """Where the last cycle began that met the goal, unless a fault has struck since."""
        self._effort_when_time_was_up = 0
        self._judged_version, self._nodes_before = world.version, len(world.heights)
        self._conclude(self._judge_state())

    def observe(self, event: Event) -> None:
        if self.end:
            return
        self._cycles.observe(event)
        self._is_rest_judged &= self._world.has_rested
        if type(event) is Controlled and event.action in ("time-up", "stop"):
            self._judge_this_moment(must_end=event.action == "stop")
        else:
            self._follow(event)

    def _follow(self, event: Event) -> None:
        """Note what the event means for the goal, and judge the state after it."""
        world = self._world
        if type(event) is Faulted or (type(event) is Looked and event.misread):
            self._note_fault(event)
        if type(event) is Looked:
            self._last_looks[event.robot] = event
            if not world.assumptions_broken:
                return
        elif type(event) is Moved and world.faulty and event.robot in world.byzantine:
            self._last_byzantine_hop_at = world.events
        elif type(event) is Moved:
            self._hops.append((event.origin, event.to))
            self._last_hop_at = world.events
            self._visits.note(event.robot, event.to)
        elif type(event) is Lit:
            self._last_light_at = world.events
            if event.to is None:
                return  # Its stay comes with it.
        elif type(event) is Stayed:
            self._note_stay(event)
        self._judge()

    def _note_stay(self, stay: Stayed) -> None:
        if stay.would_move:
            self._last_offers[stay.robot] = self._world.events
            self._offering.add(stay.robot)
        else:
            self._offering.discard(stay.robot)

    def _note_fault(self, event: Faulted | Looked) -> None:
        """Forget the progress that this fault may have undone.

        The goal must be met from some time after the last fault that the claim covers. In a run
        with a duration, that goes for every fault outside the model.
        """
        if event.robot is None:
            return
        self._visits.note(event.robot, self._world.bodies[event.robot].node)
        spent = self._world.budget.spent.total()
        breaks_model = isinstance(event, Looked) or kind_of(event).breaks_model
        if spent > self._faults_spent or (breaks_model and self._world.clock.duration):
            self._faults_spent, self._good_cycle_since = spent, None
            self._is_rest_judged = False
            self._cycles.begin_again()
            self._visits.begin_again(event.robot)
            if event.robot in (
                self._world.uncounted if self._goal.target else self._world.byzantine
            ):
                self._judged_version = -1  # The goal's conditions are now about the others alone.

    def _judge(self) -> None:
        world = self._world
        if world.failure:
            reason = f"Robot {world.failure.robot}: {world.failure.report}"
            self._conclude(Finding(Verdict.ERROR, reason))
        elif world.version != self._judged_version and world.is_between_rounds:
            self._judge_change()
        if not self.end and world.has_rested and not self._is_rest_judged:
            self._is_rest_judged = True
            self._judge_rest()
        if not self.end and world.assumptions_broken and self._has_had_its_chance():
            self._disrupted(f"the swarm was not at rest after {world.moves} moves.")

    def _judge_this_moment(self, must_end: bool) -> None:
        """Conclude if the goal is met now. If it is not, the run goes on unless it `must_end`."""
        world = self._world
        self._effort_when_time_was_up = self._effort
        if world.has_rested:
            self._judge_rest()
        elif laps := self._judge_laps():
            self._conclude(laps)
        elif self._good_cycle_since is not None:
            finding = self._goal.judge_future(self._future_after(self._good_cycle_since))
            if finding.verdict.meets_goal:
                self._succeed_by_cycle(finding, self._good_cycle_since, is_closed_now=False)
        is_decided = self.end and self.end.verdict.exit_status != Verdict.INCONCLUSIVE.exit_status
        if must_end and not is_decided:
            reason = "The run was stopped, and the goal was not met at that moment."
            detail = f" {self.end.reason}" if self.end else ""
            self.end = Ended(Verdict.INCONCLUSIVE, reason + detail, t=world.now)

    def _judge_change(self) -> None:
        world = self._world
        self._visits.count_lap()
        finding = self._goal.judge_moves(world.space, self._nodes_before, self._hops)
        self._judged_version, self._nodes_before, self._hops = world.version, len(world.heights), []
        if finding and finding.verdict is Verdict.SCATTERED:
            # A swarm that a fault has scattered may well gather again.
            finding = None if world.assumptions_broken else self._unless_passed(finding)
        if finding := finding or self._judge_state() or self._judge_laps():
            self._conclude(finding)
        elif not world.assumptions_broken and (cycle := self._cycles.closed_cycle()):
            self._judge_cycle(cycle)

    def _judge_state(self) -> Finding | None:
        world = self._world
        try:
            if target := self._goal.target:
                self._misses_target = not target(
                    world.occupancy_without(world.uncounted).as_start()
                )
                self._last_miss_at = world.events if self._misses_target else self._last_miss_at
            return self._goal.judge_state(world.occupancy_without(world.byzantine))
        except AlgorithmError as error:
            return Finding(Verdict.ERROR, str(error))

    def _judge_laps(self) -> Finding | None:
        if self._visits.laps < LAPS_TO_WATCH or self._goal.visits not in _PATROLLERS:
            return None
        if self._world.clock.has_time_left:
            return None
        reason = (
            f"{_PATROLLERS[self._goal.visits]} visited every node in each of {self._visits.laps}"
            " laps. That is what this run observed; `verify` tells whether it goes on for ever."
        )
        return self._unless_passed(Finding(Verdict.PATROLLED, reason))

    def _judge_rest(self) -> None:
        """Judge a swarm in which every robot has seen the present positions, and stays."""
        world = self._world
        nodes, neglected = self._nodes_occupied(), self._neglected(world.events)
        finding = self._goal.judge_future(
            Future(True, False, nodes, neglected, self._misses_target)
        )
        if finding.verdict is Verdict.PATROLLED:
            covered = Finding(finding.verdict, "The swarm rests, and covers every node.")
            self._unless_offered(covered, offering=[])
        elif finding.verdict.meets_goal:
            self._unless_offered(finding, list(self._offering - world.crashed))
        elif world.assumptions_broken:
            if not world.clock.has_time_left:
                place = "one node" if nodes == 1 else f"{nodes} nodes"
                self._disrupted(f"the swarm came to rest on {place}.")
        else:
            stays = [
                AnsweredView(*world.observation(look), (NO_STEP, None))
                for robot, look in self._last_looks.items()
                if robot not in world.faulty
            ]
            self._blame_for_ever(finding, stays)

    def _future_after(self, since: int) -> Future:
        """What the swarm would do for ever, if it repeated all but the first `since` events."""
        moves, misses_target = self._last_hop_at > since, self._last_miss_at > since
        return Future(False, moves, self._nodes_occupied(), self._neglected(since), misses_target)

    def _judge_cycle(self, cycle: ClosedCycle) -> None:
        future = self._future_after(cycle.since)
        finding = self._goal.judge_future(future)
        if self._last_byzantine_hop_at > cycle.since:
            # Where only byzantine robots act, the others are at rest. No success is final yet.
            at_rest = not future.moves and self._last_light_at <= cycle.since
            if self._goal.judge_future(future._replace(at_rest=at_rest)).verdict.meets_goal:
                return
        if finding.verdict is Verdict.PATROLLED or not self._unless_passed(finding):
            return  # A patrol ends with its laps.
        if finding.verdict.meets_goal:
            self._good_cycle_since = cycle.since
            self._succeed_by_cycle(finding, cycle.since, is_closed_now=True)
        elif self._is_foreign and cycle.has_wavered:
            self._doubt("A robot gave different answers for the same view, so it may be random.")
        else:
            length = self._world.events - cycle.since
            reason = f"{finding.reason} The last {length} events are one lap of that cycle."
            self._blame_for_ever(Finding(finding.verdict, reason), cycle.answered, cycle.since)

    def _succeed_by_cycle(self, success: Finding, since: int, is_closed_now: bool) -> None:
        reason = success.reason or "Nobody moves, and the colours go round a cycle."
        offering = [robot for robot, at in self._last_offers.items() if at > since]
        cycle_from = since if is_closed_now else None
        self._unless_offered(Finding(success.verdict, reason), offering, cycle_from)

    def _nodes_occupied(self) -> int:
        return len(self._world.occupancy_without(self._world.uncounted).heights)

    def _neglected(self, since: int) -> str | None:
        node = self._visits.neglected(since)
        return node and self._world.space.node_name(node)

    def _unless_offered(
        self, success: Finding, offering: list[int], cycle_from: int | None = None
    ) -> None:
        """Conclude with success, unless robots stay only by the adversary's choice."""
        if self._world.clock.has_time_left:
            return
        if offering and success.verdict is not Verdict.SAFE:
            reason = (
                f"The swarm looks {success.verdict}, but robot {min(offering)} still offers to"
                " move, so it may not stay so. `verify` tries every offer."
            )
            self._conclude(Finding(Verdict.INCONCLUSIVE, reason))
        else:
            self._conclude(success, cycle_from)

    def _blame_for_ever(
        self, finding: Finding, answered: list[AnsweredView], cycle_from: int | None = None
    ) -> None:
        """Conclude with a failure that goes on for ever, if the algorithm proves to be
        deterministic.

        A random algorithm might get out of a rest or a cycle, so it gets `inconclusive`.
        """
        if not self._is_foreign and (impurity := self._witness.impurity(answered)):
            self._doubt(impurity)
        else:
            reason = f"{finding.reason} {self._remark}".rstrip()
            self._conclude(Finding(finding.verdict, reason), cycle_from)

    def _doubt(self, impurity: str) -> None:
        reason = f"The swarm made no progress, but that may be chance. {impurity}"
        self._conclude(Finding(Verdict.INCONCLUSIVE, reason))

    def _unless_passed(self, finding: Finding) -> Finding | None:
        return finding if self._expects in (None, finding.verdict) else None

    def _conclude(self, finding: Finding | None, cycle_from: int | None = None) -> None:
        if finding and finding.verdict.blames_algorithm and self._world.assumptions_broken:
            self._disrupted("then the run failed.", f"\n{finding.reason}")
        elif finding:
            finding = with_faults_named(finding, self._world, self._would_act)
            self.end = Ended(*finding, cycle_from, t=self._world.now)

    def _would_act(self, view: AnyView) -> bool:
        """Robots that are programs of their own cannot be asked."""
        return not self._is_foreign and self._witness.would_act(view)

    @property
    def _effort(self) -> int:
        world = self._world
        return world.moves + world.lightings + world.misreads

    def _has_had_its_chance(self) -> bool:
        """Whether a swarm outside the model has gone on for long enough to call it disrupted.

        Even a right algorithm may never rest there, so the run needs an end.
        """
        if self._world.clock.has_time_left:
            return False
        return self._effort - self._effort_when_time_was_up > ample_moves(self._world)

    def _disrupted(self, outcome: str, detail: str = "") -> None:
        world = self._world
        reason = (
            f"Faults broke the model's assumptions ({', '.join(world.assumptions_broken)}), and"
            f" {outcome} The survivors {'met' if world.survivors_met else 'did not meet'}.{detail}"
        )
        self.end = Ended(Verdict.DISRUPTED, reason, t=world.now)
