"""The decorators with which an algorithm declares its model, goal and starts."""

import functools
from collections.abc import Callable, Iterable
from os import PathLike
from typing import Any, TypedDict, Unpack

from msgspec.structs import replace

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.model.algorithm import TRIES_IMAGES, Algorithm, Declaration
from torus_swarm.model.arguments import checks_arguments
from torus_swarm.model.configuration import Configuration
from torus_swarm.model.goals import GOALS
from torus_swarm.model.goals.base import Invariant
from torus_swarm.model.goals.reach import Reach, Target, check_target
from torus_swarm.model.graph.space import GraphLike, is_graph_text
from torus_swarm.model.graph.view import GraphView
from torus_swarm.model.kinds import KINDS, keyword_for, space_in
from torus_swarm.model.lawful import Starts
from torus_swarm.model.orders import Marks, Order, Rulebook
from torus_swarm.model.senses import MAX_SIGHT, Multiplicity, Senses, Synchrony
from torus_swarm.model.space import Orientation, Space, orientation_named
from torus_swarm.model.symmetry import world_step
from torus_swarm.model.torus import TorusLike
from torus_swarm.model.view import Action, Answer, Decide, Move, View


class Claims(TypedDict, total=False):
    """The keywords that `algorithm` and `from_orders` share. `algorithm` describes them."""

    torus: TorusLike | Space | None
    ring: int | None
    grid: TorusLike | None
    line: int | None
    graph: GraphLike | None
    orientation: str | None
    multiplicity: str | None
    synchrony: str
    goal: str
    collisions: bool
    invariant: Invariant | None
    target: Target | None
    starts: Starts | None
    rules: Iterable[object]
    tolerates: str | Iterable[str] | None


@checks_arguments
def algorithm(
    *,
    sight: int | None = None,
    colours: str = "",
    count_colours: bool = False,
    **claims: Unpack[Claims],
) -> Callable[[Decide], Algorithm]:
    """Declare what an algorithm's robots can sense, what they must achieve, and from which starts.

    Use it as a decorator on a function from a view to an answer. Whatever is left out is as in the
    paper: full sight, no lights, ASYNC schedules, and gathering on a torus.

    Args:
        sight: How many hops a robot can see. None is everything.
        colours: A capital letter for each colour of the robots' lights. They begin with the first.
        count_colours: Whether a robot sees how many of each colour stand on a node.
        torus: The default space, such as "5x6". `ring`, `grid`, `line` and `graph` give others.
        orientation: What the robots agree on: "none", "chirality" or "compass".
        multiplicity: What a robot can tell of towers: "none", "local-weak", "local-strong",
            "global-weak" or "global-strong".
        synchrony: The schedules that it is for: "async", "ssync", "fsync" or "sequential".
        goal: "gather", "gather-eventually", "explore", "patrol", "patrol-each", "reach" or "safe".
        collisions: False forbids two robots to share a node, or to swap along an edge.
        invariant: A function from a `Start` to whether the robots may ever stand so.
        target: For the goal "reach": "dispersed", a list of pictures, or a function of a `Start`.
        starts: The conditions that a start must meet.
        rules: The names of its rules, so that a check can list those that never fire.
        tolerates: The faults that it claims to survive, such as "crash:most=2".

    Returns:
        A decorator. What it returns can still be called on a view.

    Raises:
        InputError: A value is unknown or out of range, or two of them contradict each other.

    Example:
        >>> from torus_swarm import Move, Starts, verify
        >>> @algorithm(line=6, orientation="compass", starts=Starts(robots=3))
        ... def to_the_right(view):
        ...     wall = view.walls[0].argmax()
        ...     return Move.RIGHT if view.occupied[0, 1:wall].any() else Move.STAY
        >>> verify(algorithm=to_the_right, workers=1).verdict
        'holds'
    """
    if sight is not None and not 1 <= sight <= MAX_SIGHT:
        raise InputError(f"sight={sight!r} is out of range. Give 1 to {MAX_SIGHT} hops, or None")
    _check_colours(colours)
    declaration = _declaration(claims, Senses(sight, colours=colours, count_colours=count_colours))

    def declare(decide: Decide) -> Algorithm:
        return Algorithm(
            decide,
            declaration,
            claims.get("starts"),
            claims.get("invariant"),
            None,
            claims.get("target"),
        )

    return declare


@checks_arguments
def from_orders(
    *,
    marks: Callable[[Configuration], Marks] | None = None,
    keep_rows: bool = False,
    **claims: Unpack[Claims],
) -> Callable[[Callable[[Configuration], Iterable[Order]]], Algorithm]:
    """Declare an algorithm that looks at the whole configuration and gives orders to robots.

    Use it as a decorator on a function from a `Configuration` to some `Order`s. Each robot calls
    the function on what it sees, and obeys the order for its own node. It is for tori and rings.

    Args:
        marks: A function that names the configuration's class, rows and nodes, for reports.
        keep_rows: Whether the rows of a view count as the long rings, even on a square torus.
        **claims: The same keywords as for `algorithm`, apart from those for sight and lights.

    Returns:
        A decorator. What it returns can be called on a `View`.

    Raises:
        InputError: A claim cannot be used, or asks for a multiplicity that counts robots.
    """
    declaration = replace(_declaration(claims, Senses()), has_orders=True)
    if declaration.senses.tells_counts:
        raise InputError(
            f"Orders cannot use {declaration.senses.multiplicity} multiplicity. Write a function of"
            " the view, and declare it with @algorithm"
        )

    def declare(give: Callable[[Configuration], Iterable[Order]]) -> Algorithm:
        book = Rulebook(give, marks, keep_rows)
        return Algorithm(
            book.decide,
            declaration,
            claims.get("starts"),
            claims.get("invariant"),
            book,
            claims.get("target"),
        )

    return declare


