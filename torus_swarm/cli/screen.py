"""Lines that are redrawn in place on a terminal."""

from collections.abc import Sequence
from typing import Self, TextIO

from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from torus_swarm.cli.terminal import is_in_background
from torus_swarm.runtime import clock
from torus_swarm.runtime.streams import remarks_stream

_SECONDS_BETWEEN_FRAMES = 0.1


class _Console(Console):
    """A console that leaves the cursor visible."""

    def show_cursor(self, show: bool = True) -> bool:
        """Do nothing. A process that is stopped or killed could not bring a hidden cursor back."""
        return False


class Screen:
    """Shows frames of lines in place, and erases the last one when its `with` block ends."""

    def __init__(self, terminal: TextIO) -> None:
        self._file = remarks_stream(terminal.fileno(), terminal.encoding)
        self.console = _Console(file=self._file)
        self._live = Live(console=self.console, auto_refresh=False, transient=True)
        self._lines: Sequence[Text] = []
        self._next_frame_at, self._seconds_stopped = 0.0, clock.seconds_stopped()

    def __enter__(self) -> Self:
        self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._step_below_the_shell()
        self._live.update("")
        self._live.stop()

    @property
    def is_due(self) -> bool:
        """Whether a new frame would be worth drawing."""
        return clock.now() >= self._next_frame_at

    def show(self, lines: Sequence[Text]) -> None:
        self._next_frame_at = clock.now() + _SECONDS_BETWEEN_FRAMES
        if lines != self._lines and not is_in_background(self._file.fileno()):
            self._step_below_the_shell()
            self._lines = lines
            self._live.update(Group(*lines), refresh=True)

    def show_line(self, text: str) -> None:
        self.show([Text(text, no_wrap=True, overflow="crop")])

    def _step_below_the_shell(self) -> None:
        """Move down if the process has been stopped since the last frame.

        A frame erases the one before, but after Ctrl-Z the shell's output is in that place.
        """
        if (seconds := clock.seconds_stopped()) > self._seconds_stopped:
            self._seconds_stopped = seconds
            self._file.write("\n" * (len(self._lines) - 1))
