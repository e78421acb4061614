"""The contradiction behind `impossible`, as files that need none of our code to be read.

The formula is in DIMACS, which every SAT solver takes. The legend says what each variable means.
docs/guides/synthesis.md describes both.
"""

from collections.abc import Collection, Iterator
from contextlib import closing
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

import msgspec
from pysat.formula import CNF

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.runner import UserCodeRunner
from torus_swarm.checker.synthesis.formula import Formula, Literal
from torus_swarm.checker.synthesis.record import FORMULA_NAME, LEGEND_NAME
from torus_swarm.checker.synthesis.search import AlgorithmSearch, ModelGraph
from torus_swarm.files.tables.pictures import action_text, picture_text
from torus_swarm.model.tables.rule import exact_rule
from torus_swarm.model.tags import SAME_COLOUR, NumberedAction
from torus_swarm.model.view import Action, Move

EVIDENCE_FORMAT = 1
_AS_GIVEN = "as the given rules say"
_ROBOT_FLAGS = "committed", "watched", "crashed", "byzantine"

_Meanings = Iterator[tuple[Literal, dict[str, Any]]]


def evidence(search: AlgorithmSearch, unservable: Collection[Literal]) -> dict[str, bytes]:
    """Return the formula and its legend by their names, once these demands have been refuted."""
    # A refutation never rests on a ban, so those are left out, and with them every guess.
    bans = search.detours.variables
    forbidden = [each for each in search.formula.forbidden if bans.isdisjoint(each)]
    forbidden += [frozenset({-demand}) for demand in unservable]
    used = sorted(set(map(abs, set().union(*forbidden))))
    numbers = {variable: number for number, variable in enumerate(used, 1)}
    negation = {variable: f"-{number}" for variable, number in numbers.items()}
    negation |= {-variable: str(number) for variable, number in numbers.items()}
    lines = [
        f"c torus-swarm formula, format {EVIDENCE_FORMAT}. {LEGEND_NAME} explains the variables.",
        f"p cnf {len(used)} {len(forbidden)}",
        *(" ".join(map(negation.__getitem__, each)) + " 0" for each in forbidden),
    ]
    meanings = dict(chain(_actions(search), _starts(search), _states(search, numbers)))
    entries = (msgspec.json.encode({"variable": numbers[v]} | meanings[v]) for v in used)
    legend = b'{"format": %d, "variables": [\n%b\n]}\n' % (EVIDENCE_FORMAT, b",\n".join(entries))
    return {FORMULA_NAME: "\n".join(lines).encode() + b"\n", LEGEND_NAME: legend}


def flaw_in_formula(path: Path, runner: UserCodeRunner) -> str | None:
    """Return why a stored formula is no contradiction, or None if a fresh solver refutes it."""
    try:
        clauses = CNF(from_string=path.read_text()).clauses
    except (OSError, ValueError, IndexError):
        return f"{path.name} is missing, or is not in DIMACS"
    with closing(Formula(runner)) as formula:
        variable = cache(lambda number: formula.variable())
        for clause in clauses:
            formula.forbid(*(-variable(each) if each > 0 else variable(-each) for each in clause))
        return f"{path.name} is satisfiable" if formula.solve([]) else None


def _actions(search: AlgorithmSearch) -> _Meanings:
    choices, senses = search.choices, search.stages[0][0].graph.dynamics.problem.declaration.senses
    for view, literals in zip(choices.views, choices.literals, strict=True):
        picture = picture_text(exact_rule("", view, Action(), senses), senses, "")
        seen = {"kind": "action", "view": picture.split("\n"), "colour": view.colour}
        for literal in literals:
            action = choices.options[literal].action
            text = action_text(Move(action.step), action.colour) if action else _AS_GIVEN
            yield literal, seen | {"action": text}


def _starts(search: AlgorithmSearch) -> _Meanings:
    for trial in search.stages[0]:
        space = str(trial.graph.dynamics.problem.space)
        keys = [state.key for state in trial.starts.values()]
        starts = dict(zip(trial.starts, trial.graph.dynamics.starts_of(keys), strict=True))
        for literal, start in starts.items():
            yield literal, {"kind": "start", "space": space, "picture": start.in_one_line()}
        for demand, (first, *_) in search.alternatives.items():
            if demand != first and first in starts:
                robots = len(starts[first].robots)
                yield demand, {"kind": "some start", "space": space, "robots": robots}


def _states(search: AlgorithmSearch, used: Collection[Literal]) -> _Meanings:
    for trial in chain(*search.stages):
        yield from _states_of_trial(trial, used)
    for rounds in (each.rounds for each in search.lassos):
        nodes, colours = rounds.dynamics.numbered.nodes, rounds.dynamics.colours
        heading = _heading(rounds.dynamics)
        for each in (each for each in rounds.configurations.values() if each.variables):
            robots = [{"node": nodes[n], "colour": colours[c : c + 1]} for n, c in each.robots]
            for unvisited, variable in each.variables.items():
                neglect = {} if unvisited is None else {"neglected": nodes[unvisited]}
                yield variable, heading | {"kind": "configuration", "robots": robots} | neglect


def _states_of_trial(trial: ModelGraph, used: Collection[Literal]) -> _Meanings:
    if not (states := [each for each in trial.graph.states.values() if each.reached in used]):
        return
    dynamics = trial.graph.dynamics
    numbered, heading = dynamics.numbered, _heading(dynamics)
    robot = cache(lambda node, tag: _robot(dynamics, node, tag))
    batch = dynamics.codec.states([state.key for state in states])
    columns = (each.tolist() for each in (batch.nodes, batch.tags, batch.neglected, batch.spent))
    for state, nodes, tags, neglected, spent in zip(states, *columns, strict=True):
        robots = [robot(*each) for each in zip(nodes, tags, strict=True) if each[0] < numbered.size]
        meaning = heading | {"robots": robots}
        if neglected != numbered.nowhere:
            is_chosen = neglected < numbered.size
            meaning["neglected"] = numbered.nodes[neglected] if is_chosen else "not chosen yet"
        if spent:
            meaning["faults"] = dynamics.strikes.count(spent)
        yield state.reached, meaning


def _heading(dynamics: Dynamics) -> dict[str, Any]:
    problem = dynamics.problem
    model = problem.synchrony + " without faults" * (problem.most_faults == 0)
    return {"kind": "state", "space": str(problem.space), "model": model}


def _robot(dynamics: Dynamics, number: int, tag_number: int) -> dict[str, Any]:
    numbered, colours, tag = dynamics.numbered, dynamics.colours, dynamics.tags[tag_number]
    node = numbered.nodes[number]

    def described(act: NumberedAction) -> dict[str, Any]:
        light = {} if act.colour == SAME_COLOUR else {"colour": colours[act.colour]}
        return {"step": numbered.step_of(node, act.direction)} | light

    robot = {"node": node, "colour": colours[tag.colour : tag.colour + 1]}
    if tag.pending:
        robot["pending"] = list(map(described, sorted(tag.pending)))
    return robot | {flag: True for flag in _ROBOT_FLAGS if getattr(tag, flag)}
