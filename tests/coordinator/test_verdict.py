"""Each goal's verdicts, from real processes."""

from pathlib import Path
from textwrap import indent

import pytest
from support import algorithm_file, cycles_in, events_in

from torus_swarm import Adversary, read_trace, replay, run, verify
from torus_swarm.checker.audit import audit
from torus_swarm.scheduler.adversaries import CAMPAIGN_ADVERSARIES
from torus_swarm.usercode.source import find_algorithm

# Two robots one apart on a row step away from each other, and from further apart back again.
SWAY = """
ahead = [int(col) for col in view.occupied[0].nonzero()[0][1:]]
width = view.occupied.shape[1]
if len(ahead) != 1:
    return Move.STAY
towards, away = (Move.RIGHT, Move.LEFT) if ahead[0] < width / 2 else (Move.LEFT, Move.RIGHT)
return away if min(ahead[0], width - ahead[0]) <= 3 else towards
"""
SWAYING = {"torus": "5x11", "start": [(0, 0), (0, 3), (1, 5), (2, 1), (3, 3)], "seed": 1}


def declared(claims, body):
    Path("declared.py").write_text(
        "from torus_swarm import Action, Move, Starts, algorithm\n\n\n"
        f"@algorithm({claims})\ndef decide(view):\n{indent(body.strip(), '    ')}\n"
    )
    return str(Path("declared.py").absolute())


def audited(**arguments):
    result = run(**{"seed": 1} | arguments)
    assert audit(result.run_dir, find_algorithm(arguments.get("algorithm"))) is None
    return result


def assert_is_a_fair_cycle(folder):
    trace = read_trace(folder)
    since, positions = trace.events[-1].cycle_from, list(trace.start.robots)
    for event in trace.events[:since]:
        if event.kind == "move":
            positions[event.robot] = event.to
    assert positions == trace.positions
    lap = trace.events[since:-1]
    assert any(event.kind == "move" for event in lap)
    for robot in range(len(positions)):
        kinds = [event.kind for event in lap if event.robot == robot]
        assert {"move", "stay"} & set(kinds[kinds.index("look") :])


@pytest.mark.lab
@pytest.mark.parametrize("adversary", CAMPAIGN_ADVERSARIES)
def test_a_fair_cycle_is_a_livelock_under_every_adversary(adversary):
    adversary = adversary.replace("starve", "starve:wait=5ms")
    result = audited(algorithm=algorithm_file(SWAY), adversary=adversary, **SWAYING)
    assert (result.verdict, result.exit_status) == ("livelock", 1)
    assert_is_a_fair_cycle(result.run_dir)


@pytest.mark.lab
def test_a_livelock_survives_restarts_and_replays():
    faults = ["restart-coordinator:after=6", "restart:after=8", "restart-scheduler:after=9"]
    result = audited(algorithm=algorithm_file(SWAY), faults=faults, **SWAYING)
    again = replay(result.run_dir)
    assert (result.verdict, again.verdict) == ("livelock", "livelock")
    assert cycles_in(again.run_dir) == cycles_in(result.run_dir)


def test_a_cycle_that_starves_a_robot_is_no_livelock():
    Path("starver.py").write_text(
        "from torus_swarm import Adversary\n\n\nclass Starver(Adversary):\n"
        "    max_hold = 600\n\n    def on_hold(self, message, stage):\n"
        "        if message.robot != 4 or stage.world.moves > 300:\n"
        "            stage.release(message)\n\n    def on_change(self, stage):\n"
        "        if 4 in stage.held and stage.world.moves > 300:\n"
        "            stage.release(stage.held[4])\n"
    )
    result = run(algorithm=algorithm_file(SWAY), adversary="starver.py:Starver", **SWAYING)
    assert (result.verdict, result.moves > 300) == ("livelock", True)


@pytest.mark.parametrize("model", ["async", "ssync", "fsync"])
def test_the_coordinator_sees_a_replayed_cycle_close(model):
    start = {"torus": "5x11", "start": [(0, 0), (0, 3), (1, 5)]}
    check = verify(algorithm=algorithm_file(SWAY), model=model, **start)
    again = replay(check.counterexample)
    assert (check.failure, again.verdict) == ("livelock", "livelock")
    assert_is_a_fair_cycle(again.run_dir)


