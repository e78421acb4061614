import msgpack
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from torus_swarm import View
from torus_swarm.runtime.messages import (
    REPLIES,
    REQUESTS,
    Act,
    BadMessage,
    Fail,
    Join,
    Look,
    Snapshot,
)

counts = st.integers(0, 2**40)
requests = st.one_of(
    st.builds(Join, counts, counts, st.text(max_size=20), counts),
    st.builds(Look, counts, counts),
    st.builds(
        Act, counts, counts, st.tuples(st.integers(-2, 2), st.integers(-2, 2)), st.floats(0, 9)
    ),
    st.builds(Fail, counts, counts, st.text(max_size=50)),
)


@given(requests)
def test_requests_survive_the_wire_and_are_plain_msgpack(request):
    data = REQUESTS.encode(request)
    version, fields = msgpack.unpackb(data)
    assert REQUESTS.decode(data) == request
    assert (version, fields["robot"], fields["seq"]) == (1, request.robot, request.seq)


@given(
    arrays(np.bool_, array_shapes(min_dims=2, max_dims=2, min_side=3, max_side=12)), st.booleans()
)
def test_views_survive_the_wire(grid, multiplicity):
    view = View(grid, multiplicity)
    assert REPLIES.decode(REPLIES.encode(Snapshot.of(1, view))).view() == view


@given(requests, st.data())
def test_a_damaged_request_is_refused_or_valid(request, data):
    damaged = bytearray(REQUESTS.encode(request))
    at = data.draw(st.integers(0, len(damaged) - 1))
    damaged[at : at + data.draw(st.integers(0, 3))] = data.draw(st.binary(max_size=3))
    try:
        decoded = REQUESTS.decode(bytes(damaged))
    except BadMessage as refusal:
        assert refusal.reason in ("malformed", "wrong-version")
    else:
        assert decoded.robot >= 0
        assert REQUESTS.decode(REQUESTS.encode(decoded)) == decoded


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (msgpack.packb([2, {"type": "look", "robot": 0, "seq": 1}]), "wrong-version"),
        (msgpack.packb([2, "another shape altogether"]), "wrong-version"),
        (msgpack.packb([1, {"type": "look", "robot": -1, "seq": 1}]), "malformed"),
        (msgpack.packb([1, {"type": "look", "robot": "0", "seq": 1}]), "malformed"),
        (msgpack.packb([1, {"type": "teleport", "robot": 0, "seq": 1}]), "malformed"),
        (b"\x92\x01" + b"\x91" * 60_000, "malformed"),
        (b"\x92\x01\xdd\xff\xff\xff\xff", "malformed"),
        (bytes(70_000), "oversized"),
    ],
    ids=range(8),
)
def test_refusals(data, reason):
    with pytest.raises(BadMessage) as refusal:
        REQUESTS.decode(data)
    assert refusal.value.reason == reason
