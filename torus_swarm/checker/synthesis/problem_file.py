"""The file that states a problem, and the tables that are made from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import tomli_w

from torus_swarm.errors import InputError
from torus_swarm.faults.tolerance import tolerating
from torus_swarm.files.settings import field_name
from torus_swarm.files.tables import read_table
from torus_swarm.files.tables.toml import FORMAT, keys_in, rules_as_toml
from torus_swarm.files.textfile import TextFile
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.kinds import KINDS
from torus_swarm.model.space import Space
from torus_swarm.model.tables.rule import Rule
from torus_swarm.usercode.source import Source


@dataclass(frozen=True)
class ProblemFile:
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
        given = read_table(path, file.text)
        keys = {field_name(key): value for key, value in keys_in(file).items()}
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

    def _without(self, colours: str) -> "ProblemFile":
        left = "".join(each for each in self.colours if each not in colours)
        return replace(self, keys=self.keys | {"colours": left})

    def _is_valid(self) -> bool:
        try:
            tolerating(read_table(self.path, self.source().text).declaration, None)
        except InputError:
            return False
        return True
