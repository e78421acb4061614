import psutil
import pytest
from support import PROGRAM, background, cycles_in, events_in, wait_until

from torus_swarm import replay, run
from torus_swarm.checker.audit import audit


def survived(*faults, **arguments):
    result = run(**{"seed": 2, "robots": 5, "faults": faults} | arguments)
    assert result.verdict == "gathered"
    assert audit(result.run_dir) is None
    assert result.assumptions_broken == []
    return result


def lives_of(service, result):
    return (result.run_dir / f"logs/{service}.log").read_text().count(f"{service}: pid")


@pytest.mark.parametrize("fault", ["drop", "duplicate", "reorder"])
def test_network_faults_are_survived_and_recorded(fault):
    assert survived(f"{fault}:rate=0.2").faults[fault] > 5


def test_a_dropped_message_is_really_lost():
    result = run(robots=3, faults=["drop:rate=1,robot=1"], timeout=1, seed=2)
    assert result.verdict == "timeout"
    assert {event["robot"] for event in events_in(result.run_dir, "fault")} == {1}


def test_a_fault_strikes_once_after_so_many_moves_or_at_a_time():
    result = survived(
        "restart-scheduler:after=2", "drop:after=3", "pause:at=50ms,robot=1", delay="10ms"
    )
    events = events_in(result.run_dir, "move", "fault", "look")
    kinds = [event.get("fault", event["event"]) for event in events]
    assert result.faults == {"restart-scheduler": 1, "drop": 1, "pause": 1}
    assert kinds[: kinds.index("drop")].count("move") >= 3
    assert events[kinds.index("pause")]["t"] >= events[0]["t"] + 0.05


def test_a_partition_cuts_its_robots_off_for_a_while():
    result = survived("partition:robot=0+1,after=1,duration=400ms")
    began = events_in(result.run_dir, "fault")[0]["t"]
    cycles = events_in(result.run_dir, "look", "move", "stay")
    for robot in 0, 1:
        later = [event["t"] for event in cycles if event["robot"] == robot and event["t"] > began]
        # One request may already have been on its way, and the trace lags the scheduler's clock.
        assert later[1] - events_in(result.run_dir, "move")[0]["t"] >= 0.4


def test_a_pause_stops_the_real_process():
    arguments = "--robots", 4, "--delay", "20ms", "--fault", "pause:robot=2,after=1,duration=2s"
    with background(PROGRAM, "run", "--out", "o", *arguments) as launcher:
        (join,) = wait_until(lambda: [e for e in events_in("o", "join") if e["robot"] == 2])
        wait_until(lambda: psutil.Process(join["pid"]).status() == psutil.STATUS_STOPPED)
        assert launcher.wait() == 0


def test_a_restart_brings_a_new_process_and_refuses_the_old_ones_move():
    # Both ends of the block decide to move. `stale` lands one move and holds the other.
    block = {"robots": 3, "start": [(0, 0), (0, 1), (0, 2)], "force": True}
    result = survived("restart:after=1,robot=0+2", adversary="stale", **block)
    assert (
        len({join["pid"] for join in events_in(result.run_dir, "join")}) == 3 + result.restarts == 5
    )
    assert (result.moves, result.refused["superseded"] > 0) == (2, True)


@pytest.mark.parametrize("service", ["scheduler", "coordinator"])
def test_a_restarted_service_loses_no_move_and_repeats_none(service):
    result = survived(
        f"restart-{service}:after=2", f"restart-{service}:after=6", "duplicate:rate=0.2", robots=8
    )
    assert lives_of(service, result) == 3


@pytest.mark.parametrize(
    "fault",
    ["crash:robot=0,after=1", "byzantine:after=1,moves=4", "misread:rate=0.1", "displace:after=3"],
)
def test_faults_outside_the_model_are_named_and_replay(fault):
    result = run(seed=2, robots=5, faults=[fault, "restart:after=2,robot=4"])
    assert result.verdict in ("gathered", "disrupted")
    assert result.assumptions_broken == [fault.partition(":")[0]]
    assert audit(result.run_dir) is None
    again = replay(result.run_dir)
    assert (again.verdict, again.end) == (result.verdict, result.end)
    assert cycles_in(again.run_dir) == cycles_in(result.run_dir)


def test_survivors_can_meet_around_a_crashed_robot():
    # The last robot to move has crashed. The other two have merged by then.
    result = run(
        start=[(0, 0), (0, 1), (0, 2)], force=True, faults=["crash:robot=2,after=0"], delay="20ms"
    )
    assert (result.verdict, result.survivors_met, result.exit_status) == ("disrupted", True, 3)


def test_a_swarm_that_is_never_left_in_peace_still_ends():
    result = run(robots=3, seed=1, adversary="eager", faults=["misread:rate=1"])
    assert result.verdict == "disrupted"
    assert "not at rest" in result.reason
