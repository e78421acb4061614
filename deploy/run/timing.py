"""Where a run's time goes, summed by host from the events of its trace.

A robot reports how long it waited for each snapshot, and how long it computed. The scheduler adds
how much of that wait it did not spend holding messages, which is the network's share.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from torus_swarm.coordinator.world import World
from torus_swarm.deploy.figures import HostFigures
from torus_swarm.errors import InputError
from torus_swarm.files.delays import parse_delays
from torus_swarm.files.events import Answered, Event, HostChanged, Looked, Moved, Stayed
from torus_swarm.files.measurements import anchored

_BUCKETS_PER_E_FOLD = 200
"""Each bucket of a histogram is half a percent wider than the one before."""
_SHORTEST_TIME = 1e-6
# A wait is swamped if its network share exceeds both of these.
_SWAMPING_FACTOR, _SWAMPING_SECONDS = 2, 0.005
_FEWEST_WAITS_FOR_A_WARNING = 100


class Histogram:
    """Counts of durations. Its size stays bounded however long a run goes on."""

    def __init__(self, buckets_per_e_fold: int = _BUCKETS_PER_E_FOLD) -> None:
        self._buckets_per_e_fold = buckets_per_e_fold
        self._counts: defaultdict[int, int] = defaultdict(int)

    def __len__(self) -> int:
        return sum(self._counts.values())

    def add(self, seconds: float) -> None:
        bucket = math.log(seconds / _SHORTEST_TIME) if seconds > _SHORTEST_TIME else 0
        self._counts[math.ceil(bucket * self._buckets_per_e_fold)] += 1

    def merge(self, other: "Histogram") -> None:
        """Add the counts of another that has the same buckets."""
        for bucket, count in other._counts.items():
            self._counts[bucket] += count

    def milliseconds(self, percentile: float) -> float | None:
        """Return the upper bound of the bucket with this percentile, or None if it is empty."""
        left = len(self) * percentile / 100
        for bucket in sorted(self._counts):
            left -= self._counts[bucket]
            if left <= 0:
                seconds = _SHORTEST_TIME * math.exp(bucket / self._buckets_per_e_fold)
                return round(1000 * seconds, 3) if bucket else 0.0
        return None


@dataclass
class _HostTotals:
    looks: int = 0
    moves: int = 0
    outages: int = 0
    state: str = "present"
    waits: Histogram = field(default_factory=Histogram)
    holds: Histogram = field(default_factory=Histogram)
    network: Histogram = field(default_factory=Histogram)
    computing: Histogram = field(default_factory=Histogram)


def spans_a_pause(answer: Answered, latency: float, world: World) -> bool:
    """Whether the robot's wait before this answer may include a pause of the whole run.

    A robot knows nothing of pauses, so such a wait says nothing about the swarm.
    """
    resumed_at = world.clock.resumed_at
    # The sum leaves out the answer's own way up, which is at most the network's share again.
    cycle = latency + answer.compute + (answer.held or 0) + answer.network
    return resumed_at is not None and answer.t - cycle < resumed_at


class Timing:
    """Sums up looks, moves and waits by host, and notices when queueing outweighs the delay.

    Pass each event to `observe` after `world` has applied it.
    """

    def __init__(self, world: World, folder: Path, hosts: Iterable[str] = ()) -> None:
        """Begin with `hosts`, which are listed in this order even if they get no robot."""
        self._world, self._folder = world, folder
        self._totals = defaultdict[str, _HostTotals](_HostTotals, {h: _HostTotals() for h in hosts})
        self.network_seconds: defaultdict[int, float] = defaultdict(float)
        """For each robot, all the time that it has spent waiting for the network."""
        self.last_heard: dict[int, float] = {}
        """For each robot, the run's clock at its last answer."""
        self._delay, self._delay_of_a_cycle = "", 0.0
        self._waits_under_a_delay = 0
        self._swamped_waits, self._swamped_delay = Histogram(), ""

    def observe(self, event: Event) -> None:
        bodies = self._world.bodies
        if type(event) is Looked:
            self._totals[bodies[event.robot].host].looks += 1
        elif type(event) is Moved or type(event) is Stayed:
            totals = self._totals[bodies[event.robot].host]
            totals.moves += type(event) is Moved
            self.last_heard[event.robot] = self._world.clock.elapsed(event.t)
            if event.latency and not spans_a_pause(event, event.latency, self._world):
                self._add_wait(event, totals)
        elif type(event) is HostChanged:
            totals = self._totals[event.host]
            totals.state = "present" if event.state == "returned" else event.state
            totals.outages += event.state == "lost"

    def by_host(self) -> dict[str, HostFigures]:
        robots = Counter(body.host for body in self._world.bodies if body.host)
        return {
            host: _figures(self._totals[host], robots[host]) for host in [*self._totals, *robots]
        }

    def warning(self) -> str | None:
        """Return a warning if most looks spent far longer in queues than in the chosen delay."""
        swamped = len(self._swamped_waits)
        if swamped < max(_FEWEST_WAITS_FOR_A_WARNING, self._waits_under_a_delay / 2):
            return None
        return (
            f"Queueing swamps the delay {self._swamped_delay}: most looks spent about"
            f" {self._swamped_waits.milliseconds(50):.0f} ms waiting for a core or for the network,"
            " so that delay hardly shaped the run. Use fewer robots, more hosts or a longer"
            " --delay."
        )

    def _add_wait(self, answer: Moved | Stayed, totals: _HostTotals) -> None:
        totals.waits.add(answer.latency)
        if answer.compute:
            totals.computing.add(answer.compute)
        if not answer.network:
            return  # A restarted scheduler does not know what its predecessor held.
        totals.network.add(answer.network)
        totals.holds.add(answer.latency - answer.network)
        self.network_seconds[answer.robot] += answer.network
        # While a fault is in force, it may well be the cause of a long wait.
        if not any(entry.has_begun for entry in self._world.table.entries.values()):
            self._compare_with_the_delay(answer.network)

    def _compare_with_the_delay(self, network: float) -> None:
        """Count a wait, and count it as swamped if its network share far exceeds the delay."""
        if (delay := self._world.table.delay) != self._delay:
            self._delay, self._delay_of_a_cycle = delay, _mean_of_a_cycle(delay, self._folder)
        if self._delay_of_a_cycle:
            self._waits_under_a_delay += 1
            if network > max(_SWAMPING_FACTOR * self._delay_of_a_cycle, _SWAMPING_SECONDS):
                self._swamped_waits.add(network)
                self._swamped_delay = delay


def _mean_of_a_cycle(delay: str, folder: Path) -> float:
    """A cycle's mean hold, or 0 if a trace was copied without its file of delays."""
    try:
        delays = parse_delays(anchored(delay, folder))
    except InputError:
        return 0.0
    return sum(delays[each].mean for each in ("look", "snapshot", "move"))


def _figures(totals: _HostTotals, robots: int) -> HostFigures:
    return HostFigures(
        robots=robots,
        looks=totals.looks,
        moves=totals.moves,
        look_p50_ms=totals.waits.milliseconds(50),
        look_p99_ms=totals.waits.milliseconds(99),
        held_p50_ms=totals.holds.milliseconds(50),
        network_p50_ms=totals.network.milliseconds(50),
        compute_p50_ms=totals.computing.milliseconds(50),
        state=totals.state,
        outages=totals.outages,
    )
