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
    """A pipe or a trace would otherwise get one of the numbers 0 to 2, and stray output with it."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


def results_stream(descriptor: int, encoding: str | None) -> TextIO:
    """It takes any text, and raises if that cannot be delivered."""
    return _text_stream(io.FileIO(descriptor, "w", closefd=False), encoding)


def remarks_stream(descriptor: int, encoding: str | None) -> TextIO:
    """It never raises: progress that nobody can read is no reason to give up the work."""
    return _text_stream(_ForgivingFile(descriptor, "w", closefd=False), encoding)


class _ForgivingFile(io.FileIO):
    def write(self, data: "ReadableBuffer", /) -> int:
        try:
            return super().write(data) or len(memoryview(data))
        except OSError:
            return len(memoryview(data))


class _AsciiStream(io.TextIOWrapper):
    # click would write UTF-8 to a stream that admits to ASCII, so this names a superset.
    encoding = "latin-1"


def _text_stream(file: io.FileIO, encoding: str | None) -> TextIO:
    """Whole lines, so that those of different processes do not mingle."""
    is_ascii = encoding and codecs.lookup(encoding).name == "ascii"
    kind = _AsciiStream if is_ascii else io.TextIOWrapper
    return kind(io.BufferedWriter(file), encoding, _USE_STAND_INS, line_buffering=True)


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    char = error.object[error.start]
    return _STAND_INS.get(char) or ascii(char)[1:-1], error.start + 1


codecs.register_error(_USE_STAND_INS, _stand_in)
