"""A start file with what the user said beside it, and the one way from robots to a `Start`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from torus_swarm.errors import InputError
from torus_swarm.files.textfile import TextFile
from torus_swarm.model.start import Start, check_robot_count
from torus_swarm.model.torus import Node, Torus


class Placed(NamedTuple):
    """Robots that a line puts on one node."""

    line: int | None
    node: Node
    colour: str = ""
    """A letter, or "" for the algorithm's default."""
    robots: int = 1


class StartFile(TextFile):
    def __init__(
        self, path: Path, torus: Torus | None, colours: str, first_line_only: bool = False
    ) -> None:
        super().__init__(path, "start file", first_line_only)
        self.torus = torus
        """The size, once the user or the file has stated it."""
        self.colours = colours
        """The letters that the algorithm declares."""
        self.robots: int | None = None
        """How many robots the file says that it holds, if it does."""

    @property
    def is_ring(self) -> bool:
        return self.torus is not None and self.torus.is_ring

    @contextmanager
    def blaming(self, line: int | None) -> Iterator[None]:
        """Give the model's complaints a place in the file."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error), line) from None

    def state_size(self, torus: Torus, line: int | None = None) -> None:
        if self.torus not in (None, torus):
            raise self.error(
                f"it shows a {torus.name}, not {self.torus}. Leave the other size out, or correct"
                " the file.",
                line,
            )
        self.torus = torus

    def place(self, placed: Sequence[Placed]) -> Start:
        if self.torus is None:
            raise self.error(
                "a list of nodes does not give the size. Add --torus, as in 5x6, or --ring."
            )
        for each in placed:
            with self.blaming(each.line):
                Start(self.torus, (each.node,))
                self._check_colour(each.colour)
        total = sum(each.robots for each in placed)
        with self.blaming(None):
            check_robot_count(total)
        if self.robots not in (None, total):
            raise self.error(f"it says {self.robots} robots and holds {total}. Correct one.")
        robots = [each for each in placed for _ in range(each.robots)]
        is_coloured = any(robot.colour for robot in robots)
        colours = [robot.colour or self.colours[0] for robot in robots] if is_coloured else []
        return Start(self.torus, tuple(robot.node for robot in robots), "".join(colours))

    def _check_colour(self, colour: str) -> None:
        if colour and not self.colours:
            raise InputError(
                f"{colour[:20]!r} is a colour, and the algorithm has no lights. Leave colours"
                " out, or give --algorithm one that declares them."
            )
        if colour and colour not in list(self.colours):
            raise InputError(
                f"{colour[:20]!r} is not a colour of the algorithm. Use one of"
                f" {', '.join(self.colours)}."
            )
