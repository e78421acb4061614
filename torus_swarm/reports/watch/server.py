"""The routes of the live page's server."""

import asyncio
import sys
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from http import HTTPStatus
from pathlib import Path
from subprocess import DEVNULL, PIPE

import msgspec

from torus_swarm.coordinator.trace import TRACE_NAME
from torus_swarm.deploy.control import MAX_REQUEST_BYTES, Control, NotRunning
from torus_swarm.errors import SwarmError
from torus_swarm.reports.output import REPORT_NAME
from torus_swarm.reports.page import build_page
from torus_swarm.reports.server import Guarded, GuardedPage, listening
from torus_swarm.reports.watch.feed import Feed
from torus_swarm.reports.watch.orders import Order, give

_SECONDS_BETWEEN_NEWS = 1 / 6
_SECONDS_BETWEEN_NEWS_OF_AN_ENDED_RUN = 0.5
_SECONDS_OF_SUSPICIOUS_SILENCE = 0.5


class WatchedRun(ExitStack):
    """The run in a folder, which need not have begun. It is read only while a page asks."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.control = Control(folder)
        self.feed: Feed | None = None
        self.last_asked_at: float | None = None
        """When a page last asked for news, on the monotonic clock."""
        self._life_check: asyncio.Future[None] | None = None
        self._report: asyncio.Future[str] | None = None

    @property
    def is_writing_report(self) -> bool:
        return self._report is not None and not self._report.done()

    def news(self, since: int | None) -> bytes:
        """Read more of the trace, and return as JSON what is new after `since` events."""
        self.last_asked_at = time.monotonic()
        if self.feed is None and (self.control.run_dir / TRACE_NAME).exists():
            self.feed = self.enter_context(Feed(self.control.run_dir))
        if self.feed is None:
            return b'{"state":"waiting"}'
        self.feed.read()
        is_silent = self.feed.seconds_silent > _SECONDS_OF_SUSPICIOUS_SILENCE
        is_over = self.feed.world.end or self.feed.has_died
        if is_silent and not is_over and (not self._life_check or self._life_check.done()):
            self._life_check = asyncio.ensure_future(self._check_for_life(self.feed))
        return msgspec.json.encode(self.feed.news(since))

    async def report(self) -> bytes:
        """Return the run's report, which is written into its folder when it is first asked for."""
        self._report = self._report or asyncio.ensure_future(self._write_report())
        if complaint := await self._report:
            self._report = None
            raise SwarmError(complaint)
        return (self.control.run_dir / REPORT_NAME).read_bytes()

    async def _check_for_life(self, feed: Feed) -> None:
        """Ask whether the launcher is still there. One that is killed leaves no end in the
        trace.
        """
        with suppress(SwarmError):
            try:
                await asyncio.to_thread(self.control.status)
            except NotRunning:
                feed.has_died = True
        await asyncio.sleep(_SECONDS_OF_SUSPICIOUS_SILENCE)

    async def _write_report(self) -> str:
        """Write the report in another process, as it needs much memory. Return any error's text."""
        command = sys.executable, "-P", "-m", "torus_swarm", "report", str(self.control.run_dir)
        process = await asyncio.create_subprocess_exec(
            *command, stdin=DEVNULL, stdout=DEVNULL, stderr=PIPE
        )
        try:
            _, complaint = await process.communicate()
        except asyncio.CancelledError:
            process.kill()
            await process.wait()
            raise
        if not process.returncode:
            return ""
        return complaint.decode(errors="replace") or "The report's process was killed."


async def until_interrupted(run: WatchedRun) -> None:
    await asyncio.Event().wait()


def serve(
    folder: Path,
    port: int,
    announce: Callable[[str], object],
    until: Callable[[WatchedRun], Awaitable[None]] = until_interrupted,
) -> None:
    """Serve the live page of the run in `folder`, until `until` returns."""
    routes: dict[str, type[Guarded[WatchedRun]]] = {
        "/": _Page,
        "/news": _News,
        "/order": _Order,
        "/report": _Report,
    }

    async def listen() -> None:
        with WatchedRun(folder) as run, listening(routes, run, port, MAX_REQUEST_BYTES) as address:
            announce(address)
            await until(run)

    asyncio.run(listen())


@contextmanager
def _refusing_on_failure(handler: Guarded[WatchedRun]) -> Iterator[None]:
    """Answer in words, where Tornado would print a traceback."""
    try:
        yield
    except (SwarmError, OSError) as error:
        handler.refuse(HTTPStatus.BAD_REQUEST, str(error))
    except asyncio.CancelledError:
        handler.refuse(HTTPStatus.SERVICE_UNAVAILABLE, "The page's server has closed.")


class _Page(GuardedPage[WatchedRun]):
    """Serves the page itself."""

    def get(self) -> None:
        self.write_page(build_page("watch", {}))


class _News(Guarded[WatchedRun]):
    """Answers the page's poll for news."""

    async def post(self) -> None:
        """Send the news. The body is the number of events that the page has seen, or null."""
        since, feed = self.body_as(int | None), self.subject.feed
        # The server sets the pace, because browsers slow down the timers of a hidden tab.
        if feed is None or (since is not None and not feed.is_behind):
            is_over = feed and feed.state in ("ended", "died")
            tick = _SECONDS_BETWEEN_NEWS_OF_AN_ENDED_RUN if is_over else _SECONDS_BETWEEN_NEWS
            with _refusing_on_failure(self):
                await asyncio.sleep(tick - time.monotonic() % tick)
        with _refusing_on_failure(self):
            self.write(self.subject.news(since))


class _Order(Guarded[WatchedRun]):
    """Carries out an order, and answers with the command that would have done the same."""

    async def post(self) -> None:
        order, run = self.body_as(Order), self.subject
        hosts = list(run.feed.host_states) if run.feed else []
        with _refusing_on_failure(self):
            self.write(await asyncio.to_thread(give, order, run.control, hosts))


class _Report(GuardedPage[WatchedRun]):
    """Serves the run's report, once the run has ended."""

    async def get(self) -> None:
        feed = self.subject.feed
        if not feed or feed.state not in ("ended", "died"):
            self.refuse(HTTPStatus.BAD_REQUEST, "The report comes when the run has ended.")
        with _refusing_on_failure(self):
            self.write_page(await self.subject.report())
