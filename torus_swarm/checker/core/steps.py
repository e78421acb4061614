"""What the step function takes and gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from torus_swarm.checker.core.answers import Rules
from torus_swarm.checker.core.states import StateBatch
from torus_swarm.model.arrays import Flags, Ints, begins_a_run
from torus_swarm.model.verdict import Finding

NO_FAULT = -1


class Outlook(NamedTuple):
    """Some states, once every robot has had the chance of a look."""

    states: StateBatch
    offers: Ints
    informed: Ints
    """The tags, with the actions that are on offer."""
    may_rest: Flags
    rules: list[Rules]
    failures: dict[int, Finding]

    @property
    def is_twin(self) -> Flags:
        """Whether a robot is just like the one in the column before it."""
        return ~begins_a_run(replace(self.states, tags=self.informed).robots)

    def halves(self) -> list["Outlook"]:
        middle = len(self.states) // 2
        return [
            Outlook(
                self.states[first:end],
                self.offers[first:end],
                self.informed[first:end],
                self.may_rest[first:end],
                self.rules[first:end],
                {row - first: each for row, each in self.failures.items() if first <= row < end},
            )
            for first, end in [(0, middle), (middle, len(self.states))]
        ]

    def with_columns(self, order: Ints) -> "Outlook":
        return self._replace(
            states=self.states.with_columns(order),
            offers=np.take_along_axis(self.offers, order, axis=1),
            informed=np.take_along_axis(self.informed, order, axis=1),
            may_rest=np.take_along_axis(self.may_rest, order, axis=1),
        )


@dataclass(frozen=True)
class Steps:
    """A row for each, in the order of their sources. Robots keep their columns."""

    sources: Ints
    picks: Ints
    """For each robot, a place in `picks_of` its informed tag."""
    moves: Ints
    """Those of correct robots."""
    strikes: Ints
    """A place in the claim or NO_FAULT, and the victim, for a step that is one fault alone."""
    after: StateBatch

    def __getitem__(self, rows: Ints | Flags) -> "Steps":
        return Steps(
            self.sources[rows],
            self.picks[rows],
            self.moves[rows],
            self.strikes[rows],
            self.after[rows],
        )

    @classmethod
    def in_which_nobody_acts(
        cls, sources: Ints, after: StateBatch, fault: int = NO_FAULT, victims: Ints | None = None
    ) -> "Steps":
        zeros = np.zeros_like(sources)
        strikes = np.column_stack([zeros + fault, zeros if victims is None else victims])
        return cls(sources, np.zeros_like(after.tags), zeros, strikes, after)

    @classmethod
    def merged(cls, parts: Sequence["Steps"]) -> "Steps":
        parts = [each for each in parts if len(each.sources)] or parts[:1]
        if len(parts) == 1:
            return parts[0]
        sources, picks, moves, strikes = (
            np.concatenate([getattr(each, name) for each in parts])
            for name in ("sources", "picks", "moves", "strikes")
        )
        steps = cls(
            sources, picks, moves, strikes, StateBatch.joined([each.after for each in parts])
        )
        return steps[np.argsort(sources, kind="stable")]
