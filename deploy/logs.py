"""The `logs` folder of a run."""

import re
import time
from contextlib import suppress
from pathlib import Path

from torus_swarm.runtime.error_output import complaint_in, useful_part

_TAIL_BYTES = 8000
# The robots of a host share a log, so one's first line may come after another's last words.
_FIRST_LINE = re.compile(rb"^[\w ]+: pid \d+, incarnation \d+\n", re.MULTILINE)


def first_line(name: str, pid: int, incarnation: int) -> bytes:
    """Return the line with which each process announces itself in its log."""
    return f"{name}: pid {pid}, incarnation {incarnation}\n".encode()


class Logs:
    """Writes a run's log files, and keeps the tail of each in memory for error messages.

    A log that cannot be written is no reason to end a run.
    """

    def __init__(self, run_folder: Path) -> None:
        self.folder = run_folder / "logs"
        self._tails: dict[str, bytes] = {}

    def path(self, name: str) -> Path:
        self.folder.mkdir(exist_ok=True)
        return self.folder / (re.sub(r"[^\w.@-]", "_", name)[:200] + ".log")

    def append(self, name: str, text: bytes) -> None:
        tail = self._tails.get(name, b"") + _FIRST_LINE.sub(b"", text)
        self._tails[name] = tail[-_TAIL_BYTES:]
        with suppress(OSError), self.path(name).open("ab") as log:
            log.write(text)

    def note(self, text: str) -> None:
        """Add a line with the time of day to the launcher's own log."""
        self.append("launcher", f"{time.strftime('%H:%M:%S')} {text}\n".encode(errors="replace"))

    def last_words(self, name: str) -> str:
        """The last error in a log with the lines around it, or else the log's last line."""
        text = self._tails.get(name, b"").decode(errors="replace").strip()
        is_an_error = complaint_in(text) or "Traceback (most recent call last)" in text
        return useful_part(text) if is_an_error else text.rpartition("\n")[2]
