"""An algorithm with all that it declares, as everything that runs, checks or draws it sees it."""

import functools
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import msgspec

from torus_swarm.errors import InputError
from torus_swarm.model.goals import GOALS
from torus_swarm.model.goals.base import Goal, Invariant
from torus_swarm.model.goals.reach import Target, condition_of
from torus_swarm.model.graph.extra import check_installed
from torus_swarm.model.graph.space import Graph
from torus_swarm.model.kinds import PLURALS, parse_space
from torus_swarm.model.lawful import DefaultStarts, Starts
from torus_swarm.model.orders import Rulebook
from torus_swarm.model.senses import Senses, Synchrony
from torus_swarm.model.space import Orientation, Space
from torus_swarm.model.start import Start
from torus_swarm.model.tables.table import Table
from torus_swarm.model.torus import Torus, as_lattice
from torus_swarm.model.view import Answer, AnyView, Decide, View

DEFAULT_TORUS = Torus(5, 6)
TRIES_IMAGES = "tries_images"
"""The attribute that marks a function of `in_every_direction`."""
_USUAL_TORI = Torus(5, 6), Torus(5, 9), Torus(6, 7), Torus(7, 10)
_USUAL_SQUARES = Torus(5, 5), Torus(6, 6)
_NODES_ADDED_TO_A_RING = 0, 1, 2, 5
_DEFAULT_ROBOTS = 8
_DEFAULT_COUNTS = (3, 4, 5, 6)


class WrongSpace(InputError):
    """The algorithm is written for another kind of view."""


class Declaration(msgspec.Struct, frozen=True, omit_defaults=True):
    """What an algorithm declares, as data that can travel without its code."""

    senses: Senses = Senses()
    synchrony: Synchrony = Synchrony.ASYNC
    goal: str = "gather"
    collisions: bool = True
    space: str | tuple[int, int] | None = None
    """The default space as text, which also says which kind it is for. Old pickles hold two sides.
    """
    rules: tuple[str, ...] = ()
    has_orders: bool = False
    has_invariant: bool = False
    tolerates: tuple[str, ...] = ()
    """The faults that it claims to survive, each as `--tolerate` takes it."""
    orientation: Orientation = Orientation.NONE

    @property
    def goal_in_force(self) -> str:
        """The goal by which runs are judged.

        A fault may part robots that have met. So with a claim, `gather` becomes
        `gather-eventually`.
        """
        return GOALS[self.goal].under_faults or self.goal if self.tolerates else self.goal

    @property
    def torus(self) -> Space:
        """The default space, of whatever kind."""
        if isinstance(self.space, str):
            return parse_space(self.space).oriented(self.orientation)
        return Torus.parse(self.space or DEFAULT_TORUS).oriented(self.orientation)

    @property
    def aim(self) -> str:
        """The goal with its conditions, in words."""
        parts = [self.goal_in_force]
        if not self.collisions:
            parts.append("no collisions")
        if self.has_invariant:
            parts.append("its invariant")
        return ", ".join(parts)

    def space_for(self, given: Space | None, orientation: str | None = None) -> Space:
        """Return the space to use: the given one and orientation, or the algorithm's own."""
        space = given or self.torus
        if space.orientation is Orientation.NONE:
            space = space.oriented(self.orientation)
        return space.oriented(orientation)

    def refuses_model(self, schedule: Synchrony, torus: Space) -> str | None:
        """Explain why the algorithm claims nothing for these schedules or this orientation.

        Returns None if it does claim something. A user may still run it so, and the result then
        carries this reason.
        """
        if not self.synchrony.allows(schedule):
            return f"The algorithm is for {self.synchrony.upper()}, and this is {schedule.upper()}."
        needed = torus.oriented(self.orientation)
        if len(torus.model(Senses()).frames) > len(needed.model(Senses()).frames):
            return (
                f"The algorithm needs {self.orientation}, and here robots have {torus.orientation}."
            )
        return None


