"""The run's clock, on which faults are timed. It starts at the first look, and stops in a pause."""

from torus_swarm.files.events import Controlled


class RunClock:
    """Converts the times of a trace, which count from the launch and go on during a pause.

    For example, with the first look at 0.5 s and a pause from 2 s to 5 s, the trace's 6 s are
    3 s `without_pauses`, and 2.5 s have `elapsed`.
    """

    def __init__(self, duration: float | None = None) -> None:
        self.duration = duration
        self.has_time_left = bool(duration)
        """Whether the run has a duration, and neither its end nor an order to stop is recorded."""
        self.origin: float | None = None
        """The time of the first look, without pauses."""
        self.resumed_at: float | None = None
        """When the last pause ended."""
        self._paused_at: float | None = None
        self._seconds_paused = 0.0

    @property
    def is_paused(self) -> bool:
        return self._paused_at is not None

    def without_pauses(self, t: float) -> float:
        """The seconds since the launch in which the run was not paused.

        `t` must not lie before the last event that this clock has been shown.
        """
        return (t if self._paused_at is None else self._paused_at) - self._seconds_paused

    def elapsed(self, t: float) -> float:
        """What the run's clock reads at the time `t`. It reads 0 until the first look."""
        return 0.0 if self.origin is None else max(0.0, self.without_pauses(t) - self.origin)

    def start(self, t: float) -> None:
        self.origin = self.without_pauses(t)

    def control(self, event: Controlled) -> None:
        if event.action == "pause" and self._paused_at is None:
            self._paused_at = event.t
        elif event.action == "resume" and self._paused_at is not None:
            self._seconds_paused += event.t - self._paused_at
            self._paused_at, self.resumed_at = None, event.t
        elif event.action in ("time-up", "stop"):
            self.has_time_left = False
