"""What users have stored must open in every later release. Add samples, and never change one."""

import json
import shutil
from pathlib import Path

import pytest
from support import ROOT

from torus_swarm import read_trace, replay, report, run, stress
from torus_swarm.checker.checkpoint import open_checkpoint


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
    saved = json.loads(Path("check/checkpoint.json").read_text())
    checkpoint = open_checkpoint(
        Path("check"), saved["algorithm_version"], "5x6, async, every class"
    )
    assert [part.starts for part in checkpoint.parts.values()] == [29, 186]
