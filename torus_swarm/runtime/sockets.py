"""ZeroMQ sockets that never block a sender, never delay an exit, and bound what they take in.

A message that cannot be sent is dropped. Every sender that matters repeats until answered.
"""

import select
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, cast

import msgspec
import zmq
import zmq.backend

Socket = zmq.Socket[bytes]
Context = zmq.Context[Socket]

MAX_FRAME_BYTES = 1 << 20
"""The largest frame. A peer that sends more is disconnected before the frame is read."""
MAX_BATCH = 256

# pyzmq's enums and its wrapper around `send` cost about as much as the calls themselves.
_NO_WAIT, _MORE_NO_WAIT = int(zmq.DONTWAIT), int(zmq.DONTWAIT | zmq.SNDMORE)
_HAS_MORE, _READABLE = int(zmq.RCVMORE), int(zmq.POLLIN)
_RECEIVE_TIMEOUT = int(zmq.RCVTIMEO)
_send = zmq.backend.Socket.send

_DEALER, _MAX_SOCKETS = int(zmq.DEALER), int(zmq.MAX_SOCKETS)
_IDENTITY, _MAX_FRAME = int(zmq.ROUTING_ID), int(zmq.MAXMSGSIZE)

_OPTIONS = [(int(zmq.LINGER), 0), (int(zmq.RECONNECT_IVL), 5), (int(zmq.RECONNECT_IVL_MAX), 200)]
_ROUTER_OPTIONS = [
    *_OPTIONS,
    (zmq.ROUTER_MANDATORY, 1),
    (zmq.ROUTER_HANDOVER, 1),
    (zmq.BACKLOG, 4096),
]


class Keys(msgspec.Struct, frozen=True):
    """One end's CURVE key pair, and the public key of the one peer that it accepts."""

    public: str
    secret: str
    peer: str

    def __repr__(self) -> str:
        return "Keys(…)"


def make_keys() -> tuple[Keys, Keys]:
    """Fresh keys for a server and for its clients."""
    server, client = ([key.decode() for key in zmq.curve_keypair()] for _ in range(2))
    return Keys(server[0], server[1], client[0]), Keys(client[0], client[1], server[0])


def open_socket(context: Context, kind: zmq.SocketType, max_frame_bytes: int = -1) -> Socket:
    socket = zmq.Socket(context, kind)
    for option, value in _ROUTER_OPTIONS if kind == zmq.ROUTER else _OPTIONS:
        socket.set(option, value)
    socket.set(_MAX_FRAME, max_frame_bytes)
    return socket


def open_only_socket() -> Socket:
    """Open the one DEALER socket of a robot's process.

    It bypasses pyzmq's wrapper classes, which would cost each process 200 KiB.
    """
    context = zmq.backend.Context()
    context.set(_MAX_SOCKETS, 1)
    socket = cast(Socket, zmq.backend.Socket(context, _DEALER))
    for option, value in (*_OPTIONS, (_MAX_FRAME, MAX_FRAME_BYTES)):
        socket.set(option, value)
    return socket


def connect(socket: Socket, address: str, identity: str = "", keys: Keys | None = None) -> Socket:
    if identity:
        socket.set(_IDENTITY, identity.encode())
    if keys:
        socket.set(zmq.IPV6, address.startswith("tcp://["))
        socket.set(zmq.CURVE_PUBLICKEY, keys.public.encode())
        socket.set(zmq.CURVE_SECRETKEY, keys.secret.encode())
        socket.set(zmq.CURVE_SERVERKEY, keys.peer.encode())
    socket.connect(address)
    return socket


@contextmanager
def serve_with_curve(socket: Socket, listening_fd: int, keys: Keys) -> Iterator[None]:
    """Serve on a TCP port that is already bound, to the one client key on the allow-list."""
    from zmq.auth.thread import ThreadAuthenticator

    class AllowList:
        """Tells pyzmq's authenticator to admit the peer's key and no other."""

        @staticmethod
        def callback(domain: str, key: bytes) -> bool:
            return key == keys.peer.encode()

    # With no authenticator, CURVE would admit any client. So it starts before the socket serves.
    authenticator = ThreadAuthenticator(socket.context)
    authenticator.start()
    try:
        authenticator.configure_curve_callback(credentials_provider=AllowList)
        socket.curve_server, socket.curve_secretkey = True, keys.secret.encode()
        socket.use_fd = listening_fd
        socket.bind("tcp://127.0.0.1:1")  # ZeroMQ wants an address, but takes the descriptor.
        yield
    finally:
        authenticator.stop()


def send(socket: Socket, data: bytes) -> None:
    send_to(socket, None, data)


def send_to(socket: Socket, identity: bytes | None, data: bytes) -> None:
    """Send without waiting, or drop the message. On a ROUTER, `identity` names the receiver."""
    try:
        if identity:
            _send(socket, identity, _MORE_NO_WAIT)
        _send(socket, data, _NO_WAIT)
    except zmq.ZMQError as error:
        if error.errno not in (zmq.EAGAIN, zmq.EHOSTUNREACH):
            raise


def set_receive_timeout(socket: Socket, seconds: float) -> None:
    socket.set(_RECEIVE_TIMEOUT, int(1000 * seconds))


def receive_until_timeout(socket: Socket) -> bytes | None:
    """Wait for the next message. Return None once the socket's receive timeout has passed."""
    try:
        return socket.recv()
    except zmq.Again:
        return None


def receive(socket: Socket) -> Iterator[bytes]:
    """Yield the frames that have arrived, up to MAX_BATCH of them, without waiting."""
    for _ in range(MAX_BATCH):
        if not zmq.zmq_poll([(socket, _READABLE)], 0):
            return
        yield socket.recv()


def receive_from(router: Socket) -> Iterator[tuple[bytes, bytes]]:
    """Yield each sender with its message. A message of several frames comes out empty."""
    for identity in receive(router):
        data = router.recv()
        while router.getsockopt(_HAS_MORE):
            router.recv()
            data = b""
        yield identity, data


def wait(sources: Sequence[Socket | int], seconds: float) -> list[Socket | int]:
    """The sockets and descriptors that have input, once one has or the time is up."""
    ready: list[tuple[Any, int]] = zmq.zmq_poll(
        [(source, _READABLE) for source in sources], max(0, int(seconds * 1000))
    )
    if not ready and 0 < seconds < 0.001:
        # ZeroMQ counts whole milliseconds, which is too coarse for injected delays.
        select.select(sources, [], [], seconds)
    return [source for source, _ in ready]
