import json
from pathlib import Path

import pytest
from support import algorithm_file, events_in

from torus_swarm import run
from torus_swarm.coordinator.trace import find_trace
from torus_swarm.scheduler.commentator import Commentary

NEVER_DONE = """
from torus_swarm import Order, from_orders

@from_orders()
def decide(configuration):
    return [Order(configuration.nodes[0], (0, 1), "onwards")]
"""


def test_a_run_that_is_cut_short_has_a_rule_for_every_move():
    Path("mine.py").write_text(NEVER_DONE)
    # The fault lies outside the model, so no cycle ends the run before its time is up.
    result = run(
        torus="20x30",
        robots=20,
        algorithm="mine.py:decide",
        adversary="none",
        faults=["displace:after=0"],
        seed=1,
        timeout=0.5,
    )
    lines = (result.run_dir / "commentary.jsonl").read_text().splitlines()[1:]
    ruled = {remark["after"] for remark in map(json.loads, lines) if "rule" in remark}
    moves = {at for at, e in enumerate(events_in(result.run_dir), 1) if e["event"] == "move"}
    assert result.verdict == "timeout"
    assert ruled == moves


@pytest.mark.parametrize("adversary", ["eager", "stale"])
def test_a_rule_that_is_not_declared_is_recorded(adversary):
    named = algorithm_file('return torus_swarm.Action(torus_swarm.decide(view), rule="mine")')
    result = run(robots=3, algorithm=named, adversary=adversary, seed=1)
    commentary = Commentary.of(find_trace(result.run_dir))
    moves = [at for at, e in enumerate(events_in(result.run_dir), 1) if e["event"] == "move"]
    assert {commentary.rule_after(at) for at in moves} == {"mine"}
