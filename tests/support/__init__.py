"""The code that tests share. Tests import from here, and never from each other.

This module runs the command as users do, and reads traces without the project's own reader.

- `gate` halts a run under way, and `lab` makes hosts out of network namespaces.
- `searching` runs the checker inside the test. `unreduced` is a second checker with no shortcuts,
  and `schedules` holds counterexamples to it.
- `served`, `player`, `canvas` and `figures` use the pages, and read what they draw.
- `renderings`, `departures` and `one_way_ring` are test data: ways to write a start, the
  protocol's departures from the paper, and a space from another package.
"""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
PROGRAM = str(Path(sys.executable).with_name("torus-swarm"))
PATIENCE = 120

HASTY = f"{EXAMPLES}/algorithms/hasty.py:decide"
GAP = EXAMPLES / "starts/gap.txt"


def cli(*arguments, **options):
    command = [PROGRAM, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert "torus_swarm/cli" not in done.stderr, done.stderr  # None of our tracebacks.
    return done


def cli_json(*arguments, status=0, **options):
    done = cli(*arguments, "--json", **options)
    assert done.returncode == status, done.stdout + done.stderr
    return json.loads(done.stdout)


@contextmanager
def background(*command, **options):
    """A process that is ended, with whatever it started, if the test leaves it running."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                for each in family_of(process.pid):
                    with suppress(psutil.NoSuchProcess):
                        each.kill()


def algorithm_file(body, name="algorithm.py"):
    """A file in the test's folder whose `decide` has this body."""
    lines = "".join(f"    {line}\n" for line in body.strip("\n").splitlines())
    Path(name).write_text(
        f"import torus_swarm\nfrom torus_swarm import Move\n\n\ndef decide(view):\n{lines}"
    )
    return f"{Path(name).absolute()}:decide"


def events_in(folder, *kinds):
    path = Path(folder) / "trace.jsonl"
    lines = path.read_text().split("\n")[1:-1] if path.exists() else []
    return [event for event in map(json.loads, lines) if not kinds or event["event"] in kinds]


def cycles_in(folder):
    """Looks and decisions, without their times."""
    events = events_in(folder, "look", "move", "stay")
    return [(e["event"], e["robot"], e.get("frame"), e.get("to")) for e in events]


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return value


def family_of(pid):
    process = psutil.Process(pid)
    return [process, *process.children(recursive=True)]


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def require(condition, reason):
    """Skip where the machine lacks something. CI installs it all, so there it is a failure."""
    if not condition:
        (pytest.fail if os.environ.get("TORUS_SWARM_NO_SKIP") else pytest.skip)(reason)
