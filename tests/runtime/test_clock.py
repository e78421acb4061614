from types import SimpleNamespace

import pytest

from torus_swarm.runtime import clock


@pytest.mark.parametrize(
    ("gap", "worked", "queued", "counted"),
    [(0.25, 0, 0, 0.25), (60, 0, 0, 0), (60, 60, 0, 60), (60, 20, 40, 60)],
    ids=["a short wait", "a stop", "a long call that keeps the interpreter", "on a busy machine"],
)
def test_only_a_long_idle_gap_is_a_stop(monkeypatch, gap, worked, queued, counted):
    monkeypatch.setattr(clock._Clock, "_tick", lambda self: None)
    readings = SimpleNamespace(wall=100.0, cpu=1.0, queued=0.0)
    own = clock._Clock(lambda: readings.wall, lambda: readings.cpu, lambda: readings.queued)
    began = own.now()
    readings.wall, readings.cpu = readings.wall + gap, readings.cpu + worked
    readings.queued += queued
    assert own.now() - began == counted
