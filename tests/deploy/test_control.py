"""Orders to a running swarm, from the command line and from Python."""

import json
import os
import runpy
import stat
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from support import (
    EXAMPLES,
    PROGRAM,
    algorithm_file,
    background,
    cli,
    cli_json,
    cycles_in,
    events_in,
    is_alive,
    wait_until,
)

from torus_swarm import InputError, launch, replay, report, run
from torus_swarm.checker.audit import audit
from torus_swarm.usercode.source import find_algorithm

PATROL = {"algorithm": "min-repaired", "ring": 10, "seed": 1, "duration": "1h"}
PATROL_FLAGS = [word for key, value in PATROL.items() for word in (f"--{key}", value)]


def until_more_moves(swarm, count=1):
    wanted = swarm.status().moves + count
    wait_until(lambda: swarm.status().moves >= wanted)


def test_the_example_test(tmp_path):
    example = runpy.run_path(str(EXAMPLES / "test_recovery.py"))
    example["test_the_swarm_gathers_once_a_partition_heals"](tmp_path)


def test_every_action_from_the_command_line():
    with background(PROGRAM, "run", *PATROL_FLAGS, "--out", "o", "--json") as launcher:
        wait_until(lambda: events_in("o", "move"))
        assert stat.S_IMODE(Path("o/control.json").stat().st_mode) == 0o600
        assert psutil.Process(launcher.pid).net_connections("inet") == []

        spec = "latency:host=local,delay=1ms"
        fault = cli_json("control", "o", "inject", spec)["id"]
        assert events_in("o", "table")[0]["spec"] == spec
        assert cli_json("control", "o", "delay", "1ms") == {"delay": "1ms"}
        cli_json("control", "o", "pause")
        status = cli_json("control", "o", "status")
        assert (status["paused"], status["moves"]) == (True, len(events_in("o", "move")))
        assert status["faults"] == [{"id": fault, "spec": spec, "state": "active"}]
        assert status["by_host"]["local"]["robots"] == 3
        assert f"{fault}: {spec}" in cli("control", "o", "status").stdout
        cli_json("control", "o", "remove", fault)
        cli_json("control", "o", "resume")
        wait_until(lambda: len(events_in("o", "move")) > 150)

        assert cli_json("control", "o", "stop") == {"verdict": "patrolled"}
        assert json.loads(Path("o/result.json").read_text())["verdict"] == "patrolled"
        assert launcher.wait() == 0
    done = cli("control", "o", "status")
    assert (done.returncode, "has ended" in done.stderr) == (2, True)
    assert audit(Path("o"), find_algorithm("min-repaired")) is None
    assert cycles_in(replay("o").run_dir) == cycles_in("o")
    assert report("o").exists()


def test_a_run_that_has_died_or_never_was(temp_folder):
    with background(PROGRAM, "run", *PATROL_FLAGS, "--out", "o") as launcher:
        wait_until(lambda: events_in("o", "move"))
        launcher.kill()
        launcher.wait()
        for folder, words in ("o", "has died"), ("nowhere", "No run is under way"):
            done = cli("control", folder, "pause")
            assert (done.returncode, words in done.stderr) == (2, True), done.stderr
        wait_until(lambda: not any(temp_folder.iterdir()))


def test_bad_orders_change_nothing():
    with launch(**PATROL) as swarm:
        for order, argument, words in [
            (swarm.inject, "latancy", "Did you mean 'latency'"),
            (swarm.inject, "crash:robot=3", "no robot 3"),
            (swarm.inject, "drop:host=b", "hosts are: local"),
            (swarm.inject, "recolour", "two colours"),
            (swarm.inject, None, "not text"),
            (swarm.delay, "5", "no unit"),
            (swarm.delay, "file:none.txt", "Cannot read"),
            (swarm.remove, 7, "No fault has the id 7"),
            (swarm.remove, "x", "no id"),
        ]:
            with pytest.raises(InputError, match=words):
                order(argument)
        assert events_in(swarm.run_dir, "table", "control") == []
        until_more_moves(swarm)


def test_orders_at_once_all_take_effect_and_outlive_restarts():
    with launch(**PATROL) as swarm, ThreadPoolExecutor(4) as pool:
        specs = [f"latency:robot={robot % 3},delay={robot}us" for robot in range(1, 5)]
        ids = list(pool.map(swarm.inject, specs))
        swarm.delay("3ms")
        for service in "scheduler", "coordinator":
            swarm.inject(f"restart-{service}")
            until_more_moves(swarm, 3)
        status = swarm.status()
        assert {fault.id: fault.spec for fault in status.faults} == dict(
            zip(ids, specs, strict=True)
        )
        until_more_moves(swarm, 3)
        assert events_in(swarm.run_dir, "move")[-1]["held"] >= 0.003
    assert swarm.wait().faults == {"latency": 4, "restart-scheduler": 1, "restart-coordinator": 1}
    assert audit(swarm.run_dir, find_algorithm("min-repaired")) is None


