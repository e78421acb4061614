"""Whatever happens to a run's processes, none is left behind and none goes unnoticed."""

import json
import os
import re
import shutil
import signal
import stat
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest
from support import (
    PROGRAM,
    algorithm_file,
    background,
    cli_json,
    events_in,
    family_of,
    is_alive,
    require,
    wait_until,
)
from support.gate import GATE, open_the_gate

from torus_swarm import read_trace
from torus_swarm.checker.audit import audit


@contextmanager
def swarm_under_way(*arguments, out="o"):
    with background(
        PROGRAM, "run", "--json", "--seed", 1, "--out", out, *GATE, *arguments
    ) as launcher:
        wait_until(lambda: events_in(out, "move"))
        yield launcher, family_of(launcher.pid)


def pid_of(name):
    log = Path("o/logs", "robots-local.log" if name.startswith("robot") else f"{name}.log")
    # A log goes by way of the launcher, so it may begin after the trace has its first moves.
    wait_until(log.exists)
    return int(wait_until(lambda: re.findall(rf"{name}: pid (\d+)", log.read_text()))[-1])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_nothing_outlives_the_launcher(number, temp_folder):
    with swarm_under_way("--fault", "pause:after=1,duration=1h") as (launcher, family):
        wait_until(lambda: any(each.status() == psutil.STATUS_STOPPED for each in family))
        launcher.send_signal(number)
        assert launcher.wait() == (-number if number == signal.SIGKILL else 128 + number)
        wait_until(lambda: not any(map(is_alive, family)))
    assert len(family) == 5 + 8
    assert list(temp_folder.iterdir()) == []
    assert read_trace("o").verdict == (None if number == signal.SIGKILL else "inconclusive")


def test_a_local_run_is_private_and_leaves_nothing(temp_folder):
    with swarm_under_way() as (launcher, family):
        (sockets,) = temp_folder.iterdir()
        assert stat.S_IMODE(sockets.stat().st_mode) == 0o700
        assert {path.name for path in sockets.iterdir()} == {
            "scheduler",
            "coordinator",
            "control",
            "orders.jsonl",
        }
        assert [each.net_connections("inet") for each in family] == [[]] * len(family)
        open_the_gate()
        assert launcher.wait() == 0
    assert not any(map(is_alive, family))
    assert list(temp_folder.iterdir()) == []


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets a process choose cores")
@pytest.mark.parametrize("adversary", ["eager", "random"])
def test_only_a_swarm_that_takes_turns_shares_one_core(adversary):
    # In a network namespace of its own, the swarms of other tests cannot have claimed the cores.
    alone = "unshare", "--map-root-user", "--net"
    require(shutil.which("unshare"), "unshare is not installed")
    require(subprocess.run([*alone, "true"]).returncode == 0, "there are no network namespaces")
    halt = "--fault", "pause:after=10,duration=1h", "--fault", "drop:after=10,rate=1"
    flags = "--out", "o", "--seed", 1, "--adversary", adversary, *halt
    with background(*alone, PROGRAM, "run", *flags) as launcher:
        wait_until(lambda: events_in("o", "fault"))
        swarm = [each for each in family_of(launcher.pid)[2:] if each.pid != pid_of("commentator")]
        # The agent obeys in order, so once the robot has stopped, the cores have been chosen.
        wait_until(lambda: any(each.status() == psutil.STATUS_STOPPED for each in swarm))
        threads = [thread.id for each in swarm for thread in each.threads()]
        (cores,) = {frozenset(os.sched_getaffinity(thread)) for thread in threads}
        (policy,) = set(map(os.sched_getscheduler, threads))
        launcher.terminate()
        launcher.wait()
    assert len(cores) == (1 if adversary == "eager" else len(os.sched_getaffinity(0)))
    assert policy == (os.SCHED_BATCH if adversary == "eager" else os.SCHED_OTHER)


def test_two_runs_at_once_do_not_disturb_each_other():
    with swarm_under_way(out="a") as (survivor, _):
        with swarm_under_way(out="b") as (victim, _):
            victim.kill()
            victim.wait()
        open_the_gate()
        assert survivor.wait() == 0
    assert audit(Path("a")) is None


@pytest.mark.parametrize("name", ["robot 3", "scheduler", "coordinator", "commentator"])
def test_a_process_killed_from_outside_is_restarted(name):
    with swarm_under_way() as (launcher, _):
        os.kill(first := pid_of(name), signal.SIGKILL)
        open_the_gate()
        assert launcher.wait() == 0
    assert pid_of(name) != first
    assert "killed by signal 9" in Path("o/logs/launcher.log").read_text()
    assert audit(Path("o")) is None
    assert cli_json("replay", "o")["verdict"] == "gathered"


def test_a_killed_agent_ends_the_run_as_inconclusive(temp_folder):
    with swarm_under_way() as (launcher, family):
        psutil.Process(launcher.pid).children()[0].kill()
        result = json.loads(launcher.communicate()[0])
        wait_until(lambda: not any(map(is_alive, family)))
    assert (launcher.returncode, result["verdict"]) == (3, "inconclusive")
    assert "agent has ended" in result["reason"]
    assert list(temp_folder.iterdir()) == []


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("import os; os._exit(7)", "exited with status 7"),
        ("import os; os.kill(os.getpid(), 9)", "restarted 3 times"),
    ],
)
def test_a_robot_that_keeps_dying_ends_the_run_with_the_cause(body, cause):
    assert cause in cli_json("run", "--algorithm", algorithm_file(body), status=3)["reason"]


def test_the_agent_loads_no_library_whose_fork_handler_each_robot_would_pay_for():
    code = "import sys, torus_swarm.deploy.agent.process; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "torus_swarm.robot.process" in loaded
    assert {"logging", "concurrent.futures.thread"}.isdisjoint(loaded)
