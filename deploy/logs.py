"""The `logs` folder of a run."""

import re
import time
from contextlib import suppress
from pathlib import Path

_TAIL_BYTES = 2000


class Logs:
    """A log that cannot be written is no reason to end a run, and its tail is still kept."""

    def __init__(self, run_folder: Path) -> None:
        self.folder = run_folder / "logs"
        self._tails: dict[str, bytes] = {}

    def path(self, name: str) -> Path:
        self.folder.mkdir(exist_ok=True)
        return self.folder / (re.sub(r"[^\w.@-]", "_", name)[:200] + ".log")

    def append(self, name: str, text: bytes) -> None:
        self._tails[name] = (self._tails.get(name, b"") + text)[-_TAIL_BYTES:]
        with suppress(OSError), self.path(name).open("ab") as log:
            log.write(text)

    def note(self, text: str) -> None:
        self.append("launcher", f"{time.strftime('%H:%M:%S')} {text}\n".encode(errors="replace"))

    def last_words(self, name: str) -> str:
        """The end of a log, from the last traceback on if there is one."""
        text = self._tails.get(name, b"").decode(errors="replace").strip()
        _, traceback, rest = text.rpartition("Traceback (most recent call last)")
        return traceback + rest if traceback else text.rpartition("\n")[2]
