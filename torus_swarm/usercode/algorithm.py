"""Calling an algorithm, with a plain message for each way in which that can fail."""

import inspect
import reprlib
import traceback
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from torus_swarm.errors import AlgorithmError, shortage_behind
from torus_swarm.faults.tolerance import tolerating
from torus_swarm.model import algorithm as seam
from torus_swarm.model.configuration import Configuration
from torus_swarm.model.forms import RowMasks, occupied_nodes
from torus_swarm.model.goals.base import Invariant
from torus_swarm.model.graph.space import Graph
from torus_swarm.model.graph.view import GraphView
from torus_swarm.model.numbers import is_from_numpy, plain
from torus_swarm.model.orders import BadOrder, Explanation, Order
from torus_swarm.model.space import Space
from torus_swarm.model.start import Start
from torus_swarm.model.symmetry import world_step
from torus_swarm.model.view import Action, AnyView, Move, View
from torus_swarm.runtime import time_limit
from torus_swarm.runtime.time_limit import OutOfTime, TimeLimit
from torus_swarm.usercode.loading import SECONDS_TO_DECIDE, load_code
from torus_swarm.usercode.program_child import ProgramFailure
from torus_swarm.usercode.source import Source

if TYPE_CHECKING:
    from torus_swarm.usercode.program_algorithm import ProgramDecide

# A report must fit in one message, whatever its script.
_MAX_TRACEBACK_BYTES = 4000
_MAX_PICTURE_BYTES = 4000
_OWN_FOLDERS = Path(__file__).parent, Path(time_limit.__file__).parent, Path(seam.__file__).parent
# By name, because an enum's own hash is slow.
_ONLY = {move.name: (Action(move),) for move in Move}
STAYS = _ONLY["STAY"]

Result = TypeVar("Result")


