"""A pytest test that breaks a running swarm, looks at it, and heals it.

Run it with `pytest examples/test_recovery.py`.
"""

import time

import torus_swarm


def test_the_swarm_gathers_once_a_partition_heals(tmp_path):
    # With this delay nothing happens until the test lifts it, so the test never races the swarm.
    with torus_swarm.launch(robots=5, seed=1, delay="1h", out=tmp_path / "run") as swarm:
        cut = swarm.inject("partition:host=local,direction=down,duration=1h")
        swarm.delay("1ms")
        while swarm.status().looks < 5:
            time.sleep(0.05)

        # Each robot has asked for a look, but no snapshot reaches it.
        time.sleep(0.5)
        assert swarm.status().moves == 0

        swarm.remove(cut)
        result = swarm.wait()

    assert result.verdict == "gathered"
    assert result.faults == {"partition": 5}
