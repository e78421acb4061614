"""A real Dask scheduler and worker, on loopback."""

import importlib
import json
import logging
import os
import shutil
import signal
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import pytest
from support import (
    PATIENCE,
    PROGRAM,
    ROOT,
    algorithm_file,
    background,
    cli,
    cli_json,
    family_of,
    wait_until,
)

import torus_swarm

pytestmark = pytest.mark.lab


class Cluster(NamedTuple):
    address: str
    scheduler: object
    worker: object

    def own_processes(self):
        return [each for each in family_of(self.worker.pid) if "torus_swarm" in str(each.cmdline())]


@pytest.fixture
def cluster():
    dask, file = Path(sys.executable).with_name("dask"), Path("dask.json")
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    local += "--scheduler-file", file
    with ExitStack() as stack:
        log = stack.enter_context(Path("dask.log").open("w"))
        scheduler = stack.enter_context(
            background(dask, "scheduler", "--port", 0, *local, stderr=log)
        )
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        options = "--nthreads", 1, "--no-nanny", "--local-directory", "."
        worker = stack.enter_context(background(dask, "worker", *options, *local, stderr=log))
        wait_until(lambda: "Registered to" in Path("dask.log").read_text())
        yield Cluster(json.loads(file.read_text())["address"], scheduler, worker)


def test_nothing_of_an_algorithm_outlives_its_command(cluster):
    algorithm = algorithm_file("import rules\nreturn rules.rule(view)")
    flags = "--algorithm", algorithm, "--robots", 3, "--cluster", cluster.address
    for rule, status in ("torus_swarm.decide", 0), ("lambda view: torus_swarm.Move.STAY", 1):
        Path("rules.py").write_text(f"import torus_swarm\nrule = {rule}\n")
        cli_json("verify", *flags, status=status)
        assert cli_json("stress", "--runs", 2, *flags, status=status)["audit_failures"] == 0
        assert not cluster.own_processes()


def test_the_workers_of_a_killed_command_end(cluster):
    with background(PROGRAM, "stress", "--runs", 10**6, "--cluster", cluster.address) as campaign:
        wait_until(lambda: len(family_of(cluster.worker.pid)) > 2)
        campaign.kill()
    wait_until(lambda: len(family_of(cluster.worker.pid)) == 1)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM, signal.SIGSTOP])
@pytest.mark.parametrize("command", ["stress --runs 1000000", "verify --torus 6x7 --robots 3-12"])
def test_a_lost_scheduler_ends_the_command(cluster, command, number):
    with background(PROGRAM, *command.split(), "--cluster", cluster.address, "--out", "o") as work:
        wait_until(lambda: any(Path().glob("o/*")))
        cluster.scheduler.send_signal(number)
        complaint = work.communicate(timeout=PATIENCE)[1]
    assert (work.returncode, "lost the work" in complaint) == (3, True), complaint
    assert "Traceback" not in complaint, complaint


def test_another_version_on_the_cluster_is_refused(cluster):
    for package in "torus_swarm", "robot", "coordinator", "scheduler", "deploy":
        shutil.copytree(ROOT / package, Path("edited", package), symlinks=True)
    with Path("edited/robot/algorithms/paper/__init__.py").open("a") as file:
        file.write("# edited\n")
    environment = os.environ | {"PYTHONPATH": "edited"}
    done = cli("verify", "--robots", 3, "--cluster", cluster.address, env=environment)
    assert (done.returncode, "another version of torus-swarm" in done.stderr) == (2, True)


@pytest.mark.parametrize("command", ["verify", "stress --runs 1"])
@pytest.mark.parametrize("when", ["import", "look"])
def test_data_that_differs_on_the_cluster_is_refused(cluster, command, when):
    """The worker runs in the test's folder, and the command in `here`."""
    Path("here").mkdir()
    Path("here/name.txt").write_text("paper")
    Path("here/mine.py").write_text(
        "from torus_swarm import ALGORITHMS\n\ndef read():\n    return open('name.txt').read()\n\n"
        f"NAME = {'read()' if when == 'import' else None}\n\n"
        "def decide(view):\n    return ALGORITHMS[NAME or read()](view)\n"
    )
    flags = *command.split(), "--algorithm", "mine.py", "--robots", 3, "--cluster", cluster.address
    if when == "look":
        assert "lacks name.txt" in cli(*flags, cwd="here").stderr
    Path("name.txt").write_text("universal")
    done = cli(*flags, cwd="here")
    assert (done.returncode, "another version of name.txt" in done.stderr) == (2, True)
    Path("name.txt").write_text("paper")
    assert cli(*flags, cwd="here").returncode == 0


def test_the_callers_loggers_are_left_alone(cluster):
    importlib.import_module("distributed")
    loggers = [logging.getLogger(name) for name in ("distributed.client", "tornado.application")]
    levels = [logger.level for logger in loggers]
    assert torus_swarm.verify(robots=3, cluster=cluster.address).verdict == "holds"
    assert [logger.level for logger in loggers] == levels


def test_a_table_travels_to_the_cluster(cluster):
    Path("t.toml").write_text('ring = 6\nsynchrony = "fsync"\nstarts.pictures = ["#.#"]\n')
    flags = "--algorithm", "t.toml", "--cluster", cluster.address
    assert cli_json("verify", *flags, status=1)["failure"] == "stuck"
