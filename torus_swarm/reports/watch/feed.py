"""What the live page is sent. assets/watch.js shows it.

The feed keeps no events, and nothing about any page. It folds the trace into a state of bounded
size, and stamps each robot, interval and period with the number of events at its last change. A
page says how many events it has seen, and gets what has a later stamp. A page that has seen none
gets everything, so a reload or a second tab loses nothing.
"""

import time
from collections import Counter, defaultdict, deque
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import Any

from torus_swarm.coordinator.trace import TRACE_NAME, TraceReader
from torus_swarm.files.events import Faulted, HostChanged, Joined, Lit, Moved, Stayed
from torus_swarm.files.folders import command_line
from torus_swarm.reports.activity import Activity
from torus_swarm.reports.layouts import board_layout, layout_data
from torus_swarm.reports.names import claim_in_words, model_name, short_name, space_name, tone
from torus_swarm.reports.palette import lamps_for

_SECONDS_FOR_A_READ = 0.1
"""A long trace is read in slices, so that the page shows something at once."""
_EVENTS_BETWEEN_CLOCK_READS = 512
_NARROWEST_INTERVAL = 0.25
_RECENT_ANSWERS = 5
_CHANGES_OF_A_ROBOT = Moved, Lit, Joined, Faulted


class Feed(ExitStack):
    """Follows the trace of the run in a folder. Leaving its `with` block closes the trace."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder
        self._trace = self.enter_context(TraceReader(folder / TRACE_NAME))
        self.world = self._trace.world
        self._layout = board_layout(self.world.space)
        self._activity = Activity(self.world, _NARROWEST_INTERVAL)
        self._robot_changed_at = [0] * len(self.world.bodies)
        self.host_states: dict[str, str] = {}
        self._recent_network = defaultdict[str, deque[float]](lambda: deque(maxlen=_RECENT_ANSWERS))
        """For each host, the network's share of its latest waits. It tells which host is slow."""
        self.is_behind = False
        """Whether the last read ran out of time before the end of the trace."""
        self.has_died = False
        """Whether the launcher is known to be gone. The server finds that out."""

    def read(self) -> None:
        """Take in the new events, or as many as fit in a tenth of a second."""
        world, observe = self.world, self._activity.observe
        deadline = time.monotonic() + _SECONDS_FOR_A_READ
        self.is_behind = False
        for event in self._trace.new_events():
            observe(event)
            if (type(event) is Moved or type(event) is Stayed) and event.network:
                self._recent_network[world.bodies[event.robot].host].append(event.network)
            if isinstance(event, _CHANGES_OF_A_ROBOT) and event.robot is not None:
                self._robot_changed_at[event.robot] = world.events
                if type(event) is Joined:
                    self.host_states.setdefault(event.host, "present")
            elif type(event) is HostChanged:
                is_back = event.state == "returned"
                self.host_states[event.host] = "present" if is_back else event.state
            if world.events % _EVENTS_BETWEEN_CLOCK_READS == 0 and time.monotonic() > deadline:
                self.is_behind = True
                return

    @property
    def state(self) -> str:
        if self.world.end:
            return "ended"
        if self.is_behind:
            return "reading"
        if self.has_died:
            return "died"
        if self.world.clock.is_paused:
            return "paused"
        return "running" if self.world.joined == len(self.world.bodies) else "starting"

    @property
    def seconds_silent(self) -> float:
        """How long ago the trace last grew."""
        return max(0.0, time.time() - self._trace.path.stat().st_mtime)

    def news(self, since: int | None) -> dict[str, Any]:
        """Return what is new to a page that has seen `since` events. With None, return
        everything.
        """
        world, state, end = self.world, self.state, self.world.end
        seen = -1 if since is None else since
        # The run's time goes on while nothing happens, as in a partition.
        now = world.now + (self.seconds_silent if state in ("running", "paused") else 0)
        on_host = Counter(body.host for body in world.bodies)
        return {
            "setup": self._setup() if since is None else None,
            "state": state,
            "events": world.events,
            "shareRead": self._trace.bytes_read / self._trace.path.stat().st_size,
            "now": self._activity.seconds_at(now),
            "seconds": world.clock.elapsed(now),
            "joined": world.joined,
            "looks": world.looks,
            "moves": world.moves,
            "robots": [
                (robot, self._layout.cell_of(body.node), body.colour, body.host)
                for robot, body in enumerate(world.bodies)
                if self._robot_changed_at[robot] > seen
            ],
            "crashed": sorted(world.crashed),
            "struck": self._robots_under_a_fault(now),
            "hosts": [
                {"name": name, "state": host_state, "robots": on_host[name]}
                for name, host_state in sorted(self.host_states.items())
            ],
            "network": {host: median(times) for host, times in self._recent_network.items()},
            "faults": [
                {"id": entry.id, "spec": entry.spec, "isActive": entry.has_begun}
                for entry in world.table.entries.values()
            ],
            "delay": world.table.delay,
            "activity": self._activity.data(seen),
            "end": end and {"verdict": end.verdict, "tone": tone(end.verdict), "why": end.reason},
        }

    def _robots_under_a_fault(self, now: float) -> list[int]:
        """Return the robots that are paused, cut off or Byzantine."""
        world = self.world
        interrupted = {
            robot
            for entry in world.table.entries.values()
            for robot, until in entry.interrupted_until.items()
            if until > world.clock.without_pauses(now)
        }
        return sorted((interrupted | world.faulty) - world.crashed)

    def _setup(self) -> dict[str, object]:
        """What never changes during a run."""
        header = self._trace.header
        facts = [
            f"run {self.folder.name}",
            f"algorithm {short_name(header.algorithm)}",
            model_name(header),
            header.tolerates and f"tolerates {claim_in_words(header.tolerates)}",
            f"adversary {short_name(header.adversary)}",
            header.seed is not None and f"seed {header.seed}",
        ]
        return {
            "space": space_name(self.world.space),
            "facts": [fact for fact in facts if fact],
            "layout": layout_data(self._layout),
            "lamps": {key: ink.css_name for key, ink in lamps_for(header.senses.colours).items()},
            "duration": header.duration,
            "reportCommand": command_line("report", self.folder),
            "repeatCommand": command_line("run", self.folder / "scenario.toml"),
        }
