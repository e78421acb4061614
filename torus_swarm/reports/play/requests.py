"""The requests that the game's page may send, and what each does and answers.

No request names code or a path, so a page cannot make the server run or read anything else.
"""

import re
from collections import Counter

import msgspec

from torus_swarm.deploy.play import Game
from torus_swarm.deploy.play.search import WinSearch
from torus_swarm.deploy.play.session import GamePosition
from torus_swarm.errors import InputError, SwarmError
from torus_swarm.files.events import Count, Moved
from torus_swarm.files.folders import command_line, short
from torus_swarm.model.space import Space
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Torus
from torus_swarm.reports.layout import Cell
from torus_swarm.reports.layouts import layout_of
from torus_swarm.reports.names import claim_in_words, space_name
from torus_swarm.reports.play.orders import GAME_OVER, give
from torus_swarm.reports.play.uploads import position_in
from torus_swarm.reports.story import read_story
from torus_swarm.runtime.messages import Tagged
from torus_swarm.scheduler.console import PLAYER, Command

Settings = dict[str, str]
_ADVICE_FOR_VERIFY = re.compile(r" Raise --[\w-]+\.")


class Draft(msgspec.Struct, frozen=True):
    """A start from the page's editor, in the size and the cells of its layout."""

    torus: tuple[int, int]
    robots: tuple[Cell, ...]
    colours: str = ""

    def start_in(self, game: Game) -> Start:
        space = resized(game.session.plan.start.space, self.torus)
        start = Start(space, tuple(map(layout_of(space).node_at, self.robots)), self.colours)
        return start.lit(game.proxy.declaration.senses.colours)


class _Request(Tagged, frozen=True, forbid_unknown_fields=True):
    """A request about the game as a whole. Orders for the scheduler are in orders.py."""

    def carry_out(self, game: Game) -> str:
        """Change the game, and return what to tell the player."""
        raise NotImplementedError


class Undo(_Request, frozen=True):
    """Take back the last change."""

    def carry_out(self, game: Game) -> str:
        source, waiting = game.proxy.source, game.session.waiting_faults()
        game.undo()
        if game.proxy.source != source:
            return "The game and the algorithm are as before the reload. The file is unchanged."
        dropped = Counter(waiting) - Counter(game.session.waiting_faults())
        return " ".join(
            f"Undo took back `{each.fault}` for robot {each.robot}." for each in dropped
        )


class Branch(_Request, frozen=True):
    """Go on from the position after so many events, or in rounds after the last whole round."""

    events: Count

    def carry_out(self, game: Game) -> str:
        now, events = game.now(), self.events
        rounds = read_story(game.session.trace).rounds
        if rounds is not None:
            events = max((each.event + 1 for each in rounds if each.event < events), default=0)
        game.go_to(now._replace(events=min(events, now.events), faults=()))
        return "New processes have replayed the game up to here. Undo brings the rest back."


class Begin(_Request, frozen=True):
    """Begin again from a start that was drawn in the editor."""

    start: Draft

    def carry_out(self, game: Game) -> str:
        before = settings_of(game)
        game.go_to(game.now().begun_anew(self.start.start_in(game)))
        return changes_since(before, game).lstrip()


class Load(_Request, frozen=True):
    """Go on from an uploaded start file or trace."""

    content: bytes

    def carry_out(self, game: Game) -> str:
        before = settings_of(game)
        game.go_to(position_in(self.content, game))
        changes = changes_since(before, game)
        remedy = " Undo brings the earlier game back." if changes else ""
        return f"Loaded, with this game's algorithm.{changes}{remedy}"


class Reload(_Request, frozen=True):
    """Read the algorithm's file again."""

    def carry_out(self, game: Game) -> str:
        before = settings_of(game)
        if game.reload():
            return "The algorithm was read again, and it agrees with the game so far."
        changes = changes_since(before, game)
        return f"The algorithm declares another model, so the game begins again.{changes}"


class Save(_Request, frozen=True):
    """Save the game so far as a run."""

    def carry_out(self, game: Game) -> str:
        folder = game.save()
        replay = command_line("replay", folder)
        return f"Saved as {short(folder)}. To repeat it: `{replay}`"


