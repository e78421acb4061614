"""The file that states a problem, and the tables that are made from it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from torus_swarm.checker.synthesis.record import ALGORITHM_NAME, ALGORITHM_OF_A_SIZE
from torus_swarm.errors import InputError
from torus_swarm.faults.tolerance import tolerating
from torus_swarm.files.settings import field_name
from torus_swarm.files.tables import read_table
from torus_swarm.files.tables.toml import FORMAT, keys_in, rules_as_toml
from torus_swarm.files.textfile import TextFile
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.kinds import KINDS, parse_space
from torus_swarm.model.lawful import Starts
from torus_swarm.model.space import Space
from torus_swarm.model.tables.rule import Rule
from torus_swarm.usercode.source import Source

_KINDS_WITH_WALLS = "grid", "line"
_KINDS_WITH_TABLES = "torus", "ring", *_KINDS_WITH_WALLS

PicturedStarts = Sequence[Mapping[str, str]]
"""Starts as a result holds them, each with its `space` and its `picture`."""


def check_kind(kind: str) -> None:
    """Raise InputError unless rule tables can be written for this kind of space."""
    if kind not in _KINDS_WITH_TABLES:
        raise InputError(
            f"Synthesis writes a rule table, whose pictures need rows and columns, and a {kind} has"
            " none. Use a torus, a ring, a grid or a line."
        )


class TableFile(NamedTuple):
    """A file of a solution: its name, the problem that it states, and the sizes that it is for."""

    name: str
    problem: "ProblemFile"
    spaces: list[Space]


@dataclass(frozen=True)
class ProblemFile:
    """A rule table that is read as a question: which rules have to be added?"""

    path: Path
    keys: dict[str, Any]
    """All but the rules."""
    given: Algorithm

    @classmethod
    def read(cls, path: Path) -> "ProblemFile":
        if path.suffix.lower() != ".toml":
            raise InputError(
                f"{path} is no problem. Write a rule table without rules, as FILE.toml."
            )
        file = TextFile(path, "problem")
        keys = {field_name(key): value for key, value in keys_in(file).items()}
        for kind in keys.keys() & KINDS:
            check_kind(kind)
        given = read_table(path, file.text)
        keys.pop("rules", None)
        return cls(path, {"format": FORMAT} | keys, given)

    @property
    def kept(self) -> tuple[Rule, ...]:
        return self.given.table.rules if self.given.table else ()

    @property
    def colours(self) -> str:
        return str(self.keys.get("colours", ""))

    def on(self, space: Space) -> "ProblemFile":
        keys = {key: value for key, value in self.keys.items() if key not in KINDS}
        return replace(self, keys=keys | {space.kind: space.argument})

    def with_ever_more_colours(self) -> list["ProblemFile"]:
        """The problem with the fewest colours that it can have, and then with one more each time.

        The first colour stays, as do those that a start, a rule or the target names. A claim to
        tolerate `recolour` needs two.
        """
        if not (colours := self.colours):
            raise InputError(
                f"{self.path} declares no colours. List the most that may be used, as in colours ="
                ' "ABCD", or leave --fewest-colours out.'
            )
        spare = [each for each in colours[1:] if self._without(each)._is_valid()]
        fewer = [self._without("".join(spare[used:])) for used in range(len(spare))]
        return [*filter(ProblemFile._is_valid, fewer), self]

    def source(self, more_rules: Sequence[Rule] = ()) -> Source:
        rules = rules_as_toml([*self.kept, *more_rules], self.given.declaration.senses)
        return Source(str(self.path), "", f"{tomli_w.dumps(self.keys)}\n{rules}")

    def encoded(self, more_rules: Sequence[Rule] = ()) -> bytes:
        """Return the content of a file that states this problem, and needs no other file."""
        return (self.source(more_rules).text or "").encode()

    def with_colours(self, colours: str) -> "ProblemFile":
        return replace(self, keys=self.keys | {"colours": colours}) if self.colours else self

    def tables(self, spaces: list[Space], chosen: PicturedStarts) -> list[TableFile]:
        """Return the files of a solution. If starts were `chosen`, the files claim only those.

        A picture is laid on every size on which it fits. Walls all round it tie it to one size.
        Where that cannot be done, each size needs a file of its own.
        """
        if not chosen:
            return [TableFile(ALGORITHM_NAME, self, spaces)]
        shapes = {tuple(sorted(space.sides)) for space in spaces}
        if spaces[0].kind in _KINDS_WITH_WALLS and len(shapes) == len(spaces):
            walled = [_within_walls(start["picture"]) for start in chosen]
            return [TableFile(ALGORITHM_NAME, self._starting_from(walled), spaces)]
        tables = []
        for number, space in enumerate(spaces, 1):
            name = ALGORITHM_NAME if number == 1 else ALGORITHM_OF_A_SIZE.format(number)
            own = [start["picture"] for start in chosen if start["space"] == str(space)]
            tables.append(TableFile(name, self.on(space)._starting_from(own), [space]))
        return tables

    def completes(self, problem: "ProblemFile") -> bool:
        """Return whether this table is that problem with some rules added."""
        senses = self.given.declaration.senses
        first_rules = rules_as_toml(self.kept[: len(problem.kept)], senses)
        return self.keys == problem.keys and first_rules == rules_as_toml(problem.kept, senses)

    def unlawful(self, chosen: PicturedStarts) -> Iterator[str]:
        """Yield a complaint for each of these starts that the problem does not allow."""
        for start in chosen:
            space, drawn = parse_space(start["space"]), Starts(pictures=[start["picture"]])
            laid = drawn.pictured(space, drawn.counts[0], self.colours)
            if not laid or self.given.refuses(laid[0]):
                yield f"{start['picture']} is no lawful start of the saved problem"

    def _starting_from(self, pictures: list[str]) -> "ProblemFile":
        return replace(self, keys=self.keys | {"starts": {"pictures": pictures}})

    def _without(self, colours: str) -> "ProblemFile":
        return self.with_colours("".join(each for each in self.colours if each not in colours))

    def _is_valid(self) -> bool:
        try:
            tolerating(read_table(self.path, self.source().text).declaration, None)
        except InputError:
            return False
        return True


def _within_walls(picture: str) -> str:
    rows = [f"+{row}+" for row in picture.split("/")]
    if len(rows) == 1:
        return rows[0]
    wall = "+" * len(re.sub(r"\(.*?\)", "#", rows[0]))  # A tower in brackets is one cell.
    return "/".join([wall, *rows, wall])
