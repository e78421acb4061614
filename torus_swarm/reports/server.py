"""The web server of the game and of the live page.

It answers one person, on this machine, who knows the random token in its address. Every handler
derives from `Guarded`, which refuses all other requests.
"""

import hmac
import re
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from http import HTTPStatus
from typing import Any, Generic, NoReturn, TypeVar

import msgspec
from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets
from tornado.web import Application, Finish, RequestHandler

from torus_swarm.errors import UNDECODABLE, InputError

LOOPBACK = "127.0.0.1"
# Any port is accepted, because port forwarding may bring the page to another one.
_LOOPBACK_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?")

Subject = TypeVar("Subject")


class Guarded(RequestHandler, Generic[Subject]):
    """A handler of requests by a page's script, which sends the token in a header."""

    subject: Subject
    """What the server is about: a game, or a run."""

    def initialize(self, subject: Subject, secret: str) -> None:
        self.subject, self._secret = subject, secret

    def set_default_headers(self) -> None:
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.set_header("Content-Security-Policy", "frame-ancestors 'none'")
        self.set_header("X-Content-Type-Options", "nosniff")
        self.set_header("Referrer-Policy", "same-origin")
        self.set_header("Cache-Control", "no-store")

    def prepare(self) -> None:
        """Refuse a request with another host name, another origin or the wrong token."""
        host, origin = self.request.headers.get("Host"), self.request.headers.get("Origin")
        if not _LOOPBACK_HOST.fullmatch(host or ""):
            # Any other name is one that somebody has pointed at this machine.
            self.refuse(HTTPStatus.FORBIDDEN, f"Open this page as {LOOPBACK} or localhost.")
        if origin not in (None, f"http://{host}"):
            self.refuse(HTTPStatus.FORBIDDEN, "Only this server's own page may talk to it.")
        if not hmac.compare_digest(self.token().encode(), self._secret.encode()):
            self.refuse(HTTPStatus.FORBIDDEN, "Open the whole address that the command printed.")

    def write_error(self, status_code: int, **_: Any) -> None:
        if status_code == HTTPStatus.INTERNAL_SERVER_ERROR:
            self.write("torus-swarm failed, and not the algorithm. Its terminal has the details.")
        else:
            self.write(HTTPStatus(status_code).phrase)

    def token(self) -> str:
        return self.request.headers.get("Authorization", "").removeprefix("Bearer ")

    def body_as(self, kind: Any) -> Any:
        """Decode the request's JSON as this type, or refuse the request."""
        try:
            return msgspec.json.decode(self.request.body, type=kind)
        except UNDECODABLE as error:
            self.refuse(HTTPStatus.BAD_REQUEST, f"The request is not understood: {error}.")

    def refuse(self, status: HTTPStatus, reason: str) -> NoReturn:
        self.set_status(status)
        raise Finish(reason.encode(errors="replace"))


class GuardedPage(Guarded[Subject]):
    """A handler of a page that the browser opens, with the token in its address."""

    def token(self) -> str:
        return self.get_query_argument("token", "")

    def write_page(self, markup: str | bytes) -> None:
        self.set_header("Content-Type", "text/html; charset=utf-8")
        self.write(markup)


@contextmanager
def listening(
    routes: Mapping[str, type[Guarded[Subject]]], subject: Subject, port: int, max_body_bytes: int
) -> Iterator[str]:
    """Serve in the running event loop, and yield the address. Port 0 is any free one."""
    try:
        sockets = bind_sockets(port, LOOPBACK)
    except OSError as error:
        raise InputError(
            f"Cannot listen on port {port}: {error.strerror}. Give another --port, or none."
        ) from None
    token = secrets.token_urlsafe(24)
    shared = {"subject": subject, "secret": token}
    application = Application(
        [(pattern, handler, shared) for pattern, handler in routes.items()],
        # The usual log would print each address, and with it the token.
        log_function=lambda handler: None,
    )
    server = HTTPServer(application, max_body_size=max_body_bytes)
    server.add_sockets(sockets)
    try:
        yield f"http://{LOOPBACK}:{sockets[0].getsockname()[1]}/?token={token}"
    finally:
        server.stop()
