import signal
import subprocess
import sys
import time

from support import background

SCRIPT = """
import time
from torus_swarm.runtime import clock

began, wall_began = clock.now(), time.monotonic()
print(flush=True)
input()
print(time.monotonic() - wall_began - (clock.now() - began))
"""


def test_the_clock_stands_still_while_the_process_is_stopped():
    with background(sys.executable, "-c", SCRIPT, stdin=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGSTOP)
        time.sleep(2)
        process.send_signal(signal.SIGCONT)
        uncounted = float(process.communicate("\n")[0])
    assert uncounted > 1.5
