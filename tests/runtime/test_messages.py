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
    Ack,
    Act,
    BadMessage,
    Fail,
    Join,
    Look,
    Refusal,
    Snapshot,
)

LOOK = {"type": "look", "robot": 0, "seq": 1}
counts = st.integers(0, 2**40)
requests = st.one_of(
    st.builds(Join, counts, counts, st.text(max_size=20), counts),
    st.builds(Look, counts, counts),
    st.builds(
        Act, counts, counts, st.tuples(st.integers(-2, 2), st.integers(-2, 2)), st.floats(0, 9)
    ),
    st.builds(Fail, counts, counts, st.text(max_size=50)),
)


@pytest.mark.lab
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
        (b"\x92\x01\x81\x80\x00", "malformed"),
        (msgpack.packb([1, LOOK, "more"]), "malformed"),
        (msgpack.packb([1, LOOK | {"padding": [0] * 5000}]), "malformed"),
        (bytes(70_000), "oversized"),
    ],
    ids=range(11),
)
def test_refusals(data, reason):
    with pytest.raises(BadMessage) as refusal:
        REQUESTS.decode(data)
    assert refusal.value.reason == reason


def test_unknown_fields_are_ignored_whatever_they_hold():
    data = msgpack.packb([1, LOOK | {"mine": {1: msgpack.ExtType(5, b"x")}}])
    assert REQUESTS.decode(data) == Look(0, 1)


# As torus-swarm 0.1.0 encodes them.
RELEASED = [
    (
        REQUESTS,
        Join(robot=3, seq=0, host="hôte", pid=70000),
        "920185a474797065a46a6f696ea5726f626f7403a373657100a4686f7374a568c3b47465a3706964"
        "ce00011170",
    ),
    (
        REQUESTS,
        Join(robot=3, seq=0, host="h", pid=1, byzantine=10),
        "920186a474797065a46a6f696ea5726f626f7403a373657100a4686f7374a168a370696401a96279"
        "7a616e74696e650a",
    ),
    (REQUESTS, Look(robot=300, seq=1), "920183a474797065a46c6f6f6ba5726f626f74cd012ca373657101"),
    (
        REQUESTS,
        Act(robot=0, seq=2, step=(0, 0)),
        "920184a474797065a46d6f7665a5726f626f7400a373657102a473746570920000",
    ),
    (
        REQUESTS,
        Act(robot=1, seq=8589934592, step=(-1, 0), latency=0.0021, then_look=True),
        "920186a474797065a46d6f7665a5726f626f7401a3736571cf0000000200000000a47374657092ff"
        "00a76c6174656e6379cb3f613404ea4a8c15a97468656e5f6c6f6f6bc3",
    ),
    (
        REQUESTS,
        Fail(robot=1, seq=2, report="no"),
        "920184a474797065a46661696ca5726f626f7401a373657102a67265706f7274a26e6f",
    ),
    (REPLIES, Ack(seq=0), "920182a474797065a361636ba373657100"),
    (
        REPLIES,
        Snapshot(seq=1, rows=5, cols=6, cells=b"\xc0@\x00\x00", multiplicity=True),
        "920186a474797065a8736e617073686f74a373657101a4726f777305a4636f6c7306a563656c6c73"
        "c404c0400000ac6d756c7469706c6963697479c3",
    ),
    (
        REPLIES,
        Refusal(seq=None, reason="malformed"),
        "920183a474797065a77265667573616ca3736571c0a6726561736f6ea96d616c666f726d6564",
    ),
]


@pytest.mark.parametrize(("codec", "message", "released"), RELEASED, ids=range(len(RELEASED)))
def test_the_bytes_are_those_of_the_release(codec, message, released):
    assert codec.encode(message).hex() == released
    assert codec.decode(bytes.fromhex(released)) == message