class LoadedAlgorithm:
    """An algorithm in this process. Each call gives a valid answer in time, or raises
    AlgorithmError.
    """

    def __init__(self, source: Source, timed: bool = True) -> None:
        """Load the code. Calls can be `timed` only on the main thread."""
        code: Any = load_code(source)
        self.source = source
        self.declared = seam.Algorithm.of(code)
        self.declaration = tolerating(self.declared.declaration, None)
        self.goal = self.declared.goal
        if invariant := self.goal.invariant:
            self.goal = replace(self.goal, invariant=partial(self._is_true, invariant, "invariant"))
        if target := self.goal.target:
            self.goal = replace(self.goal, target=partial(self._is_true, target, "target"))
        # A program is timed where its answer is awaited.
        self._limit = TimeLimit(SECONDS_TO_DECIDE) if timed and not source.program else None
        self._in_time: AbstractContextManager[None] = self._limit or nullcontext()
        self.journal: list[tuple[Callable[[Any], object], object]] | None = None
        """While this is a list, each call is noted in it, so that it can be repeated."""
        # The commentary needs a configuration again for each move that was decided on it.
        self.explain = lru_cache(64)(self._explain)

    @cached_property
    def guarded(self) -> seam.Algorithm:
        """The declaration, with its target and conditions called as carefully as `decide` is."""
        starts = self.declared.starts
        if starts and (unless := starts.unless):
            starts = replace(starts, unless=lambda start: self._refusal(unless, start, "start"))
        if starts and (unless_size := starts.unless_size):
            starts = replace(
                starts,
                unless_size=lambda space, robots: self._refusal(
                    lambda _: unless_size(space, robots), space, "torus"
                ),
            )
        target = self.goal.target if callable(self.declared.target) else self.declared.target
        return replace(self.declared, starts=starts, target=target)

    @property
    def program(self) -> "ProgramDecide | None":
        """The object that starts and asks the algorithm's program, or None if it is no program."""
        return cast("ProgramDecide", self.declared.decide) if self.source.program else None

    def many_calls(self) -> AbstractContextManager[None]:
        return self._limit.many_calls() if self._limit else nullcontext()

    def actions(self, view: AnyView) -> tuple[Action, ...]:
        """Return at least one action, in a fixed order. A colour is named only where it changes."""
        answer: Any = self.call(self.declared.decide, self.declared.as_its_rules_see(view), "view")
        if isinstance(view, GraphView):
            return self._actions_on_a_graph(answer, view)
        on_a_ring = len(view.occupied) == 1
        if isinstance(answer, Move) and not on_a_ring and not view.walls[answer.value]:
            return _ONLY[answer._name_]
        several = answer if isinstance(answer, set | frozenset | list | tuple) else [answer]
        if not several or not all(isinstance(each, Move | Action) for each in several):
            problem = f"returned {_shown(answer)} instead of a Move, such as Move.STAY,"
            raise self._failure(problem, "view", view)
        actions = {self._valid(each, view, on_a_ring) for each in several}
        return tuple(sorted(actions, key=lambda a: (a.step, a.colour or "", a.rule or "")))

    def _actions_on_a_graph(self, answer: Any, view: GraphView) -> tuple[Action, ...]:
        answer = plain(answer)
        several = answer if isinstance(answer, set | frozenset | list | tuple) else [answer]
        actions = set()
        for each in several or [answer]:
            action = each if isinstance(each, Action) else Action(each)
            move = plain(action.move)
            if move is not Move.STAY and not (
                type(move) is int and move in (0, *view.neighbours[0])
            ):
                problem = f"returned {_shown(move)} instead of Move.STAY or a neighbour of node 0,"
                raise self._failure(problem, "view", view)
            actions.add(self._with_valid_colour(replace(action, move=move or Move.STAY), view))
        return tuple(sorted(actions, key=repr))

    def actions_in_any_image(self, view: AnyView) -> list[Action]:
        """Return all that a robot may decide, however its view is mirrored, in the view's terms."""
        if isinstance(view, GraphView):
            return list(self.actions(view))
        found = (
            replace(action, move=Move(world_step(action.step, frame)))
            for frame, image in zip(view.frames, view.images(view.frames), strict=True)
            for action in self.actions(image)
        )
        return list(dict.fromkeys(found))

    def has_orders_on(self, space: Space) -> bool:
        """Whether one evaluation tells what every robot would do."""
        rulebook = self.declared.rulebook
        return rulebook is not None and rulebook.is_shared_on(space)

    def orders_in(self, configuration: Configuration) -> list[Order]:
        assert self.declared.rulebook
        return self.call(self.declared.rulebook.orders_in, configuration)

    def _explain(self, space: Space, rings: RowMasks) -> Explanation:
        rulebook = self.declared.rulebook
        assert rulebook
        return self.call(lambda _: rulebook.explain(space, rings), _Drawn(space, rings))

    def call(
        self, function: Callable[[Any], Result], subject: object, what: str = "configuration"
    ) -> Result:
        """Run a piece of the user's code on `subject`, which a report of its failure shows."""
        if self.journal is not None:
            self.journal.append((function, subject))
        try:
            with self._in_time:
                return function(subject)
        except KeyboardInterrupt:
            raise
        except BadOrder as problem:
            raise self._failure(str(problem), what, subject) from None
        except ProgramFailure as failure:
            report = self._failure(failure.problem, what, subject)
            error_output = _clipped(failure.error_output, _MAX_TRACEBACK_BYTES)
            raise AlgorithmError(f"{report}\n{error_output}".rstrip()) from None
        except OutOfTime as error:
            problem_text = f"did not return within {SECONDS_TO_DECIDE} s"
            raise self._failure(problem_text, what, subject, error) from None
        except BaseException as error:
            if shortage := shortage_behind(error):
                raise shortage from None
            raise self._failure(f"raised {type(error).__name__}", what, subject, error) from None

    def _is_true(self, condition: Invariant, name: str, placement: Start) -> bool:
        answer = self.call(condition, placement)
        if not _is_true_or_false(answer):
            problem = f"returned {_shown(answer)} from its {name}, instead of True or False,"
            raise self._failure(problem, "configuration", placement)
        return bool(answer)

    def _refusal(
        self, condition: Callable[[Any], object], subject: object, what: str
    ) -> str | None:
        """Call a condition on starts, and return its reason. A plain True also refuses."""
        answer = self.call(condition, subject, what)
        if answer is None or isinstance(answer, str):
            return answer or None
        if not _is_true_or_false(answer):
            problem = f"returned {_shown(answer)} from a condition, instead of a reason or None,"
            raise self._failure(problem, what, subject)
        return "The algorithm declares this start unlawful. Use another." if answer else None

    def _valid(self, answer: Move | Action, view: View, on_a_ring: bool) -> Action:
        action = answer if isinstance(answer, Action) else Action(answer)
        if not isinstance(action.move, Move):
            problem = f"returned an Action with {reprlib.repr(action.move)} instead of a Move,"
        elif on_a_ring and action.step[0]:
            problem = f"returned {action.move}, but a ring or a line has only LEFT and RIGHT,"
        elif view.walls[action.step]:
            problem = f"returned {action.move}, a step into a wall,"
        else:
            return self._with_valid_colour(action, view)
        raise self._failure(problem, "view", view)

    def _with_valid_colour(self, action: Action, view: AnyView) -> Action:
        colours = self.declaration.senses.colours
        if action.colour is not None and action.colour not in list(colours):
            problem = (
                f"returned the colour {reprlib.repr(action.colour)}, but declares"
                f" colours={colours!r},"
            )
            raise self._failure(problem, "view", view)
        colour = None if action.colour in (None, view.colour) else str(action.colour)
        return Action(action.move, colour, None if action.rule is None else str(action.rule))

    def _failure(
        self, problem: str, what: str, subject: object, error: BaseException | None = None
    ) -> AlgorithmError:
        headline = _clipped(f"{self.source.name} {problem} on this {what}:", _MAX_TRACEBACK_BYTES)
        space = subject.space if isinstance(subject, Start) else subject
        picture = str(subject) if isinstance(space, Graph | GraphView) else _briefly(str(subject))
        lines = [headline, _clipped(picture, _MAX_PICTURE_BYTES)]
        if error is not None:
            lines.append(_clipped("".join(_users_traceback(error)), _MAX_TRACEBACK_BYTES).rstrip())
        return AlgorithmError("\n".join(lines))


