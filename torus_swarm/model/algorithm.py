"""The seam between an algorithm and all that runs, checks or draws it."""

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
    """The default one, which also says which kind it is for. Old pickles hold a torus's sides."""
    rules: tuple[str, ...] = ()
    has_orders: bool = False
    has_invariant: bool = False
    tolerates: tuple[str, ...] = ()
    """The faults that it claims to survive, each as `--tolerate` takes it."""
    orientation: Orientation = Orientation.NONE

    @property
    def goal_in_force(self) -> str:
        """A fault may part robots that have met, so then they need only meet for good."""
        return GOALS[self.goal].under_faults or self.goal if self.tolerates else self.goal

    @property
    def torus(self) -> Space:
        if isinstance(self.space, str):
            return parse_space(self.space).oriented(self.orientation)
        return Torus.parse(self.space or DEFAULT_TORUS).oriented(self.orientation)

    @property
    def aim(self) -> str:
        """The goal with its conditions, for people."""
        parts = [self.goal_in_force]
        if not self.collisions:
            parts.append("no collisions")
        if self.has_invariant:
            parts.append("its invariant")
        return ", ".join(parts)

    def space_for(self, given: Space | None, orientation: str | None = None) -> Space:
        """What the flags say, and its own where they are silent."""
        space = given or self.torus
        if space.orientation is Orientation.NONE:
            space = space.oriented(self.orientation)
        return space.oriented(orientation)

    def refuses_model(self, schedule: Synchrony, torus: Space) -> str | None:
        """Whoever names a laxer one gets it, and the result carries this reason."""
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
    """Call it on a `View`. A plain `decide` makes one with the defaults: the paper's model."""

    decide: Decide
    declaration: Declaration = Declaration()  # noqa: RUF009
    starts: Starts | None = None
    """None allows any start."""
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
        """A decorator above the declaration, such as `functools.cache`, must not hide it."""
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
        """Rules that are tried in every image keep the images that the declaration gives them."""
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
        """Those that a campaign tries. Squares are for an algorithm that declares its starts."""
        own = self.declaration.torus
        if not isinstance(own, Torus) or own.obstacles or isinstance(self.starts, DefaultStarts):
            return [own]
        if own.has_one_row:
            return [own.resized(1, own.cols + more) for more in _NODES_ADDED_TO_A_RING]
        usual = [*_USUAL_TORI, *(_USUAL_SQUARES if self.starts else ())]
        return list(dict.fromkeys([own, *(own.resized(*each.sides) for each in usual)]))

    def default_counts(self) -> Sequence[int]:
        """The numbers of robots to check: its first few from three on, or else its largest."""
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
        """Why it claims nothing for this size, with the remedy; None if it claims something."""
        return self._refuses_space(torus) or (
            self.starts.refuses_size(torus, robots) if self.starts else None
        )

    def refuses(self, start: Start) -> str | None:
        """Why it claims nothing for this start, with the remedy; None if the start is lawful."""
        return self._refuses_space(start.space) or (
            self.starts.refuses(start, self.declaration.senses.colours) if self.starts else None
        )

    def why_no_rule_matches(self, torus: Space) -> str | None:
        """A warning for a table that has rules, none of which fits any view in this space."""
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