@checks_arguments
def in_every_direction(rule: Callable[[View], Answer | None]) -> Decide:
    """Turn a rule that is written for one direction into an algorithm.

    The rule is tried on each mirror image that the orientation allows, and all its answers are
    offered to the adversary. If it has none, the robot stays.

    Args:
        rule: A function from a view to an answer, or to None where it does not apply.

    Returns:
        A function from a view to its answers, which `algorithm` can decorate.
    """

    @functools.wraps(rule)
    def decide(view: Any) -> Answer:
        if isinstance(view, GraphView):  # The adversary already picks among its images.
            only = rule(view)  # type: ignore[arg-type]
            return Move.STAY if only is None else only
        found: dict[Action, None] = {}
        mirrors = view.frames
        for frame, image in zip(mirrors, view.images(mirrors), strict=True):
            answer = rule(image)
            for each in [answer] if isinstance(answer, Move | int | Action) else answer or ():
                action = each if isinstance(each, Action) else Action(each)
                if not isinstance(action.move, Move):
                    return action  # The caller reports it, as it does any wrong answer.
                move = Move(world_step(action.step, frame))
                found[Action(move, action.colour, action.rule)] = None
        return frozenset(found) or Move.STAY

    vars(decide)[TRIES_IMAGES] = True
    return decide


def declaration_of(made: Algorithm) -> tuple[Callable[..., Any], dict[str, Any], object]:
    """Return the decorator, its arguments and the function that would make this algorithm again."""
    declaration, senses, book = made.declaration, made.declaration.senses, made.rulebook
    claims: dict[str, Any] = {
        "multiplicity": str(senses.multiplicity),
        "synchrony": str(declaration.synchrony),
        "goal": declaration.goal,
        "collisions": declaration.collisions,
        "invariant": made.invariant,
        "starts": made.starts,
        "rules": declaration.rules,
    }
    if made.target:
        claims["target"] = made.target
    if declaration.tolerates:
        claims["tolerates"] = declaration.tolerates
    if declaration.space:
        claims |= keyword_for(declaration.torus)
    if declaration.orientation is not Orientation.NONE:
        claims["orientation"] = str(declaration.orientation)
    if book:
        return from_orders, claims | {"marks": book.marks, "keep_rows": book.keep_rows}, book.give
    lights = {"colours": senses.colours, "count_colours": senses.count_colours}
    return algorithm, claims | lights | {"sight": senses.sight}, made.decide


def _declaration(claims: Claims, senses: Senses) -> Declaration:
    """Check the claims, and turn them into data."""
    if len(kinds := [kind for kind in KINDS if kind in claims]) > 1:
        raise InputError(f"{kinds[1]} and {kinds[0]} are both declared. Keep one")
    torus = space_in({**claims, "graph": _graph_in_any_file(claims.get("graph"))})
    if torus:
        torus.oriented(claims.get("orientation"))  # A graph refuses any.
    _check_starts(claims.get("starts"), senses.colours)
    multiplicity = _one_of(Multiplicity, "multiplicity", claims.get("multiplicity", "local-weak"))
    goal = _one_of(GOALS, "goal", claims.get("goal", "gather"))
    if (goal == Reach.name) != (claims.get("target") is not None):
        raise InputError('goal="reach" and a target go together. Declare both, or neither')
    if (target := claims.get("target")) is not None:
        check_target(target, senses.colours)
    return Declaration(
        replace(senses, multiplicity=Multiplicity(multiplicity)),
        Synchrony(_one_of(Synchrony, "synchrony", claims.get("synchrony", "async"))),
        goal,
        claims.get("collisions", True),
        str(torus) if torus else None,
        tuple(map(str, claims.get("rules", ()))),
        has_invariant=claims.get("invariant") is not None,
        orientation=orientation_named(claims.get("orientation", "none")),
        tolerates=_texts(claims.get("tolerates") or ()),
    )


def _graph_in_any_file(given: object) -> object:
    if isinstance(given, PathLike) or (isinstance(given, str) and not is_graph_text(given)):
        from torus_swarm.files.graphs import graph_in  # The one use of a file in this package.

        return graph_in(given)
    return given


def _texts(tolerates: str | Iterable[str]) -> tuple[str, ...]:
    return (tolerates,) if isinstance(tolerates, str) else tuple(sorted(map(str, tolerates)))


def _one_of(valid: Iterable[str], kind: str, name: str | None) -> str:
    spelt = "-".join(str(name).lower().split())
    if spelt not in list(valid):
        raise unknown_name(kind, str(name), map(str, valid))
    return spelt


def _check_colours(colours: str) -> None:
    are_letters = all("A" <= letter <= "Z" for letter in colours)
    if not are_letters or len(set(colours)) != len(colours):
        raise InputError(
            f"colours={colours!r} is no string of different capital letters. For white, red and"
            ' blue, write colours="WRB"'
        )


def _check_starts(starts: Starts | None, colours: str) -> None:
    if starts is None:
        return
    letters = {
        cell for text in (starts.colours, *starts.pictures) for cell in text if cell.isalpha()
    }
    for letter in sorted(letters - set(colours)):
        raise InputError(f"The starts use the colour {letter}. Declare it in colours")