@pytest.mark.parametrize(
    "body",
    [
        "return torus_swarm.decide(view) if random.random() < 0.1 else Move.STAY",
        "return Move.UP if random.random() < 0.5 else Move.STAY",
        "return Move.UP if random.random() < 1e-9 else Move.STAY",
    ],
)
def test_a_random_algorithm_is_never_stuck(body):
    algorithm = algorithm_file(f"import random\n{body}")
    result = run(algorithm=algorithm, robots=3, seed=1, adversary="fsync")
    assert result.verdict not in ("stuck", "livelock", "timeout")
    assert result.verdict != "inconclusive" or "random" in result.reason


@pytest.mark.parametrize(
    ("name", "verdict", "said"),
    [
        ("min-repaired", "patrolled", "Each robot visited every node in each of 3 laps"),
        ("ring-patrol", "patrolled", "The swarm visited every node in each of 3 laps"),
        ("ring-explore", "explored", "Each node was visited"),
    ],
)
def test_goals_that_are_met(name, verdict, said):
    result = audited(algorithm=name)
    assert (result.verdict, result.exit_status) == (verdict, 0)
    assert said in result.reason


def test_the_published_collision_happens_to_real_processes():
    again = replay(verify(algorithm="min", ring=10).counterexample)
    assert (again.verdict, again.exit_status, len(set(again.end))) == ("collision", 1, 2)
    assert audit(again.run_dir, find_algorithm("min")) is None


def test_a_patrol_that_keeps_to_a_corner_neglects_a_node():
    algorithm = declared("ring=11, goal='patrol'", SWAY)
    result = audited(algorithm=algorithm, start=[(0, 0), (0, 3)], adversary="fsync")
    assert (result.verdict, "never visits node " in result.reason) == ("neglected", True)
    assert_is_a_fair_cycle(result.run_dir)


TOWARDS = """
if view.occupied[0, 1] or view.occupied[0, -1]:
    return Move.RIGHT if view.occupied[0, 1] else Move.LEFT
return Move.STAY
"""
PAIR = {"start": [(0, 0), (0, 1)], "adversary": "fsync"}


def test_a_round_is_judged_as_a_whole():
    # Half way through the round the two share a node, which is neither a meeting nor a parting.
    assert audited(algorithm=declared("ring=5", TOWARDS), **PAIR).verdict == "livelock"
    swap = audited(algorithm=declared("ring=5, collisions=False", TOWARDS), **PAIR)
    assert (swap.verdict, swap.moves, "swap" in swap.reason) == ("collision", 2, True)


@pytest.mark.parametrize(
    ("invariant", "verdict"),
    [("(0, 0) in start.robots", "violated"), ("1 / ((0, 0) in start.robots)", "error")],
)
def test_an_invariant(invariant, verdict):
    algorithm = declared(f"ring=11, goal='safe', invariant=lambda start: {invariant}", SWAY)
    result = audited(algorithm=algorithm, start=[(0, 0), (0, 3)], adversary="fsync")
    assert (result.verdict, result.moves) == (verdict, 2)


def test_colours_may_go_on_changing_once_the_robots_have_gathered():
    body = "return Action(colour='B' if view.colour == 'A' else 'A')"
    algorithm = declared("ring=5, colours='AB'", body)
    assert audited(algorithm=algorithm, start=[(0, 2), (0, 2)]).verdict == "gathered"
    assert audited(algorithm=algorithm, start=[(0, 2), (0, 3)]).verdict == "livelock"


def test_no_blame_after_a_fault_outside_the_model():
    result = audited(algorithm="min-repaired", faults=["byzantine:after=1,moves=200"])
    assert (result.verdict, "collide" in result.reason) == ("disrupted", True)
    assert events_in(result.run_dir, "end")[0]["verdict"] == "disrupted"


def test_robots_that_still_offer_to_leave_have_not_gathered():
    class PicksStaying(Adversary):
        def on_hold(self, message, stage):
            steps = [option.step for option in message.options]
            stage.release(message, choice=steps.index((0, 0)) if steps else None)

    algorithm = declared("ring=5", "return {Move.STAY, Move.LEFT}")
    result = run(algorithm=algorithm, start=[(0, 2), (0, 2)], adversary=PicksStaying)
    assert (result.verdict, "still offers to move" in result.reason) == ("inconclusive", True)
    assert (
        run(algorithm=algorithm, start=[(0, 0), (0, 2)], adversary=PicksStaying).verdict == "stuck"
    )


def test_a_robot_whose_next_look_would_move_is_not_stuck():
    body = "decide.calls = getattr(decide, 'calls', 0) + 1\n"
    body += "return torus_swarm.decide(view) if decide.calls > 1 else Move.STAY"
    result = run(algorithm=algorithm_file(body), robots=5, seed=1, adversary="fsync")
    assert (result.verdict, "remembers" in result.reason) == ("inconclusive", True)
