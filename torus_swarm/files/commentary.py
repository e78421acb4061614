"""`commentary.jsonl`: what an algorithm says about a trace, so that no report has to run it."""

import hashlib
from collections.abc import Iterable, Iterator
from pathlib import Path

import msgspec

from torus_swarm.errors import UNDECODABLE
from torus_swarm.files.events import Count, Header
from torus_swarm.model.orders import Explanation

COMMENTARY_NAME = "commentary.jsonl"
COMMENTARY_FORMAT = 1


class Remark(msgspec.Struct, frozen=True, omit_defaults=True):
    """One line of the commentary, about one moment of the trace."""

    after: Count
    """How many events of the trace have happened."""
    rule: str | None = None
    """The rule behind the last of those events."""
    explanation: Explanation | None = None
    """How the algorithm describes the configuration. It holds until the next remark that has
    one.
    """


class _Opening(msgspec.Struct, frozen=True):
    """The first line of the file."""

    format: int
    trace: str
    """A digest of the trace's header, so that the commentary is not taken for another trace's."""


_encoder = msgspec.json.Encoder()
_decoder = msgspec.json.Decoder(Remark)


def opening_line(header: Header) -> bytes:
    digest = hashlib.sha256(_encoder.encode(header)).hexdigest()[:16]
    return _encoder.encode_lines([_Opening(COMMENTARY_FORMAT, digest)])


def encode_remarks(remarks: Iterable[Remark]) -> bytes:
    return _encoder.encode_lines(remarks)


class RemarkReader:
    """Follows the commentary beside a trace, which may be missing, damaged or still growing."""

    def __init__(self, trace: Path, header: Header) -> None:
        self.path = trace.with_name(COMMENTARY_NAME)
        self._opening = opening_line(header)
        self.bytes_read = 0

    def new_remarks(self) -> Iterator[Remark]:
        """Yield the remarks that have been added since the last call.

        It stops without an error at a line that cannot be read, since a trace is whole without its
        commentary.
        """
        try:
            with self.path.open("rb") as file:
                if file.read(len(self._opening)) != self._opening:
                    return
                self.bytes_read = file.seek(max(self.bytes_read, len(self._opening)))
                for line in file:
                    if not line.endswith(b"\n"):
                        return
                    remark = _decoder.decode(line)
                    self.bytes_read += len(line)
                    yield remark
        except (OSError, *UNDECODABLE):
            return