class _Drawn:
    """A configuration that is drawn only if a report needs it."""

    def __init__(self, space: Space, rings: RowMasks) -> None:
        self._space, self._rings = space, rings

    def __str__(self) -> str:
        return self._space.draw(occupied_nodes(self._rings))


@lru_cache(1)
def load_algorithm(source: Source) -> LoadedAlgorithm:
    return LoadedAlgorithm(source)


def _is_true_or_false(answer: Any) -> bool:
    """Whether an answer is a truth value. A generator, a list or a text would pass for true."""
    is_scalar = isinstance(answer, Real) or (is_from_numpy(answer) and answer.shape == ())
    return is_scalar and answer in (False, True)


def _shown(answer: object) -> str:
    """Show a wrong answer without an address, which would make each failure a cause of its own."""
    return "a generator" if inspect.isgenerator(answer) else reprlib.repr(answer)


def _briefly(picture: str) -> str:
    """Shorten a large picture to the list of its occupied nodes."""
    if len(picture) <= _MAX_PICTURE_BYTES:
        return picture
    grid, bracket, caption = picture.partition("\n(")
    rows = [line.split() if " " in line else line for line in grid.splitlines()]
    nodes = [
        f"({row}, {col})" + ("" if cell == "#" else f"={cell}")
        for row, cells in enumerate(rows)
        for col, cell in enumerate(cells)
        if cell != "."
    ]
    return f"Of {len(rows)}x{len(rows[0])} nodes: {' '.join(nodes)}{bracket}{caption}"


def _users_traceback(error: BaseException) -> Iterable[str]:
    details = traceback.TracebackException.from_exception(error)
    details.stack[:] = [f for f in details.stack if Path(f.filename).parent not in _OWN_FOLDERS]
    lines = list(details.format())
    return lines[:-1] if isinstance(error, OutOfTime) else lines


def _clipped(text: str, most_bytes: int) -> str:
    """Cut the middle out of a text that is too long. Its ends say where it happened, and what."""
    data, half = text.encode(errors="replace"), most_bytes // 2
    if len(data) > most_bytes:
        data = data[:half] + " … ".encode() + data[-half:]
    return data.decode(errors="ignore")
