"""The answer to "Can I still win?"."""

import re

from torus_swarm.deploy.play import Game
from torus_swarm.deploy.play.search import WinSearch
from torus_swarm.deploy.play.session import Position
from torus_swarm.errors import SwarmError
from torus_swarm.files.events import Moved

_ADVICE_FOR_VERIFY = re.compile(r" Raise --[\w-]+\.")


def take_answer(game: Game) -> None:
    """If the search has ended, say what it found, and go to a winning schedule."""
    if (search := game.search) and search.outcome.done():
        game.end_search()
        try:
            game.answer = _answer(search, game)
        except SwarmError as error:
            game.answer = str(error)


def _answer(search: WinSearch, game: Game) -> str:
    outcome, now = search.outcome.result(), game.now()
    moves = sum(isinstance(event, Moved) for event in search.events)
    where = f"after move {moves:,}" if moves else "before the first move"
    if found := outcome.counterexample:
        won = Position.at_end_of(found.save(game.new_folder(), game.proxy.source))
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
