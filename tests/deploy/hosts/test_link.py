from itertools import chain, repeat

from hypothesis import given
from hypothesis import strategies as st

from torus_swarm.deploy.hosts.link import Link


@given(st.lists(st.integers(0, 2), max_size=80), st.lists(st.integers(0, 90), max_size=8))
def test_items_arrive_once_and_in_order_whatever_is_lost_or_repeated(copies, bursts):
    sender, receiver, arrived = Link(0), Link(0), []
    fates, items = chain(copies, repeat(1)), iter(range(sum(bursts)))
    for tick in range(500):
        for _ in range(bursts[tick] if tick < len(bursts) else 0):
            sender.put(next(items))
        for one, other in (sender, receiver), (receiver, sender):
            if packet := one.due(tick / 5):
                for _ in range(next(fates)):
                    arrived += other.take(packet, tick / 5)
    assert arrived == list(range(sum(bursts)))
    assert sender.all_confirmed
