from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from torus_swarm.coordinator.server import Coordinator
from torus_swarm.coordinator.verdict import Referee
from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Ended, Faulted, Header, Moved, Refused
from torus_swarm.model.algorithm import Declaration
from torus_swarm.model.start import Start
from torus_swarm.model.symmetry import world_step
from torus_swarm.model.torus import Torus
from torus_swarm.model.verdict import Verdict
from torus_swarm.model.view import grid_of, view_at
from torus_swarm.runtime.messages import Ack, Act, Forward, Join, Look, Notes, Refusal, Snapshot
from torus_swarm.usercode.algorithm import LoadedAlgorithm
from torus_swarm.usercode.source import BUILT_IN
from torus_swarm.usercode.witness import AlgorithmWitness

START = Start(Torus(5, 6), ((0, 0), (0, 1), (1, 3)))
robots = st.integers(0, 2)
hops = st.sampled_from([(0, 1), (0, -1), (1, 0), (-1, 0)])


def coordinator_for(start, history=()):
    world, witness = World(start), AlgorithmWitness(LoadedAlgorithm(BUILT_IN, timed=False))
    # As in a replay that ends otherwise, so that a chance meeting does not end the run.
    referee = Referee(world, Header.of(start, Declaration()), witness, expects=Verdict.TIMEOUT)
    return Coordinator(world, referee, world.taking(history))


class Conversations(RuleBasedStateMachine):
    """Honest turns, mixed with retries, rogue messages and restarts, against a plain model."""

    def __init__(self):
        super().__init__()
        self.coordinator = coordinator_for(START)
        self.trace, self.sent = [], []
        self.positions = list(START.robots)
        self.incarnations, self.seqs, self.frames, self.last = (
            [-1] * 3,
            [0] * 3,
            [None] * 3,
            [None] * 3,
        )
        for robot in range(3):
            self.restart_robot(robot)

    def ask(self, forward):
        events, answers = self.coordinator.handle([forward], now=1.0)
        self.trace += events
        return answers[0].reply if answers else None

    def take_turn(self, robot, request, frame=None):
        forward = Forward(self.incarnations[robot], request, frame)
        reply = self.ask(forward)
        self.sent.append(forward)
        self.seqs[robot], self.frames[robot], self.last[robot] = (
            request.seq,
            frame,
            (forward, reply),
        )
        return reply

    @rule(robot=robots)
    def restart_robot(self, robot):
        self.incarnations[robot] += 1
        assert self.take_turn(robot, Join(robot, 0, "here", 1)) == Ack(0)

    @rule(robot=robots, frame=st.integers(0, 3), hop=hops)
    def look_or_move(self, robot, frame, hop):
        seq, node = self.seqs[robot] + 1, self.positions[robot]
        if self.frames[robot] is None:
            view = view_at(
                grid_of(START.torus, self.positions), node, frame, self.positions.count(node) > 1
            )
            assert self.take_turn(robot, Look(robot, seq), frame) == Snapshot.of(seq, view)
        else:
            self.positions[robot] = START.torus.step(node, world_step(hop, self.frames[robot]))
            assert self.take_turn(robot, Act(robot, seq, hop)) == Ack(seq)

    @rule(robot=robots)
    def retry(self, robot):
        forward, reply = self.last[robot]
        assert self.ask(forward) == reply

    @precondition(lambda self: self.sent)
    @rule(data=st.data())
    def deliver_a_late_copy(self, data):
        before = len(self.trace)
        self.ask(data.draw(st.sampled_from(self.sent)))
        assert all(isinstance(event, Refused) for event in self.trace[before:])

    @rule(robot=robots, hop=hops, kind=st.sampled_from(["skip", "leap", "wrong turn", "old"]))
    def break_the_rules(self, robot, hop, kind):
        seq, looked = self.seqs[robot] + 1, self.frames[robot] is not None
        request = {
            "skip": Act(robot, seq + 1, hop),
            "leap": Act(robot, seq, (1, 1)),
            "wrong turn": Look(robot, seq) if looked else Act(robot, seq, hop),
            "old": Act(robot, seq, hop),
        }[kind]
        assert isinstance(
            self.ask(Forward(self.incarnations[robot] - (kind == "old"), request)), Refusal
        )

    @rule()
    def restart_coordinator(self):
        self.coordinator = coordinator_for(START, self.trace)

    @invariant()
    def the_world_is_the_models(self):
        assert self.coordinator.world.positions == self.positions


TestConversations = Conversations.TestCase
TestConversations.settings = settings(max_examples=60, stateful_step_count=60)


def coordinator_with(*nodes):
    coordinator = coordinator_for(Start(Torus(5, 6), nodes))
    coordinator.handle(
        [Forward(0, Join(robot, 0, "here", robot)) for robot in range(len(nodes))], 0
    )
    return coordinator


def say(coordinator, *requests):
    return coordinator.handle([Forward(0, request, 0) for request in requests], 0)[0]


def test_no_verdict_while_a_move_may_be_in_flight():
    coordinator = coordinator_with((0, 0), (0, 0))
    say(coordinator, Look(0, 1), Act(0, 2, (0, 0)), Look(0, 3), Look(1, 1), Act(1, 2, (0, 0)))
    assert coordinator.world.end is None
    assert say(coordinator, Look(1, 3)) == []
    moved, looked = say(coordinator, Act(0, 4, (0, 1)))
    assert (type(moved), looked.robot, coordinator.world.end) == (Moved, 1, None)


def test_a_stay_on_an_old_view_does_not_count():
    coordinator = coordinator_with((0, 0), (0, 1))
    say(coordinator, Look(0, 1), Look(1, 1), Act(1, 2, (0, -1)), Act(0, 2, (0, 0)))
    say(coordinator, Look(1, 3), Act(1, 4, (0, 0)))
    assert coordinator.world.end is None
    assert say(coordinator, Look(0, 3), Act(0, 4, (0, 0)))[-1] == Ended("gathered", t=0)


def test_a_repeated_note_is_recorded_once():
    coordinator = coordinator_with((0, 0), (0, 1))
    notes = Notes((0, 1), [Faulted("displace", 0, to=(2, 2), note=(0, 1), t=0)])
    assert len(coordinator.handle([notes, notes], 0)[0]) == 1