class Win(_Request, frozen=True):
    """Ask "Can I still win?", which starts a search. `take_answer` collects its result."""

    events: Count | None = None
    """The number of events before the position that is shown. None is the present."""

    def carry_out(self, game: Game) -> str:
        world = game.session.world()
        events = world.events if self.events is None else self.events
        if world.end and events >= world.events - 1:
            raise InputError(GAME_OVER)
        if game.session.status().driver != PLAYER:
            raise InputError("The position keeps changing while you are not playing. Take back.")
        game.begin_search(events)
        return ""


class Cancel(_Request, frozen=True):
    """End the search."""

    def carry_out(self, game: Game) -> str:
        if game.search:
            game.end_search()
            game.answer = "The search was cancelled, so there is no answer."
        return ""


Request = Command | Undo | Branch | Begin | Load | Reload | Save | Win | Cancel


def carry_out(game: Game, request: Request) -> str:
    """Carry out any request, and return what to tell the player. A search blocks most of them."""
    if game.search and not isinstance(request, Cancel | Save):
        raise InputError("The checker is searching. Wait for it, or cancel.")
    return request.carry_out(game) if isinstance(request, _Request) else give(request, game)


def settings_of(game: Game) -> Settings:
    """Word the game's space, model and claim, so that the player can be told of a change."""
    plan = game.session.plan
    declaration, space = plan.declaration, plan.start.space
    return {
        "space": f"a {space_name(space.oriented('none'))}",
        "orientation": str(space.orientation),
        "model": plan.synchrony.upper(),
        "claim": claim_in_words(declaration.tolerates) or "no fault",
        "goal": declaration.goal + ("" if declaration.collisions else " with no collisions"),
        "sensing": str(declaration.senses),
    }


def changes_since(before: Settings, game: Game) -> str:
    """Return a sentence, with a space before it, for each setting that has changed."""
    return "".join(
        f" The {name} is now {value}, and was {before[name]}."
        for name, value in settings_of(game).items()
        if value != before[name]
    )


def resized(space: Space, sides: tuple[int, int]) -> Space:
    """Return a lattice with other sides, and the obstacles that still fit. A graph has no sides."""
    if not isinstance(space, Torus):
        return space
    rows, cols = sides
    obstacles = frozenset((row, col) for row, col in space.obstacles if row < rows and col < cols)
    return Torus(rows, cols, space.orientation, obstacles, space.wraps)


def take_answer(game: Game) -> None:
    """Collect the search's answer if it has ended, and go to any winning schedule that it found."""
    if (search := game.search) and search.outcome.done():
        game.end_search()
        try:
            game.answer = _answer(search, game)
        except SwarmError as error:
            game.answer = str(error)


def _answer(search: WinSearch, game: Game) -> str:
    """Word a finished search's outcome. If it found a win, move the game to the end of that."""
    outcome, now = search.outcome.result(), game.now()
    moves = sum(isinstance(event, Moved) for event in search.events)
    where = f"after move {moves:,}" if moves else "before the first move"
    if found := outcome.counterexample:
        won = GamePosition.at_end_of(found.save(game.new_folder(), game.proxy.source))
        game.go_to(now._replace(trace=won.trace, events=won.events, faults=()))
        return (
            f"Yes. From the position {where}, this schedule ends in `{found.end.verdict}`. Undo to"
            " find it yourself."
        )
    if outcome.limit:
        limit = _ADVICE_FOR_VERIFY.sub(" Ask again later in the game.", outcome.limit)
        return f"The checker cannot tell, after {outcome.states:,} states. {limit}"
    faults = "without further faults"
    if game.session.plan.declaration.tolerates:
        faults = "within the claimed faults"
    return (
        f"No. Every fair {now.synchrony.upper()} schedule {faults} meets the goal"
        f" from the position {where}, with the moves held there ({outcome.states:,} states)."
        " That is about this position only: an earlier one or another start may still be won, and"
        " `verify` tries them all."
    )