def test_a_pause_stops_the_swarm_and_every_clock_even_across_a_restart():
    swarm_flags = {"robots": 3, "seed": 1, "duration": 2, "timeout": 3.5}
    with launch(**swarm_flags, faults=["restart:at=1.5s"]) as swarm:
        swarm.pause()
        before = cycles_in(swarm.run_dir)
        log = (swarm.run_dir / "logs/scheduler.log").read_text()
        os.kill(int(log.split("pid ")[1].split(",")[0]), 9)
        time.sleep(4)
        assert (cycles_in(swarm.run_dir), events_in(swarm.run_dir, "fault")) == (before, [])
        swarm.resume()
        result = swarm.wait()
    assert (result.verdict, result.faults) == ("gathered", {"restart": 1})
    assert 2 <= result.seconds <= 3.5
    assert result.by_host["local"].look_p99_ms < 4000


def test_robots_of_a_run_with_no_faults_learn_to_retry_soon():
    with launch(**PATROL) as swarm:
        until_more_moves(swarm)
        swarm.inject("drop:rate=0.3")
        until_more_moves(swarm, 20)
    waits = [event["network"] for event in events_in(swarm.run_dir, "move", "stay")]
    assert any(0.02 <= wait < 0.9 for wait in waits)


def test_removing_a_pause_lets_the_process_go_on():
    with launch(**PATROL) as swarm:
        until_more_moves(swarm)
        (pid,) = (join["pid"] for join in events_in(swarm.run_dir, "join") if join["robot"] == 1)
        fault = swarm.inject("pause:robot=1,duration=1h")
        wait_until(lambda: psutil.Process(pid).status() == psutil.STATUS_STOPPED)
        swarm.remove(fault)
        until_more_moves(swarm, 20)


def test_a_stop_before_the_goal_is_inconclusive():
    with launch(robots=3, seed=1, delay="1h") as swarm:
        assert swarm.stop() == "inconclusive"
    assert "was stopped" in swarm.wait().reason
    assert replay(swarm.wait()).verdict == "inconclusive"


@pytest.mark.parametrize(("claim", "verdict"), [("displace", "stuck"), (None, "inconclusive")])
def test_a_fault_by_hand_is_judged_by_the_claim(claim, verdict):
    pair = {
        "start": [(0, 0), (0, 0)],
        "force": True,
        "algorithm": algorithm_file("return Move.STAY"),
    }
    with launch(**pair, tolerate=claim, faults=["displace:at=1h"], duration="2h") as swarm:
        wait_until(lambda: events_in(swarm.run_dir, "stay"))
        swarm.inject("displace:robot=0")
        wait_until(lambda: events_in(swarm.run_dir, "end" if claim else "fault"))
    assert swarm.wait().verdict == verdict


def test_the_saved_scenario_repeats_the_experiment():
    Path("d.txt").write_text("2ms\n")
    with launch(**PATROL, faults=["drop:at=1h"]) as swarm:
        until_more_moves(swarm, 10)
        slow = swarm.inject("latency:delay=file:d.txt")
        swarm.remove(0)
        until_more_moves(swarm, 10)
        swarm.remove(slow)
        swarm.delay("1ms")
        swarm.inject("restart:robot=1,at=100ms,after=2")
        wait_until(lambda: "restart" in {e["fault"] for e in events_in(swarm.run_dir, "fault")})
        # The restart is repeated after a count of moves, but the crash at a time, and it halts the
        # patrol. So the repeat needs time to make those moves, even if it runs much more slowly.
        until_more_moves(swarm, 5 * swarm.status().moves)
        swarm.inject("crash:robot=2")
        time.sleep(1)
    Path("d.txt").unlink()
    saved = tomllib.loads((swarm.run_dir / "scenario.toml").read_text())
    assert saved["duration"] == pytest.approx(swarm.wait().seconds, abs=0.01)
    again = run(swarm.run_dir / "scenario.toml")
    assert again.faults == swarm.wait().faults == {"latency": 1, "restart": 1, "crash": 1}

    def time_of_the_crash(folder):
        crash = next(e for e in events_in(folder, "fault") if e["fault"] == "crash")
        return crash["t"] - events_in(folder, "look")[0]["t"]

    (added,) = (e for e in events_in(swarm.run_dir, "table") if e.get("order") == 6)
    assert saved["faults"][-1] == f"crash:at={added['since']:.7g}s,robot=2"
    assert time_of_the_crash(again.run_dir) >= added["since"]
    assert [e["delay"] for e in events_in(again.run_dir, "control") if "delay" in e] == ["1ms"]


def test_leaving_the_block_by_an_exception_leaves_no_process():
    with pytest.raises(KeyError), launch(**PATROL) as swarm:
        swarm.inject("pause:robot=0,duration=1h")
        swarm.pause()
        robots = [psutil.Process(join["pid"]) for join in events_in(swarm.run_dir, "join")]
        family = [robots[0].parent(), *robots[0].parent().children()]
        raise KeyError
    assert (len(family) >= 6, any(map(is_alive, family))) == (True, False)


def test_launch_refuses_bad_arguments_like_run():
    for flags in {"robot": 3}, {"force": "no"}, {"faults": ["nonsense"]}:
        with pytest.raises(InputError):
            launch(**flags)
