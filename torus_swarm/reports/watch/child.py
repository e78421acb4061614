"""The process that serves the page of `run --watch`. `deploy/run/live_page.py` is its parent.

It reads a `PageRequest` on one line, and answers with a `PageReply`. A second line says that the
run has ended, and the process then exits once no page is open. It also exits when its parent does.
"""

import asyncio
import sys
import time
from functools import partial
from pathlib import Path

import msgspec

from torus_swarm.deploy.run.live_page import PageReply, PageRequest
from torus_swarm.errors import SwarmError
from torus_swarm.reports.watch.server import WatchedRun, serve

_SECONDS_UNTIL_A_PAGE_COUNTS_AS_CLOSED = 3


def main() -> None:
    if not (line := sys.stdin.buffer.readline()):
        return
    request = msgspec.json.decode(line, type=PageRequest)
    until = partial(_until_no_longer_needed, time.monotonic() + request.seconds_for_a_first_page)
    try:
        serve(Path(request.folder), request.port, lambda url: _reply(PageReply(url)), until)
    except SwarmError as error:
        _reply(PageReply(error=str(error)))


def _reply(reply: PageReply) -> None:
    sys.stdout.buffer.write(msgspec.json.encode(reply) + b"\n")
    sys.stdout.buffer.flush()


async def _until_no_longer_needed(first_page_due_at: float, run: WatchedRun) -> None:
    """Return once the run has ended and no page asks for news, or once the parent is gone."""
    parent = asyncio.StreamReader()
    protocol = asyncio.StreamReaderProtocol(parent)
    await asyncio.get_running_loop().connect_read_pipe(lambda: protocol, sys.stdin)
    await parent.readline()
    while not parent.at_eof():
        if run.is_writing_report:
            run.last_asked_at = time.monotonic()
        needed_until = first_page_due_at
        if run.last_asked_at is not None:
            needed_until = run.last_asked_at + _SECONDS_UNTIL_A_PAGE_COUNTS_AS_CLOSED
        if time.monotonic() > needed_until:
            return
        await asyncio.sleep(0.1)
