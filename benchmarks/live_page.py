"""What the live page costs: its redraws, the swarm's speed beside it, and its memory over time.

`python benchmarks/live_page.py 600` measures the memory alone, over so many seconds.
"""

import json
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median
from typing import NamedTuple

import psutil
from figure import HEADING, Figure
from harness import MIB, RESTLESS, Swarm, cpu_seconds_of, swarm
from playwright.sync_api import Browser, Page, sync_playwright
from release import TODAY
from scale import THOUSAND, Size

# Each drawing of the board sets the width of its canvas.
COUNT_REDRAWS = """() => {
  window.redraws = 0;
  const observer = new MutationObserver(() => window.redraws++);
  observer.observe(document.getElementById("board"), { attributeFilter: ["width"] });
}"""


class Watched(NamedTuple):
    """A running swarm, its page's server, and a browser."""

    swarm: Swarm
    server: psutil.Process
    address: str
    browser: Browser

    @contextmanager
    def page(self) -> Iterator[Page]:
        """A page that has caught up with the run."""
        with self.browser.new_page(viewport={"width": 1280, "height": 860}) as page:
            page.goto(self.address)
            page.wait_for_selector("#state :text-is('running')", timeout=120_000)
            yield page

    def browser_processes(self, kind: str | None = None) -> list[psutil.Process]:
        found = self.browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")
        chosen = (each for each in found["processInfo"] if kind in (None, each["type"]))
        return [psutil.Process(each["id"]) for each in chosen]


@contextmanager
def watched(size: Size, *flags: object) -> Iterator[Watched]:
    with swarm(*size.flags, *flags, "--duration", "10h") as running, sync_playwright() as driver:
        running.wait_for("moves", size.robots)
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        command = [*TODAY, "watch", running.folder, "--json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
            try:
                address = json.loads(server.stdout.readline())["address"]
                yield Watched(running, psutil.Process(server.pid), address, browser)
            finally:
                server.terminate()


def page_cost(size: Size = THOUSAND, turns: int = 5, seconds: float = 5) -> Iterator[Figure]:
    """Robots that always move run with the page open and closed in turn.

    Other load on the machine disturbs the ratio between two turns. It hardly disturbs the shares
    of CPU time, which are taken within one.
    """
    redraws, with_server, with_browser, server_shares, browser_shares = [], [], [], [], []
    with watched(size, *RESTLESS) as run:
        for _ in range(turns):
            moves, (alone,) = _spent(run, seconds, [])
            closed = moves / alone
            with run.page() as page:
                groups = [[run.server], run.browser_processes()]
                page.evaluate(COUNT_REDRAWS)
                began = time.monotonic()
                moves, (own, server, browser) = _spent(run, seconds, groups)
                redraws.append(page.evaluate("redraws") / (time.monotonic() - began))
            with_server.append(moves / (own + server) / closed)
            with_browser.append(moves / (own + server + browser) / closed)
            server_shares.append(server / own)
            browser_shares.append(browser / own)
    robots = f"{size.robots:,} robots"
    for name, values in (
        (f"Redraws a second of the live page, {robots}", redraws),
        (f"Moves a CPU second, {robots}, page open / closed, with its server", with_server),
        ("The same, with the browser too", with_browser),
        ("CPU time of the page's server / of the swarm", server_shares),
        ("CPU time of the browser / of the swarm", browser_shares),
    ):
        yield Figure(name, f"median of {', '.join(f'{v:.2f}' for v in values)}", median(values))


def _spent(
    run: Watched, seconds: float, groups: list[list[psutil.Process]]
) -> tuple[int, list[float]]:
    """The moves in so many seconds, and the CPU seconds of the swarm and of each group."""
    trace = run.swarm.folder / "trace.jsonl"

    def read() -> tuple[int, list[float]]:
        others = (sum(map(cpu_seconds_of, group)) for group in groups)
        return trace.stat().st_size, [run.swarm.cpu_seconds(), *others]

    start, before = read()
    time.sleep(seconds)
    end, after = read()
    with trace.open("rb") as file:
        file.seek(start)
        moves = file.read(end - start).count(b'"event":"move"')
    return moves, [late - early for early, late in zip(before, after, strict=True)]


def page_memory(seconds: float = 600) -> Iterator[Figure]:
    """The memory at the end, against that after a fifth of the time. 16 robots always move."""
    with watched(Size("5x6", 16), *RESTLESS, "--delay", "exp:20ms") as run, run.page() as page:
        tools = page.context.new_cdp_session(page)
        samples = []
        for _ in range(10):
            time.sleep(seconds / 10)
            tools.send("HeapProfiler.collectGarbage")
            renderers = run.browser_processes("renderer")
            samples.append(
                (
                    run.server.memory_full_info().uss,
                    tools.send("Runtime.getHeapUsage")["usedSize"],
                    sum(each.memory_full_info().uss for each in renderers),
                )
            )
        moves = run.swarm.moves()
    names = "The live page's server", "The page's script heap", "The browser's renderers"
    for name, sizes in zip(names, zip(*samples, strict=True), strict=True):
        detail = f"{', '.join(f'{size / MIB:.1f}' for size in sizes)} MiB; {moves:,} moves"
        measure = f"{name}, memory at {seconds:g} s / at {seconds / 5:g} s"
        yield Figure(measure, detail, sizes[-1] / sizes[1])


if __name__ == "__main__":
    print(HEADING)
    for figure in page_memory(*map(float, sys.argv[1:2])):
        print(figure.row())
