import os
import secrets
import sys

import pytest
from support import background

from torus_swarm.deploy.agent import cores


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets a process choose cores")
def test_no_two_swarms_get_the_same_core(monkeypatch):
    monkeypatch.setattr(cores, "CLAIM_PREFIX", secrets.token_hex(8))
    every_core = os.sched_getaffinity(0)
    swarms = [cores.SharedCore() for _ in range(len(every_core) + 1)]
    chosen = []
    with background("sleep", 600) as process:
        for swarm in swarms:
            os.sched_setaffinity(process.pid, every_core)
            swarm.confine([process.pid])
            chosen.append(os.sched_getaffinity(process.pid))
        assert sorted(chosen[:-1], key=min) == [{core} for core in sorted(every_core)]
        assert chosen[-1] == every_core
        swarms[0].release([])
        swarms[-1].confine([process.pid])
        assert os.sched_getaffinity(process.pid) == chosen[0]
        for swarm in swarms:
            swarm.release([process.pid])
        assert os.sched_getaffinity(process.pid) == every_core
