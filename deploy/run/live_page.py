"""The live page of `run --watch`, as the launcher sees it.

A child process serves the page, so that none of its work falls into the launcher's loop. The child
is `reports/watch/child.py`, which reads the trace and gives orders as any other process could.
"""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import msgspec

from torus_swarm.deploy.run.launcher import refuse_a_used_folder
from torus_swarm.deploy.run.plan import RunPlan
from torus_swarm.deploy.run.scenario import Scenario
from torus_swarm.errors import InputError, SwarmError
from torus_swarm.runtime.browser import open_in_browser, will_open_browser
from torus_swarm.runtime.children import end_group, start_python

SECONDS_AFTER_THE_END = 20
"""For how long, at most, an open page is served after its run, unless a person is at a terminal."""
_SECONDS_AT_A_TERMINAL = 600
_SECONDS_AFTER_AN_INTERRUPTION = 0.7
_SECONDS_FOR_A_BROWSER_TO_START, _SECONDS_TO_FOLLOW_AN_ADDRESS = 15, 3


class PageRequest(msgspec.Struct, frozen=True):
    """The launcher's first line to the child: which run to serve, and on which port."""

    folder: str
    port: int
    seconds_for_a_first_page: float
    """A short run may end before the browser is up, so the server waits this long for it."""


class PageReply(msgspec.Struct, frozen=True):
    """The child's answer: the page's address, or why it cannot be served."""

    address: str = ""
    error: str = ""


def _tell(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def announce_on_stderr(address: str) -> None:
    _tell(f"Watch at {address}")


@contextmanager
def serving_page(
    scenario: Scenario,
    plan: RunPlan,
    announce: Callable[[str], object] = announce_on_stderr,
    is_attended: bool = False,
) -> Iterator[str | None]:
    """Serve the page during the block, and yield its address, if the scenario asks for it.

    Leaving the block waits while the page is open, so that it can say how the run ended and serve
    the report. That wait has a limit, which is longer if the run `is_attended` at a terminal.
    Ctrl-C ends the wait, and is no error.
    """
    if not scenario.watch:
        if scenario.port is not None or scenario.no_browser:
            raise InputError("--port and --no-browser are for the live page. Add --watch.")
        yield None
        return
    refuse_a_used_folder(plan.folder)  # The page would show the earlier run.
    opens_browser = will_open_browser(scenario.no_browser)
    patience = _SECONDS_FOR_A_BROWSER_TO_START if opens_browser else _SECONDS_TO_FOLLOW_AN_ADDRESS
    with start_python("torus_swarm.reports.watch.child") as child:
        seconds = 0.0
        try:
            address = _ask_to_serve(
                child, PageRequest(str(plan.folder), scenario.port or 0, patience)
            )
            announce(address)
            if opens_browser:
                open_in_browser(address)
            seconds = _SECONDS_AFTER_AN_INTERRUPTION
            yield address
            seconds = _SECONDS_AT_A_TERMINAL if is_attended else SECONDS_AFTER_THE_END
        finally:
            _close(child, seconds)


def _ask_to_serve(child: subprocess.Popen[bytes], request: PageRequest) -> str:
    assert child.stdin and child.stdout
    with suppress(BrokenPipeError):
        child.stdin.write(msgspec.json.encode(request) + b"\n")
        child.stdin.flush()
    if not (line := child.stdout.readline()):
        raise SwarmError("The live page's server did not start. Run without --watch.")
    reply = msgspec.json.decode(line, type=PageReply)
    if reply.error:
        raise InputError(reply.error)
    return reply.address


def _close(child: subprocess.Popen[bytes], seconds: float) -> None:
    """Tell the server that the run has ended, and give it so long to exit by itself."""
    assert child.stdin
    try:
        with suppress(BrokenPipeError, subprocess.TimeoutExpired, KeyboardInterrupt):
            child.stdin.write(b"ended\n")
            child.stdin.flush()
            if seconds == _SECONDS_AT_A_TERMINAL:
                _tell("\nThis command ends when you close the page, or with Ctrl-C.")
            child.wait(seconds)
    finally:
        if child.poll() is None:
            end_group(child.pid)
        with suppress(BrokenPipeError):
            child.stdin.close()
