"""Ctrl-Z, Ctrl-C and a terminal that is closed."""

import json
import os
import pty
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest
from support import PROGRAM, background, events_in, family_of, is_alive, wait_until
from support.gate import GATE, open_the_gate

from torus_swarm import read_trace

GATED_RUN = "run", "--seed", 1, "--out", "o", *GATE
LIMIT, LEASE = 1000, 12
# The command, on a clock that is an hour ahead once the file `later` exists.
SKEWED = """
import os, time
monotonic = time.monotonic
time.monotonic = lambda: monotonic() + 3600 * os.path.exists("later")
from torus_swarm.cli import main
main()
"""


def job(*arguments):
    """In a process group of its own, as a shell starts it. An orphaned one would ignore Ctrl-Z."""
    return background(sys.executable, "-c", SKEWED, *arguments, process_group=0)


@contextmanager
def stopped_by_ctrl_z(process):
    process.send_signal(signal.SIGTSTP)
    wait_until(lambda: psutil.Process(process.pid).status() == psutil.STATUS_STOPPED)
    yield
    process.send_signal(signal.SIGCONT)


@pytest.mark.lab
def test_a_stop_halts_the_swarm_and_spends_neither_timeout_nor_lease():
    flags = "--agents", 1, "--listen", "127.0.0.1", "--timeout", LIMIT, "--lease", LEASE, "--json"
    with (
        job(*GATED_RUN, *flags) as launcher,
        background(PROGRAM, "agent", "o/join.json", "--wait", 60) as agent,
    ):
        wait_until(lambda: events_in("o", "move"))
        swarm = family_of(launcher.pid)[1:]
        with stopped_by_ctrl_z(launcher):
            wait_until(lambda: any(each.status() == psutil.STATUS_STOPPED for each in swarm))
            open_the_gate()
            Path("later").touch()
            time.sleep(LEASE + 1)  # The agent's lease is on the real clock.
            assert not events_in("o", "end")
        assert json.loads(launcher.communicate()[0])["verdict"] == "gathered"
        assert agent.wait() == 0


@pytest.mark.lab
def test_nothing_outlives_a_launcher_that_is_killed_while_stopped():
    with (
        job(*GATED_RUN, "--agents", 1, "--listen", "127.0.0.1", "--lease", 4) as launcher,
        background(PROGRAM, "agent", "o/join.json", "--wait", 60) as agent,
    ):
        wait_until(lambda: events_in("o", "move"))
        family = family_of(launcher.pid) + family_of(agent.pid)
        with stopped_by_ctrl_z(launcher):
            launcher.kill()
        assert "No word from the launcher" in agent.communicate()[1]
        wait_until(lambda: not any(map(is_alive, family)))


@pytest.mark.lab
@pytest.mark.parametrize(
    "command",
    [
        ("verify", "--robots", "3-4", "--timeout", LIMIT),
        ("stress", "--runs", 2, "--robots", 3, "--fault", "none", "--budget", LIMIT),
    ],
    ids=lambda command: command[0],
)
def test_a_stop_spends_no_time_of_a_check_or_a_campaign(command):
    with job(*command, "--workers", 1, "--out", "o", "--json") as process:
        wait_until(lambda: any(Path("o").glob("*")))
        with stopped_by_ctrl_z(process):
            Path("later").touch()
        result = json.loads(process.communicate()[0])
    assert result.get("verdict") == "holds" or result["runs"] == 2


def test_ctrl_c_names_the_folder():
    with job(*GATED_RUN) as launcher:
        wait_until(lambda: events_in("o", "move"))
        launcher.send_signal(signal.SIGINT)
        assert launcher.communicate()[1].endswith("Interrupted. The work so far is in o\n")
    assert launcher.returncode == 130


def test_a_closed_terminal_leaves_a_trace_with_an_end():
    ours, theirs = pty.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    environment = os.environ | {"TERM": "xterm", "PYTHONIOENCODING": "ascii"}
    with background(PROGRAM, *GATED_RUN, **streams, env=environment) as launcher:
        os.close(theirs)
        shown = b""
        while b"deciding" not in shown or not events_in("o", "move"):
            shown += os.read(ours, 4096)
        family = family_of(launcher.pid)
        os.close(ours)
        for _sender in "the kernel", "the shell":
            launcher.send_signal(signal.SIGHUP)
        assert launcher.wait() == 129
    assert shown.isascii()
    assert b"\x1b[?25l" not in shown, "the cursor was hidden"
    assert read_trace("o").verdict == "inconclusive"
    assert not any(map(is_alive, family))


def test_nohup_is_honoured():
    with background("nohup", PROGRAM, *GATED_RUN, stdin=subprocess.DEVNULL) as launcher:
        wait_until(lambda: events_in("o", "move"))
        launcher.send_signal(signal.SIGHUP)
        open_the_gate()
        assert launcher.wait() == 0
