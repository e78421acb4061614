"""Each command once. `make test-lowest` runs this on the oldest libraries that we allow."""

import json
import os
import pty
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from support import GAP, HASTY, PROGRAM, background, cli, cli_json

from torus_swarm.cli import COMMANDS


@pytest.mark.parametrize("command", COMMANDS)
def test_help(command):
    assert "Example" in cli(command, "--help").stdout


def test_a_run_is_replayed_and_reported_in_every_format():
    faults = "--fault", "restart:after=2", "--fault", "drop:rate=0.1"
    assert cli_json("run", "--seed", 1, "--out", "o", *faults)["verdict"] == "gathered"
    assert cli_json("replay", "o")["verdict"] == "gathered"
    assert cli_json("run", "o/scenario.toml")["seed"] == 1
    for suffix in "html", "gif", "svg", "tex":
        assert Path(cli_json("report", "o", "--out", f"o.{suffix}")["path"]).stat().st_size


def test_a_run_in_a_terminal():
    ours, theirs = pty.openpty()
    shown = b""
    with background(PROGRAM, "run", stdout=theirs, env=os.environ | {"TERM": "xterm"}) as run:
        os.close(theirs)
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
        assert run.wait() == 0, run.stderr.read()
    os.close(ours)
    assert b"robots, seed" in shown


def test_a_run_with_an_agent():
    flags = "--agents", 1, "--listen", "127.0.0.1", "--out", "o"
    with background(PROGRAM, "agent", "o/join.json", "--wait", 60) as agent:
        assert cli_json("run", *flags)["verdict"] == "gathered"
        assert agent.wait() == 0


def test_a_check_holds_resumes_and_refutes():
    for _ in "first", "resumed":
        assert cli_json("verify", "--robots", 3, "--out", "o")["verdict"] == "holds"
    failure = cli_json("verify", "--algorithm", HASTY, "--start", GAP, status=1)
    assert cli_json("report", failure["counterexample"])["path"].endswith(".html")
    assert cli_json("inspect", GAP)["start"]


def test_a_campaign_is_run_and_reported():
    assert cli_json("stress", "--runs", 2, "--robots", 3, "--out", "o")["runs"] == 2
    assert cli_json("report", "o")["path"].endswith(".html")


def test_a_check_on_a_cluster():
    script = """
import distributed, torus_swarm
options = dict(processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None)
with distributed.LocalCluster(n_workers=1, **options) as cluster:
    print(torus_swarm.verify(robots=3, cluster=cluster.scheduler_address).verdict)
"""
    with background(sys.executable, "-c", script) as check:
        printed, complaints = check.communicate()
    assert printed == "holds\n", complaints


def test_bad_input_is_explained():
    Path("bad.toml").write_text('robots = "many"\n')
    Path("bad.jsonl").write_text(json.dumps({"format": 1, "torus": "wide"}) + "\n")
    assert [cli(*line).returncode for line in (("run", "bad.toml"), ("report", "bad.jsonl"))] == [
        2,
        2,
    ]
