"""Reading text the way people save it. Every file that users write comes through here."""

import codecs
import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from torus_swarm.errors import InputError
from torus_swarm.files.toml_syntax import MAX_NESTING, first_deep_bracket, is_toml
from torus_swarm.model.picture import Rows, UnclearPicture, rows_of

MAX_FILE_BYTES = 1 << 20
# With full sight, each rule that synthesis writes is a picture of the whole space.
_MAX_BYTES_OF = dict.fromkeys(["rule table", "problem"], 64 * MAX_FILE_BYTES)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPREADSHEET_ERROR = re.compile(r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)")
_TERMINAL_STYLE = re.compile(r"\x1b\[[\d;]*m")
# Markdown's fences, and the line that tells Excel the separator.
_WRAPPING = re.compile(r"^ *(```|~~~)[a-z]* *$|\Asep=.$", re.MULTILINE)
_TYPOGRAPHY = str.maketrans("\u00a0\u202f\u3000−", "   -", "\ufeff\u200b\x1a")
_CURLY_QUOTES = str.maketrans("“”„‘’", '"""\'\'')


class Line(NamedTuple):
    """A line of a file, with its number counted from 1."""

    number: int
    text: str


class TextFile:
    """A user's file as clean text, which can make errors that point to its lines.

    Reading guesses the encoding, and undoes what editors and terminals add: odd line ends and
    spaces, curly quotes, colour codes and Markdown fences. A binary or oversized file is refused.
    """

    def __init__(
        self, path: Path, what: str, first_line_only: bool = False, text: str | None = None
    ) -> None:
        """Read the file, unless its `text` is given. `what` names the kind of file in messages."""
        self.path = path
        if text is not None:
            self.text = text
            return
        most_bytes = _MAX_BYTES_OF.get(what, MAX_FILE_BYTES)
        try:
            with path.expanduser().open("rb") as file:
                data = (file.readline if first_line_only else file.read)(most_bytes + 1)
        except OSError as error:
            raise InputError(
                f"Cannot read the {what} {path}: {error.strerror}. Check the path."
            ) from None
        if len(data) > most_bytes:
            raise self.error(
                f"it is over {most_bytes >> 20} MiB, too large for a {what}. Check the path."
            )
        text = _TERMINAL_STYLE.sub("", decode(data).translate(_TYPOGRAPHY))
        if data.startswith(b"PK\x03\x04") or re.search(r"[\x00-\x08\x0e-\x1f]", text):
            raise self.error("it is not a text file. Save it as plain text or CSV.")
        text = re.sub(r"\r+\n|\r", "\n", unicodedata.normalize("NFC", text))
        self.text = _WRAPPING.sub("", text.translate(_CURLY_QUOTES))
        cell = None if first_line_only else _SPREADSHEET_ERROR.search(self.text)
        if (cell or self.text != text) and is_toml(text):
            self.text = text  # What looked like damage is part of a string or a comment.
        elif cell:
            # It would otherwise pass for a comment.
            problem = f"{cell[0]} is a spreadsheet's error. Correct that cell."
            raise self.error(problem, self.line_at(cell.start()))

    @property
    def lines(self) -> list[Line]:
        """The lines that are not blank. A line of tabs is kept, as a spreadsheet's empty row."""
        numbered = enumerate(self.text.split("\n"), start=1)
        return [Line(number, text) for number, text in numbered if text.strip(" ")]

    def lines_from(self, number: int) -> Iterator[Line]:
        """Yield all lines from the one with this number on, the blank ones too."""
        texts = _split(self.text)
        return (Line(at + 1, texts[at]) for at in range(max(number - 1, 0), len(texts)))

    def error(self, problem: str, line: int | None = None, column: int | None = None) -> InputError:
        """Return an InputError that puts the path, the line and the column before the problem."""
        where = (f", line {line}" if line else "") + (f", column {column}" if column else "")
        return InputError(f"{self.path}{where}: {problem}")

    def refuse_deep_nesting(self) -> None:
        if (offset := first_deep_bracket(self.text)) is not None:
            raise self.error(
                f"brackets are nested more than {MAX_NESTING} deep. Check the file.",
                self.line_at(offset),
            )

    def picture(self, lines: Sequence[Line], may_be_double_spaced: bool = False) -> Rows:
        """The cells of the picture that these lines hold. See `rows_of`."""
        try:
            return rows_of(lines, may_be_double_spaced)
        except UnclearPicture as error:
            raise self.error(str(error), error.line) from None

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def cells(self, line: Line) -> list[str]:
        """Split at semicolons, commas or tabs, or failing those at spaces."""
        text = line.text
        # Between tabs, as between semicolons, a comma is a decimal one.
        separators = ";\t," if re.search(r"\d,\d+\t\d|\d\t\d+,\d", text) else ";,\t"
        separator = next((each for each in separators if each in text), None)
        if separator is None:
            return text.replace('"', " ").split()
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise self.error(f"{error}. Check the file.", line.number) from None
        return [cell.strip() for cell in cells]


@lru_cache(1)
def _split(text: str) -> list[str]:
    return text.split("\n")


def is_file(text: str) -> bool:
    """Whether text names an existing file. It never raises, even for text that is no valid path."""
    with suppress(OSError, ValueError, RuntimeError):
        return Path(text).expanduser().is_file()
    return False


def decode(data: bytes) -> str:
    """Decode bytes by their byte order mark, or else as UTF-16, UTF-8 or Windows-1252."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    # Mostly ASCII in UTF-16 with no mark: every other byte is zero.
    for encoding, high_bytes in ("utf-16-le", data[1::2]), ("utf-16-be", data[::2]):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return data.decode(encoding, errors="replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        # Code pages agree on ASCII. Beyond it come titles, the sign in 5×6, and paths, which
        # are then not found and so are not misread in silence.
        return data.decode("cp1252", errors="replace")
