"""What the page may ask for. It names no code and no path, and nothing here would take one."""

import msgspec

from torus_swarm.checker.continuation import failing_continuation
from torus_swarm.coordinator.traces import read_trace
from torus_swarm.deploy.play import Game
from torus_swarm.deploy.play.take import Moment
from torus_swarm.errors import InputError
from torus_swarm.faults import FAULTS
from torus_swarm.faults.base import Occasion
from torus_swarm.files.events import Count
from torus_swarm.files.folders import command_line, short
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Node, Torus
from torus_swarm.reports.play.orders import GAME_OVER, check_order
from torus_swarm.reports.play.uploads import moment_in
from torus_swarm.reports.story import read_story
from torus_swarm.runtime.messages import Tagged
from torus_swarm.runtime.pools import open_pool
from torus_swarm.scheduler.console import Inject, Order

SECONDS_TO_SEARCH = 20
_AWAITED = {Occasion.MESSAGE: "message", Occasion.LOOK: "look"}


class Draft(msgspec.Struct, frozen=True):
    torus: tuple[int, int]
    robots: tuple[Node, ...]
    colours: str = ""

    def start_in(self, game: Game) -> Start:
        start = Start(Torus(*self.torus), self.robots, self.colours)
        return start.lit(game.proxy.declaration.senses.colours)


class _Request(Tagged, frozen=True, forbid_unknown_fields=True):
    def carry_out(self, game: Game) -> str:
        """Returns what to tell the player."""
        raise NotImplementedError


class Undo(_Request, frozen=True):
    def carry_out(self, game: Game) -> str:
        game.undo()
        return ""


class Branch(_Request, frozen=True):
    events: Count

    def carry_out(self, game: Game) -> str:
        """In rounds, from the end of the last whole one."""
        now, events = game.now(), self.events
        rounds = read_story(game.take.trace).rounds
        if rounds is not None:
            events = max((each.event + 1 for each in rounds if each.event < events), default=0)
        game.go_to(now._replace(events=min(events, now.events)))
        return "New processes have replayed the game up to here. Undo brings the rest back."


class Begin(_Request, frozen=True):
    start: Draft

    def carry_out(self, game: Game) -> str:
        now = game.now()
        game.go_to(Moment(self.start.start_in(game), now.seed, now.synchrony))
        return ""


class Load(_Request, frozen=True):
    content: bytes

    def carry_out(self, game: Game) -> str:
        game.go_to(moment_in(self.content, game))
        return "Loaded, with this game's algorithm."


class Reload(_Request, frozen=True):
    def carry_out(self, game: Game) -> str:
        game.reload()
        return "The algorithm was read again, and new processes have replayed the game with it."


class Save(_Request, frozen=True):
    def carry_out(self, game: Game) -> str:
        folder = game.save()
        return f"Saved as {short(folder)}. To repeat it: {command_line('replay', folder)}"


class Win(_Request, frozen=True):
    def carry_out(self, game: Game) -> str:
        trace, source = read_trace(game.take.trace), game.take.plan.algorithm
        if trace.verdict:
            raise InputError(GAME_OVER)
        with open_pool(None, 1) as pool:
            question = source, trace.header, trace.events, SECONDS_TO_SEARCH
            outcome = pool.call(failing_continuation, *question)
        if found := outcome.counterexample:
            won = Moment.at_end_of(found.save(game.new_folder(), source))
            game.go_to(won._replace(seed=game.now().seed))
            verdict = found.end.verdict
            return f"Yes. This schedule ends in “{verdict}”. Undo to find it yourself."
        if outcome.limit:
            return f"The checker cannot tell, after {outcome.states:,} states. {outcome.limit}"
        model = trace.header.synchrony.upper()
        return (
            f"No. Every fair {model} schedule from here, with the moves now held, meets the goal"
            f" ({outcome.states:,} states)."
        )


Request = Order | Undo | Branch | Begin | Load | Reload | Save | Win


def carry_out(game: Game, request: Request) -> str:
    if isinstance(request, _Request):
        return request.carry_out(game)
    check_order(request, game)
    game.give(request)
    if isinstance(request, Inject) and (awaited := _AWAITED.get(FAULTS[request.fault].occasion)):
        return f"The fault {request.fault} will strike robot {request.robot}'s next {awaited}."
    return ""
