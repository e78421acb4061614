"""Checking a player's orders, and passing them to the scheduler."""

from torus_swarm.deploy.play import Game
from torus_swarm.errors import InputError, unknown_name
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.start import Start
from torus_swarm.reports.names import short_name
from torus_swarm.reports.play.faults import checked_injection
from torus_swarm.scheduler.adversaries import ADVERSARIES, adversary_kind
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.console import (
    PLAYER,
    RECORD,
    Command,
    HandOver,
    Inject,
    Land,
    Serve,
    Status,
)

GAME_OVER = "The game is over. Undo, or step back and branch."


def adversaries_for(game: Game) -> dict[str, type[Adversary]]:
    """Return the adversaries that can take over this game, with the user's own first.

    They must keep to the game's synchrony, and be able to use its start.
    """
    plan = game.session.plan
    own = (
        {short_name(str(plan.adversary)): adversary_kind(plan.adversary)} if game.adversary else {}
    )
    return {
        name: kind
        for name, kind in (own | ADVERSARIES).items()
        if plan.synchrony.allows(kind.synchrony) and _can_use(kind, plan.start)
    }


def _can_use(kind: type[Adversary], start: Start) -> bool:
    try:
        kind.remark_on(start)
    except InputError:
        return False
    return True


def give(order: Command, game: Game) -> str:
    """Check an order and pass it on. Return what to tell the player, which may be nothing."""
    _check(order, game)
    if isinstance(order, HandOver) and order.driver != PLAYER:
        return _hand_over(order, game)
    game.give(
        checked_injection(order, game.session.world()) if isinstance(order, Inject) else order
    )
    return ""


def _hand_over(order: HandOver, game: Game) -> str:
    """Let an adversary play. At the start, one of another synchrony begins a game in its own."""
    name, world, synchrony = order.driver, game.session.world(), game.session.plan.synchrony
    kind = adversaries_for(game)[name]
    if not kind.suits_every_start and (world.version or world.assumptions_broken):
        raise InputError(
            f"The adversary `{name}` must play from the start. Go back there and branch."
        )
    model = kind.synchrony.upper()
    if not kind.suits_every_start or (
        kind.synchrony != synchrony and not (world.looks or world.faults)
    ):
        game.start_with(name, kind)
        return f"The adversary `{name}` plays from the start, and the game is now {model}."
    game.give(order)
    if synchrony is Synchrony.ASYNC and kind.synchrony != synchrony:
        return f"The game stays ASYNC, so the {model} rounds of `{name}` are judged move by move."
    return ""


def _check(order: Command, game: Game) -> None:
    """Raise InputError if the order cannot be carried out now."""
    world, status = game.session.world(), game.session.status()
    if world.end:
        raise InputError(GAME_OVER)
    if status.driver == RECORD:
        raise InputError("The game is still being replayed. Wait a moment.")
    is_sequential = game.session.plan.synchrony is Synchrony.SEQUENTIAL
    match order:
        case HandOver(driver) if driver not in (PLAYER, *adversaries_for(game)):
            raise unknown_name("adversary", driver, adversaries_for(game))
        case Serve(robot) if is_sequential and (robot is None or world.deciding):
            raise InputError("In this game one robot acts at a time. Let it look, and then land.")
        case Serve(frame=int(frame)) if frame not in world.frames:
            raise InputError(f"There is no mirror image {frame} here. Choose another.")
        case Serve() | Land():
            _check_turn(order, status)


def _check_turn(order: Serve | Land, status: Status) -> None:
    if status.driver != PLAYER:
        raise InputError(f"The adversary {status.driver} is playing. Take back first.")
    waiting = [message for message in status.waiting if order.robot in (None, message.robot)]
    if isinstance(order, Land):
        if not any(each.failure or order.choice < len(each.options) for each in waiting):
            raise InputError(f"Robot {order.robot} holds no such move. Let it look first.")
    elif not any(each.phase == "look" for each in waiting):
        who = "No robot is" if order.robot is None else f"Robot {order.robot} is not"
        raise InputError(f"{who} waiting for a look. Let a held move land first.")
