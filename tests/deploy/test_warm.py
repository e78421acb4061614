from pathlib import Path

import psutil
from support import algorithm_file, is_alive, wait_until

from torus_swarm.deploy.run.plan import make_plan
from torus_swarm.deploy.run.scenario import ObjectSettings, Scenario
from torus_swarm.deploy.stress.matrix import Case
from torus_swarm.deploy.stress.trial import run_trial
from torus_swarm.runtime.workers import Workers

TELLS_WHO_DECIDES = """
import os
if not hasattr(decide, "has_told"):
    decide.has_told = True
    with open({!r}, "a") as file:
        print(os.getpid(), os.getppid(), file=file)
return torus_swarm.decide(view)
"""


def test_a_worker_keeps_an_agent_for_each_algorithm_and_robots_for_one_run():
    told, workers = Path("told").absolute(), Workers()
    body = TELLS_WHO_DECIDES.format(str(told))
    cases = {
        name: Case(
            0,
            "uniform",
            make_plan(Scenario(robots=3, seed=1), ObjectSettings(algorithm_file(body, name))),
        )
        for name in ("one.py", "other.py")
    }
    robots_so_far = set()

    def agent_of_a_run(name):
        told.write_text("")
        assert workers.call(run_trial, cases[name]).row.verdict == "gathered"
        pairs = [tuple(map(int, line.split())) for line in told.read_text().splitlines()]
        parents = {psutil.Process(parent) for _, parent in pairs} - {psutil.Process()}
        (agent,) = parents  # The audit decides too, in the worker.
        robots = {pid for pid, parent in pairs if parent == agent.pid}
        assert len(robots) == 3 and not robots & robots_so_far and not agent.children()
        robots_so_far.update(robots)
        return agent

    try:
        first, other = agent_of_a_run("one.py"), agent_of_a_run("other.py")
        assert agent_of_a_run("one.py") == first != other
        first.kill()
        wait_until(lambda: not is_alive(first))
        replacement = agent_of_a_run("one.py")
    finally:
        workers.close()
    assert not is_alive(other) and not is_alive(replacement)
