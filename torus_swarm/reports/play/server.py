"""The routes of the game's web server."""

import asyncio
from collections.abc import Callable
from http import HTTPStatus
from typing import Any

from torus_swarm.deploy.play import Game
from torus_swarm.errors import SwarmError
from torus_swarm.reports.play import page
from torus_swarm.reports.play.requests import Draft, Request, carry_out
from torus_swarm.reports.play.uploads import MAX_UPLOAD_BYTES
from torus_swarm.reports.server import Guarded, GuardedPage, listening

_POSTS: dict[str, tuple[Any, Callable[[Game, Any], str]]] = {
    "game": (Request, carry_out),
    "start": (Draft, page.judgement),
    "layout": (tuple[int, int], page.draft_layout),
}


def serve(game: Game, port: int, announce: Callable[[str], object]) -> None:
    """Serve the game until interrupted. Requests are carried out one by one."""
    asyncio.run(_serve(game, port, announce))


async def _serve(game: Game, port: int, announce: Callable[[str], object]) -> None:
    routes: dict[str, type[Guarded[Game]]] = {"/": _Page, f"/({'|'.join(_POSTS)})": _Game}
    with listening(routes, game, port, 2 * MAX_UPLOAD_BYTES) as address:
        announce(address)
        await asyncio.Event().wait()


class _Page(GuardedPage[Game]):
    """Serves the page itself."""

    def get(self) -> None:
        self.write_page(page.markup())


class _Game(Guarded[Game]):
    """Serves the game's state on GET, and carries out the requests of `_POSTS`."""

    def get(self, _: str) -> None:
        self.write(page.state(self.subject))

    def post(self, path: str) -> None:
        kind, respond = _POSTS[path]
        request = self.body_as(kind)
        try:
            self.write(respond(self.subject, request))
        except (SwarmError, OSError) as error:
            self.refuse(HTTPStatus.BAD_REQUEST, str(error))
