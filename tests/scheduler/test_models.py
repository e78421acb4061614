"""Several answers, lights and rounds on real processes, through restarts of everything."""

import sys
from pathlib import Path

import pytest
from support import EXAMPLES, algorithm_file, cycles_in, events_in

from torus_swarm import InputError, read_trace, replay, run
from torus_swarm.checker.audit import audit
from torus_swarm.coordinator.trace import TraceReader
from torus_swarm.files.commentary import RemarkReader
from torus_swarm.model.start import Start, free_symmetry
from torus_swarm.model.torus import Torus
from torus_swarm.scheduler.commentator import comment_on
from torus_swarm.usercode.algorithm import LoadedAlgorithm
from torus_swarm.usercode.source import find_algorithm

STORM = [
    "restart:rate=0.5",
    "restart-scheduler:after=1",
    "restart-coordinator:after=2",
    "drop:rate=0.05",
    "duplicate:rate=0.2",
    "reorder:rate=0.05",
]
FIVE = {"algorithm": "myopic-ring", "ring": 7, "start": [(0, col) for col in range(5)], "seed": 1}


def adversary_file(methods):
    Path("mine.py").write_text(
        "from torus_swarm import Adversary\nfrom torus_swarm.faults import parse_fault\n"
        f"\n\nclass Mine(Adversary):{methods}"
    )
    return "mine.py:Mine"


def test_the_adversary_picks_among_answers_and_a_replay_picks_the_same():
    algorithm = algorithm_file("return Move.STAY if view.multiplicity else {Move.STAY, Move.UP}")
    picker = adversary_file("""
    def on_hold(self, message, stage):
        steps = [option.step for option in message.options]
        wanted = (1, 0) if message.robot == 0 else (0, 0)
        stage.release(message, frame=1, choice=steps.index(wanted) if wanted in steps else None)
""")
    result = run(algorithm=algorithm, start=[(0, 0), (3, 0)], adversary=picker)
    assert (result.verdict, result.end) == ("gathered", ((3, 0), (3, 0)))
    assert audit(result.run_dir, find_algorithm(algorithm)) is None
    assert cycles_in(replay(result.run_dir).run_dir) == cycles_in(result.run_dir)


def test_an_adversary_cannot_invent_an_answer():
    inventor = adversary_file("""
    def on_hold(self, message, stage):
        stage.release(message, choice=1)
""")
    result = run(robots=3, adversary=inventor)
    assert (result.verdict, "choice must be from 0 to 0" in result.reason) == ("inconclusive", True)


def test_colour_and_move_are_held_apart():
    result = run(delay="move=30ms", **FIVE)
    lit = {}
    for event in events_in(result.run_dir, "light", "move"):
        if event["event"] == "light":
            lit[event["robot"]] = event
        else:
            assert event["t"] - lit[event["robot"]]["t"] >= 0.03
            assert event["to"] == lit[event["robot"]]["to"]
    assert (result.verdict, bool(lit)) == ("gathered", True)


@pytest.mark.parametrize("fault", ["restart:robot={}", "restart-scheduler", "restart-coordinator"])
def test_a_move_lands_once_its_colour_has_changed(fault):
    saboteur = adversary_file(f"""
    def on_hold(self, message, stage):
        if message.is_hop and not stage.world.faults:
            stage.inject(parse_fault({fault!r}.format(message.robot), 5))
            stage.release(message, after=0.3)
        else:
            stage.release(message)
""")
    result = run(adversary=saboteur, faults=["pause:after=999"], **FIVE)
    assert (result.verdict, bool(result.faults)) == ("gathered", True)
    promised = [(e["robot"], e["to"]) for e in events_in(result.run_dir, "light") if "to" in e]
    made = [(move["robot"], move["to"]) for move in events_in(result.run_dir, "move")]
    assert sorted(made) == sorted(promised)
    assert audit(result.run_dir, find_algorithm("myopic-ring")) is None
    has_looked_again = any(look.get("again") for look in events_in(result.run_dir, "look"))
    assert has_looked_again == fault.startswith("restart:")
    assert cycles_in(replay(result.run_dir).run_dir) == cycles_in(result.run_dir)


@pytest.mark.parametrize(
    ("arguments", "verdict"),
    [(FIVE, "gathered"), ({"algorithm": "ring-explore", "seed": 1}, "explored"), ({}, "gathered")],
)
def test_a_storm_of_faults_leaves_the_model_and_the_commentary_whole(arguments, verdict):
    result = run(faults=STORM, delay="exp:2ms", **{"seed": 1} | arguments)
    source = find_algorithm(arguments.get("algorithm"))
    assert (result.verdict, audit(result.run_dir, source)) == (verdict, None)
    trace = read_trace(result.run_dir)
    with TraceReader(trace.path) as reader:
        remarks = comment_on(LoadedAlgorithm(source, False), reader.world, reader.new_events())
    assert list(RemarkReader(trace.path, trace.header).new_remarks()) == remarks
    assert remarks


def test_a_robot_that_speaks_only_the_old_wire_is_told_so():
    command = [sys.executable, f"{EXAMPLES}/foreign_robot.py"]
    result = run(robot_command=command, **FIVE)
    assert (result.verdict, result.looks, list(result.refused)) == ("inconclusive", 0, ["old-wire"])
    assert "needs the extensions ring, sight" in result.reason


def test_a_robot_of_ones_own_sees_a_window_with_colours_and_no_more():
    Path("lit.py").write_text(f"""
import os, sys
sys.path.insert(0, {str(EXAMPLES)!r})
from foreign_robot import ask, ticket

ask("join", host=ticket["host"], pid=os.getpid(), knows=ticket["needs"])
while True:
    seen = ask("look")
    assert (seen["rows"], seen["cols"], seen["sight"]) == (1, 3, 1), seen
    assert len(seen["colours"]) == seen["cells"][0].bit_count(), seen
    ask("move", step=[0, 0], colour="R")
""")
    result = run(robot_command=[sys.executable, "lit.py"], **FIVE)
    assert (result.verdict, result.end_colours) == ("stuck", "RRRRR"), result.reason
    assert replay(result.run_dir).end_colours == "RRRRR"


RESTLESS = "return Move.RIGHT if view.occupied[:2, :3].sum() % 2 else {Move.UP, Move.LEFT}"


@pytest.mark.parametrize(
    ("torus", "start", "named"),
    [
        ("5x6", [(0, 0), (0, 3), (1, 1), (1, 4)], "the translation by (0, 3)"),
        ("5x6", [(0, 0), (0, 1), (2, 2), (2, 5)], "the mirror along column 0.5"),
        ("6x6", [(0, 2), (2, 1), (1, 5), (5, 0)], "the half-turn about"),
    ],
)
def test_mirror_keeps_a_symmetry_against_any_algorithm(torus, start, named):
    faults = ["restart:after=2", "restart-scheduler:after=6"]
    result = run(
        torus=torus,
        start=start,
        algorithm=algorithm_file(RESTLESS),
        adversary="mirror",
        faults=faults,
    )
    assert (result.verdict, named in result.reason) == ("livelock", True), result.reason
    assert free_symmetry(Start(Torus.parse(torus), result.end))


def test_mirror_refuses_a_start_without_such_a_symmetry():
    with pytest.raises(InputError, match="symmetry that fixes no node"):
        run(start=[(0, 0), (0, 1), (0, 2)], adversary="mirror")
