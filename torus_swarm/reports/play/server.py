"""The game's web server. It answers one person, on this machine, who knows its token."""

import asyncio
import hmac
import re
import secrets
from collections.abc import Callable
from http import HTTPStatus
from typing import Any, NoReturn

import msgspec
from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets
from tornado.web import Application, Finish, RequestHandler

from torus_swarm.deploy.play import Game
from torus_swarm.errors import UNDECODABLE, InputError, SwarmError
from torus_swarm.reports.play import page
from torus_swarm.reports.play.requests import Draft, Request, carry_out
from torus_swarm.reports.play.uploads import MAX_UPLOAD_BYTES

LOOPBACK = "127.0.0.1"
# The port is free, because a forward may bring the page to another one.
_LOOPBACK_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?")
_POSTS: dict[str, tuple[Any, Callable[[Game, Any], str]]] = {
    "game": (Request, carry_out),
    "start": (Draft, page.judgement),
    "layout": (tuple[int, int], page.draft_layout),
}


def serve(game: Game, port: int, announce: Callable[[str], None]) -> None:
    """Until interrupted. Port 0 is any free one. Requests are carried out one by one."""
    asyncio.run(_serve(game, port, announce))


async def _serve(game: Game, port: int, announce: Callable[[str], None]) -> None:
    try:
        sockets = bind_sockets(port, LOOPBACK)
    except OSError as error:
        raise InputError(
            f"Cannot listen on port {port}: {error.strerror}. Give another --port, or none."
        ) from None
    token = secrets.token_urlsafe(24)
    shared = {"game": game, "secret": token}
    application = Application(
        [("/", _Page, shared), (f"/({'|'.join(_POSTS)})", _Game, shared)],
        # The usual log would print each address, and with it the token.
        log_function=lambda handler: None,
    )
    server = HTTPServer(application, max_body_size=2 * MAX_UPLOAD_BYTES)
    server.add_sockets(sockets)
    try:
        announce(f"http://{LOOPBACK}:{sockets[0].getsockname()[1]}/?token={token}")
        await asyncio.Event().wait()
    finally:
        server.stop()


class _Guarded(RequestHandler):
    def initialize(self, game: Game, secret: str) -> None:
        self.game, self.secret = game, secret

    def set_default_headers(self) -> None:
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.set_header("Content-Security-Policy", "frame-ancestors 'none'")
        self.set_header("X-Content-Type-Options", "nosniff")
        self.set_header("Referrer-Policy", "same-origin")
        self.set_header("Cache-Control", "no-store")

    def prepare(self) -> None:
        host, origin = self.request.headers.get("Host"), self.request.headers.get("Origin")
        if not _LOOPBACK_HOST.fullmatch(host or ""):
            # Any other name is one that somebody has pointed at this machine.
            self.refuse(HTTPStatus.FORBIDDEN, f"Open this game as {LOOPBACK} or localhost.")
        if origin not in (None, f"http://{host}"):
            self.refuse(HTTPStatus.FORBIDDEN, "Only the game's own page may talk to it.")
        if not hmac.compare_digest(self.token().encode(), self.secret.encode()):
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


class _Page(_Guarded):
    def token(self) -> str:
        return self.get_query_argument("token", "")

    def get(self) -> None:
        self.set_header("Content-Type", "text/html; charset=utf-8")
        self.write(page.markup())


class _Game(_Guarded):
    def get(self, _: str) -> None:
        self.write(page.state(self.game))

    def post(self, path: str) -> None:
        kind, respond = _POSTS[path]
        try:
            request = msgspec.json.decode(self.request.body, type=kind)
        except UNDECODABLE as error:
            self.refuse(HTTPStatus.BAD_REQUEST, f"The request is not understood: {error}.")
        try:
            self.write(respond(self.game, request))
        except (SwarmError, OSError) as error:
            self.refuse(HTTPStatus.BAD_REQUEST, str(error))
