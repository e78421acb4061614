"""`StartFile`: the state that the readers of a start file share, and their way to a `Start`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from torus_swarm.errors import InputError
from torus_swarm.files.textfile import Line, TextFile
from torus_swarm.model.algorithm import DEFAULT_TORUS
from torus_swarm.model.start import Start, check_robot_count
from torus_swarm.model.torus import Node, Torus, TorusLike, sides_in


class Placed(NamedTuple):
    """Robots that a line puts on one node."""

    line: int | None
    node: Node
    colour: str = ""
    """A letter, or "" for the algorithm's default."""
    robots: int = 1


class StartFile(TextFile):
    """A start file, with what the user, the algorithm and the file have said about the start.

    A reader calls `state_size` for each size that it finds, and ends with `place`.
    """

    def __init__(
        self,
        path: Path,
        torus: Torus | None,
        colours: str,
        usual: Torus = DEFAULT_TORUS,
        first_line_only: bool = False,
    ) -> None:
        super().__init__(path, "start file", first_line_only)
        self.torus, self.usual = torus, usual
        """`torus` is the space, once the user or the file has stated it. `usual` is the default."""
        self.colours = colours
        """The letters that the algorithm declares."""
        self.robots: int | None = None
        """How many robots the file says that it holds, if it does."""

    @property
    def ring_length(self) -> int | None:
        """The number of nodes, if the space is known to be one row, and otherwise None."""
        return self.torus.cols if self.torus and self.torus.has_one_row else None

    @property
    def has_walls(self) -> bool:
        return not (self.torus or self.usual).wraps

    @contextmanager
    def blaming(self, line: int | None) -> Iterator[None]:
        """Add the file and this line to any InputError that the block raises."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error), line) from None

    def bad_line(self, line: Line, problem: str) -> InputError:
        return self.error(f"{line.text.strip()[:40]!r} {problem}", line.number)

    def sized(self, rows: int, cols: int) -> Torus:
        return (self.torus or self.usual).resized(rows, cols)

    def state_size(self, size: TorusLike, line: int | None = None) -> None:
        """Note the space that the file states or shows. Refuse it if another was stated before."""
        with self.blaming(line):
            torus = size if isinstance(size, Torus) else self.sized(*sides_in(size, "torus"))
        if self.torus and self.torus.oriented(torus.orientation) != torus:
            raise self.error(
                f"it shows a {torus.name}, not {self.torus.short_text}. Leave the other size"
                " out, or correct"
                " the file.",
                line,
            )
        self.torus = torus

    def place(self, placed: Sequence[Placed]) -> Start:
        """Check the robots' nodes, colours and number, and return the start that they form."""
        if self.torus is None and self.usual.kind == "grid":
            self.torus = self.usual
        if self.torus is None:
            flags = "--torus, as in 5x6, or --ring" if self.usual.wraps else "--line, as in 9"
            raise self.error(f"a list of nodes does not give the size. Add {flags}.")
        for each in placed:
            with self.blaming(each.line):
                Start(self.torus, (each.node,))
            if each.colour and each.colour not in list(self.colours):
                problem = (
                    f"not a colour of the algorithm. Use one of {', '.join(self.colours)}."
                    if self.colours
                    else "a colour, and the algorithm has no lights. Leave colours out, or give"
                    " --algorithm one that declares them."
                )
                raise self.error(f"{each.colour[:20]!r} is {problem}", each.line)
        total = sum(each.robots for each in placed)
        with self.blaming(None):
            check_robot_count(total)
        if self.robots not in (None, total):
            raise self.error(f"it says {self.robots} robots and holds {total}. Correct one.")
        robots = [each for each in placed for _ in range(each.robots)]
        is_coloured = any(robot.colour for robot in robots)
        colours = [robot.colour or self.colours[0] for robot in robots] if is_coloured else []
        return Start(self.torus, tuple(robot.node for robot in robots), "".join(colours))
