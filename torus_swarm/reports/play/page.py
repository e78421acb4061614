"""What the game's page is sent. assets/play.js shows it."""

import json
from functools import lru_cache
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import asdict

from torus_swarm.deploy.play import Game
from torus_swarm.files.commentary import COMMENTARY_NAME
from torus_swarm.model.algorithm import Algorithm, Declaration
from torus_swarm.model.goals import GOALS
from torus_swarm.model.space import NO_STEP, Step
from torus_swarm.model.start import StartClass, class_of, free_symmetry, symmetries_of
from torus_swarm.reports.layouts import board_layout, layout_data
from torus_swarm.reports.names import claim_in_words, gloss_of
from torus_swarm.reports.page import build_page
from torus_swarm.reports.play.faults import faults_on_offer
from torus_swarm.reports.play.orders import adversaries_for
from torus_swarm.reports.play.requests import Draft, resized, take_answer
from torus_swarm.reports.play.uploads import MAX_UPLOAD_BYTES
from torus_swarm.reports.run_page import run_data
from torus_swarm.reports.story import Story, read_story
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.console import PLAYER, Waiting

_layout_of = lru_cache(maxsize=1)(board_layout)


def markup() -> str:
    return build_page("play", {"maxUploadBytes": MAX_UPLOAD_BYTES})


def state(game: Game) -> str:
    """Return the whole state of the game as JSON. The page polls for it."""
    take_answer(game)
    # The status is read first, so that the trace is never behind it.
    status = game.session.status()
    trace = game.session.trace
    sizes = (_size_of(trace), _size_of(trace.with_name(COMMENTARY_NAME)))
    story, run = _story_and_page_data(trace, sizes)
    waiting = [_held(message, story) for message in status.waiting]
    waiting_faults = game.session.waiting_faults()
    is_players_turn = status.driver == PLAYER and status.is_quiet and not story.world.end
    return json.dumps(
        {
            "aim": _aim(game.session.plan.declaration),
            "enabled": game.enabled.find(story.world) if is_players_turn else {},
            "waitingFaults": msgspec.to_builtins(waiting_faults),
            "faults": faults_on_offer(story.world, waiting_faults),
            "warning": game.session.position.warning,
            "search": game.search and game.search.progress(),
            "answer": game.answer,
            "session": game.sessions,
            "run": run,
            "startClass": class_of(story.world.start),
            "status": asdict(status) | {"waiting": waiting},
            "crashed": sorted(story.world.crashed),
            "adversaries": {
                name: "your own adversary." if kind is Adversary else gloss_of(kind)
                for name, kind in adversaries_for(game).items()
            },
            "canUndo": bool(game.history),
        }
    )


def _size_of(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


@lru_cache(maxsize=1)
def _story_and_page_data(trace: Path, sizes: tuple[int, int]) -> tuple[Story, dict[str, Any]]:
    """Read a game's trace and commentary. They only grow, so their `sizes` tell if they are new."""
    story = read_story(trace)
    run = run_data(story)
    run["summary"] |= {"name": None, "adversary": None, "seconds": None}
    return story, run


def _aim(declaration: Declaration) -> str:
    """Word what the player must do to win."""
    claims = [GOALS[declaration.goal_in_force].wording]
    claims += [] if declaration.collisions else ["has no collision"]
    claims += ["keeps the invariant"] if declaration.has_invariant else []
    aim = f"Your aim: refute the claim that every fair schedule {' and '.join(claims)}."
    budget = claim_in_words(declaration.tolerates)
    return f"{aim} The claim allows for {budget}." if budget else aim


def _held(message: Waiting, story: Story) -> dict[str, object]:
    """Describe a held message, and for each of its options the step, destination and rule."""
    space, node = story.world.space, story.world.bodies[message.robot].node
    rules, options = _rules_in_orders(message.robot, story), []
    # On a graph, several answers may stand for the same neighbours.
    for option in dict.fromkeys(message.options):
        to = space.step(node, option.step)
        # After a displacement, a held step may lead nowhere, and the robot then stays.
        moves = to != node and to in space
        options.append(
            {
                "choice": message.options.index(option),
                "step": _layout_of(space).step_between(node, to) if moves else NO_STEP,
                "to": moves and space.node_name(to),
                "colour": option.colour,
                "rule": rules.get(option.step, option.rule),
            }
        )
    return asdict(message) | {"options": options}


def _rules_in_orders(robot: int, story: Story) -> dict[Step, str]:
    """Return the rule for each step that a robot was ordered to take at its last look.

    Only an algorithm that is written as orders has such rules in the commentary.
    """
    cycle = next((cycle for cycle in reversed(story.cycles) if cycle.robot == robot), None)
    if not cycle or cycle.misread or robot in story.world.faulty:
        return {}
    seen, node = story.commentary.explanation_after(cycle.look), story.world.bodies[robot].node
    return {order.step: order.rule for order in seen.orders if order.node == node} if seen else {}


def draft_layout(game: Game, size: tuple[int, int]) -> str:
    """Return as JSON the layout of the game's space at another size, for the editor."""
    return json.dumps(layout_data(board_layout(resized(game.session.plan.start.space, size))))


def judgement(game: Game, draft: Draft) -> str:
    """Return as JSON the class of a drafted start, and whether the algorithm takes it."""
    start = draft.start_in(game)
    kind = class_of(start)
    if kind is StartClass.IMPOSSIBLE:
        reason = f"It is kept by {free_symmetry(start)}, which fixes no node."
        reason += " Robots that may act at the same time cannot gather from it."
    elif kind is StartClass.SYMMETRIC:
        swaps = (each for each in symmetries_of(start) if any(each(n) != n for n in start.robots))
        reason = f"It is kept by {next(swaps)}, so some robots see the same."
    else:
        reason = "No symmetry exchanges two of its robots."
    if refusal := game.proxy.ask(Algorithm.refuses, start):
        reason += f"\nYou can play it, but the algorithm makes no claim for it. {refusal}"
    return json.dumps({"kind": kind, "text": reason})
