"""Asking an algorithm what it declares, from a process that must not run users' code."""

import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cached_property
from typing import Any, Concatenate, ParamSpec, Self, TypeVar, cast

from torus_swarm.errors import AlgorithmError, InputError, SwarmError
from torus_swarm.files.starts import StartLike, given_start
from torus_swarm.model.algorithm import Algorithm, Declaration, WrongSpace
from torus_swarm.model.draws import draw_start, needs_action
from torus_swarm.model.orders import Explanation
from torus_swarm.model.senses import occupancy_of
from torus_swarm.model.space import Space
from torus_swarm.model.start import Start
from torus_swarm.model.view import Decide
from torus_swarm.robot.algorithms import ALGORITHMS
from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import DeadlinePassed, Pool, local_pool
from torus_swarm.usercode.algorithm import LoadedAlgorithm, load_algorithm
from torus_swarm.usercode.loading import load_code
from torus_swarm.usercode.source import Source

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

FORCE_HINT = "Add --force to try it all the same."


class AlgorithmProxy:
    """Asks an algorithm about its declaration and starts, without running it in this process.

    A user's code answers in the `pool`, or else in a worker that lasts until `close`.
    """

    def __init__(
        self, source: Source, pool: Pool | None = None, deadline: float | None = None
    ) -> None:
        """Prepare to ask. From the `deadline` on, every question raises DeadlinePassed."""
        self.source = source
        self._own_pool = ExitStack()
        self._pool = pool or self._own_pool.enter_context(local_pool(1)).until(deadline)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._own_pool.close()

    @cached_property
    def declaration(self) -> Declaration:
        try:
            return self.ask(_declaration)
        except InputError:
            raise
        except SwarmError as error:
            raise SwarmError(f"{error} This happened while loading code.") from None

    def ask(
        self,
        question: Callable[Concatenate[Algorithm, Arguments], Result],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result:
        """Call `question` on the algorithm. It must be at the top level of one of our modules."""
        if self.source.is_trusted:
            if self._pool.deadline is not None and clock.now() > self._pool.deadline:
                raise DeadlinePassed
            return question(Algorithm.of(cast(Decide, load_code(self.source))), *args, **kwargs)
        answer: Result = self._pool.call(_answer, self.source, question, args, kwargs)
        return answer

    def choose_start(
        self,
        torus: Space | None,
        robots: int | None,
        start: StartLike | None,
        seed: int,
        orientation: str | None = None,
    ) -> Start:
        """Return the start that was given, or else a lawful one that the seed draws."""
        declaration, colours = self.declaration, self.declaration.senses.colours
        if start is None:
            return self.ask(_draw, declaration.space_for(torus, orientation), robots, seed)
        given = given_start(start, torus, robots, declaration.torus, colours).lit(colours)
        return given.oriented(declaration.space_for(given.space, orientation).orientation)

    def admit(self, start: Start, force: bool, warn: bool = True) -> str | None:
        """Refuse a start that is not lawful, or return the reason for the result to carry.

        With `warn`, also warn of a table none of whose rules can match in the start's space.
        """
        reason = self.ask(Algorithm.refuses, start)
        if reason and not force:
            raise self.refusal(reason, lambda other: not other.refuses(start))
        if warn and (idle := self.why_no_rule_matches(start.space)):
            warnings.warn(idle, stacklevel=1)
        return reason

    def admit_size(self, torus: Space, robots: int, force: bool) -> str | None:
        reason = self.ask(Algorithm.refuses_size, torus, robots)
        if reason and not force:
            raise self.refusal(reason, lambda other: not other.refuses_size(torus, robots))
        return reason

    def why_no_rule_matches(self, torus: Space) -> str | None:
        return self.ask(Algorithm.why_no_rule_matches, torus) if self.declaration.rules else None

    def refusal(self, reason: str, takes_it: Callable[[Algorithm], bool]) -> InputError:
        """Make the error for an unlawful start. It names any bundled algorithm that would take
        it.
        """
        for name, other in ALGORITHMS.items():
            job = other.declaration.senses, other.declaration.goal
            with suppress(WrongSpace):
                if job == (self.declaration.senses, self.declaration.goal) and takes_it(other):
                    return InputError(
                        f"{reason} Or use --algorithm {name}, which takes it. {FORCE_HINT}"
                    )
        return InputError(f"{reason} {FORCE_HINT}")

    def explain(self, start: Start) -> Explanation | None:
        """Return the algorithm's marks and orders for a start, if it is written as orders."""
        if not (self.declaration.has_orders and start.space.is_plain):
            return None
        return self.call(_explain, start)

    def call(self, function: Callable[[LoadedAlgorithm, Start], Result], start: Start) -> Result:
        """Call `function` on the loaded algorithm and a start. The same holds for it as for
        `ask`.
        """
        if self.source.is_trusted:
            return _call(self.source, function, start, False)
        answer: Result = self._pool.call(_call, self.source, function, start, True)
        return answer


def _answer(
    source: Source, question: Callable[..., Result], args: tuple[Any, ...], kwargs: dict[str, Any]
) -> Result:
    return consult(load_algorithm(source), lambda declared: question(declared, *args, **kwargs))


def consult(algorithm: LoadedAlgorithm, question: Callable[[Algorithm], Result]) -> Result:
    """Ask about a declaration. If its code fails, the input is bad, since no schedule is to
    blame.
    """
    try:
        return question(algorithm.guarded)
    except AlgorithmError as error:
        raise InputError(f"{error}\nFix that and try again.") from None


def _declaration(algorithm: Algorithm) -> Declaration:
    return algorithm.declaration


def _draw(algorithm: Algorithm, torus: Space, robots: int | None, seed: int) -> Start:
    """Draw a start from which the robots have something to do.

    If no number of robots is given, and all pictures of the usual number already meet the goal, a
    picture of another number is taken.
    """
    algorithm.check_can_see(torus)
    starts, colours, goal = algorithm.starts, algorithm.declaration.senses.colours, algorithm.goal
    count = algorithm.default_robots(torus) if robots is None else robots
    start = draw_start(starts, colours, torus, count, seed, goal)
    if robots is None and starts and starts.pictures and not needs_action(goal, start):
        for count in starts.counts:
            if starts.pictured(torus, count, colours):
                other = draw_start(starts, colours, torus, count, seed, goal)
                if needs_action(goal, other) and not algorithm.refuses(other):
                    return other
    return start


def _call(
    source: Source, function: Callable[[LoadedAlgorithm, Start], Result], start: Start, timed: bool
) -> Result:
    return function(LoadedAlgorithm(source, timed), start)


def _explain(algorithm: LoadedAlgorithm, start: Start) -> Explanation:
    return algorithm.explain(start.space, occupancy_of(start).occupied())
