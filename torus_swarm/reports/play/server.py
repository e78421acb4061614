"""The game's web server. It answers one person, on this machine, who knows its token."""

import asyncio
import hmac
import secrets
from collections.abc import Callable
from http import HTTPStatus
from typing import Any, NamedTuple, NoReturn

import msgspec
from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets
from tornado.web import Application, Finish, RequestHandler

from torus_swarm.deploy.play import Game
from torus_swarm.errors import UNDECODABLE, InputError, SwarmError
from torus_swarm.reports.play import page
from torus_swarm.reports.play.requests import Draft, Request, carry_out

LOOPBACK = "127.0.0.1"
MAX_REQUEST_BYTES = 32 << 20


class Door(NamedTuple):
    port: int
    token: str

    @property
    def address(self) -> str:
        return f"http://{LOOPBACK}:{self.port}/?token={self.token}"

    @property
    def hosts(self) -> tuple[str, ...]:
        """Any other name is one that somebody has pointed at this machine."""
        return f"{LOOPBACK}:{self.port}", f"localhost:{self.port}"


def serve(game: Game, port: int, announce: Callable[[str], None]) -> None:
    """Until interrupted. Port 0 is any free one.

    Requests are carried out one by one on this thread, so Ctrl-C also ends a long search.
    """
    asyncio.run(_serve(game, port, announce))


async def _serve(game: Game, port: int, announce: Callable[[str], None]) -> None:
    try:
        sockets = bind_sockets(port, LOOPBACK)
    except OSError as error:
        raise InputError(
            f"Cannot listen on port {port}: {error.strerror}. Give another --port, or none."
        ) from None
    door = Door(sockets[0].getsockname()[1], secrets.token_urlsafe(24))
    shared = {"game": game, "door": door}
    application = Application(
        [("/", _Page, shared), ("/game", _Game, shared), ("/start", _Start, shared)],
        # The usual log would print each address, and with it the token.
        log_function=lambda handler: None,
    )
    server = HTTPServer(application, max_body_size=MAX_REQUEST_BYTES)
    server.add_sockets(sockets)
    try:
        announce(door.address)
        await asyncio.Event().wait()
    finally:
        server.stop()


class _Guarded(RequestHandler):
    def initialize(self, game: Game, door: Door) -> None:
        self.game, self.door = game, door

    def set_default_headers(self) -> None:
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.set_header("Content-Security-Policy", "frame-ancestors 'none'")
        self.set_header("X-Content-Type-Options", "nosniff")
        self.set_header("Referrer-Policy", "same-origin")
        self.set_header("Cache-Control", "no-store")

    def prepare(self) -> None:
        host, origin = self.request.headers.get("Host"), self.request.headers.get("Origin")
        if host not in self.door.hosts:
            self.refuse(HTTPStatus.FORBIDDEN, f"This game is served as {self.door.hosts[0]} only.")
        if origin not in (None, f"http://{host}"):
            self.refuse(HTTPStatus.FORBIDDEN, "Only the game's own page may talk to it.")
        if not hmac.compare_digest(self.token().encode(), self.door.token.encode()):
            self.refuse(HTTPStatus.FORBIDDEN, "Open the whole address that the command printed.")

    def write_error(self, status_code: int, **_: Any) -> None:
        if status_code == HTTPStatus.INTERNAL_SERVER_ERROR:
            self.write("torus-swarm failed, and not the algorithm. Its terminal has the details.")
        else:
            self.write(HTTPStatus(status_code).phrase)

    def token(self) -> str:
        return self.request.headers.get("Authorization", "").removeprefix("Bearer ")

    def refuse(self, status: HTTPStatus, reason: str) -> NoReturn:
        self.set_status(status)
        raise Finish(reason.encode(errors="replace"))

    def answer(self, kind: Any, respond: Callable[[Game, Any], str | bytes]) -> None:
        try:
            request = msgspec.json.decode(self.request.body, type=kind)
        except UNDECODABLE as error:
            self.refuse(HTTPStatus.BAD_REQUEST, f"The request is not understood: {error}.")
        try:
            self.write(respond(self.game, request))
        except (SwarmError, OSError) as error:
            self.refuse(HTTPStatus.BAD_REQUEST, str(error))


class _Page(_Guarded):
    def token(self) -> str:
        return self.get_query_argument("token", "")

    def get(self) -> None:
        self.set_header("Content-Type", "text/html; charset=utf-8")
        self.write(page.markup())


class _Game(_Guarded):
    def get(self) -> None:
        self.write(page.state(self.game))

    def post(self) -> None:
        self.answer(Request, carry_out)


class _Start(_Guarded):
    def post(self) -> None:
        self.answer(Draft, page.judgement)
