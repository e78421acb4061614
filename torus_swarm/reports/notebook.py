"""Results, traces, starts and views as pictures and tables, for a notebook's cells.

The markup has no script and no style sheet, so it also shows in a notebook that is not trusted.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from functools import singledispatch
from html import escape
from pathlib import Path

from torus_swarm.checker.inspection import Inspection
from torus_swarm.checker.verifying.result import VerifyResult
from torus_swarm.coordinator.trace import find_trace
from torus_swarm.coordinator.traces import Trace
from torus_swarm.deploy.run.result import RunResult
from torus_swarm.deploy.shrink import ShrinkResult
from torus_swarm.deploy.stress.summary import Score, StressResult
from torus_swarm.errors import InputError
from torus_swarm.files.folders import short
from torus_swarm.model.graph.view import GraphView
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.start import Start
from torus_swarm.model.view import View
from torus_swarm.reports.campaign.coverage import coverage
from torus_swarm.reports.drawing import draw
from torus_swarm.reports.names import model_name, number, short_name
from torus_swarm.reports.picture import (
    SwarmPicture,
    picture_of_graph_view,
    picture_of_start,
    picture_of_view,
)
from torus_swarm.reports.playback import picture_after
from torus_swarm.reports.story import Story, read_story
from torus_swarm.reports.svg import to_data_url

_NAME = 'style="text-align: left; vertical-align: top; white-space: nowrap; padding-right: 1em"'
_VALUE = 'style="text-align: left; vertical-align: top; white-space: pre-wrap"'
_PICTURE = "width: 300px; max-width: 100%; background: white; border-radius: 6px"
_MOST_CAUSES = 10


@singledispatch
def to_html(shown: object) -> str:
    """Return the markup for an object. Each function below registers one type."""
    raise NotImplementedError(f"{type(shown).__name__} has no picture")


@to_html.register
def _start(start: Start) -> str:
    return _image(picture_of_start(start), f"{len(start.robots)} robots on a {start.torus.name}")


@to_html.register
def _view(view: View | GraphView) -> str:
    picture = picture_of_view(view) if isinstance(view, View) else picture_of_graph_view(view)
    notes = [
        "in a tower" if view.multiplicity else None,
        f"with colour {view.colour}" if view.colour else None,
    ]
    return _image(picture, ", ".join(["A robot's view", *filter(None, notes)]))


@to_html.register
def _inspection(found: Inspection) -> str:
    said, torus = found.explanation, found.start.torus
    orders = [
        f"{torus.node_name(order.node)} → {torus.node_name(torus.step(order.node, order.step))}"
        f" by {order.rule}"
        for order in (said.orders if said else ())
    ]
    facts = {
        "algorithm": short_name(found.algorithm),
        "start": ": ".join(filter(None, [found.start_class, found.why_not_rigid])),
        "gatherable": f"{found.gatherable}: {found.why_gatherable}",
        "outside the theorem": found.outside_theorem,
        "class": said and ": ".join(filter(None, [said.kind, said.gloss])),
        "orders": "\n".join(orders),
    }
    return _beside(_image(picture_of_start(found.start, said), "The start"), _table(facts))


@to_html.register
def _trace(trace: Trace) -> str:
    facts = {
        "verdict": trace.verdict or "unfinished",
        "algorithm": short_name(trace.header.algorithm),
        "model": model_name(trace.header),
        "adversary": short_name(trace.header.adversary),
        "events": Counter(event.kind for event in trace.events),
        "path": trace.path,
    }
    return _beside(*_both_ends(trace.path), _table(facts))


@to_html.register
def _run(result: RunResult) -> str:
    names = "verdict", "reason", "outside_theorem", "looks", "moves", "stale_moves", "seconds"
    facts = _fields(result, *names, "faults", "never_struck", "seed", "run_dir")
    return _beside(*_both_ends(result.run_dir), _table(facts))


@to_html.register
def _check(result: VerifyResult) -> str:
    if (scope := result.scope) and scope.space:
        scope = replace(scope, space=parse_space(scope.space).short_text)
    facts = {
        **_fields(result, "verdict", "failure", "reason", "warning", "outside_theorem"),
        "scope": scope,
        "starts checked": result.starts,
        **_fields(result, "states", "worst_case_moves", "worst_case_rounds", "counterexample"),
        "covers larger sizes": "yes" if result.covers_larger_sizes else None,
        "rules": _rules_fired(result),
    }
    if len(result.by_size) > 1:
        facts["scope"] = "\n".join(f"{row.name}: {row.verdict}" for row in result.by_size)
    pictures = _both_ends(result.counterexample) if result.counterexample else []
    return _beside(*pictures, _table(facts))


def _rules_fired(result: VerifyResult) -> str | None:
    never = len(result.rules_never_fired)
    return (
        f"{len(result.rules)} fired, and {never} never"
        if result.verdict == "holds" and never
        else None
    )


@to_html.register
def _shrunk(result: ShrinkResult) -> str:
    before = result.before
    facts = {
        **_fields(result, "failure", "reason"),
        "robots": f"{result.robots}, from {before['robots']}",
        "moves": f"{result.moves}, from {before['moves']}",
        "nodes": f"{parse_space(result.space).size}, from {before['nodes']}",
        "search": "finished" if result.finished else "stopped at its time limit",
        "on real processes": "confirmed" if result.confirmed else result.replayed,
        "counterexample": result.counterexample,
    }
    return _beside(*_both_ends(result.counterexample), _table(facts))


@to_html.register
def _campaign(result: StressResult) -> str:
    causes = list(result.failures.items())[:_MOST_CAUSES]
    facts = {
        **_fields(result, "runs", "verdicts", "audit_failures"),
        "failures": "\n".join(f"{cause}: {commands[0]}" for cause, commands in causes),
        **{f"algorithm {name}": _score(score) for name, score in result.algorithms.items()},
        **{heading: "\n".join(lines) for heading, lines in coverage(result).items()},
        **_fields(result, "seed", "folder"),
    }
    examples = [
        _image(picture_after(story, 0), f"{each.algorithm}: {each.cause}, in {each.moves} moves")
        for each in result.shrunk[:_MOST_CAUSES]
        if (story := _story_in(Path(each.counterexample)))
    ]
    return _beside(*examples, _table(facts))


def _score(score: Score) -> str:
    costs = {"moves": score.moves, "rounds": score.rounds}
    lines = (f"{name}: {_text(spread)}" for name, spread in costs.items() if spread)
    return "\n".join([_text(score.verdicts), *lines])


def _story_in(path: Path) -> Story | None:
    """Read a run's story, or return None if its trace is gone. The table can still be shown."""
    try:
        return read_story(find_trace(path))
    except InputError:
        return None


