"""Standard streams that may be closed, lead nowhere, or lack characters."""

import codecs
import io
import os
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_USE_STAND_INS = "torus-swarm-stand-ins"
_STAND_INS = {
    **{"↑": "^", "↓": "v", "←": "<", "→": ">", "×": "x", "…": "...", "≤": "<=", "≥": ">="},
    **{"ℓ": "l", "Γ": "Gamma", "’": "'", "–": "-"},
}


def fill_closed_descriptors() -> None:
    """Open /dev/null on any of the descriptors 0 to 2 that is closed.

    A pipe or a trace would otherwise get that number, and receive stray output.
    """
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


def results_stream(descriptor: int, encoding: str | None) -> TextIO:
    """Open a text stream for results. It takes any character, and raises if a write fails."""
    return _text_stream(io.FileIO(descriptor, "w", closefd=False), encoding)


def remarks_stream(descriptor: int, encoding: str | None) -> TextIO:
    """Open a text stream for progress and warnings, which ignores failed writes.

    Progress that nobody can read is no reason to give up the work.
    """
    return _text_stream(_ForgivingFile(descriptor, "w", closefd=False), encoding)


class _ForgivingFile(io.FileIO):
    """A file that reports a failed write as a complete one."""

    def write(self, data: "ReadableBuffer", /) -> int:
        try:
            return super().write(data) or len(memoryview(data))
        except OSError:
            return len(memoryview(data))


class _AsciiStream(io.TextIOWrapper):
    # click would write UTF-8 to a stream that admits to ASCII, so this names a superset.
    encoding = "latin-1"


def _text_stream(file: io.FileIO, encoding: str | None) -> TextIO:
    """Wrap a file for text. It writes whole lines, so those of several processes do not mingle."""
    is_ascii = encoding and codecs.lookup(encoding).name == "ascii"
    kind = _AsciiStream if is_ascii else io.TextIOWrapper
    return kind(io.BufferedWriter(file), encoding, _USE_STAND_INS, line_buffering=True)


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    """Replace a character that the encoding lacks with a look-alike, or else with its escape."""
    assert isinstance(error, UnicodeEncodeError)
    char = error.object[error.start]
    return _STAND_INS.get(char) or ascii(char)[1:-1], error.start + 1


codecs.register_error(_USE_STAND_INS, _stand_in)
