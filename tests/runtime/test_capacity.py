"""Limits are read from a made-up /proc and cgroup tree, on a made-up machine of 64 cores."""

import os
import resource
import sys
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from torus_swarm import InputError
from torus_swarm.deploy.agent.limits import claim_resources
from torus_swarm.runtime import capacity

MIB = 1 << 20
V1_LIMITS = {
    "cpu,cpuacct/cpu.cfs_quota_us": 250_000,
    "cpu,cpuacct/cpu.cfs_period_us": 100_000,
    "memory/memory.limit_in_bytes": 700 * MIB,
    "memory/memory.stat": f"rss 1\ntotal_cache {400 * MIB}\ntotal_rss {100 * MIB}",
    "pids/pids.max": 100,
    "pids/pids.current": 10,
}
V2_LIMITS = {
    "job/cpu.max": "250000 100000",
    "job/memory.max": 700 * MIB,
    "job/memory.stat": f"anon {100 * MIB}\nfile {400 * MIB}\ninactive_anon 1",
    "job/pids.max": 100,
    "job/pids.current": 10,
    "job/step/cpu.max": "max 100000",
    "job/step/memory.max": "max",
    "job/step/pids.max": "max",
}


@pytest.fixture(autouse=True)
def large_machine(monkeypatch, tmp_path):
    monkeypatch.setattr(capacity, "PROC", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(64), raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=1 << 40))


def write(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(f"{content}\n")


def version_1(group, mounted, files=V1_LIMITS):
    trees = "cpu,cpuacct", "memory", "pids"
    mounts = [f"1 2 0:3 {mounted} {Path(t).absolute()} rw - cgroup cgroup rw,{t}" for t in trees]
    groups = [f"4:{tree}:{group}" for tree in trees]
    write({"mountinfo": "\n".join(mounts), "cgroup": "\n".join([*groups, "0::/"]), **files})


def version_2():
    mount = f"1 2 0:3 / {Path.cwd()} rw shared:4 - cgroup2 cgroup2 rw"
    write({"mountinfo": mount, "cgroup": "0::/job/step", **V2_LIMITS})


@pytest.mark.parametrize(
    "confine",
    [lambda: version_1("/docker/abc", "/docker/abc"), lambda: version_1("/a/b", "/"), version_2],
    ids=["v1 in a container", "v1 set above", "v2 set above"],
)
def test_the_limits_of_a_container_bind(confine):
    confine()
    assert capacity.usable_cores() == 3
    assert capacity.usable_memory() == 600 * MIB
    assert capacity.usable_tasks() == 90
    assert capacity.default_workers() == 2
    with pytest.raises(InputError, match="the limits leave 90"):
        claim_resources(100, 0)


def test_without_limits_the_machine_is_all_ours():
    assert (capacity.default_workers(), capacity.usable_memory()) == (64, 1 << 40)
    unlimited = {"cpu,cpuacct/cpu.cfs_quota_us": -1, "memory/memory.limit_in_bytes": 1 << 63}
    version_1("/", "/", V1_LIMITS | unlimited)
    assert (capacity.default_workers(), capacity.usable_memory()) == (64, 1 << 40)


def test_macos_counts_processes_and_not_threads(monkeypatch):
    mine = SimpleNamespace(info={"uids": SimpleNamespace(real=os.getuid()), "num_threads": 10})
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(psutil, "process_iter", lambda fields: [mine] * 400)
    monkeypatch.setattr(resource, "getrlimit", lambda which: (1333, 1333))
    monkeypatch.setattr(resource, "setrlimit", lambda which, limits: None)
    claim_resources(900, 0)
    with pytest.raises(InputError, match="need 1016 processes, and the limits leave 933"):
        claim_resources(1000, 0)
