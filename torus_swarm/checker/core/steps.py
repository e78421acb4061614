"""The arrays that pass between the stages of the step function."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from torus_swarm.checker.core.answers import Rules
from torus_swarm.checker.core.states import StateBatch
from torus_swarm.model.arrays import Flags, Ints, begins_a_run
from torus_swarm.model.verdict import Finding

NO_FAULT = -1


class ObservedStates(NamedTuple):
    """Some states, after every robot has had the chance of a look.

    `offers` has the number of the `ActionSet` that a look now gives each robot. `may_rest` flags
    the robots that can look now and stay. `rules` and `failures` are by state.
    """

    states: StateBatch
    offers: Ints
    informed: Ints
    """Each robot's tag, once those actions have been added to its pending ones."""
    may_rest: Flags
    rules: list[Rules]
    failures: dict[int, Finding]

    @property
    def is_twin(self) -> Flags:
        """Whether a robot is just like the one in the column before it."""
        return ~begins_a_run(replace(self.states, tags=self.informed).robots)

    def halves(self) -> list["ObservedStates"]:
        middle = len(self.states) // 2
        return [
            ObservedStates(
                self.states[first:end],
                self.offers[first:end],
                self.informed[first:end],
                self.may_rest[first:end],
                self.rules[first:end],
                {row - first: each for row, each in self.failures.items() if first <= row < end},
            )
            for first, end in [(0, middle), (middle, len(self.states))]
        ]

    def with_columns(self, order: Ints) -> "ObservedStates":
        return self._replace(
            states=self.states.with_columns(order),
            offers=np.take_along_axis(self.offers, order, axis=1),
            informed=np.take_along_axis(self.informed, order, axis=1),
            may_rest=np.take_along_axis(self.may_rest, order, axis=1),
        )


@dataclass(frozen=True)
class Steps:
    """The adversary's steps, with a row for each. `sources` has the row of the state that it
    leaves.

    They are sorted by source, and each robot keeps its column.
    """

    sources: Ints
    picks: Ints
    """What each robot does: an index into the choices for its `informed` tag. 0 is nothing."""
    moves: Ints
    """How many correct robots move."""
    strikes: Ints
    """For a step that is one fault alone, its index in the claim and its victim. Else NO_FAULT."""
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
