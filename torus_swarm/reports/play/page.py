"""What the game's page is sent. assets/play.js shows it."""

import json

import msgspec
from msgspec.structs import replace

from torus_swarm.deploy.play import Game
from torus_swarm.faults import FAULTS
from torus_swarm.model.algorithm import Algorithm, Declaration
from torus_swarm.model.goals import GOALS
from torus_swarm.model.start import StartClass, class_of, free_symmetry, symmetries_of
from torus_swarm.reports.names import gloss_of
from torus_swarm.reports.page import build_page
from torus_swarm.reports.play.answers import take_answer
from torus_swarm.reports.play.orders import adversaries_for
from torus_swarm.reports.play.requests import Draft
from torus_swarm.reports.play.uploads import MAX_UPLOAD_BYTES
from torus_swarm.reports.run_page import run_data
from torus_swarm.reports.story import Story, read_story
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.console import PLAYER, Waiting


def markup() -> str:
    faults = {name: gloss_of(kind) for name, kind in FAULTS.items()}
    return build_page("play", {"faults": faults, "maxUploadBytes": MAX_UPLOAD_BYTES})


def state(game: Game) -> str:
    take_answer(game)
    # The table is read first, so that the trace is never behind it.
    table = game.take.table()
    story = read_story(game.take.trace)
    run = run_data(story)
    run["summary"] |= {"name": None, "adversary": None, "seconds": None}
    waiting = [_with_rules(message, story) for message in table.waiting]
    is_players_turn = table.driver == PLAYER and table.is_quiet and not story.world.end
    return json.dumps(
        {
            "aim": _aim(game.proxy.declaration),
            "enabled": game.enabled.find(story.world) if is_players_turn else {},
            "waitingFaults": msgspec.to_builtins(game.take.waiting_faults()),
            "search": game.search and game.search.progress(),
            "answer": game.answer,
            "take": game.takes,
            "run": run,
            "startClass": class_of(story.world.start),
            "table": msgspec.to_builtins(replace(table, waiting=waiting)),
            "crashed": sorted(story.world.crashed),
            "frames": list(story.world.frames),
            "adversaries": {
                name: "your own adversary." if kind is Adversary else gloss_of(kind)
                for name, kind in adversaries_for(game).items()
            },
            "canUndo": bool(game.history),
        }
    )


def _aim(declaration: Declaration) -> str:
    claims = [GOALS[declaration.goal].wording]
    claims += [] if declaration.collisions else ["has no collision"]
    claims += ["keeps the invariant"] if declaration.has_invariant else []
    return f"Your aim: refute the claim that every fair schedule {' and '.join(claims)}."


def _with_rules(message: Waiting, story: Story) -> Waiting:
    """An algorithm that is written as orders names its rules in the commentary."""
    cycles = (cycle for cycle in reversed(story.cycles) if cycle.robot == message.robot)
    cycle = next(cycles, None)
    if not cycle or cycle.misread or message.robot in story.world.faulty:
        return message
    seen = story.commentary.explanation_after(cycle.look)
    node = story.world.bodies[message.robot].node
    rules = {order.step: order.rule for order in seen.orders if order.node == node} if seen else {}
    options = [
        replace(option, rule=rules[option.step]) if option.step in rules else option
        for option in message.options
    ]
    return replace(message, options=options)


def judgement(game: Game, draft: Draft) -> str:
    """Whether a start is rigid, symmetric or impossible, and whether the algorithm is for it."""
    start = draft.start_in(game)
    kind = class_of(start)
    if kind is StartClass.IMPOSSIBLE:
        reason = f"No algorithm can gather it: {free_symmetry(start)} keeps it and fixes no node."
    elif kind is StartClass.SYMMETRIC:
        swaps = (each for each in symmetries_of(start) if any(each(n) != n for n in start.robots))
        reason = f"It is kept by {next(swaps)}, so some robots see the same."
    else:
        reason = "No symmetry exchanges two of its robots."
    if refusal := game.proxy.ask(Algorithm.refuses, start):
        reason += f"\nYou can play it, but the algorithm makes no claim for it. {refusal}"
    return json.dumps({"kind": kind, "text": reason})
