import pytest
from support import HASTY, algorithm_file

from torus_swarm import ALGORITHMS, Torus, replay
from torus_swarm.checker.scouts.mission import Mission, scout
from torus_swarm.checker.scouts.territory import Territory
from torus_swarm.checker.selection import select
from torus_swarm.model.senses import Synchrony
from torus_swarm.runtime.workers import local_pool
from torus_swarm.usercode.source import find_algorithm

GOES_ROUND = """
if view.occupied.sum() == 7 and not view.multiplicity and view.occupied[0].sum() == 1:
    return Move.RIGHT
return torus_swarm.decide(view) if view.occupied.sum() != 7 else Move.STAY
"""


def roved(algorithm, torus, counts, synchrony=Synchrony.ASYNC, missions=2000):
    """The first find. Missions are short, so most walks are cut off half-way."""
    sizes = select(ALGORITHMS["paper"], torus, counts, "rigid")
    territory = Territory(find_algorithm(algorithm), synchrony, tuple(sizes))
    with local_pool(1) as pool:
        tidings = (pool.call(scout, Mission(territory, str(n), 0.02)) for n in range(missions))
        return next((each.find for each in tidings if each.find), None)


def test_a_walk_that_was_cut_off_hides_nothing_from_later_ones(tmp_path):
    find = roved(HASTY, Torus(7, 10), [3])
    # It fails in all three ways. The clock ends each mission, and so picks the one that is found.
    assert find.cause in ("stuck", "scattered", "livelock")
    replayed = replay(find.save(tmp_path, find_algorithm(HASTY)), algorithm=HASTY)
    assert replayed.verdict == find.end.verdict
    assert any(event.kind == "move" and event.stale for event in find.events)


def test_scouts_of_ssync_use_no_stale_view():
    assert roved(HASTY, Torus(5, 6), [3], Synchrony.SSYNC, missions=20) is None


@pytest.mark.parametrize("torus", [Torus(5, 9), Torus(9, 5)], ids=str)
def test_a_find_is_in_the_users_coordinates(torus):
    find = roved(algorithm_file(GOES_ROUND), torus, [7])
    assert find.cause in ("livelock", "stuck")
    assert (find.header.as_start().torus, len(find.header.start)) == (torus, 7)
