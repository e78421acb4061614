"""The processes and the checker work on a space that only this test defines."""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path
from typing import get_type_hints

import pytest
from support import ROOT

import torus_swarm
from torus_swarm import InputError, Torus
from torus_swarm.deploy.run.scenario import Scenario
from torus_swarm.deploy.stress.campaign import Campaign
from torus_swarm.files.spaces import OneSpace, SeveralSpaces
from torus_swarm.model.kinds import KINDS, PLURALS, parse_space

ALGORITHMS = '''
from torus_swarm import Move, Starts, algorithm

@algorithm(starts=Starts(robots=2))
def catch_up(view):
    """The robot that has the shorter way to the other takes it."""
    others = view.occupied[0].nonzero()[0][1:]
    return Move.RIGHT if len(others) and 2 * others[0] < view.occupied.size else Move.STAY

@algorithm(starts=Starts(robots=2))
def chase(view):
    return Move.RIGHT if view.occupied.sum() > 1 else Move.STAY
'''

SCRIPT = """
from one_way_ring import OneWayRing
from torus_swarm import replay, run, verify

if __name__ == "__main__":
    odd = verify(torus=OneWayRing(5), algorithm="own.py:catch_up", workers=1)
    print(odd.verdict, odd.starts, odd.worst_case_moves)
    even = verify(torus=OneWayRing(6), algorithm="own.py:catch_up", keep_going=True, workers=1)
    print(even.failure, even.failing, replay(even).verdict)
    cycle = verify(torus=OneWayRing(5), algorithm="own.py:chase", model="fsync", workers=1)
    print(cycle.failure, replay(cycle).verdict)
    real = run(torus=OneWayRing(5), algorithm="own.py:catch_up", start=["stop4", "stop1"])
    print(real.verdict, *real.end, run(real.run_dir / "scenario.toml").moves)
"""


def test_a_space_from_another_package_is_checked_run_and_replayed():
    installed = Path("site/one_way-1.dist-info")
    installed.mkdir(parents=True)
    (installed / "METADATA").write_text("Metadata-Version: 2.1\nName: one-way\nVersion: 1\n")
    (installed / "entry_points.txt").write_text(
        "[torus_swarm.spaces]\none-way = one_way_ring:parse"
    )
    shutil.copy(ROOT / "tests/support/one_way_ring.py", "site")
    Path("own.py").write_text(ALGORITHMS)
    Path("script.py").write_text(SCRIPT)
    environment = os.environ | {"PYTHONPATH": str(Path("site").absolute())}
    done = subprocess.run(
        [sys.executable, "script.py"], env=environment, capture_output=True, text=True
    )
    assert done.stdout.splitlines() == [
        "holds 10 2",
        "stuck 3 stuck",  # The three pairs of opposite nodes.
        "livelock livelock",
        "gathered stop1 stop1 2",
    ], done.stderr


def test_a_kind_that_is_not_installed_is_refused():
    with pytest.raises(InputError, match="one-way 5"):
        parse_space("one-way 5")


def test_every_kind_has_its_keywords_and_keys():
    assert list(get_type_hints(OneSpace)) == list(get_type_hints(SeveralSpaces)) == list(KINDS)
    assert set(KINDS) <= set(Scenario.__struct_fields__)
    assert set(PLURALS.values()) <= set(Campaign.__struct_fields__)


@pytest.mark.parametrize("sides", [(5, 6, True), (1, 6, True), (1, 6, False)])
def test_only_a_grid_has_obstacles(sides):
    rows, cols, wraps = sides
    with pytest.raises(InputError, match="cannot have obstacles"):
        Torus(rows, cols, obstacles={(0, 1)}, wraps=wraps)


@pytest.mark.parametrize(
    ("module", "name", "text"),
    [("grid", "Grid", "grid .@/../.. with compass"), ("line", "LineSpace", "line 4")],
)
def test_pickles_that_name_the_earlier_classes_load(module, name, text):
    space = parse_space(text)
    fields = {key: value for key, value in vars(space).items() if key != "wraps"}
    state = pickle.dumps(fields, protocol=2)[2:-1]
    earlier = f"ctorus_swarm.model.{module}\n{name}\n".encode()
    loaded = pickle.loads(b"\x80\x02" + earlier + b")\x81" + state + b"b.")
    assert (type(loaded), loaded, hash(loaded)) == (torus_swarm.Torus, space, hash(space))
