"""The protocol as a plain `decide`, which adds up the CPU time spent in it.

A worker may be killed at any moment, so each process keeps its sum in a mapped file.
"""

import mmap
import os
import tempfile
import time

import torus_swarm

_file, _ = tempfile.mkstemp(dir=os.environ["BENCHMARK_SUMS"])
os.ftruncate(_file, 8)
_seconds = memoryview(mmap.mmap(_file, 8)).cast("d")


def decide(view: torus_swarm.View) -> torus_swarm.Move:
    began = time.thread_time()
    move = torus_swarm.decide(view)
    _seconds[0] += time.thread_time() - began
    return move
