"""The starts from which an algorithm claims to work."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.model.arguments import Letters, check_fields
from torus_swarm.model.patterns import is_pictured, pictured_starts
from torus_swarm.model.picture import read_picture
from torus_swarm.model.space import Space
from torus_swarm.model.start import (
    MAX_ROBOTS,
    Start,
    StartClass,
    class_of,
    free_symmetry,
    why_not_rigid,
)
from torus_swarm.model.torus import Torus, as_lattice

ANY_SIDE = 2
CLASSES: dict[str, frozenset[StartClass]] = {
    **{str(each): frozenset({each}) for each in StartClass},
    "all": frozenset({StartClass.RIGID, StartClass.SYMMETRIC}),
    "any": frozenset(StartClass),
}


def classes_named(name: str) -> frozenset[StartClass]:
    if name not in CLASSES:
        raise unknown_name("class of starts", str(name), CLASSES)
    return CLASSES[name]


@dataclass(frozen=True, kw_only=True)
class Starts:
    """The conditions that a start must meet for an algorithm to claim anything. All must hold.

    A start that meets them is called *lawful*. `run` and `stress` draw lawful starts, and `verify`
    checks all of them.

    Args:
        robots: The numbers of robots, such as 3, [3, 5] or range(3, 9). None allows any.
        classes: Which symmetries a start may have: "rigid", "symmetric", "all" (those two),
            "impossible" or "any".
        towers: Whether several robots may begin on one node.
        colours: The colours that a robot may begin with. By default, only the algorithm's first.
        pictures: The only starts, up to symmetry, such as "GWW" or "#./##".
        connected: The robots must be linked by gaps of at most so many hops.
        min_side: The shortest side that the space may have.
        unless: A function that returns the reason why it refuses a `Start`, or None.
        unless_size: The same for a space and a number of robots.

    Raises:
        InputError: A value is of the wrong kind, or leaves no number of robots.
    """

    noun: ClassVar[str] = "lawful start"

    robots: int | Sequence[int] | None = None
    classes: str = "any"
    towers: bool = False
    colours: Letters = ""
    pictures: Sequence[str] = ()
    connected: int | None = None
    min_side: int = ANY_SIDE
    unless: Callable[[Start], str | None] | None = None
    unless_size: Callable[[Any, int], str | None] | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        classes_named(self.classes)
        if self.connected is not None and self.connected < 1:
            raise InputError(
                f"connected={self.connected!r} is no number of hops. For adjacent robots, write"
                " connected=1."
            )
        if not self.counts:
            raise InputError(
                f"robots={self.robots!r} names no count. Write 3, [3, 5] or range(3, 9)."
            )

    @property
    def counts(self) -> Sequence[int]:
        if self.pictures:
            return sorted({len(read_picture(picture).nodes) for picture in self.pictures})
        if self.robots is None:
            return range(1, MAX_ROBOTS + 1)
        return [self.robots] if isinstance(self.robots, int) else self.robots

    @property
    def are_whole_classes(self) -> bool:
        """Whether the lawful starts are just those of its classes with no tower and one colour."""
        return not (self.towers or self.colours or self.pictures or self.connected or self.unless)

    def pictured(self, torus: Space, robots: int, colours: str) -> list[Start]:
        """List the pictures of so many robots, in every place and way that they can be laid."""
        return list(self.each_pictured(torus, robots, colours))

    def each_pictured(self, torus: Space, robots: int, colours: str) -> Iterator[Start]:
        """Yield the starts of `pictured` one by one. A large grid has very many."""
        if self.pictures:
            yield from pictured_starts(
                self.pictures, as_lattice(torus, "Pictures"), robots, colours
            )

    def refuses_size(self, torus: Space, robots: int) -> str | None:
        """Explain, with the remedy, why no start of this size is lawful. None if some may be."""
        if self.unless_size and (reason := self.unless_size(torus, robots)):
            return reason
        has_sides = isinstance(torus, Torus) and not torus.has_one_row
        if (min(torus.sides) if has_sides else torus.size) < self.min_side:
            least = f"sides of {self.min_side}" if has_sides else f"{self.min_side} nodes"
            return f"The algorithm needs {least} or more, not a {torus.name}. Use a larger one."
        drawn = [each for each in map(read_picture, self.pictures) if len(each.nodes) == robots]
        if isinstance(torus, Torus) and torus.wraps and drawn and all(p.walls for p in drawn):
            return (
                f"The algorithm starts beside a wall, and a {torus.name} has none. Use a grid or a"
                " line, or leave + out of the pictures."
            )
        if robots not in self.counts:
            return f"The algorithm is for {spans(self.counts)} robots, not {robots}. Use so many."
        return None

    def refuses(self, start: Start, colours: str) -> str | None:
        """Explain, with the remedy, why the start is not lawful for robots with these colours."""
        node, height = Counter(start.robots).most_common(1)[0]
        if height > 1 and not (self.towers or self.pictures):
            return (
                f"The start has a tower: {height} robots on {start.space.node_name(node)}. Give"
                " each robot a node of its own."
            )
        return (
            self.refuses_size(start.space, len(start.robots))
            or self._refuses_looks(start, colours)
            or self.refuses_placement(start)
        )

    def refuses_placement(self, start: Start) -> str | None:
        """Do the part of `refuses` that even a pictured start of a lawful size may fail."""
        return (
            self._refuses_gaps(start)
            or (self.unless(start) if self.unless else None)
            or self._refuses_class(start)
        )

    def _refuses_looks(self, start: Start, colours: str) -> str | None:
        if self.pictures:
            if not is_pictured(start, tuple(self.pictures), colours):
                return (
                    f"The algorithm starts from {', '.join(self.pictures)} only. Use one of them."
                )
        elif others := sorted(set(start.colours) - set(self.colours or colours[:1])):
            return (
                f"The algorithm does not start with the colour {others[0]}. Use"
                f" {', '.join(self.colours or colours[:1])}."
            )
        return None

    def _refuses_gaps(self, start: Start) -> str | None:
        if self.connected and not _are_linked(start, self.connected):
            return (
                f"The robots are not connected by gaps of at most {self.connected}. Move them"
                " closer together."
            )
        return None

    def _refuses_class(self, start: Start) -> str | None:
        if self.classes == "any" or (found := class_of(start)) in CLASSES[self.classes]:
            return None
        if self.classes == "rigid":
            reason = f"The start is not rigid: {why_not_rigid(start)}."
        elif found is StartClass.IMPOSSIBLE:
            reason = (
                f"In this start, {free_symmetry(start)} fixes no node, so robots that may act at"
                " the same time cannot gather."
            )
        else:
            return f"The start is {found}, and the algorithm is for {self.classes} ones. Use one."
        return f"{reason} Move one robot to break the symmetry."


class DefaultStarts(Starts):
    """Starts that are only a default, as in a RoASt file. Any other start is lawful too.

    The pictures lie exactly as they are drawn.
    """

    noun = "pictured start"

    def each_pictured(self, torus: Space, robots: int, colours: str) -> Iterator[Start]:
        drawn = list(map(read_picture, self.pictures))
        for node in (node for each in drawn for node in each.nodes if node not in torus):
            raise InputError(
                f"The start in the algorithm's file has a robot on {torus.node_name(node)}, which"
                f" is no node of a {torus.name}. Name another start with --start."
            )
        for each in drawn:
            if len(each.nodes) == robots:
                yield Start(torus, each.nodes, each.colours(colours))

    def refuses(self, start: Start, colours: str) -> str | None:
        return self._refuses_class(start)


def spans(counts: Sequence[int]) -> str:
    """Write numbers as `--robots` takes them, as in 3-5,8."""
    present = set(counts)
    firsts = sorted(count for count in present if count - 1 not in present)
    lasts = sorted(count for count in present if count + 1 not in present)
    parts = [str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True)]
    return ",".join(parts if len(parts) <= 12 else [*parts[:10], "…", parts[-1]])


def _are_linked(start: Start, gap: int) -> bool:
    apart = set(start.robots)
    reached = [apart.pop()]
    for node in reached:
        near = [other for other in apart if start.space.distance(node, other) <= gap]
        apart.difference_update(near)
        reached += near
    return not apart
