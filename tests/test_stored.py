"""What users have stored must open in every later release. Add samples, and never change one."""

import json
import shutil
from pathlib import Path

import pytest
from support import ROOT

from torus_swarm import read_trace, replay, report, run, stress, verify


@pytest.fixture(
    autouse=True, params=sorted((ROOT / "tests/stored").iterdir()), ids=lambda path: path.name
)
def stored(request):
    shutil.copytree(request.param, ".", dirs_exist_ok=True)


def test_a_run():
    result, trace = json.loads(Path("run/result.json").read_text()), read_trace("run")
    lines = Path("run/trace.jsonl").read_text().splitlines()
    assert [event.kind for event in trace.events] == [
        json.loads(line)["event"] for line in lines[1:]
    ]
    assert (trace.verdict, [*map(list, trace.positions)]) == (result["verdict"], result["end"])
    assert replay("run").moves == result["moves"]
    assert run("run/scenario.toml").start == trace.start.robots
    assert report("run").exists()


def test_a_counterexample():
    with pytest.warns(UserWarning, match="copy saved with the trace"):
        assert replay("counterexample").verdict == "stuck"


def test_a_campaign():
    assert stress(runs=3, out="campaign").verdicts == {"gathered": 3}


def test_a_checkpoint():
    saved = json.loads(Path("check/checkpoint.json").read_text())["parts"].values()
    resumed, fresh = verify(robots="3-5", out="check").parts, verify(robots="3-4").parts
    assert [part.starts for part in resumed] == [29, 186, 1110]
    assert [part.seconds for part in resumed[:2]] == [part["seconds"] for part in saved]
    # It may be trusted only while the protocol gives the same orders.
    assert [(part.states, part.rules) for part in fresh] == [
        (p["states"], p["rules"]) for p in saved
    ]
