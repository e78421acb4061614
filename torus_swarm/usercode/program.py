"""A user's program in any language: its command, and the files that the command names.

`--algorithm exec:COMMAND` and `--robot-command` both name one. It must start in the same way on
another host, and from a saved run after the user's files are gone. So the named files are read
once, and travel with the command. Where they are found unchanged, the command runs as the user
typed it, next to whatever else it needs. Elsewhere they are unpacked into a temporary folder.

As text, a program is `cd FOLDER && COMMAND`. No shell is involved, and nothing else of a shell's
syntax is understood, apart from quotes.
"""

import atexit
import os
import shlex
import shutil
import tempfile
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import msgspec

from torus_swarm.errors import UNDECODABLE, InputError
from torus_swarm.files.textfile import is_file
from torus_swarm.runtime.children import at_exit

PROGRAM_SUFFIX = ".exec"
"""The suffix of the file that describes a saved program. Its own files lie in a folder beside
it.
"""
SAVED_ROBOT, SAVED_ROBOT_FILES = f"saved-robot{PROGRAM_SUFFIX}", "saved-robot"
_FORMAT = 1
_MOST_BYTES = 4 << 20
"""The limit for all files together, which travel in one message."""


class NamedFile(msgspec.Struct, frozen=True):
    """A file that is named in a command."""

    word: int
    """The index of the word that names it, perhaps after `--option=`."""
    path: str
    """The path as it stands in that word."""
    place: str
    """Its relative path in a copy."""
    content: bytes = b""


class Invocation(NamedTuple):
    """How to start a program on this machine."""

    words: list[str]
    folder: str


class Program(msgspec.Struct, frozen=True):
    """A command, the folder in which it was given, and the files that it names."""

    words: tuple[str, ...]
    folder: str
    """The user's working folder."""
    files: tuple[NamedFile, ...] = ()

    def __str__(self) -> str:
        return f"cd {shlex.quote(self.folder)} && {self.command}"

    @property
    def command(self) -> str:
        return shlex.join(self.words)

    @property
    def has_its_originals(self) -> bool:
        """Whether its folder and the named files still exist, changed or not."""
        folder = Path(self.folder)
        return folder.is_dir() and all(is_file(str(folder / file.path)) for file in self.files)

    @property
    def portable_words(self) -> list[str]:
        """The command as it runs in a folder that holds copies of its files."""
        words = list(self.words)
        if "/" in words[0]:
            words[0] = str(Path(self.folder, words[0]))
        for file in self.files:
            option = self.words[file.word].removesuffix(file.path)
            words[file.word] = f"{option}./{file.place}"
        return words

    def is_same_code(self, other: "Program") -> bool:
        """Whether both have the same command and files, wherever those were found."""
        contents = [[file.content for file in each.files] for each in (self, other)]
        return self.portable_words == other.portable_words and contents[0] == contents[1]

    def saved_files(self, name: str, files_folder: str) -> dict[str, bytes]:
        """The saved copy, by path: a description called `name`, and the files in `files_folder`."""
        listed = tuple(msgspec.structs.replace(file, content=b"") for file in self.files)
        saved = _Saved(_FORMAT, msgspec.structs.replace(self, files=listed), files_folder)
        copies = {f"{files_folder}/{file.place}": file.content for file in self.files}
        return copies | {name: msgspec.json.format(msgspec.json.encode(saved)) + b"\n"}


class _Saved(msgspec.Struct, frozen=True):
    format: int
    program: Program
    files_folder: str


def find_program(command: str | list[str], flag: str) -> Program:
    """Read a command and the files that it names, or a saved program. Run nothing.

    `flag` is how the user gave the command, for messages.
    """
    if isinstance(command, str) and command.endswith(PROGRAM_SUFFIX) and is_file(command):
        return _read_saved(Path(command).expanduser())
    try:
        words = shlex.split(command) if isinstance(command, str) else list(command)
    except ValueError as error:
        raise InputError(f"{flag} {command!r}: {error}. Quote it as in a shell.") from None
    folder = Path.cwd()
    while words[:1] == ["cd"] and words[2:3] == ["&&"]:
        folder, words = folder / Path(words[1]).expanduser(), words[3:]
    if not words:
        raise InputError(f"{flag} is empty. Name a program.")
    words = [str(Path(word).expanduser()) if word.startswith("~/") else word for word in words]
    return Program(tuple(words), str(folder), _named_files(words, folder))


def _named_files(words: list[str], folder: Path) -> tuple[NamedFile, ...]:
    """Read the files that a command's words name, apart from an installed interpreter."""
    files: list[NamedFile] = []
    other_folders: dict[Path, int] = {}
    room = _MOST_BYTES
    for index, word in enumerate(words):
        named = word.partition("=")[2] if word.startswith("-") else word
        path = Path(os.path.normpath(folder / named))
        if not is_file(str(path)) or (index == 0 and _is_installed(word, path, folder)):
            continue
        try:
            if path.stat().st_size > room:
                warnings.warn(f"{named} is too large to be saved or sent to hosts.", stacklevel=1)
                continue
            content = path.read_bytes()
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}. Check the command.") from None
        room -= len(content)
        if path.is_relative_to(folder):
            place = str(path.relative_to(folder))
        else:
            # Files that lie side by side stay so, because one may import the other.
            number = other_folders.setdefault(path.parent, len(other_folders) + 1)
            place = f"elsewhere-{number}/{path.name}"
        files.append(NamedFile(index, named, place, content))
    return tuple(files)


def _is_installed(word: str, path: Path, folder: Path) -> bool:
    """Whether a command's first word is an interpreter or the like, which each host has itself."""
    is_in_a_bin_folder = path.parent.name == "bin" and not path.is_relative_to(folder)
    return "/" not in word or path.is_symlink() or is_in_a_bin_folder


def _read_saved(path: Path) -> Program:
    try:
        saved = msgspec.json.decode(path.read_bytes(), type=_Saved)
        if saved.format > _FORMAT:
            raise ValueError(f"its format {saved.format} needs a later torus-swarm")
        files = []
        for file in saved.program.files:
            place = PurePosixPath(saved.files_folder, file.place)
            if place.is_absolute() or ".." in place.parts or file.place.startswith("/"):
                raise ValueError(f"{place} lies outside its folder")
            content = (path.parent / place).read_bytes()
            files.append(msgspec.structs.replace(file, content=content))
    except (OSError, *UNDECODABLE) as error:
        raise InputError(f"Cannot read the saved program {path}: {error}. Restore it.") from None
    return msgspec.structs.replace(saved.program, files=tuple(files))


@cache
def invocation_of(program: Program) -> Invocation:
    """Find or unpack the program's files. Unpacked ones last until this process exits."""
    for folder in Path(program.folder), Path.cwd():
        if folder.is_dir() and all(_is_unchanged(file, folder) for file in program.files):
            return Invocation(list(program.words), str(folder))
    folder = Path(tempfile.mkdtemp(prefix="torus-swarm-program-"))
    # Workers and agents leave through `at_exit`, and any other process through `atexit`.
    for register in at_exit.callback, atexit.register:
        register(shutil.rmtree, folder, ignore_errors=True)
    for file in program.files:
        (folder / file.place).parent.mkdir(parents=True, exist_ok=True)
        (folder / file.place).write_bytes(file.content)
        (folder / file.place).chmod(0o700)
    return Invocation(program.portable_words, str(folder))


def _is_unchanged(file: NamedFile, folder: Path) -> bool:
    with suppress(OSError):
        return (folder / file.path).read_bytes() == file.content
    return False