def _both_ends(path: Path) -> list[str]:
    """Return the images of a run's start and end, if its trace can be read."""
    if not (story := _story_in(path)):
        return []
    first, last = picture_after(story, 0), picture_after(story, "end")
    return [_image(first, "The start"), _image(last, "The end")]


def _image(picture: SwarmPicture, caption: str) -> str:
    text = escape(caption)
    image = f'<img src="{to_data_url(draw(picture))}" alt="{text}" style="{_PICTURE}">'
    return f'<div style="width: fit-content; text-align: center">{image}<br>{text}</div>'


def _beside(*parts: str) -> str:
    style = "display: flex; flex-wrap: wrap; gap: 16px; align-items: flex-start"
    return f'<div style="{style}">{"".join(parts)}</div>'


def _fields(result: object, *names: str) -> dict[str, object]:
    return {name.replace("_", " "): getattr(result, name) for name in names}


def _table(facts: Mapping[str, object]) -> str:
    rows = [
        f"<tr><th {_NAME}>{escape(name)}</th><td {_VALUE}>{escape(text)}</td></tr>"
        for name, value in facts.items()
        if (text := _text(value))
    ]
    return f'<table style="max-width: 44em">{"".join(rows)}</table>'


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case float():
            return number(value)
        case Path():
            return short(value)
        case Mapping():
            return ", ".join(f"{name} {_text(each)}" for name, each in value.items())
        case Sequence() if not isinstance(value, str):
            return ", ".join(map(_text, value))
    if is_dataclass(value):
        return "\n".join(f"{each.name}: {getattr(value, each.name)}" for each in fields(value))
    return str(value)