@dataclass(eq=False)
class Algorithm:
    """A function from a view to an answer, with its model, goal and lawful starts.

    Call it on a view, like the function. A plain `decide` becomes one with the paper's model.
    """

    decide: Decide
    declaration: Declaration = Declaration()  # noqa: RUF009
    starts: Starts | None = None
    """The conditions on its starts. None allows any start."""
    invariant: Invariant | None = None
    rulebook: Rulebook | None = None
    target: Target | None = None

    def __post_init__(self) -> None:
        # Whoever sends it to other processes looks for the module that it was written in.
        written: Callable[..., Any] = self.rulebook.give if self.rulebook else self.decide
        functools.update_wrapper(self, written, ("__module__", "__name__", "__doc__"), ())
        self.__wrapped__ = self.decide  # `help` and `inspect.signature` follow it.

    @classmethod
    def of(cls, decide: Decide) -> "Algorithm":
        """Return the `Algorithm` for any function of a view.

        The declaration is found even under another decorator, such as `functools.cache`.
        """
        declared = inspect.unwrap(decide, stop=lambda each: isinstance(each, Algorithm))
        if not isinstance(declared, Algorithm):
            return cls(decide)
        if declared is decide:
            return declared
        declaration = declared.declaration
        if declaration.has_orders:
            # The wrapper may answer otherwise than the orders say.
            declaration = msgspec.structs.replace(declaration, has_orders=False, rules=())
        return cls(decide, declaration, declared.starts, declared.invariant, None, declared.target)

    def __call__(self, view: AnyView) -> Answer:
        return self.decide(view)

    def __repr__(self) -> str:
        return f"<algorithm: {self.summary or getattr(self, '__name__', 'unnamed')}>"

    @property
    def summary(self) -> str:
        return (self.__doc__ or "").strip().partition("\n")[0]

    @property
    def table(self) -> Table | None:
        return self.decide if isinstance(self.decide, Table) else None

    def as_its_rules_see(self, view: AnyView) -> AnyView:
        """Give a view the declared orientation, if the algorithm tries its rules in every image.

        Otherwise running it with a compass would change which images its rules are tried in.
        """
        if not isinstance(view, View):
            return view
        own = self.declaration.orientation
        is_narrower = view.orientation not in (own, Orientation.NONE) and own != Orientation.COMPASS
        if is_narrower and (self.table or getattr(self.decide, TRIES_IMAGES, False)):
            return replace(view, orientation=own)
        return view

    @property
    def goal(self) -> Goal:
        declaration = self.declaration
        target = condition_of(self.target, declaration.senses.colours) if self.target else None
        return GOALS[declaration.goal](declaration.collisions, self.invariant, target)

    def default_spaces(self) -> list[Space]:
        """Return the spaces that a campaign tries unless it is given some.

        Square tori are included only for an algorithm that declares its starts.
        """
        own = self.declaration.torus
        if not isinstance(own, Torus) or own.obstacles or isinstance(self.starts, DefaultStarts):
            return [own]
        if own.has_one_row:
            return [own.resized(1, own.cols + more) for more in _NODES_ADDED_TO_A_RING]
        usual = [*_USUAL_TORI, *(_USUAL_SQUARES if self.starts else ())]
        return list(dict.fromkeys([own, *(own.resized(*each.sides) for each in usual)]))

    def default_counts(self) -> Sequence[int]:
        """Return the numbers of robots to check by default: its first few from three on."""
        if not self.starts:
            return _DEFAULT_COUNTS
        counts = sorted(self.starts.counts)
        if len(counts) <= len(_DEFAULT_COUNTS):
            return counts
        first = next(count for count in counts if count >= _DEFAULT_COUNTS[0])
        return [count for count in counts if first <= count < first + len(_DEFAULT_COUNTS)]

    def default_robots(self, torus: Space) -> int:
        usual = min(_DEFAULT_ROBOTS, max(torus.size // 2, 2))
        counts = self.starts.counts if self.starts else [usual]
        return min(counts, key=lambda count: abs(count - usual))

    def refuses_size(self, torus: Space, robots: int) -> str | None:
        """Explain, with the remedy, why it claims nothing for this size. None if it does."""
        return self._refuses_space(torus) or (
            self.starts.refuses_size(torus, robots) if self.starts else None
        )

    def refuses(self, start: Start) -> str | None:
        """Explain, with the remedy, why this start is not lawful. None if it is."""
        return self._refuses_space(start.space) or (
            self.starts.refuses(start, self.declaration.senses.colours) if self.starts else None
        )

    def why_no_rule_matches(self, torus: Space) -> str | None:
        """Return a warning if it is a table none of whose rules fits any view in this space."""
        if not (rules := self.table.rules if self.table else ()):
            return None
        model = as_lattice(torus, "Rule tables").model(self.declaration.senses)
        if any(rule.may_match_in(model) for rule in rules):
            return None
        remedy = (
            "With full sight, a rule must show the whole space, and any walls. If the rules show"
            " only what is near, declare the sight, as in sight = 1."
            if model.senses.sight is None
            else "Each asks for a wall, an obstacle or a shape of view that this space lacks."
        )
        return f"No rule of the table can match on a {torus.name}, so no robot ever acts. {remedy}"

    def check_can_see(self, space: Space) -> None:
        """Raise WrongSpace if it cannot read the views of this space, so that --force is no use."""
        own = self.declaration.torus if self.declaration.space else None
        if isinstance(own, Graph) and not isinstance(space, Graph):
            raise WrongSpace(f"The algorithm is for graphs, not for a {space.name}. Use --graph.")
        if isinstance(space, Torus):
            return
        if isinstance(space, Graph):
            check_installed()
        needs = {
            "gives orders": self.rulebook,
            "is a rule table": self.table,
            "draws its starts as pictures": self.starts and self.starts.pictures,
            "draws its target as pictures": isinstance(self.target, list | tuple),
            f"is declared for a {own.name if own else ''}": isinstance(own, Torus),
        }
        for need in filter(needs.get, needs):
            raise WrongSpace(
                f"The algorithm {need}, so it needs rows and columns, which a {space.kind} lacks."
                " Give --algorithm a function of a GraphView, a program, or tree-gather."
            )

    def _refuses_space(self, torus: Space) -> str | None:
        self.check_can_see(torus)
        own = self.declaration.torus
        if self.rulebook and torus.kind not in ("torus", "ring"):
            return (
                f"Orders know no walls, so they are not for a {torus.name}. Use --torus or --ring."
            )
        if self.declaration.space is None or own.kind == torus.kind:
            return None
        kinds, size = PLURALS.get(own.kind, f"{own.kind}s"), own.argument
        size = size if str(size) == own.short_argument else "FILE"
        return f"The algorithm is for {kinds}, not for a {torus.name}. Use --{own.kind} {size}."
