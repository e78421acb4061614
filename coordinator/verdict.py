"""The verdict, from what the world shows and never from a timer. The goal has the last word."""

from typing import Protocol

from torus_swarm.coordinator.cycles import ClosedCycle, CycleFinder
from torus_swarm.coordinator.visits import VisitRecord
from torus_swarm.coordinator.world import World
from torus_swarm.errors import AlgorithmError
from torus_swarm.files.events import Ended, Event, Faulted, Header, Lit, Looked, Moved, Stayed
from torus_swarm.model.goals import GOALS
from torus_swarm.model.goals.base import Future, Hop, Invariant, Visits
from torus_swarm.model.torus import NO_STEP
from torus_swarm.model.verdict import Finding, Verdict
from torus_swarm.runtime.messages import AnsweredView

LAPS_TO_WATCH = 3
# From any start that was checked, the paper's protocol needs under a twentieth of this.
_MOVES_FOR_EACH_ROBOT_AND_SIDE = 25
_PATROLLERS = {Visits.FOR_EVER: "The swarm", Visits.FOR_EVER_BY_EACH: "Each robot"}


class Witness(Protocol):
    """The things that only the algorithm's code can tell."""

    @property
    def invariant(self) -> Invariant | None:
        """It may raise AlgorithmError."""

    @property
    def target(self) -> Invariant | None:
        """So may this."""

    def impurity(self, answered: list[AnsweredView]) -> str | None: ...


class Referee:
    """Show it each event once the world has taken it. `end` is the first verdict that it reaches.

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
        self._looked_at: dict[int, int] = {}
        self._judged_version, self._nodes_before = world.version, len(world.heights)
        self._conclude(self._judge_state())

    def observe(self, event: Event) -> None:
        if self.end:
            return
        world = self._world
        self._cycles.observe(event)
        if type(event) is Faulted or (type(event) is Looked and event.misread):
            self._note_fault(event)
        if type(event) is Looked:
            self._last_looks[event.robot], self._looked_at[event.robot] = event, world.events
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
        elif type(event) is Stayed and event.would_move:
            self._last_offers[event.robot] = world.events
        self._judge()

    def _note_fault(self, event: Faulted | Looked) -> None:
        """The goal must be met from some time after the last fault that the claim covers."""
        if event.robot is None:
            return
        self._visits.note(event.robot, self._world.bodies[event.robot].node)
        if (spent := self._world.budget.spent.total()) > self._faults_spent:
            self._faults_spent = spent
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
        if not self.end and not world.deciding and world.everyone_settled:
            self._judge_rest()
        if not self.end and world.assumptions_broken and self._has_had_its_chance():
            self._disrupted(f"the swarm was not at rest after {world.moves} moves.")

    def _judge_change(self) -> None:
        world = self._world
        self._visits.count_lap()
        finding = self._goal.judge_moves(world.torus, self._nodes_before, self._hops)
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
                self._misses_target = not target(world.scene_without(world.uncounted).as_start())
                self._last_miss_at = world.events if self._misses_target else self._last_miss_at
            return self._goal.judge_state(world.scene_without(world.byzantine))
        except AlgorithmError as error:
            return Finding(Verdict.ERROR, str(error))

    def _judge_laps(self) -> Finding | None:
        if self._visits.laps < LAPS_TO_WATCH or self._goal.visits not in _PATROLLERS:
            return None
        reason = (
            f"{_PATROLLERS[self._goal.visits]} visited every node in each of {self._visits.laps}"
            " laps. That is what this run observed; `verify` tells whether it goes on for ever."
        )
        return self._unless_passed(Finding(Verdict.PATROLLED, reason))

    def _judge_rest(self) -> None:
        world = self._world
        nodes, neglected = self._nodes_occupied(), self._neglected(world.events)
        finding = self._goal.judge_future(
            Future(True, False, nodes, neglected, self._misses_target)
        )
        if finding.verdict is Verdict.PATROLLED:
            self._conclude(Finding(finding.verdict, "The swarm rests, and covers every node."))
        elif finding.verdict.meets_goal:
            offering = [r for r, at in self._last_offers.items() if at > self._looked_at[r]]
            offering = [robot for robot in offering if robot not in world.crashed]
            self._unless_offered(finding, offering)
        elif world.assumptions_broken:
            place = "one node" if nodes == 1 else f"{nodes} nodes"
            self._disrupted(f"the swarm came to rest on {place}.")
        else:
            stays = [
                AnsweredView(world.view(look), world.frame_of(look), (NO_STEP, None))
                for robot, look in self._last_looks.items()
                if robot not in world.faulty
            ]
            self._blame_for_ever(finding, stays)

    def _judge_cycle(self, cycle: ClosedCycle) -> None:
        moves, neglected = self._last_hop_at > cycle.since, self._neglected(cycle.since)
        misses_target = self._last_miss_at > cycle.since
        future = Future(False, moves, self._nodes_occupied(), neglected, misses_target)
        finding = self._goal.judge_future(future)
        if self._last_byzantine_hop_at > cycle.since:
            # Where only byzantine robots act, the others are at rest. No success is final yet.
            at_rest = not moves and self._last_light_at <= cycle.since
            if self._goal.judge_future(future._replace(at_rest=at_rest)).verdict.meets_goal:
                return
        if finding.verdict is Verdict.PATROLLED or not self._unless_passed(finding):
            return  # A patrol ends with its laps.
        if finding.verdict.meets_goal:
            reason = finding.reason or "Nobody moves, and the colours go round a cycle."
            offering = [robot for robot, at in self._last_offers.items() if at > cycle.since]
            self._unless_offered(Finding(finding.verdict, reason), offering, cycle.since)
        elif self._is_foreign and cycle.has_wavered:
            self._doubt("A robot gave different answers for the same view, so it may be random.")
        else:
            length = self._world.events - cycle.since
            reason = f"{finding.reason} The last {length} events are one lap of that cycle."
            self._blame_for_ever(Finding(finding.verdict, reason), cycle.answered, cycle.since)

    def _nodes_occupied(self) -> int:
        return len(self._world.scene_without(self._world.uncounted).heights)

    def _neglected(self, since: int) -> str | None:
        node = self._visits.neglected(since)
        return node and self._world.torus.node_name(node)

    def _unless_offered(
        self, success: Finding, offering: list[int], cycle_from: int | None = None
    ) -> None:
        """Robots that stay only because the adversary picks so have not shown that they rest."""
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
        """What has happened once goes on for ever only if the algorithm is a pure function."""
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
            self.end = Ended(*finding, cycle_from, t=self._world.now)

    def _has_had_its_chance(self) -> bool:
        """Outside the model even a right algorithm may never rest, so the run needs an end."""
        world = self._world
        budget = _MOVES_FOR_EACH_ROBOT_AND_SIDE * len(world.bodies) * world.torus.half_perimeter
        return world.moves + world.lightings + world.misreads > budget

    def _disrupted(self, outcome: str, detail: str = "") -> None:
        world = self._world
        reason = (
            f"Faults broke the model's assumptions ({', '.join(world.assumptions_broken)}), and"
            f" {outcome} The survivors {'met' if world.survivors_met else 'did not meet'}.{detail}"
        )
        self.end = Ended(Verdict.DISRUPTED, reason, t=world.now)
